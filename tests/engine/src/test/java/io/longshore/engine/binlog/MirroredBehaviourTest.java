package io.longshore.engine.binlog;

import static org.assertj.core.api.Assertions.assertThat;

import io.longshore.testkit.TestDatabase;
import io.longshore.testkit.TestMariaDb;
import io.longshore.testkit.TestPostgres;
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
}
