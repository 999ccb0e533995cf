package io.longshore.scheduler.machine;

import com.fasterxml.jackson.annotation.JsonTypeInfo;
import io.longshore.common.job.Job;
import io.longshore.common.job.Throttle;
import io.longshore.common.message.ToAssessment;
import io.longshore.common.message.ToScheduler;
import io.longshore.common.names.AttemptId;
import io.longshore.common.names.LoaderId;
import io.longshore.common.names.TaskId;
import io.longshore.scheduler.report.Jobs;
import io.longshore.scheduler.report.Origin;
import io.longshore.scheduler.report.RunReport;
import io.longshore.scheduler.report.Speed;
import java.util.List;
import java.util.Optional;

/**
 * Something that changed a run. A run is nothing but its facts, applied in order, so replaying them recovers it. What
 * depends on other runs, or on heartbeats, is decided outside the run and comes to it as a fact.
 */
@JsonTypeInfo(use = JsonTypeInfo.Id.SIMPLE_NAME, property = "fact")
public sealed interface Fact {

    record Submitted(
            Job job, ToAssessment.Purpose purpose, int epoch, Optional<Origin> origin, Optional<RunReport> earlier)
            implements Fact {}

    record Learned(List<Speed> speeds, Optional<Jobs> jobs) implements Fact {}

    /** The run has found how many tasks to run at once. */
    record Paced(Jobs jobs) implements Fact {}

    record Heard(ToScheduler message) implements Fact {}

    record Assigned(LoaderId loader, AttemptId attempt, List<TaskId> tasks) implements Fact {}

    /** The attempt's lease has run out, so nobody knows whether it has committed, or still may. */
    record Lapsed(AttemptId attempt) implements Fact {}

    record CancelRequested() implements Fact {}

    record ThrottleSet(Throttle throttle) implements Fact {}

    /** There has been no loader for too long. */
    record Starved() implements Fact {}

    record DeadlinePassed() implements Fact {}
}
