package io.longshore.engine.mirror;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.longshore.engine.Call;
import io.longshore.loader.mirror.apply.Applier;
import io.longshore.loader.mirror.apply.Window;
import io.longshore.sources.changes.Change;
import io.longshore.testkit.Role;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Transactions of many windows, which here hold 50 changes each. */
class LargeTransactionsTest {

    private static final Window SMALL = new Window(50, 1_000_000);
    private static final String SCHEMA = """
            CREATE TABLE parent (id int PRIMARY KEY, favourite int, v text);
            CREATE TABLE child (id int PRIMARY KEY, parent int NOT NULL REFERENCES parent %1$s);
            ALTER TABLE parent ADD FOREIGN KEY (favourite) REFERENCES child %2$s;
            """;
    private static final String ROWS = """
            INSERT INTO parent SELECT i FROM generate_series(400, 1, -1) i;
            INSERT INTO child SELECT i, i FROM generate_series(1, 400) i""";

    @Test
    void changesWaitForThoseOfALaterWindow() throws IOException {
        Pair pair = Pair.of(SCHEMA.formatted("INITIALLY DEFERRED", "INITIALLY DEFERRED"), SCHEMA.formatted("", ""))
                .loaded();

        replay(
                pair.change(
                        "INSERT INTO child SELECT i, i FROM generate_series(1, 400) i; UPDATE child SET parent = 401 - parent;"
                                + " INSERT INTO parent SELECT i FROM generate_series(1, 400) i",
                        "DELETE FROM parent WHERE id > 100; DELETE FROM child WHERE parent > 100",
                        "INSERT INTO parent SELECT i, i FROM generate_series(1001, 1400) i; UPDATE parent SET v = 'x';"
                                + " INSERT INTO child SELECT i, i FROM generate_series(1001, 1400) i",
                        "CREATE TEMP TABLE old AS TABLE parent; DELETE FROM parent; INSERT INTO parent SELECT id, favourite, 'y' FROM old"));

        pair.assertSameRows();
    }

    @Test
    void keysShiftUnderTheirChildren() throws IOException {
        Pair pair = Pair.of(SCHEMA.formatted("INITIALLY DEFERRED", "") + ROWS, SCHEMA.formatted("", ""))
                .loaded();

        replay(pair.change("UPDATE parent SET id = id + 1, v = id; UPDATE child SET parent = parent + 1"));

        pair.assertSameRows();
    }

    @Test
    void cascadesAcrossWindowsDoNothingTwice() throws IOException {
        Pair pair = Pair.alike(SCHEMA.formatted("ON DELETE CASCADE ON UPDATE CASCADE", ""), ROWS)
                .loaded();

        replay(pair.change("UPDATE parent SET id = id + 1000", "DELETE FROM parent WHERE id % 2 = 0"));

        pair.assertSameRows();
    }

    @ParameterizedTest
    @ValueSource(strings = {"CASCADE", "SET DEFAULT"})
    void deletesThatCascadeNeedNoSecondTry(String action) throws IOException {
        Pair pair = Pair.alike(
                        SCHEMA.formatted("ON DELETE " + action + " DEFERRABLE", "")
                                + "ALTER TABLE child ALTER parent SET DEFAULT 1",
                        ROWS)
                .loaded();
        pair.change(
                "DELETE FROM parent WHERE id > 100",
                "DELETE FROM parent WHERE id > 40; INSERT INTO parent VALUES (50); INSERT INTO child VALUES (999, 50)");

        try (Replay replay = new Replay(pair)) {
            assertThat(replay.transactions()).allMatch(changes -> replay.commitsInHaste(changes, SMALL));
        }

        pair.assertSameRows();
    }

    @Test
    void aCascadeThatWouldTakeAnotherRowsChildrenIsCaught() {
        Pair pair = Pair.of(
                        SCHEMA.formatted("INITIALLY DEFERRED", "") + ROWS + "; DELETE FROM child WHERE id > 200",
                        SCHEMA.formatted("ON DELETE CASCADE", ""))
                .loaded();
        Map<String, String> before = pair.target().contents();

        assertThatThrownBy(() ->
                        replay(pair.change("DELETE FROM parent WHERE id <= 200; UPDATE parent SET id = id - 200")))
                .hasMessageContaining("NO ACTION");

        assertThat(pair.target().contents()).isEqualTo(before);
    }

    @Test
    void aKeyThatPassesToAnotherRowUnderACascadeEndsInAReloadThatSparesOtherTables() {
        String schema = """
                CREATE TABLE parent (id int PRIMARY KEY, v int);
                CREATE TABLE child (id int PRIMARY KEY, parent int NOT NULL REFERENCES parent %s);
                CREATE TABLE grandchild (child int PRIMARY KEY REFERENCES child ON DELETE CASCADE);
                """;
        Pair pair = Pair.of(
                        schema.formatted("INITIALLY DEFERRED")
                                + "INSERT INTO parent VALUES (1, 1), (2, 2); INSERT INTO child VALUES (1, 1), (2, 2); INSERT INTO grandchild VALUES (1)",
                        schema.formatted("ON DELETE CASCADE ON UPDATE CASCADE"))
                .loaded();
        pair.target()
                .sql(
                        Role.OWNER,
                        "CREATE TABLE own (parent int REFERENCES parent ON DELETE CASCADE); INSERT INTO own VALUES (1), (2)");
        String exchange = "UPDATE parent SET id = -id; UPDATE parent SET id = 3 + id";

        assertThat(pair.change(exchange).run().exits(0).out())
                .contains("RELOAD", "log: public.child, public.grandchild, public.parent.");
        assertThat(pair.target().contents()).containsAllEntriesOf(pair.source().contents());
        assertThat(pair.target().count("own")).isEqualTo(2);

        Call stopped = pair.change(
                        exchange, "UPDATE parent SET id = 3 WHERE id = 2; UPDATE child SET parent = 3 WHERE parent = 2")
                .run();
        assertThat(stopped.exits(1).err()).contains("public.own, which is not mirrored");
        assertThat(pair.target().count("own")).isEqualTo(2);
        pair.target().sql("DROP TABLE own");
        pair.follow();
    }

    @Test
    void aKeyThatChangesTwiceInAHugeTransactionEndsInAReload() {
        String schema =
                "CREATE TABLE ring (id int PRIMARY KEY, next int NOT NULL REFERENCES ring %s); CREATE INDEX ON ring (next)";
        Pair pair = Pair.of(schema.formatted("INITIALLY DEFERRED"), schema.formatted(""))
                .loaded();

        Call call = pair.follow("""
                INSERT INTO ring SELECT i, 200001 + i % 8000 FROM generate_series(1, 8000) i;
                UPDATE ring SET id = id + 100000; UPDATE ring SET id = id + 100000""");

        assertThat(call.out()).contains("RELOAD", "log: public.ring.");
    }

    @Test
    void changesThatComeAgainDoNoHarm() throws IOException {
        Pair pair = Pair.alike(SCHEMA.formatted("", ""), ROWS).loaded();
        pair.change(
                "INSERT INTO parent SELECT i FROM generate_series(501, 600) i",
                "UPDATE parent SET v = 'a' WHERE id > 550; DELETE FROM child WHERE id < 80",
                "UPDATE parent SET id = id + 100 WHERE id > 590; DELETE FROM parent WHERE id < 10");

        try (Replay replay = new Replay(pair)) {
            List<List<Change>> transactions = replay.transactions();
            replay.apply(transactions, SMALL, Applier.Rows.IN_STEP, Applier.Manner.HASTY);
            replay.apply(transactions, SMALL, Applier.Rows.MAYBE_AHEAD, Applier.Manner.HASTY);
        }

        pair.assertSameRows();
    }

    /** These outgrow the mirror's own window. The first goes through as it arrives; each of the others is begun so, and taken back. */
    @Test
    void aTransactionThatCannotBeWrittenAsItArrivesIsWrittenOnceAllHasCome() {
        String more =
                "CREATE TABLE log (n int, large text); ALTER TABLE log REPLICA IDENTITY FULL; CREATE INDEX ON child (parent);";
        Pair pair = Pair.of(SCHEMA.formatted("INITIALLY DEFERRED", "") + more, SCHEMA.formatted("", "") + more)
                .loaded();
        String lines = "INSERT INTO log SELECT i FROM generate_series(1, 21000) i;";

        pair.follow(
                lines + "INSERT INTO log VALUES (0, repeat('é', 99999))",
                "INSERT INTO parent VALUES (2)",
                lines + "TRUNCATE log; INSERT INTO log VALUES (1)",
                "INSERT INTO log VALUES (0, repeat('é', 99999)); INSERT INTO child VALUES (1, 1);" + lines
                        + "INSERT INTO parent VALUES (1)");

        assertThat(pair.target().value("SELECT transactions, changes FROM _longshore.mirror"))
                .isEqualTo("4|63007");
        pair.target().sql("ALTER TABLE log ADD CHECK (n >= 0)");
        pair.change("INSERT INTO parent VALUES (3)", lines + "INSERT INTO log VALUES (-1)");
        assertThat(Call.of("run", pair.job(), "--until-caught-up", "--force")
                        .exits(1)
                        .err())
                .contains("log_n_check");
        assertThat(pair.target().value("SELECT count(*), (SELECT max(id) FROM parent) FROM log"))
                .isEqualTo("21002|3");
    }

    private static void replay(Pair pair) throws IOException {
        try (Replay replay = new Replay(pair)) {
            replay.apply(replay.transactions(), SMALL, Applier.Rows.IN_STEP, Applier.Manner.HASTY);
        }
    }
}
