package io.longshore.assessment.postgres;

import io.longshore.common.job.Job;
import io.longshore.common.plan.Finding;
import io.longshore.common.postgres.ConnectionLimit;
import io.longshore.common.postgres.QuerySession;
import io.longshore.common.postgres.Standbys;
import java.util.List;
import java.util.Optional;

/** Whether a job's {@code maxReplicaLag} can be kept on its target. */
public final class StandbyChecks {
    private static final String SERVER = """
            SELECT to_regproc('aurora_version') IS NOT NULL AS aurora, current_setting('wal_level') = 'minimal' AS minimal""";

    private StandbyChecks() {}

    public static List<Finding> of(Job job, QuerySession target) {
        if (job.throttleOrNone().maxReplicaLag().isEmpty()) {
            return List.of();
        }
        Optional<String> impossible = target.one(
                SERVER,
                row -> row.flag("aurora")
                        ? Optional.of("Aurora's replicas share the target's storage, and report no position in its WAL")
                        : row.flag("minimal")
                                ? Optional.of("The target has wal_level = minimal, and so no standby")
                                : Optional.empty());
        if (impossible.isPresent()) {
            return List.of(noStandby(impossible.get() + ", so maxReplicaLag holds nothing back. Use throttle.rate."));
        }
        // The standbys are watched on a connection of their own.
        ConnectionLimit.require(target, ConnectionLimit.OF_A_TARGET + 1, "target");
        Standbys standbys = new Standbys(target);
        Optional<String> grant = standbys.missingGrant();
        if (grant.isPresent()) {
            return List.of(Finding.error(
                            "STANDBYS_UNSEEN",
                            List.of(),
                            "The job has a maxReplicaLag, and the target's role may not see how far the standbys are behind. Let it read the statistics, or remove the key.")
                    .withFix(grant.get()));
        }
        return standbys.connected().isEmpty()
                ? List.of(
                        noStandby(
                                "No standby is connected to the target, so maxReplicaLag holds nothing back until one is. Logical subscribers do not count."))
                : List.of();
    }

    private static Finding noStandby(String message) {
        return Finding.warning("NO_STANDBY", List.of(), message);
    }
}
