package io.longshore.sources.sqlite;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.longshore.common.read.Slice;
import io.longshore.sources.spi.RowReader;
import io.longshore.sources.spi.Source.Readers;
import io.longshore.sources.spi.SourceQuery;
import io.longshore.sources.sqlite.file.Capture;
import io.longshore.sources.sqlite.file.Moment;
import io.longshore.testkit.TestSqlite;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class SqliteMomentTest {
    private static final String MASKS = "masks: {\"*.*\": keep}";
    private static final String TABLES = """
            CREATE TABLE a (n INT); CREATE TABLE b (n INT); CREATE TABLE filler (bytes BLOB);
            INSERT INTO a VALUES (0); INSERT INTO b VALUES (0); INSERT INTO filler VALUES (zeroblob(500000));
            """;
    private static final String WRITE = "BEGIN IMMEDIATE; UPDATE a SET n = n + 1; UPDATE b SET n = n + 1; COMMIT";

    @TempDir
    Path folder;

    private TestSqlite file(String journal) {
        return TestSqlite.in(folder, "PRAGMA journal_mode = " + journal + ";" + TABLES);
    }

    @ParameterizedTest
    @CsvSource({
        "wal, THIS_PROCESS, false",
        "wal, THIS_PROCESS, true",
        "wal, OTHER_PROCESSES, false",
        "delete, THIS_PROCESS, false",
        "delete, THIS_PROCESS, true",
        "truncate, OTHER_PROCESSES, false"
    })
    void allReadersSeeOneMomentWhileAWriterGoesOn(String journal, Readers readers, boolean masked) throws Exception {
        TestSqlite file = file(journal);
        AtomicBoolean done = new AtomicBoolean();
        Semaphore commits = new Semaphore(0);
        CompletableFuture<?> writer = CompletableFuture.runAsync(
                () -> {
                    try (Connection connection = file.connect()) {
                        while (!done.get()) {
                            TestSqlite.sql(connection, WRITE);
                            commits.release();
                        }
                    } catch (SQLException e) {
                        throw new IllegalStateException(e);
                    }
                },
                work -> new Thread(work).start());
        try {
            assertThat(commits.tryAcquire(1, TimeUnit.MINUTES)).isTrue();
            try (Reading reading = new Reading(file.address(), masked ? MASKS : "", readers)) {
                List<String> first = reading.rows("a", Slice.WHOLE);
                commits.drainPermits();
                assertThat(commits.tryAcquire(20, 1, TimeUnit.MINUTES)).isTrue();
                Moment moment = Moment.published(reading.snapshot.id()).orElseThrow();
                List<String> onAnotherConnection = moment.with(busy -> reading.rows("b", Slice.WHOLE));
                assertThat(onAnotherConnection).isEqualTo(first);
                assertThat(reading.snapshot.intact()).isTrue();
                if (readers == Readers.OTHER_PROCESSES) {
                    assertThat(elsewhere(file, reading)).isEqualTo(first);
                }
                assertThat(reading.snapshot.id().contains("longshore-sqlite-"))
                        .as("a copy on disk")
                        .isEqualTo(!masked && (readers == Readers.OTHER_PROCESSES || !journal.equals("wal")));
            }
        } finally {
            done.set(true);
        }
        writer.join();
    }

    @ParameterizedTest
    @ValueSource(strings = {"wal", "delete"})
    void withoutACopyAnotherProcessReadsOnlyWhatHasNotChanged(String journal) throws SQLException {
        TestSqlite file = file(journal);
        try (Connection application = file.connect()) {
            TestSqlite.sql(application, WRITE);
            try (Reading reading = new Reading(file.address(), MASKS, Readers.OTHER_PROCESSES)) {
                assertThat(elsewhere(file, reading)).containsExactly("1");
                TestSqlite.sql(application, WRITE);
                assertThatThrownBy(() -> elsewhere(file, reading))
                        .hasMessageContaining("was written to during the run");
            }
        }
    }

    private static List<String> elsewhere(TestSqlite file, Reading reading) {
        try (Moment joined = Capture.joining(file.path(), reading.snapshot.id())) {
            return joined.with(session -> session.texts("SELECT n FROM b"));
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"", MASKS})
    void aFileThatNobodyHasOpenIsLeftAsItWasWhateverItsName(String job) throws IOException {
        Path odd = Files.move(file("wal").path(), folder.resolve("50% ?a=b#.csv"));
        Map<Path, String> before = contents();
        try (Reading reading = new Reading(odd.toString(), job, Readers.THIS_PROCESS);
                RowReader reader = reading.source.reader("test")) {
            assertThat(reading.rows("a", Slice.WHOLE)).containsExactly("0");
            assertThat(reader.positions(List.of(reading.table("a").name()))).hasSize(1);
        }
        assertThat(contents()).isEqualTo(before);
    }

    @Test
    void aLogThatWasCopiedWithoutItsIndexCounts() throws IOException, SQLException {
        TestSqlite file = file("wal");
        Path backup = folder.resolve("backup.db");
        try (Connection application = file.connect()) {
            TestSqlite.sql(application, WRITE);
            Files.copy(file.path(), backup);
            Files.copy(Path.of(file.path() + "-wal"), Path.of(backup + "-wal"));
        }
        Map<Path, String> before = contents();
        try (Reading reading = Reading.of(backup.toString());
                RowReader reader = reading.source.reader("test")) {
            assertThat(reading.rows("a", Slice.WHOLE)).containsExactly("1");
            assertThat(reader.positions(List.of(reading.table("a").name()))).hasSize(1);
        }
        assertThat(contents()).isEqualTo(before);
    }

    private Map<Path, String> contents() throws IOException {
        Map<Path, String> contents = new HashMap<>();
        try (Stream<Path> files = Files.list(folder)) {
            for (Path file : files.toList()) {
                contents.put(file, Files.getLastModifiedTime(file) + " " + Arrays.hashCode(Files.readAllBytes(file)));
            }
        }
        return contents;
    }

    @Test
    void aFileThatCannotBeReadSaysWhy() throws IOException, SQLException {
        TestSqlite file = file("delete");
        byte[] sound = Files.readAllBytes(file.path());
        byte[] noise = new byte[4096];
        new Random(1).nextBytes(noise);
        Path other = folder.resolve("other.sqlite3");
        assertThatThrownBy(() -> Reading.of(other.toString())).hasMessageContaining("does not exist");
        Map.of("is empty", new byte[0], "is encrypted", noise, "is damaged", Arrays.copyOf(sound, sound.length / 2))
                .forEach((reason, bytes) -> assertThatThrownBy(
                                () -> Reading.of(Files.write(other, bytes).toString()))
                        .hasMessageContainingAll(other.toString(), reason));
        try (Connection application = file.connect()) {
            TestSqlite.sql(application, "PRAGMA cache_size = 1; BEGIN; UPDATE filler SET bytes = randomblob(500000)");
            Files.write(other, Files.readAllBytes(file.path()));
            Files.copy(Path.of(file.path() + "-journal"), Path.of(other + "-journal"));
        }
        assertThatThrownBy(() -> Reading.of(other.toString())).hasMessageContaining("unfinished transaction");
        assertThatThrownBy(() -> Reading.of("sqlite:app.db?key=hunter2")).hasMessageNotContaining("hunter2");
        Files.write(other, "a,b\n1,2\n".getBytes(UTF_8));
        assertThatThrownBy(() -> Reading.of("sqlite:" + other)).hasMessageContaining("is no SQLite database");
    }

    @Test
    void aQueryThatIsRefusedOrEndlessLeavesTheMomentAsItWas() throws SQLException {
        TestSqlite file = file("wal");
        try (Connection application = file.connect()) {
            TestSqlite.sql(application, WRITE);
            try (Reading reading = Reading.of(file.address());
                    RowReader reader = reading.source.reader("test")) {
                TestSqlite.sql(application, WRITE);
                reader.begin(reading.snapshot.id(), List.of());
                String endless = "WITH RECURSIVE s(n) AS (SELECT 1 UNION ALL SELECT n FROM s) SELECT count(*) FROM s";
                assertThat(reader.query(
                                new SourceQuery(endless, List.of(), Duration.ofMillis(20), Optional.empty()),
                                row -> {}))
                        .contains("it takes too long on the source");
                assertThat(reader.query(
                                new SourceQuery("SELECT lacking()", List.of(), Duration.ofMinutes(1), Optional.empty()),
                                row -> {}))
                        .contains("no such function: lacking");
                assertThat(reading.rows("a", Slice.WHOLE)).containsExactly("1");
            }
        }
    }
}
