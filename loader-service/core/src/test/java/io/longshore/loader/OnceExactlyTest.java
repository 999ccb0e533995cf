package io.longshore.loader;

import static io.longshore.loader.Tasks.copy;
import static io.longshore.loader.Tasks.execute;
import static io.longshore.loader.Tasks.task;
import static org.assertj.core.api.Assertions.assertThat;

import io.longshore.common.errors.Failure;
import io.longshore.common.job.Writer;
import io.longshore.common.message.ToLoader;
import io.longshore.common.message.ToScheduler;
import io.longshore.common.plan.Recovery;
import io.longshore.common.plan.Task;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class OnceExactlyTest {
    private static final Task COPY = task("copy t", copy("t", "id int"));

    @AutoClose
    private final Rig rig = new Rig();

    @BeforeEach
    void tables() {
        rig.onBoth("CREATE TABLE t (id int)");
        rig.onSource("INSERT INTO t VALUES (1), (2), (3)");
    }

    @ParameterizedTest
    @EnumSource
    void aTaskWithAReceiptIsSkippedAndStillReportsItsRows(Writer writer) {
        Task copy = task("copy t", writer, copy("t", "id int"));
        rig.succeed(copy);

        ToScheduler.Done again = rig.succeed(copy, task("other", writer, execute("CREATE TABLE other ()")));

        assertThat(Rig.rows(again)).containsExactly(3L);
        rig.assertSameRows("t");
        assertThat(rig.fromTarget("SELECT count(*) FROM other")).containsExactly("0");
    }

    @ParameterizedTest
    @CsvSource({
        "UPDATE _longshore.run SET epoch = 2, STOPPED",
        "UPDATE _longshore.run SET status = $$cancelled$$, STOPPED",
        "UPDATE _longshore.run SET epoch = 0, OUTDATED",
        "DELETE FROM _longshore.run, OUTDATED",
        "DROP SCHEMA _longshore CASCADE, OUTDATED"
    })
    void nothingIsWrittenUnlessTheLedgerIsAtTheAttemptsEpoch(String change, Failure.Kind kind) {
        rig.onTarget(change);

        assertThat(rig.fail(COPY).kind()).isEqualTo(kind);
        assertThat(rig.fromTarget("TABLE t")).isEmpty();
    }

    @Test
    void aMissingReceiptOutdatesThePlan() {
        rig.succeed(task("first"));
        rig.require("first", "second");

        Failure failure = rig.fail(COPY);

        assertThat(failure.kind()).isEqualTo(Failure.Kind.OUTDATED);
        assertThat(failure.message()).endsWith("no receipt for second");
    }

    @ParameterizedTest
    @EnumSource
    void theRetrySettlesACommitWhoseAnswerWasLost(Writer writer) {
        Task copy = task("copy t", writer, copy("t", "id int"));
        CompletableFuture<Void> swallowed = rig.unreliableTarget().swallowNextCommit();

        assertThat(rig.fail(copy).kind()).isEqualTo(Failure.Kind.TRANSIENT);
        assertThat(swallowed).isDone();
        rig.assertSameRows("t");

        assertThat(Rig.rows(rig.succeed(copy))).containsExactly(3L);
        rig.assertSameRows("t");
    }

    @Test
    void withoutALedgerALostAnswerEndsTheRun() {
        rig.dropLedger(Recovery.MEMORY);
        CompletableFuture<Void> swallowed = rig.unreliableTarget().swallowNextCommit();

        Failure failure = rig.fail(COPY);

        assertThat(swallowed).isDone();
        assertThat(failure.kind()).isEqualTo(Failure.Kind.PERMANENT);
        assertThat(failure.code()).isEqualTo("COMMIT_UNKNOWN");
    }

    @ParameterizedTest
    @CsvSource({"MEMORY, TRANSIENT", "NONE, PERMANENT"})
    void aConnectionLostBeforeTheCommitIsRetriedUnlessACrashCouldGoUnseen(Recovery recovery, Failure.Kind kind) {
        rig.dropLedger(recovery);

        Failure failure = rig.fail(task("die", execute("SELECT pg_terminate_backend(pg_backend_pid()), pg_sleep(60)")));

        assertThat(failure.kind()).isEqualTo(kind);
    }

    @Test
    void aNewAttemptEndsItsPredecessorAndNoOtherTask() {
        rig.closeGate();
        ToLoader.Assign frozen = rig.start(task("copy t", copy("t", "id int"), Rig.WAIT_AT_GATE));
        ToLoader.Assign bystander = rig.start(task("other", Rig.WAIT_AT_GATE));
        rig.awaitAtGate(2);

        rig.succeed(COPY);
        rig.openGate();

        assertThat(rig.failure(frozen).code()).isEqualTo("57P01");
        assertThat(rig.report(bystander)).isInstanceOf(ToScheduler.Done.class);
        rig.assertSameRows("t");
    }

    @Test
    void anOldAttemptThatWakesWaitsForItsSuccessor() {
        ToLoader.Assign old = rig.assign(COPY);
        rig.closeGate();
        ToLoader.Assign successor = rig.start(task("copy t", copy("t", "id int"), Rig.WAIT_AT_GATE));
        rig.awaitAtGate(1);

        rig.loader().accept(old);
        rig.awaitBackends("wait_event = 'transactionid'", 1);
        rig.openGate();

        assertThat(rig.report(successor)).isInstanceOf(ToScheduler.Done.class);
        assertThat(rig.report(old)).isInstanceOf(ToScheduler.Done.class);
        rig.assertSameRows("t");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "TRUNCATE t",
                "VACUUM FULL t",
                "DROP TABLE t",
                "ALTER TABLE t RENAME TO old; ALTER TABLE spare RENAME TO t"
            })
    void aTableThatTheSnapshotNoLongerSeesOutdatesThePlan(String change) {
        rig.onSource("CREATE TABLE spare (id int)");
        ToLoader.Assign assign = rig.assign(COPY);
        rig.onSource(change);

        rig.loader().accept(assign);

        Failure failure = rig.failure(assign);
        assertThat(failure.kind()).isEqualTo(Failure.Kind.OUTDATED);
        assertThat(failure.message()).contains("public.t");
    }

    @Test
    void rowsAreReadAsTheSnapshotSawThem() {
        ToLoader.Assign assign = rig.assign(COPY);
        rig.onSource("DELETE FROM t; INSERT INTO t VALUES (4)");

        rig.loader().accept(assign);

        assertThat(rig.report(assign)).isInstanceOf(ToScheduler.Done.class);
        assertThat(rig.fromTarget("TABLE t")).containsExactly("1", "2", "3");
    }

    @Test
    void aLostSnapshotOutdatesOnlyTheWorkThatReadsRows() {
        rig.loseSnapshot();

        assertThat(rig.fail(COPY).kind()).isEqualTo(Failure.Kind.OUTDATED);
        assertThat(rig.succeed(task("index", execute("CREATE INDEX ON t (id)"))).results())
                .hasSize(1);
    }
}
