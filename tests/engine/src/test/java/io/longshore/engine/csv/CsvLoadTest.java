package io.longshore.engine.csv;

import static org.assertj.core.api.Assertions.assertThat;

import io.longshore.engine.Call;
import io.longshore.testkit.Programs;
import io.longshore.testkit.Role;
import io.longshore.testkit.TestDatabase;
import io.longshore.testkit.TestPostgres;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** CSV files through the command line, with the modes, quarantine, resume and verify. */
class CsvLoadTest {
    private static final String STOCK = """
            CREATE TABLE stock (id int PRIMARY KEY, name text, changed date);
            INSERT INTO stock VALUES (1, 'old', '2024-03-20');
            """;

    @TempDir
    Path folder;

    @TempDir
    Path jobs;

    private TestDatabase target;

    @Test
    void truncateKeepsTheOldRowsIfAValueCannotBeRead() throws IOException {
        target = TestPostgres.shared()
                .database("CREATE TABLE stock (id int, changed date); INSERT INTO stock VALUES (7)");
        save("stock.csv", "id,changed\n" + "1,2024-03-25\n".repeat(20_000) + "2,soon\n");

        assertThat(call("run", "mode: truncate").exits(1).err()).contains("soon", "line 20002");

        assertThat(target.query("SELECT id FROM stock")).containsExactly("7");
    }

    @Test
    void theExampleLoadsAndVerifies() {
        target = TestPostgres.shared().database();
        Map<String, String> variables = Map.of("TARGET_URL", target.url());
        for (String command : List.of("run", "verify")) {
            Call.of(
                            action -> () -> {},
                            variables,
                            List.of(command, "../../examples/csv.yaml", "--source", "../../examples/csv"))
                    .exits(0);
        }

        assertThat(target.query("SELECT id, full_name, postcode, region_id + 1, joined + 1 FROM customers ORDER BY id"))
                .containsExactly(
                        "1|Zoë Marsh|01067|2|2024-03-26", "2|Kay; Sons|80331|3|2024-04-03", "3|Iver Holm|20095||");
        assertThat(target.query("SELECT placed_on, total, quote_nullable(note) FROM orders ORDER BY id"))
                .containsExactly(
                        "2024-04-03|12.50|''",
                        "2024-04-05|1200.00|'Ring twice, then say \"parcel\"'",
                        "2025-01-02||NULL");
    }

    @ParameterizedTest
    @ValueSource(strings = {"copy", "reactive"})
    void theTargetsKeysGiveTheOrderEvenInACycle(String writer) throws IOException {
        target = TestPostgres.shared().database("""
                CREATE SCHEMA club;
                CREATE TABLE club.team (id serial PRIMARY KEY, captain_id int);
                CREATE TABLE "Active Player" (id int PRIMARY KEY, team_id int NOT NULL REFERENCES club.team);
                ALTER TABLE club.team ADD FOREIGN KEY (captain_id) REFERENCES "Active Player";
                """);
        save("active-player.CSV", "Team ID,ID\n7,1\n");
        save("Club.Team.tsv", "captainId\tid\n1\t7\n");
        save("README.txt", "Exported on Monday.");
        save("~$active-player.csv", "lock");

        call("run", "constraints: keep\nverify: true\nwriter: " + writer).exits(0);

        assertThat(target.query("SELECT * FROM club.team, \"Active Player\"")).containsExactly("7|1|1|7");
        assertThat(target.value("SELECT nextval('club.team_id_seq')")).isEqualTo("8");
    }

    @Test
    void whatPostgresExportsComesBackTheSame() {
        String table = """
                CREATE TYPE mood AS ENUM ('ok', '');
                CREATE TABLE kinds (a int2, b numeric(7,3), c float8, d float4, e money, f bool, g date, h timestamp(3),
                    i timestamptz, j time, k timetz, l interval, m uuid, n jsonb, o bytea, p text[], q date[], r inet,
                    s char(3), t mood, u int4range, v varbit, w text);
                """;
        TestDatabase original = TestPostgres.shared().database(table + """
                INSERT INTO kinds VALUES
                    (-32768, 1.234, 0.1 + 0.2::float8, 3.4e38, -1234.5, true, '0044-03-15 BC', 'infinity', '1890-01-01 10:00:00.000001+01',
                     '24:00', '10:00+05:30', '1 mon -2 days 03:00', gen_random_uuid(), '{"a": "\\n"}', '', '{"a,b",NULL,""}',
                     '{2024-01-02}', '::1', 'a', '', '[1,5)', '', E' \\\\N\\r\\n'),
                    (0, 'NaN', '-Infinity', 1e-45, 0, false, '12024-01-01', now(), now(), NULL, NULL, NULL, NULL, 'null', '\\x00ff',
                     '{}', NULL, NULL, NULL, NULL, 'empty', '101', '');
                """);
        Programs.run(
                "psql",
                Map.of("PGTZ", "Asia/Kolkata"),
                "-X",
                original.url(),
                "-c",
                "\\copy kinds to '" + folder.resolve("kinds.csv") + "' csv header");
        target = TestPostgres.shared().database(table);

        call("run", "verify: true").exits(0);

        assertThat(target.contents()).isEqualTo(original.contents());
    }

    @Test
    void whatCannotWorkIsRefusedBeforeAnyRowIsRemoved() throws IOException {
        target = TestPostgres.shared().database(STOCK);
        save("stock.csv", "id,name,changed\n2,a,31/02/2024\n");
        assertThat(call("run", "mode: truncate").exits(2).err()).contains("stock.csv, line 2", "column changed");

        save("stock.csv", "id,name\n2,a\n");
        assertThat(call("run", "mode: truncate\ntables: {stock: {where: id > 1}}")
                        .exits(2)
                        .err())
                .contains("rowLevel");
        assertThat(call("run", "mode: truncate\ntables: {stock: {files: no*.csv}}")
                        .exits(2)
                        .err())
                .contains("matches no file");
        call("run", "mode: cdc_mirror").exits(2);

        save("Stock.tsv", "id\tname\n3\tb\n");
        assertThat(call("run", "mode: truncate").exits(2).err()).contains("Stock.tsv and stock.csv are both meant");
        assertThat(target.query("SELECT name FROM stock")).containsExactly("old");
    }

    @Test
    void aFileThatTheJobLeavesOutIsNotRead() throws IOException {
        target = TestPostgres.shared().database(STOCK);
        save("Price List.csv", "No,Label\n2,a\n");
        save("broken.csv", "");

        call("run", """
                mode: append
                exclude: broken
                tables:
                  Price List: {target: stock, columns: {No: {name: id}, label: {name: name}}}
                """).exits(0);

        assertThat(target.query("SELECT id, name FROM stock ORDER BY id")).containsExactly("1|old", "2|a");
    }

    @Test
    void aRowThatTheTargetRefusesIsNamedByItsLine() throws IOException {
        target = TestPostgres.shared().database(STOCK);
        save("stock.csv", "id,name\n2,\"a\nb\"\n\n1,again\n");

        assertThat(call("run", "mode: append").exits(1).err()).contains("stock.csv, line 5", "duplicate key");
    }

    @Test
    void brokenAndUnreadableRowsGoToQuarantine() throws IOException {
        target = TestPostgres.shared().database(STOCK);
        save("stock.csv", "id,name,changed\n2,a,\n3,b,soon\n4,c,,extra\n5,\"open,\n1,again,\n6,d,2024-01-01\n");
        String keys = "mode: append\nquarantine: {enabled: true}";

        assertThat(call("run", keys).exits(0).at("/tables/0/rejectedRows")).isEqualTo("4");

        assertThat(target.query("SELECT id FROM stock ORDER BY id")).containsExactly("1", "2", "6");
        assertThat(target.query("SELECT left(reason, 17) FROM dlq.rejected WHERE \"ruleId\" = 'source' ORDER BY 1"))
                .containsExactly("stock.csv, line 3", "stock.csv, line 4", "stock.csv, line 5");
        assertThat(target.query("SELECT \"row\" FROM dlq.rejected").toString()).contains("soon", "extra", "open");
    }

    @Test
    void resumeNoticesAChangeThatKeepsTheFilesSizeAndTime() throws IOException {
        target = TestPostgres.shared().database("""
                CREATE TABLE kind (id int PRIMARY KEY, name text);
                CREATE TABLE log (n int CHECK (n > 0), kind int REFERENCES kind, line text);
                """);
        String rows =
                IntStream.rangeClosed(1, 200_000).mapToObj(n -> n + ",,line\n").collect(Collectors.joining());
        Path kinds = save("kind.csv", "id,name\n1,aaa\n");
        save("log.csv", "n,kind,line\n" + rows + "0,1,last\n");
        assertThat(call("run", "constraints: keep").exits(1).err()).contains("log.csv, line 200002");

        FileTime saved = Files.getLastModifiedTime(kinds);
        Files.setLastModifiedTime(save("kind.csv", "id,name\n1,bbb\n"), saved);
        save("log.csv", "n,kind,line\n7,1,first\n" + rows);
        call("resume", "constraints: keep").exits(0);

        assertThat(target.value("SELECT name FROM kind")).isEqualTo("bbb");
        assertThat(target.value("SELECT count(*), count(DISTINCT n) FROM log")).isEqualTo("200001|200000");
    }

    private Path save(String name, String content) throws IOException {
        return Files.writeString(folder.resolve(name), content);
    }

    private Call call(String command, String keys) {
        try {
            Path job = Files.writeString(jobs.resolve("job.yaml"), keys);
            return Call.of(command, job, "--source", folder, "--target", target.url(Role.OWNER), "--json");
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
