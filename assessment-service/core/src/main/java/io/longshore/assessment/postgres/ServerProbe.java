package io.longshore.assessment.postgres;

import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toSet;

import io.longshore.assessment.closure.Closure;
import io.longshore.assessment.closure.Walk;
import io.longshore.assessment.select.Hierarchy;
import io.longshore.assessment.situation.Background;
import io.longshore.assessment.situation.Definition;
import io.longshore.assessment.situation.Grants;
import io.longshore.assessment.situation.Probe;
import io.longshore.assessment.situation.Sandbox;
import io.longshore.assessment.situation.SourceRows;
import io.longshore.assessment.situation.SwapPart;
import io.longshore.common.errors.Failure;
import io.longshore.common.names.Sql;
import io.longshore.common.names.TableName;
import io.longshore.common.postgres.QuerySession;
import io.longshore.common.postgres.session.Digest;
import io.longshore.common.read.DataType;
import io.longshore.common.read.Read;
import io.longshore.common.read.Slice;
import io.longshore.sources.catalog.Catalog;
import io.longshore.sources.catalog.DumpEntry;
import io.longshore.sources.catalog.Table;
import io.longshore.sources.postgres.catalog.CatalogReader;
import io.longshore.sources.postgres.catalog.PostgresInspector;
import io.longshore.sources.spi.Inspector;
import io.longshore.sources.spi.RowFinder;
import io.longshore.sources.spi.Snapshot;
import io.longshore.sources.spi.WatermarkProbe;
import io.longshore.sources.subset.KeySets;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Collectors;

/** Puts the planner's questions to the real servers. */
public final class ServerProbe implements Probe {
    /** Each table in a query stays locked until the query ends. */
    private static final int TABLES_PER_QUERY = 200;

    private static final String LOCK_TIMEOUT = "SET LOCAL lock_timeout = '1min';\n";

    private final QuerySession session;
    private final Catalog target;
    private final Hierarchy hierarchy;
    private final Snapshot snapshot;
    private final Inspector inspector;
    private final Function<List<Read>, List<Digest>> rereader;
    private final SourceRows sourceRows;
    private final Supplier<List<DumpEntry>> dump;
    private final Function<Walk, Closure> closures;
    private Optional<KeySets> keySets = Optional.empty();

    /** Whether each table that was looked at ahead has rows. The session is busy until it completes. */
    private CompletableFuture<Map<TableName, Boolean>> ahead = CompletableFuture.completedFuture(Map.of());

    public ServerProbe(
            QuerySession session,
            Catalog target,
            Snapshot snapshot,
            Function<List<Read>, List<Digest>> rereader,
            SourceRows sourceRows,
            Supplier<List<DumpEntry>> dump,
            Function<Walk, Closure> closures) {
        this.closures = closures;
        this.session = session;
        this.target = target;
        this.hierarchy = new Hierarchy(target.tables());
        this.snapshot = snapshot;
        this.inspector = new PostgresInspector(session);
        this.rereader = rereader;
        this.sourceRows = sourceRows;
        this.dump = dump;
    }

    @Override
    public void lookAhead(Collection<Table> tables) {
        QuerySession idle = session();
        ahead = Background.supply(() -> haveRows(idle, tables));
    }

    @Override
    public Set<TableName> withRows(Collection<Table> tables) {
        if (tables.isEmpty()) {
            return Set.of();
        }
        Map<TableName, Boolean> known = new HashMap<>(Background.await(ahead));
        known.putAll(haveRows(
                session,
                tables.stream()
                        .filter(table -> !known.containsKey(table.name()))
                        .toList()));
        return tables.stream()
                .map(Table::name)
                .filter(name -> known.getOrDefault(name, false))
                .collect(toSet());
    }

    /** Leaves out the tables that have no pages. One that has some and cannot be read counts as having rows. */
    private Map<TableName, Boolean> haveRows(QuerySession session, Collection<Table> tables) {
        List<Table> withPages = tables.stream()
                .filter(table -> hierarchy.partitions(table.name()).stream()
                        .anyMatch(part -> part.size().pages() > 0))
                .toList();
        Map<TableName, Long> seen = ask(session, withPages, "EXISTS (SELECT FROM %s)::integer");
        return withPages.stream()
                .collect(Collectors.toMap(Table::name, table -> seen.getOrDefault(table.name(), 1L) > 0));
    }

    private QuerySession session() {
        Background.await(ahead);
        return session;
    }

    @Override
    public Map<TableName, Long> count(Collection<Table> tables) {
        return ask(session(), tables, "SELECT count(*) FROM %s");
    }

    private Map<TableName, Long> ask(QuerySession session, Collection<Table> tables, String query) {
        List<Table> readable = tables.stream()
                .filter(table ->
                        Grants.mayRead(table) && target.mayUse(table.name().schema()))
                .toList();
        Map<TableName, Long> answers = new HashMap<>();
        for (int from = 0; from < readable.size(); from += TABLES_PER_QUERY) {
            List<Table> some = readable.subList(from, Math.min(readable.size(), from + TABLES_PER_QUERY));
            String sql = some.stream()
                    .map(table -> '(' + query.formatted(table.only()) + ')')
                    .collect(joining(",\n", LOCK_TIMEOUT + "SELECT unnest(ARRAY[", "]) AS count"));
            List<Long> counts = session.patiently(() -> session.list(sql, row -> row.number("count")));
            for (int i = 0; i < some.size(); i++) {
                answers.put(some.get(i).name(), counts.get(i));
            }
        }
        return answers;
    }

    @Override
    public List<Digest> digests(List<Read> reads) {
        return reads.isEmpty() ? List.of() : rereader.apply(reads);
    }

    @Override
    public SourceRows sourceRows() {
        return sourceRows;
    }

    @Override
    public Optional<DataType> targetType(String name) {
        return session()
                .withoutTrace(
                        "BEGIN READ ONLY",
                        () -> session.attempt("SELECT " + Sql.literal(name) + "::regtype")
                                        .isPresent()
                                ? Optional.empty()
                                : CatalogReader.type(session, name));
    }

    @Override
    public Map<String, Failure> rehearse(List<Definition> definitions) {
        if (definitions.isEmpty()) {
            return Map.of();
        }
        return session().withoutTrace(ServerSandbox.BEGIN, () -> {
            Map<String, Failure> failures = new HashMap<>();
            // All at once, and only if that fails one by one to find which.
            if (!succeed(definitions)) {
                definitions.forEach(definition ->
                        session.attempt(definition.sql()).ifPresent(failure -> failures.put(definition.id(), failure)));
            }
            return failures;
        });
    }

    /** Whether the target would run the statement, which is rolled back. */
    public static boolean accepts(QuerySession target, String statement) {
        return target.withoutTrace(
                ServerSandbox.BEGIN, () -> target.attempt(statement).isEmpty());
    }

    private boolean succeed(List<Definition> definitions) {
        return session.attempt(definitions.stream().map(Definition::sql).collect(joining("\n;\n")))
                .isEmpty();
    }

    @Override
    public Inspector inspector() {
        Background.await(ahead);
        return inspector;
    }

    @Override
    public Optional<String> targetValue(String query) {
        String sql = LOCK_TIMEOUT + "SELECT (" + query + ")::text AS value";
        return session().patiently(() -> session().one(sql, row -> row.optionalText("value")));
    }

    @Override
    public <T> T inSandbox(Function<Sandbox, T> work) {
        return ServerSandbox.within(session(), work);
    }

    @Override
    public List<SwapPart> swapParts(String query) {
        return session()
                .list(
                        LOCK_TIMEOUT + query,
                        row -> new SwapPart(
                                SwapPart.Phase.valueOf(row.text("phase")),
                                TableName.parse(row.text("relation")),
                                row.text("index"),
                                row.text("sql")));
    }

    @Override
    public List<SwapPart> swapPartsAfter(List<Definition> definitions, String query) {
        return session().withoutTrace(ServerSandbox.BEGIN, () -> succeed(definitions) ? swapParts(query) : List.of());
    }

    @Override
    public String snapshotId() {
        return snapshot.id();
    }

    @Override
    public Optional<Inspector> sourceInspector() {
        return snapshot.inspector();
    }

    @Override
    public List<DumpEntry> dump() {
        return dump.get();
    }

    @Override
    public Optional<String> objectionTo(TableName table, String where) {
        return snapshot.objectionTo(table, where);
    }

    @Override
    public boolean hasValues(TableName table, List<String> columns, Optional<String> where) {
        return snapshot.hasValues(table, columns, where);
    }

    @Override
    public Optional<RowFinder> rowFinder() {
        return snapshot.rowFinder();
    }

    @Override
    public Closure closure(Walk walk) {
        Closure closure = closures.apply(walk);
        keySets = Optional.of(closure);
        return closure;
    }

    @Override
    public KeySets keySets() {
        return keySets.orElseThrow();
    }

    @Override
    public List<Slice> split(Table table, int pieces) {
        return snapshot.split(table, pieces);
    }

    @Override
    public WatermarkProbe watermarkProbe() {
        return snapshot.watermarkProbe();
    }

    @Override
    public boolean targetIsSource() {
        return session().givesRows(snapshot.sameDatabaseQuery());
    }
}
