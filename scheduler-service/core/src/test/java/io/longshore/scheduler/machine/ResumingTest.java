package io.longshore.scheduler.machine;

import static io.longshore.scheduler.Plans.plan;
import static io.longshore.scheduler.Plans.task;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import io.longshore.common.errors.Failure;
import io.longshore.common.message.RunStatus;
import io.longshore.common.message.ToAssessment.Purpose;
import io.longshore.common.message.ToScheduler;
import io.longshore.common.plan.Finding;
import io.longshore.common.plan.Plan;
import io.longshore.common.plan.PlannedTable;
import io.longshore.scheduler.Plans;
import io.longshore.scheduler.report.Origin;
import io.longshore.scheduler.report.RunReport;
import io.longshore.scheduler.report.RunReport.TableStatus;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** What a run's report says through resumes, whether they begin or not, and of the requests that it has taken. */
class ResumingTest {
    private static final Origin ORIGIN = new Origin(Origin.Channel.HTTP, Optional.empty(), Optional.empty());

    private final Driver driver = new Driver();
    private RunReport failed;
    private int epoch;

    /** Table a is loaded after 2 s, and b fails after 5 s. */
    @BeforeEach
    void fail() {
        submit(Purpose.LOAD, Optional.empty());
        driver.answer(plan(task("a"), task("b")));
        driver.pass(2);
        driver.done("a");
        driver.pass(3);
        driver.fail("b", Failure.Kind.PERMANENT);
        driver.finishAll();
        failed = driver.release();
        driver.pass(60);
    }

    @Test
    void aResumeKeepsTheStartAndTheBytesAndLeavesThePauseOutOfTheTime() {
        resume(failed);
        assertThat(driver.report().tables())
                .as("while it is planned")
                .extracting(RunReport.Table::status, RunReport.Table::bytes)
                .containsExactly(tuple(TableStatus.SUCCEEDED, 100L), tuple(TableStatus.PENDING, 0L));

        driver.answer(rest());
        driver.pass(4);
        driver.restartScheduler(0);
        driver.beat();
        driver.finishAll();
        RunReport report = driver.release();

        assertThat(report.status()).isEqualTo(RunStatus.SUCCEEDED);
        assertThat(report.startedAt()).isEqualTo(failed.startedAt());
        assertThat(report.resumedAt()).contains(failed.startedAt().plusSeconds(65));
        assertThat(report.timeTaken()).contains(Duration.ofSeconds(9));
        assertThat(report.waves()).extracting(RunReport.Wave::seconds).containsExactly(9.0);
        assertThat(driver.table("a")).isEqualTo(failed.tables().get(0));
        assertThat(driver.table("b").bytes()).isEqualTo(100);
        assertThat(driver.audit()).filteredOn("table_succeeded"::equals).hasSize(2);
    }

    @Test
    void aResumeWhileADatabaseIsDownLeavesTheResultAndCanBeRepeated() {
        resume(failed);
        driver.answer(Failure.Kind.TRANSIENT);
        RunReport report = driver.release();

        assertThat(report)
                .usingRecursiveComparison()
                .ignoringFields("refusedResume")
                .isEqualTo(failed);
        assertThat(report.refusedResume().orElseThrow().reason()).isEqualTo("nobody answers");

        resume(report);
        driver.answer(rest());
        driver.finishAll();
        assertThat(driver.release().status()).isEqualTo(RunStatus.SUCCEEDED);
        assertThat(driver.report().refusedResume()).isEmpty();
    }

    @Test
    void aResumeThatItsPlanRefusesLeavesTheEarlierPlanToo() {
        Finding missing =
                Finding.error("MISSING_GRANT", List.of(), "No INSERT.").withFix("GRANT INSERT");
        resume(failed);
        driver.answer(Plan.refusal(List.of(missing)));
        RunReport report = driver.release();

        assertThat(report.tables()).isEqualTo(failed.tables());
        assertThat(report.refusedResume().orElseThrow().findings()).containsExactly(missing);
        assertThat(driver.commands(Command.Planned.class)).hasSize(1);
    }

    @Test
    void aSupersededRunKeepsItsResultAndIsNoLongerResumable() {
        resume(failed);
        driver.receive(new ToScheduler.NotAssessed(
                Driver.RUN, epoch, new Failure(Failure.Kind.STOPPED, "SUPERSEDED", "A later run has its tables.")));
        RunReport report = driver.release();

        assertThat(report)
                .usingRecursiveComparison()
                .ignoringFields("refusedResume", "resumable")
                .isEqualTo(failed);
        assertThat(report.resumable()).isFalse();
    }

    @Test
    void aResumeThatIsCancelledBeforeItsPlanKeepsTheFigures() {
        resume(failed);
        driver.handle(new Event.Cancel(Driver.RUN));

        assertThat(driver.release().status()).isEqualTo(RunStatus.CANCELLED);
        assertThat(driver.table("a")).isEqualTo(failed.tables().get(0));
        assertThat(driver.report().resumable()).isTrue();
    }

    @Test
    void finishAndCancelAreInHistoryAsSoonAsTheyAreTaken() {
        resume(failed);
        driver.answer(rest());
        Instant now = failed.startedAt().plusSeconds(65);

        driver.receive(new ToScheduler.Finishing(Driver.RUN, true));
        assertThat(lastSaved().finishRequestedAt()).contains(now);
        assertThat(lastSaved().cancelRequestedAt()).isEmpty();

        driver.pass(1);
        driver.handle(new Event.Cancel(Driver.RUN));
        assertThat(lastSaved().cancelRequestedAt()).contains(now.plusSeconds(1));
        assertThat(lastSaved().status()).isEqualTo(RunStatus.RUNNING);

        driver.restartScheduler(0);
        assertThat(driver.report().finishRequestedAt()).contains(now);
    }

    @Test
    void theLockThatAPlanWaitsForIsShownUntilThatPlanHasCome() {
        resume(failed);
        driver.receive(new ToScheduler.Waiting(Driver.RUN, epoch, Optional.of("public.b is locked.")));
        driver.receive(new ToScheduler.Waiting(Driver.RUN, epoch - 1, Optional.of("A latecomer.")));
        assertThat(driver.report().waitingFor()).contains("public.b is locked.");

        driver.answer(rest());

        assertThat(driver.report().waitingFor()).isEmpty();
    }

    private RunReport lastSaved() {
        List<Command.Save> saves = driver.commands(Command.Save.class);
        return saves.get(saves.size() - 1).run().report();
    }

    private void resume(RunReport earlier) {
        submit(Purpose.RESUME, Optional.of(earlier));
    }

    private void submit(Purpose purpose, Optional<RunReport> earlier) {
        driver.beat();
        driver.handle(
                new Event.Submit(Driver.RUN, Plans.job(Plans.jobs(4)), purpose, ++epoch, Optional.of(ORIGIN), earlier));
    }

    private static Plan rest() {
        PlannedTable kept = new PlannedTable(
                Plans.table("a"),
                1,
                10,
                100,
                10,
                PlannedTable.Treatment.KEEP,
                List.of(),
                OptionalLong.of(100),
                Optional.empty(),
                Optional.empty());
        return Plans.withTables(plan(task("b")), List.of(kept, Plans.planned(Plans.table("b"), 0)));
    }
}
