package io.longshore.scheduler;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

/** {@code -Dlongshore.seeds=N} plays N seeds, and {@code -Dlongshore.seed=S} starts from seed S. */
class SimulationTest {

    @Test
    void everyRunEndsAndNoTaskStartsEarlyOrTakesEffectTwice() {
        long first = Long.getLong("longshore.seed", 0);
        for (long seed = first; seed < first + Long.getLong("longshore.seeds", 2_000); seed++) {
            try {
                new Simulation(seed).play();
            } catch (AssertionError | RuntimeException e) {
                throw new AssertionError(
                        "Seed " + seed + " fails (-Dlongshore.seed=" + seed + " -Dlongshore.seeds=1): " + e, e);
            }
        }
    }

    @Test
    void aSeedAlwaysPlaysOutTheSameWay() {
        for (long seed = 0; seed < 20; seed++) {
            assertThat(new Simulation(seed).play()).isEqualTo(new Simulation(seed).play());
        }
    }

    @Test
    void theSeedsReachEveryKindOfRecovery() {
        String trail = LongStream.range(0, 200)
                .mapToObj(seed -> new Simulation(seed).play())
                .flatMap(List::stream)
                .map(event -> event.type() + " " + event.message())
                .collect(joining("\n"));

        assertThat(trail)
                .contains(
                        "replanning",
                        "clean_up",
                        "Resumed",
                        "Splitting",
                        "stopped reporting",
                        "timed out",
                        "Asking for a plan again",
                        "failFast",
                        "Without a ledger",
                        "run_finished cancelled");
    }
}
