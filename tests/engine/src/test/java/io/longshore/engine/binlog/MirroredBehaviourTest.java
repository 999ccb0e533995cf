package io.longshore.engine.binlog;

import static org.assertj.core.api.Assertions.assertThat;

import io.longshore.engine.Call;
import io.longshore.testkit.TestDatabase;
import io.longshore.testkit.TestMariaDb;
import io.longshore.testkit.TestPostgres;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A mirror into columns that ignore case, are stamped, or are narrower than their source. */
class MirroredBehaviourTest {
    private static final String SOURCE = """
            CREATE TABLE land (code varchar(3) PRIMARY KEY, n bigint unsigned, KEY (n));
            CREATE TABLE town (id int PRIMARY KEY, land varchar(3), name varchar(9) UNIQUE, seen datetime ON UPDATE current_timestamp,
                FOREIGN KEY (land) REFERENCES land (code) ON UPDATE CASCADE ON DELETE SET NULL);
            INSERT INTO land VALUES ('no', 1), ('se', 2), ('dk', 3);
            INSERT INTO town VALUES (1, 'no', 'oslo', NULL), (2, 'se', 'lund', NULL), (3, 'dk', 'ribe', NULL)""";

    private static final String OF_THE_FIRST_RELEASE = """
            CREATE TABLE land (code varchar(3) PRIMARY KEY, n numeric(20,0));
            CREATE TABLE town (id int PRIMARY KEY, land varchar(3) REFERENCES land ON UPDATE CASCADE ON DELETE SET NULL,
                name varchar(9) UNIQUE, seen timestamp(0))""";

    @ParameterizedTest
    @ValueSource(strings = {"", OF_THE_FIRST_RELEASE})
    void aChangeOfCaseArrivesAndNoRowIsStamped(String tables) {
        TestMariaDb.Database source = TestMariaDb.shared().database(SOURCE);
        TestDatabase target = TestPostgres.shared().database(tables);
        Mirrored mirror = Mirrored.of(source, source.url(), target).loaded();

        mirror.follow("""
                UPDATE land SET code = 'NO' WHERE n = 1; UPDATE land SET code = 'sv' WHERE n = 2; DELETE FROM land WHERE n = 3;
                UPDATE town SET name = 'Oslo', seen = seen WHERE id = 1;
                BEGIN; DELETE FROM town WHERE id = 2; INSERT INTO town VALUES (4, 'sv', 'LUND', NULL); COMMIT""");

        assertThat(target.query("SELECT * FROM town ORDER BY id"))
                .containsExactly("1|NO|Oslo|", "3||ribe|", "4|sv|LUND|");
    }

    @Test
    void aColumnThatItsRowsOutgrowIsWidenedIfTheJobAppliesChanges() {
        TestMariaDb.Database source = TestMariaDb.shared().database("""
                CREATE TABLE parent (id bigint unsigned PRIMARY KEY);
                CREATE TABLE child (id int PRIMARY KEY, parent bigint unsigned DEFAULT 1, FOREIGN KEY (parent) REFERENCES parent (id));
                CREATE TABLE task (id int PRIMARY KEY, done tinyint(1) NOT NULL DEFAULT 1, open tinyint(1));
                INSERT INTO parent VALUES (1); INSERT INTO child VALUES (1, 1); INSERT INTO task VALUES (1, 1, 0)""");
        Mirrored strict = Mirrored.of(source).loaded();
        source.sql("INSERT INTO task VALUES (2, 2, 1)");
        strict.run().exits(1);

        Mirrored.of(source, source.url(), strict.target(), "schemaChanges: apply")
                .follow(
                        "INSERT INTO parent VALUES (18446744073709551615); INSERT INTO child VALUES (2, 18446744073709551615)");

        TestDatabase target = strict.target();
        target.sql("INSERT INTO task (id) VALUES (3); INSERT INTO child (id) VALUES (3)");
        assertThat(target.query("TABLE task ORDER BY id")).containsExactly("1|1|f", "2|2|t", "3|1|");
        assertThat(target.query("TABLE child ORDER BY id")).containsExactly("1|1", "2|18446744073709551615", "3|1");
        assertThat(target.count("pg_constraint WHERE conrelid = 'child'::regclass AND contype = 'f'"))
                .isOne();
    }

    @Test
    void aRowThatOnlyTheSourcesCascadeWouldReachRefusesTheMirror() {
        TestMariaDb.Database source =
                TestMariaDb.shared().database(SOURCE + "; UPDATE town SET land = 'nö' WHERE id = 1");
        Mirrored mirror = Mirrored.of(source);
        Call refused = mirror.run().exits(2);
        assertThat(refused.out() + refused.err()).contains("(nö)");

        mirror.follow("UPDATE town SET land = 'NO' WHERE id = 1");
        source.sql("UPDATE town SET land = 'së' WHERE id = 2");
        Call stopped = mirror.run().exits(1);
        assertThat(stopped.out() + stopped.err()).contains("(së)");
    }

    @Test
    void rowsWithoutAKeyAreToldApartByCaseWhereverTheExtensionIs() {
        TestMariaDb.Database source = TestMariaDb.shared().database(SOURCE + """
                ; CREATE TABLE tag (name varchar(9), KEY (name)); INSERT INTO tag VALUES ('a'), ('A'), ('b'), ('B')""");
        TestDatabase target = TestPostgres.shared().database("CREATE SCHEMA ext; CREATE EXTENSION citext SCHEMA ext");
        Mirrored.of(source, source.url(), target, "targetSchema: app").loaded().follow("""
                DELETE FROM tag WHERE BINARY name IN ('A', 'b'); UPDATE land SET code = 'NO' WHERE n = 1;
                UPDATE town SET land = 'SE' WHERE id = 2; DELETE FROM land WHERE n = 2""");
        assertThat(target.query("TABLE app.tag")).containsExactlyInAnyOrder("a", "B");
    }
}
