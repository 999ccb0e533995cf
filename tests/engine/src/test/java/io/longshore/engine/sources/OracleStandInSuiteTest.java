package io.longshore.engine.sources;

import static org.assertj.core.api.Assertions.assertThat;

import io.longshore.sources.catalog.Table;
import io.longshore.sources.spi.Source;
import io.longshore.testkit.TestPostgres;
import io.longshore.testkit.oracle.OracleStandIn;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class OracleStandInSuiteTest extends OracleSuite {
    @Override
    OracleStandIn schema() {
        return OracleStandIn.schema();
    }

    @Override
    public void analyze(Origin origin, String table) {
        origin.change().accept("UPDATE all_tables SET num_rows = 4096, avg_row_len = 600");
    }

    @Test
    void anErrorInMidFetchIsNeverTheEndOfATable() {
        OracleStandIn oracle = schema();
        oracle.sql(SCHEMA);
        Migration migration = Migration.of(oracle.url(), "");

        oracle.failFetches(
                Integer.MAX_VALUE, 2, new SQLException("ORA-01578: ORACLE data block corrupted", "72000", 1578));
        assertThat(migration.call("run", "include: ship").exits(1).out()).contains("ORA-01578");

        oracle.failFetches(
                1,
                2,
                new SQLException(
                        "ORA-12801: error signaled in parallel query server\nORA-01555: snapshot too old",
                        "72000",
                        12801));
        migration.call("resume", "include: ship").exits(0);
        assertThat(migration.target().count("ship")).isEqualTo(3);
        assertThat(migration.target().value("SELECT epoch FROM _longshore.run"))
                .as("a new plan, under a new SCN")
                .isEqualTo("3");
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            quoteCharacter = '~',
            value = {
                "NUMBER | X / 8",
                "VARCHAR2(20) | CONCAT('o''', X)",
                "DATE | DATEADD(HOUR, X, DATE '2024-01-01')",
                "RAW(8) | CAST(X AS VARBINARY)"
            })
    void readsALargeTableInRangesOfItsKey(String type, String key) {
        OracleStandIn oracle = schema();
        oracle.sql("""
                CREATE TABLE log (k %s, n NUMBER(9), CONSTRAINT log_pk PRIMARY KEY (k, n));
                INSERT INTO log SELECT %s, X FROM SYSTEM_RANGE(1, 200);
                UPDATE all_tables SET num_rows = 20000000, avg_row_len = 20""".formatted(type, key));

        try (Moment moment = Moment.of(oracle.url(), Source.Readers.THIS_PROCESS)) {
            Table log = moment.table("log");
            List<List<String>> chunks = moment.snapshot().split(log, 4).stream()
                    .map(slice -> moment.rows(Moment.read(log, slice)).lines())
                    .toList();

            assertThat(chunks).hasSize(4).noneMatch(List::isEmpty);
            assertThat(chunks.stream().flatMap(List::stream)).hasSize(200).doesNotHaveDuplicates();
        }
    }

    @Test
    void refusesATypeThatItCannotRead() {
        OracleStandIn oracle = schema();
        oracle.sql(SCHEMA + "CREATE TABLE chart (scan BFILE)");
        Migration migration = Migration.of(oracle.url(), "");

        assertThat(migration.call("run").exits(2).out()).contains("SCAN", "BFILE");
        migration.run("exclude: chart");
    }

    @Test
    void refusesATableWhoseRowsAPolicyMayHide() {
        OracleStandIn oracle = schema();
        oracle.sql(SCHEMA + "INSERT INTO all_policies VALUES ('HARBOUR', 'SHIP', 'OWN_FLEET', 'YES', 'YES')");
        Migration migration = Migration.of(oracle.url(), "");

        assertThat(migration.call("run").exits(2).out()).contains("OWN_FLEET", "GRANT EXEMPT ACCESS POLICY");
        oracle.sql("INSERT INTO session_privs VALUES ('EXEMPT ACCESS POLICY')");
        assertThat(Migration.findings(migration.run(), "NOT_CONVERTED"))
                .anyMatch(message -> message.contains("OWN_FLEET"));
    }

    @Test
    void archivedRowsComeWithTheirState() {
        OracleStandIn oracle = schema();
        oracle.sql("""
                CREATE TABLE log (id NUMBER(4), ora_archive_state VARCHAR2(4000));
                UPDATE all_tab_cols SET hidden_column = 'YES', user_generated = 'NO' WHERE column_name LIKE 'ORA%';
                INSERT INTO log VALUES (1, '0'), (2, '1')""");
        Migration migration = Migration.of(oracle.url(), "");

        migration.run();

        assertThat(migration.target().query("SELECT id, ora_archive_state FROM log ORDER BY 1"))
                .containsExactly("1|0", "2|1");
    }

    @ParameterizedTest
    @CsvSource({"VARCHAR2(9)", "CLOB"})
    void textThatMayHaveLostBytesIsNotLoadedUnasked(String type) {
        OracleStandIn oracle = schema();
        oracle.sql("CREATE TABLE note (body %s);\nINSERT INTO note VALUES ('caf\uFFFD')".formatted(type));
        Migration accepting = Migration.of(oracle.url(), "");

        assertThat(Migration.of(oracle.url(), "").call("run").exits(1).out()).contains("U+FFFD", "round: true");
        accepting.run("tables: {note: {columns: {body: {round: true}}}}");
        assertThat(accepting.target().query("TABLE note")).containsExactly("caf\uFFFD");
    }

    @Test
    void anEmptyLobIsNullWhereTheUrlSaysSo() {
        OracleStandIn oracle = schema();
        oracle.sql(
                "CREATE TABLE note (a CLOB, b BLOB, c CLOB NOT NULL);\nINSERT INTO note VALUES (EMPTY_CLOB(), EMPTY_BLOB(), EMPTY_CLOB())");
        Migration migration = Migration.of(oracle.url() + "?empty-lob=null", "");

        migration.run("verify: true");

        assertThat(migration.target().value("SELECT a IS NULL, b IS NULL, c = '' FROM note"))
                .isEqualTo("t|t|t");
    }

    @Test
    void aTableThatIsAlteredWhileItIsReadIsPlannedAgain() {
        OracleStandIn oracle = schema();
        oracle.sql("CREATE TABLE log (n NUMBER(4));\nINSERT INTO log VALUES (1)");
        oracle.beforeQuery(
                "SELECT \"N\" FROM",
                "UPDATE log SET n = 2;\nUPDATE all_objects SET last_ddl_time = TIMESTAMP '2024-01-02 00:00:00'");
        Migration migration = Migration.of(oracle.url(), "");

        migration.run();

        assertThat(migration.target().query("TABLE log")).containsExactly("2");
    }

    /** The one test here that reaches Oracle's own driver: it must understand the address, and knock there. */
    @Test
    void theRealDriverFindsTheListener() throws IOException {
        try (ServerSocket listener = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            CompletableFuture<String> heard =
                    CompletableFuture.supplyAsync(() -> firstPacket(listener), work -> new Thread(work).start());
            String url =
                    "oracle://hr:%s@127.0.0.1:%d/pdb.example".formatted(TestPostgres.PASSWORD, listener.getLocalPort());

            assertThat(Migration.of(url, "").call("plan").exits(2).err()).contains("Cannot connect to the source");
            assertThat(heard).succeedsWithin(Duration.ofMinutes(1)).asString().contains("SERVICE_NAME=pdb.example");
        }
    }

    private static String firstPacket(ServerSocket listener) {
        try (listener;
                Socket client = listener.accept()) {
            StringBuilder heard = new StringBuilder();
            for (int next = 0; next >= 0 && heard.indexOf("example") < 0; ) {
                next = client.getInputStream().read();
                heard.append((char) next);
            }
            return heard.toString();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
