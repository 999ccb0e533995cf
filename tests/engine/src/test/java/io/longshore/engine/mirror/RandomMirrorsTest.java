package io.longshore.engine.mirror;

import static org.assertj.core.api.Assertions.assertThat;

import io.longshore.engine.Call;
import io.longshore.engine.recovery.Child;
import io.longshore.loader.mirror.apply.Applier;
import io.longshore.loader.mirror.apply.Window;
import io.longshore.sources.changes.Change;
import io.longshore.testkit.TestDatabase;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.stream.LongStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Random transactions on random schemas. {@code -Dlongshore.seeds=500} tries more of them. In a few of those a key has
 * to change hands under a cascade within one statement, which takes a reload, and a replay makes none.
 */
class RandomMirrorsTest {

    static LongStream seeds() {
        // The first two have keys that are swapped, under cascades, while other changes wait for them.
        return LongStream.concat(LongStream.of(17, 28), LongStream.range(0, Long.getLong("longshore.seeds", 2)));
    }

    @ParameterizedTest(name = "seed {0}")
    @MethodSource("seeds")
    void eachTransactionByItselfLeavesTheTargetAsItLeftTheSource(long seed) throws Exception {
        RandomWorkload workload = new RandomWorkload(seed);
        Pair pair = Pair.of(workload.sourceSchema(), workload.targetSchema());
        workload.commit(pair.source(), 10);
        pair.loaded();

        assertThat(workload.commit(pair.source(), 80)).isGreaterThan(20);
        try (Replay replay = new Replay(pair)) {
            Random ways = new Random(seed);
            for (List<Change> changes : replay.transactions()) {
                if (ways.nextBoolean() || !replay.commitsUnheeded(changes)) {
                    if (!replay.commitsInHaste(changes, new Window(1 + ways.nextInt(12), 1_000_000))) {
                        replay.apply(List.of(changes), Window.STANDARD, Applier.Rows.IN_STEP, Applier.Manner.CAREFUL);
                    }
                }
            }
        }

        pair.assertSameRows();
        Call.of("mirror", "drop", pair.job(), "--force").exits(0); // The replay has moved no position.
    }

    @ParameterizedTest(name = "seed {0}")
    @MethodSource("seeds")
    void aReloadOfSomeTablesBringsThemAllToTheSourcesMoment(long seed) throws Exception {
        RandomWorkload workload = new RandomWorkload(2000 + seed);
        Random random = new Random(seed);
        Pair pair = Pair.of(workload.sourceSchema(), workload.targetSchema());
        workload.commit(pair.source(), 30);
        pair.loaded();
        workload.commit(pair.source(), 1 + random.nextInt(10));

        random.ints(1 + random.nextInt(4), 0, 3)
                .distinct()
                .forEach(table -> Call.of("mirror", "reload", pair.job(), "--table", "t" + table)
                        .exits(0));

        pair.follow();
        Call.of("mirror", "drop", pair.job(), "--force").exits(0);
    }

    @ParameterizedTest(name = "seed {0}")
    @ValueSource(longs = {1, 2})
    void killsLoseAndRepeatNothing(long seed) throws Exception {
        RandomWorkload workload = new RandomWorkload(1000 + seed);
        Random random = new Random(seed);
        Pair pair = Pair.of(workload.sourceSchema(), workload.targetSchema());
        workload.commit(pair.source(), 20);

        for (int life = 0; life < 2; life++) {
            try (Child run = Child.start("run", pair.job())) {
                // The first life ends in or near its first load, and the second among the changes.
                pair.source().await("EXISTS (SELECT FROM pg_replication_slots WHERE database = current_database())");
                if (life > 0) {
                    workload.commit(pair.source(), 20);
                    pair.target()
                            .await(
                                    "EXISTS (SELECT FROM pg_stat_activity WHERE datname = current_database() AND application_name ~ ' mirror ')");
                }
                workload.commit(pair.source(), 10 + random.nextInt(60));
                assertThat(run.kill()).as(() -> run.ended().err()).isTrue();
            }
        }
        CompletableFuture<Call> last =
                CompletableFuture.supplyAsync(() -> Call.of("run", pair.job()), work -> new Thread(work).start());
        for (int cut = 0; cut < 4; cut++) {
            String side =
                    cut % 2 == 0 ? "application_name ~ ' mirror '" : "backend_type = 'walsender' AND query ~ '^START'";
            TestDatabase database = cut % 2 == 0 ? pair.target() : pair.source();
            workload.commit(pair.source(), 10 + random.nextInt(20));
            database.await(
                    "SELECT bool_or(pg_terminate_backend(pid)) FROM pg_stat_activity WHERE datname = current_database() AND "
                            + side);
        }
        pair.finish(last);

        pair.assertSameRows();
    }
}
