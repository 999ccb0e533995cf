package io.longshore.scheduler.history;

import static io.longshore.scheduler.history.Office.ALL;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.longshore.common.job.Throttle;
import io.longshore.common.message.RunStatus;
import io.longshore.common.message.ToScheduler;
import io.longshore.common.names.AttemptId;
import io.longshore.common.names.LoaderId;
import io.longshore.common.names.RunId;
import io.longshore.scheduler.report.RunEvent;
import io.longshore.scheduler.report.RunReport;
import io.longshore.scheduler.report.RunReport.TableStatus;
import io.longshore.scheduler.report.RunSummary;
import io.longshore.testkit.Role;
import io.longshore.testkit.TestDatabase;
import io.longshore.testkit.TestPostgres;
import java.io.IOException;
import java.io.InputStream;
import java.time.Instant;
import java.util.List;
import java.util.Objects;
import org.junit.jupiter.api.Test;

/** A database that an earlier scheduler has left is opened, shown, and carried on. */
class SavedDatabaseTest {
    @Test
    void format1() throws Exception {
        TestDatabase store = saved("services-1.sql");

        try (Office office = new Office(store)) {
            RunId run = office.admissions.startSaved("nightly", Office.key("k"));
            assertThat(office.runs()).extracting(RunSummary::runId).containsExactly(run);
            assertThat(office.history.record(run).orElseThrow().report().error())
                    .contains("public.a failed: The disk is full.");
            assertThat(office.history.plan(run).orElseThrow().tables()).hasSize(1);
            assertThat(office.history.attempts(run, ALL).items()).hasSize(2);
            assertThat(office.history.auditTrail(run, ALL).items()).hasSize(3);
            assertThat(office.stage.await(RunEvent.Type.RUN_FINISHED).requestId())
                    .as("from the outbox")
                    .contains("k");

            office.now = Instant.parse("2026-03-01T02:00:00Z");
            office.trigger.fire();
            office.finish(office.runs().get(0).runId());
            assertThat(office.runs())
                    .extracting(RunSummary::status)
                    .containsExactly(RunStatus.SUCCEEDED, RunStatus.FAILED);
        }
    }

    @Test
    void aRunThatWasHalfDoneInFormat1IsFinished() throws Exception {
        TestDatabase store = saved("services-1.sql", "facts-1.sql");
        String term = store.value("SELECT term FROM _longshore.leader");
        RunId run = new RunId("first");

        try (Office office = new Office(store)) {
            store.await("(SELECT term > " + term + " FROM _longshore.leader)");
            office.stage.beat();
            office.stage.scheduler.accept(
                    new ToScheduler.Done(new LoaderId("loader"), new AttemptId(run, 1, 2), List.of()));
            office.stage.done(office.stage.await("finish"));
            store.await("(SELECT status = 'succeeded' FROM _longshore.history WHERE run_id = 'first')");

            assertThat(office.history.record(run).orElseThrow().report().tables())
                    .extracting(RunReport.Table::status)
                    .containsExactly(TableStatus.SUCCEEDED, TableStatus.SUCCEEDED);
        }
    }

    @Test
    void aThrottleOfFormat2StillHolds() throws Exception {
        TestDatabase store = saved("services-1.sql", "facts-1.sql", "facts-2.sql");

        try (Office office = new Office(store)) {
            office.stage.beat();
            store.await("EXISTS (SELECT FROM _longshore.history WHERE run_id = 'first')");

            assertThat(office.history
                            .record(new RunId("first"))
                            .orElseThrow()
                            .job()
                            .throttle())
                    .contains(Throttle.NONE.withRate(20_000_000));
        }
    }

    private static TestDatabase saved(String... samples) throws IOException {
        TestDatabase store = TestPostgres.shared().database();
        for (String name : samples) {
            try (InputStream sample =
                    Objects.requireNonNull(SavedDatabaseTest.class.getResourceAsStream("/samples/" + name))) {
                store.sql(Role.OWNER, new String(sample.readAllBytes(), UTF_8));
            }
        }
        return store;
    }
}
