package io.longshore.engine.load;

import static org.assertj.core.api.Assertions.assertThat;

import io.longshore.testkit.TestDatabase;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** How the target is asked to index and validate tables that the source's statistics make seem large. */
class LargeTablesTest {
    private static final String SCHEMA = """
            CREATE TABLE buyer (id int PRIMARY KEY, name text UNIQUE);
            CREATE TABLE region (id int PRIMARY KEY);
            CREATE TABLE sale (buyer int REFERENCES buyer, payer int REFERENCES buyer, region int REFERENCES region,
                               tags int[]);
            CREATE INDEX by_buyer ON sale (buyer, region);
            CREATE INDEX by_region ON sale (region);
            CREATE INDEX by_tags ON sale USING gin (tags);
            CREATE TABLE visit (id int PRIMARY KEY);
            INSERT INTO visit VALUES (1);
            INSERT INTO buyer SELECT generate_series(1, 100);
            INSERT INTO region VALUES (1);
            INSERT INTO sale SELECT i % 100 + 1, 1, 1, ARRAY[i] FROM generate_series(1, 1000) i;
            ANALYZE""";

    private static final String SEEM_LARGE = """
            UPDATE pg_class SET reltuples = 1e6 WHERE oid = 'buyer'::regclass;
            UPDATE pg_class SET reltuples = 2e7 WHERE oid IN ('sale'::regclass, 'visit'::regclass)""";

    /** Notes the settings at the end of each statement of DDL, and what the table has by then. */
    private static final String WITNESS = """
            CREATE SCHEMA witness;
            CREATE TABLE witness.seen (n serial, object text, memory bigint, hashes boolean, valid name[]);
            CREATE FUNCTION witness.note() RETURNS event_trigger LANGUAGE plpgsql SECURITY DEFINER AS $$ BEGIN
                INSERT INTO witness.seen (object, memory, hashes, valid)
                SELECT object_identity, pg_size_bytes(current_setting('maintenance_work_mem')) >> 20,
                       current_setting('enable_hashjoin')::boolean,
                       ARRAY(SELECT conname FROM pg_constraint WHERE contype = 'f' AND convalidated)
                FROM pg_event_trigger_ddl_commands();
            END $$;
            CREATE EVENT TRIGGER note ON ddl_command_end EXECUTE FUNCTION witness.note()""";

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void sortsInShortRunsAndValidatesThroughTheIndexes(boolean creating) {
        Transfer transfer = (creating ? Transfer.intoEmpty(SCHEMA) : Transfer.intoLike(SCHEMA)).with("jobs: 2");
        TestDatabase target = transfer.target();
        transfer.source().sql(SEEM_LARGE);
        target.sql(WITNESS);

        transfer.run().succeeded();

        assertThat(memory(target, "by_buyer")).isBetween(32, 96);
        assertThat(memory(target, "visit%")).as("a table's only key").isBetween(32, 96);
        assertThat(memory(target, "by_tags")).as("no sort").isGreaterThanOrEqualTo(256);
        assertThat(memory(target, "buyer_pkey")).as("fits").isGreaterThanOrEqualTo(256);
        assertThat(hashes(target, "sale_buyer_fkey")).isEqualTo("f");
        assertThat(hashes(target, "sale_payer_fkey")).as("integers are sorted").isEqualTo("f");
        assertThat(hashes(target, "sale_region_fkey")).as("a small parent").isEqualTo("t");
        assertThat(target.query("SELECT cardinality(valid) FROM witness.seen WHERE object LIKE 'public.by%'"))
                .as("keys that were validated before an index was built")
                .containsExactly("0", "0", "0");
        target.await("pg_stat_get_vacuum_count('sale'::regclass) > 0");
        target.sql("DROP SCHEMA witness CASCADE");
        assertThat(target.contents()).isEqualTo(transfer.source().contents());
        assertThat(target.ddl()).isEqualTo(transfer.source().ddl());
    }

    private static int memory(TestDatabase target, String index) {
        return Integer.parseInt(
                target.value("SELECT min(memory) FROM witness.seen WHERE object LIKE 'public.%s'".formatted(index)));
    }

    private static String hashes(TestDatabase target, String key) {
        return target.value("""
                SELECT hashes FROM witness.seen WHERE '%1$s' = ANY (valid) AND object = 'public.sale'
                  AND n > (SELECT min(n) FROM witness.seen WHERE '%1$s' <> ALL (valid)) ORDER BY n LIMIT 1""".formatted(key));
    }
}
