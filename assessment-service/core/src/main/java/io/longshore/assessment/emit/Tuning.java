package io.longshore.assessment.emit;

import static java.util.stream.Collectors.toMap;

import io.longshore.assessment.map.Load;
import io.longshore.assessment.situation.Definition;
import io.longshore.common.names.TableName;
import io.longshore.common.plan.Step;
import io.longshore.sources.catalog.ForeignKey;
import io.longshore.sources.catalog.Index;
import io.longshore.sources.catalog.Table;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;

/** Steps that come before the build of a large index or the validation of a large key, and only make it faster. */
record Tuning(
        Function<TableName, List<Load>> loadsOf,
        Map<TableName, List<Definition>> pending,
        Map<TableName, Long> rows,
        long allRows) {
    /** A table with less than one in so many of the rows builds its indexes without parallel workers. */
    private static final int DOMINANT_SHARE = 4;

    /** The validation of a smaller table is too short to be worth a VACUUM. */
    private static final long ROWS_WORTH_TUNING = 250_000;

    /** A hash table of more rows misses the processor's cache at most probes. */
    private static final long ROWS_THAT_HASH_WELL = 20_000;

    /** What a sort holds for each row beside its key, at the least. */
    private static final long SORT_BYTES_PER_ROW = 40;

    /** What a merge holds for each run that it reads. */
    private static final long MERGE_BYTES_PER_RUN = 280L << 10;

    /** PostgreSQL starts no worker that would get less. */
    private static final long LEAST_SORT_BYTES = 32L << 20;

    private static final String SHORT_RUNS = """
            SELECT set_config('maintenance_work_mem', least(given, wanted) / 1024 || 'kB', true)
            FROM pg_size_bytes(current_setting('maintenance_work_mem')) AS given,
                 int8mul(%d, 1 + current_setting('max_parallel_maintenance_workers')::int) AS wanted
            WHERE given < %d""";

    static Tuning of(Function<TableName, List<Load>> loadsOf, Map<TableName, List<Definition>> pending) {
        Map<TableName, Long> rows =
                pending.keySet().stream().collect(toMap(table -> table, table -> estimate(loadsOf.apply(table))));
        return new Tuning(
                loadsOf,
                pending,
                rows,
                rows.values().stream().mapToLong(Long::longValue).sum());
    }

    void beforeBuilding(TaskDraft draft, Definition index) {
        TableName table = index.table().orElseThrow();
        long rows = rows(table);
        if (index.kind() == Definition.Kind.ADOPTION || rows <= Definition.ROWS_WORTH_TWO_STEPS) {
            return;
        }
        // Workers shorten a build but add to its work, which pays only for a table that would keep the others waiting.
        if (rows * DOMINANT_SHARE < allRows || isKeyAmongIndexes(index)) {
            draft.execute("SET LOCAL max_parallel_maintenance_workers = 0");
        }
        if (index.isPlainBtree() && rows * SORT_BYTES_PER_ROW > LEAST_SORT_BYTES) {
            draft.execute(shortRuns(table));
        }
    }

    /** Rows mostly lie in the order of their key, which workers would break up; the index built beside it takes them. */
    private boolean isKeyAmongIndexes(Definition index) {
        return index.createsUniqueIndex()
                && pending.getOrDefault(index.table().orElseThrow(), List.of()).stream()
                        .anyMatch(other -> other.kind() == Definition.Kind.INDEX && !other.createsUniqueIndex());
    }

    /**
     * A sort that goes to disk in any case is faster in short runs, which stay in the processor's cache. Each process
     * gets the least memory that can still merge all its runs in one pass.
     */
    private String shortRuns(TableName table) {
        long least = rows(table) * SORT_BYTES_PER_ROW;
        long most = least
                + loadsOf.apply(table).stream().mapToLong(Load::estimatedBytes).sum();
        long onePass = (long) Math.sqrt((double) most * MERGE_BYTES_PER_RUN);
        return SHORT_RUNS.formatted(Math.max(LEAST_SORT_BYTES, onePass), least);
    }

    /**
     * Where an index has the key's values in order, reading it alone costs a fraction of joining the table. The server
     * does so only for pages that it knows to be visible, and would rather hash the parent than merge with it.
     */
    void beforeValidating(TaskDraft draft, Definition validation) {
        TableName child = validation.table().orElseThrow();
        if (rows(child) <= ROWS_WORTH_TUNING) {
            return;
        }
        for (Load load : loadsOf.apply(child)) {
            Table table = load.table();
            for (ForeignKey key : table.foreignKeys()) {
                if (table.name().equals(child) && key.name().equals(validation.name())) {
                    tuneValidation(draft, table, key);
                }
            }
        }
    }

    /** Without an index, a merge needs a sort, which only for integers is cheaper than the probes. */
    private void tuneValidation(TaskDraft draft, Table child, ForeignKey key) {
        boolean indexed = isIndexed(child, key);
        if (indexed) {
            draft.step(new Step.Vacuum(child.name())).alone();
        }
        boolean sortsWell = key.columns().size() == 1
                && child.column(key.columns().get(0))
                        .filter(column ->
                                !column.type().array() && column.type().isOneOf("int2", "int4", "int8"))
                        .isPresent();
        if ((indexed || sortsWell) && rows(key.parent()) > ROWS_THAT_HASH_WELL) {
            draft.execute("SET LOCAL enable_hashjoin = off").alone();
        }
    }

    private static boolean isIndexed(Table table, ForeignKey key) {
        return table.indexes().stream().map(Index::columns).anyMatch(columns -> startsWith(columns, key.columns()));
    }

    private static boolean startsWith(List<String> columns, Collection<String> first) {
        return columns.size() >= first.size()
                && Set.copyOf(columns.subList(0, first.size())).containsAll(first);
    }

    long rows(TableName table) {
        return Optional.ofNullable(rows.get(table)).orElseGet(() -> estimate(loadsOf.apply(table)));
    }

    private static long estimate(List<Load> loads) {
        return loads.stream().mapToLong(Load::estimatedRows).sum();
    }
}
