package io.longshore.engine.binlog;

import static org.assertj.core.api.Assertions.assertThat;

import io.longshore.common.job.reader.JobReader;
import io.longshore.common.job.reader.Overrides;
import io.longshore.common.message.ToAssessment.Purpose;
import io.longshore.common.names.RunId;
import io.longshore.engine.Call;
import io.longshore.engine.load.Deployment;
import io.longshore.engine.load.Outcome;
import io.longshore.testkit.Launcher;
import io.longshore.testkit.MySqlKind;
import io.longshore.testkit.TestMariaDb;
import io.longshore.testkit.TestPostgres;
import java.nio.file.Files;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** The source is written to all along. Its journal has no key, so a change that is lost or repeated stays visible. */
class BinlogUnderLoadTest {
    private static final String BANK = """
            CREATE TABLE account (id int PRIMARY KEY, balance int NOT NULL, owner varchar(40));
            CREATE TABLE journal (account int, amount int);
            INSERT INTO account VALUES (0, 0, 'Ada'), (1, 0, 'Grace'), (2, 0, 'Edsger'), (3, 0, 'Barbara')""";

    @ParameterizedTest
    @EnumSource
    void killsLoseAndRepeatNothingWithoutALockOnTheSource(MySqlKind kind) throws Exception {
        TestMariaDb.Database source = kind.server().database(BANK);
        kind.server().user("plain", "SELECT, REPLICATION CLIENT, REPLICATION SLAVE ON *.*");
        Mirrored mirror =
                Mirrored.of(source, source.url("plain"), TestPostgres.shared().database(""));
        CompletableFuture<Call> run;
        try (Writers writers = new Writers(source)) {
            for (int kill = 0; kill < 2; kill++) {
                Process process = new ProcessBuilder(Stream.concat(
                                        Launcher.command(),
                                        Stream.of("run", mirror.job().toString()))
                                .toList())
                        .redirectErrorStream(true)
                        .redirectOutput(ProcessBuilder.Redirect.DISCARD)
                        .start();
                try {
                    awaitProgress(mirror);
                } finally {
                    process.destroyForcibly().onExit().join();
                }
            }
            mirror.target()
                    .await(
                            "NOT EXISTS (SELECT FROM pg_stat_activity WHERE datname = current_database() AND application_name LIKE 'longshore%')");
            Call.of("mirror", "reload", mirror.job(), "--table", "account").exits(0);
            run = mirror.start();
            awaitProgress(mirror);

            assertThat(Call.of("verify", mirror.job()).exits(0).err()).contains("The mirror is running");
        }
        mirror.finish(run);
    }

    @Test
    void theServicesLoadFollowAndVerify() throws Exception {
        Mirrored mirror = Mirrored.of(TestMariaDb.shared().database(BANK));
        JobReader.LocalJob job = JobReader.forCommandLine(Files.readAllBytes(mirror.job()), Overrides.NONE, Map.of());
        try (Deployment services = new Deployment(job, Deployment.Line.JSON, 1)) {
            CompletableFuture<Optional<Outcome>> run;
            try (Writers writers = new Writers(mirror.source())) {
                run = CompletableFuture.supplyAsync(
                        () -> services.run(RunId.next(Instant.now()), Purpose.LOAD, 1),
                        work -> new Thread(work).start());
                awaitProgress(mirror);
                awaitProgress(mirror);

                assertThat(verify(job).succeeded().finding("POSITION").message())
                        .contains("for each table");
                mirror.target().sql("INSERT INTO journal VALUES (-1, 0)");
                verify(job).failed();
                mirror.target().sql("DELETE FROM journal WHERE account = -1");
            }
            Call.of("mirror", "finish", mirror.job(), "--verify").exits(0);
            run.join().orElseThrow().succeeded();
        }
    }

    @Test
    void masksGiveAChangeTheValuesOfTheFirstLoad() {
        Mirrored mirror = Mirrored.of(
                TestMariaDb.shared().database(BANK + "; CREATE TABLE vault (owner text)"),
                "masks: {'*.owner': scramble}",
                "schemaChanges: apply");
        Map<String, String> secret = Map.of("LONGSHORE_MASK_SECRET", "a secret that is long enough for a test");
        List<Object> run = List.of("run", mirror.job(), "--until-caught-up");
        Call.of(action -> () -> {}, secret, run).exits(0);
        mirror.source().sql("INSERT INTO account VALUES (4, 0, 'Ada')");

        Call.of(action -> () -> {}, secret, run).exits(0);

        assertThat(mirror.target().query("SELECT owner FROM account WHERE id IN (0, 4) GROUP BY 1 HAVING count(*) = 2"))
                .hasSize(1)
                .doesNotContain("Ada");

        mirror.source().sql("ALTER TABLE account RENAME COLUMN owner TO holder");
        assertThat(Call.of(action -> () -> {}, secret, run).exits(2).err()).contains("MASK_MISSING");
    }

    private static Outcome verify(JobReader.LocalJob job) {
        try (Deployment services = new Deployment(job, Deployment.Line.JSON, 2)) {
            return services.run(RunId.next(Instant.now()), Purpose.VERIFY, 1).orElseThrow();
        }
    }

    private static void awaitProgress(Mirrored mirror) {
        mirror.target().await("to_regclass('_longshore.mirror') IS NOT NULL");
        String before = mirror.target().value("SELECT coalesce(max(transactions), 0) FROM _longshore.mirror");
        mirror.target().await("EXISTS (SELECT FROM _longshore.mirror WHERE transactions > %s)".formatted(before));
    }

    private static final class Writers implements AutoCloseable {
        private final List<CompletableFuture<Void>> running;
        private volatile boolean stopped;

        Writers(TestMariaDb.Database source) {
            running = Stream.of(1, 2, 3)
                    .map(account ->
                            CompletableFuture.runAsync(() -> write(source, account), work -> new Thread(work).start()))
                    .toList();
        }

        private void write(TestMariaDb.Database source, int account) {
            try (Connection connection = source.connect();
                    Statement statement = connection.createStatement()) {
                while (!stopped) {
                    statement.execute(
                            "BEGIN; UPDATE account SET balance = balance + 1 WHERE id = %1$d; INSERT INTO journal VALUES (%1$d, 1); COMMIT; DO sleep(0.003)"
                                    .formatted(account));
                }
            } catch (SQLException e) {
                throw new IllegalStateException(e);
            }
        }

        @Override
        public void close() {
            stopped = true;
            running.forEach(CompletableFuture::join);
        }
    }
}
