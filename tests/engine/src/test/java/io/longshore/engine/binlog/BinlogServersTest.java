package io.longshore.engine.binlog;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeFalse;

import io.longshore.engine.Call;
import io.longshore.testkit.TestMariaDb;
import io.longshore.testkit.TestPostgres;
import java.io.IOException;
import java.nio.file.Files;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

/** What may happen to a server and its log. Tests that change a server have their own. */
class BinlogServersTest {
    private static final String JOURNAL = "CREATE TABLE journal (id int); INSERT INTO journal VALUES (0)";

    @Test
    void mariaDbIsFollowedThroughAPurgeARestartAndAFailover() {
        TestMariaDb primary = TestMariaDb.start(List.of("--log-bin=one", "--server-id=1"));
        TestMariaDb.Database source = primary.database(JOURNAL);
        Mirrored mirror = Mirrored.of(source);
        assertThat(mirror.run().exits(2).err()).contains("SET GLOBAL binlog_format = 'ROW';");
        source.sql("SET GLOBAL binlog_format = ROW, GLOBAL binlog_checksum = NONE");
        primary.user("weak", "SELECT, REPLICATION CLIENT ON *.*");
        assertThat(Mirrored.of(source, source.url("weak"), mirror.target())
                        .run()
                        .exits(2)
                        .err())
                .contains("GRANT REPLICATION CLIENT, REPLICATION SLAVE ON *.* TO `weak`@`localhost`;");
        String loaded = mirror.loaded().lastReload("journal");

        // The replica has other files, and other places in them.
        TestMariaDb replica = TestMariaDb.start(List.of(
                "--log-bin=other",
                "--server-id=2",
                "--log-slave-updates",
                "--binlog-format=ROW",
                "--slave-skip-errors=all"));
        TestMariaDb.Database promoted = new TestMariaDb.Database(replica, source.name());
        new TestMariaDb.Database(replica, "")
                .sql(
                        "RESET MASTER; FLUSH LOGS; CHANGE MASTER TO master_host = '127.0.0.1', master_port = %d, master_user = 'root', master_use_gtid = slave_pos; START SLAVE"
                                .formatted(primary.port()));
        awaitReplica(source, replica);

        // Nothing was written to the file that goes.
        purge(source);
        mirror.follow("INSERT INTO journal VALUES (1); SET gtid_domain_id = 5; INSERT INTO journal VALUES (2)");
        awaitReplica(source, replica);
        promoted.sql("STOP SLAVE");
        mirror.follow("INSERT INTO journal VALUES (3)");
        Mirrored moved = Mirrored.of(promoted, promoted.url(), mirror.target());
        assertThat(moved.run().exits(2).err()).contains("CHANGES_LOST", "lacks transactions");
        source.sql("INSERT INTO journal VALUES (4)");
        promoted.sql("START SLAVE");
        awaitReplica(source, replica);
        promoted.sql("STOP SLAVE; RESET SLAVE ALL");
        primary.stop();

        CompletableFuture<Call> run = moved.start();
        promoted.sql("INSERT INTO journal VALUES (5)");
        mirror.target().await("(SELECT count(*) = 6 FROM journal)");
        replica.stop();
        replica.startAgain();
        promoted.sql("INSERT INTO journal VALUES (6); FLUSH LOGS");
        String last = promoted.query("SHOW MASTER STATUS").get(0);
        mirror.target().await("(SELECT position LIKE '%%%s%%' FROM _longshore.mirror)".formatted(last));
        moved.finish(run);
        assertThat(mirror.lastReload("journal")).isEqualTo(loaded);

        promoted.sql("INSERT INTO journal VALUES (7)");
        purge(promoted);
        assertThat(moved.run().exits(2).err()).contains("CHANGES_LOST", "has purged " + last);
        replica.stop();
    }

    @Test
    void mySqlIsFollowedByGtidOrElseByFile() throws IOException, SQLException {
        TestMariaDb server = TestMariaDb.startMySql(List.of(
                "--gtid-mode=ON",
                "--enforce-gtid-consistency=ON",
                "--sql-generate-invisible-primary-key=ON",
                "--show-gipk-in-create-table-and-information-schema=OFF"));
        TestMariaDb.Database source =
                server.database(JOURNAL + "; SET gtid_next = 'AUTOMATIC:early'; INSERT INTO journal VALUES (1)");
        Mirrored mirror = Mirrored.of(source);
        // A session that owns a GTID looks like a commit that is under way, so only a lock places the snapshot.
        try (Connection owner = source.connect();
                Statement statement = owner.createStatement()) {
            statement.execute("SET gtid_next = '11111111-1111-1111-1111-111111111111:1'");
            assertThat(mirror.run().exits(0).err()).contains("SOURCE_LOCK");
        }
        String loaded = mirror.lastReload("journal");
        mirror.follow(
                "INSERT INTO journal VALUES (2); SET gtid_next = 'AUTOMATIC:late'; INSERT INTO journal VALUES (3)");
        source.sql("INSERT INTO journal VALUES (4)");

        // With a new id it is another server that has the same transactions.
        server.stop();
        Files.delete(server.file("auto.cnf"));
        server.startAgain();
        mirror.follow("INSERT INTO journal VALUES (5)");
        mirror.follow(
                "SET GLOBAL gtid_mode = ON_PERMISSIVE; SET GLOBAL gtid_mode = OFF_PERMISSIVE; SET GLOBAL gtid_mode = OFF; INSERT INTO journal VALUES (6)");
        assertThat(mirror.lastReload("journal")).isEqualTo(loaded);

        // The server has made its own authority, and a certificate that names no host.
        String checked = source.url() + "?ssl-ca=" + server.file("ca.pem");
        source.sql("RESET BINARY LOGS AND GTIDS; ALTER USER reader@localhost REQUIRE SSL");
        Mirrored anew =
                Mirrored.of(source, checked, TestPostgres.shared().database("")).loaded();
        anew.follow("INSERT INTO journal VALUES (7)");
        source.sql("DO sleep(1); RESET BINARY LOGS AND GTIDS;" + "INSERT INTO journal VALUES (8);".repeat(20));
        assertThat(anew.run().exits(2).err()).contains("CHANGES_LOST", "it was reset");
        server.stop();
    }

    @Test
    void aLogThatWouldLackChangesIsRefusedOrEndsTheMirror() {
        TestMariaDb demoted = TestMariaDb.start(List.of("--log-bin=one", "--server-id=1", "--binlog-format=ROW"));
        TestMariaDb.Database source = demoted.database(JOURNAL + "; CREATE TABLE `old one` (id int) ENGINE = MyISAM");
        Mirrored mirror = Mirrored.of(source);
        String fix = "ALTER TABLE `%s`.`old one` ENGINE = InnoDB;".formatted(source.name());
        assertThat(mirror.run().exits(2).err()).contains("MIRROR_TABLE", fix);
        source.sql(fix);

        TestMariaDb promoted = TestMariaDb.start(
                List.of("--log-bin=other", "--server-id=2", "--binlog-format=ROW", "--binlog-ignore-db=elsewhere"));
        TestMariaDb.Database filtered = new TestMariaDb.Database(promoted, source.name());
        new TestMariaDb.Database(promoted, "")
                .sql("CREATE DATABASE %1$s; USE %1$s; %2$s; RESET MASTER".formatted(source.name(), JOURNAL));
        assertThat(Mirrored.of(filtered).run().exits(2).err()).contains("binlog_ignore_db");

        // It replicates one row, and by the time that the mirror looks it may be a primary again.
        CompletableFuture<Call> run = mirror.loaded().start();
        source.sql("INSERT INTO journal VALUES (1)");
        mirror.target().await("(SELECT count(*) = 2 FROM journal)");
        filtered.sql("SET gtid_domain_id = 9; INSERT INTO journal VALUES (2)");
        source.sql(
                "CHANGE MASTER TO master_host = '127.0.0.1', master_port = %d, master_user = 'root', master_use_gtid = no; START SLAVE"
                        .formatted(promoted.port()));
        awaitReplica(filtered, demoted);
        source.sql("STOP SLAVE; RESET SLAVE ALL");
        assertThat(run.join().exits(1).err()).contains("log_slave_updates");
        assertThat(mirror.run().exits(2).err()).contains("CHANGES_LOST", "log_slave_updates");
        demoted.stop();
        promoted.stop();
    }

    @Test
    void aTableWhoseRowsLieElsewhereIsRefused() {
        TestMariaDb.Database remote = TestMariaDb.shared().database(JOURNAL);
        assumeFalse(
                remote.query("SELECT 1 FROM information_schema.all_plugins WHERE plugin_library = 'ha_federatedx.so'")
                        .isEmpty());
        TestMariaDb.Database source = TestMariaDb.shared()
                .database(
                        "INSTALL SONAME 'ha_federatedx'; CREATE TABLE journal (id int) ENGINE = FEDERATED CONNECTION = 'mysql://root@127.0.0.1:%d/%s/journal'"
                                .formatted(remote.server().port(), remote.name()));

        assertThat(Mirrored.of(source).run().exits(2).err()).contains("MIRROR_TABLE", "on another server");
    }

    private static void awaitReplica(TestMariaDb.Database primary, TestMariaDb replica) {
        String wait = "SELECT master_gtid_wait('%s', 60)"
                .formatted(primary.query("SELECT @@gtid_binlog_pos").get(0));
        assertThat(new TestMariaDb.Database(replica, "").query(wait)).containsExactly("0");
    }

    /** MariaDB keeps a file until its transactions are on disk, and while a replica's connection may still be reading it. */
    private static void purge(TestMariaDb.Database source) {
        source.sql("FLUSH LOGS");
        while (source.query("SHOW BINARY LOGS").size() > 1) {
            source.sql("DO sleep(0.05); FLUSH ENGINE LOGS; PURGE BINARY LOGS TO '%s'"
                    .formatted(source.query("SHOW MASTER STATUS").get(0)));
        }
    }
}
