package io.longshore.sources.mysql;

import io.longshore.common.errors.LongshoreException;
import io.longshore.common.postgres.Headroom;
import io.longshore.sources.catalog.Catalog;
import io.longshore.sources.catalog.Model;
import io.longshore.sources.jdbc.Dialect;
import io.longshore.sources.jdbc.JdbcSnapshot;
import io.longshore.sources.jdbc.SqlSession;
import io.longshore.sources.neutral.CaseBlindColumns;
import io.longshore.sources.neutral.ModelCatalog;
import io.longshore.sources.spi.CatalogRequest;
import io.longshore.sources.spi.Placement;
import io.longshore.sources.spi.Source;
import io.longshore.sources.spi.WatermarkProbe;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.function.Function;

/**
 * A MySQL database at one moment: shared with the readers of this process, and watched for those of others.
 *
 * @param id that of the pool, or else a {@link RemoteSnapshotId}
 */
record MySqlSnapshot(
        MySqlServer server,
        Grants grants,
        WriteDetection writes,
        SnapshotStart.Result start,
        String id,
        WatermarkProbe watermarkProbe)
        implements JdbcSnapshot {
    static MySqlSnapshot open(
            MySqlServer server,
            Source.Opening opening,
            BiFunction<SnapshotStart, Source.Opening, SnapshotStart.Result> take) {
        WatermarkProbe probe =
                opening.wantsWatermarkProbe() ? MySqlWatermarkProbe.open(server) : WatermarkProbe.unknown();
        try {
            return server.connect(first -> {
                Grants grants = Grants.read(first, server.database());
                WriteDetection writes = WriteDetection.start(server, first, grants, opening);
                Optional<String> remote = writes.remoteId(first, opening);
                SnapshotStart.Result start = take.apply(SnapshotStart.on(server, first, grants), opening);
                return new MySqlSnapshot(server, grants, writes, start, remote.orElseGet(start.pool()::publish), probe);
            });
        } catch (RuntimeException e) {
            probe.close();
            throw e;
        }
    }

    @Override
    public Dialect dialect() {
        return new MySqlDialect();
    }

    @Override
    public <T> T ask(Function<SqlSession, T> question) {
        return start.pool().with(question);
    }

    @Override
    public Model model(CatalogRequest request) {
        Map<String, List<MySqlColumn>> columns = ask(session -> MySqlColumn.byTable(session, server.database()));
        Model declared = ask(session -> MySqlCatalog.read(this, session, request, columns));
        if (declared.findings().stream().anyMatch(finding -> finding.code().equals("MISSING_GRANT"))) {
            return declared; // Some rows cannot be looked at, and the plan is refused for that.
        }
        Placement target = request.placement(declared);
        RowSurvey survey = new RowSurvey(this, request.job().throttleOrNone());
        Model typed = ColumnChoices.settle(declared, columns, target, survey);
        return UnmatchedRows.settle(CaseBlindColumns.settle(typed, target), request, target, survey);
    }

    /** Its model is settled already, since its foreign keys depend on which columns are citext. */
    @Override
    public Catalog catalog(CatalogRequest request) {
        return ModelCatalog.of(model(request), request.job().names());
    }

    @Override
    public boolean canBeJoined() {
        return !writes.remote();
    }

    @Override
    public boolean intact() {
        try {
            return watermarkProbe.answers()
                    && ask(session -> session.answers() && (!writes.remote() || writes.sawNone(session)));
        } catch (LongshoreException e) {
            return false;
        }
    }

    /** The readers of this process borrow the pool's connections. */
    @Override
    public Optional<Headroom> headroom() {
        return SnapshotPool.isId(id) ? Optional.empty() : Optional.of(ask(MySqlHeadroom::of));
    }

    @Override
    public void close() {
        watermarkProbe.close();
        start.pool().close();
    }
}
