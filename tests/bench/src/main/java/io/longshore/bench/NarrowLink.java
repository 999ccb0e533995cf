package io.longshore.bench;

import static io.longshore.bench.Host.Direction.FROM_HOST;

import io.longshore.testkit.Role;
import io.longshore.testkit.TestDatabase;
import java.util.Comparator;
import java.util.Locale;
import java.util.stream.Stream;

/** How full a load keeps a limited link from the source, from its first second to its last row. */
final class NarrowLink {
    private static final long MEGABIT = 1_000_000 / 8;

    private final Rig rig;
    private final int rounds;

    NarrowLink(Rig rig, int rounds) {
        this.rig = rig;
        this.rounds = rounds;
    }

    void measure() {
        fill("1,000 tables", rig.erp(1000), 16);
        fill("the shop", rig.shop("0.3"), 100);
    }

    private void fill(String name, TestDatabase source, long megabits) {
        long rate = megabits * MEGABIT;
        Traffic median = Stream.generate(() -> load(source, rate))
                .limit(rounds)
                .sorted(Comparator.comparingDouble(traffic -> traffic.bytesPerSecondFrom(1)))
                .toList()
                .get(rounds / 2);
        System.out.printf(
                Locale.ROOT,
                "narrow    %s at %d Mbit/s: %.0f%% full; last row at %.1f s of %.1f s; percent in each second: %s%n",
                name,
                megabits,
                100 * median.bytesPerSecondFrom(1) / rate,
                median.lastRow().seconds(),
                median.end().seconds(),
                median.bySecond().stream().map(bytes -> 100 * bytes / rate).toList());
    }

    private Traffic load(TestDatabase source, long rate) {
        TestDatabase target = rig.targets().database();
        target.sql("CHECKPOINT");
        Host host = rig.sourcesHost();
        host.limit(FROM_HOST, rate);
        Traffic traffic = Traffic.during(
                () -> Contender.longshore(Role.OWNER).time(source.url(Role.READER), target.url()),
                () -> host.bytes(FROM_HOST));
        host.lift(FROM_HOST);
        rig.requireCopy(source, target, Contender.LONGSHORE);
        return traffic;
    }
}
