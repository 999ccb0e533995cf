package io.longshore.engine.mirror;

import static org.assertj.core.api.Assertions.assertThat;

import io.longshore.engine.Call;
import io.longshore.testkit.Role;
import org.junit.jupiter.api.Test;

class ReloadTest {
    /** Enough rows to be written as they arrive. Some of the types have no equality, or a generous one. */
    @Test
    void onlyTheRowsThatDifferAreWrittenAndTheTargetsOwnRowsStay() {
        String schema = """
                CREATE TABLE "Par%ent" (id int GENERATED ALWAYS AS IDENTITY PRIMARY KEY, "a b" json, n numeric, c char(4), t text);
                CREATE TABLE child (parent int REFERENCES "Par%ent" ON DELETE CASCADE, line text, PRIMARY KEY (parent, line))""";
        Pair pair = Pair.alike(schema, """
                INSERT INTO "Par%ent" ("a b", n, c, t) SELECT '{}', 1.0, 'x', '' FROM generate_series(1, 21000);
                INSERT INTO child VALUES (1, 'a'), (2, 'a'), (2, E'\\\\N\\t\\n')""").loaded();
        pair.target().sql(Role.OWNER, """
                CREATE TABLE own (parent int REFERENCES "Par%ent" ON DELETE CASCADE); INSERT INTO own VALUES (1), (3), (9);
                UPDATE "Par%ent" SET "a b" = '{ }' WHERE id = 3; UPDATE "Par%ent" SET n = 1.00 WHERE id = 4;
                UPDATE "Par%ent" SET t = NULL WHERE id = 5; DELETE FROM "Par%ent" WHERE id = 2;
                INSERT INTO "Par%ent" OVERRIDING SYSTEM VALUE VALUES (0); INSERT INTO child VALUES (0, 'stray')""");
        pair.change("UPDATE \"Par%ent\" SET t = repeat('é', 9000) WHERE id = 6; DELETE FROM \"Par%ent\" WHERE id = 7");
        String before = pair.target().value("SELECT pg_current_xact_id()");

        Call.of("mirror", "reload", pair.job(), "--table", "\"Par%ent\"", "--table", "child")
                .exits(0);
        pair.run().exits(0);

        assertThat(pair.target().contents()).containsAllEntriesOf(pair.source().contents());
        assertThat(pair.target().count("own")).isEqualTo(3);
        assertThat(pair.target()
                        .query("SELECT id FROM \"Par%ent\" WHERE xmin::text::bigint > " + before + " ORDER BY id"))
                .containsExactly("2", "3", "4", "5", "6");
    }

    @Test
    void differencesThatHaveNoValidOrderGiveWayToEmptiedTables() {
        Pair pair = Pair.alike(
                        """
                CREATE TABLE parent (id int PRIMARY KEY, code text NOT NULL UNIQUE);
                CREATE TABLE child (id int PRIMARY KEY, parent int NOT NULL REFERENCES parent ON DELETE CASCADE)""", "INSERT INTO parent VALUES (1, 'a'), (2, 'b'); INSERT INTO child VALUES (1, 1), (2, 2)")
                .loaded();
        pair.change(
                "UPDATE parent SET code = 'x' WHERE id = 1; UPDATE parent SET code = 'a' WHERE id = 2; UPDATE parent SET code = 'b' WHERE id = 1");

        Call.of("mirror", "reload", pair.job(), "--table", "parent", "--table", "child")
                .exits(0);

        pair.follow();
    }
}
