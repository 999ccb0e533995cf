package io.longshore.engine.binlog;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import io.longshore.engine.Call;
import io.longshore.testkit.MySqlKind;
import io.longshore.testkit.TestMariaDb;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** What a binary log may hold besides plain rows. */
class BinlogEventsTest {
    private static final String SHOP = """
            CREATE TABLE parent (id int PRIMARY KEY, name longtext);
            CREATE TABLE child (id int PRIMARY KEY, parent_id int, FOREIGN KEY (parent_id) REFERENCES parent (id) ON DELETE CASCADE ON UPDATE CASCADE);
            CREATE TABLE heap (id int, note varchar(20));
            CREATE TABLE emptied (id int PRIMARY KEY);
            INSERT INTO parent VALUES (0, ''), (1, 'a'), (2, 'b'), (3, 'c'); INSERT INTO child VALUES (0, 0), (1, 1), (2, 2), (3, 3);
            INSERT INTO heap VALUES (0, ''), (1, 'twin'), (1, 'twin'); INSERT INTO emptied VALUES (1), (2)""";

    @ParameterizedTest
    @EnumSource
    void whatTheLogDescribesIsFollowedWithoutAReload(MySqlKind kind) {
        Mirrored mirror = Mirrored.of(kind.server().database(SHOP)).loaded();
        TestMariaDb.Database other = kind.server().database("CREATE TABLE parent (id int PRIMARY KEY)");
        List<String> tables = List.of("parent", "child", "heap");
        List<String> loaded = tables.stream().map(mirror::lastReload).toList();
        String compress = kind == MySqlKind.MYSQL
                ? "SET binlog_transaction_compression = %s;"
                : "SET GLOBAL log_bin_compress = %s;";
        other.sql(
                "SET binlog_format = STATEMENT; INSERT INTO parent VALUES (1); ALTER TABLE parent ADD n int; TRUNCATE parent; CREATE TABLE made AS SELECT * FROM parent");
        other.sql("CREATE TABLE copied AS SELECT 1 AS n; DROP TABLE parent");

        mirror.follow("""
                DELETE FROM parent WHERE id = 1; UPDATE parent SET id = 20 WHERE id = 2; DELETE FROM heap WHERE id = 1 LIMIT 1;
                BEGIN; INSERT INTO heap VALUES (2, 'kept'); SAVEPOINT s; INSERT INTO heap VALUES (3, 'undone'); ROLLBACK TO s; COMMIT;
                XA START 'a', 'b', 7; INSERT INTO heap VALUES (4, 'two phases'); XA END 'a', 'b', 7; XA PREPARE 'a', 'b', 7; XA COMMIT 'a', 'b', 7;
                XA START 'c'; INSERT INTO heap VALUES (5, 'rolled back'); XA END 'c'; XA PREPARE 'c'; XA ROLLBACK 'c';
                XA START 'd'; INSERT INTO heap VALUES (6, 'one phase'); XA END 'd'; XA COMMIT 'd' ONE PHASE;
                /* a comment */ TRUNCATE emptied; INSERT INTO emptied VALUES (3); FLUSH BINARY LOGS;
                ALTER TABLE heap ADD INDEX by_note (note), COMMENT 'DROP TABLE parent'; CREATE INDEX by_id ON heap (id); ANALYZE TABLE heap;
                CREATE TABLE IF NOT EXISTS heap (id int); CREATE TEMPORARY TABLE heap (id int); TRUNCATE heap; DROP TEMPORARY TABLE heap;
                INSERT INTO parent VALUES (7, repeat('more than one packet', 900000)); DELETE FROM parent WHERE id = 7;
                %s
                BEGIN; INSERT INTO parent VALUES (8, repeat('x', 100000)); UPDATE parent SET name = repeat('y', 5000) WHERE id IN (3, 8); DELETE FROM parent WHERE id = 8; COMMIT;
                TRUNCATE /* %s */ TABLE emptied; INSERT INTO emptied VALUES (4);
                %s""".formatted(compress.formatted("ON"), "long ".repeat(100), compress.formatted("OFF")));

        assertThat(tables.stream().map(mirror::lastReload)).isEqualTo(loaded);
        assertThat(mirror.target().query("SELECT note FROM heap WHERE id > 0 ORDER BY id"))
                .containsExactly("twin", "kept", "two phases", "one phase");
        assertThat(mirror.target().query("SELECT parent_id FROM child ORDER BY id"))
                .containsExactly("0", "20", "3");

        mirror.source().sql("INSERT INTO heap VALUES (9, 'late')");
        assertThat(Call.of("mirror", "drop", mirror.job()).exits(2).err()).contains("not applied", "heap");
        mirror.run().exits(0);
        Call.of("mirror", "drop", mirror.job()).exits(0);
    }

    @ParameterizedTest
    @EnumSource
    void whatItDoesNotDescribeEndsInAReload(MySqlKind kind) {
        List<String> plain = List.of(
                "minimal",
                "noblob",
                "stated",
                "swapped",
                "spare",
                "undone",
                "prepared",
                "relabelled",
                "patched",
                "untouched");
        TestMariaDb.Database source = kind.server()
                .database(SHOP + ';'
                        + plain.stream()
                                .map(
                                        "CREATE TABLE %1$s (id int PRIMARY KEY, e enum('a', 'b'), t text, j json); INSERT INTO %1$s VALUES (0, 'a', '%1$s', '{\"k\": \"long enough to be edited\"}');"
                                                ::formatted)
                                .collect(joining())
                        + """
                CREATE TABLE parts (id int PRIMARY KEY) PARTITION BY RANGE (id)
                  (PARTITION p0 VALUES LESS THAN (10), PARTITION p1 VALUES LESS THAN (20), PARTITION p2 VALUES LESS THAN (30));
                CREATE TABLE exchanged (id int PRIMARY KEY); INSERT INTO parts VALUES (1), (11), (21); INSERT INTO exchanged VALUES (22)""");
        TestMariaDb.Database other = kind.server().database("CREATE TABLE journal (n int) ENGINE = MyISAM");
        Mirrored mirror = Mirrored.of(source).loaded();
        String untouched = mirror.lastReload("untouched");
        source.sql("XA START 'later'; UPDATE prepared SET e = 'b'; XA END 'later'; XA PREPARE 'later'");
        mirror.run().exits(0);

        Call call = mirror.follow("""
                XA COMMIT 'later';
                SET binlog_row_image = MINIMAL; INSERT INTO minimal (id) VALUES (1);
                SET binlog_row_image = NOBLOB; UPDATE noblob SET e = 'b'; SET binlog_row_image = FULL;
                SET @unused = 0 /*!80000 , binlog_row_value_options = PARTIAL_JSON */; UPDATE patched SET j = json_set(j, '$.k', 'x');
                SET @unused = 0 /*!80000 , binlog_row_value_options = '' */;
                SET binlog_format = STATEMENT; UPDATE stated SET e = 'b'; SET binlog_format = ROW;
                RENAME TABLE swapped TO old, spare TO swapped, old TO spare;
                BEGIN; INSERT INTO undone (id) VALUES (1); SAVEPOINT s; INSERT INTO undone (id) VALUES (2); DO 0 %s; ROLLBACK TO s; COMMIT;
                ALTER TABLE relabelled MODIFY e enum('b', 'a'); INSERT INTO relabelled (id, e) VALUES (1, 'b'); ALTER TABLE relabelled MODIFY e enum('a', 'b');
                ALTER TABLE parts TRUNCATE PARTITION p0; ALTER TABLE parts DROP PARTITION p1; ALTER TABLE parts EXCHANGE PARTITION p2 WITH TABLE exchanged;
                SET foreign_key_checks = 0; DELETE FROM parent WHERE id = 1; INSERT INTO parent VALUES (1, 'again')""".formatted(
                        kind == MySqlKind.MARIADB ? "; INSERT INTO " + other.name() + ".journal VALUES (1)" : ""));

        assertThat(mirror.lastReload("untouched")).isEqualTo(untouched);
        assertThat(mirror.target().count("child")).isEqualTo(4);
        assertThat(call.err() + call.out()).contains("read anew");

        // The trigger hides which tables the statement writes.
        other.sql(
                "CREATE TABLE visit (n int); CREATE TRIGGER spread AFTER INSERT ON visit FOR EACH ROW UPDATE %s.untouched SET e = 'b'"
                        .formatted(source.name()));
        other.sql("SET binlog_format = STATEMENT; INSERT INTO visit VALUES (2)");
        mirror.follow("DO 0");
    }

    @Test
    void aNameInAnotherCharacterSetIsNotMisread() {
        Mirrored mirror = Mirrored.of(
                        TestMariaDb.shared()
                                .database(
                                        "CREATE TABLE `caf\u00c3\u00a9` (id int PRIMARY KEY); INSERT INTO `caf\u00c3\u00a9` VALUES (1)"))
                .loaded();

        mirror.follow("SET character_set_client = latin1; TRUNCATE `caf\u00e9`");
    }

    @Test
    void rowsThatTheSourceHasOrphanedAreNotLostToTheTargetsCascade() {
        Mirrored mirror = Mirrored.of(TestMariaDb.shared().database(SHOP)).loaded();
        mirror.source().sql("SET foreign_key_checks = 0; DELETE FROM parent WHERE id = 1");

        assertThat(mirror.run().exits(1).err()).contains("child");

        assertThat(mirror.target().count("child")).isEqualTo(4);
        mirror.follow("DELETE FROM child WHERE id = 1");
    }

    @Test
    void aChangedSchemaStopsTheMirrorOrIsApplied() {
        Mirrored mirror = Mirrored.of(TestMariaDb.shared().database(SHOP)).loaded();
        mirror.source()
                .sql(
                        "INSERT INTO heap VALUES (2, 'before'); ALTER TABLE heap ADD size int DEFAULT 5 FIRST; INSERT INTO heap VALUES (6, 3, 'after')");
        Call stopped = mirror.run();
        assertThat(stopped.code()).isNotZero();
        assertThat(stopped.err() + stopped.out()).contains("ADD COLUMN");

        Mirrored applying =
                Mirrored.of(mirror.source(), mirror.source().url(), mirror.target(), "schemaChanges: apply");
        assertThat(applying.follow(
                                "CREATE TABLE _emptied_new (id int PRIMARY KEY, extra int DEFAULT 9); INSERT INTO _emptied_new (id) SELECT id FROM emptied")
                        .err())
                .contains("SCRATCH_TABLES");
        CompletableFuture<Call> run = applying.start();
        mirror.source().sql("INSERT INTO heap (id) VALUES (4)");
        mirror.target().await("(SELECT count(*) = 6 FROM heap)");
        mirror.source().sql("""
                RENAME TABLE emptied TO _emptied_old, _emptied_new TO emptied; DROP TABLE _emptied_old; INSERT INTO emptied VALUES (3, 3);
                CREATE TABLE fresh (id int PRIMARY KEY); INSERT INTO fresh VALUES (1)""");
        applying.finish(run);

        assertThat(mirror.target().query("SELECT extra FROM emptied ORDER BY id"))
                .containsExactly("9", "9", "3");
        assertThat(mirror.target().count("fresh")).isOne();

        // The target's key no longer cascades, and so refuses the orphan aloud.
        mirror.source().sql("ALTER TABLE child DROP FOREIGN KEY child_ibfk_1; DELETE FROM parent WHERE id = 1");
        assertThat(applying.run().exits(1).err()).contains("child_ibfk_1");
        mirror.target().sql("ALTER TABLE child DROP CONSTRAINT child_ibfk_1");
        applying.follow("DO 0");
        assertThat(mirror.target().count("child")).isEqualTo(4);
    }
}
