package io.longshore.loader;

import static io.longshore.loader.Tasks.copy;
import static io.longshore.loader.Tasks.execute;
import static io.longshore.loader.Tasks.reading;
import static io.longshore.loader.Tasks.slice;
import static io.longshore.loader.Tasks.task;
import static org.assertj.core.api.Assertions.assertThat;

import io.longshore.common.message.ToLoader;
import io.longshore.common.plan.Step;
import io.longshore.common.plan.Task;
import java.util.List;
import java.util.OptionalLong;
import java.util.stream.LongStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Attempts that have no time to do all their work in one transaction. */
class PartsTest {
    private static final Step.Copy ROWS = copy("t", "id integer");

    private final Rig rig = new Rig();

    @BeforeEach
    void fillTheSource() {
        rig.onBoth("CREATE TABLE t (id integer)");
        rig.onSource("INSERT INTO t SELECT generate_series(0, 99)");
        rig.commitAtEveryChance();
    }

    @AfterEach
    void close() {
        rig.close();
    }

    @Test
    void anotherAttemptGoesOnAfterThePartsThatHaveCommitted() {
        Task task = task("copy", ROWS, new Step.InParts("id", List.of(10L, 30L, 60L), false));
        rig.onTarget("ALTER TABLE t ADD CONSTRAINT for_now CHECK (id <> 50)");

        assertThat(rig.fail(task).message()).contains("row (id)=(50)");
        assertThat(rig.fromTarget("SELECT count(*) FROM t")).containsExactly("30");

        rig.onTarget("ALTER TABLE t DROP CONSTRAINT for_now");
        assertThat(Rig.rows(rig.succeed(task))).containsExactly(100L);
        assertThat(Rig.rows(rig.succeed(task))).containsExactly(100L);
        rig.assertSameRows("t");
        assertThat(rig.fromTarget("SELECT concat(slice_from, '-', slice_to) FROM _longshore.chunk ORDER BY slice_to"))
                .containsExactly("-10", "10-30", "30-60", "60-");
    }

    @Test
    void attemptsAtOneTaskTakeTurnsAndCopyNoRowTwice() {
        Task task = task(
                "copy",
                ROWS,
                new Step.InParts("id", LongStream.range(1, 30).boxed().toList(), false));
        List<ToLoader.Assign> rivals = List.of(rig.start(task), rig.start(task), rig.start(task));
        rivals.forEach(rig::report);

        assertThat(Rig.rows(rig.succeed(task))).containsExactly(100L);
        rig.assertSameRows("t");
    }

    @Test
    void chunksCopyOnlyWhatTheLeadingTaskHasLeft() {
        Task leading = task("begin", ROWS, new Step.InParts("id", List.of(30L), true));

        assertThat(Rig.rows(rig.succeed(leading))).containsExactly(30L);
        assertThat(Rig.rows(rig.succeed(chunk("3", OptionalLong.of(70), OptionalLong.empty()))))
                .containsExactly(30L);
        assertThat(Rig.rows(rig.succeed(chunk("1", OptionalLong.empty(), OptionalLong.of(20)))))
                .isEmpty();
        assertThat(Rig.rows(rig.succeed(chunk("2", OptionalLong.of(20), OptionalLong.of(70)))))
                .containsExactly(40L);
        rig.assertSameRows("t");
    }

    @Test
    void aBatchKeepsTheTasksThatItHasHadTimeFor() {
        Task first = task("first", execute("INSERT INTO t VALUES (1)"));
        Task second = task("second", execute("INSERT INTO t VALUES (2)"));

        rig.fail(first, task("bad", execute("SELECT 1 / 0")), second);
        assertThat(rig.fromTarget("SELECT task_id FROM _longshore.receipt")).containsExactly("first");

        assertThat(rig.succeed(first, second).results()).hasSize(2);
        assertThat(rig.fromTarget("SELECT id FROM t ORDER BY 1")).containsExactly("1", "2");
    }

    private static Task chunk(String id, OptionalLong from, OptionalLong to) {
        return task(id, reading(ROWS, List.of(slice("id", from, to))), new Step.InParts("id", List.of(), false));
    }
}
