package io.longshore.loader;

import io.longshore.common.errors.Failure;
import io.longshore.common.errors.LongshoreException;
import io.longshore.common.postgres.session.Supervised;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;

/** The connections that one attempt is using, as other threads see them: to be watched, and to be stopped. */
final class Supervisor {
    /** How long a cancel request may take before the socket is dropped all the same. */
    private static final int CANCEL_SECONDS = 2;

    private final Executor background;
    private final List<Supervised> connections = new ArrayList<>();
    private final AtomicBoolean watching = new AtomicBoolean();
    private Optional<Failure> stopReason = Optional.empty();
    private CompletableFuture<?> stopping = CompletableFuture.completedFuture(true);

    Supervisor(Executor background) {
        this.background = background;
    }

    /** Opens a connection and takes charge of it, unless the attempt has been stopped. */
    <C extends Supervised> C adopt(Supplier<C> open) {
        requireNotStopped();
        C connection = open.get();
        take(connection);
        return connection;
    }

    /** Takes charge of a connection, and then throws if the attempt has been stopped. */
    void take(Supervised connection) {
        synchronized (this) {
            connections.add(connection);
        }
        requireNotStopped();
    }

    /** Gives up a sound connection. False if the attempt has been stopped, and so the connection is spoilt. */
    synchronized boolean release(Supervised connection) {
        return stopReason.isEmpty() && connections.remove(connection);
    }

    /** Drops one connection, which rolls back its transaction. */
    synchronized void drop(Supervised connection) {
        connections.remove(connection);
        connection.abort();
    }

    /** Drops the connections that are left, after any cancel requests have gone out: the process may exit next. */
    void dropAll() {
        CompletableFuture<?> requests;
        synchronized (this) {
            requests = stopping;
        }
        requests.join();
        synchronized (this) {
            connections.forEach(Supervised::abort);
            connections.clear();
        }
    }

    /** Ends the statements on the servers, and wakes the attempt's thread. Returns at once; the first reason counts. */
    synchronized void stop(Failure reason) {
        if (stopReason.isEmpty()) {
            stopReason = Optional.of(reason);
            stopping = CompletableFuture.allOf(
                    connections.stream().map(this::interrupt).toArray(CompletableFuture<?>[]::new));
        }
    }

    synchronized Optional<Failure> stopReason() {
        return stopReason;
    }

    /** Stops the attempt if one of its connections hangs. Returns at once. */
    void watch(Duration quiet) {
        if (watching.compareAndSet(false, true)) {
            background.execute(() -> {
                try {
                    current().forEach(connection -> connection.hang(quiet).ifPresent(this::stop));
                } finally {
                    watching.set(false);
                }
            });
        }
    }

    /** A backend that is busy does not notice that its client has gone, so the socket alone would not stop it. */
    private CompletableFuture<Boolean> interrupt(Supervised connection) {
        return CompletableFuture.runAsync(connection::requestCancel, background)
                .handle((sent, error) -> true)
                .completeOnTimeout(false, CANCEL_SECONDS, TimeUnit.SECONDS)
                .whenComplete((sent, error) -> connection.abort());
    }

    private synchronized List<Supervised> current() {
        return List.copyOf(connections);
    }

    void requireNotStopped() {
        stopReason().ifPresent(reason -> {
            throw new LongshoreException(reason);
        });
    }
}
