package io.longshore.engine.sources;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import io.longshore.engine.Call;
import io.longshore.testkit.Role;
import io.longshore.testkit.TestDatabase;
import java.util.List;
import java.util.Locale;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * The contract of every kind of source: here what it does through the command line, and in the interfaces what its own parts
 * promise. The SQL is that which all of them share.
 */
abstract class SourceSuite implements CatalogContract, ReadContract {
    static final String SCHEMA = """
            CREATE TABLE ship (id NUMERIC(9) NOT NULL, name VARCHAR(40), captain NUMERIC(9), tons NUMERIC(8,3),
                seen TIMESTAMP(6) NULL, CONSTRAINT ship_pk PRIMARY KEY (id));
            CREATE TABLE sailor (id NUMERIC(9) NOT NULL, ship NUMERIC(9) NOT NULL, name VARCHAR(40), CONSTRAINT sailor_pk PRIMARY KEY (id));
            INSERT INTO ship VALUES (1, 'Zoë\t"🙂", Ltd', 11, 10.5, TIMESTAMP '2024-03-31 02:30:00.000000');
            INSERT INTO ship VALUES (2, 'Tern  ', NULL, 0.125, TIMESTAMP '2024-04-01 00:00:00.250000');
            INSERT INTO ship VALUES (3, NULL, 12, -7, TIMESTAMP '2024-04-02 00:00:00.000000');
            INSERT INTO sailor VALUES (11, 1, 'Ann');
            INSERT INTO sailor VALUES (12, 3, 'O''Hara');
            ALTER TABLE sailor ADD CONSTRAINT sailor_ship FOREIGN KEY (ship) REFERENCES ship (id);
            ALTER TABLE ship ADD CONSTRAINT ship_captain FOREIGN KEY (captain) REFERENCES sailor (id);
            """;

    private static final String TARGET = """
            CREATE TABLE ship (id int PRIMARY KEY, name text, captain int, tons numeric(8,3), seen timestamp);
            CREATE TABLE sailor (id int PRIMARY KEY, ship int NOT NULL REFERENCES ship, name text);
            ALTER TABLE ship ADD FOREIGN KEY (captain) REFERENCES sailor;
            """;
    private static final String SHIPS = """
            SELECT id::int, quote_nullable(name), captain::int, tons::numeric(8,3), to_char(seen, 'YYYY-MM-DD HH24:MI:SS.US')
            FROM ship ORDER BY id""";
    private static final List<String> EVERY_SHIP = List.of(
            "1|'Zoë\t\"🙂\", Ltd'|11|10.500|2024-03-31 02:30:00.000000",
            "2|'Tern  '||0.125|2024-04-01 00:00:00.250000",
            "3|NULL|12|-7.000|2024-04-02 00:00:00.000000");

    /** A source that a test can change. */
    record Origin(String address, Consumer<String> change) {}

    @Test
    void createsTheTablesAndVerifyNamesTheKeysThatDiffer() {
        Migration migration = Migration.of(origin(SCHEMA).address(), "");

        migration.run("verify: true", isDatabase() ? "" : "inferKeys: true");

        TestDatabase target = migration.target();
        assertThat(target.query(SHIPS)).isEqualTo(EVERY_SHIP);
        assertThat(target.count(
                        "pg_constraint WHERE contype = 'f' AND convalidated AND connamespace = 'public'::regnamespace"))
                .as("no name says that a captain is a sailor")
                .isEqualTo(isDatabase() ? 2 : 1);
        target.sql("UPDATE ship SET tons = 10.501 WHERE id = 1; UPDATE ship SET id = 4 WHERE id = 2");
        target.sql(
                "ALTER DATABASE %1$s SET default_transaction_read_only = on; REVOKE TEMP ON DATABASE %1$s FROM PUBLIC"
                        .formatted(target.name()));
        assertThat(migration.as(Role.READER).call("verify").exits(1).out())
                .contains(
                        "1 row missing from the target, (id)=(2)",
                        "1 row extra in the target, (id)=(4)",
                        "1 row changed, (id)=(1)");
    }

    @ParameterizedTest
    @ValueSource(strings = {"copy", "reactive"})
    void fillsACycleWithRowGrantsAlone(String writer) {
        Migration migration = Migration.of(origin(SCHEMA).address(), TARGET);
        migration.target().grantWriter();

        migration.as(Role.WRITER).run("writer: " + writer, "verify: true");

        assertThat(migration.target().query(SHIPS)).isEqualTo(EVERY_SHIP);
    }

    @Test
    void followsTheSourceInEveryMode() {
        Origin origin = origin(SCHEMA);
        Migration migration = Migration.of(origin.address(), TARGET);
        migration.run("mode: append");

        for (String mode : List.of("truncate", "upsert", "sync", "blue_green", "incremental_watermark")) {
            origin.change().accept("UPDATE ship SET name = '%s' WHERE id = 3".formatted(mode));
            migration.run(
                    "mode: " + mode,
                    mode.contains("watermark")
                            ? "tables: {ship: {watermarkColumn: seen}, sailor: {watermarkColumn: id}}"
                            : "");
            assertThat(migration.target().query("SELECT name FROM ship WHERE id > 1 ORDER BY id"))
                    .containsExactly("Tern  ", mode);
        }
        migration.call("verify").exits(0);
    }

    @ParameterizedTest
    @CsvSource({
        "tons, 'numeric(5,2)', 0.125",
        "seen, timestamp(0), 00:00:00.25",
        "name, varchar(4), Tern",
        "seen, date, 00:00:00.25"
    })
    void neverChangesAValueUnasked(String column, String type, String value) {
        Origin origin = origin(SCHEMA + "UPDATE ship SET name = 'Gull', seen = NULL WHERE id = 1");
        Migration migration =
                Migration.of(origin.address(), TARGET + "ALTER TABLE ship ALTER %s TYPE %s".formatted(column, type));

        Call run = migration.call("run");
        assertThat(run.code()).isNotZero();
        assertThat(run.out().toLowerCase(Locale.ROOT)).contains(column, value.toLowerCase(Locale.ROOT), "round: true");

        migration.run(
                "mode: truncate", "tables: {ship: {columns: {%s: {round: true}}}}".formatted(column), "verify: true");
        assertThat(migration.target().count("ship")).isEqualTo(3);
    }

    @Test
    void setsAsideWhatDoesNotFitOrBreaksARule() {
        Migration migration =
                Migration.of(origin(SCHEMA).address(), TARGET + "ALTER TABLE ship ALTER tons TYPE numeric(5,2)");
        String[] keys = {
            "quarantine: {enabled: true, table: dlq.rejected}",
            "tables: {ship: {rowLevel: {type: notNull, field: name, onFail: skip}}}"
        };

        migration.run(keys);

        TestDatabase target = migration.target();
        assertThat(target.query("SELECT id FROM ship UNION ALL SELECT id FROM sailor ORDER BY 1"))
                .containsExactly("1", "11");
        assertThat(target.query("SELECT \"row\"->>'id' FROM dlq.rejected ORDER BY 1"))
                .containsExactly("12", "2", "3");
    }

    @Test
    void resumesWithWhatIsStillTrue() {
        Origin origin = origin(SCHEMA);
        Migration migration = Migration.of(
                origin.address(),
                TARGET
                        + "ALTER TABLE ship DROP CONSTRAINT ship_captain_fkey; ALTER TABLE sailor ADD CONSTRAINT picky CHECK (id < 12)");
        migration.call("run").exits(1);
        String loadedBy = migration.target().value("SELECT xmin FROM ship WHERE id = 1");
        migration.call("resume").exits(1);
        assertThat(migration.target().value("SELECT xmin FROM ship WHERE id = 1"))
                .isEqualTo(loadedBy);

        origin.change().accept("UPDATE ship SET name = 'Skua' WHERE id = 2");
        migration.target().sql("ALTER TABLE sailor DROP CONSTRAINT picky");
        migration.call("resume").exits(0);

        assertThat(migration.target().query("SELECT name FROM ship WHERE id = 2 UNION ALL SELECT name FROM sailor"))
                .containsExactly("Skua", "Ann", "O'Hara");
    }

    @Test
    void leavesOutTheColumnsThatTheJobExcludes() {
        Migration migration =
                Migration.of(origin(SCHEMA).address(), TARGET + "ALTER TABLE ship DROP name, ALTER tons SET DEFAULT 1");
        assertThat(migration.call("run").exits(2).out()).contains("MISSING_COLUMN");

        migration.run("tables: {ship: {columns: {name: {exclude: true}, tons: {exclude: true}}}}", "verify: true");

        assertThat(migration.target().query("SELECT id, captain, tons FROM ship ORDER BY id"))
                .containsExactly("1|11|1.000", "2||1.000", "3|12|1.000");
    }

    @Test
    void filtersAndRenames() {
        Migration migration = Migration.of(origin(SCHEMA).address(), "");
        String ship =
                "include: ship\ntargetSchema: port\ntables: {ship: {target: vessel, columns: {name: {name: title}}%s}}";

        migration.call("run", ship.formatted(", where: 'nothing > 1'")).exits(2);
        migration.run(ship.formatted(isDatabase() ? ", where: 'id > 1'" : ""));

        assertThat(migration.target().query("SELECT id::int FROM port.vessel WHERE title IS NOT NULL ORDER BY id"))
                .isEqualTo(isDatabase() ? List.of("2") : List.of("1", "2"));
    }

    @Test
    void givesASubsetAndSamplesThatGrowByAdding() {
        String crew = IntStream.range(20, 60)
                .mapToObj("INSERT INTO sailor VALUES (%d, 2, NULL);\n"::formatted)
                .collect(joining());
        Migration migration = Migration.of(origin(SCHEMA + crew + """
    CREATE TABLE berth (name VARCHAR(9) NOT NULL, since TIMESTAMP(6) NOT NULL, ship NUMERIC(9), CONSTRAINT berth_pk PRIMARY KEY (name, since));
    CREATE TABLE stay (berth VARCHAR(9), since TIMESTAMP(6) NULL, sailor NUMERIC(9));
    INSERT INTO berth VALUES ('O''Zoë', TIMESTAMP '2024-04-01 00:00:00.250000', 3);
    INSERT INTO berth VALUES ('Quay', TIMESTAMP '2024-04-01 00:00:00.250000', NULL);
    INSERT INTO stay VALUES ('O''Zoë', TIMESTAMP '2024-04-01 00:00:00.250000', 11);
    INSERT INTO stay VALUES ('O''Zoë', TIMESTAMP '2024-04-01 00:00:00.250000', 11);
    INSERT INTO stay VALUES (NULL, NULL, 11);
    INSERT INTO stay VALUES ('Quay', TIMESTAMP '2024-04-01 00:00:00.250000', 12);
    """).address(), "");
        String[] keys = {
            "subset: {from: {table: ship, where: id = 1}}",
            "references: [{from: stay.sailor, to: sailor}, {from: [stay.berth, stay.since], to: berth}, {from: berth.ship, to: ship}]",
            "verify: true"
        };
        if (!isDatabase()) {
            assertThat(migration.call("run", keys[0]).exits(2).out()).contains("SUBSET");
            return;
        }
        migration.run(keys);
        TestDatabase target = migration.target();
        assertThat(target.query("SELECT id::int FROM ship UNION ALL SELECT id::int FROM sailor ORDER BY 1"))
                .containsExactly("1", "3", "11", "12");
        assertThat(target.query("SELECT name FROM berth UNION ALL SELECT berth FROM stay ORDER BY 1"))
                .containsExactly("O'Zoë", "O'Zoë", "O'Zoë", "");

        List<List<String>> samples = Stream.of("rows: 5", "rows: 20", "percent: 90")
                .map(size -> {
                    migration.run("mode: sync", "subset: {from: {table: sailor, where: id >= 20, " + size + "}}");
                    return target.query("SELECT id FROM sailor");
                })
                .toList();
        assertThat(samples.get(0)).hasSize(5).isSubsetOf(samples.get(1));
        assertThat(samples.get(1)).hasSize(20).isSubsetOf(samples.get(2));
        assertThat(samples.get(2)).hasSizeLessThan(40);
    }
}
