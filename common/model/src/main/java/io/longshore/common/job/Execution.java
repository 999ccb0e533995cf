package io.longshore.common.job;

import java.time.Duration;
import java.util.Optional;
import java.util.OptionalInt;

/**
 * The job's keys that say how its tasks are run.
 *
 * @param jobs empty if the job leaves it to Longshore
 * @param tableTimeout counts the time during which at least one of a table's tasks is running
 */
public record Execution(
        OptionalInt jobs,
        boolean failFast,
        boolean continueOnDependencyFailure,
        Optional<Duration> tableTimeout,
        Optional<Duration> runTimeout,
        Optional<DeleteLimit> maxDeletedRows) {

    public static final Execution DEFAULT =
            new Execution(OptionalInt.empty(), false, false, Optional.empty(), Optional.empty());

    /** The most that a run finds by itself. */
    private static final int MOST_FOUND = 64;

    public Execution(
            OptionalInt jobs,
            boolean failFast,
            boolean continueOnDependencyFailure,
            Optional<Duration> tableTimeout,
            Optional<Duration> runTimeout) {
        this(jobs, failFast, continueOnDependencyFailure, tableTimeout, runTimeout, Optional.empty());
    }

    /** The most attempts that may ever run at once. */
    public int mostJobs() {
        return jobs.orElse(MOST_FOUND);
    }
}
