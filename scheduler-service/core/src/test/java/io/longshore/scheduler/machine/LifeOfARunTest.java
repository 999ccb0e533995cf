package io.longshore.scheduler.machine;

import static io.longshore.common.errors.Failure.Kind.OUTDATED;
import static io.longshore.common.errors.Failure.Kind.PERMANENT;
import static io.longshore.common.errors.Failure.Kind.STOPPED;
import static io.longshore.common.errors.Failure.Kind.TRANSIENT;
import static io.longshore.scheduler.Plans.jobs;
import static io.longshore.scheduler.Plans.plan;
import static io.longshore.scheduler.Plans.restoring;
import static io.longshore.scheduler.Plans.task;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.longshore.common.job.Execution;
import io.longshore.common.job.Strategy;
import io.longshore.common.json.Json;
import io.longshore.common.message.RunStatus;
import io.longshore.common.message.ToAssessment.Purpose;
import io.longshore.common.message.ToLoader;
import io.longshore.common.message.ToScheduler;
import io.longshore.common.plan.CycleBreak;
import io.longshore.common.plan.Finding;
import io.longshore.common.plan.Plan;
import io.longshore.common.plan.Task;
import io.longshore.scheduler.Plans;
import io.longshore.scheduler.report.RunEvent;
import io.longshore.scheduler.report.RunReport;
import io.longshore.scheduler.report.RunReport.TableStatus;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import org.junit.jupiter.api.Test;

/** The conversation with assessment, and what a run reports. */
class LifeOfARunTest {

    @Test
    void aRunEndsOnlyWhenItIsReleased() {
        Driver driver = Driver.running(jobs(1), restoring(plan(task("a"))));
        driver.finishAll();
        assertThat(driver.report().status()).isEqualTo(RunStatus.RUNNING);

        assertThat(driver.release().status()).isEqualTo(RunStatus.SUCCEEDED);
        assertThat(driver.conversation()).containsExactly("LOAD 1", "release SUCCEEDED");
        assertThat(driver.sent(ToLoader.Forget.class)).hasSize(1);
        assertThat(driver.commands(Command.Publish.class))
                .extracting(publish -> publish.event().type())
                .containsExactly(RunEvent.Type.RUN_STARTED, RunEvent.Type.TABLE_COMPLETED, RunEvent.Type.RUN_FINISHED);
    }

    @Test
    void theReportIsTheRunOfThePublicInterface() {
        Driver driver = Driver.running(jobs(1), plan(task("a")));
        driver.pass(2);
        driver.finishAll();

        assertThat(Json.read(Json.write(driver.release()), JsonNode.class)).isEqualTo(Json.read("""
                {"runId": "run", "jobName": "nightly", "status": "succeeded", "error": null, "resumable": false,
                 "kind": "load", "resumedAt": null, "pausedSeconds": 0.0, "refusedResume": null, "waitingFor": null, "throttle": null, "jobs": null,
                 "cancelRequestedAt": null, "finishRequestedAt": null,
                 "startedAt": "2030-01-01T00:00:00.000Z", "finishedAt": "2030-01-01T00:00:02.000Z",
                 "tables": [{"name": "public.a", "status": "succeeded", "wave": 1, "rows": 10, "rejectedRows": 0,
                             "estimatedRows": 10, "bytes": 100, "estimatedBytes": 100, "error": null, "checks": [],
                             "inserted": null, "updated": null, "deleted": null,
                             "startedAt": "2030-01-01T00:00:00.000Z", "finishedAt": "2030-01-01T00:00:02.000Z"}],
                 "waves": [{"wave": 1, "succeeded": 1, "failed": 0, "skipped": 0, "seconds": 2.0}],
                 "derivedCycles": [], "mirror": null, "warnings": [], "findings": [], "running": []}""", JsonNode.class));
    }

    @Test
    void aWrongPortIsRefusedWithoutRetries() {
        Driver driver = Driver.submitted(jobs(1), Purpose.LOAD);

        driver.answer(TRANSIENT);
        driver.pass(Limits.RELEASING_A_REFUSAL.toSeconds());

        assertThat(driver.report().status()).isEqualTo(RunStatus.REFUSED);
        assertThat(driver.report().findings()).containsExactly(Finding.error("08001", List.of(), "nobody answers"));
    }

    @Test
    void aRefusedResumeIsNotCleanedUp() {
        Driver driver = Driver.submitted(jobs(1), Purpose.RESUME);

        driver.answer(Plan.refusal(List.of(Finding.error("BUSY", List.of(), "Another process has it."))));

        assertThat(driver.release().error()).contains("Another process has it.");
        assertThat(driver.conversation()).containsExactly("RESUME 1", "release REFUSED");
    }

    @Test
    void aPlanWhoseTasksAreOutOfOrderIsRefused() {
        Driver driver = Driver.running(jobs(1), plan(task("child").needs("parent"), task("parent")));

        assertThat(driver.release().error().orElseThrow()).contains("\"child\" waits for a task");
    }

    @Test
    void anUnansweredRequestIsSentAgainAndOnlyTheFirstAnswerIsTaken() {
        Driver driver = Driver.submitted(jobs(4), Purpose.LOAD);
        driver.pass(Limits.RESEND.toSeconds());
        assertThat(driver.requests()).hasSize(2);

        driver.answer(plan(task("a")));
        driver.answer(plan(task("b")));

        assertThat(driver.runningTasks()).containsExactly("a");
    }

    @Test
    void aCancelWhilePlanningStillReleases() {
        Driver driver = Driver.submitted(jobs(1), Purpose.LOAD);

        driver.handle(new Event.Cancel(Driver.RUN));

        assertThat(driver.conversation()).containsExactly("LOAD 1", "release CANCELLED");
    }

    @Test
    void aCancelledRunIsCleanedUpAndWhatFailsThereIsAWarning() {
        Driver driver = Driver.running(jobs(1), restoring(plan(task("a"))));
        driver.handle(new Event.Cancel(Driver.RUN));
        driver.fail("a", STOPPED);

        driver.answer(plan(task("a index"), task("a trigger")));
        driver.fail("a index", PERMANENT);
        driver.finishAll();
        RunReport report = driver.release(Finding.warning("OWED", List.of(), "An index is pending."));

        assertThat(driver.conversation()).containsExactly("LOAD 1", "CLEAN_UP 2", "release CANCELLED");
        assertThat(report.warnings())
                .containsExactly(
                        "Not everything could be put back. \"a index\" failed: it went wrong", "An index is pending.");
        assertThat(report.resumable()).isTrue();
        assertThat(driver.table("a").status()).isEqualTo(TableStatus.SKIPPED);
    }

    @Test
    void aCancelledRunEndsEvenIfAssessmentIsGone() {
        Driver driver = Driver.running(jobs(1), restoring(plan(task("a"))));
        driver.handle(new Event.Cancel(Driver.RUN));
        driver.fail("a", STOPPED);

        driver.pass(2 * Limits.PATIENCE_AFTER_CANCEL.toSeconds());

        assertThat(driver.report().status()).isEqualTo(RunStatus.CANCELLED);
        assertThat(driver.report().findings())
                .extracting(Finding::code)
                .containsExactly("CLEAN_UP_INCOMPLETE", "NOT_RELEASED");
    }

    @Test
    void aResumeThatFailsIsCleanedUpWhateverItsPlanSays() {
        Driver driver = Driver.submitted(jobs(1), Purpose.RESUME);
        driver.answer(plan(task("a")));

        driver.fail("a", PERMANENT);
        driver.finishAll();

        assertThat(driver.conversation()).containsExactly("RESUME 1", "CLEAN_UP 2");
    }

    @Test
    void aRunThatWasTakenOverIsLeftToItsNewOwner() {
        Driver driver = Driver.running(jobs(1), restoring(plan(task("a"))));

        driver.fail("a", STOPPED);

        assertThat(driver.conversation()).containsExactly("LOAD 1", "release FAILED");
    }

    @Test
    void aRunTimeoutCancelsTheWorkButNotTheCleanUp() {
        Execution brief =
                new Execution(OptionalInt.of(1), false, false, Optional.empty(), Optional.of(Duration.ofSeconds(30)));
        Driver driver = Driver.running(brief, restoring(plan(task("a"))));

        driver.pass(30);
        driver.fail("a", STOPPED);
        driver.answer(plan(task("a index")));
        driver.pass(3_600);
        driver.finishAll();

        assertThat(driver.cancelledTasks()).containsExactly("a");
        assertThat(driver.release().error()).contains("The run timed out: its runTimeout of 30s has passed.");
        assertThat(driver.table("a").status()).isEqualTo(TableStatus.FAILED);
    }

    @Test
    void aLaterPlanIsAskedForAgainWhileTheTargetRestarts() {
        Driver driver = Driver.running(jobs(1), plan(task("a")));
        driver.fail("a", OUTDATED);

        for (int i = 0; i < 20; i++) {
            driver.answer(TRANSIENT);
            driver.pass(15);
        }
        driver.answer(plan(task("a")));
        driver.finishAll();

        assertThat(driver.release().status()).isEqualTo(RunStatus.SUCCEEDED);
    }

    @Test
    void aFailedTaskOfNoTableFailsTheRun() {
        Driver driver = Driver.running(jobs(1), plan(task("a")));
        driver.done("a");

        driver.fail("finish", PERMANENT);

        assertThat(driver.release().error()).contains("it went wrong");
        assertThat(driver.report().status()).isEqualTo(RunStatus.FAILED);
    }

    @Test
    void comparedRowsCountOnlyInAVerifyRun() {
        Plans.Draft compare = task("a compare").kind(Task.Kind.VERIFY);
        Driver load = Driver.running(jobs(1), plan(task("a"), compare));
        Driver verify = Driver.submitted(jobs(1), Purpose.VERIFY);
        verify.answer(plan(compare));

        load.finishAll();
        verify.finishAll();

        assertThat(load.table("a").rows()).isEqualTo(10);
        assertThat(verify.table("a").rows()).isEqualTo(10);
    }

    @Test
    void progressCountsOnlyWhileItsAttemptRuns() {
        Driver driver = Driver.running(jobs(1), plan(task("a")));
        ToScheduler.Moved moved = new ToScheduler.Moved(Plans.table("a"), 7, 70);
        ToScheduler.Progress progress =
                new ToScheduler.Progress(driver.running.get(0).attempt(), List.of(moved), List.of());

        driver.receive(new ToScheduler.Heartbeat(Driver.LOADER, 1, List.of(progress), Optional.empty()));
        assertThat(driver.table("a").rows()).isEqualTo(7);

        driver.fail("a", TRANSIENT);
        assertThat(driver.table("a").rows()).isZero();
    }

    @Test
    void theAuditTrailSaysEachThingOnceThroughAllEpochs() {
        CycleBreak cycle =
                new CycleBreak(List.of(Plans.table("a")), Strategy.DEFERRED, List.of("public.a.b"), Optional.empty());
        Finding polymorphic = Finding.warning("POLYMORPHIC_FK", List.of(), "a.owner_id has no key");
        Finding early = Finding.info("EARLY", List.of(), "only the first plan says this");
        Plan plan = plan(task("a").changes("create table public.a"));
        Driver driver = Driver.running(jobs(1), Plans.withFindings(plan, List.of(cycle), polymorphic, early));

        driver.fail("a", OUTDATED);
        driver.answer(Plans.withFindings(plan, List.of(cycle), polymorphic));
        driver.finishAll();

        assertThat(driver.release().findings()).containsExactly(polymorphic, early);
        assertThat(driver.audit())
                .containsExactly(
                        "run_started",
                        "polymorphic_fk_warning",
                        "cycle_break",
                        "replanning",
                        "schema_change",
                        "table_succeeded",
                        "run_finished");
    }
}
