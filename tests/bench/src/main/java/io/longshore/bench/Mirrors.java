package io.longshore.bench;

import io.longshore.common.names.Sql;
import io.longshore.testkit.FaultyProxy;
import io.longshore.testkit.Role;
import io.longshore.testkit.TestDatabase;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * A mirror under pgbench, with pgbench's foreign keys on both sides. {@code TRANSACTIONS} sets the size of the backlog,
 * and {@code SECONDS_OF_LOAD} the time for which the lag is measured, or the load lasts before a cut-over.
 * {@code ROWS} sets the size of a large transaction.
 */
final class Mirrors {

    private static final int CLIENTS = 4;
    private static final int RATE = 1000;
    private static final long POLL_NANOS = Duration.ofMillis(20).toNanos();
    private static final int LARGE = setting("ROWS", 500_000);
    private static final String BEAT = "CREATE TABLE beat (id int PRIMARY KEY, at timestamptz)";
    static final String RUN = "exec \"$LONGSHORE\" run --mode cdc_mirror --source \"$SRC\" --target \"$DST\"";

    private final Rig rig;

    Mirrors(Rig rig) {
        this.rig = rig;
    }

    void backlog(int rounds) {
        backlog("backlog", rounds, TestDatabase::url);
    }

    /** With a round trip of 20 ms between the mirror and its target. */
    void distantBacklog(int rounds) {
        try (FaultyProxy toTarget = FaultyProxy.to(rig.targets())) {
            toTarget.delay(Duration.ofMillis(10));
            backlog("backlog-far", rounds, target -> target.url(Role.OWNER, toTarget));
        }
    }

    private void backlog(String name, int rounds, Function<TestDatabase, String> address) {
        int transactions = setting("TRANSACTIONS", 200_000);
        TestDatabase source = source();
        try (Subscribed race = new Subscribed(rig, source, address)) {
            race.compare(
                    name,
                    rounds,
                    round -> shell(
                            "PGOPTIONS='-c synchronous_commit=off' pgbench -n -M prepared -c %d -t %d \"$SRC\""
                                    .formatted(CLIENTS, transactions / CLIENTS),
                            source,
                            source));
        }
    }

    /** One transaction of each kind, in tables with foreign and unique keys. */
    void largeTransactions(int rounds) {
        TestDatabase source = rig.sources().database(BEAT + """
                ;
                CREATE TABLE customer (id int PRIMARY KEY, email text NOT NULL UNIQUE, name text, score int);
                CREATE TABLE purchase (id int PRIMARY KEY, customer int NOT NULL REFERENCES customer, total numeric(10, 2), note text);
                CREATE INDEX ON purchase (customer);
                CREATE TABLE document (id int PRIMARY KEY, version int, body text);
                INSERT INTO customer SELECT i, i || '@example.com', md5(i::text), 0 FROM generate_series(1, %d) i;
                ANALYZE""".formatted(LARGE));
        String rows = "generate_series(%1$d * " + LARGE + " + 1, (%1$d + 1) * " + LARGE + ") i";
        Map<String, String> kinds = new LinkedHashMap<>();
        kinds.put("update", "UPDATE customer SET score = %d, email = 'a' || email");
        kinds.put(
                "insert", "INSERT INTO purchase SELECT i, 1 + i %% " + LARGE + ", i / 7.0, md5(i::text) FROM " + rows);
        kinds.put("delete", "DELETE FROM purchase WHERE id <= (%d + 1) * " + LARGE);
        kinds.put(
                "toast",
                "INSERT INTO document SELECT i, 0, (SELECT string_agg(md5((i + j)::text), ' ') FROM generate_series(1, 300) j) FROM "
                        + rows + " WHERE i %% 20 = 0");
        try (Subscribed race = new Subscribed(rig, source, TestDatabase::url)) {
            kinds.forEach(
                    (kind, sql) -> race.compare(kind, rounds, round -> source.sql(Role.OWNER, sql.formatted(round))));
        }
    }

    /** The lag is the time from a marked row's commit on the source until the target shows it. */
    void lag() {
        TestDatabase source = source();
        TestDatabase target = rig.targets().database();
        shell(RUN + " --until-caught-up", source, target);
        CompletableFuture<Timing> mirror = inBackground(() -> shell(RUN, source, target));
        source.await("EXISTS (SELECT FROM pg_stat_replication WHERE state = 'streaming')");
        int seconds = setting("SECONDS_OF_LOAD", 60);
        CompletableFuture<Timing> load = inBackground(() -> shell(
                "pgbench -n -M prepared -c %d -R %d -T %d \"$SRC\"".formatted(CLIENTS, RATE, seconds), source, target));
        List<Double> lags = beatUntil(load, source, target);
        shell(RUN.replace(" run ", " mirror finish "), source, target);
        Timing used = mirror.join();

        rig.requireCopy(source, target, Contender.LONGSHORE);
        Collections.sort(lags);
        System.out.printf(
                Locale.ROOT,
                "%nLag at %,d transactions a second, in %d samples%n  Median %.2f s, 99th percentile %.2f s, greatest %.2f s; %d MB%n",
                source.count("pgbench_history") / seconds,
                lags.size(),
                lags.get(lags.size() / 2),
                lags.get(lags.size() * 99 / 100),
                lags.get(lags.size() - 1),
                used.peakMegabytes());
    }

    /** From the last write until {@code mirror finish} returns, which is started then as a process of its own. */
    void cutOver(int rounds) {
        TestDatabase source = source();
        source.sql(Role.OWNER, """
                ALTER TABLE pgbench_history ADD id serial;
                CREATE MATERIALIZED VIEW balance AS SELECT bid, sum(tbalance) FROM pgbench_tellers GROUP BY 1""");
        TestDatabase target = rig.targets().database();
        shell(RUN + " --until-caught-up", source, target);
        List<Double> times = Stream.generate(() -> cutOver(source, target))
                .limit(rounds)
                .sorted()
                .toList();
        source.sql("REFRESH MATERIALIZED VIEW balance");
        rig.requireCopy(source, target, Contender.LONGSHORE);
        System.out.printf(
                Locale.ROOT,
                "cutover   median %.2f s, greatest %.2f s%n%n",
                times.get(rounds / 2),
                times.get(rounds - 1));
    }

    private double cutOver(TestDatabase source, TestDatabase target) {
        CompletableFuture<Timing> mirror = inBackground(() -> shell(RUN, source, target));
        source.await("EXISTS (SELECT FROM pg_stat_replication WHERE state = 'streaming')");
        int seconds = setting("SECONDS_OF_LOAD", 15);
        long before = source.count("pgbench_history");
        shell(
                "pgbench -n -M prepared -c %d -R %d -T %d \"$SRC\" && %s"
                        .formatted(CLIENTS, RATE, seconds, RUN.replace(" run ", " mirror finish ")),
                source,
                target);
        // The server is on this machine, and pgbench stamps each row with its transaction's start.
        double taken = Double.parseDouble(
                source.value("SELECT extract(epoch FROM %s::timestamptz - max(mtime)::timestamptz) FROM pgbench_history"
                        .formatted(Sql.literal(Instant.now().toString()))));
        mirror.join();
        System.out.printf(
                Locale.ROOT,
                "cutover   %.2f s from the last write, at %,d transactions a second%n",
                taken,
                (source.count("pgbench_history") - before) / seconds);
        return taken;
    }

    private static List<Double> beatUntil(CompletableFuture<?> end, TestDatabase source, TestDatabase target) {
        List<Double> lags = new ArrayList<>();
        try (Connection writer = source.connect(Role.OWNER);
                Statement beat = writer.createStatement();
                Connection reader = target.connect(Role.OWNER)) {
            while (!end.isDone()) {
                beat.execute("INSERT INTO beat VALUES (" + lags.size() + ", now())");
                lags.add(secondsUntil(reader, "SELECT FROM beat WHERE id = " + lags.size()));
                LockSupport.parkNanos(POLL_NANOS * (lags.size() % 7));
            }
            end.join();
            return lags;
        } catch (SQLException e) {
            throw new IllegalStateException(e);
        }
    }

    static double secondsUntil(Connection reader, String query) throws SQLException {
        long began = System.nanoTime();
        try (Statement statement = reader.createStatement()) {
            while (true) {
                try (ResultSet rows = statement.executeQuery(query)) {
                    if (rows.next()) {
                        return (System.nanoTime() - began) / 1e9;
                    }
                }
                LockSupport.parkNanos(POLL_NANOS);
            }
        }
    }

    private TestDatabase source() {
        TestDatabase source = rig.sources().database(BEAT);
        shell("pgbench -i -q -s 10 --foreign-keys \"$SRC\"", source, source);
        source.sql("ALTER TABLE pgbench_history REPLICA IDENTITY FULL");
        return source;
    }

    private static Timing shell(String command, TestDatabase source, TestDatabase target) {
        return Timing.of(command, Map.of("SRC", source.url(), "DST", target.url(), "LONGSHORE", Rig.LAUNCHER));
    }

    private static CompletableFuture<Timing> inBackground(Supplier<Timing> work) {
        return CompletableFuture.supplyAsync(work, task -> new Thread(task).start());
    }

    private static int setting(String name, int otherwise) {
        return Optional.ofNullable(System.getenv(name)).map(Integer::parseInt).orElse(otherwise);
    }
}
