package io.longshore.system;

import static org.assertj.core.api.Assertions.assertThat;

import io.longshore.testkit.FreePorts;
import io.longshore.testkit.Programs;
import io.longshore.testkit.TestDatabase;
import io.longshore.testkit.TestMariaDb;
import io.longshore.testkit.TestPostgres;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.RecordsToDelete;
import org.apache.kafka.common.TopicPartition;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;

/**
 * The life of one mirror of a real MariaDB, through the real Debezium engine and a real broker. Every table's topic has
 * three partitions. What the mirror leaves is compared with the source by {@code verify}, which reads as a load does.
 */
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class DebeziumIT {
    private static final String SCHEMA = """
            CREATE TABLE account (id int PRIMARY KEY, balance decimal(12,2) NOT NULL, note varchar(20) DEFAULT 'new');
            CREATE TABLE entry (id int AUTO_INCREMENT PRIMARY KEY, account_id int NOT NULL, amount int,
              FOREIGN KEY (account_id) REFERENCES account (id) ON DELETE CASCADE ON UPDATE CASCADE);
            CREATE TABLE visit (at datetime(3), ok tinyint(1), cost float);
            CREATE TABLE scratch (id int PRIMARY KEY);
            CREATE TABLE kinds (id int PRIMARY KEY, big bigint unsigned, small tinyint, dec1 decimal(30,10), f float, d double,
              flag bit(1), bits bit(10), day date, dt datetime, dt6 datetime(6), ts timestamp(3) NULL, span time(6), y year,
              label enum('a', 'b c'), members set('x', 'y'), fixed binary(4), data blob, body text, latin varchar(9) CHARACTER SET latin1,
              doc json, place point);
            INSERT INTO account SELECT seq, 100, 'first' FROM seq_1_to_20;
            INSERT INTO entry (account_id, amount) SELECT seq, 0 FROM seq_1_to_20;
            INSERT INTO scratch VALUES (1), (2);
            INSERT INTO visit VALUES ('2024-01-01 10:00:00.500', 1, 2), ('2024-01-01 10:00:00.500', 1, 2)""";
    private static final String KINDS = """
            INSERT INTO kinds VALUES
              (1, 18446744073709551615, -128, -12345678901234567890.0123456789, 1.1, 1e300, 1, b'1000000001', '0044-03-15',
               '9999-12-31 23:59:59', '1969-12-31 23:59:59.999999', '2024-03-31 01:30:00.250', '-838:59:58.5', 2155, 'b c', 'x,y',
               x'01', x'00ff5c', 'tab\\t, line\\n, \\\\N and 🚢', 'café', '{"a": [1, 2.50]}', ST_GeomFromText('POINT(1 2)', 4326)),
              (2, 0, 0, 0, 0, 0, 0, 0, '0000-00-00', '0000-00-00', '1000-01-01', '1970-01-01 00:00:01', '25:00:00', 1901, 'a', '',
               '', '', '', '', 'null', NULL);
            INSERT INTO kinds (id) VALUES (3)""";

    private static ScratchFolder folder;
    private static TestKafka kafka;
    private static Connector connector;
    private static TestMariaDb.Database source;
    private static TestDatabase target;
    private static Path job;

    @BeforeAll
    static void start() throws IOException {
        Programs.require("mariadb-install-db");
        folder = new ScratchFolder();
        CompletableFuture<TestKafka> starting = CompletableFuture.supplyAsync(
                () -> TestKafka.start(folder.path().resolve("kafka")));
        // Under this version Debezium's MySQL connector takes it for MySQL, and is sent a log that it can read.
        source = TestMariaDb.start(
                        List.of("--log-bin=binlog", "--binlog-format=ROW", "--server-id=1", "--version=5.7.19"))
                .database(SCHEMA);
        target = TestPostgres.shared().database("");
        kafka = starting.join();
        connector = new Connector(source.server(), kafka.servers(), folder.path());
        job = job(target, Connector.PREFIX);
        try (Admin admin = admin()) {
            Eventually.holds("the connector's first transaction", () -> {
                connector.requireRunning();
                source.sql("UPDATE account SET balance = balance + 1 WHERE id = 20");
                return admin.listTopics().names().get().contains("erp.transaction");
            });
        }
    }

    @AfterAll
    static void stop() throws IOException {
        try (ScratchFolder unusedFolder = folder;
                TestKafka unusedKafka = kafka) {
            if (connector != null) {
                connector.close();
            }
        }
    }

    @Test
    @Order(1)
    void thePlanNamesAMissingTopicAndAMissingCascade() throws IOException {
        TestDatabase other = TestPostgres.shared().database("""
                CREATE TABLE account (id int PRIMARY KEY, balance numeric(12,2), note text);
                CREATE TABLE entry (id int PRIMARY KEY, account_id int REFERENCES account, amount int)""");

        assertThat(CommandLine.run(2, "plan", job(other, "absent").toString()).replaceAll("\\s+", " "))
                .contains("absent.transaction", "REFERENCES public.account (id) ON DELETE CASCADE ON UPDATE CASCADE");
    }

    @Test
    @Order(1)
    void thePlanRefusesToExcludeAColumnOfAKeyOrOfACascade() throws IOException {
        Path excluding = Files.writeString(
                folder.path().resolve("excluding.yaml"),
                Files.readString(job)
                        + "\ntables: {scratch: {columns: {id: {exclude: true}}}, entry: {columns: {account_id: {exclude: true}}}}");

        assertThat(CommandLine.run(2, "plan", excluding.toString()).replaceAll("\\s+", " "))
                .contains("finds the rows of public.scratch by (id)", "needs the columns of that foreign key");
    }

    @Test
    @Order(2)
    void followsALiveSourceThroughAKillAndARestartOfTheConnector() throws Exception {
        AtomicBoolean writing = new AtomicBoolean(true);
        CompletableFuture<Void> writer =
                CompletableFuture.runAsync(() -> transfer(source, writing), work -> new Thread(work).start());
        try (Launched first = launch("run", job.toString())) {
            awaitChanges(first);
            // A transfer changes two accounts and enters both amounts, so a part of one would show.
            assertThat(
                            target.value(
                                    "SELECT sum(balance - 100) || ' ' || (SELECT sum(amount) FROM entry) FROM account WHERE id < 20"))
                    .isEqualTo("0.00 0");
            first.handle().destroyForcibly();
        } finally {
            writing.set(false);
        }
        writer.join();
        awaitConnector();

        // Its stored position ends up in the middle of this transaction, and all that follows is sent twice.
        connector.forgetAfter(40);
        source.sql(
                "BEGIN; INSERT INTO entry (account_id, amount) SELECT 1 + seq % 19, 0 FROM seq_1_to_1500; INSERT INTO visit VALUES (NULL, 0, 0.1); COMMIT");
        source.sql(KINDS);
        source.sql("""
                UPDATE account SET id = 101, note = NULL WHERE id = 1;
                BEGIN; INSERT INTO entry (account_id) VALUES (2); REPLACE INTO account VALUES (2, 5, 'again'); INSERT INTO entry (account_id, amount) VALUES (2, 7); COMMIT;
                DELETE FROM account WHERE id IN (3, 4);
                DELETE FROM visit WHERE ok = 1 LIMIT 1;
                INSERT INTO scratch VALUES (3), (4), (5); TRUNCATE scratch; INSERT INTO scratch VALUES (1)""");
        awaitConnector();
        int before = connector.sent();
        connector.restartWith(Map.of("time.precision.mode", "structured"));
        source.sql("UPDATE kinds SET small = 1");
        source.sql("UPDATE visit SET cost = 3 WHERE ok = 0; UPDATE account SET note = 'last' WHERE id = 101");

        assertThat(CommandLine.run(0, "run", job.toString(), "--until-caught-up"))
                .doesNotContain("read anew", "SLF4J");

        assertThat(connector.sent() - before).isGreaterThan(1400);
        CommandLine.run(0, "verify", job.toString());
        assertThat(target.query("SELECT amount FROM entry WHERE account_id = 2"))
                .containsExactly("7");
        assertThat(target.value("SELECT concat_ws(' ', big, bits, day, span, members) FROM kinds WHERE id = 1"))
                .isEqualTo("18446744073709551615 1000000001 0044-03-15 -838:59:58.5 {x,y}");
        assertThat(target.value("INSERT INTO entry (account_id) VALUES (5) RETURNING id > (SELECT max(id) FROM entry)"))
                .isEqualTo("t");
        target.sql("DELETE FROM entry WHERE amount IS NULL");
    }

    @Test
    @Order(3)
    void aNewColumnStopsItByNameAndANewTableIsFollowed() {
        source.sql(
                "ALTER TABLE entry ADD memo varchar(9) DEFAULT 'none'; UPDATE entry SET memo = 'x' WHERE id = 5; DELETE FROM account WHERE id = 6; INSERT INTO scratch VALUES (9)");
        assertThat(CommandLine.run(2, "run", job.toString(), "--until-caught-up"))
                .contains("memo");

        target.sql("ALTER TABLE entry ADD memo varchar(9)");
        try (Launched mirror = launch("run", job.toString())) {
            await(mirror, () -> target.count("entry WHERE memo = 'x'") == 1);
            source.sql("DELETE FROM account WHERE id = 7; UPDATE entry SET memo = 'y' WHERE id = 8");
            source.sql(
                    "CREATE TABLE late (id int PRIMARY KEY); INSERT INTO late VALUES (1); INSERT INTO scratch VALUES (10); INSERT INTO late VALUES (2)");
            await(mirror, () -> target.count("pg_tables WHERE tablename = 'late'") == 1 && target.count("late") == 2);
            source.sql("INSERT INTO late VALUES (3)");
            CommandLine.run(0, "mirror", "finish", job.toString());
            assertThat(mirror.awaitExit()).as(mirror.output()).isZero();
        }
        CommandLine.run(0, "verify", job.toString());

        source.sql("ALTER TABLE late ADD code int, ADD UNIQUE (code)");
        target.sql("ALTER TABLE late ADD code int");
        assertThat(CommandLine.run(1, "mirror", "finish", job.toString()))
                .contains("ALTER TABLE public.late ADD UNIQUE (code)");
        target.sql("ALTER TABLE late ADD UNIQUE (code)");
        assertThat(CommandLine.run(0, "mirror", "finish", job.toString())).doesNotContain("SOURCE_WRITTEN");

        source.sql("INSERT INTO late (id) VALUES (4)");
        assertThat(CommandLine.run(2, "mirror", "drop", job.toString())).contains("not applied", ".late");
    }

    @Test
    @Order(4)
    void theServicesMirrorASourceThatIsBeingWrittenAndSetAsideWhatDoesNotFit() throws IOException {
        connector.restartWith(Map.of(
                "time.precision.mode",
                "adaptive_time_microseconds",
                "converters",
                "zero",
                "zero.type",
                "io.debezium.connector.binlog.converters.ZeroDateFallbackConverter",
                "zero.selector",
                ".*\\.account\\.(due|seen|made)"));
        TestMariaDb.Database live = source.server().database("""
                CREATE TABLE account (id int PRIMARY KEY, balance int NOT NULL, note text, raw text,
                  due date NOT NULL DEFAULT '2000-01-01', seen timestamp NOT NULL DEFAULT CURRENT_TIMESTAMP,
                  made datetime NOT NULL DEFAULT '0000-00-00 00:00:00');
                CREATE TABLE entry (id int AUTO_INCREMENT PRIMARY KEY, account_id int NOT NULL, amount int,
                  FOREIGN KEY (account_id) REFERENCES account (id));
                INSERT INTO account (id, balance) SELECT seq, 100 FROM seq_1_to_19;
                INSERT INTO account (id, balance, note) VALUES (31, 0, 'a\\0b'), (32, 0, 'a\\0b')""");
        TestDatabase copy = TestPostgres.shared().database("");
        Api api = new Api(FreePorts.take(), "token");
        try (Launched serve = serve(api, live, copy)) {
            serve.awaitOutput(Serve.READY);
            AtomicBoolean writing = new AtomicBoolean(true);
            CompletableFuture<Void> writer =
                    CompletableFuture.runAsync(() -> transfer(live, writing), work -> new Thread(work).start());
            String run;
            try {
                run = api.post("""
                        {"name": "live", "source": "erp", "target": "copy", "mode": "cdc_mirror",
                         "changes": {"kafka": "%s", "topicPrefix": "erp"}, "quarantine": {"enabled": true},
                         "tables": {"account": {"columns": {"raw": {"type": "bytea"}}}}}""".formatted(kafka.servers()))
                        .then()
                        .statusCode(202)
                        .extract()
                        .path("runId");
                Eventually.holds("the following", () -> {
                    connector.requireRunning();
                    assertThat(api.status(run)).as(serve::output).isEqualTo("running");
                    return copy.count("pg_tables WHERE tablename = 'mirror'") == 1
                            && copy.count("_longshore.mirror WHERE transactions > 5") == 1;
                });
            } finally {
                writing.set(false);
            }
            writer.join();
            live.sql("""
                    UPDATE account SET note = 'mended', raw = 'a\\\\é' WHERE id = 31;
                    INSERT INTO account (id, balance, due, note)
                      VALUES (33, 0, '0000-00-00', ''), (34, 0, '2024-01-10', 'a\\0b'), (35, 0, '1970-01-01', '')""");
            api.request().post("/api/runs/{id}/finish", run).then().statusCode(202);
            api.awaitEnd(run, "succeeded");
        }

        String sums =
                "SELECT concat_ws(' ', count(*), sum(id * amount), (SELECT sum(id * balance) FROM account)) FROM entry";
        assertThat(copy.query(sums)).isEqualTo(live.query(sums));
        assertThat(copy.query("SELECT id, note, raw, due, made FROM account WHERE id > 30 ORDER BY 1"))
                .containsExactly("31|mended|\\x615cc3a9|2000-01-01|", "35|||1970-01-01|");
        assertThat(copy.query(
                        "SELECT \"row\" ->> 'id', \"ruleId\" FROM dlq.rejected WHERE status = 'rejected' ORDER BY 1"))
                .containsExactly("32|source", "33|notNull", "34|source");
    }

    @Test
    @Order(5)
    void expiredRecordsAreAnErrorAndTheMirrorCanBeDropped() throws Exception {
        source.sql("DELETE FROM scratch");
        awaitConnector();
        try (Admin admin = admin()) {
            admin.deleteRecords(Map.of(new TopicPartition("erp.transaction", 0), RecordsToDelete.beforeOffset(-1)))
                    .all()
                    .get();
        }

        assertThat(CommandLine.run(2, "run", job.toString(), "--until-caught-up")
                        .replaceAll("\\s+", " "))
                .contains("erp.transaction-0", "expired", "mirror drop");
        assertThat(CommandLine.run(0, "mirror", "drop", job.toString())).contains("erp.*");
        assertThat(target.count("_longshore.mirror")).isZero();
    }

    private static void transfer(TestMariaDb.Database database, AtomicBoolean writing) {
        Random random = new Random(1);
        while (writing.get()) {
            database.sql("""
                    BEGIN; UPDATE account SET balance = balance - %3$d WHERE id = %1$d; INSERT INTO entry (account_id, amount) VALUES (%1$d, -%3$d), (%2$d, %3$d);
                    UPDATE account SET balance = balance + %3$d WHERE id = %2$d; COMMIT; DO sleep(0.01)""".formatted(1 + random.nextInt(19), 1 + random.nextInt(19), 1 + random.nextInt(9)));
        }
    }

    private static void awaitChanges(Launched mirror) {
        await(
                mirror,
                () -> target.count("pg_tables WHERE tablename = 'mirror'") == 1
                        && target.count("_longshore.mirror WHERE transactions > 50") == 1);
    }

    private static void await(Launched mirror, Callable<Boolean> condition) {
        Eventually.holds("the mirror", () -> {
            assertThat(mirror.handle().isAlive()).as(mirror::output).isTrue();
            return condition.call();
        });
    }

    /** A new table's topic appears once the connector has sent all that came before its first row. */
    private static void awaitConnector() {
        TestMariaDb.Database marker =
                source.server().database("CREATE TABLE marker (id int PRIMARY KEY); INSERT INTO marker VALUES (1)");
        try (Admin admin = admin()) {
            Eventually.holds("the connector", () -> {
                connector.requireRunning();
                return admin.listTopics().names().get().contains("erp." + marker.name() + ".marker");
            });
        }
    }

    /** The example, with this test's addresses. */
    private static Path job(TestDatabase into, String prefix) throws IOException {
        String example = Files.readString(Launched.HOME.resolve("examples/mirror-debezium.yaml"));
        assertThat(example).contains("localhost:9092");
        return Files.writeString(
                folder.path().resolve(prefix + ".yaml"),
                example.replaceAll("\\$\\{SOURCE\\w*}", source.url())
                        .replaceAll("\\$\\{TARGET\\w*}", into.url())
                        .replace("localhost:9092", kafka.servers())
                        .replace("topicPrefix: " + Connector.PREFIX, "topicPrefix: " + prefix));
    }

    /** The services talk through the broker that has the changes. */
    private static Launched serve(Api api, TestMariaDb.Database from, TestDatabase into) {
        return CommandLine.start(
                Map.of("LONGSHORE_API_TOKEN", api.token(), "LONGSHORE_CHANGES_ALLOWED_BROKERS", kafka.servers()),
                List.of(
                        "serve",
                        "--loaders=1",
                        "--port=" + api.port(),
                        "--kafka=" + kafka.servers(),
                        "--store=" + TestPostgres.shared().database().url(),
                        "--data=" + folder.path().resolve("serve"),
                        "--source=erp=" + from.url(),
                        "--target=copy=" + into.url()));
    }

    private static Admin admin() {
        return Admin.create(Map.of("bootstrap.servers", kafka.servers()));
    }

    private static Launched launch(String... arguments) {
        return CommandLine.start(Map.of(), List.of(arguments));
    }
}
