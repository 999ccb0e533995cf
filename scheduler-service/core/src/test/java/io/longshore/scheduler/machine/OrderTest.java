package io.longshore.scheduler.machine;

import static io.longshore.common.plan.TableLock.Level.EXCLUSIVE;
import static io.longshore.common.plan.TableLock.Level.SHARED;
import static io.longshore.scheduler.Plans.jobs;
import static io.longshore.scheduler.Plans.plan;
import static io.longshore.scheduler.Plans.task;
import static org.assertj.core.api.Assertions.assertThat;

import io.longshore.common.job.Writer;
import io.longshore.common.message.RunStatus;
import io.longshore.common.message.ToAssessment.Purpose;
import io.longshore.common.message.ToLoader.Assign;
import io.longshore.common.names.RunId;
import io.longshore.common.names.TaskId;
import io.longshore.common.plan.Plan;
import io.longshore.common.plan.Task;
import io.longshore.scheduler.Plans;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** What starts when. */
class OrderTest {

    @Test
    void aTaskWaitsOnlyForItsOwnDependencies() {
        Driver driver = Driver.running(
                jobs(4), plan(task("slow"), task("quick"), task("child").needs("quick")));

        driver.done("quick");

        assertThat(driver.runningTasks()).containsExactly("slow", "child");
        assertThat(driver.take("child").requires()).containsExactly(new TaskId("quick"));
    }

    @Test
    void theLongestRemainingPathGoesFirst() {
        Plan plan = plan(
                task("big").millis(5_000),
                task("parent").millis(10),
                task("huge").millis(9_000).needs("parent"));

        assertThat(order(Driver.running(jobs(1), plan))).containsExactly("parent", "huge", "big", "finish");
    }

    @Test
    void priorityBeatsThePathAndPassesToWhatATaskWaitsFor() {
        Plan plan = plan(
                task("last").millis(99_000).priority(-1),
                task("big").millis(9_000),
                task("parent"),
                task("urgent").priority(5).needs("parent"));

        assertThat(order(Driver.running(jobs(1), plan))).containsExactly("parent", "urgent", "big", "last", "finish");
    }

    @Test
    void whatAnEarlierRunMeasuredOverrulesTheEstimates() {
        Plan plan = plan(task("large").millis(3_000), task("slow").millis(1_000));
        Driver first = Driver.running(jobs(1), plan);
        first.pass(3);
        first.done("large");
        first.pass(8);
        first.finishAll();
        first.release();

        Driver second = Driver.submitted(jobs(1), Purpose.LOAD);
        second.handle(new Event.Learn(
                Driver.RUN, first.commands(Command.Measured.class).get(0).speeds(), Optional.empty()));
        second.answer(plan);

        assertThat(order(second)).containsExactly("slow", "large", "finish");
    }

    @Test
    void conflictingLocksNeverOverlapAndHoldUpNobodyElse() {
        Driver driver = Driver.running(
                jobs(4),
                plan(
                        task("a").locks("t", SHARED),
                        task("b").locks("t", SHARED),
                        task("c").locks("t", EXCLUSIVE),
                        task("d")));
        assertThat(driver.runningTasks()).containsExactly("a", "b", "d");

        driver.done("a");
        assertThat(driver.runningTasks()).containsExactly("b", "d");

        driver.done("b");
        assertThat(driver.runningTasks()).containsExactly("d", "c");
    }

    @Test
    void aLaterRunGetsItsShareOfTheSlots() {
        Plan plan = plan(IntStream.range(0, 40).mapToObj(i -> task("t" + i)).toList());
        Driver driver = Driver.running(jobs(8), plan);
        RunId later = new RunId("later");
        driver.handle(new Event.Submit(later, Plans.job(jobs(8)), Purpose.LOAD, 1));
        driver.answer(plan);

        List.copyOf(driver.running).forEach(driver::done);

        assertThat(driver.running)
                .hasSize(8)
                .filteredOn(assign -> assign.attempt().run().equals(later))
                .hasSize(4);
    }

    @Test
    void aDrainingLoaderGetsNothingNew() {
        Driver driver = Driver.running(jobs(1), plan(task("a"), task("b")));
        driver.slots = 0;
        driver.beat();

        driver.done("a");

        assertThat(driver.running).isEmpty();
    }

    @Test
    void aFewSmallTasksAreNotBatched() {
        Driver driver = Driver.running(jobs(4), plan(smallTables(4)));

        assertThat(driver.running).hasSize(4);
    }

    @Test
    void aBatchHasOneWriterAndItsShareOfTheLockTable() {
        List<Plans.Draft> drafts = smallTables(2_000);
        IntStream.range(0, 1_000).forEach(i -> drafts.get(2 * i).writer(Writer.REACTIVE));
        Driver driver = Driver.running(jobs(8), plan(drafts));

        assertThat(driver.running).hasSize(8).allSatisfy(assign -> {
            assertThat(assign.tasks()).hasSize(50);
            assertThat(assign.tasks().stream().map(Task::writer).distinct()).hasSize(1);
        });
    }

    @Test
    void aThousandSmallTablesAndTheirKeysTakeFewTransactions() {
        Random random = new Random(1);
        List<Plans.Draft> drafts = smallTables(1_000);
        for (int i = 1; i < 1_000; i++) {
            Plans.Draft key =
                    task("t" + i + " keys").kind(Task.Kind.FOREIGN_KEY).small().millis(3);
            for (int table : new int[] {i, random.nextInt(i), i / 2}) {
                key.needs("t" + table).locks("t" + table, EXCLUSIVE);
            }
            drafts.add(key);
        }
        Driver driver = Driver.running(jobs(4), plan(drafts));

        driver.finishAll();

        assertThat(driver.release().status()).isEqualTo(RunStatus.SUCCEEDED);
        assertThat(driver.sent(Assign.class).size()).isLessThan(70);
    }

    /** Waking every waiter at each release would take over a billion steps. */
    @Test
    void fiftyThousandTasksCanQueueForOneTable() {
        Driver driver = Driver.running(
                jobs(4),
                plan(IntStream.range(0, 50_000)
                        .mapToObj(i -> task("hub " + i).locks("hub", EXCLUSIVE))
                        .toList()));

        driver.finishAll();

        assertThat(driver.table("hub").rows()).isEqualTo(500_000);
    }

    private static List<Plans.Draft> smallTables(int count) {
        return IntStream.range(0, count)
                .mapToObj(i -> task("t" + i).small().millis(8))
                .collect(Collectors.toCollection(ArrayList::new));
    }

    private static List<String> order(Driver driver) {
        driver.finishAll();
        return driver.sent(Assign.class).stream()
                .flatMap(assign -> Driver.names(assign).stream())
                .toList();
    }
}
