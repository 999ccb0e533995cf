package io.longshore.engine.sources;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.longshore.engine.Call;
import io.longshore.testkit.MySqlKind;
import io.longshore.testkit.Programs;
import io.longshore.testkit.Role;
import io.longshore.testkit.TestDatabase;
import io.longshore.testkit.TestMariaDb;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** What an application finds once its tables have come from MySQL. */
class MySqlBehaviourTest {
    private static final String OLD = "'2020-01-01 00:00:00'";
    private static final String STAMPED = """
            CREATE TABLE team (id int PRIMARY KEY);
            CREATE TABLE note (id int PRIMARY KEY, team int, reply int, title varchar(9), doc json, KEY (title),
                seen timestamp NULL ON UPDATE current_timestamp, edited datetime(3) ON UPDATE current_timestamp(3),
                FOREIGN KEY (team) REFERENCES team (id) ON UPDATE CASCADE, FOREIGN KEY (reply) REFERENCES note (id));
            INSERT INTO team VALUES (1);
            INSERT INTO note VALUES (1, 1, 1, 'a', '{}', %1$s, %1$s), (2, 1, 1, 'b', '{}', %1$s, %1$s)""".formatted(OLD);

    @Test
    void aChangeOfAnotherColumnStampsTheRow() {
        Migration migration = migration(STAMPED);
        migration.run();
        TestDatabase target = migration.target();
        target.sql("""
                ALTER TABLE note ADD twice int GENERATED ALWAYS AS (id * 2) STORED, ADD raw json DEFAULT '{}';
                ALTER TABLE note RENAME edited TO changed""");
        String stamps = " WHERE id = 1 RETURNING seen > '2021-01-01', changed > '2021-01-01'";

        assertThat(target.value("UPDATE note SET title = 'a', doc = '{}'" + stamps))
                .isEqualTo("f|f");
        target.sql("UPDATE team SET id = 2");
        assertThat(target.value("UPDATE note SET title = 'x', seen = seen, changed = changed" + stamps))
                .isEqualTo("f|f");
        assertThat(target.value("UPDATE note SET title = 'X', seen = seen" + stamps))
                .isEqualTo("f|t");
        assertThat(target.value("UPDATE note SET seen = NULL, changed = " + OLD + stamps))
                .isEqualTo("|f");
        assertThat(target.value("""
                        UPDATE note SET raw = '{ }' WHERE id = 1
                        RETURNING seen = statement_timestamp()::timestamptz(0),
                                  changed = statement_timestamp()::timestamp(3)""")).isEqualTo("t|t");
    }

    @Test
    void noRunStampsARowOrMissesAChangeOfCase() {
        TestMariaDb.Database source = TestMariaDb.shared().database(STAMPED);
        Migration migration = Migration.of(source.url(), "");
        migration.run();
        migration.target().grantWriter();
        int round = 0;

        for (String mode : List.of("upsert", "sync", "truncate", "blue_green")) {
            String title = round++ % 2 == 0 ? "A" : "a";
            source.sql("UPDATE note SET title = '%s', seen = seen, edited = edited WHERE id = 1".formatted(title));
            migration.call("verify").exits(1);
            Call run = migration
                    .as(mode.equals("blue_green") ? Role.OWNER : Role.WRITER)
                    .run("mode: " + mode, "verify: true");

            assertThat(Migration.findings(run, "TRIGGERS_FIRE")).isEmpty();
            assertThat(migration.target().value("SELECT title, edited FROM note WHERE id = 1"))
                    .as(mode)
                    .isEqualTo(title + "|2020-01-01 00:00:00");
        }
        source.sql(
                "ALTER TABLE note MODIFY title varchar(12), MODIFY edited datetime(6) ON UPDATE current_timestamp(6), ADD tag varchar(1) UNIQUE");
        migration.run("mode: sync", "schemaChanges: apply", "verify: true");

        assertThat(
                        migration
                                .target()
                                .value(
                                        "UPDATE note SET title = 'twelve chars', tag = 'a' WHERE id = 1 RETURNING edited = statement_timestamp()::timestamp, tag = 'A'"))
                .isEqualTo("t|t");
        assertThatThrownBy(() -> migration.target().sql("UPDATE note SET tag = 'ab' WHERE id = 1"))
                .hasMessageContaining("tag_max_length");
    }

    @ParameterizedTest
    @EnumSource
    void indexedColumnsIgnoreCaseAndKeepTheirIndexes(MySqlKind kind) throws SQLException {
        Migration migration = Migration.of(
                kind.server().database("""
                CREATE TABLE member (login varchar(9) PRIMARY KEY, n bigint unsigned, big bigint unsigned, KEY (n), KEY (big),
                    bio text, path text COLLATE utf8mb4_bin, file blob, url text, wide varchar(3000) CHARSET ascii,
                    KEY (bio(5)), KEY (path(5)), KEY (file(5)), UNIQUE (url(3)), UNIQUE (wide), FULLTEXT words (bio, url));
                CREATE TABLE post (author varchar(9), FOREIGN KEY (author) REFERENCES member (login));
                CREATE TABLE unit (sign varchar(1) CHARSET utf8mb4 COLLATE utf8mb4_turkish_ci PRIMARY KEY);
                INSERT INTO member VALUES ('Ann', 1, 18446744073709551615, 'Hello world', 'a/b', 'x', 'abc1', '%s');
                INSERT INTO post VALUES ('ANN'); INSERT INTO unit VALUES ('I'), ('i')""".formatted(incompressible())).url(), "");

        Call run = migration.run("targetSchema: app", "verify: true");

        TestDatabase target = migration.target();
        target.sql(
                "INSERT INTO app.member (login, bio, path, file) SELECT 'long', t, t, t::bytea FROM repeat('%s', 9) t"
                        .formatted(incompressible()));
        String words = Migration.findings(run, "INDEX_USE")
                .get(0)
                .replaceFirst(".*write: ", "")
                .replace("some words", "WORLD");
        try (Connection connection = target.connect(Role.OWNER)) {
            connection.createStatement().execute("SET search_path = app; SET enable_seqscan = off");
            for (String condition : List.of(
                    "login = 'aNN'",
                    "login = ?",
                    "n = 1::bigint",
                    "bio = 'hello WORLD'",
                    "path = 'a/b'",
                    "path >= 'a/' AND path < 'a0'",
                    "file = 'x'",
                    "url = 'ABC1'",
                    "wide = '" + incompressible() + "'",
                    words)) {
                assertThat(answer(connection, "SELECT login FROM member WHERE " + condition))
                        .as(condition)
                        .isEqualTo("Ann");
                assertThat(answer(connection, "EXPLAIN SELECT login FROM member WHERE " + condition))
                        .as(condition)
                        .contains("Index Cond");
            }
            assertThat(answer(connection, "SELECT login FROM member WHERE login LIKE 'aN_'"))
                    .isEqualTo("Ann");
            assertThat(answer(connection, "SELECT 'a'::varchar = 'A' OR 'a' = 'A'::varchar OR 'a'::text = 'A'"))
                    .isEqualTo("f");
        }
        assertThatThrownBy(() -> target.sql("INSERT INTO app.member (login) VALUES ('ann')"))
                .hasMessageContaining("member_pkey");
        assertThatThrownBy(() -> target.sql("INSERT INTO app.member (login, url) VALUES ('b', 'ABC2')"))
                .hasMessageContaining("duplicate key");
        assertThatThrownBy(() -> target.sql("INSERT INTO app.post VALUES ('more than 9')"))
                .hasMessageContaining("author_max_length");
        assertThat(target.count(
                        "pg_constraint WHERE contype = 'f' AND convalidated AND conrelid = 'app.post'::regclass"))
                .isOne();
        assertThat(migration.columns("app.member")).contains("n bigint", "big numeric(20,0)");
        assertThat(Migration.findings(run, "CASE_SENSITIVE")).anyMatch(message -> message.contains("unit"));
        assertThat(Migration.findings(run, "LONG_KEY"))
                .singleElement()
                .asString()
                .contains("wide");
        migration.run("targetSchema: app", "mode: sync", "schemaChanges: apply", "verify: true");
    }

    @Test
    void aKeyIsRespeltAndJoinedThoughTheExtensionIsOffTheSearchPath() {
        TestMariaDb.Database source = TestMariaDb.shared().database("""
                CREATE TABLE land (code varchar(3) PRIMARY KEY);
                CREATE TABLE town (id int PRIMARY KEY, land varchar(3), FOREIGN KEY (land) REFERENCES land (code) ON UPDATE CASCADE);
                INSERT INTO land VALUES ('no'); INSERT INTO town VALUES (1, 'No')""");
        Migration migration = Migration.of(source.url(), "CREATE SCHEMA ext; CREATE EXTENSION citext SCHEMA ext");
        migration.run("targetSchema: app", "verify: true");
        for (String path : List.of("app", "app, ext")) {
            migration.target().sql("""
                    SET search_path = %s;
                    DO $$BEGIN ASSERT EXISTS (SELECT FROM town JOIN land ON code = land WHERE code = 'NO'::varchar); END$$;
                    RESET search_path""".formatted(path));
        }
        for (List<String> round : List.of(List.of("upsert", "NO"), List.of("sync", "nO"))) {
            source.sql("UPDATE land SET code = '%s'".formatted(round.get(1)));
            migration.call("verify", "targetSchema: app").exits(1);
            migration.run("targetSchema: app", "mode: " + round.get(0), "verify: true");
            assertThat(migration.target().query("TABLE app.land")).containsExactly(round.get(1));
        }
    }

    @Test
    void withoutTheExtensionUniqueKeysStillIgnoreCase() {
        Migration migration = Migration.of(
                TestMariaDb.shared()
                        .database("CREATE TABLE t (mail varchar(9) UNIQUE); INSERT INTO t VALUES ('a')")
                        .url(),
                "");
        migration.target().sql(Role.POSTGRES, "GRANT CREATE ON SCHEMA public TO writer");

        Call run = migration.as(Role.WRITER).run();

        assertThat(Migration.findings(run, "CASE_SENSITIVE"))
                .singleElement()
                .asString()
                .contains("t.mail", "citext");
        assertThatThrownBy(() -> migration.target().sql(Role.WRITER, "INSERT INTO t VALUES ('A')"))
                .hasMessageContaining("duplicate key");
    }

    @Test
    void aSpatialIndexComesAlongWherePostgisIs() {
        Migration migration = migration(
                "CREATE TABLE t (p point NOT NULL, SPATIAL KEY near (p)); INSERT INTO t VALUES (ST_PointFromText('POINT(1 2)', 4326))");
        Programs.requireThat(
                migration.target().count("pg_available_extensions WHERE name = 'postgis'") > 0,
                "This test needs PostGIS.");
        migration.target().sql(Role.POSTGRES, "CREATE EXTENSION postgis");

        migration.run("verify: true");

        assertThat(migration.target().value("SELECT ST_AsEWKT(p) FROM t")).isEqualTo("SRID=4326;POINT(1 2)");
        assertThat(migration.rules()).contains("near USING gist (p)");
    }

    @Test
    void aLongColumnOfMostlyOneValueGetsNoHashIndex() {
        Migration migration = migration("""
        CREATE TABLE t (state text, path text, KEY (state(9)), KEY (path(9))) ENGINE = MyISAM;
        INSERT INTO t SELECT 'new', seq FROM seq_1_to_110000""");

        assertThat(Migration.findings(migration.call("plan").exits(0), "INDEX_USE"))
                .singleElement()
                .asString()
                .contains("md5(lower(state::text))");
    }

    @Test
    void aMaskFitsTheLengthOfACitext() {
        Migration migration = migration("CREATE TABLE t (town varchar(4), KEY (town)); INSERT INTO t VALUES ('Oslo')");

        migration.run("masks: {t.town: address}", "verify: true");

        assertThat(migration.target().value("SELECT town FROM t"))
                .isNotEqualTo("Oslo")
                .hasSizeBetween(1, 4);
    }

    @Test
    void theRowsChooseATypeOnceAndALaterMisfitIsRefusedOrWidensIt() {
        TestMariaDb.Database source = TestMariaDb.shared().database("""
                CREATE TABLE parent (id bigint unsigned PRIMARY KEY, flag tinyint(1), level tinyint(1) DEFAULT 1);
                CREATE TABLE child (id int PRIMARY KEY, parent bigint unsigned, CONSTRAINT has FOREIGN KEY (parent) REFERENCES parent (id));
                SET foreign_key_checks = 0;
                INSERT INTO parent VALUES (1, 1, 2); INSERT INTO child VALUES (1, 1), (2, NULL), (3, 7)""");
        Migration migration = Migration.of(source.url(), "");

        assertThat(Migration.findings(migration.run("verify: true"), "ORPHANS"))
                .singleElement()
                .asString()
                .contains("has");
        assertThat(migration.columns("parent"))
                .containsExactly("id bigint NOT NULL", "flag boolean", "level smallint = '1'::smallint");
        assertThat(migration.rules()).contains("has FOREIGN KEY (parent) REFERENCES parent(id) NOT VALID");

        source.sql(
                "UPDATE parent SET level = 1; INSERT INTO parent VALUES (18446744073709551615, 0, 0), (2, 2, 0); DELETE FROM child WHERE id = 3");
        assertThat(Migration.findings(migration.call("run", "mode: truncate").exits(2), "OUT_OF_RANGE"))
                .hasSize(2);
        migration.run("mode: truncate", "quarantine: {enabled: true, table: dlq.rejected}");

        assertThat(migration.target().query("TABLE parent")).containsExactly("1|t|1");
        assertThat(migration.target().count("dlq.rejected")).isEqualTo(2);

        migration.run("mode: truncate", "schemaChanges: apply", "verify: true");
        assertThat(migration.columns("parent")).startsWith("id numeric(20,0) NOT NULL", "flag smallint");
    }

    @Test
    void typesAreChosenAlikeWhileATableOfTheTargetIsLocked() throws SQLException {
        TestMariaDb.Database source =
                TestMariaDb.shared().database("CREATE TABLE t (flag tinyint(1), n bigint unsigned, KEY (n))");
        Migration migration =
                Migration.of(source.url(), "CREATE DOMAIN yes AS boolean; CREATE TABLE t (flag yes, n bigint)");
        source.sql("INSERT INTO t VALUES (2, 18446744073709551615)");

        try (Connection other = migration.target().connect(Role.OWNER)) {
            other.setAutoCommit(false);
            other.createStatement().execute("CREATE TABLE unrelated ()");

            assertThat(Migration.findings(migration.call("run").exits(2), "OUT_OF_RANGE"))
                    .hasSize(2);
        }
    }

    @Test
    void tablesOfTheFirstReleaseStillLoad() {
        TestMariaDb.Database source = TestMariaDb.shared().database("""
                CREATE TABLE t (id bigint unsigned PRIMARY KEY, code varchar(9) UNIQUE, bio text, KEY (bio(5)), seen datetime ON UPDATE current_timestamp);
                CREATE TABLE u (t bigint unsigned, code varchar(9), FOREIGN KEY (t) REFERENCES t (id), FOREIGN KEY (code) REFERENCES t (code));
                INSERT INTO t VALUES (1, 'a', 'b', NULL); INSERT INTO u VALUES (1, 'a')""");
        Migration migration = Migration.of(source.url(), """
                CREATE TABLE t (id numeric(20,0) PRIMARY KEY, code varchar(9) CONSTRAINT code UNIQUE, bio text, seen timestamp(0));
                CREATE INDEX bio ON t (substr(bio, 1, 5))""");

        migration.run("mode: truncate", "createTables: true", "verify: true");
        source.sql("INSERT INTO t VALUES (18446744073709551615, 'B', '', NULL)");
        migration.run("mode: sync", "schemaChanges: apply", "verify: true", "exclude: [u]");

        assertThat(migration.columns("u")).containsExactly("t numeric(20,0)", "code character varying(9)");
        assertThat(migration.target().count("pg_indexes WHERE tablename = 't' AND schemaname = 'public'"))
                .isEqualTo(3);
    }

    /** A parameter is bound as varchar. */
    private static String answer(Connection connection, String query) throws SQLException {
        try (PreparedStatement statement = connection.prepareStatement(query)) {
            if (query.endsWith("?")) {
                statement.setString(1, "aNN");
            }
            StringBuilder answer = new StringBuilder();
            try (ResultSet rows = statement.executeQuery()) {
                while (rows.next()) {
                    answer.append(rows.getString(1));
                }
            }
            return answer.toString();
        }
    }

    private static String incompressible() {
        return new Random(1)
                .ints(2900, 'a', 'z')
                .collect(StringBuilder::new, StringBuilder::appendCodePoint, StringBuilder::append)
                .toString();
    }

    private static Migration migration(String script) {
        return Migration.of(TestMariaDb.shared().database(script).url(), "");
    }
}
