package io.longshore.scheduler.machine;

import io.longshore.common.job.Job;
import io.longshore.common.job.Throttle;
import io.longshore.common.message.ToAssessment;
import io.longshore.common.message.ToScheduler;
import io.longshore.common.names.RunId;
import io.longshore.scheduler.report.Jobs;
import io.longshore.scheduler.report.Origin;
import io.longshore.scheduler.report.RunReport;
import io.longshore.scheduler.report.Speed;
import java.util.List;
import java.util.Optional;

/** What the scheduler is told. */
public sealed interface Event {

    /**
     * Starts a run, unless it is running. A resume names an epoch higher than any that the run has had.
     *
     * @param earlier how a resumed run had ended, as far as history knows
     */
    record Submit(
            RunId run,
            Job job,
            ToAssessment.Purpose purpose,
            int epoch,
            Optional<Origin> origin,
            Optional<RunReport> earlier)
            implements Event {

        public Submit(RunId run, Job job, ToAssessment.Purpose purpose, int epoch, Optional<Origin> origin) {
            this(run, job, purpose, epoch, origin, Optional.empty());
        }

        public Submit(RunId run, Job job, ToAssessment.Purpose purpose, int epoch) {
            this(run, job, purpose, epoch, Optional.empty());
        }
    }

    record Cancel(RunId run) implements Event {}

    /** Replaces the throttle of a run that is running. */
    record SetThrottle(RunId run, Throttle throttle) implements Event {}

    /** What the earlier runs of the job have measured. A run does not wait for this. */
    record Learn(RunId run, List<Speed> speeds, Optional<Jobs> jobs) implements Event {}

    record Receive(ToScheduler message) implements Event {}

    /** Time has passed. Due at least once a second: a longer silence may be taken for sleep. */
    record Tick() implements Event {}
}
