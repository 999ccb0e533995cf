package io.longshore.common.job;

import java.time.Duration;
import java.util.Optional;

/**
 * The job's keys that say how its tasks are run.
 *
 * @param jobs the most attempts that run at once
 * @param tableTimeout counts the time during which at least one of a table's tasks is running
 */
public record Execution(
        int jobs,
        boolean failFast,
        boolean continueOnDependencyFailure,
        Optional<Duration> tableTimeout,
        Optional<Duration> runTimeout) {

    public static final Execution DEFAULT = new Execution(4, false, false, Optional.empty(), Optional.empty());
}
