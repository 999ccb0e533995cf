package io.longshore.scheduler;

import io.longshore.common.job.Job;
import io.longshore.scheduler.machine.Command;
import io.longshore.scheduler.report.Experience;
import io.longshore.scheduler.report.RunReport;
import java.util.List;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;

/** Where the scheduler keeps what it has decided. It is called by one thread at a time. */
public interface RunStore extends AutoCloseable {

    /**
     * What the last active scheduler left unfinished.
     *
     * @param facts of the runs that have not ended, in the order in which they were written
     * @param reports their last ones
     */
    record Unfinished(List<Command.Remember> facts, List<RunReport> reports, SortedMap<Long, Command.Outgoing> outbox) {
        public static Unfinished nothing() {
            return new Unfinished(List.of(), List.of(), new TreeMap<>());
        }
    }

    /** Becomes the active scheduler, unless another one is. Throws if the store cannot be reached. */
    Optional<Unfinished> takeOver();

    /**
     * Stores all the changes or none. Throws if another scheduler has taken over, or if the outcome is unknown: the
     * caller must then forget all it knows, and take over again.
     */
    void write(Changes changes);

    /** What the job's earlier runs have measured. Returns at once; the answer may fail, or never come. */
    CompletableFuture<Experience> experience(Job job);

    /** Finishes writing, within a bound, and stops being the active scheduler. */
    @Override
    void close();
}
