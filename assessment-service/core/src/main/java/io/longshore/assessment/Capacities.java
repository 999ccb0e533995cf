package io.longshore.assessment;

import io.longshore.assessment.situation.Background;
import io.longshore.common.message.Capacity;
import io.longshore.common.postgres.ConnectionLimit;
import io.longshore.common.postgres.Headroom;
import io.longshore.common.postgres.QuerySession;
import io.longshore.sources.spi.Snapshot;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Optional;

/** Asks a run's servers for their {@link Capacity}. */
final class Capacities {
    /** The one that holds the snapshot. */
    static final int OTHERS_ON_THE_SOURCE = ConnectionLimit.OF_A_SOURCE - 1;

    private static final int OTHERS_ON_THE_TARGET = ConnectionLimit.OF_A_TARGET - 1;

    /** A busy machine may delay any one answer. */
    private static final int TRIES = 3;

    private static final Duration NEAR = Duration.ofMillis(1);

    private Capacities() {}

    static Capacity of(Optional<Snapshot> source, QuerySession target) {
        record Side(Optional<Headroom> headroom, Duration roundTrip) {}
        return Background.both(
                () -> new Side(
                        source.flatMap(Snapshot::headroom),
                        source.map(snapshot -> shortest(snapshot::ping)).orElse(Duration.ZERO)),
                () -> new Side(Optional.of(Headroom.of(target)), shortest(target::answers)),
                (from, to) -> new Capacity(
                        attempts(from.headroom(), to.headroom().orElseThrow()),
                        target.one(
                                "SELECT current_setting('max_parallel_workers') AS workers",
                                row -> row.integer("workers")),
                        Collections.max(List.of(from.roundTrip(), to.roundTrip()))));
    }

    static int attempts(Optional<Headroom> source, Headroom target) {
        int onTarget = target.tasks(OTHERS_ON_THE_TARGET);
        if (source.isEmpty()) {
            return onTarget;
        }
        int onEach = Math.min(onTarget, source.get().tasks(OTHERS_ON_THE_SOURCE));
        return target.server().equals(source.get().server())
                ? Math.min(onEach, Math.max(1, target.tasks(OTHERS_ON_THE_TARGET + OTHERS_ON_THE_SOURCE) / 2))
                : onEach;
    }

    private static Duration shortest(Runnable roundTrip) {
        long nanos = Long.MAX_VALUE;
        for (int i = 0; i < TRIES && nanos > NEAR.toNanos(); i++) {
            long began = System.nanoTime();
            roundTrip.run();
            nanos = Math.min(nanos, System.nanoTime() - began);
        }
        return Duration.ofNanos(nanos);
    }
}
