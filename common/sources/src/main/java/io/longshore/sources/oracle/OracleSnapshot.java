package io.longshore.sources.oracle;

import io.longshore.common.plan.Finding;
import io.longshore.common.postgres.Headroom;
import io.longshore.sources.catalog.Model;
import io.longshore.sources.jdbc.JdbcSnapshot;
import io.longshore.sources.jdbc.SqlSession;
import io.longshore.sources.spi.CatalogRequest;
import io.longshore.sources.spi.Snapshot;
import java.math.BigInteger;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;

/** An Oracle schema as of one system change number. */
record OracleSnapshot(OracleServer server, SqlSession session, OracleDialect dialect, List<Finding> findings)
        implements JdbcSnapshot {
    /** Each needs a grant of its own. */
    private static final List<String> EXACT =
            List.of("SELECT dbms_flashback.get_system_change_number() FROM dual", "SELECT current_scn FROM v$database");

    /** Lets the plan go on to its other findings. */
    private static final String APPROXIMATE = "SELECT timestamp_to_scn(systimestamp) FROM dual";

    static Snapshot open(OracleServer server) {
        return server.connect(session -> {
            session.run(OracleServer.READ_ONLY);
            Optional<String> exact = exactScnQuery(session);
            BigInteger scn = session.one(
                    exact.orElse(APPROXIMATE), row -> row.getBigDecimal(1).toBigIntegerExact());
            List<Finding> findings = exact.isPresent()
                    ? List.of()
                    : List.of(approximate(server.url().user()));
            return new OracleSnapshot(server, session, new OracleDialect(scn), findings);
        });
    }

    static Optional<String> exactScnQuery(SqlSession session) {
        return EXACT.stream()
                .filter(exact -> session.objection(exact).isEmpty())
                .findFirst();
    }

    private static Finding approximate(String user) {
        return Finding.error(
                        "APPROXIMATE_SCN",
                        List.of(),
                        "%s may not ask for the present SCN. One that is worked out from the time lies some seconds back, and would miss the last commits."
                                .formatted(user))
                .withFix("GRANT EXECUTE ON sys.dbms_flashback TO %s;".formatted(user));
    }

    @Override
    public String id() {
        return dialect.scn().toString();
    }

    @Override
    public <T> T ask(Function<SqlSession, T> question) {
        return question.apply(session);
    }

    @Override
    public Model model(CatalogRequest request) {
        return new OracleCatalog(this, request).model();
    }

    /** Nothing short of reading every table tells whether the undo is still there. */
    @Override
    public boolean intact() {
        return false;
    }

    /** Only an administrator can see how many sessions are open. */
    @Override
    public Optional<Headroom> headroom() {
        return Optional.of(Headroom.UNKNOWN);
    }

    @Override
    public void close() {
        session.close();
    }
}
