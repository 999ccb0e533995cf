package io.longshore.sources.mysql;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.longshore.common.address.ServerUrl;
import io.longshore.common.changes.Shape;
import io.longshore.common.changes.TableScope;
import io.longshore.common.errors.Failure;
import io.longshore.common.errors.LongshoreException;
import io.longshore.common.names.TableName;
import io.longshore.common.plan.Finding;
import io.longshore.common.read.Slice;
import io.longshore.sources.neutral.Reload;
import io.longshore.sources.spi.Source;
import io.longshore.testkit.MySqlKind;
import io.longshore.testkit.TestMariaDb;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** That every read of a run sees one moment, or says that it did not. */
abstract class SnapshotSuite {
    /** Large enough to be worth several connections. */
    private static final String ACCOUNTS = """
            CREATE TABLE account (id int PRIMARY KEY, balance int, pad varchar(2000));
            INSERT INTO account SELECT seq, 100, repeat('x', 2000) FROM %s;
            ANALYZE TABLE account""".formatted(series(2500));

    private static final String TWINS = """
            CREATE TABLE account (id int PRIMARY KEY, balance int) %s; INSERT INTO account VALUES (1, 100), (11, 100);
            CREATE TABLE other (id int PRIMARY KEY, balance int); INSERT INTO other VALUES (2, 5)""";
    private static final String ONE_ROW = "CREATE TABLE account (id int PRIMARY KEY); INSERT INTO account VALUES (1)";
    private static final String PARTITIONS =
            "PARTITION BY RANGE (id) (PARTITION low VALUES LESS THAN (10), PARTITION high VALUES LESS THAN (20))";

    private static final TableScope EVERYTHING = TableScope.EVERYTHING;

    private static final Map<String, Deque<TestMariaDb.Database>> UNUSED = new ConcurrentHashMap<>();

    private final MySqlKind kind;
    private final TestMariaDb server;

    SnapshotSuite(MySqlKind kind) {
        this.kind = kind;
        this.server = kind.server();
    }

    @ParameterizedTest
    @CsvSource({
        "reloader, 'SELECT, RELOAD, PROCESS', SOURCE_LOCK, SOURCE_LOCK",
        "locker, 'SELECT, LOCK TABLES', SOURCE_LOCK, ONE_READER",
        "plain, SELECT, ONE_READER, ONE_READER"
    })
    void parallelReadersSeeOneMomentWhileAnotherSessionWrites(
            String user, String rights, String ofMariaDb, String ofMySql) throws SQLException {
        TestMariaDb.Database database = database(ACCOUNTS);
        server.user(user, rights + " ON *.*");
        AtomicBoolean done = new AtomicBoolean();
        CountDownLatch writing = new CountDownLatch(1);
        CompletableFuture<Void> writer =
                CompletableFuture.runAsync(() -> transfer(database, writing, done), work -> new Thread(work).start());
        assertThatCode(writing::await).doesNotThrowAnyException();

        try (Reading reading = new Reading(database.url(user), Source.Readers.THIS_PROCESS, false)) {
            List<CompletableFuture<List<String>>> chunks = reading.snapshot.split(reading.table, 4).stream()
                    .map(slice -> CompletableFuture.supplyAsync(
                            () -> reading.rows(slice, "balance"), work -> new Thread(work).start()))
                    .toList();

            assertThat(chunks).hasSize(4);
            assertThat(chunks.stream()
                            .flatMap(chunk -> chunk.join().stream())
                            .mapToInt(Integer::parseInt)
                            .sum())
                    .isEqualTo(250_000);
            assertThat(reading.catalog.model().orElseThrow().findings())
                    .extracting(Finding::code)
                    .contains(kind == MySqlKind.MARIADB ? ofMariaDb : ofMySql);
        } finally {
            done.set(true);
            writer.join();
        }
    }

    @ParameterizedTest
    @CsvSource({"reloader, 'SELECT, RELOAD, PROCESS'", "blind, 'SELECT, RELOAD'"})
    void aLongSelectMakesNoWriterWait(String user, String rights) throws SQLException {
        TestMariaDb.Database database = database(ACCOUNTS);
        server.user(user, rights + " ON *.*");
        CompletableFuture<List<String>> report;
        try (Connection gate = database.connect();
                Statement holder = gate.createStatement()) {
            holder.execute("DO get_lock(database(), 0)");
            report = CompletableFuture.supplyAsync(
                    () -> database.query("SELECT get_lock(database(), 600 + id) FROM account LIMIT 1"),
                    work -> new Thread(work).start());
            while (!report.isDone()
                    && database.query("SELECT 1 FROM information_schema.processlist WHERE state = 'User lock'")
                            .isEmpty()) {
                Thread.onSpinWait();
            }

            try (Reading reading = new Reading(database.url(user), Source.Readers.THIS_PROCESS, false)) {
                database.sql("SET lock_wait_timeout = 1; UPDATE account SET balance = 0");

                assertThat(reading.rows(Slice.WHOLE, "balance")).hasSize(2500).containsOnly("100");
                assertThat(reading.findings())
                        .extracting(Finding::code)
                        .contains(kind == MySqlKind.MARIADB ? "SOURCE_LOCK" : "ONE_READER");
            }
        }
        assertThat(report.join()).containsExactly("1");
        try (Reading quiet = new Reading(database.url(user), Source.Readers.THIS_PROCESS, false)) {
            assertThat(quiet.findings()).extracting(Finding::code).contains("SOURCE_LOCK");
        }
    }

    @Test
    void aMirrorsSnapshotStandsBetweenTheChangesBeforeAndAfterIt() {
        TestMariaDb.Database database = database(TWINS.formatted(""));
        try (MySqlLog log = log(database)) {
            long before = log.end();
            Reload.Pin pin = log.pin();
            database.sql("SET lock_wait_timeout = 1; DELETE FROM account");

            assertThat(pin.point()).isEqualTo(before).isLessThan(log.end());
            assertThat(SnapshotPool.withId(pin.snapshot())
                            .<List<Integer>>with(
                                    session -> session.list("SELECT id FROM account", row -> row.getInt(1))))
                    .containsExactly(1, 11);
            pin.release().run();
        }
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            false | ALTER TABLE account ADD b int; UPDATE account SET b = balance; ALTER TABLE account DROP balance; ALTER TABLE account RENAME COLUMN b TO balance
            false | RENAME TABLE account TO aside, other TO account, aside TO other
            true  | ALTER TABLE account DROP PARTITION low
            true  | ALTER TABLE account TRUNCATE PARTITION low
            true  | ALTER TABLE account EXCHANGE PARTITION low WITH TABLE other
            """)
    void aReplacementIsNoticedByEveryReaderAndByAMirror(boolean partitioned, String replacement) {
        TestMariaDb.Database database = database(TWINS.formatted(partitioned ? PARTITIONS : ""));
        server.user("plain", "SELECT ON *.*");
        try (Reading shared = new Reading(database.url(), Source.Readers.THIS_PROCESS, false);
                Reading blind = new Reading(database.url("plain"), Source.Readers.THIS_PROCESS, false);
                Reading watched = new Reading(database.url(), Source.Readers.OTHER_PROCESSES, false);
                MySqlLog log = log(database)) {
            Shape planned = shape(log, database);

            database.sql(replacement);

            List.of(shared, blind, watched).forEach(reading -> {
                assertOutdated(() -> reading.rows(Slice.WHOLE, "balance"));
                assertThat(reading.snapshot.intact()).isFalse();
            });
            assertThat(shape(log, database).since(planned)).isEqualTo(Shape.Difference.OTHER);
        }
    }

    @Test
    void anotherTablesChangeDisturbsNoReaderAndATruncationNoMirror() {
        TestMariaDb.Database database = server.database(
                TWINS.formatted("") + "; RENAME TABLE account TO `é-#`, other TO üa; CREATE TABLE übrig (n int)");
        TableName table = new TableName(database.name(), "é-#");
        try (MySqlLog log = log(database)) {
            Shape planned;
            try (Reading reading = new Reading(database.url(), Source.Readers.THIS_PROCESS, false)) {
                planned = log.shapes(EVERYTHING).get(table);
                database.sql("ALTER TABLE übrig ADD m int");

                assertThat(reading.rows(Slice.WHOLE, "balance")).containsExactly("100", "100");
            }
            database.sql("TRUNCATE `é-#`");

            Shape truncated = log.shapes(EVERYTHING).get(table);
            assertThat(truncated.storage()).isNotEqualTo(planned.storage());
            assertThat(truncated.since(planned)).isEqualTo(Shape.Difference.NONE);
            Shape savedByFirstRelease =
                    new Shape(planned.columns(), Optional.empty(), List.of("2 columns"), "", "", planned.identifying());
            assertThat(truncated.since(savedByFirstRelease)).isEqualTo(Shape.Difference.NONE);
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"MyISAM", "MEMORY"})
    void aWriteToATableWithoutTransactionsIsNoticedUnlessTheUrlAcceptsIt(String engine) {
        TestMariaDb.Database database = database(TWINS.formatted("ENGINE = " + engine));
        try (Reading strict = new Reading(database.url(), Source.Readers.THIS_PROCESS, false);
                Reading lax = new Reading(database.url() + "?consistency=none", Source.Readers.THIS_PROCESS, false)) {
            assertThat(strict.rows(Slice.WHOLE, "balance")).containsExactly("100", "100");

            database.sql("UPDATE account SET balance = 7");

            assertOutdated(() -> strict.rows(Slice.WHOLE, "balance"));
            assertThat(lax.rows(Slice.WHOLE, "balance")).containsExactly("7", "7");
        }
    }

    @Test
    void aTableThatIsNeverQuietIsRefusedBeforeItIsRead() throws IOException {
        TestMariaDb.Database database = database(TWINS.formatted("ENGINE = MyISAM"));
        // MyISAM's time of the last write is its file's.
        Files.setLastModifiedTime(
                Path.of(database.query("SELECT @@datadir").get(0), database.name(), "account.MYD"),
                FileTime.from(Instant.now().plus(Duration.ofHours(1))));

        try (Reading reading = new Reading(database.url(), Source.Readers.THIS_PROCESS, false)) {
            assertThat(reading.findings())
                    .filteredOn(finding -> finding.code().equals("SOURCE_CHANGED"))
                    .singleElement()
                    .extracting(Finding::message)
                    .asString()
                    .contains("account", "consistency=none");
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"TRUNCATE account", "KILL ?"})
    void aLostMomentIsNeverReadAsAnother(String fault) {
        TestMariaDb.Database database = database(ONE_ROW);
        server.user("killed", "SELECT ON *.*");
        try (Reading reading = new Reading(database.url("killed"), Source.Readers.THIS_PROCESS, false)) {
            database.query("SELECT id FROM information_schema.processlist WHERE user = 'killed'").stream()
                    .map(id -> fault.replace("?", id))
                    .forEach(database::sql);

            assertThatThrownBy(() -> reading.rows(Slice.WHOLE, "id")).isInstanceOf(LongshoreException.class);
            assertOutdated(() -> reading.rows(Slice.WHOLE, "id"));
            assertThat(reading.snapshot.intact()).isFalse();
        }
    }

    @Test
    void aReaderInAnotherProcessAsksForANewPlanOnceAndThenFailsUnlessTheUrlAcceptsIt() {
        TestMariaDb.Database database = database(ONE_ROW);
        try (Reading first = new Reading(database.url(), Source.Readers.OTHER_PROCESSES, false);
                Reading second = new Reading(database.url(), Source.Readers.OTHER_PROCESSES, true);
                Reading lax = new Reading(database.url() + "?consistency=none", Source.Readers.OTHER_PROCESSES, true)) {
            assertThat(first.rows(Slice.WHOLE, "id")).containsExactly("1");
            assertThat(first.snapshot.intact()).isTrue();

            database.sql("INSERT INTO account VALUES (2)");

            assertOutdated(() -> first.rows(Slice.WHOLE, "id"));
            assertThat(first.snapshot.intact()).isFalse();
            assertThatThrownBy(() -> second.rows(Slice.WHOLE, "id")).hasMessageContaining("consistency=none");
            assertThat(lax.rows(Slice.WHOLE, "id")).containsExactly("1", "2");
            assertThat(lax.warnings).singleElement().asString().contains("several moments");
        }
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '~', textBlock = """
            varchar(9) CHARACTER SET latin1 COLLATE latin1_german2_ci | concat(elt(seq % 6 + 1, 'a', 'B', 'ä', 'Z', '''', 'ß'), seq)
            varchar(9) COLLATE utf8mb4_unicode_ci                     | concat(elt(seq % 4 + 1, '🙂', 'é', 'E', ' '), seq)
            bigint unsigned                                           | 18446744073709551615 - seq * seq
            binary(16)                                                | unhex(left(sha2(seq, 0), 32))
            datetime(3)                                               | '2024-01-01' + INTERVAL seq * 1001000 MICROSECOND
            """)
    void slicesFollowTheSourcesOwnOrderAndLeaveNoGap(String type, String key) {
        TestMariaDb.Database database = server.database("""
                CREATE TABLE account (k %s PRIMARY KEY, id int); INSERT INTO account SELECT %s, seq FROM %s;
                ANALYZE TABLE account""".formatted(type, key, series(200)));
        try (Reading reading = new Reading(database.url(), Source.Readers.NONE, false)) {
            List<List<String>> chunks = reading.snapshot.split(reading.table, 4).stream()
                    .map(slice -> reading.rows(slice, "id"))
                    .toList();

            assertThat(chunks).hasSize(4).allSatisfy(chunk -> assertThat(chunk).hasSizeBetween(40, 60));
            assertThat(chunks.stream().flatMap(List::stream))
                    .containsExactlyElementsOf(database.query("SELECT id FROM account ORDER BY k"));
        }
    }

    /** A snapshot waits for the end of a second in which a table was made. Making several databases at once shares that wait. */
    private TestMariaDb.Database database(String script) {
        Deque<TestMariaDb.Database> unused = UNUSED.computeIfAbsent(kind + script, key -> new ArrayDeque<>());
        if (unused.isEmpty()) {
            Stream.generate(() -> server.database(script)).limit(3).forEach(unused::add);
        }
        return unused.remove();
    }

    private static String series(int last) {
        return "json_table(concat('[', repeat('0,', %d), '0]'), '$[*]' COLUMNS (seq FOR ORDINALITY)) series"
                .formatted(last - 1);
    }

    private static MySqlLog log(TestMariaDb.Database database) {
        return new MySqlLog(MySqlServer.of(ServerUrl.parse(database.url(), Map.of())));
    }

    private static Shape shape(MySqlLog log, TestMariaDb.Database database) {
        return log.shapes(EVERYTHING).get(new TableName(database.name(), "account"));
    }

    private static void assertOutdated(Runnable read) {
        assertThatThrownBy(read::run)
                .isInstanceOfSatisfying(
                        LongshoreException.class,
                        e -> assertThat(e.failure().kind()).isEqualTo(Failure.Kind.OUTDATED));
    }

    /** Moves money from the first chunk to each of the others. */
    private static void transfer(TestMariaDb.Database database, CountDownLatch writing, AtomicBoolean done) {
        try (Connection connection = database.connect();
                Statement statement = connection.createStatement()) {
            while (!done.get()) {
                statement.execute(
                        "UPDATE account SET balance = balance + if(id = 1, -3, 1) WHERE id IN (1, 900, 1500, 2500)");
                writing.countDown();
            }
        } catch (SQLException e) {
            throw new IllegalStateException(e);
        } finally {
            writing.countDown();
        }
    }
}
