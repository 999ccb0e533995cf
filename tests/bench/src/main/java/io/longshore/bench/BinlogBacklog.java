package io.longshore.bench;

import io.longshore.testkit.TestDatabase;
import io.longshore.testkit.TestMariaDb;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * A mirror of MariaDB beside MariaDB's own replica, both clearing one backlog of pgbench's transactions with foreign keys in
 * force. The replica has its default of one applier, and does not wait for its disk. {@code TRANSACTIONS} sets the size.
 */
final class BinlogBacklog {
    private static final int CLIENTS = 4;
    private static final String RUN =
            "exec \"$LONGSHORE\" run --mode cdc_mirror --until-caught-up --source \"$SRC\" --target \"$DST\"";
    private static final String BANK = """
            CREATE TABLE branch (id int PRIMARY KEY, balance int, filler char(88));
            CREATE TABLE teller (id int PRIMARY KEY, branch int REFERENCES branch (id), balance int, filler char(84));
            CREATE TABLE account (id int PRIMARY KEY, branch int REFERENCES branch (id), balance int, filler char(84));
            CREATE TABLE history (id int AUTO_INCREMENT PRIMARY KEY, teller int REFERENCES teller (id), branch int REFERENCES branch (id),
                                  account int REFERENCES account (id), delta int, at datetime(6));
            INSERT INTO branch SELECT seq, 0, '' FROM seq_0_to_9;
            INSERT INTO teller SELECT seq, seq DIV 10, 0, '' FROM seq_0_to_99;
            INSERT INTO account SELECT seq, seq DIV 100000, 0, '' FROM seq_0_to_999999""";
    private static final String LOAD = """
            BEGIN NOT ATOMIC
              FOR i IN 1 .. %d DO
                SET @account = floor(rand() * 1000000), @teller = floor(rand() * 100), @branch = floor(rand() * 10), @delta = floor(rand() * 10000) - 5000;
                START TRANSACTION;
                UPDATE account SET balance = balance + @delta WHERE id = @account;
                UPDATE teller SET balance = balance + @delta WHERE id = @teller;
                UPDATE branch SET balance = balance + @delta WHERE id = @branch;
                INSERT INTO history VALUES (NULL, @teller, @branch, @account, @delta, now(6));
                COMMIT;
              END FOR;
            END""";

    private final Rig rig;

    BinlogBacklog(Rig rig) {
        this.rig = rig;
    }

    void compare(int rounds) {
        int transactions = Integer.parseInt(System.getenv().getOrDefault("TRANSACTIONS", "200000"));
        TestMariaDb primary = start("--log-bin=binlog", "--binlog-format=ROW", "--server-id=1");
        TestMariaDb.Database replica = new TestMariaDb.Database(start("--server-id=2"), "");
        replica.sql(
                "SET GLOBAL gtid_slave_pos = '%s'; CHANGE MASTER TO master_host = '127.0.0.1', master_port = %d, master_user = 'root', master_use_gtid = slave_pos"
                        .formatted(position(new TestMariaDb.Database(primary, "")), primary.port()));
        TestMariaDb.Database source = primary.database(BANK);
        TestDatabase target = rig.targets().database();
        Map<String, String> urls = Map.of("SRC", source.url(), "DST", target.url(), "LONGSHORE", Rig.LAUNCHER);
        Timing.of(RUN, urls);
        replicate(source, replica);
        List<Double> ratios = new ArrayList<>();
        for (int round = 0; round < rounds; round++) {
            write(source, transactions);
            target.sql("CHECKPOINT");
            Timing ours = Timing.of(RUN, urls);
            double theirs = replicate(source, replica);
            System.out.printf(
                    Locale.ROOT,
                    "binlog    %,d transactions in %.1f s, from start to exit, and %d MB, against MariaDB's replica's %.1f s%n",
                    transactions,
                    ours.seconds(),
                    ours.peakMegabytes(),
                    theirs);
            ratios.add(ours.seconds() / theirs);
        }
        Timing.of(RUN.replace(" run ", " verify ").replace(" --until-caught-up", ""), urls);
        Collections.sort(ratios);
        System.out.printf(Locale.ROOT, "binlog    median ratio %.2f%n%n", ratios.get(rounds / 2));
    }

    private static TestMariaDb start(String... options) {
        return TestMariaDb.start(Stream.concat(
                        Stream.of("--innodb-buffer-pool-size=512M", "--innodb-log-file-size=256M"), Stream.of(options))
                .toList());
    }

    private static void write(TestMariaDb.Database source, int transactions) {
        IntStream.range(0, CLIENTS)
                .mapToObj(client -> CompletableFuture.runAsync(
                        () -> source.sql(LOAD.formatted(transactions / CLIENTS)), work -> new Thread(work).start()))
                .toList()
                .forEach(CompletableFuture::join);
    }

    private static double replicate(TestMariaDb.Database source, TestMariaDb.Database replica) {
        String wait = "SELECT master_gtid_wait('%s', 1200)".formatted(position(source));
        long began = System.nanoTime();
        replica.sql("START SLAVE");
        if (!replica.query(wait).equals(List.of("0"))) {
            throw new IllegalStateException("MariaDB's replica has not caught up");
        }
        double seconds = (System.nanoTime() - began) / 1e9;
        replica.sql("STOP SLAVE");
        return seconds;
    }

    private static String position(TestMariaDb.Database source) {
        return source.query("SELECT @@gtid_binlog_pos").get(0);
    }
}
