package io.longshore.bench;

import io.longshore.testkit.TestDatabase;
import io.longshore.testkit.TestMariaDb;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** A mirror's reload of a table that has a parent and a child, as a multiple of its first load. {@code ROWS} sets its size. */
final class Reloads {
    private static final String CATCH_UP = Mirrors.RUN + " --until-caught-up";
    private static final String RELOAD = Mirrors.RUN.replace(" run ", " mirror reload ") + " --table purchase";

    /** For either source, given what makes the numbers from 1 on. */
    private static final String SHOP = """
            CREATE TABLE store (id int PRIMARY KEY);
            CREATE TABLE purchase (id int PRIMARY KEY, store int NOT NULL REFERENCES store (id), code varchar(40) NOT NULL UNIQUE,
                                   total decimal(10, 2), note varchar(80));
            CREATE TABLE refund (purchase int PRIMARY KEY REFERENCES purchase (id));
            INSERT INTO store VALUES (0), (1), (2);
            INSERT INTO purchase SELECT seq, mod(seq, 3), concat('code ', seq), seq / 7.0, md5(concat(seq)) FROM %s;
            INSERT INTO refund VALUES (1)""";

    private final Rig rig;
    private final int rounds;
    private final int rows = Integer.parseInt(System.getenv().getOrDefault("ROWS", "2000000"));

    Reloads(Rig rig, int rounds) {
        this.rig = rig;
        this.rounds = rounds;
    }

    void fromPostgres() {
        compare(
                "reload",
                rig.sources()
                        .database(SHOP.formatted("generate_series(1, " + rows + ") seq"))
                        .url());
    }

    void fromMariaDb() {
        TestMariaDb server = TestMariaDb.start(
                List.of("--innodb-buffer-pool-size=1G", "--log-bin=binlog", "--binlog-format=ROW", "--server-id=1"));
        compare(
                "reload-mariadb",
                server.database(SHOP.formatted("seq_1_to_" + rows)).url());
    }

    private void compare(String name, String source) {
        List<Double> few = new ArrayList<>();
        List<Double> all = new ArrayList<>();
        for (int round = 0; round < rounds; round++) {
            TestDatabase target = rig.targets().database();
            Map<String, String> urls = Map.of("SRC", source, "DST", target.url(), "LONGSHORE", Rig.LAUNCHER);
            double first = Timing.of(CATCH_UP, urls).seconds();
            Timing some = reload(target, urls, 100);
            Timing every = reload(target, urls, 1);
            System.out.printf(
                    Locale.ROOT,
                    "%-9s first load %.1f s; reload %.1f s with 1%% of the rows wrong, and %.1f s and %d MB with all%n",
                    name,
                    first,
                    some.seconds(),
                    every.seconds(),
                    every.peakMegabytes());
            few.add(some.seconds() / first);
            all.add(every.seconds() / first);
            Timing.of(Mirrors.RUN.replace(" run ", " mirror drop ") + " --force", urls);
            rig.drop(target);
        }
        Collections.sort(few);
        Collections.sort(all);
        System.out.printf(
                Locale.ROOT, "%-9s median ratios %.2f and %.2f%n%n", name, few.get(rounds / 2), all.get(rounds / 2));
    }

    /** After one row in so many has been spoilt in the target. */
    private static Timing reload(TestDatabase target, Map<String, String> urls, int oneIn) {
        Map<String, String> contents = target.contents();
        target.sql("UPDATE purchase SET total = NULL WHERE id % " + oneIn + " = 0");
        target.sql("VACUUM purchase");
        target.sql("CHECKPOINT");
        Timing.of(RELOAD, urls);
        Timing taken = Timing.of(CATCH_UP, urls);
        if (!contents.equals(target.contents())) {
            throw new IllegalStateException("The reload has not brought back the rows of the first load");
        }
        return taken;
    }
}
