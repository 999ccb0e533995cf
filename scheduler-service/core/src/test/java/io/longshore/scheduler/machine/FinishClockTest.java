package io.longshore.scheduler.machine;

import static io.longshore.scheduler.Plans.plan;
import static org.assertj.core.api.Assertions.assertThat;

import io.longshore.common.message.ToScheduler;
import io.longshore.common.names.AttemptId;
import io.longshore.common.names.TaskId;
import io.longshore.common.observation.FinishTimes;
import io.longshore.common.observation.MirrorReading;
import io.longshore.common.observation.MirrorState;
import io.longshore.common.observation.Observation;
import io.longshore.common.plan.Plan;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.Test;

/** A finish is timed by the run's facts alone, so a scheduler that takes over gives the same figures. */
class FinishClockTest {
    private static final MirrorState STATE =
            MirrorState.of(new MirrorReading("0/1", 0, 0, Map.of(), Optional.empty(), Optional.empty()), Instant.EPOCH);

    private final FinishClock clock = new FinishClock();

    @Test
    void aStepLastsFromItsFirstAttemptsStartToItsLastOnesEnd() {
        planned(0, step("triggers", "restore"));
        assigned(1, 1, "follow");
        assertThat(clock.times()).isEmpty();

        done(100, 1, new Observation.Followed(STATE.caughtUpIn(2), Map.of()));
        assigned(100, 2, "restore");
        done(101, 2);
        planned(104, step("sequences", "set"), step("materialized views", "first", "second"));
        assigned(104, 3, "set");
        assigned(104, 4, "first");
        done(105, 3);
        done(108, 4);
        assigned(109, 5, "second");
        done(110, 5);

        assertThat(clock.times())
                .contains(new FinishTimes(
                        12,
                        List.of(
                                new FinishTimes.Timed("catching up", 2),
                                new FinishTimes.Timed("triggers", 1),
                                new FinishTimes.Timed("planning", 3),
                                new FinishTimes.Timed("sequences", 1),
                                new FinishTimes.Timed("materialized views", 6))));
    }

    private static FinishTimes.Planned step(String name, String... tasks) {
        return new FinishTimes.Planned(
                name, List.of(tasks).stream().map(TaskId::new).toList());
    }

    private void planned(int second, FinishTimes.Planned... steps) {
        Plan p = plan();
        List<Observation> observed = List.of(new Observation.Followed(STATE, Map.of(), Optional.of(List.of(steps))));
        Plan plan = new Plan(
                p.tables(),
                p.links(),
                p.cycles(),
                p.criticalPath(),
                p.findings(),
                p.tasks(),
                p.recovery(),
                p.restores(),
                observed);
        at(
                second,
                new Fact.Heard(new ToScheduler.Assessed(
                        Driver.RUN, 1, plan, Optional.empty(), Optional.empty(), Optional.empty())));
    }

    private void assigned(int second, int attempt, String task) {
        at(second, new Fact.Assigned(Driver.LOADER, new AttemptId(Driver.RUN, 1, attempt), List.of(new TaskId(task))));
    }

    private void done(int second, int attempt, Observation... observed) {
        ToScheduler.TaskResult result =
                new ToScheduler.TaskResult(new TaskId("any"), List.of(), List.of(), List.of(observed));
        at(
                second,
                new Fact.Heard(
                        new ToScheduler.Done(Driver.LOADER, new AttemptId(Driver.RUN, 1, attempt), List.of(result))));
    }

    private void at(int second, Fact fact) {
        clock.apply(fact, Instant.EPOCH.plusSeconds(second));
    }
}
