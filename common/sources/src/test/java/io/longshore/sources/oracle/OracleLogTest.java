package io.longshore.sources.oracle;

import static org.assertj.core.api.Assertions.assertThat;

import io.longshore.common.address.ServerUrl;
import io.longshore.common.changes.Shape;
import io.longshore.common.changes.TableScope;
import io.longshore.common.job.Job;
import io.longshore.common.job.reader.JobReader;
import io.longshore.common.job.reader.Overrides;
import io.longshore.common.names.TableName;
import io.longshore.common.plan.Finding;
import io.longshore.sources.Everything;
import io.longshore.sources.spi.Snapshot;
import io.longshore.testkit.oracle.OracleStandIn;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What a mirror makes of the dictionary, as the stand-in has it. */
class OracleLogTest {
    private static final String PARTITIONED = """
            CREATE TABLE t (id NUMBER);
            UPDATE all_objects SET data_object_id = NULL;
            INSERT INTO all_objects VALUES ('HARBOUR', 'TABLE PARTITION', 'T', 'N', 70, 70, NULL)""";

    private final OracleStandIn oracle = OracleStandIn.schema();

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            CREATE TABLE a_name_of_thirty_one_characters (id NUMBER)                       | passes 30
            CREATE TABLE t (a_name_of_thirty_one_characters NUMBER)                        | passes 30
            CREATE TABLE mdrt_log (id NUMBER)                                              | own tables
            CREATE TABLE t (id NUMBER, CONSTRAINT pk PRIMARY KEY (id)) ORGANIZATION INDEX  | index-organized
            CREATE TABLE t (id NUMBER); UPDATE all_tables SET logging = 'NO'               | NOLOGGING
            CREATE TABLE t (done BOOLEAN)                                                  | does not send
            CREATE TABLE t (place UROWID)                                                  | does not send
            CREATE TABLE t (ora_archive_state VARCHAR2(4000))                              | does not send
            CREATE TABLE t (id NUMBER, body CLOB, CONSTRAINT pk PRIMARY KEY (id))          | empty-lob=null
            """)
    void refusesATableWhoseChangesWouldNotComeWhole(String script, String complaint) {
        oracle.sql(script.replace("; ", ";\n"));

        assertThat(refusals("")).singleElement().asString().contains(complaint);
    }

    @Test
    void takesAnOrdinaryTable() {
        oracle.sql(
                "CREATE TABLE a_name_of_just_thirty_of_these (id NUMBER, body CLOB, CONSTRAINT pk PRIMARY KEY (id))");

        assertThat(refusals("?empty-lob=null")).isEmpty();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '~', textBlock = """
            DELETE FROM all_objects WHERE object_id = 70                                       | OTHER
            UPDATE all_objects SET data_object_id = 71 WHERE object_id = 70                    | OTHER
            UPDATE all_objects SET object_id = 9 WHERE object_type = 'TABLE'                   | OTHER
            INSERT INTO all_objects VALUES ('HARBOUR', 'TABLE PARTITION', 'T', 'N', 71, 71, NULL) | NONE
            """)
    void reloadsATableWhoseSegmentsAreNoLongerAllThere(String change, Shape.Difference difference) {
        oracle.sql(PARTITIONED);
        try (OracleLog log = new OracleLog(server(""))) {
            Shape planned = shape(log);

            oracle.sql(change);

            assertThat(shape(log).since(planned)).isEqualTo(difference);
        }
    }

    private static Shape shape(OracleLog log) {
        return log.shapes(TableScope.EVERYTHING).get(new TableName("HARBOUR", "T"));
    }

    private List<String> refusals(String parameters) {
        Job job = JobReader.forCommandLine(
                        new byte[0],
                        Overrides.NONE
                                .with("source", oracle.url())
                                .with("target", "postgresql://nobody@127.0.0.1/unused"),
                        Map.of())
                .job();
        try (Snapshot snapshot = OracleSnapshot.open(server(parameters));
                OracleLog log = new OracleLog(server(parameters))) {
            return log
                    .check(List.copyOf(
                            snapshot.catalog(new Everything(job)).tables().values()))
                    .stream()
                    .filter(finding -> finding.code().matches("MIRROR_TABLE|EMPTY_LOB"))
                    .map(Finding::message)
                    .toList();
        }
    }

    private OracleServer server(String parameters) {
        return OracleServer.of(ServerUrl.parse(oracle.url() + parameters, Map.of()));
    }
}
