package io.longshore.scheduler;

import static io.longshore.scheduler.Plans.task;
import static org.assertj.core.api.Assertions.assertThat;

import io.longshore.common.job.Execution;
import io.longshore.common.plan.Plan;
import io.longshore.common.plan.Step;
import io.longshore.common.plan.Task;
import io.longshore.common.read.Slice;
import io.longshore.scheduler.ModelledServers.Hardware;
import io.longshore.scheduler.ModelledServers.Outcome;
import io.longshore.scheduler.report.Jobs;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A job that does not set {@code jobs} is compared with the same job under the best number, in simulated time. */
class FindingJobsTest {
    private static final double WIDE = 1000;

    @ParameterizedTest
    @ValueSource(longs = {1, 2, 3})
    void twoCoresGetFewLongTasks(long seed) {
        Hardware small = new Hardware(2, WIDE, 0, 1, 64);
        Outcome found = find(small, largeTables(12, 8), seed);

        assertThat(found.jobs().orElseThrow().longTasks()).isBetween(2, 4);
        assertThat(found.busiest()).isLessThanOrEqualTo(8);
        assertThat((double) found.millis()).isLessThan(1.05 * millisWith(2, small, largeTables(12, 8), seed));
    }

    @ParameterizedTest
    @ValueSource(longs = {1, 2, 3})
    void sixtyFourCoresAreFoundForManyTablesAndForOne(long seed) {
        Hardware large = new Hardware(64, WIDE, 0, 1, 64);
        for (Plan plan : List.of(largeTables(200, 12), largeTables(1, 2400))) {
            Outcome found = find(large, plan, seed);

            assertThat(found.jobs().orElseThrow().longTasks()).isEqualTo(64);
            assertThat((double) found.millis()).isLessThan(1.4 * millisWith(64, large, plan, seed));
        }
    }

    @Test
    void theNextRunStartsFromWhatTheLastOneFound() {
        Hardware large = new Hardware(64, WIDE, 0, 1, 64);
        Plan plan = largeTables(100, 8);
        Outcome first = find(large, plan, 1);
        Outcome next = new ModelledServers(large, 1).run(plan, Execution.DEFAULT, first.jobs());

        assertThat((double) next.millis()).isLessThan(0.8 * first.millis());
    }

    @Test
    void aNumberFromLargerServersIsGivenUp() {
        Outcome found = new ModelledServers(new Hardware(2, WIDE, 0, 1, 64), 1)
                .run(largeTables(120, 8), Execution.DEFAULT, Optional.of(new Jobs(32, 32, 64)));

        assertThat(found.jobs().orElseThrow().longTasks()).isLessThanOrEqualTo(4);
    }

    @Test
    void theFreeConnectionsBoundIt() {
        Outcome found = find(new Hardware(64, WIDE, 20, 3, 7), largeTables(40, 8), 1);

        assertThat(found.busiest()).isEqualTo(7);
        assertThat(found.jobs()).contains(new Jobs(7, 7, 7));
    }

    @ParameterizedTest
    @ValueSource(longs = {1, 2, 3})
    void aLimitedLinkIsFilledByFewStreams(long seed) {
        Outcome found = find(new Hardware(64, 0.25, 0, 1, 64), largeTables(12, 4), seed);

        assertThat(found.jobs().orElseThrow().longTasks()).isLessThanOrEqualTo(4);
        assertThat((double) found.millis()).isLessThan(12 * 4_000 / 0.25 / 0.95);
    }

    @ParameterizedTest
    @ValueSource(longs = {1, 2, 3})
    void threeLoadersFillThreeLinks(long seed) {
        Plan plan = largeTables(2, 24);

        assertThat((double) find(new Hardware(8, 0.25, 0, 1, 64), plan, seed).millis())
                .isGreaterThan(
                        2.5 * find(new Hardware(8, 0.25, 0, 3, 64), plan, seed).millis());
    }

    @Test
    void aLongRoundTripGetsManyShortTasksAtOnce() {
        Hardware far = new Hardware(2, WIDE, 20, 1, 22);
        Plan plan = Plans.plan(IntStream.range(0, 1000)
                .mapToObj(i -> task("t" + i).small().millis(3))
                .toList());
        Outcome found = find(far, plan, 1);

        assertThat(found.jobs()).contains(new Jobs(22, 2, 22));
        assertThat((double) found.millis()).isLessThan(0.25 * millisWith(4, far, plan, 1));
    }

    @Test
    void aJobThatSetsTheNumberGetsIt() {
        Outcome fixed = new ModelledServers(new Hardware(2, WIDE, 0, 1, 3), 1)
                .run(largeTables(12, 4), Plans.jobs(9), Optional.of(new Jobs(4, 2, 4)));

        assertThat(fixed.busiest()).isEqualTo(9);
        assertThat(fixed.jobs()).isEmpty();
    }

    private static Outcome find(Hardware hardware, Plan plan, long seed) {
        return new ModelledServers(hardware, seed).run(plan, Execution.DEFAULT, Optional.empty());
    }

    private static double millisWith(int jobs, Hardware hardware, Plan plan, long seed) {
        return (double) new ModelledServers(hardware, seed)
                .run(plan, Plans.jobs(jobs), Optional.empty())
                .millis();
    }

    /** Each has a task that leads, a chunk for each of its seconds, and an index. */
    private static Plan largeTables(int tables, int seconds) {
        List<Plans.Draft> drafts = new ArrayList<>();
        for (int i = 0; i < tables; i++) {
            drafts.add(task("t" + i + " lead")
                    .millis(1000L * Math.min(30, seconds))
                    .step(inParts(true)));
            Plans.Draft index = task("t" + i + " index").kind(Task.Kind.INDEX).millis(500);
            for (int chunk = 0; chunk < seconds; chunk++) {
                drafts.add(task("t" + i + " " + chunk).needs("t" + i + " lead").step(inParts(false)));
                index.needs("t" + i + " " + chunk);
            }
            drafts.add(index);
        }
        Plan plan = Plans.plan(drafts);
        long rows = 1000L * seconds * ModelledServers.ROWS_PER_MILLI;
        return Plans.withTables(
                plan,
                plan.tables().stream()
                        .map(table -> Plans.planned(table.name(), rows, 0))
                        .toList());
    }

    private static Step inParts(boolean leads) {
        return new Step.InParts(Slice.PAGES, List.of(), leads);
    }
}
