package io.longshore.scheduler.report;

import java.util.Optional;
import java.util.OptionalLong;

/**
 * A run's throttle, and what it is doing. Sizes are in bytes, and rates in bytes a second.
 *
 * @param currentRate at which all loaders together are reading, if there is a rate
 * @param replicaLag of the target's standby that was furthest behind at the last look
 * @param waiting the limit that holds the run back now
 */
public record ThrottleState(
        OptionalLong rate,
        OptionalLong maxReplicaLag,
        OptionalLong currentRate,
        OptionalLong replicaLag,
        Optional<Limit> waiting) {
    public enum Limit {
        RATE,
        MAX_REPLICA_LAG
    }
}
