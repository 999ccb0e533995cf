package io.longshore.bench;

import io.longshore.common.names.Sql;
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
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * A mirror under pgbench, with pgbench's foreign keys on both sides. {@code TRANSACTIONS} sets the size of the backlog,
 * and {@code SECONDS_OF_LOAD} the time for which the lag is measured, or the load lasts before a cut-over.
 */
final class Mirrors {

    private static final int CLIENTS = 4;
    private static final int RATE = 1000;
    private static final long POLL_NANOS = Duration.ofMillis(20).toNanos();
    private static final String RUN = "exec \"$LONGSHORE\" run --mode cdc_mirror --source \"$SRC\" --target \"$DST\"";

    private final Rig rig;

    Mirrors(Rig rig) {
        this.rig = rig;
    }

    void backlog(int rounds) {
        int transactions = setting("TRANSACTIONS", 200_000);
        List<Double> ratios = Stream.generate(() -> clear(transactions))
                .limit(rounds)
                .sorted()
                .toList();
        System.out.printf(Locale.ROOT, "backlog   median ratio %.2f%n%n", ratios.get(rounds / 2));
    }

    /** Both start from the same backlog, one after the other. A subscription runs as a superuser, and checks no key. */
    private double clear(int transactions) {
        TestDatabase source = source();
        TestDatabase mirrored = rig.targets().database();
        TestDatabase subscribed = rig.targets().database();
        shell(RUN + " --until-caught-up", source, mirrored);
        shell(
                "pg_dump -O -x --no-publications \"$SRC\" | psql -Xq -v ON_ERROR_STOP=1 \"$DST\" && vacuumdb -q -Z \"$DST\"",
                source,
                subscribed);
        source.sql("CREATE PUBLICATION native FOR ALL TABLES");
        source.sql("SELECT pg_create_logical_replication_slot('native', 'pgoutput')");
        subscribed.sql(
                "CREATE SUBSCRIPTION native CONNECTION %s PUBLICATION native WITH (enabled = false, create_slot = false, copy_data = false)"
                        .formatted(Sql.literal(source.url(Role.POSTGRES))));
        shell(
                "pgbench -n -M prepared -c %d -t %d \"$SRC\"".formatted(CLIENTS, transactions / CLIENTS),
                source,
                mirrored);
        source.sql(Role.OWNER, "INSERT INTO beat VALUES (1, now())");

        rig.targets().admin().sql("CHECKPOINT");
        double ours = shell(RUN + " --until-caught-up", source, mirrored).seconds();
        rig.targets().admin().sql("CHECKPOINT");
        double natives = subscribe(subscribed);

        rig.requireCopy(source, mirrored, Contender.LONGSHORE);
        rig.requireCopy(source, subscribed, "The subscription");
        System.out.printf(
                Locale.ROOT,
                "backlog   %,d transactions in %.1f s, from start to exit, against a native subscription's %.1f s%n",
                transactions,
                ours,
                natives);
        shell(RUN.replace(" run ", " mirror drop "), source, mirrored);
        return ours / natives;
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

    /** From the moment at which its worker runs, since the launcher may sleep before it starts one. */
    private static double subscribe(TestDatabase target) {
        try (Connection reader = target.connect(Role.POSTGRES)) {
            target.sql("ALTER SUBSCRIPTION native ENABLE");
            secondsUntil(reader, "SELECT FROM pg_stat_subscription WHERE pid IS NOT NULL");
            double seconds = secondsUntil(reader, "SELECT FROM beat");
            target.sql("DROP SUBSCRIPTION native");
            return seconds;
        } catch (SQLException e) {
            throw new IllegalStateException(e);
        }
    }

    private static double secondsUntil(Connection reader, String query) throws SQLException {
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
        TestDatabase source = rig.sources().database("CREATE TABLE beat (id int PRIMARY KEY, at timestamptz)");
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
