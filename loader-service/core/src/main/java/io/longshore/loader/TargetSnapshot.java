package io.longshore.loader;

import io.longshore.common.errors.LongshoreException;
import io.longshore.common.names.Sql;
import io.longshore.common.plan.Step;
import io.longshore.common.plan.Task;
import io.longshore.loader.writers.Target;
import io.longshore.sources.spi.Snapshot;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/** Does a {@link Step.JoinSnapshot}. Such tasks only read, and so have no receipts. */
final class TargetSnapshot {
    /** How the versions say that a snapshot's exporter is gone. */
    private static final Set<String> GONE = Set.of("22023", "42704", "55000");

    private TargetSnapshot() {}

    /** Begins the transaction if the tasks have a snapshot, and gives whether they have. */
    static boolean join(List<Task> tasks, Target target) {
        Optional<String> snapshot = tasks.stream()
                .flatMap(task -> task.steps().stream())
                .flatMap(step -> step instanceof Step.JoinSnapshot join ? Stream.of(join.snapshot()) : Stream.empty())
                .findFirst();
        snapshot.ifPresent(id -> join(id, target));
        return snapshot.isPresent();
    }

    static void join(String snapshot, Target target) {
        try {
            target.run("BEGIN ISOLATION LEVEL REPEATABLE READ, READ WRITE; SET TRANSACTION SNAPSHOT "
                    + Sql.literal(snapshot));
        } catch (LongshoreException e) {
            throw GONE.contains(e.failure().code())
                    ? Snapshot.lost(
                            "the target's snapshot is gone: " + e.failure().message())
                    : e;
        }
    }
}
