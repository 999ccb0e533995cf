package io.longshore.common.message;

import io.longshore.common.job.Throttle;
import io.longshore.common.names.RunId;
import java.util.Optional;
import java.util.OptionalLong;

/**
 * What a run's throttle is doing on one loader.
 *
 * @param share what the loader keeps to. Its rate is zero until the scheduler has given it one.
 * @param bytesPerSecond what it has read of late
 * @param waitsForRate whether it would read more
 * @param replicaLag of the standby that was furthest behind when it last looked, in bytes
 * @param waitsForStandby why writing waits, in words that stay the same for as long as it does
 */
public record Throttling(
        RunId run,
        Throttle share,
        long bytesPerSecond,
        boolean waitsForRate,
        OptionalLong replicaLag,
        Optional<String> waitsForStandby) {}
