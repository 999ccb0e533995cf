package io.longshore.engine.load;

import static org.assertj.core.api.Assertions.assertThat;

import io.longshore.scheduler.report.Jobs;
import io.longshore.testkit.TestDatabase;
import org.junit.jupiter.api.Test;

/** Real tables that are large enough to be read in parts, and the number of jobs on real servers. */
class PaceTest {
    private static final String SCHEMA = """
            CREATE TABLE log (n int, line text) WITH (autovacuum_enabled = off);
            INSERT INTO log SELECT i, repeat(md5(i::text), 30) FROM generate_series(1, 12000) i;
            CREATE TABLE note (n int);
            INSERT INTO note VALUES (1)""";

    @Test
    void aCreatedTableIsFrozenInOneTransactionWhichAResumeKeeps() {
        Transfer transfer = Transfer.between(SCHEMA, "CREATE TABLE note (n int CONSTRAINT for_now CHECK (n > 1))")
                .with("createTables: true");
        TestDatabase target = transfer.target();
        String transactions = "SELECT DISTINCT xmin::text FROM log";

        Outcome failed = transfer.run().failed();
        String first = target.value(transactions);
        target.sql("ALTER TABLE note DROP CONSTRAINT for_now");
        Outcome resumed = transfer.resume(failed).succeeded();

        assertThat(target.query(transactions)).containsExactly(first);
        assertThat(target.query("SELECT DISTINCT task_id FROM _longshore.chunk WHERE slice_to IS NOT NULL"))
                .containsExactly("begin to copy public.log");
        assertThat(resumed.table("log").rows()).isEqualTo(12_000);
        assertThat(target.contents()).isEqualTo(transfer.source().contents());
    }

    @Test
    void aRunTakesAQuarterOfTheFreeConnections() {
        Transfer transfer = Transfer.intoLike("CREATE TABLE note (n int)").with("mode: truncate");
        TestDatabase target = transfer.target();
        // A quarter is five: three for the run itself, and two for one task, since the databases share a server.
        target.sql("ALTER DATABASE " + target.name() + " CONNECTION LIMIT 23");
        assertThat(transfer.run().succeeded().report().jobs()).contains(new Jobs(1, 1, 1));

        target.sql("ALTER DATABASE " + target.name() + " CONNECTION LIMIT -1");
        assertThat(transfer.run().succeeded().report().jobs().orElseThrow().most())
                .isGreaterThan(1);
        assertThat(transfer.with("jobs: 3").run().succeeded().report().jobs()).isEmpty();
    }
}
