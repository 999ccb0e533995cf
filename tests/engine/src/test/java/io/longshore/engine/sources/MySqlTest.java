package io.longshore.engine.sources;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import io.longshore.engine.Call;
import io.longshore.testkit.Certificates;
import io.longshore.testkit.MySqlKind;
import io.longshore.testkit.TestMariaDb;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class MySqlTest {
    private static final String QUARANTINE = "quarantine: {enabled: true, table: dlq.rejected}";

    private final TestMariaDb server = TestMariaDb.shared();

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '~', textBlock = """
            tinyint unsigned, smallint unsigned, int(5) unsigned zerofill, bigint unsigned | 255, 65535, 4294967295, 18446744073709551615 | smallint, integer, bigint, numeric(20,0) | (255,65535,4294967295,18446744073709551615)
            float, float(7,2), double, decimal(65,30) | 1.2345678, 12345.67, 0.1e0 + 0.2e0, -1e-30 | real, real, double precision, numeric(65,30) | (1.2345678,12345.67,0.30000000000000004,-0.000000000000000000000000000001)
            tinyint(1), bit(1), bit(10), bit(64), year | 1, 0, 5, 9223372036854775808, 1999 | boolean, boolean, bit(10), bit(64), smallint | (t,f,0000000101,1000000000000000000000000000000000000000000000000000000000000000,1999)
            date, datetime(6), time(3), time | '0001-01-01', '2024-03-31 02:30:00.000001', '-00:00:00.5', '838:59:59' | date, timestamp(6) without time zone, interval, interval | (0001-01-01,"2024-03-31 02:30:00.000001",-00:00:00.5,838:59:59)
            char(3), varchar(2) charset latin1, text charset utf16, text charset cp1251 | 'a ', '€ÿ', '🙂', 'я?' | character varying(3), character varying(2), text, text | (a,€ÿ,🙂,я?)
            enum('b', 'a''s'), enum('🙂'), set('NULL', 'x y'), json | 2, 1, 3, '{"a": [1.0]}' | t_c0, text, text[], jsonb | (a's,🙂,"{""NULL"",""x y""}","{""a"": [1.0]}")
            binary(2), point, uuid, inet6 | 'a', ST_PointFromText('POINT(1 2)', 4326), '123e4567-e89b-12d3-a456-426655440000', '::1' | bytea, bytea, uuid, inet | ("\\\\x6100","\\\\x0101000020e6100000000000000000f03f0000000000000040",123e4567-e89b-12d3-a456-426655440000,::1)
            """)
    void valuesArriveIntact(String types, String values, String targetTypes, String row) {
        List<String> each = List.of(types.split(", (?!')"));
        String columns = IntStream.range(0, each.size())
                .mapToObj(i -> "c" + i + ' ' + each.get(i))
                .collect(joining(", "));
        Migration migration = migration(
                "CREATE TABLE t (%s); INSERT INTO t VALUES (%s); INSERT INTO t VALUES ()".formatted(columns, values));

        migration.run("verify: true");

        assertThat(migration.columns("t").stream()
                        .map(column -> column.substring(3))
                        .collect(joining(", ")))
                .isEqualTo(targetTypes);
        assertThat(migration.target().query("SELECT t::text FROM t"))
                .containsExactly(row, "(" + ",".repeat(each.size() - 1) + ")");
    }

    @Test
    void whatPostgresCannotHoldIsSetAsideOrToldOf() {
        Migration migration = migration("""
                SET sql_mode = 'ALLOW_INVALID_DATES';
                CREATE TABLE t (id int PRIMARY KEY, flag tinyint(1), s text, due date NOT NULL DEFAULT '2024-01-01', born date,
                    made datetime NOT NULL DEFAULT '0000-00-00 00:00:00', size enum('s'), old text charset ascii, doc json);
                INSERT INTO t (id, born) VALUES (1, '0000-00-00'), (2, '2024-02-31'), (3, '2024-00-10');
                INSERT INTO t (id, flag) VALUES (4, 2);
                INSERT INTO t (id, s) VALUES (5, 'a\\0b');
                INSERT INTO t (id, due) VALUES (6, '0000-00-00');
                INSERT INTO t (id, size) VALUES (7, 'xl');
                INSERT INTO t (id, old) VALUES (8, _ascii X'E9');
                INSERT INTO t (id, doc) VALUES (9, '{"a": 1, "a": 2}')""");

        Call run = migration.run(QUARANTINE);

        assertThat(Migration.findings(run, "OUT_OF_RANGE"))
                .singleElement()
                .asString()
                .contains("column flag");
        assertThat(migration.target().query("SELECT id, born, made FROM t")).containsExactly("1||");
        assertThat(migration.target().query("SELECT \"row\"->>'id' FROM dlq.rejected ORDER BY 1"))
                .containsExactly("2", "3", "4", "5", "6", "7", "8", "9");
        assertThat(run.json().get("warnings").toString())
                .contains("column born: zero dates became NULL", "column made");
        assertThat(migration.call("verify").exits(1).out())
                .contains("8 of the source's rows cannot be converted", "row (id)=(2)");
    }

    @Test
    void textAndBytesLoadIntoEachOtherAsWhatTheyHold() {
        TestMariaDb.Database source = server.database("""
                CREATE TABLE t (id int PRIMARY KEY, title varbinary(9), state text, old text charset latin1);
                INSERT INTO t VALUES (1, 'Zoë', X'5C783431', _latin1 X'E900'), (2, X'E9', '', ''), (3, '', NULL, '')""");
        Migration migration =
                Migration.of(source.url(), "CREATE TABLE t (id int PRIMARY KEY, title text, state bytea, old bytea)");

        migration.run(QUARANTINE);

        assertThat(migration.target().query("SELECT * FROM t ORDER BY id"))
                .containsExactly("1|Zoë|\\x5c783431|\\xe900", "3|||\\x");
        assertThat(migration.target().query("SELECT \"row\"->>'title' FROM dlq.rejected"))
                .containsExactly("\\xe9");
    }

    @Test
    void aTinyintWhoseDefaultIsNoBooleanIsANumber() {
        Migration migration = migration(
                "CREATE TABLE t (a tinyint(1) DEFAULT 3, b tinyint(1) DEFAULT -1, c tinyint(1) DEFAULT 1); INSERT INTO t VALUES ()");

        migration.run();
        migration.target().sql("INSERT INTO t DEFAULT VALUES");

        assertThat(migration.target().query("TABLE t")).containsExactly("3|-1|t", "3|-1|t");
    }

    @Test
    void aDefaultThatAnotherTypeWouldMisreadIsLeftOut() {
        Migration migration = migration(
                "CREATE TABLE t (a bit(3) DEFAULT 5, b varbinary(3) DEFAULT 'b', c set('c') DEFAULT 'c', d int DEFAULT 4)");

        Call run = migration.run(
                "tables: {t: {columns: {a: {type: int}, b: {type: text}, c: {type: text}, d: {type: bigint}}}}");

        assertThat(migration.target().value("INSERT INTO t DEFAULT VALUES RETURNING *"))
                .isEqualTo("|||4");
        assertThat(Migration.findings(run, "NOT_CONVERTED")).hasSize(3);
    }

    @Test
    void bringsKeysDefaultsAndCountersAlongAndNamesWhatItCannot() {
        Migration migration = migration("""
                CREATE SEQUENCE ticket START WITH 7 NOCACHE;
                CREATE TABLE Owner (Id bigint unsigned AUTO_INCREMENT PRIMARY KEY, Mail varchar(9) DEFAULT 'a\\\\''b', town int, bio text,
                    xmin bit(2) DEFAULT b'1', n bigint DEFAULT nextval(ticket), odd int DEFAULT (town div 2),
                    seen timestamp NOT NULL DEFAULT current_timestamp ON UPDATE current_timestamp,
                    UNIQUE (Mail), KEY idx (town), KEY (bio(5)), FULLTEXT words (bio)) COMMENT 'It''s, (all) of them' AUTO_INCREMENT = 40;
                CREATE TABLE pet (owner bigint unsigned, town int, age int DEFAULT -1 CHECK (age >= -1), KEY idx (age DESC),
                    CONSTRAINT Has FOREIGN KEY (owner) REFERENCES Owner (id) ON DELETE SET NULL ON UPDATE CASCADE,
                    CONSTRAINT near FOREIGN KEY (town) REFERENCES Owner (town), CONSTRAINT even CHECK (age div 2 < 9));
                CREATE VIEW pets AS SELECT * FROM pet;
                CREATE FUNCTION one() RETURNS int DETERMINISTIC RETURN 1;
                CREATE TRIGGER tame BEFORE INSERT ON pet FOR EACH ROW SET NEW.age = 1;
                INSERT INTO Owner (Mail) VALUES (NULL); INSERT INTO pet (owner) VALUES (40)""");

        Call run = migration.run("verify: true");

        assertThat(migration.rules())
                .containsExactly(
                        "bio USING hash (bio)",
                        "even CHECK (((age / 2) < 9))",
                        "has (owner)",
                        "has FOREIGN KEY (owner) REFERENCES owner(id) ON UPDATE CASCADE ON DELETE SET NULL",
                        "mail UNIQUE (mail)",
                        "mail_max_length CHECK ((char_length((mail)::text) <= 9))",
                        "near (town)",
                        "owner_idx (town)",
                        "owner_pkey PRIMARY KEY (id)",
                        "pet_age_check CHECK ((age >= '-1'::integer))",
                        "pet_idx (age DESC)",
                        "words USING gin (to_tsvector('simple'::regconfig, (bio)::text))");
        assertThat(
                        migration
                                .target()
                                .value(
                                        "INSERT INTO owner DEFAULT VALUES RETURNING id, mail, xmin_, n, seen = now()::timestamptz(0), obj_description('owner'::regclass)"))
                .isEqualTo("41|a\\'b|01|8|t|It's, (all) of them");
        assertThat(Migration.findings(run, "NOT_CONVERTED"))
                .hasSize(4)
                .allMatch(message -> message.matches(".*(column odd|key near|one|trigger tame)\\b.*"));
        assertThat(Migration.findings(run, "RENAMED")).anyMatch(message -> message.contains("xmin_"));
    }

    @Test
    void namesAreKeptOnRequestAndNeverCollideInSilence() {
        String stem = "x".repeat(63);
        Migration migration =
                migration("CREATE TABLE Pet (%1$sA int, %1$sB int); CREATE TABLE pet (Id int)".formatted(stem));

        assertThat(Migration.findings(migration.call("run").exits(2), "NAME_COLLISION"))
                .hasSize(1);
        Call run = migration.run("names: preserve", "verify: true");

        assertThat(migration.columns("pet")).containsExactly("Id integer");
        assertThat(migration.columns("\"Pet\"")).hasSize(2).doesNotHaveDuplicates();
        assertThat(Migration.findings(run, "RENAMED")).hasSize(2);
    }

    @Test
    void reportsKeysThatMatchOnlyUnderACaseBlindCollation() {
        Migration migration = migration("""
                CREATE TABLE land (code varchar(3) PRIMARY KEY);
                CREATE TABLE town (land varchar(3), CONSTRAINT lies_in FOREIGN KEY (land) REFERENCES land (code));
                CREATE TABLE log (n int) ENGINE = MyISAM;
                INSERT INTO land VALUES ('NO'); INSERT INTO town VALUES ('NO'), ('no'), ('NO ')""");

        Call run = migration.run();

        assertThat(Migration.findings(run, "CASE_BLIND_KEY"))
                .singleElement()
                .asString()
                .contains("(NO )", "lies_in")
                .doesNotContain("(no)");
        assertThat(Migration.findings(run, "NO_SNAPSHOT"))
                .singleElement()
                .asString()
                .contains("log", "MyISAM");
        assertThat(migration.rules()).contains("lies_in FOREIGN KEY (land) REFERENCES land(code) NOT VALID");
        migration.call("verify").exits(0);
    }

    @Test
    void aGrantOnSomeColumnsDoesNotPassForTheWholeTable() {
        TestMariaDb.Database source = server.database("CREATE TABLE t (id int, secret int)");
        server.user("partial", "SELECT (id) ON %s.t".formatted(source.name()));

        Call run = Migration.of(source.url("partial"), "").call("run").exits(2);

        assertThat(run.out()).contains("GRANT SELECT ON `%s`.`t` TO `partial`@`localhost`;".formatted(source.name()));
    }

    @Test
    void aUserFromWhomTablesAreHiddenMustListTheWantedOnes() {
        TestMariaDb.Database source = server.database("CREATE TABLE t (id int); CREATE TABLE hidden (id int)");
        server.user("narrow", "SELECT ON %s.t".formatted(source.name()));
        Migration migration = Migration.of(source.url("narrow"), "");

        assertThat(Migration.findings(migration.call("run").exits(2), "HIDDEN_OBJECTS"))
                .anyMatch(message -> message.contains("include"));
        migration.run("include: t");
    }

    @ParameterizedTest
    @EnumSource(MySqlKind.class)
    void defaultsAndChecksKeepEveryByteAndDigit(MySqlKind kind) {
        Migration migration = Migration.of(kind.server().database("""
                CREATE TABLE t (a varbinary(10) NOT NULL DEFAULT x'ff41273f5c00f09f9982', b binary(2) DEFAULT x'80', c blob DEFAULT (x'fe'),
                    d text DEFAULT ('é🙂'), e float DEFAULT 1.2345678, f text DEFAULT (_latin1 x'e9'), g varchar(3) CHECK (g <> '🙂'))""").url(), "");

        Call run = migration.run();

        assertThat(migration.target().value("INSERT INTO t DEFAULT VALUES RETURNING *"))
                .isEqualTo("\\xff41273f5c00f09f9982|\\x8000|\\xfe|é🙂|1.2345678||");
        assertThat(Migration.findings(run, "NOT_CONVERTED"))
                .singleElement()
                .asString()
                .contains("column f");
        assertThat(migration.rules()).singleElement().asString().contains("'🙂'");
    }

    @Test
    void theKeysOfAVersionedTableLeaveOutItsPeriod() {
        Migration migration = migration("""
                CREATE TABLE t (id int PRIMARY KEY, code int UNIQUE, since timestamp(6) GENERATED ALWAYS AS ROW START,
                    till timestamp(6) GENERATED ALWAYS AS ROW END, PERIOD FOR SYSTEM_TIME (since, till), KEY by_end (till)) WITH SYSTEM VERSIONING;
                CREATE TABLE stay (id int, a date, b date, PERIOD FOR p (a, b), UNIQUE once (id, p WITHOUT OVERLAPS));
                INSERT INTO t (id, code) VALUES (1, 1); UPDATE t SET code = 2""");

        Call run = migration.run("verify: true");

        assertThat(migration.rules()).contains("by_end (till)", "code UNIQUE (code)", "t_pkey PRIMARY KEY (id)");
        assertThat(migration.target().query("SELECT id, code FROM t")).containsExactly("1|2");
        assertThat(Migration.findings(run, "NOT_CONVERTED")).anyMatch(message -> message.contains("WITHOUT OVERLAPS"));
    }

    @Test
    void aVectorKeepsAllItsBits() {
        TestMariaDb mysql = TestMariaDb.mysql();
        TestMariaDb.Database source = mysql.database("""
                CREATE TABLE t (id int PRIMARY KEY, v vector(2), w vector(2));
                INSERT INTO t VALUES (1, to_vector('[1.2345678,-1e-20]'), to_vector('[1,2]')), (2, NULL, NULL)""");
        mysql.user("narrow", "SELECT ON %s.t".formatted(source.name()));
        Migration migration = Migration.of(source.url("narrow"), "");

        migration.run("verify: true", "include: t", "tables: {t: {columns: {w: {type: text}}}}");

        assertThat(migration.columns("t")).contains("v real[]");
        assertThat(migration.target().query("TABLE t ORDER BY id"))
                .containsExactly("1|{1.2345678,-1e-20}|[1.0,2.0]", "2||");
    }

    @Test
    void verifiesAColumnWhoseTypeIsNotBuiltIn() {
        TestMariaDb.Database source =
                server.database("CREATE TABLE t (id int PRIMARY KEY, s text); INSERT INTO t VALUES (1, '[1,2]')");
        Migration migration = Migration.of(source.url(), "CREATE TYPE span AS RANGE (subtype = int)");

        migration.run("verify: true", "tables: {t: {columns: {s: {type: span}}}}");

        assertThat(migration.target().value("SELECT upper(s) FROM t")).isEqualTo("2");
    }

    @Test
    void anAuthorityAloneHasTheServersCertificateChecked(@TempDir Path folder) {
        String other = folder.resolve("other.pem").toString();
        Certificates.write("other", "IP:127.0.0.1", other, folder.resolve("key").toString());
        TestMariaDb.Database withTls = TestMariaDb.mysql().database("CREATE TABLE t (id int)");
        String own = withTls.query("SELECT concat(@@datadir, 'ca.pem')").get(0);

        Migration.of(withTls.url() + "?ssl-ca=" + own, "").run();
        assertThat(Migration.of(withTls.url() + "?ssl-ca=" + other, "")
                        .call("run")
                        .exits(2)
                        .err())
                .contains("certif");
        assertThat(Migration.of(server.database("DO 0").url() + "?ssl-ca=" + other, "")
                        .call("run")
                        .exits(2)
                        .err())
                .contains("ssl not enabled");
    }

    @ParameterizedTest
    @ValueSource(strings = {"spoil() = 1", "'\\\\'' = ') UNION SELECT 1 FROM t WHERE (1 #'", "1 /*! ) OR (1 */"})
    void aFilterCanNeitherWriteNorLeaveItsBrackets(String where) {
        TestMariaDb.Database source = server.database("""
                CREATE TABLE t (id int); CREATE TABLE log (n int); INSERT INTO t VALUES (1);
                CREATE FUNCTION spoil() RETURNS int DETERMINISTIC BEGIN INSERT INTO log VALUES (1); RETURN 1; END""");
        server.user("mighty", "ALL ON " + source.name() + ".*");

        Call run = Migration.of(source.url("mighty"), "").call("run", "tables: {t: {where: \"%s\"}}".formatted(where));

        assertThat(run.code()).isNotZero();
        assertThat(source.query("SELECT n FROM log")).isEmpty();
    }

    @Test
    void aWatermarkDoesNotPassOverZeroDates() {
        TestMariaDb.Database source = server.database(
                "CREATE TABLE t (id int PRIMARY KEY, at datetime); INSERT INTO t VALUES (1, '2023-01-01'), (2, '2024-01-01')");
        Migration migration = Migration.of(source.url(), "");
        String keys = "mode: incremental_watermark\ntables: {t: {watermarkColumn: at, lookback: 1h}}";
        migration.run(keys);
        source.sql("INSERT INTO t VALUES (3, '0000-00-00')");

        assertThat(migration.run(keys).at("/tables/0/rows")).isEqualTo("2");
        migration.call("verify").exits(0);
    }

    @ParameterizedTest
    @CsvSource({
        "reader:, reader:x, Access denied",
        "/db, /nodb, Unknown database",
        "mysql, sybase, no source of the kind",
        "$, ?ssl-mode=required, ssl",
        "$, ?lock=long, brief",
        "$, ?ssl-ca=ca.pem&ssl-mode=required, would be ignored",
        "$, ?ssl-ca=, names no file",
        "/db\\d+, '', mysql://user@host"
    })
    void aBadUrlIsRefusedWithoutItsPassword(String part, String replacement, String complaint) {
        String url = server.database("CREATE TABLE t (id int)").url().replaceFirst(part, replacement);

        Call run = Migration.of(url, "").call("run").exits(2);

        assertThat(run.out() + run.err()).contains(complaint);
    }

    private Migration migration(String script) {
        return Migration.of(server.database(script).url(), "");
    }
}
