package io.longshore.engine.load;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.longshore.cli.engine.Engine;
import io.longshore.common.job.Job;
import io.longshore.common.job.Throttle;
import io.longshore.common.job.reader.JobReader;
import io.longshore.common.job.reader.Overrides;
import io.longshore.common.message.RunStatus;
import io.longshore.common.message.ToAssessment.Purpose;
import io.longshore.common.names.RunId;
import io.longshore.common.names.TableName;
import io.longshore.common.plan.Finding;
import io.longshore.common.postgres.session.Digest;
import io.longshore.common.postgres.settings.ConnectionSettings;
import io.longshore.common.read.Read;
import io.longshore.common.read.Slice;
import io.longshore.common.throttle.RateLimiter;
import io.longshore.common.throttle.ReadMeter;
import io.longshore.scheduler.history.TargetStore;
import io.longshore.scheduler.machine.Event;
import io.longshore.scheduler.report.RunReport;
import io.longshore.scheduler.report.ThrottleState;
import io.longshore.sources.postgres.read.PostgresRowReader;
import io.longshore.sources.spi.RowReader;
import io.longshore.testkit.TestDatabase;
import io.longshore.testkit.TestMariaDb;
import io.longshore.testkit.TestPostgres;
import io.longshore.testkit.TestSqlite;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Predicate;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** A rate of next to nothing, or a standby that is paused, holds a run as a gate would. */
@Timeout(120)
class ThrottleTest {
    /** Fast, but in steps of a few dozen pages. */
    private static final String BRISK = "throttle: {rate: 4MB/s}";

    private static final String NOTES = """
            CREATE TABLE note (id int PRIMARY KEY, body text);
            INSERT INTO note SELECT i, repeat(md5(i::text), 8) FROM generate_series(1, %d) i;
            ANALYZE note""";

    @Test
    void loadsSyncsAndComparisonsWaitForTheRateAndGiveTheSameResultsInSteps() {
        Transfer transfer = Transfer.intoLike(NOTES.formatted(3000));
        Transfer crawling = transfer.with("throttle: {rate: 1kB/s}");
        try (Running load = new Running(crawling, Purpose.LOAD)) {
            assertThat(load.awaitWait(ThrottleState.Limit.RATE).tables().get(0).rows())
                    .isZero();
            load.throttle(Throttle.NONE.withRate(4_000_000));
            load.outcome().succeeded();
        }
        assertThat(transfer.target().contents()).isEqualTo(transfer.source().contents());

        transfer.source().sql("UPDATE note SET body = 'new' WHERE id = 1500; DELETE FROM note WHERE id = 2999");
        try (Running verify = new Running(crawling, Purpose.VERIFY)) {
            verify.awaitWait(ThrottleState.Limit.RATE);
            verify.throttle(Throttle.NONE.withRate(4_000_000));
            assertThat(verify.outcome().report().error().orElseThrow()).contains("(1500)", "(2999)");
        }

        RunReport.Table synced = transfer.with(BRISK)
                .with("mode: sync")
                .copiesRows()
                .report()
                .tables()
                .get(0);
        assertThat(List.of(synced.inserted(), synced.updated(), synced.deleted()))
                .containsExactly(Optional.of(0L), Optional.of(1L), Optional.of(1L));
        transfer.source().sql("UPDATE note SET body = 'newer' WHERE id = 7");
        transfer.with(BRISK).with("mode: sync").copiesRows();
    }

    @Test
    void aWaitingRunIsCancelledAndResumedUnderAnotherThrottle() {
        Transfer transfer = Transfer.intoLike(NOTES.formatted(3000))
                .with("mode: truncate\ntables: {note: {where: \"body LIKE '00%'\"}}");
        try (Running load = new Running(transfer.with("throttle: {rate: 1kB/s}"), Purpose.LOAD)) {
            load.awaitWait(ThrottleState.Limit.RATE);
            load.engine.scheduler().cancel(load.id).join();
            assertThat(load.outcome().report().status()).isEqualTo(RunStatus.CANCELLED);
            transfer.with(BRISK).resume(load.outcome()).succeeded();
        }
        assertThat(transfer.target().count("note")).isEqualTo(transfer.source().count("note WHERE body LIKE '00%'"));
    }

    @Test
    void aReadInStepsGivesTheBytesOfAWholeOne() {
        TestDatabase source = Transfer.SERVER.database(NOTES.formatted(3000));
        source.sql("DELETE FROM note WHERE id % 7 = 0; UPDATE note SET body = 'moved' WHERE id % 11 = 0");
        RateLimiter limiter = RateLimiter.unlimited();
        try (RowReader reader = PostgresRowReader.open(ConnectionSettings.parse(source.url(), Map.of()), "test")) {
            reader.use(new ReadMeter(limiter, () -> {}));
            for (Optional<String> where : List.of(Optional.<String>empty(), Optional.of("body LIKE 'a%'"))) {
                Read read = new Read(
                        new TableName("public", "note"),
                        List.of("id", "body"),
                        where,
                        Slice.WHOLE,
                        Read.Format.BINARY,
                        List.of(),
                        List.of());
                limiter.setRate(OptionalLong.empty());
                Digest whole = reader.read(read, (bytes, offset, length, rows) -> {});
                limiter.setRate(OptionalLong.of(2_000_000));
                List<Integer> pieces = new ArrayList<>();

                assertThat(reader.read(read, (bytes, offset, length, rows) -> pieces.add(rows)))
                        .isEqualTo(whole);
                assertThat(pieces).hasSizeGreaterThan(3);
            }
        }
    }

    @Test
    void writingWaitsForAStandbyThatTheRoleCanSee() {
        try (TestPostgres primary = TestPostgres.dedicated(Map.of("wal_level", "logical", "max_wal_senders", "5"));
                TestPostgres standby = primary.standby(Map.of("wal_level", "logical", "max_wal_senders", "5"))) {
            TestDatabase target = primary.database("CREATE TABLE note (id int PRIMARY KEY, body text)");
            Transfer transfer = Transfer.of(Transfer.SERVER.database(NOTES.formatted(40_000)), target)
                    .with("mode: truncate\nthrottle: {rate: 8MB/s, maxReplicaLag: 1MB}");
            Finding refusal = transfer.plan().findings().get(0);
            assertThat(refusal.code()).isEqualTo("STANDBYS_UNSEEN");
            target.sql(refusal.fix().orElseThrow());
            target.await("(SELECT replay_lsn = pg_current_wal_lsn() FROM pg_stat_replication)");
            standby.admin().sql("SELECT pg_wal_replay_pause()");

            try (Running load = new Running(transfer, Purpose.LOAD)) {
                RunReport waiting = load.awaitWait(ThrottleState.Limit.MAX_REPLICA_LAG);
                assertThat(waiting.waitingFor().orElseThrow()).contains("standby", "more than 1.0 MB behind");
                assertThat(waiting.tables().get(0).rows()).isLessThan(40_000);
                standby.admin().sql("SELECT pg_wal_replay_resume()");
                load.outcome().succeeded();
            }
            assertThat(target.contents()).isEqualTo(transfer.source().contents());

            target.sql("UPDATE note SET body = ''");
            Transfer.of(transfer.source(), target)
                    .with("mode: upsert\njobs: 1\nthrottle: {maxReplicaLag: 8MB}")
                    .copiesRows();
            assertThat(target.count("(SELECT DISTINCT xmin::text FROM note) AS transactions"))
                    .as("small merges")
                    .isGreaterThan(3);
        }
    }

    @Test
    void everySourceWaitsForTheRate(@TempDir Path folder) throws IOException {
        String text = "x".repeat(50_000);
        String table = "CREATE TABLE t (id int PRIMARY KEY, body text); INSERT INTO t VALUES (1, '%s')".formatted(text);
        Path csv = Files.createDirectory(folder.resolve("csv"));
        Files.writeString(csv.resolve("t.csv"), "id,body\n1," + text + '\n');
        String mariaDb = TestMariaDb.shared().database(table).url();
        for (List<String> job : List.of(
                List.of(csv.toString(), ""),
                List.of("sqlite:" + TestSqlite.in(folder, table).address(), ""),
                List.of(mariaDb, ""),
                List.of(mariaDb, "subset: {from: {table: t, rows: 1}}"))) {
            TestDatabase target = Transfer.SERVER.database("");
            waitsUntilLifted(crawling(job.get(0), target, job.get(1)));
            assertThat(target.value("SELECT body FROM t")).as("%s", job).isEqualTo(text);
        }
        TestDatabase objects =
                Transfer.SERVER.database("CREATE TABLE t AS SELECT lo_from_bytea(7, repeat('x', 50000)::bytea) AS o");
        TestDatabase target = Transfer.SERVER.database("");
        waitsUntilLifted(crawling(objects.url(), target, "excludeRows: t\nlargeObjects: all"));
        assertThat(target.value("SELECT length(lo_get(7))")).isEqualTo("50000");
    }

    @Test
    void theTrialOfAViewWaitsForTheRate() {
        TestDatabase target = Transfer.SERVER.database("");
        TestMariaDb.Database source = TestMariaDb.shared().database("""
                CREATE TABLE t (id int); INSERT INTO t VALUES (1); CREATE VIEW v AS SELECT id, repeat('x', 50000) AS body FROM t""");
        waitsUntilLifted(crawling(source.url(), target, ""));
        assertThat(target.count("v")).isOne();
    }

    @Test
    void aMirrorsChangesAndReloadsWaitForTheRate() {
        TestMariaDb.Database source = TestMariaDb.shared().database("CREATE TABLE t (id int PRIMARY KEY, body text)");
        TestDatabase target = Transfer.SERVER.database("");
        try (Running mirror = new Running(crawling(source.url(), target, "mode: cdc_mirror"), Purpose.LOAD)) {
            mirror.await(report -> report.mirror().isPresent());
            source.sql("INSERT INTO t VALUES (1, repeat('x', 50000))");
            mirror.awaitWait(ThrottleState.Limit.RATE);
            assertThat(target.count("t")).isZero();
            mirror.throttle(Throttle.NONE);
            target.await("EXISTS (TABLE t)");

            mirror.throttle(Throttle.NONE.withRate(1000));
            mirror.await(
                    report -> report.throttle().flatMap(ThrottleState::waiting).isEmpty());
            source.sql(
                    "SET sql_log_bin = 0; UPDATE t SET id = 2; SET sql_log_bin = 1; ALTER TABLE t MODIFY body mediumtext");
            mirror.awaitWait(ThrottleState.Limit.RATE);
            assertThat(target.value("SELECT id FROM t")).isEqualTo("1");
            mirror.throttle(Throttle.NONE);
            target.await("(SELECT id = 2 FROM t)");
        }
    }

    private static JobReader.LocalJob crawling(String source, TestDatabase target, String keys) {
        return JobReader.forCommandLine(
                ("throttle: {rate: 5kB/s}\n" + keys).getBytes(UTF_8),
                Overrides.NONE.with("source", source).with("target", target.url()),
                Map.of());
    }

    private static void waitsUntilLifted(JobReader.LocalJob job) {
        try (Running load = new Running(job, Purpose.LOAD)) {
            load.awaitWait(ThrottleState.Limit.RATE);
            load.throttle(Throttle.NONE);
            load.outcome().succeeded();
        }
    }

    private static final class Running implements AutoCloseable {
        final RunId id = RunId.next(Instant.now());
        final Engine engine;

        Running(Transfer transfer, Purpose purpose) {
            this(transfer.read(), purpose);
        }

        Running(JobReader.LocalJob local, Purpose purpose) {
            Job job = local.job();
            engine = Engine.start(
                    job,
                    local.connections(),
                    new TargetStore(local.connections().named(job.target())));
            engine.scheduler().begin(new Event.Submit(id, job, purpose, 1)).join();
        }

        RunReport awaitWait(ThrottleState.Limit limit) {
            return await(
                    report -> report.throttle().flatMap(ThrottleState::waiting).equals(Optional.of(limit)));
        }

        RunReport await(Predicate<RunReport> condition) {
            while (true) {
                RunReport report = engine.scheduler().report(id).orElseThrow();
                assertThat(report.ended()).as("%s", report).isFalse();
                if (condition.test(report)) {
                    return report;
                }
                assertThat(Thread.currentThread().isInterrupted()).isFalse();
                LockSupport.parkNanos(Duration.ofMillis(20).toNanos());
            }
        }

        void throttle(Throttle throttle) {
            engine.scheduler().setThrottle(id, throttle).join();
        }

        Outcome outcome() {
            return new Outcome(
                    engine.scheduler().ending(id).orTimeout(1, TimeUnit.MINUTES).join());
        }

        @Override
        public void close() {
            engine.close();
        }
    }
}
