package io.longshore.sources.binlog;

import io.longshore.common.changes.Shape;
import io.longshore.common.changes.TableScope;
import io.longshore.common.names.TableName;
import io.longshore.sources.binlog.TableMap.Stored;
import io.longshore.sources.jdbc.SqlSession;
import io.longshore.sources.neutral.MirrorScope;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;

/**
 * What the catalog says of a table that a mirror reads from the log.
 *
 * @param periodEnd for a system-versioned table, the place of the column that ends a row's life
 * @param facts see {@link Shape#facts}
 */
record BinlogTable(List<LoggedColumn> columns, OptionalInt periodEnd, List<String> facts) {
    private static final String TABLES = """
            SELECT table_name, table_type = 'SYSTEM VERSIONED', coalesce(engine, '') FROM information_schema.tables
            WHERE table_schema = ? AND table_type IN ('BASE TABLE', 'SYSTEM VERSIONED')""";
    private static final String KEYS = """
            SELECT table_name, concat('key ', group_concat(column_name ORDER BY seq_in_index)) FROM information_schema.statistics
            WHERE table_schema = ? AND non_unique = 0 AND column_name IS NOT NULL
            GROUP BY table_name, cast(table_name AS binary), index_name ORDER BY 2""";
    private static final String CASCADES = """
            SELECT table_name, concat_ws(' ', 'cascade', constraint_name, delete_rule, update_rule)
            FROM information_schema.referential_constraints
            WHERE constraint_schema = ? AND concat(delete_rule, update_rule) REGEXP 'CASCADE|SET' ORDER BY 2""";

    static Map<TableName, BinlogTable> read(SqlSession session, String database, TableScope scope) {
        Map<String, List<LoggedColumn>> columns = LoggedColumn.byTable(session, database);
        Map<String, List<String>> keys = session.grouped(KEYS, row -> row.getString(2), database);
        Map<String, List<String>> cascades = session.grouped(CASCADES, row -> row.getString(2), database);
        Map<TableName, BinlogTable> tables = new HashMap<>();
        Map<String, Map.Entry<Boolean, String>> kinds =
                session.map(TABLES, row -> Map.entry(row.getBoolean(2), row.getString(3)), database);
        kinds.forEach((name, kind) -> {
            TableName table = new TableName(database, name);
            List<LoggedColumn> own = columns.getOrDefault(name, List.of());
            if (MirrorScope.takes(scope, table) && !MirrorScope.isScratch(name, kinds::containsKey, scope.include())) {
                List<String> facts = new ArrayList<>(List.of(
                        own.size() + " columns", (kind.getKey() ? "versioned " : "stored ") + "by " + kind.getValue()));
                facts.addAll(keys.getOrDefault(name, List.of()));
                facts.addAll(cascades.getOrDefault(name, List.of()));
                tables.put(
                        table,
                        new BinlogTable(
                                own, kind.getKey() ? OptionalInt.of(periodEnd(own)) : OptionalInt.empty(), facts));
            }
        });
        return tables;
    }

    static Map<TableName, Shape> shapes(Map<TableName, BinlogTable> tables) {
        Map<TableName, Shape> shapes = new HashMap<>();
        tables.forEach((name, table) -> shapes.put(name, table.shape()));
        return shapes;
    }

    /** Unless the period has columns of the user's, its start and its end are hidden after all the others. */
    private static int periodEnd(List<LoggedColumn> columns) {
        return columns.stream()
                .filter(LoggedColumn::endsPeriod)
                .mapToInt(LoggedColumn::place)
                .findFirst()
                .orElse(columns.size() + 1);
    }

    LoggedColumn column(String name) {
        return columns.stream()
                .filter(column -> column.name().equals(name))
                .findFirst()
                .orElseThrow();
    }

    boolean isStoredAs(List<Stored> stored) {
        return columns.stream()
                        .allMatch(column ->
                                column.place() < stored.size() && column.isStoredAs(stored.get(column.place())))
                && periodEnd.stream()
                        .allMatch(place ->
                                place < stored.size() && stored.get(place).type() == Stored.TIMESTAMP);
    }

    /**
     * It need not show that the table was replaced or rebuilt, since the log does. Any change of the columns calls for a
     * reload, a new one too: no catalog says what the older rows have in it.
     */
    private Shape shape() {
        return new Shape(
                columns.stream()
                        .map(column -> new Shape.Column(
                                column.place() + 1, column.name(), column.definition(), Optional.empty()))
                        .toList(),
                Optional.empty(),
                facts,
                "",
                "",
                columns.stream().map(LoggedColumn::name).toList());
    }
}
