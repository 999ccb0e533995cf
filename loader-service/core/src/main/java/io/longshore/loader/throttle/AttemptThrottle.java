package io.longshore.loader.throttle;

import io.longshore.common.plan.Step;
import io.longshore.common.plan.Task;
import io.longshore.common.throttle.ReadMeter;
import io.longshore.loader.writers.Target;
import io.longshore.sources.spi.RowReader;
import java.util.List;
import java.util.OptionalLong;
import java.util.Set;
import java.util.function.Predicate;

/** Where one attempt waits for its run's throttle. Every wait ends, by throwing, when the attempt is stopped or has ended. */
public final class AttemptThrottle implements AutoCloseable {
    private static final Set<Class<? extends Step>> ONLY_READ = Set.of(
            Step.Compare.class,
            Step.Diff.class,
            Step.CompareLargeObjects.class,
            Step.CompareSequences.class,
            Step.JoinSnapshot.class,
            Step.Check.class,
            Step.Expect.class,
            Step.Post.class);
    /** These write piece by piece, and can wait between the pieces. */
    private static final Set<Class<? extends Step>> STREAM =
            Set.of(Step.Copy.class, Step.CopyLargeObjects.class, Step.Replay.class);
    /** These do too, but one of their statements may be large. */
    private static final Set<Class<? extends Step>> WRITE_IN_ROUNDS = Set.of(Step.Sync.class, Step.Derive.class);

    /** Several tasks may write their stages at once, and a row's WAL is larger than the row. */
    private static final int STAGES_WITHIN_THE_LAG = 8;

    private final ThrottleShare share;
    private final Runnable check;
    private final ReadMeter meter;
    private volatile boolean closed;
    private boolean hasTurn;
    private long stagedBytes;
    private boolean waitsBetweenWrites;

    public AttemptThrottle(ThrottleShare share, Runnable requireNotStopped) {
        this.share = share;
        this.check = () -> {
            requireNotStopped.run();
            if (closed) {
                throw RowReader.cancelled();
            }
        };
        this.meter = new ReadMeter(share.limiter(), check);
    }

    public ReadMeter meter() {
        return meter;
    }

    /** Returns when the target's standbys let writing go on. */
    public void awaitStandbys() {
        share.awaitStandbys(check);
    }

    /**
     * Waits before each transaction, while it holds no lock that anyone could be waiting for. That is the only wait of tasks
     * that move no rows: a swap must not keep the application from its tables.
     */
    public void awaitStart(List<Task> tasks) {
        endTurn();
        stagedBytes = 0;
        boolean streams = has(tasks, STREAM::contains);
        waitsBetweenWrites = streams || has(tasks, WRITE_IN_ROUNDS::contains);
        if (!has(tasks, step -> !ONLY_READ.contains(step))) {
            return;
        }
        if (streams || tasks.stream().allMatch(Task::small)) {
            awaitStandbys();
        } else {
            hasTurn = share.awaitTurn(check);
        }
    }

    /** The same connection, which waits before each statement and each piece of its rows. */
    public Target gated(Target target) {
        return new GatedTarget(target, this::beforeWriting, bytes -> stagedBytes += bytes);
    }

    /**
     * How full this transaction's stage is, from 0 to 1 and beyond. One statement writes all of it to the table, so it must
     * stay small beside the lag that is allowed.
     */
    public double filled() {
        OptionalLong limit = share.maxReplicaLag();
        return limit.isEmpty() ? 0 : (double) stagedBytes * STAGES_WITHIN_THE_LAG / limit.getAsLong();
    }

    /** The last wait. One inside the commit could not be told from a commit whose answer was lost. */
    public void awaitCommit() {
        beforeWriting();
        waitsBetweenWrites = false;
    }

    private void beforeWriting() {
        if (waitsBetweenWrites) {
            awaitStandbys();
        }
    }

    private static boolean has(List<Task> tasks, Predicate<Class<?>> kind) {
        return tasks.stream()
                .flatMap(task -> task.steps().stream())
                .map(Object::getClass)
                .anyMatch(kind);
    }

    @Override
    public void close() {
        closed = true;
        meter.close();
        endTurn();
    }

    private void endTurn() {
        if (hasTurn) {
            hasTurn = false;
            share.endTurn();
        }
    }
}
