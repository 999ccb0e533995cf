package io.longshore.loader;

import io.longshore.common.message.ToLoader;
import io.longshore.common.plan.Step;
import io.longshore.common.postgres.QuerySession;
import io.longshore.common.postgres.ledger.HeldMirror;
import io.longshore.common.postgres.ledger.LedgerSchema;
import io.longshore.loader.writers.Target;
import io.longshore.sources.spi.ChangeFeed;
import io.longshore.sources.spi.Snapshot;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.stream.Stream;

/**
 * The snapshots under which an attempt reads. They are the run's, unless its tasks have a {@link Step.MeetMirror}: then the
 * attempt stops the mirror, takes a snapshot of the source, and lets the mirror go just that far.
 */
final class AttemptMoment implements AutoCloseable {
    private static final Duration PATIENCE = Duration.ofMinutes(1);
    private static final Duration POLL = Duration.ofMillis(25);

    private final ToLoader.Assign assign;
    private final Servers servers;
    private final Supervisor supervisor;
    private Optional<ChangeFeed.Pin> pin = Optional.empty();

    AttemptMoment(ToLoader.Assign assign, Servers servers, Supervisor supervisor) {
        this.assign = assign;
        this.servers = servers;
        this.supervisor = supervisor;
    }

    /** Begins the transaction if the tasks read the target under a snapshot, and gives whether they do. */
    boolean join(Target target) {
        Optional<String> job = assign.tasks().stream()
                .flatMap(task -> task.steps().stream())
                .flatMap(step -> step instanceof Step.MeetMirror meet ? Stream.of(meet.job()) : Stream.empty())
                .findFirst();
        job.ifPresent(name -> meet(name, target));
        return job.isPresent() || TargetSnapshot.join(assign.tasks(), target);
    }

    Optional<String> sourceSnapshot() {
        return pin.map(ChangeFeed.Pin::snapshot).or(assign::snapshot);
    }

    @Override
    public void close() {
        pin.ifPresent(own -> own.release().run());
    }

    private void meet(String job, Target target) {
        String name = LedgerSchema.workerPrefix(assign.attempt().run()) + "snapshot";
        try (HeldMirror mirror =
                        new HeldMirror(QuerySession.open(servers.targetSettings(assign), name, "target"), job, name);
                ChangeFeed feed = servers.feed(assign, Optional.empty(), job)) {
            await(mirror::stop);
            await(mirror::hasStopped);
            pin = Optional.of(feed.pin());
            mirror.allow(pin.get().position());
            await(mirror::hasSettled);
            mirror.takeSnapshot();
            TargetSnapshot.join(
                    mirror.moment()
                            .orElseThrow(() -> Snapshot.lost("the mirror has gone past the source's snapshot"))
                            .snapshot(),
                    target);
        }
    }

    /** A new plan finds out what has become of the mirror. */
    private void await(BooleanSupplier condition) {
        long deadline = System.nanoTime() + PATIENCE.toNanos();
        while (!condition.getAsBoolean()) {
            supervisor.requireNotStopped();
            if (System.nanoTime() - deadline > 0) {
                throw Snapshot.lost("the mirror has not stopped for the comparison");
            }
            LockSupport.parkNanos(POLL.toNanos());
        }
    }
}
