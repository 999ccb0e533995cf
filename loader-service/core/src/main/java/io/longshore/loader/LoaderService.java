package io.longshore.loader;

import io.longshore.common.connections.Connections;
import io.longshore.common.errors.Failure;
import io.longshore.common.message.ToLoader;
import io.longshore.common.message.ToScheduler;
import io.longshore.common.names.AttemptId;
import io.longshore.common.names.LoaderId;
import io.longshore.loader.throttle.ThrottleShares;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.Semaphore;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.stream.Collectors;

/**
 * Runs the attempts that are assigned to one loader, and reports on them. All methods may be called from any thread.
 *
 * <p>Messages come twice, late and out of order. So the reports of recent attempts are kept: a repeated assignment gets
 * the same report again, and a cancel that overtakes its assignment leaves a report for the assignment to find.
 */
public final class LoaderService implements AutoCloseable {
    private static final Duration QUIET_SPELL = Duration.ofSeconds(10);
    private static final Duration LONGEST_IDLE = Duration.ofMinutes(1);
    private static final Duration TIME_TO_STOP = Duration.ofSeconds(5);
    private static final int REPORTS_KEPT = 1024;
    private static final int MOST_EXTRA_SLOTS = 16;

    /** An assignment may come while an attempt that the scheduler has given up on still fills the slot. */
    private static final int ATTEMPTS_PER_SLOT = 4;

    private static final Failure CANCELLED = new Failure(Failure.Kind.STOPPED, "CANCELLED", "the work was cancelled");
    private static final Failure LEAVING =
            new Failure(Failure.Kind.TRANSIENT, "LOADER_STOPPING", "the loader is shutting down");
    private static final Failure FULL =
            new Failure(Failure.Kind.TRANSIENT, "LOADER_FULL", "the loader has no free slot");

    private final LoaderId id;
    private final int slots;
    private final Servers servers;
    private final Consumer<ToScheduler> scheduler;
    private final Duration heartbeatInterval;
    private final Duration quietSpell;
    private final Duration longestTransaction;
    private final Semaphore freeSlots;
    private final ExecutorService background = Executors.newCachedThreadPool(daemons("loader-background"));
    private final ScheduledExecutorService clock = Executors.newSingleThreadScheduledExecutor(daemons("loader-clock"));

    private final ThrottleShares shares = new ThrottleShares(background);
    private final Map<AttemptId, Attempt> running = new LinkedHashMap<>();
    private final Map<AttemptId, ToScheduler> reports = new LinkedHashMap<>();
    private boolean draining;

    public LoaderService(
            LoaderId id,
            int slots,
            Connections connections,
            Consumer<ToScheduler> scheduler,
            Duration heartbeatInterval) {
        this(id, slots, connections, scheduler, heartbeatInterval, QUIET_SPELL, TransactionClock.LONGEST);
    }

    /** @param quietSpell how long a server may be silent before it is asked what it is doing */
    LoaderService(
            LoaderId id,
            int slots,
            Connections connections,
            Consumer<ToScheduler> scheduler,
            Duration heartbeatInterval,
            Duration quietSpell,
            Duration longestTransaction) {
        this.id = id;
        this.slots = slots;
        this.servers = new Servers(connections);
        this.scheduler = scheduler;
        this.heartbeatInterval = heartbeatInterval;
        this.quietSpell = quietSpell;
        this.longestTransaction = longestTransaction;
        this.freeSlots = new Semaphore(slots, true);
    }

    /** Sends the first heartbeat, which offers the slots. */
    public void start() {
        repeat(this::beat, heartbeatInterval);
        repeat(this::watch, quietSpell.dividedBy(4));
    }

    /** Returns at once. Messages for other loaders are ignored. */
    public void accept(ToLoader message) {
        if (message instanceof ToLoader.Assign assign && assign.loader().equals(id)) {
            assign(assign).ifPresent(this::send);
        } else if (message instanceof ToLoader.Cancel cancel && cancel.loader().equals(id)) {
            cancel(cancel.attempt()).ifPresent(this::send);
        } else if (message instanceof ToLoader.GiveWay request
                && request.loader().equals(id)) {
            giveWay(request.attempt());
        } else if (message instanceof ToLoader.Allow allow && allow.loader().equals(id)) {
            shares.allow(allow);
        } else if (message instanceof ToLoader.Forget forget) {
            servers.forget(forget.run());
        }
    }

    /**
     * Takes no more work, and lets the running attempts finish. Those that outlast the bound are stopped, to be tried
     * elsewhere. Heartbeats end last, so that no lease lapses meanwhile.
     */
    public void drain(Duration bound) {
        synchronized (this) {
            draining = true;
        }
        beat();
        finishWithin(bound);
    }

    /** Stops whatever is still running, and closes all connections. */
    @Override
    public void close() {
        synchronized (this) {
            draining = true;
        }
        finishWithin(Duration.ZERO);
        shares.close();
        servers.close();
    }

    private synchronized Optional<ToScheduler> assign(ToLoader.Assign assign) {
        AttemptId attemptId = assign.attempt();
        if (running.containsKey(attemptId) || reports.containsKey(attemptId)) {
            return Optional.ofNullable(reports.get(attemptId));
        }
        if (draining || running.size() >= slots * ATTEMPTS_PER_SLOT + lasting()) {
            return Optional.of(refuse(attemptId, draining ? LEAVING : FULL));
        }
        Attempt attempt = new Attempt(
                assign, servers, shares.of(assign, () -> servers.besideTarget(assign)), background, longestTransaction);
        running.put(attemptId, attempt);
        background.execute(() -> finish(attemptId, attempt.lasts() ? attempt.run() : runInASlot(attempt)));
        return Optional.empty();
    }

    private ToScheduler runInASlot(Attempt attempt) {
        freeSlots.acquireUninterruptibly();
        try {
            return attempt.run();
        } finally {
            freeSlots.release();
        }
    }

    private synchronized Optional<ToScheduler> cancel(AttemptId attemptId) {
        Attempt attempt = running.get(attemptId);
        if (attempt != null) {
            attempt.supervisor().stop(CANCELLED);
            return Optional.empty();
        }
        return Optional.ofNullable(reports.get(attemptId)).or(() -> Optional.of(refuse(attemptId, CANCELLED)));
    }

    private synchronized void giveWay(AttemptId attemptId) {
        Optional.ofNullable(running.get(attemptId)).ifPresent(Attempt::giveWay);
    }

    private ToScheduler refuse(AttemptId attempt, Failure reason) {
        ToScheduler report = new ToScheduler.Failed(id, attempt, reason);
        remember(attempt, report);
        return report;
    }

    /** Heartbeats list the attempt until its report is on its way. */
    private void finish(AttemptId attempt, ToScheduler report) {
        remember(attempt, report);
        send(report);
        synchronized (this) {
            running.remove(attempt);
            notifyAll();
        }
    }

    private synchronized void remember(AttemptId attempt, ToScheduler report) {
        reports.put(attempt, report);
        if (reports.size() > REPORTS_KEPT) {
            reports.remove(reports.keySet().iterator().next());
        }
    }

    private void beat() {
        ToScheduler heartbeat;
        synchronized (this) {
            heartbeat = new ToScheduler.Heartbeat(
                    id,
                    draining ? 0 : slots + lasting(),
                    running.values().stream().map(Attempt::progress).toList(),
                    shares.report());
        }
        send(heartbeat);
    }

    /** A mirror would fill its slot for good, so for each the loader offers one more. */
    private synchronized int lasting() {
        return (int) Math.min(
                MOST_EXTRA_SLOTS,
                running.values().stream().filter(Attempt::lasts).count());
    }

    private synchronized void watch() {
        running.values().forEach(attempt -> attempt.watch(quietSpell));
        shares.keepOnly(running.keySet().stream().map(AttemptId::run).collect(Collectors.toSet()));
        servers.closeIdleFor(LONGEST_IDLE);
    }

    private synchronized void finishWithin(Duration bound) {
        running.values().stream()
                .filter(Attempt::lasts)
                .forEach(attempt -> attempt.supervisor().stop(LEAVING));
        awaitIdle(bound);
        running.values().forEach(attempt -> attempt.supervisor().stop(LEAVING));
        awaitIdle(TIME_TO_STOP);
        clock.shutdown();
    }

    private synchronized void awaitIdle(Duration bound) {
        long deadline = System.nanoTime() + bound.toNanos();
        try {
            while (!running.isEmpty() && deadline - System.nanoTime() > 0) {
                TimeUnit.NANOSECONDS.timedWait(this, deadline - System.nanoTime());
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    /** The scheduler copes with a lost message, but an exception would end the heartbeats for good. */
    private void send(ToScheduler message) {
        try {
            scheduler.accept(message);
        } catch (RuntimeException e) {
            System.getLogger(LoaderService.class.getName())
                    .log(System.Logger.Level.WARNING, "A message to the scheduler was lost", e);
        }
    }

    @SuppressWarnings("FutureReturnValueIgnored") // The work repeats until the clock is shut down.
    private void repeat(Runnable work, Duration interval) {
        clock.scheduleWithFixedDelay(work, 0, interval.toNanos(), TimeUnit.NANOSECONDS);
    }

    private static ThreadFactory daemons(String name) {
        return work -> {
            Thread thread = new Thread(work, name);
            thread.setDaemon(true);
            return thread;
        };
    }
}
