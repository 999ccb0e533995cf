package io.longshore.loader;

import static org.assertj.core.api.Assertions.assertThat;

import io.longshore.common.connections.Connections;
import io.longshore.common.errors.Failure;
import io.longshore.common.message.ToLoader;
import io.longshore.common.message.ToScheduler;
import io.longshore.common.names.AttemptId;
import io.longshore.common.names.LoaderId;
import io.longshore.common.names.RunId;
import io.longshore.common.names.TaskId;
import io.longshore.common.plan.Recovery;
import io.longshore.common.plan.Step;
import io.longshore.common.plan.Task;
import io.longshore.common.postgres.ledger.LedgerSchema;
import io.longshore.common.postgres.session.Endpoint;
import io.longshore.common.postgres.session.JdbcSession;
import io.longshore.common.postgres.session.Session;
import io.longshore.common.postgres.settings.ConnectionSettings;
import io.longshore.testkit.FaultyProxy;
import io.longshore.testkit.Role;
import io.longshore.testkit.TestDatabase;
import io.longshore.testkit.TestPostgres;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** A loader between two new databases. It plays the parts of the scheduler and of assessment for one run. */
final class Rig implements AutoCloseable {
    /** Holds an attempt up for as long as the gate is closed. */
    static final Step WAIT_AT_GATE =
            new Step.Execute("WITH gate AS (SELECT pg_advisory_xact_lock_shared(1)) TABLE gate");

    private static final LoaderId LOADER = new LoaderId("loader");
    private static final Duration PATIENCE = Duration.ofMinutes(2);

    private final TestPostgres server = TestPostgres.shared();
    private final TestDatabase source;
    private final TestDatabase target = server.database();
    private final FaultyProxy proxy = FaultyProxy.to(server);
    private final RunId run = RunId.next(Instant.now());
    private final Map<AttemptId, BlockingQueue<ToScheduler>> reports = new ConcurrentHashMap<>();
    private final BlockingQueue<ToScheduler.Heartbeat> heartbeats = new LinkedBlockingQueue<>();
    private final Session sourceSession;
    private final Session targetSession = session(target);
    private final Session exporter;

    private String targetUrl = target.url();
    private Duration quietSpell = PATIENCE;
    private Duration longestTransaction = PATIENCE;
    private Recovery recovery = Recovery.LEDGER;
    private List<TaskId> requires = List.of();
    private String snapshot;
    private LoaderService loader;
    private long attempts;

    Rig() {
        this(TestPostgres.shared().database());
    }

    Rig(TestDatabase source) {
        this.source = source;
        this.sourceSession = session(source);
        this.exporter = session(source);
        onTarget("CREATE SCHEMA _longshore;" + LedgerSchema.TABLES + "INSERT INTO _longshore.run VALUES ('" + run
                + "', 'job', 1, 'running')");
    }

    /** From the first attempt on, each transaction has time for only one task, or one read. */
    void commitAtEveryChance() {
        longestTransaction = Duration.ZERO;
    }

    void onSource(String sql) {
        sourceSession.run(sql);
    }

    void onTarget(String sql) {
        targetSession.run(sql);
    }

    void onBoth(String sql) {
        onSource(sql);
        onTarget(sql);
    }

    /** The first column of a query. */
    List<String> fromSource(String query) {
        return sourceSession.run(query).stream().map(row -> row.get(0)).toList();
    }

    List<String> fromTarget(String query) {
        return targetSession.run(query).stream().map(row -> row.get(0)).toList();
    }

    void assertSameRows(String table) {
        String query = "SELECT ROW(r.*)::text FROM " + table + " r ORDER BY 1";
        assertThat(fromTarget(query)).isNotEmpty().isEqualTo(fromSource(query));
    }

    LoaderService loader() {
        if (loader == null) {
            Connections connections = name -> settings(name.equals("source") ? source.url() : targetUrl);
            loader = new LoaderService(
                    LOADER, 4, connections, this::receive, Duration.ofMillis(20), quietSpell, longestTransaction);
            loader.start();
        }
        return loader;
    }

    /** The next attempt, not yet sent. The first one takes the run's snapshot. */
    ToLoader.Assign assign(Task... tasks) {
        return new ToLoader.Assign(
                LOADER,
                new AttemptId(run, 1, ++attempts),
                "source",
                "target",
                Optional.of(snapshot()),
                recovery,
                List.of(tasks),
                requires,
                true,
                Optional.empty(),
                Optional.empty());
    }

    ToLoader.Assign start(Task... tasks) {
        ToLoader.Assign assign = assign(tasks);
        loader().accept(assign);
        return assign;
    }

    ToScheduler.Done succeed(Task... tasks) {
        ToScheduler report = report(start(tasks));
        assertThat(report).isInstanceOf(ToScheduler.Done.class);
        return (ToScheduler.Done) report;
    }

    Failure fail(Task... tasks) {
        return failure(start(tasks));
    }

    Failure failure(ToLoader.Assign assign) {
        ToScheduler report = report(assign);
        assertThat(report).isInstanceOf(ToScheduler.Failed.class);
        return ((ToScheduler.Failed) report).failure();
    }

    ToScheduler report(ToLoader.Assign assign) {
        return next(reportsOf(assign.attempt()), Instant.now().plus(PATIENCE));
    }

    static List<Long> rows(ToScheduler.Done done) {
        return done.results().stream()
                .flatMap(result -> result.moved().stream())
                .map(ToScheduler.Moved::rows)
                .toList();
    }

    void awaitHeartbeat(Predicate<ToScheduler.Heartbeat> wanted) {
        Instant deadline = Instant.now().plus(PATIENCE);
        ToScheduler.Heartbeat heartbeat;
        do {
            heartbeat = next(heartbeats, deadline);
        } while (!wanted.test(heartbeat));
    }

    /** Waits until so many of the loader's backends, on both sides, meet a condition on {@code pg_stat_activity}. */
    void awaitBackends(String condition, int count) {
        target.await("SELECT count(*) = %d FROM pg_stat_activity WHERE starts_with(application_name, '%s') AND %s"
                .formatted(count, LedgerSchema.workerPrefix(run), condition));
    }

    void closeGate() {
        onTarget("SELECT pg_advisory_lock(1)");
    }

    void awaitAtGate(int attemptsThere) {
        awaitBackends("wait_event = 'advisory'", attemptsThere);
    }

    void openGate() {
        onTarget("SELECT pg_advisory_unlock(1)");
    }

    void require(String... tasks) {
        requires = Stream.of(tasks).map(TaskId::new).toList();
    }

    void dropLedger(Recovery instead) {
        onTarget("DROP SCHEMA _longshore CASCADE");
        recovery = instead;
    }

    void loseSnapshot() {
        snapshot();
        exporter.run("ROLLBACK");
    }

    /** Puts a proxy in front of the target, and shortens the watchdog's patience. Call it before the first attempt. */
    FaultyProxy unreliableTarget() {
        targetUrl = target.url(Role.OWNER, proxy);
        quietSpell = Duration.ofMillis(500);
        return proxy;
    }

    @Override
    public void close() {
        if (loader != null) {
            loader.close();
        }
        List.of(sourceSession, targetSession, exporter).forEach(Session::close);
        proxy.close();
    }

    private String snapshot() {
        if (snapshot == null) {
            snapshot = exporter.run("BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT pg_export_snapshot()")
                    .get(0)
                    .get(0);
        }
        return snapshot;
    }

    private void receive(ToScheduler message) {
        if (message instanceof ToScheduler.Heartbeat heartbeat) {
            heartbeats.add(heartbeat);
        } else if (message instanceof ToScheduler.Done done) {
            reportsOf(done.attempt()).add(done);
        } else if (message instanceof ToScheduler.Failed failed) {
            reportsOf(failed.attempt()).add(failed);
        }
    }

    private BlockingQueue<ToScheduler> reportsOf(AttemptId attempt) {
        return reports.computeIfAbsent(attempt, unused -> new LinkedBlockingQueue<>());
    }

    private static <T> T next(BlockingQueue<T> queue, Instant deadline) {
        try {
            T next = queue.poll(Duration.between(Instant.now(), deadline).toMillis(), TimeUnit.MILLISECONDS);
            assertThat(next).as("a message within %s", PATIENCE).isNotNull();
            return next;
        } catch (InterruptedException e) {
            throw new AssertionError(e);
        }
    }

    private static Session session(TestDatabase database) {
        return JdbcSession.open(new Endpoint(settings(database.url()), "test", failure -> failure), "");
    }

    private static ConnectionSettings settings(String url) {
        return ConnectionSettings.parse(url, Map.of());
    }
}
