package io.longshore.scheduler;

import io.longshore.common.job.Job;
import io.longshore.scheduler.report.Experience;
import java.lang.System.Logger.Level;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;

/**
 * Shows watchers, such as metrics and the log, what a store has taken. So they see each thing once, and nothing that a
 * crash could undo. They are called on the scheduler's thread, and must not wait.
 */
public record WatchedStore(RunStore store, List<Consumer<Changes>> watchers) implements RunStore {

    @Override
    public Optional<Unfinished> takeOver() {
        return store.takeOver();
    }

    @Override
    public void write(Changes changes) {
        store.write(changes);
        for (Consumer<Changes> watcher : watchers) {
            try {
                watcher.accept(changes);
            } catch (RuntimeException e) {
                System.getLogger(WatchedStore.class.getName()).log(Level.ERROR, "A watcher of the runs failed.", e);
            }
        }
    }

    @Override
    public CompletableFuture<Experience> experience(Job job) {
        return store.experience(job);
    }

    @Override
    public void close() {
        store.close();
    }
}
