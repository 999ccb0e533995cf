package io.longshore.engine.mirror;

import static org.assertj.core.api.Assertions.assertThat;

import io.longshore.engine.Call;
import io.longshore.testkit.Role;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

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

    /** The table that is not reloaded keeps the others from being truncated. */
    @ParameterizedTest
    @CsvSource({
        "PRIMARY KEY, ON DELETE CASCADE, DELETE FROM parent WHERE id = 1",
        "PRIMARY KEY, ON DELETE SET NULL, DELETE FROM parent WHERE id = 1",
        "PRIMARY KEY, ON UPDATE CASCADE, UPDATE parent SET code = 'x' WHERE id = 1",
        "NOT NULL, ON DELETE CASCADE, DELETE FROM parent WHERE id = 1"
    })
    void noCascadeActsOnRowsThatTheSourceHasKept(String key, String action, String orphaning) {
        Pair pair = Pair.alike(
                        """
                CREATE TABLE parent (id int PRIMARY KEY, code char(3) NOT NULL UNIQUE);
                CREATE TABLE other (id int PRIMARY KEY, parent int REFERENCES parent);
                CREATE TABLE child (id int %s, code char(3) REFERENCES parent (code) %s);
                ALTER TABLE child REPLICA IDENTITY FULL""".formatted(key, action),
                        "INSERT INTO parent VALUES (1, 'a'), (2, 'b'); INSERT INTO child VALUES (1, 'a'), (2, 'b'), (3, NULL)")
                .loaded();
        pair.source().sql(Role.POSTGRES, "SET session_replication_role = replica; " + orphaning);
        Call.of("mirror", "reload", pair.job(), "--table", "parent", "--table", "child")
                .exits(0);

        assertThat(pair.run().exits(1).err()).contains("child");

        assertThat(pair.target().query("SELECT code::text FROM child WHERE id = 1"))
                .containsExactly("a");
        pair.follow("DELETE FROM child WHERE id = 1");
    }

    @Test
    void twoRowsWhoseKeysOnlyTheTargetHoldsEqualAreNotTakenForOne() {
        Pair pair = Pair.of(
                        "CREATE TABLE tag (name text PRIMARY KEY); INSERT INTO tag VALUES ('a')",
                        "CREATE EXTENSION citext; CREATE TABLE tag (name citext PRIMARY KEY)")
                .loaded();
        pair.change("INSERT INTO tag VALUES ('A')");
        Call.of("mirror", "reload", pair.job(), "--table", "tag").exits(0);

        assertThat(pair.run().exits(1).err()).contains("tag_pkey");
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
