package io.longshore.sources.postgres.read;

import io.longshore.common.errors.Failure;
import io.longshore.common.errors.LongshoreException;
import io.longshore.common.names.Sql;
import io.longshore.common.names.TableName;
import io.longshore.common.plan.Finding;
import io.longshore.common.postgres.ConnectionLimit;
import io.longshore.common.postgres.Headroom;
import io.longshore.common.postgres.QuerySession;
import io.longshore.common.postgres.Row;
import io.longshore.common.postgres.settings.ConnectionSettings;
import io.longshore.common.read.Slice;
import io.longshore.sources.catalog.Catalog;
import io.longshore.sources.catalog.Column;
import io.longshore.sources.catalog.DumpEntry;
import io.longshore.sources.catalog.Table;
import io.longshore.sources.postgres.catalog.CatalogReader;
import io.longshore.sources.postgres.catalog.PostgresInspector;
import io.longshore.sources.postgres.dump.PgDump;
import io.longshore.sources.spi.CatalogRequest;
import io.longshore.sources.spi.Inspector;
import io.longshore.sources.spi.RowFinder;
import io.longshore.sources.spi.Snapshot;
import io.longshore.sources.spi.Source;
import io.longshore.sources.spi.WatermarkProbe;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ThreadLocalRandom;

/**
 * An exported snapshot. It lives as long as the transaction that exported it, which this keeps open and idle.
 *
 * @param version as {@code server_version_num}
 */
public record PostgresSnapshot(
        String applicationName,
        QuerySession session,
        String id,
        int version,
        Optional<Inspector> inspector,
        WatermarkProbe watermarkProbe)
        implements Snapshot {
    private static final int FIRST_WITH_PAGE_RANGES = 14_00_00;

    /** Defaults of the source that pg_dump does not override by itself, and that would change a definition. */
    private static final String MISSPELLING = """
            SELECT name FROM pg_catalog.pg_settings
            WHERE (name, reset_val) IN (('standard_conforming_strings', 'off'), ('quote_all_identifiers', 'on'))
               OR name = 'lc_monetary' AND reset_val !~ '^(C|POSIX|en_US)([.]|$)'
                  AND EXISTS (SELECT FROM pg_catalog.pg_attribute WHERE atttypid = 'money'::regtype)""";

    public static Snapshot open(ConnectionSettings settings, Source.Opening opening) {
        String name = opening.applicationName();
        if (!opening.wantsWatermarkProbe()) {
            return export(settings, name, "", WatermarkProbe.unknown());
        }
        PostgresWatermarkProbe probe = PostgresWatermarkProbe.open(settings, name);
        try {
            return export(probe.session().settings(), name, "", probe);
        } catch (RuntimeException e) {
            probe.close();
            throw e;
        }
    }

    /** Takes over a snapshot that another connection has exported, and which may then end. */
    public static Snapshot adopt(ConnectionSettings settings, String applicationName, String exported) {
        return export(
                settings,
                applicationName,
                "SET TRANSACTION SNAPSHOT " + Sql.literal(exported) + ";",
                WatermarkProbe.unknown());
    }

    private static Snapshot export(
            ConnectionSettings settings, String applicationName, String choice, WatermarkProbe watermarkProbe) {
        QuerySession session = QuerySession.open(settings, applicationName, "source");
        try {
            ConnectionLimit.require(session, ConnectionLimit.OF_A_SOURCE, "source");
            String begin = """
                    BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY; %s
                    SELECT pg_export_snapshot() AS name, current_setting('server_version_num') AS version,
                           %s AS holder""".formatted(choice, SnapshotId.OWN_TRANSACTION);
            return session.one(
                    begin,
                    row -> new PostgresSnapshot(
                            applicationName,
                            session,
                            SnapshotId.of(row.text("name"), session.settings().server(), row.optionalText("holder"))
                                    .text(),
                            row.integer("version"),
                            Optional.of(PostgresInspector.inTransaction(session)),
                            watermarkProbe));
        } catch (RuntimeException e) {
            session.close();
            throw e;
        }
    }

    @Override
    public Catalog catalog(CatalogRequest request) {
        return CatalogReader.read(session, CatalogReader.Detail.STRUCTURE);
    }

    @Override
    public List<Finding> findings(Collection<Table> chosen) {
        return new SnapshotId(id).isOnStandby() ? Standby.findings(session, chosen) : List.of();
    }

    @Override
    public boolean intact() {
        try {
            return session.answers()
                    && watermarkProbe.answers()
                    && session.aside(() -> new LaterDdl(rows("SET LOCAL search_path = '';" + LaterDdl.ofEverything()))
                            .change(this::rows)
                            .isEmpty());
        } catch (LongshoreException e) {
            return false;
        }
    }

    private List<List<String>> rows(String query) {
        return session.list(query, Row::asTexts);
    }

    @Override
    public CompletableFuture<List<DumpEntry>> definitions(List<TableName> without) {
        Optional<String> misspelling =
                session.isPooled() ? session.first(MISSPELLING, row -> row.text("name")) : Optional.empty();
        if (misspelling.isPresent()) {
            return CompletableFuture.failedFuture(LongshoreException.permanent(
                    "POOLER",
                    "The source's own %s would change how pg_dump spells the schema, and its pooler lets pg_dump set no other. Name the server's own port."
                            .formatted(misspelling.get())));
        }
        return PgDump.start(
                session.libpq(), applicationName, version / 1_00_00, new SnapshotId(id).exportedName(), without);
    }

    @Override
    public Optional<String> objectionTo(TableName table, String where) {
        return session.aside(() -> session.attempt("SELECT FROM ONLY %s WHERE (%s\n) LIMIT 0".formatted(table, where)))
                .map(Failure::message);
    }

    @Override
    public boolean hasValues(TableName table, List<String> columns, Optional<String> where) {
        return session.aside(() -> session.patiently(
                () -> session.givesRows("SELECT FROM ONLY %s WHERE num_nulls(%s) = 0 AND (%s\n) LIMIT 1"
                        .formatted(table, Sql.identifiers(columns), where.orElse("true")))));
    }

    @Override
    public Optional<RowFinder> rowFinder() {
        return Optional.of(new PostgresRowFinder(session));
    }

    @Override
    public List<Slice> split(Table table, int pieces) {
        if (pieces == 1 || version >= FIRST_WITH_PAGE_RANGES) {
            return Slice.evenly(Slice.PAGES, 0, table.size().pages(), pieces);
        }
        // An older server would scan the whole table for each range of pages.
        Optional<Column> key = table.key().stream()
                .findFirst()
                .flatMap(table::column)
                .filter(column -> !column.type().array() && column.type().isOneOf("int2", "int4", "int8"));
        return key.map(column -> session.aside(() -> session.one(
                        "SELECT min(%1$s) AS low, max(%1$s) AS high FROM ONLY %2$s"
                                .formatted(Sql.identifier(column.name()), table.name()),
                        row -> Slice.evenly(column.name(), row.number("low"), row.number("high"), pieces))))
                .orElse(List.of(Slice.WHOLE));
    }

    /** No two URLs can hide a lock that one connection holds from the other. */
    @Override
    public String sameDatabaseQuery() {
        int mark = ThreadLocalRandom.current().nextInt(Integer.MAX_VALUE);
        int otherMark = ThreadLocalRandom.current().nextInt(Integer.MAX_VALUE);
        String seesLock = """
                SELECT FROM pg_catalog.pg_locks l JOIN pg_catalog.pg_database d ON d.oid = l.database
                WHERE locktype = 'advisory' AND classid = %d AND objid = %d AND datname = current_database()
                """.formatted(mark, otherMark);
        String identity = """
                SELECT system_identifier || '/' || d.oid AS identity FROM pg_control_system(), pg_catalog.pg_database d
                WHERE datname = current_database()""";
        boolean standby = session.one("""
                SELECT pg_advisory_xact_lock_shared(%d, %d),
                       pg_is_in_recovery() AND has_function_privilege('pg_control_system()', 'EXECUTE') AS standby""".formatted(mark, otherMark), row -> row.flag("standby"));
        return standby
                ? "SELECT FROM (%s) own WHERE identity = %s"
                        .formatted(identity, Sql.literal(session.one(identity, row -> row.text("identity"))))
                : seesLock;
    }

    @Override
    public void ping() {
        session.execute("SELECT");
    }

    @Override
    public Optional<Headroom> headroom() {
        return Optional.of(session.aside(() -> Headroom.of(session)));
    }

    @Override
    public void close() {
        watermarkProbe.close();
        session.close();
    }
}
