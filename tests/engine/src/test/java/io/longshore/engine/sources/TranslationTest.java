package io.longshore.engine.sources;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.longshore.engine.Call;
import io.longshore.testkit.MySqlKind;
import io.longshore.testkit.TestDatabase;
import io.longshore.testkit.TestMariaDb;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Expressions and views are translated, and kept only if they give the source's results. */
class TranslationTest {
    private static final String PEOPLE = """
            CREATE TABLE Person (id int PRIMARY KEY, Name varchar(9), age int, loud varchar(9) AS (upper(Name)) STORED, months int AS (age * 12) STORED);
            CREATE TABLE secret (id int);
            INSERT INTO Person (id, Name, age) VALUES (1, 'Ann', 30), (2, 'Bob', 40);
            CREATE VIEW b_named AS SELECT id, Name FROM Person;
            CREATE VIEW a_counted AS SELECT count(*) N FROM b_named;
            CREATE VIEW greeted AS SELECT concat('Dear ', Name) g FROM Person;
            CREATE VIEW told AS SELECT * FROM secret""";

    static String script(String name) throws IOException {
        try (InputStream script = TranslationTest.class.getResourceAsStream("/translation/" + name)) {
            return new String(script.readAllBytes(), UTF_8);
        }
    }

    static List<String> leftOut(Call run) {
        return Stream.of("NOT_CONVERTED", "TRIAL_FAILED")
                .flatMap(code -> Migration.findings(run, code).stream())
                .toList();
    }

    @ParameterizedTest
    @EnumSource(MySqlKind.class)
    void whatApplicationsUseBehavesAsItDid(MySqlKind kind) throws IOException {
        TestMariaDb.Database source = kind.server().database(script("mysql.sql"));
        Migration migration = Migration.of(source.url(), "");
        TestDatabase target = migration.target();

        Call run = migration.run("verify: true");

        assertThat(leftOut(run)).isEmpty();
        assertThat(Migration.findings(run, "CONVERTED"))
                .singleElement()
                .asString()
                .contains("100%", "17 of 17 views");
        source.sql("UPDATE purchase SET net = 7, units = 9 WHERE id = 1");
        migration.run("mode: sync");
        migration.run("mode: truncate", "verify: true");
        assertThat(target.value("SELECT gross, each_one, pairs FROM purchase WHERE id = 1"))
                .isEqualTo("8.40|0.7778|4");
        assertThat(target.value("""
                        INSERT INTO customer (id, first, tier, born) VALUES (4, 'Eve', 'gold', '1999-01-01')
                        RETURNING whole, listed, born_in, golden, renewal > current_date + 364, code, length(token)""")).isEqualTo("|Eve|1999|t|t|c-3|16");
        assertThatThrownBy(() -> target.sql("UPDATE customer SET first = 'a_b'"))
                .hasMessageContaining("named");
        assertThatThrownBy(() -> target.sql("UPDATE plain SET id = -4 WHERE id = 4"))
                .hasMessageContaining("check option");
    }

    @Test
    void anIndexOnAnExpressionStillIgnoresCase() {
        Migration migration = Migration.of(TestMariaDb.mysql().database("""
                CREATE TABLE t (mail varchar(9), doc json, UNIQUE KEY t ((trim(mail))), KEY by_n ((cast(doc ->> '$.n' AS unsigned)) DESC, mail(2)));
                INSERT INTO t VALUES (' Ann', '{"n": 3}'), (NULL, NULL)""").url(), "");

        assertThat(leftOut(migration.run())).isEmpty();

        assertThat(migration.rules()).hasSize(2);
        assertThatThrownBy(() -> migration.target().sql("INSERT INTO t VALUES ('ANN ')"))
                .hasMessageContaining("t_t");
    }

    /** To MariaDB's collation an é is an e, and no translation knows that. Only the last of the rows shows it. */
    @Test
    void aTranslationThatGivesOtherResultsIsLeftToAPerson() {
        Migration migration = Migration.of(TestMariaDb.shared().database("""
                CREATE TABLE word (id int PRIMARY KEY, w varchar(9), is_e int AS (w = 'e') STORED, size int AS (char_length(w)) STORED,
                    CONSTRAINT only_e CHECK (w = 'e'));
                INSERT INTO word (id, w) SELECT seq, if(seq < 6000, 'e', 'é') FROM seq_1_to_6000;
                CREATE VIEW es AS SELECT id FROM word WHERE w = 'e';
                CREATE VIEW above AS SELECT count(*) n FROM es;
                CREATE VIEW dice AS SELECT rand() r;
                CREATE VIEW sounds AS SELECT soundex(w) s FROM word;
                CREATE TRIGGER loud BEFORE UPDATE ON word FOR EACH ROW SET NEW.w = upper(NEW.w)""").url(), "");

        Call run = migration.run("verify: true");

        assertThat(migration.target().value("SELECT sum(is_e), sum(size) FROM word"))
                .isEqualTo("6000|6000");
        assertThat(migration.target().query("SELECT attname FROM pg_attribute WHERE attgenerated = 's'"))
                .containsExactly("size");
        assertThat(migration.target().count("pg_views WHERE schemaname = 'public'"))
                .isZero();
        assertThat(migration.rules()).noneMatch(rule -> rule.contains("only_e"));
        assertThat(Migration.findings(run, "CONVERTED"))
                .singleElement()
                .asString()
                .contains("3 of 4 views", "1 of 2 generated columns", "0 of 1 trigger");
        assertThat(Migration.findings(run, "TRIAL_FAILED"))
                .hasSize(4)
                .anyMatch(message -> message.contains("5,999 rows, and the source 6,000"));
        assertThat(Call.of(
                                action -> () -> {},
                                Map.of(),
                                List.of(
                                        "status",
                                        "--source",
                                        migration.source(),
                                        "--target",
                                        migration.target().url(),
                                        "--leftovers"))
                        .exits(0)
                        .out())
                .contains(
                        "`is_e` GENERATED ALWAYS AS (`w` = 'e')",
                        "CHECK (`w` = 'e')",
                        "--   CREATE VIEW public.es",
                        "the function soundex",
                        "SET NEW.w = upper(NEW.w)");
    }

    @Test
    void viewsFollowTheJobsNamesAndFilters() {
        Migration migration = Migration.of(TestMariaDb.shared().database(PEOPLE).url(), "");

        Call run = migration.run(
                "targetSchema: app",
                "exclude: secret",
                "tables: {Person: {target: people, where: age > 35, columns: {Name: {name: called}}}}");

        assertThat(migration.target().value("SELECT name, n FROM app.b_named, app.a_counted"))
                .isEqualTo("Bob|1");
        assertThat(migration.target().value("UPDATE app.people SET called = 'Eve' RETURNING loud"))
                .isEqualTo("EVE");
        assertThat(leftOut(run)).singleElement().asString().contains("told", "secret");
    }

    @Test
    void aSubsetKeepsItsViews() {
        Migration migration = Migration.of(TestMariaDb.shared().database(PEOPLE).url(), "");

        Call run = migration.run("subset: {from: [{table: Person, where: age > 35}]}");

        assertThat(Migration.findings(run, "TRIAL_FAILED")).isEmpty();
        assertThat(migration.target().value("SELECT g, n FROM greeted, a_counted"))
                .isEqualTo("Dear Bob|1");
    }

    @Test
    void maskedValuesTakeNoPartInATrial() {
        Migration migration = Migration.of(TestMariaDb.shared().database(PEOPLE).url(), "");

        Call run = migration.run(
                "masks: {Person.Name: scramble, Person.loud: scramble, '*.id': keep, Person.age: keep, Person.months: keep}");

        assertThat(migration.target().query("SELECT attname FROM pg_attribute WHERE attgenerated = 's'"))
                .containsExactly("months");
        assertThat(migration.target().count("person WHERE loud NOT IN ('ANN', 'BOB')"))
                .isEqualTo(2);
        assertThat(migration.target().value("TABLE a_counted")).isEqualTo("2");
        assertThat(Migration.findings(run, "TRIAL_FAILED"))
                .singleElement()
                .asString()
                .contains("greeted", "masks values");
        assertThat(run.out()).doesNotContain("Ann", "ANN");
    }

    @Test
    void aGeneratedColumnGivesNoMaskedValueAway() {
        Migration migration = Migration.of(TestMariaDb.shared().database("""
                CREATE TABLE pay (Net int, gross int AS (net * 2) STORED, yearly int AS (gross * 12) STORED);
                INSERT INTO pay (Net) VALUES (1234)""").url(), "");

        Call run = migration.call(
                "run", "masks: {pay.Net: scramble}", "tables: {pay: {columns: {gross: {exclude: true}}}}");

        assertThat(Migration.findings(run.exits(2), "MASK_MISSING"))
                .singleElement()
                .asString()
                .contains("yearly", "Net");
    }

    /** Where no comparison is made, the target must still compute a column as the source does. */
    @Test
    void aChangedExpressionIsNeverIgnored() {
        TestMariaDb.Database source = TestMariaDb.shared().database(PEOPLE);
        Migration migration = Migration.of(source.url(), "");
        String[] rejecting = {"mode: truncate", "quarantine: {enabled: true, table: dlq.rejected}"};
        migration.run();
        migration.run(rejecting);

        source.sql("ALTER TABLE Person MODIFY months int AS (age * 13) STORED");

        assertThat(Migration.findings(migration.call("run", rejecting).exits(2), "GENERATED_COLUMN"))
                .isNotEmpty();
        migration.call("run", "mode: truncate").exits(1);
    }

    @Test
    void sqlitesExpressionsBehaveAsTheyDid(@TempDir Path folder) throws IOException, SQLException {
        Path file = folder.resolve("app.db");
        try (Connection connection = DriverManager.getConnection("jdbc:sqlite:" + file);
                Statement statement = connection.createStatement()) {
            statement.executeUpdate(script("sqlite.sql"));
        }
        Migration migration = Migration.of(file.toString(), "");
        TestDatabase target = migration.target();

        Call run = migration.run("verify: true");

        assertThat(leftOut(run)).isEmpty();
        assertThat(target.count("pg_views WHERE schemaname = 'public'")).isEqualTo(11);
        assertThat(target.value(
                        "INSERT INTO author (name) VALUES ('Cy') RETURNING label, length(code), joined > now()"))
                .isEqualTo("Cy #3|16|t");
        assertThatThrownBy(() -> target.sql("UPDATE author SET name = 'R2'")).hasMessageContaining("check");
        assertThatThrownBy(() -> target.sql("UPDATE book SET gone = NULL")).hasMessageContaining("one_title");

        Migration part = Migration.of(file.toString(), "");
        assertThat(Migration.findings(part.run("subset: {from: [{table: author, where: id = 1}]}"), "TRIAL_FAILED"))
                .isEmpty();
        assertThat(part.target().value("SELECT count(*) FROM totals")).isEqualTo("1");
    }
}
