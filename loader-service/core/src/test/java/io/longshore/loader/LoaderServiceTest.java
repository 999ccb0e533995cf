package io.longshore.loader;

import static io.longshore.loader.Tasks.copy;
import static io.longshore.loader.Tasks.execute;
import static io.longshore.loader.Tasks.reading;
import static io.longshore.loader.Tasks.table;
import static io.longshore.loader.Tasks.task;
import static io.longshore.loader.Tasks.where;
import static org.assertj.core.api.Assertions.assertThat;

import io.longshore.common.errors.Failure;
import io.longshore.common.job.Writer;
import io.longshore.common.message.ToLoader;
import io.longshore.common.message.ToScheduler;
import io.longshore.common.names.AttemptId;
import io.longshore.common.names.LoaderId;
import io.longshore.common.plan.Recovery;
import io.longshore.common.plan.Step;
import io.longshore.testkit.FaultyProxy;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class LoaderServiceTest {
    private static final Step INSERT = execute("INSERT INTO t VALUES (1)");

    @AutoClose
    private final Rig rig = new Rig();

    @BeforeEach
    void tables() {
        rig.onBoth("CREATE TABLE t (id int)");
    }

    @Test
    void aRepeatedAssignmentGetsTheSameReportAndDoesNothing() {
        rig.dropLedger(Recovery.MEMORY);
        rig.closeGate();
        ToLoader.Assign assign = rig.start(task("insert", INSERT, Rig.WAIT_AT_GATE));
        rig.loader().accept(assign);
        rig.openGate();
        ToScheduler first = rig.report(assign);

        rig.loader().accept(assign);

        assertThat(rig.report(assign)).isEqualTo(first).isInstanceOf(ToScheduler.Done.class);
        rig.loader().drain(Duration.ofMinutes(1));
        assertThat(rig.fromTarget("TABLE t")).hasSize(1);
    }

    @Test
    void aCancelThatOvertakesItsAssignmentStopsIt() {
        ToLoader.Assign assign = rig.assign(task("insert", INSERT));

        rig.loader().accept(new ToLoader.Cancel(assign.loader(), assign.attempt()));
        rig.loader().accept(assign);

        assertThat(rig.failure(assign).kind()).isEqualTo(Failure.Kind.STOPPED);
        rig.loader().drain(Duration.ofMinutes(1));
        assertThat(rig.fromTarget("TABLE t")).isEmpty();
    }

    @Test
    void anAssignmentForAnotherLoaderIsIgnored() {
        ToLoader.Assign a = rig.assign(task("insert", INSERT));

        rig.loader()
                .accept(new ToLoader.Assign(
                        new LoaderId("another"),
                        a.attempt(),
                        a.source(),
                        a.target(),
                        a.snapshot(),
                        a.recovery(),
                        a.tasks(),
                        a.requires(),
                        a.repeated(),
                        Optional.empty(),
                        Optional.empty()));

        rig.loader().drain(Duration.ofMinutes(1));
        assertThat(rig.fromTarget("TABLE t")).isEmpty();
    }

    @ParameterizedTest
    @EnumSource
    void cancelEndsTheStatementOnTheTarget(Writer writer) {
        // With its check for a vanished client off, only a cancel request can end the backend's sleep.
        Step sleep = execute("""
                SELECT set_config(name, '0', true) FROM pg_settings WHERE name = 'client_connection_check_interval';
                SELECT pg_sleep(600)""");
        ToLoader.Assign assign = rig.start(task("sleep", writer, INSERT, sleep));
        rig.awaitBackends("wait_event = 'PgSleep'", 1);

        rig.loader().accept(new ToLoader.Cancel(assign.loader(), assign.attempt()));

        assertThat(rig.failure(assign).kind()).isEqualTo(Failure.Kind.STOPPED);
        rig.awaitBackends("true", 0);
        assertThat(rig.fromTarget("TABLE t")).isEmpty();
    }

    @Test
    void cancelEndsTheStatementOnTheSourceAndHeartbeatsShowProgress() {
        rig.onSource("INSERT INTO t SELECT generate_series(1, 100000)");
        Step stalls = reading(copy("t", "id int"), List.of(where("id < 100000 OR pg_sleep(600) IS NULL")));
        ToLoader.Assign assign = rig.start(task("copy", stalls));
        rig.awaitBackends("wait_event = 'PgSleep'", 1);
        rig.awaitHeartbeat(beat -> beat.running().stream()
                .flatMap(progress -> progress.moved().stream())
                .anyMatch(moved -> moved.table().equals(table("t")) && moved.rows() > 50_000));

        rig.loader().accept(new ToLoader.Cancel(assign.loader(), assign.attempt()));

        assertThat(rig.failure(assign).kind()).isEqualTo(Failure.Kind.STOPPED);
        rig.awaitBackends("true", 0);
    }

    @Test
    void drainingFinishesWhatRunsAndTurnsAwayTheRest() {
        rig.closeGate();
        ToLoader.Assign early = rig.start(task("early", INSERT, Rig.WAIT_AT_GATE));
        CompletableFuture<Void> drained =
                CompletableFuture.runAsync(() -> rig.loader().drain(Duration.ofMinutes(1)));
        rig.awaitHeartbeat(beat -> beat.slots() == 0 && beat.running().size() == 1);

        assertThat(rig.fail(task("late", INSERT)).kind()).isEqualTo(Failure.Kind.TRANSIENT);
        rig.openGate();
        drained.join();

        assertThat(rig.report(early)).isInstanceOf(ToScheduler.Done.class);
        assertThat(rig.fromTarget("TABLE t")).hasSize(1);
    }

    @Test
    void whatOutlastsTheDrainIsHandedBack() {
        rig.closeGate();
        ToLoader.Assign assign = rig.start(task("slow", Rig.WAIT_AT_GATE));
        rig.awaitAtGate(1);

        rig.loader().drain(Duration.ZERO);

        assertThat(rig.failure(assign).kind()).isEqualTo(Failure.Kind.TRANSIENT);
    }

    @Test
    void connectionsServeOneAttemptAfterAnotherUntilTheRunIsForgotten() {
        Step note = execute("INSERT INTO t SELECT pg_backend_pid()");
        rig.succeed(task("first", note, copy("t", "id int")));
        AttemptId last = rig.succeed(task("second", note, copy("t", "id int"))).attempt();

        assertThat(rig.fromTarget("SELECT DISTINCT id FROM t")).hasSize(1);
        rig.awaitBackends("state = 'idle'", 2);
        rig.loader().accept(new ToLoader.Forget(last.run()));
        rig.awaitBackends("true", 0);
    }

    @ParameterizedTest
    @EnumSource
    void aConnectionThatHangsIsNoticed(Writer writer) {
        FaultyProxy proxy = rig.unreliableTarget();
        rig.closeGate();
        ToLoader.Assign assign = rig.start(task("slow", writer, Rig.WAIT_AT_GATE, copy("t", "id int")));
        rig.awaitAtGate(1);

        proxy.hang();
        rig.openGate();

        Failure failure = rig.failure(assign);
        assertThat(failure.kind()).isEqualTo(Failure.Kind.TRANSIENT);
        assertThat(failure.message()).startsWith("slow: on the target: the connection hangs");
    }
}
