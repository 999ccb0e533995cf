package io.longshore.engine.binlog;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import io.longshore.testkit.MySqlKind;
import io.longshore.testkit.TestMariaDb;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Each value comes once through a first load and once through the log, into its own type and into text, which shows its spelling. */
class BinlogValuesTest {
    /** A type, and then its values. */
    private static final String COMMON = """
            tinyint | -128 | 127
            tinyint unsigned | 255
            tinyint(1) | 0 | 1
            smallint | -32768
            smallint unsigned | 65535
            mediumint | -8388608 | 8388607
            mediumint unsigned | 16777215
            int | -2147483648
            int(7) unsigned zerofill | 42 | 4294967295
            bigint | -9223372036854775808 | 9223372036854775807
            bigint unsigned | 18446744073709551615 | 0
            decimal(65,30) | -12345678901234567890123456789012345.000000000000000000000000000001 | 0 | 0.5
            decimal(9,0) | 999999999 | -1
            decimal(4,4) | -0.0001 | 0
            decimal(8,2) zerofill | 1.5
            float | 0.1 | 16777217 | -3.402823e38 | 1e-45 | 1.2345678
            float(7,3) | 1234.567
            double | 0.1 | 1e15 | 1e14 | 123456789012345678 | 1e-15 | 1e-16 | 5e-324 | -1.7976931348623157e308 | 2e23 | 0 | -0e0 | 1.2345678901234567e-5 | 1234567890123456.7 | -1.2345678901234567e-14
            double(20,4) | 0.1 | -1234567.12345 | 0
            double zerofill | 1.5
            bit(1) | 0 | 1
            bit(9) | 257 | 1
            bit(64) | 18446744073709551615 | 1
            year | 0 | 1901 | 2155
            date | '0000-00-00' | '0001-01-01' | '1582-10-10' | '9999-12-31'
            datetime | '0000-00-00' | '2024-03-31 02:30:00' | '0099-01-01 00:00:01'
            datetime(1) | '2024-02-29 23:59:59.9'
            datetime(3) | '1000-01-01 00:00:00.001'
            datetime(6) | '9999-12-31 23:59:59.999999' | '0000-00-00'
            timestamp NULL | '0000-00-00' | '1970-01-01 06:00:01' | '2038-01-19 03:14:07'
            timestamp(5) NULL | '2024-10-27 01:30:00.00001' | '0000-00-00'
            time | '-838:59:59' | '838:59:59' | '-00:00:01' | '00:00:00'
            time(1) | '-00:00:00.1' | '-01:02:03.9' | '25:00:00.5'
            time(4) | '-00:00:01.0001' | '-12:00:00'
            time(6) | '-00:00:00.000001' | '-838:59:58.999999' | '100:00:00.000010'
            char(5) | 'a  ' | '' | ' 🙂'
            char(255) | repeat('é', 255)
            char(4) CHARACTER SET utf16 | 'a ' | '🙂'
            varchar(63) | 'tab\\there\\\\ and\\nline ' | ''
            varchar(300) | repeat('🙂', 300)
            varchar(20) CHARACTER SET utf32 | _utf32 x'0000FEFF0001F642'
            tinytext | 'a'
            mediumtext | repeat('ab', 40000)
            longtext | 'c'
            binary(4) | x'0100' | x'' | x'20202020'
            varbinary(300) | x'610000' | x''
            blob | x'005c0a'
            enum('s','it''s','a,b','back\\\\slash','é') | 1 | 2 | 3 | 4 | 5
            enum('','🙂','😀','why?') | 1 | 3 | 4 | 2
            enum('ä','ö') CHARACTER SET latin1 | 2
            set('a','b"c','🙂','d','e','f','g','h','i') | 0 | 511 | 260 | 2
            json | '{"b": [1, -2, 70000, 3000000000, 18446744073709551615, -9007199254740993, true, null], "a": {"é": "q\\\\"\\\\n\\\\u001f🙂/"}}' | '[1.0, 0.1, 1e20, 1e-7, -0.0, 1.5e300, 100000000000000000000]' | 'null' | '"x"' | '{}' | json_array(repeat('x', 70000), 1, -70000, cast(4000000000 AS unsigned), cast(7 AS unsigned), json_object('k', 2.50))
            json | json_array(DATE '2024-02-29', TIME '-838:00:01.5', TIMESTAMP '2024-02-29 01:02:03.04', 12.340, -0.5)
            point | st_geomfromtext('POINT(1 2)', 4326)
            geometry | st_geomfromtext('POLYGON((0 0, 0 1, 1 1, 0 0))')
            """;

    private static final String MYSQL = """
            json | json_array(x'00ff', cast(repeat('b', 100) AS binary), b'101', cast(2024 AS year))
            vector(3) | string_to_vector('[0.1, -2, 3e10]')
            varchar(9) CHARACTER SET gb18030 | 'a中🙂€ß'
            """;
    private static final String MARIADB = """
            uuid | '123e4567-e89b-12d3-a456-426655440000' | '00000000-0000-0000-0000-000000000000' | 'f47ac10b-58cc-4372-a567-0e02b2c3d400' | '018f3c5e-1111-7000-8000-000000000001'
            inet6 | '::' | '::1' | '2001:db8::' | '::ffff:1.2.3.4' | '::1.2.3.4' | '1:0:2:3:4:5:6:7' | '1:0:0:2:0:0:0:3' | '1:2:3:4:5:6:7:8'
            inet4 | '10.0.0.0' | '0.0.0.0'
            varchar(255) COMPRESSED CHARACTER SET latin1 | repeat('é', 255) | 'a' | ''
            text COMPRESSED | repeat('ab🙂', 1000) | ''
            blob COMPRESSED | repeat('z', 1000)
            """;

    /** All the characters of a set that are among these, and where it has one byte for each, all that mean something. */
    private static final String SAMPLE = "'aZ~\\\\[{éßЖ中あｱ한ก€‾①丂' ";

    @ParameterizedTest
    @EnumSource
    void everyTypeArrivesAsInAFirstLoad(MySqlKind kind) {
        TestMariaDb.Database source = kind.server().database("DO 0");
        List<List<String>> columns = new ArrayList<>();
        (COMMON + (kind == MySqlKind.MYSQL ? MYSQL : MARIADB))
                .lines()
                .forEach(line -> columns.add(List.of(line.split(" \\| "))));
        source.query(
                        "SELECT character_set_name FROM information_schema.character_sets WHERE character_set_name <> 'binary' ORDER BY 1")
                .forEach(set -> columns.add(
                        List.of("text CHARACTER SET " + set, "convert(%s USING %s)".formatted(SAMPLE, set))));
        columns.add(List.of("text CHARACTER SET latin1", "_latin1 x'80818d9fa0ff'"));
        String definitions = IntStream.range(0, columns.size())
                .mapToObj(i -> "c" + i + ' ' + columns.get(i).get(0))
                .collect(joining(", "));
        source.sql("CREATE TABLE typed (id int PRIMARY KEY, %s); CREATE TABLE spelt LIKE typed;".formatted(definitions)
                + inserts(columns, 0));
        String asText = IntStream.range(0, columns.size())
                .filter(i -> !columns.get(i).get(0).matches("(var)?binary.*|blob"))
                .mapToObj(i -> "c" + i + ": {type: text}")
                .collect(joining(", "));
        Mirrored mirror = Mirrored.of(source, "tables: {spelt: {columns: {%s}}}".formatted(asText))
                .loaded();
        String loaded = mirror.lastReload("typed") + mirror.lastReload("spelt");

        mirror.follow("SET time_zone = '+00:00';" + inserts(columns, 200)
                + "UPDATE typed SET id = id - 100 WHERE id >= 200; UPDATE spelt SET id = id - 100 WHERE id >= 200");

        assertThat(mirror.lastReload("typed") + mirror.lastReload("spelt")).isEqualTo(loaded);
        for (String table : List.of("typed", "spelt")) {
            String values =
                    "SELECT concat_ws(' ', id %% 100, key, left(value, 300), md5(value)) FROM %s t, json_each_text(to_json(t)) WHERE key <> 'id' AND id %s 100";
            assertThat(mirror.target().query(values.formatted(table, ">=")))
                    .hasSizeGreaterThan(1000)
                    .containsExactlyInAnyOrderElementsOf(mirror.target().query(values.formatted(table, "<")));
        }
    }

    @ParameterizedTest
    @EnumSource
    void hiddenColumnsAndHistoriesStayOutOfTheRows(MySqlKind kind) {
        String own = kind == MySqlKind.MYSQL ? """
                CREATE TABLE a (id int PRIMARY KEY, n int, j json, KEY ((n + 1)), KEY ((cast(j->'$' AS char(5) ARRAY))), KEY ((cast(j->'$' AS unsigned ARRAY))));
                ALTER TABLE a ADD later int DEFAULT 3;
                SET sql_generate_invisible_primary_key = ON; CREATE TABLE b (id int, n int); SET sql_generate_invisible_primary_key = OFF;
                """ : """
                CREATE TABLE a (id int PRIMARY KEY, n int, j text, UNIQUE (j)) WITH SYSTEM VERSIONING;
                SET system_versioning_alter_history = KEEP; ALTER TABLE a ADD later int DEFAULT 3;
                CREATE TABLE b (id int PRIMARY KEY, since timestamp(6) AS ROW START, till timestamp(6) AS ROW END, n int,
                                PERIOD FOR SYSTEM_TIME (since, till)) WITH SYSTEM VERSIONING;
                """;
        Mirrored mirror = Mirrored.of(kind.server().database(own + """
                CREATE TABLE c (id int PRIMARY KEY, secret int INVISIBLE DEFAULT 7, twice int AS (n * 2) VIRTUAL, n int, thrice int AS (n * 3) STORED);
                INSERT INTO a (id) VALUES (0); INSERT INTO b (id) VALUES (0); INSERT INTO c (id) VALUES (0)""")).loaded();
        List<String> tables = List.of("a", "b", "c");
        List<String> loaded = tables.stream().map(mirror::lastReload).toList();

        mirror.follow(tables.stream()
                        .map(
                                "INSERT INTO %1$s (id, n) VALUES (1, 1), (2, 2), (3, 3); UPDATE %1$s SET n = n + 10 WHERE id > 1; DELETE FROM %1$s WHERE id = 2;"
                                        ::formatted)
                        .collect(joining())
                + "UPDATE a SET j = '[1, 2]' WHERE id = 1");

        assertThat(tables.stream().map(mirror::lastReload)).isEqualTo(loaded);
        assertThat(mirror.target()
                        .query("SELECT concat_ws(' ', id, secret, twice, n, thrice) FROM c WHERE id > 0 ORDER BY id"))
                .containsExactly("1 7 2 1 3", "3 7 26 13 39");
    }

    private static String inserts(List<List<String>> columns, int firstId) {
        int rows = columns.stream().mapToInt(List::size).max().orElseThrow();
        String values = IntStream.range(0, rows)
                .mapToObj(row -> columns.stream()
                        .map(column -> row + 1 < column.size() ? column.get(row + 1) : "NULL")
                        .collect(joining(", ", "(" + (firstId + row) + ", ", ")")))
                .collect(joining(", "));
        return "INSERT INTO typed VALUES %1$s; INSERT INTO spelt VALUES %1$s;".formatted(values);
    }
}
