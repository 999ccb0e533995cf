package io.longshore.engine.sources;

import static org.assertj.core.api.Assertions.assertThat;

import io.longshore.testkit.TestMariaDb;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** {@code schemaChanges: apply} from the sources that are not PostgreSQL. */
class GrowingSourcesTest {
    private static final String[] JOB = {"mode: sync", "schemaChanges: apply"};

    @Test
    void aMigratedMariaDbGivesWhatAFreshLoadWould() {
        TestMariaDb.Database source = TestMariaDb.shared().database("""
                CREATE TABLE ship (id int PRIMARY KEY, name varchar(5) NOT NULL, rig enum('sloop'), flag text NOT NULL) COLLATE utf8mb4_bin;
                INSERT INTO ship VALUES (1, 'Ada', 'sloop', 'red')""");
        Migration migration = Migration.of(source.url(), "");
        migration.run(JOB);
        source.sql("""
                CREATE TABLE port (id int PRIMARY KEY); INSERT INTO port VALUES (7);
                ALTER TABLE ship DROP flag, MODIFY name varchar(20), MODIFY rig enum('sloop', 'ketch'), ADD port int NOT NULL DEFAULT 7,
                    ADD hull enum('oak', 'steel'), ADD UNIQUE KEY one_name (name), ADD KEY initial (name(1)), ADD CONSTRAINT home FOREIGN KEY (port) REFERENCES port (id);
                INSERT INTO ship VALUES (2, 'Beatrice', 'ketch', 7, 'oak')""");

        migration.run(JOB);

        Migration fresh = Migration.of(source.url(), "");
        fresh.run();
        assertThat(migration.columns("ship")).containsAll(fresh.columns("ship")).contains("flag text");
        assertThat(migration.rules()).isEqualTo(fresh.rules());
        assertThat(migration.target().query("SELECT * FROM ship ORDER BY id"))
                .containsExactly("1|Ada|sloop|red|7|", "2|Beatrice|ketch||7|oak");
        assertThat(Migration.findings(migration.run(JOB), "SCHEMA_CHANGES")).isEmpty();
    }

    @Test
    void aFileGainsAColumnAndTheTargetKeepsItsTypes(@TempDir Path folder) throws IOException {
        Files.writeString(folder.resolve("ship.csv"), "id,name,tons\n1,Ada,12\n2,Bea,30\n");
        Migration migration = Migration.of(
                folder.toString(), "CREATE TABLE ship (id smallint PRIMARY KEY, name varchar(5) NOT NULL)");

        assertThat(migration.call("run", "mode: sync").exits(2).out()).contains("tons", "schemaChanges");
        migration.run(JOB);

        assertThat(migration.columns("ship")).startsWith("id smallint NOT NULL", "name character varying(5) NOT NULL");
        assertThat(migration.target().query("SELECT * FROM ship ORDER BY id")).containsExactly("1|Ada|12", "2|Bea|30");
    }
}
