package io.longshore.sources.sqlite;

import static org.assertj.core.api.Assertions.assertThat;

import io.longshore.common.plan.Finding;
import io.longshore.common.read.Slice;
import io.longshore.testkit.TestSqlite;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.util.List;
import java.util.Random;
import java.util.stream.DoubleStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class SqliteTypesTest {
    @TempDir
    Path folder;

    /** The declaration, the values, the type, the values in COPY's text, and the severity of what the plan says. */
    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            INT | (1), (-9223372036854775808), (NULL) | bigint | 1;-9223372036854775808;\\N |
            INTEGER | (1), (2.5) | double precision | 1;2.5 | WARNING
            INTEGER | (9007199254740993), (2.5) | numeric | 9007199254740993;2.5 | WARNING
            INTEGER | (1), ('n/a'), (2.5), (1e20), ('') | text | 1;n/a;2.5;1.0e+20; | WARNING
            INTEGER | (1), (x'31') | bytea | \\\\x31;\\\\x31 | WARNING
            REAL | (0.1 + 0.2), (1), (-1e999), (2e23), (-0.05) | double precision | 0.30000000000000004;1;-Infinity;200000000000000000000000;-0.05 |
            DECIMAL(6,2) | (19.99), (5), ('0.10') | numeric(6,2) | 19.99;5;0.1 |
            DECIMAL(6,2) | (19.999), (12345678) | numeric | 19.999;12345678 | WARNING
            VARCHAR(3) | ('Zoë') | character varying(3) | Zoë |
            VARCHAR(3) | ('Zoë ') | text | `Zoë ` | WARNING
            TEXT | ('2024-03-25'), (x'c3ab') | text | 2024-03-25;ë | INFO
            TEXT | ('a'), (CAST(x'ff' AS TEXT)) | bytea | \\\\x61;\\\\xff | WARNING
            TEXT | (CAST(x'610062' AS TEXT)) | bytea | \\\\x610062 | WARNING
            BLOB | (x''), ('a') | bytea | \\\\x;\\\\x61 |
            BLOB | ('a') | text | a | WARNING
            `` | (1), (2) | bigint | 1;2 | INFO
            `` | (1), ('01') | text | 1;01 | WARNING
            BOOLEAN | (0), (1), ('t'), ('false') | boolean | 0;1;t;false |
            BOOLEAN | (0), (2) | bigint | 0;2 | WARNING
            tinyint(1) | (1) | boolean | 1 |
            DATE | ('2024-02-29'), (2460394.5) | date | 2024-02-29;2024-03-25 | INFO
            DATE | ('2024-02-29'), ('2024-02-29 10:00') | timestamp without time zone | 2024-02-29;2024-02-29 10:00 | INFO
            DATE | ('2023-02-29') | text | 2023-02-29 | WARNING
            DATE | (20240325) | bigint | 20240325 | WARNING
            DATETIME | ('2024-03-25T10:00:00.123456') | timestamp without time zone | 2024-03-25T10:00:00.123456 |
            DATETIME | ('2024-03-25 10:00:00.123456789') | text | 2024-03-25 10:00:00.123456789 | WARNING
            DATETIME | ('2024-03-25 10:00:00.000 +01:00') | timestamp with time zone | 2024-03-25 10:00:00.000 +01:00 | INFO
            DATETIME | (1711360800), (-86400), (1711360800.25) | timestamp with time zone | 2024-03-25 10:00:00+00;1969-12-31 00:00:00+00;2024-03-25 10:00:00.250+00 | INFO
            DATETIME | (1711360800123), ('2024-03-25 10:00:00') | timestamp with time zone | 2024-03-25 10:00:00.123+00;2024-03-25 10:00:00 | INFO
            TIMESTAMP | (1711360800123456) | timestamp with time zone | 2024-03-25 10:00:00.123456+00 | INFO
            DATETIME | (julianday('2024-03-25 10:00:00.123')) | timestamp with time zone | 2024-03-25 10:00:00.123+00 | INFO
            DATETIME | (1711360800), (1711360800123) | bigint | 1711360800;1711360800123 | WARNING
            DATETIME | (1711360800), (2460394.5) | double precision | 1711360800;2460394.5 | WARNING
            TIME | ('10:00:01') | time without time zone | 10:00:01 |
            JSON | ('{"a": 1}'), (7), (jsonb('[1, "ë"]')) | jsonb | {"a": 1};7;[1,"ë"] |
            JSON | ('{"a": 1, "a": 2}') | text | {"a": 1, "a": 2} | WARNING
            TEXT CHECK ((json_valid("v") OR v IS NULL)) | ('[]') | jsonb | [] |
            UUID | ('A0EEBC999C0B4EF8BB6D6BB9BD380A11'), (x'a0eebc999c0b4ef8bb6d6bb9bd380a12') | uuid | a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11;a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a12 |
            UUID | ('none') | text | none | WARNING
            """)
    void aColumnGetsTheTypeThatHoldsItsValues(
            String declared, String values, String type, String copied, Finding.Severity said) {
        TestSqlite file =
                TestSqlite.in(folder, "CREATE TABLE t (v %s); INSERT INTO t VALUES %s".formatted(declared, values));
        try (Reading reading = Reading.of(file.address())) {
            assertThat(reading.table("t").columns().get(0).type().declared()).isEqualTo(type);
            assertThat(String.join(";", reading.rows("t", Slice.WHOLE))).isEqualTo(copied);
            assertThat(reading.findings().stream()
                            .map(Finding::severity)
                            .sorted()
                            .findFirst()
                            .orElse(null))
                    .isEqualTo(said);
        }
    }

    @Test
    void theAddressOrTheFrameworkSaysWhatNumbersCount() {
        TestSqlite file = TestSqlite.in(folder, "CREATE TABLE t (v DATETIME); INSERT INTO t VALUES (172800000)");
        assertThat(rows(file.address())).containsExactly("1975-06-24 00:00:00+00");
        assertThat(rows("sqlite:" + file.address() + "?dates=apple")).containsExactly("2006-06-24 00:00:00+00");
        file.sql("CREATE TABLE _prisma_migrations (id TEXT)");
        assertThat(rows(file.address())).containsExactly("1970-01-03 00:00:00+00");
    }

    @Test
    void onlyFromRailsATimeOfDayLosesItsDate() {
        TestSqlite file =
                TestSqlite.in(folder, "CREATE TABLE t (v time); INSERT INTO t VALUES ('2000-01-01 10:11:12')");
        assertThat(rows(file.address())).containsExactly("2000-01-01 10:11:12");
        file.sql("CREATE TABLE schema_migrations (version varchar)");
        assertThat(rows(file.address())).containsExactly("10:11:12");
    }

    @ParameterizedTest
    @ValueSource(strings = {"UTF-16le", "UTF-16be", "UTF-8"})
    void slicesOfAnyKeyGiveEachRowOnceInAnyEncoding(String encoding) {
        TestSqlite file = TestSqlite.in(folder, """
                PRAGMA encoding = '%s';
                CREATE TABLE t (k COLLATE NOCASE, n INT, PRIMARY KEY (k DESC, n)) WITHOUT ROWID;
                CREATE TABLE sparse (rowid TEXT);
                WITH RECURSIVE s(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM s WHERE n < 100)
                INSERT INTO t SELECT CASE n %% 4 WHEN 0 THEN n WHEN 1 THEN n / 3.0 WHEN 2 THEN 'Zoë''🙂' || n ELSE '0' || n END, n FROM s;
                INSERT INTO sparse (_rowid_, rowid) SELECT (n - 50) * 1e17, k FROM t""".formatted(encoding));
        try (Reading reading = Reading.of(file.address())) {
            assertThat(reading.rows("t", Slice.WHOLE)).hasSize(100).contains("Zoë'🙂2\t2", "03\t3");
            for (String table : List.of("t", "sparse")) {
                List<Slice> slices = reading.snapshot.split(reading.table(table), 7);
                assertThat(slices)
                        .hasSize(7)
                        .allMatch(slice -> !reading.rows(table, slice).isEmpty());
                assertThat(slices.stream().flatMap(slice -> reading.rows(table, slice).stream()))
                        .containsExactlyElementsOf(reading.rows(table, Slice.WHOLE));
            }
        }
    }

    @Test
    void everyFloatComesBackWithAllItsBits() throws SQLException {
        Random random = new Random(20);
        double[] floats = DoubleStream.concat(
                        random.longs(2000).mapToDouble(Double::longBitsToDouble).filter(Double::isFinite),
                        random.longs(2000).mapToDouble(bits -> (double) (bits >> random.nextInt(64)) / 100))
                .toArray();
        TestSqlite file = TestSqlite.in(folder, "CREATE TABLE t (v REAL)");
        try (Connection connection = file.connect();
                PreparedStatement insert = connection.prepareStatement("INSERT INTO t VALUES (?)")) {
            connection.setAutoCommit(false);
            for (double each : floats) {
                insert.setDouble(1, each);
                insert.execute();
            }
            connection.commit();
        }
        assertThat(rows(file.address()).stream()
                        .mapToDouble(Double::parseDouble)
                        .toArray())
                .isEqualTo(floats);
    }

    private static List<String> rows(String address) {
        try (Reading reading = Reading.of(address)) {
            return reading.rows("t", Slice.WHOLE);
        }
    }
}
