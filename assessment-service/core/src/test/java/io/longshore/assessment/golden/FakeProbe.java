package io.longshore.assessment.golden;

import static java.util.stream.Collectors.toMap;
import static java.util.stream.Collectors.toSet;

import com.fasterxml.jackson.core.type.TypeReference;
import io.longshore.assessment.closure.Closure;
import io.longshore.assessment.closure.Walk;
import io.longshore.assessment.situation.Definition;
import io.longshore.assessment.situation.Probe;
import io.longshore.assessment.situation.Sandbox;
import io.longshore.assessment.situation.SourceRows;
import io.longshore.assessment.situation.SwapPart;
import io.longshore.common.errors.Failure;
import io.longshore.common.names.TableName;
import io.longshore.common.postgres.session.Digest;
import io.longshore.common.read.DataType;
import io.longshore.common.read.Read;
import io.longshore.common.read.Since;
import io.longshore.common.read.Slice;
import io.longshore.sources.catalog.Catalog;
import io.longshore.sources.catalog.DumpEntry;
import io.longshore.sources.catalog.Table;
import io.longshore.sources.spi.Inspector;
import io.longshore.sources.spi.RowFinder;
import io.longshore.sources.spi.WatermarkProbe;
import io.longshore.sources.subset.KeySets;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.time.LocalDateTime;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.function.ToLongFunction;

/** A scenario's two servers. What concerns a schema was saved from a real one; what concerns rows, the scenario says. */
final class FakeProbe implements Probe {
    static final String SNAPSHOT = "this-snapshot";

    private static final int ROWS_PER_PAGE = 100;
    private static final int PAGE_BYTES = 8192;

    private final Scenario scenario;
    private final SavedServer source;
    private final SavedServer target;
    private final Catalog sourceCatalog;
    private final Catalog targetCatalog;

    FakeProbe(Scenario scenario, Function<String, SavedServer> servers) {
        this.scenario = scenario;
        this.source = servers.apply(scenario.source);
        this.target = servers.apply(scenario.target);
        this.targetCatalog = sized(
                target.answer("as a target", new TypeReference<Catalog>() {}, LiveServer::asTarget),
                this::rowsInTarget);
        // Files are read by the types of the target's columns, so their catalog is saved for each target.
        String question = scenario.source.equals("csv") ? "as a source for " + scenario.target : "as a source";
        Catalog saved = source.answer(question, new TypeReference<Catalog>() {}, live -> live.asSource(targetCatalog));
        this.sourceCatalog = sized(saved, table -> scenario.sourceRows);
    }

    Catalog sourceCatalog() {
        return sourceCatalog;
    }

    Catalog targetCatalog() {
        return targetCatalog;
    }

    @Override
    public Set<TableName> withRows(Collection<Table> tables) {
        return tables.stream()
                .filter(table -> rowsInTarget(table) > 0)
                .map(Table::name)
                .collect(toSet());
    }

    @Override
    public void lookAhead(Collection<Table> tables) {}

    @Override
    public Map<TableName, Long> count(Collection<Table> tables) {
        return tables.stream().collect(toMap(Table::name, this::rowsInTarget));
    }

    @Override
    public List<Digest> digests(List<Read> reads) {
        return reads.stream()
                .map(read -> new Digest(
                        Ledgers.CHUNK.rows(),
                        Ledgers.CHUNK.bytes(),
                        Ledgers.CHUNK.checksum()
                                + (scenario.changed.contains(read.table().name()) ? 1 : 0)))
                .toList();
    }

    @Override
    public Map<String, Failure> rehearse(List<Definition> definitions) {
        return Map.of();
    }

    @Override
    public Optional<String> targetValue(String query) {
        return scenario.values.entrySet().stream()
                .filter(value -> query.contains(value.getKey()))
                .map(Map.Entry::getValue)
                .findFirst();
    }

    @Override
    public String snapshotId() {
        return SNAPSHOT;
    }

    @Override
    public Optional<String> objectionTo(TableName table, String where) {
        return Optional.empty();
    }

    @Override
    public boolean hasValues(TableName table, List<String> columns, Optional<String> where) {
        return true;
    }

    @Override
    public List<Slice> split(Table table, int pieces) {
        return Slice.evenly(Slice.PAGES, 0, table.size().pages(), pieces);
    }

    @Override
    public Optional<RowFinder> rowFinder() {
        return Optional.empty();
    }

    @Override
    public Closure closure(Walk walk) {
        throw new UnsupportedOperationException("A saved catalog has no rows");
    }

    @Override
    public KeySets keySets() {
        throw new UnsupportedOperationException("A saved catalog has no rows");
    }

    @Override
    public WatermarkProbe watermarkProbe() {
        return new WatermarkProbe() {
            @Override
            public LocalDateTime time() {
                return LocalDateTime.of(2024, 6, 1, 12, 0);
            }

            @Override
            public Optional<Set<String>> openTransactions() {
                return Optional.of(Set.of());
            }

            @Override
            public Stamping stamping(TableName table, String column) {
                return new Stamping("", true, Optional.empty(), Optional.empty());
            }

            @Override
            public Optional<Since> highest(TableName table, Optional<String> where, Since from, Since to) {
                return Optional.of(Since.of(from.column(), time().minusDays(1)));
            }
        };
    }

    @Override
    public boolean targetIsSource() {
        return false;
    }

    @Override
    public List<DumpEntry> dump() {
        return source.answer("dump", new TypeReference<>() {}, LiveServer::dump);
    }

    @Override
    public SourceRows sourceRows() {
        throw new UnsupportedOperationException("No golden schema has a generated column or an expression default");
    }

    @Override
    public Optional<DataType> targetType(String name) {
        return askTarget("type " + name, new TypeReference<>() {}, probe -> probe.targetType(name));
    }

    @Override
    public List<SwapPart> swapParts(String query) {
        return askTarget(
                "swapParts " + SavedServer.digest(query), new TypeReference<>() {}, probe -> probe.swapParts(query));
    }

    @Override
    public List<SwapPart> swapPartsAfter(List<Definition> definitions, String query) {
        return askTarget(
                "swapParts " + SavedServer.digest(List.of(definitions, query)),
                new TypeReference<>() {},
                probe -> probe.swapPartsAfter(definitions, query));
    }

    @Override
    public <T> T inSandbox(Function<Sandbox, T> work) {
        return SavedSandbox.within(target, work);
    }

    @Override
    public Inspector inspector() {
        return inspectorOf(target);
    }

    @Override
    public Optional<Inspector> sourceInspector() {
        return sourceCatalog.model().isPresent() ? Optional.empty() : Optional.of(inspectorOf(source));
    }

    private <T> T askTarget(String question, TypeReference<T> type, Function<Probe, T> ask) {
        return target.answer(question, type, live -> live.probe(ask));
    }

    private long rowsInTarget(Table table) {
        return scenario.targetRows.getOrDefault(table.name().name(), 0L);
    }

    private static Inspector inspectorOf(SavedServer server) {
        return (Inspector) Proxy.newProxyInstance(
                Inspector.class.getClassLoader(),
                new Class<?>[] {Inspector.class},
                (proxy, method, arguments) -> server.untypedAnswer(
                        method.getName() + (arguments == null ? "" : ' ' + SavedServer.digest(arguments)),
                        method.getGenericReturnType(),
                        live -> live.probe(probe -> call(probe.inspector(), method, arguments))));
    }

    private static Object call(Inspector inspector, Method method, Object[] arguments) {
        try {
            return method.invoke(inspector, arguments);
        } catch (ReflectiveOperationException e) {
            throw new IllegalStateException(e);
        }
    }

    private static Catalog sized(Catalog catalog, ToLongFunction<Table> rowsOf) {
        Map<TableName, Table> tables = new LinkedHashMap<>(catalog.tables());
        tables.replaceAll((name, table) -> {
            long rows = table.is(Table.Trait.PARTITIONED) ? 0 : rowsOf.applyAsLong(table);
            long pages = (rows + ROWS_PER_PAGE - 1) / ROWS_PER_PAGE;
            return new Table(
                    name,
                    table.parents(),
                    table.bound(),
                    new Table.Size(pages, rows, pages * PAGE_BYTES),
                    table.traits(),
                    table.columns(),
                    table.foreignKeys(),
                    table.indexes(),
                    table.triggers(),
                    table.rules(),
                    table.checks(),
                    table.handle());
        });
        return catalog.with(tables);
    }
}
