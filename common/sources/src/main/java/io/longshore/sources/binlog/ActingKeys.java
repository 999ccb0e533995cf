package io.longshore.sources.binlog;

import io.longshore.common.changes.DebeziumTable;
import io.longshore.common.changes.FollowedTable;
import io.longshore.sources.changes.ChangeEncoder;
import io.longshore.sources.jdbc.SqlSession;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;

/**
 * The foreign keys of a database that delete or change rows. Up to MySQL 9.5, and in MariaDB, the log has nothing of what
 * they do, and the target's keys do the same. Later servers log those rows.
 *
 * @param byParent by the name of the table that they refer to
 */
record ActingKeys(Map<String, List<Part>> byParent) {
    private static final String QUERY = """
            SELECT k.referenced_table_name, k.table_name, k.referenced_column_name,
                   r.delete_rule REGEXP 'CASCADE|SET', r.update_rule REGEXP 'CASCADE|SET'
            FROM information_schema.key_column_usage k JOIN information_schema.referential_constraints r
              ON r.constraint_name = k.constraint_name AND r.table_name = k.table_name
            WHERE k.table_schema = ? AND r.constraint_schema = ? AND k.referenced_table_schema = k.table_schema
              AND concat(r.delete_rule, r.update_rule) REGEXP 'CASCADE|SET'""";

    /** One column of a key. */
    record Part(String child, String parentColumn, boolean onDelete, boolean onUpdate) {}

    /** Those of the given tables. */
    static ActingKeys read(SqlSession session, String database, Set<String> children) {
        Map<String, List<Part>> byParent = session.grouped(
                QUERY,
                row -> new Part(row.getString(2), row.getString(3), row.getBoolean(4), row.getBoolean(5)),
                database,
                database);
        byParent.values().forEach(parts -> parts.removeIf(part -> !children.contains(part.child())));
        return new ActingKeys(byParent);
    }

    /** Which changes of a table set them off, whether or not the log has their effects. */
    DebeziumTable.Cascades of(FollowedTable table) {
        List<Part> parts = to(ChangeEncoder.input(table).name());
        List<Integer> places = IntStream.range(0, table.columns().size())
                .filter(place -> parts.stream()
                        .anyMatch(part -> part.onUpdate()
                                && part.parentColumn()
                                        .equalsIgnoreCase(
                                                table.columns().get(place).source())))
                .boxed()
                .toList();
        return new DebeziumTable.Cascades(parts.stream().anyMatch(Part::onDelete), places, false);
    }

    /** The tables, and all that a change of them may reach. */
    Set<String> reach(Set<String> tables) {
        Set<String> reached = new HashSet<>(tables);
        Deque<String> due = new ArrayDeque<>(tables);
        while (!due.isEmpty()) {
            to(due.pop()).stream().map(Part::child).filter(reached::add).forEach(due::add);
        }
        return reached;
    }

    private List<Part> to(String parent) {
        return byParent.getOrDefault(parent, List.of());
    }
}
