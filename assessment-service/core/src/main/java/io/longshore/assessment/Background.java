package io.longshore.assessment;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;

/** Work on threads that never keep the process alive. */
final class Background {
    private Background() {}

    static void start(Runnable work) {
        Thread thread = new Thread(work, "assessment");
        thread.setDaemon(true);
        thread.start();
    }

    /** Waits, and throws what the work threw. */
    static <T> T await(CompletableFuture<T> work) {
        try {
            return work.join();
        } catch (CompletionException e) {
            throw e.getCause() instanceof RuntimeException cause ? cause : e;
        }
    }
}
