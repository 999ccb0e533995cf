package io.longshore.bench;

import io.longshore.common.names.Sql;
import io.longshore.testkit.Role;
import io.longshore.testkit.TestDatabase;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Function;
import java.util.function.IntConsumer;

/** A mirror and a native subscription of one source, which has a table {@code beat}. A subscription runs as a superuser, and checks no foreign key. */
final class Subscribed implements AutoCloseable {
    private static final String CATCH_UP = Mirrors.RUN + " --until-caught-up";

    private final Rig rig;
    private final TestDatabase source;
    private final TestDatabase mirrored;
    private final TestDatabase subscribed;
    private final Map<String, String> urls;
    private int beats;

    /** @param address how the mirror reaches its target */
    Subscribed(Rig rig, TestDatabase source, Function<TestDatabase, String> address) {
        this.rig = rig;
        this.source = source;
        this.mirrored = rig.targets().database();
        this.subscribed = rig.targets().database();
        this.urls = Map.of("SRC", source.url(), "DST", address.apply(mirrored), "LONGSHORE", Rig.LAUNCHER);
        Timing.of(CATCH_UP, urls);
        Timing.of(
                "pg_dump -O -x --no-publications \"$SRC\" | psql -Xq -v ON_ERROR_STOP=1 \"$DST\" && vacuumdb -q -Z \"$DST\"",
                Map.of("SRC", source.url(), "DST", subscribed.url()));
        source.sql("CREATE PUBLICATION native FOR ALL TABLES");
        source.sql("SELECT pg_create_logical_replication_slot('native', 'pgoutput')");
        subscribed.sql(
                "CREATE SUBSCRIPTION native CONNECTION %s PUBLICATION native WITH (enabled = false, create_slot = false, copy_data = false)"
                        .formatted(Sql.literal(source.url(Role.POSTGRES))));
    }

    /** In each round both clear the same writes, one after the other. The mirror is then run once more, to show what its start and end take. */
    void compare(String name, int rounds, IntConsumer writes) {
        List<Double> whole = new ArrayList<>();
        List<Double> net = new ArrayList<>();
        for (int round = 0; round < rounds; round++) {
            writes.accept(round);
            source.sql(Role.OWNER, "INSERT INTO beat VALUES (%d, now())".formatted(++beats));
            rig.targets().admin().sql("CHECKPOINT");
            Timing ours = Timing.of(CATCH_UP, urls);
            double idle = Timing.of(CATCH_UP, urls).seconds();
            rig.targets().admin().sql("CHECKPOINT");
            double natives = subscribe();
            System.out.printf(
                    Locale.ROOT,
                    "%-9s %.1f s from start to exit (%.1f s with nothing to do) and %d MB, against a native subscription's %.1f s%n",
                    name,
                    ours.seconds(),
                    idle,
                    ours.peakMegabytes(),
                    natives);
            whole.add(ours.seconds() / natives);
            net.add((ours.seconds() - idle) / natives);
        }
        Map<String, String> contents = source.contents();
        if (!contents.equals(mirrored.contents()) || !contents.equals(subscribed.contents())) {
            throw new IllegalStateException("The mirror or the subscription is not an exact copy");
        }
        Collections.sort(whole);
        Collections.sort(net);
        System.out.printf(
                Locale.ROOT,
                "%-9s median ratio %.2f; %.2f without the start and the exit%n%n",
                name,
                whole.get(rounds / 2),
                net.get(rounds / 2));
    }

    /** From the moment at which its worker runs, since the launcher may sleep before it starts one. */
    private double subscribe() {
        try (Connection reader = subscribed.connect(Role.POSTGRES)) {
            subscribed.sql("ALTER SUBSCRIPTION native ENABLE");
            Mirrors.secondsUntil(reader, "SELECT FROM pg_stat_subscription WHERE pid IS NOT NULL");
            double seconds = Mirrors.secondsUntil(reader, "SELECT FROM beat WHERE id = " + beats);
            subscribed.sql("ALTER SUBSCRIPTION native DISABLE");
            Mirrors.secondsUntil(reader, "SELECT FROM pg_stat_subscription WHERE pid IS NULL");
            return seconds;
        } catch (SQLException e) {
            throw new IllegalStateException(e);
        }
    }

    @Override
    public void close() {
        subscribed.sql("DROP SUBSCRIPTION native");
        Timing.of(Mirrors.RUN.replace(" run ", " mirror drop ") + " --force", urls);
    }
}
