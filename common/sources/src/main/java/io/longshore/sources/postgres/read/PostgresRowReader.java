package io.longshore.sources.postgres.read;

import io.longshore.common.errors.Failure;
import io.longshore.common.names.Sql;
import io.longshore.common.names.TableName;
import io.longshore.common.postgres.copy.TextRows;
import io.longshore.common.postgres.session.Buckets;
import io.longshore.common.postgres.session.Digest;
import io.longshore.common.postgres.session.Endpoint;
import io.longshore.common.postgres.session.JdbcSession;
import io.longshore.common.postgres.session.RowSink;
import io.longshore.common.postgres.session.RowVersions;
import io.longshore.common.postgres.session.ScanSteps;
import io.longshore.common.postgres.session.SequencePosition;
import io.longshore.common.postgres.session.SequencePositions;
import io.longshore.common.postgres.session.SqlRowHashes;
import io.longshore.common.postgres.session.SupervisedThrough;
import io.longshore.common.postgres.settings.ConnectionSettings;
import io.longshore.common.read.LargeObjectColumns;
import io.longshore.common.read.Read;
import io.longshore.common.throttle.ReadMeter;
import io.longshore.sources.spi.Comparison;
import io.longshore.sources.spi.LargeObjectSink;
import io.longshore.sources.spi.RowReader;
import io.longshore.sources.values.BinaryMasks;
import io.longshore.sources.values.Misfit;
import io.longshore.sources.values.RowEncoder;
import java.util.Collection;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** Reads a PostgreSQL source with COPY, under an exported snapshot. */
public final class PostgresRowReader extends SupervisedThrough implements RowReader {

    /**
     * A policy must raise an error rather than hide rows. A digest depends on the order of the rows, so a scan must
     * neither join another in the middle of the table nor be shared among workers. A query for all the rows must give
     * them as COPY from the table does, and not in the order of an index that covers them.
     */
    private static final String SETUP = """
            SET row_security = off;
            SET synchronize_seqscans = off;
            SET max_parallel_workers_per_gather = 0;
            SET enable_indexonlyscan = off;
            SET cursor_tuple_fraction = 1;
            SET client_min_messages = error;
            SET lock_timeout = '1min'""";

    /** With no path, the name of a table, type or function in a value is printed with its schema. */
    private static final String NO_PATH = "SET LOCAL search_path = ''";

    /** A job's filter is written as its role would write a query. */
    private static final String ROLES_PATH = "SET LOCAL search_path TO DEFAULT";

    /** A sum of hashes does not depend on the order of the rows. */
    private static final SqlRowHashes.Around WITH_WORKERS = new SqlRowHashes.Around(
            "SET LOCAL max_parallel_workers_per_gather TO DEFAULT",
            "",
            "SET LOCAL max_parallel_workers_per_gather = 0");

    private static final int LARGEST_TRANSFORMED_ROW =
            (int) Math.min(Runtime.getRuntime().maxMemory() / 12, 512 << 20);

    private final JdbcSession session;
    private String path = NO_PATH;
    private SnapshotId joined = new SnapshotId("");
    private DirectReads direct;
    private Collection<TableName> locked = List.of();
    private ReadMeter meter = ReadMeter.unlimited();
    private boolean typesMayChange;
    private final Set<String> filters = new HashSet<>();

    private PostgresRowReader(JdbcSession session) {
        super(session);
        this.session = session;
        this.direct = new DirectReads(session, List.of());
    }

    public static PostgresRowReader open(ConnectionSettings settings, String applicationName) {
        Endpoint endpoint = new Endpoint(settings, applicationName, PostgresRowReader::explained);
        return new PostgresRowReader(JdbcSession.open(endpoint, SETUP));
    }

    /** A target that is read-only may be in a failover. Here it is our own doing, so trying again cannot help. */
    private static Failure explained(Failure failure) {
        Failure meant = failure.code().equals("25006")
                ? new Failure(Failure.Kind.PERMANENT, failure.code(), failure.message() + ". A where may only read.")
                : failure;
        return meant.about("on the source");
    }

    @Override
    public void begin(String snapshot, Collection<TableName> tables) {
        path = NO_PATH;
        joined = new SnapshotId(snapshot);
        locked = tables;
        filters.clear();
        typesMayChange = SnapshotEntry.enter(session, snapshot, path, tables);
        direct = new DirectReads(session, tables);
    }

    @Override
    public void use(ReadMeter other) {
        meter = other;
    }

    @Override
    public Digest read(Read read, RowSink sink) {
        usePathFor(List.of(read));
        meter.scansFreely(false);
        return read.decoding().isEmpty() ? copy(read, sink) : transformed(read, sink);
    }

    private Digest copy(Read read, RowSink sink) {
        String options = session.copyOptions(read.format());
        if (isMetered(read)) {
            return session.copyOut(
                    TableScan.forCopy(session, read, meter).conditions(0),
                    step -> ReadQueries.copy(read, step, options),
                    read.format(),
                    sink);
        }
        String copy = direct.allow(read) ? ReadQueries.copyDirectly(read, options) : ReadQueries.copy(read, options);
        return session.copyOut(copy, read.format(), sink);
    }

    /** A subset's batch names its rows by their addresses, and so scans nothing. */
    private boolean isMetered(Read read) {
        return meter.rate().isPresent() && read.subset().isEmpty();
    }

    private ScanSteps stepsOfQuery(Read read) {
        return isMetered(read) ? TableScan.forQuery(session, read, meter) : TableScan.AT_ONCE;
    }

    @Override
    public void readFirst(Read read, int rows, RowSink sink) {
        usePathFor(List.of(read));
        session.copyOut(
                ReadQueries.copyFirst(read, rows, session.copyOptions(Read.Format.TEXT)), Read.Format.TEXT, sink);
    }

    private Digest transformed(Read read, RowSink sink) {
        if (read.format() == Read.Format.BINARY) {
            BinaryMasks masks = new BinaryMasks(read, sink, LARGEST_TRANSFORMED_ROW);
            copy(read, masks);
            return masks.finish();
        }
        RowEncoder encoder = new RowEncoder(read, sink);
        TextRows rows = new TextRows(LARGEST_TRANSFORMED_ROW, "a transform can hold. Give the loader a larger heap.");
        copy(
                read,
                (bytes, offset, length, count) -> rows.add(bytes, offset, length, row -> {
                    for (int place = 0; place < read.expressions().size(); place++) {
                        encoder.fromPostgres(row.bytes(place));
                    }
                    encoder.endRow();
                    rows.clear();
                }));
        return encoder.finish();
    }

    @Override
    public Optional<String> misfit(Read read) {
        if (read.guards().isEmpty()) {
            return Optional.empty();
        }
        usePathFor(List.of(read));
        List<List<String>> found = List.of();
        for (Iterator<String> steps = stepsOfQuery(read).conditions(0); found.isEmpty() && steps.hasNext(); ) {
            found = session.run(ReadQueries.violation(read, steps.next()));
        }
        return found.stream().findFirst().map(row -> {
            Read.Guard guard = read.guards().get(Integer.parseInt(row.get(1)));
            return named(read, row.get(0)).map(key -> "row " + key + ": ").orElse("")
                    + Misfit.wouldChange(row.get(2), guard.column(), guard.targetType());
        });
    }

    @Override
    public Optional<String> nameRow(Read read, long index) {
        if (read.key().isEmpty()) {
            return Optional.empty();
        }
        usePathFor(List.of(read));
        return session.run(ReadQueries.keyAt(read, index)).stream().findFirst().flatMap(row -> named(read, row.get(0)));
    }

    @Override
    public void readLargeObjects(Optional<List<LargeObjectColumns>> namedBy, LargeObjectSink sink) {
        usePathOf(namedBy.orElse(List.of()).stream()
                .filter(rows -> rows.subset().isEmpty())
                .flatMap(rows -> rows.where().stream())
                .toList());
        LargeObjects.read(session, namedBy, sink);
    }

    @Override
    public SqlRowHashes hashes(Comparison comparison) {
        List<SqlRowHashes.Rows> rows = comparison.reads().stream()
                .map(read -> ReadQueries.compared(read, comparison))
                .toList();
        usePathFor(comparison.reads());
        List<ScanSteps> steps = meter.rate().isEmpty()
                ? List.of()
                : comparison.reads().stream().map(this::stepsOfQuery).toList();
        meter.scansFreely(steps.isEmpty());
        if (!comparison.namesObjects()) {
            return new SqlRowHashes(session, comparison.hash(), rows, WITH_WORKERS).in(steps);
        }
        // The filter's names are resolved under its path; the values are printed under none.
        String parsing = path;
        usePathFor(List.of());
        return new SqlRowHashes(session, comparison.hash(), rows, new SqlRowHashes.Around(parsing, NO_PATH, ""))
                .in(steps);
    }

    @Override
    public Digest read(Read read, Comparison comparison, Buckets chosen, RowSink sink) {
        usePathFor(List.of(read));
        String wanted = ReadQueries.inBuckets(read, comparison, chosen);
        String options = session.copyOptions(read.format());
        meter.scansFreely(false);
        Iterator<String> steps = stepsOfQuery(read).conditions(wanted.length());
        session.run(WITH_WORKERS.beforeParsing());
        Digest digest = session.copyOut(
                steps, step -> ReadQueries.copy(read, step + " AND " + wanted, options), read.format(), sink);
        session.run(WITH_WORKERS.afterwards());
        return digest;
    }

    @Override
    public Optional<RowVersions> versions(Collection<TableName> tables) {
        return RowVersions.now(session, tables);
    }

    @Override
    public void confirm() {
        meter.scansFreely(false);
        Standby.requireStillHeld(session, joined);
        if (typesMayChange || !filters.isEmpty()) {
            path = NO_PATH;
            String query = filters.isEmpty() ? LaterDdl.of(locked) : LaterDdl.ofFilters(filters);
            SnapshotEntry.requireUnchanged(session, new LaterDdl(session.run(path + ";\n" + query)));
        }
    }

    @Override
    public void end() {
        session.run("COMMIT");
    }

    @Override
    public List<SequencePosition> positions(List<TableName> sequences) {
        return SequencePositions.read(session, sequences);
    }

    @Override
    public Optional<String> databaseSetting(Optional<String> role, String name) {
        String query = """
                SELECT substr(entry, strpos(entry, '=') + 1)
                FROM pg_catalog.pg_db_role_setting s JOIN pg_catalog.pg_database d ON d.oid = s.setdatabase, unnest(s.setconfig) entry
                WHERE d.datname = current_database() AND coalesce(pg_get_userbyid(nullif(s.setrole, 0)), '') = %s AND split_part(entry, '=', 1) = %s""".formatted(Sql.literal(role.orElse("")), Sql.literal(name));
        return session.run(query).stream().map(row -> row.get(0)).findFirst();
    }

    /** A subset's batch names nothing that could change. */
    private void usePathFor(List<Read> reads) {
        usePathOf(reads.stream()
                .filter(read -> read.subset().isEmpty())
                .flatMap(read -> read.where().stream())
                .toList());
    }

    private void usePathOf(List<String> wheres) {
        filters.addAll(wheres);
        String wanted = wheres.isEmpty() ? NO_PATH : ROLES_PATH;
        if (!wanted.equals(path)) {
            session.run(wanted);
            path = wanted;
        }
    }

    private static Optional<String> named(Read read, String key) {
        return read.key().isEmpty() ? Optional.empty() : Optional.of("(" + Sql.identifiers(read.key()) + ")=" + key);
    }
}
