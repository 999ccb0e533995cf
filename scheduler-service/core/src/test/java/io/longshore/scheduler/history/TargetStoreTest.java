package io.longshore.scheduler.history;

import static io.longshore.scheduler.Plans.plan;
import static io.longshore.scheduler.Plans.task;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.longshore.common.job.Execution;
import io.longshore.common.job.Job;
import io.longshore.common.message.RunStatus;
import io.longshore.common.message.ToAssessment.Purpose;
import io.longshore.common.names.RunId;
import io.longshore.common.plan.Finding;
import io.longshore.common.plan.Plan;
import io.longshore.common.plan.Recovery;
import io.longshore.common.postgres.ledger.LedgerSchema;
import io.longshore.common.postgres.settings.ConnectionSettings;
import io.longshore.scheduler.Plans;
import io.longshore.scheduler.machine.Event;
import io.longshore.scheduler.report.AuditEvent;
import io.longshore.scheduler.report.Experience;
import io.longshore.scheduler.report.Jobs;
import io.longshore.scheduler.report.RunRecord;
import io.longshore.scheduler.report.RunReport;
import io.longshore.testkit.TestDatabase;
import io.longshore.testkit.TestPostgres;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Test;

class TargetStoreTest {

    private static final Job JOB = Plans.job(Plans.jobs(1));
    private static final RunId RUN = new RunId("first");
    private static final String TABLE = "Zoë's,\"tab\\le\"";

    private final TestDatabase target =
            TestPostgres.shared().database("CREATE SCHEMA _longshore; " + LedgerSchema.TABLES);
    private final TargetStore store = new TargetStore(Stage.settings(target));
    private final RunHistory history = new RunHistory(Stage.settings(target));

    @Test
    void aRunLeavesItsReportItsAuditTrailAndItsSpeeds() throws Exception {
        RunReport report = load(plan(task("a").tables(TABLE)), "a", "finish");

        assertThat(store.trouble()).isEmpty();
        assertThat(history.find(RUN)).contains(new RunRecord(JOB, 1, true, report, Optional.empty()));
        assertThat(history.auditTrail(RUN))
                .extracting(event -> event.type().toString())
                .containsExactly("run_started", "table_succeeded", "run_finished");
        assertThat(history.auditTrail(RUN).get(1).tables()).containsExactly(Plans.table(TABLE));
        assertThat(store.experience(JOB).get().speeds()).singleElement().satisfies(speed -> {
            assertThat(speed.table()).isEqualTo(Plans.table(TABLE));
            assertThat(speed.estimated()).hasSeconds(1);
        });
    }

    @Test
    void theNextRunLearnsHowManyJobsTheLastOneFound() throws Exception {
        Job measuring = Plans.job(Execution.DEFAULT);
        try (Stage stage = new Stage(store, plan(task("a")))) {
            stage.scheduler
                    .begin(new Event.Submit(RUN, measuring, Purpose.LOAD, 1))
                    .get();
            stage.complete(RUN, "a", "finish");
        }

        assertThat(new TargetStore(Stage.settings(target))
                        .experience(measuring)
                        .get()
                        .jobs())
                .contains(new Jobs(4, 2, 4));
    }

    @Test
    void aResumeReplacesTheReportAndAddsToTheTrail() throws Exception {
        try (Stage stage = new Stage(store, plan(task("a")))) {
            stage.scheduler.begin(new Event.Submit(RUN, JOB, Purpose.LOAD, 1)).get();
            stage.fail(stage.await("a"), "a \0 and a \\u0000");
            stage.complete(RUN, "finish");
        }
        assertThat(history.find(RUN).orElseThrow().report().error())
                .contains("public.a failed: a \uFFFD and a \\u0000");

        try (Stage stage = new Stage(new TargetStore(Stage.settings(target)), plan(task("a")))) {
            stage.scheduler.begin(new Event.Submit(RUN, JOB, Purpose.RESUME, 2)).get();
            stage.complete(RUN, "a", "finish");
        }

        assertThat(history.find(RUN).orElseThrow().report().status()).isEqualTo(RunStatus.SUCCEEDED);
        assertThat(history.auditTrail(RUN))
                .filteredOn(event -> event.type() == AuditEvent.Type.RUN_FINISHED)
                .hasSize(2);
    }

    @Test
    void historyShowsARunningRunAndOutlivesALostConnection() throws Exception {
        try (Stage stage = new Stage(store, plan(task("a")))) {
            stage.scheduler.begin(new Event.Submit(RUN, JOB, Purpose.LOAD, 1)).get();
            target.await("to_regclass('_longshore.history') IS NOT NULL");
            target.await("EXISTS (SELECT FROM _longshore.history)");
            assertThat(history.find(RUN).orElseThrow().report().status()).isEqualTo(RunStatus.RUNNING);

            target.sql("""
                    SELECT pg_terminate_backend(pid) FROM pg_stat_activity
                    WHERE datname = current_database() AND application_name = 'longshore history'""");
            stage.complete(RUN, "a", "finish");
        }

        assertThat(history.find(RUN).orElseThrow().report().status()).isEqualTo(RunStatus.SUCCEEDED);
    }

    @Test
    void aRefusedRunWritesNothing() throws Exception {
        load(Plan.refusal(List.of(Finding.error("NOT_EMPTY", List.of(), "The target has rows."))));

        assertNothingWasWritten();
    }

    @Test
    void aRunWithoutALedgerWritesNothing() throws Exception {
        load(Plans.withRecovery(plan(task("a")), Recovery.MEMORY), "a", "finish");

        assertNothingWasWritten();
    }

    @Test
    void aVerifyRunWritesNothing() throws Exception {
        try (Stage stage = new Stage(store, plan(task("a")))) {
            stage.scheduler.begin(new Event.Submit(RUN, JOB, Purpose.VERIFY, 1)).get();
            stage.complete(RUN, "a", "finish");
        }

        assertNothingWasWritten();
    }

    @Test
    void aNewerFormatIsLeftAloneAndDoesNotFailTheRun() throws Exception {
        target.sql("INSERT INTO _longshore.format VALUES ('history', 2)");

        assertThat(load(plan(task("a")), "a", "finish").status()).isEqualTo(RunStatus.SUCCEEDED);

        assertThat(store.trouble().orElseThrow()).contains("has format 2");
        assertThatThrownBy(() -> history.find(RUN)).hasMessageContaining("Use the newer Longshore");
    }

    @Test
    void aDatabaseThatNeverHadARunHasNoHistory() throws Exception {
        ConnectionSettings untouched = Stage.settings(TestPostgres.shared().database());

        assertThat(new RunHistory(untouched).find(RUN)).isEmpty();
        assertThat(new RunHistory(untouched).auditTrail(RUN)).isEmpty();
        assertThat(new TargetStore(untouched).experience(JOB).get()).isEqualTo(Experience.NONE);
    }

    private RunReport load(Plan plan, String... tasks) throws Exception {
        try (Stage stage = new Stage(store, plan)) {
            stage.scheduler.begin(new Event.Submit(RUN, JOB, Purpose.LOAD, 1)).get();
            return stage.complete(RUN, tasks);
        }
    }

    private void assertNothingWasWritten() {
        assertThat(target.query("SELECT component FROM _longshore.format")).containsExactly("ledger");
    }
}
