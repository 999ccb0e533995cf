package io.longshore.engine.sources;

import static io.longshore.engine.sources.Migration.findings;
import static org.assertj.core.api.Assertions.assertThat;

import io.longshore.engine.Call;
import io.longshore.testkit.TestDatabase;
import io.longshore.testkit.TestSqlite;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What is particular to SQLite, through the command line. */
class SqliteTest {
    @TempDir
    Path folder;

    private Migration migration(String source, String target) {
        return Migration.of(TestSqlite.in(folder, source).address(), target);
    }

    @Test
    void keysThatSqliteNeverEnforcedArriveAsFarAsTheRowsAllow() {
        Migration migration = migration("""
                CREATE TABLE [Ship] ( -- it's (a comment
                    `Id` INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT NOT NULL DEFAULT "none", afloat BOOL DEFAULT 't',
                    built DATETIME DEFAULT CURRENT_TIMESTAMP, tons REAL DEFAULT -1.5, flag BLOB DEFAULT x'00ff', UNIQUE (name));
                CREATE TABLE sailor (code TEXT PRIMARY KEY, ship TEXT CONSTRAINT aboard REFERENCES SHIP DEFERRABLE INITIALLY DEFERRED,
                    last INT REFERENCES ship (ID) ON DELETE SET NULL, next INT REFERENCES ship, port REFERENCES nowhere);
                CREATE INDEX newest ON sailor (last DESC, code);
                CREATE TABLE watch (ship INT, hour INT, PRIMARY KEY (ship, hour)) STRICT, WITHOUT ROWID;
                CREATE TABLE duty (id INTEGER PRIMARY KEY, s, h, FOREIGN KEY (s, h) REFERENCES watch);
                CREATE VIRTUAL TABLE log USING fts5(entry);
                CREATE VIRTUAL TABLE names USING fts4(name, content='ship');
                CREATE VIRTUAL TABLE area USING rtree(id, west, east);
                CREATE TRIGGER launched AFTER INSERT ON ship BEGIN SELECT 1; END;
                INSERT INTO ship (id, name) VALUES (1, 'Tern'), (7, 'Gull'); DELETE FROM ship WHERE id = 7;
                INSERT INTO sailor VALUES ('a', '1', 99, '', NULL), (NULL, NULL, 1, 1, NULL);
                INSERT INTO watch VALUES (1, 4); INSERT INTO duty VALUES (3, 1, 4);
                INSERT INTO log (rowid, entry) VALUES (5, 'land ho'); INSERT INTO area VALUES (1, 0.5, 2)""", "");

        Call run = migration.run("verify: true");

        assertThat(migration.rules())
                .containsExactly(
                        "aboard FOREIGN KEY (ship) REFERENCES ship(id) DEFERRABLE INITIALLY DEFERRED",
                        "area_pkey PRIMARY KEY (id)",
                        "duty_pkey PRIMARY KEY (id)",
                        "duty_s_h_fkey FOREIGN KEY (s, h) REFERENCES watch(ship, hour)",
                        "log_pkey PRIMARY KEY (rowid)",
                        "newest (last DESC, code)",
                        "sailor_code_key UNIQUE (code)",
                        "sailor_last_fkey FOREIGN KEY (last) REFERENCES ship(id) ON DELETE SET NULL NOT VALID",
                        "ship_name_key UNIQUE (name)",
                        "ship_pkey PRIMARY KEY (id)",
                        "watch_pkey PRIMARY KEY (ship, hour)");
        TestDatabase target = migration.target();
        assertThat(target.query("SELECT tablename FROM pg_tables WHERE schemaname = 'public' ORDER BY 1"))
                .containsExactly("area", "duty", "log", "sailor", "ship", "watch");
        assertThat(target.query("SELECT rowid, entry, west, east FROM log, area"))
                .containsExactly("5|land ho|0.5|2");
        assertThat(target.query("""
                INSERT INTO ship DEFAULT VALUES
                RETURNING id, name, afloat::int, (built = now() AT TIME ZONE 'UTC')::int, tons, encode(flag, 'hex')""").get(0)).isEqualTo("8|none|1|1|-1.5|00ff");
        assertThat(target.value("INSERT INTO duty DEFAULT VALUES RETURNING id")).isEqualTo("4");
        assertThat(findings(run, "ORPHANS"))
                .singleElement()
                .asString()
                .contains("sailor has 1 row with no parent in Ship");
        assertThat(String.join("\n", findings(run, "NOT_CONVERTED")))
                .contains("no table nowhere", "sailor_next_fkey is left out", "holds NULLs", "launched", "names");

        Migration tidy = Migration.of(migration.source(), "");
        tidy.run("orphans: nullify", "include: [ship, sailor]");
        assertThat(tidy.rules()).contains("sailor_last_fkey FOREIGN KEY (last) REFERENCES ship(id) ON DELETE SET NULL");
        assertThat(tidy.target().count("sailor WHERE last IS NULL")).isEqualTo(1);
    }

    @Test
    void aKeyThatIgnoredCaseStillDoesUnlessThatWouldMakeTwoRowsOne() {
        Migration migration = migration("""
                CREATE TABLE port (code TEXT COLLATE NOCASE PRIMARY KEY, name TEXT COLLATE NOCASE UNIQUE);
                CREATE TABLE visit (port TEXT REFERENCES port, at DATETIME DEFAULT (strftime('%s', 'now')));
                INSERT INTO port VALUES ('Oslo', 'Å'), ('Aa', 'å'); INSERT INTO visit (port) VALUES ('OSLO')""", "");

        Call run = migration.run("verify: true");

        assertThat(migration.rules()).contains("visit_port_fkey FOREIGN KEY (port) REFERENCES port(code)");
        assertThat(migration.target().count("port WHERE code = 'oslo' AND name = 'Å' AND name <> 'å'"))
                .isEqualTo(1);
        assertThat(migration.columns("visit")).contains("at timestamp with time zone = now()");
        assertThat(findings(run, "NOT_CONVERTED")).anyMatch(message -> message.contains("NOCASE of the column name"));
    }

    @Test
    void fillsWhatDjangosMigrationsMade() {
        Migration migration = migration("""
                CREATE TABLE django_migrations (id integer NOT NULL PRIMARY KEY AUTOINCREMENT, name varchar(255) NOT NULL);
                CREATE TABLE django_content_type (id integer NOT NULL PRIMARY KEY AUTOINCREMENT, model varchar(100) NOT NULL UNIQUE);
                CREATE TABLE shop_order (id char(32) NOT NULL PRIMARY KEY, kind_id integer REFERENCES django_content_type (id),
                    took bigint, placed datetime, extra text CHECK ((JSON_VALID(extra) OR extra IS NULL)), ip char(39), paid bool);
                INSERT INTO django_migrations VALUES (1, 'in SQLite'); INSERT INTO django_content_type VALUES (4, 'order');
                INSERT INTO shop_order VALUES ('a0eebc999c0b4ef8bb6d6bb9bd380a11', 4, 90061000001, '2024-03-31 02:30:00.5', '{"a": [1]}', '::1', 1),
                                              ('b0eebc999c0b4ef8bb6d6bb9bd380a11', 4, -1000000, NULL, NULL, NULL, 0)""", """
                CREATE TABLE django_migrations (id bigint GENERATED BY DEFAULT AS IDENTITY PRIMARY KEY, name varchar(255) NOT NULL);
                CREATE TABLE django_content_type (id int GENERATED BY DEFAULT AS IDENTITY PRIMARY KEY, model varchar(100) NOT NULL UNIQUE);
                CREATE TABLE shop_order (id uuid PRIMARY KEY, kind_id int REFERENCES django_content_type DEFERRABLE INITIALLY DEFERRED,
                    took interval, placed timestamptz, extra jsonb, ip inet, paid boolean);
                INSERT INTO django_migrations (name) VALUES ('in PostgreSQL'); INSERT INTO django_content_type (model) VALUES ('order')""");
        assertThat(migration.call("run").exits(2).out()).contains("django_content_type", "truncate");

        Call run = migration.run("mode: truncate", "verify: true");

        TestDatabase target = migration.target();
        assertThat(target.query("""
                SELECT concat_ws('|', id, kind_id, took, placed AT TIME ZONE 'UTC', extra, ip, paid) FROM shop_order ORDER BY id"""))
                .containsExactly(
                        "a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11|4|1 day 01:01:01.000001|2024-03-31 02:30:00.5|{\"a\": [1]}|::1|t",
                        "b0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11|4|-1 days +23:59:59|f");
        assertThat(target.query("SELECT name FROM django_migrations")).containsExactly("in PostgreSQL");
        assertThat(findings(run, "MIGRATIONS_KEPT")).hasSize(1);
        assertThat(target.value("INSERT INTO django_content_type (model) VALUES ('next') RETURNING id"))
                .isEqualTo("5");
    }

    @Test
    void fillsWhatPrismasMigrationsMadeWithoutAnyKeyInTheJob() {
        Migration migration = migration("""
                CREATE TABLE "_prisma_migrations" ("id" TEXT PRIMARY KEY NOT NULL);
                CREATE TABLE "User" ("id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT, "bornAt" DATETIME NOT NULL, "role" TEXT NOT NULL);
                INSERT INTO _prisma_migrations VALUES ('in SQLite');
                INSERT INTO User VALUES (1, 172800123, 'ADMIN'), (2, '2024-03-25T10:00:00.000+00:00', 'USER')""", """
                CREATE TABLE "_prisma_migrations" ("id" varchar(36) PRIMARY KEY);
                CREATE TYPE "Role" AS ENUM ('USER', 'ADMIN');
                CREATE TABLE "User" ("id" serial PRIMARY KEY, "bornAt" timestamp(3) NOT NULL, "role" "Role" NOT NULL);
                INSERT INTO _prisma_migrations VALUES ('in PostgreSQL')""");

        migration.run("verify: true");

        migration.target().sql("INSERT INTO \"User\" (\"bornAt\", role) VALUES ('2000-01-01', 'USER')");
        assertThat(migration.target().query("SELECT id, \"bornAt\"::text, role FROM \"User\" ORDER BY id"))
                .containsExactly(
                        "1|1970-01-03 00:00:00.123|ADMIN", "2|2024-03-25 10:00:00|USER", "3|2000-01-01 00:00:00|USER");
    }

    @Test
    void aCopyThatARunCreatedFollowsTheSourceWithItsMigrations() {
        TestSqlite file = TestSqlite.in(folder, """
                CREATE TABLE schema_migrations (version varchar NOT NULL PRIMARY KEY);
                CREATE TABLE event (id INTEGER PRIMARY KEY, at DATETIME, what TEXT);
                CREATE TABLE reused (id INTEGER PRIMARY KEY, what TEXT);
                INSERT INTO schema_migrations VALUES ('1'); INSERT INTO reused VALUES (1, 'old'), (2, 'old');
                INSERT INTO event VALUES (1, 1600000000, 'old'), (2, '2021-01-01T12:00:00+09:00', 'old')""");
        Migration migration = Migration.of("sqlite:" + file.address(), "");
        String[] keys = {
            "mode: incremental_watermark",
            "tables: {event: {watermarkColumn: at}, reused: {watermarkColumn: id}}",
            "exclude: [schema_migrations]"
        };
        migration.run();
        migration.run(keys);
        file.sql("""
                INSERT INTO schema_migrations VALUES ('2'); UPDATE event SET what = 'unstamped' WHERE id = 1;
                INSERT INTO event VALUES (3, '2021-01-01 04:00:00', 'new'), (4, 1700000000, 'new');
                DELETE FROM reused; INSERT INTO reused (what) VALUES ('new'), ('new'), ('new')""");

        migration.run(keys);

        TestDatabase target = migration.target();
        assertThat(target.query("SELECT what FROM event ORDER BY id")).containsExactly("old", "old", "new", "new");
        assertThat(target.query("SELECT what FROM reused")).containsExactly("new", "new", "new");
        migration.run("mode: sync", "verify: true");
        assertThat(target.count("schema_migrations")).isEqualTo(2);
        assertThat(migration.call("run", "mode: cdc_mirror").exits(2).out())
                .contains("SQLite keeps no log", "mode: sync");
    }

    @Test
    void aSubsetFollowsKeysOfEveryClassAndAFilterStaysOneExpression() {
        Migration migration = migration("""
                CREATE TABLE ship (code PRIMARY KEY, tons INT);
                CREATE TABLE note (ship REFERENCES ship, words TEXT);
                INSERT INTO ship VALUES ('O''Hara', 1), (2.5, 1), (3, 2), ('4', 2);
                INSERT INTO note SELECT code, 'on ' || code FROM ship""", "");

        migration.run("subset: {from: [{table: ship, where: tons = 1}]}", "verify: true");

        assertThat(migration.target().query("SELECT words FROM note")).containsExactlyInAnyOrder("on O'Hara", "on 2.5");
        migration.run("mode: truncate", "subset: {from: [{table: ship, rows: 3}]}");
        assertThat(migration.target().count("note")).isEqualTo(3);
        assertThat(migration
                        .call("plan", "mode: truncate", "tables: {note: {where: '[words] = 1'}}")
                        .exits(2)
                        .out())
                .contains("double quotes");
    }
}
