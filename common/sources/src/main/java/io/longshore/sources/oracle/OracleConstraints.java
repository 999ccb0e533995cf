package io.longshore.sources.oracle;

import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.toSet;

import io.longshore.common.names.TableName;
import io.longshore.sources.catalog.Deferral;
import io.longshore.sources.catalog.ModelColumn;
import io.longshore.sources.catalog.ModelForeignKey;
import io.longshore.sources.catalog.ModelIndex;
import io.longshore.sources.catalog.SourceSql;
import io.longshore.sources.jdbc.SqlSession;
import io.longshore.sources.jdbc.TableBuilder;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;

/**
 * The constraints and indexes of a schema, by table.
 *
 * @param constrained the columns of each constraint
 */
record OracleConstraints(
        String schema,
        Map<String, List<Constraint>> constraints,
        Map<String, List<String>> constrained,
        Map<String, List<IndexPart>> indexes) {
    private static final String CONSTRAINTS = """
            SELECT c.table_name, c.constraint_name, c.constraint_type, c.status, c.validated, c.deferrable, c.deferred,
                   c.delete_rule, c.r_owner, p.table_name, c.r_constraint_name, c.index_name, c.search_condition
            FROM all_constraints c LEFT JOIN all_constraints p ON p.owner = c.r_owner AND p.constraint_name = c.r_constraint_name
            WHERE c.owner = ? AND c.constraint_type IN ('P', 'U', 'R', 'C') ORDER BY c.constraint_name""";
    private static final String CONSTRAINED =
            "SELECT constraint_name, column_name FROM all_cons_columns WHERE owner = ? ORDER BY position";
    private static final String INDEXES = """
            SELECT i.table_name, i.index_name, i.index_type, i.uniqueness, i.status, c.column_name, c.descend, e.column_expression
            FROM all_indexes i
            JOIN all_ind_columns c ON c.index_owner = i.owner AND c.index_name = i.index_name
            LEFT JOIN all_ind_expressions e
                   ON e.index_owner = c.index_owner AND e.index_name = c.index_name AND e.column_position = c.column_position
            WHERE i.table_owner = ? ORDER BY i.index_name, c.column_position""";

    record Constraint(
            String name,
            String type,
            boolean enabled,
            boolean validated,
            Deferral deferral,
            String onDelete,
            TableName parent,
            String parentKey,
            String index,
            String condition) {}

    /** A descending column is indexed as an expression that is nothing but its name. */
    record IndexPart(
            String index,
            String type,
            boolean unique,
            String status,
            String column,
            boolean descending,
            String expression) {
        String plainColumn() {
            return expression.matches("\"[^\"]+\"") ? expression.replace("\"", "") : column;
        }
    }

    static OracleConstraints read(SqlSession session, String schema) {
        return new OracleConstraints(
                schema,
                session.grouped(CONSTRAINTS, OracleConstraints::constraint, schema),
                session.grouped(CONSTRAINED, row -> row.getString(2), schema),
                session.grouped(INDEXES, OracleConstraints::indexPart, schema));
    }

    /** The table has its columns. */
    void addTo(TableBuilder table) {
        Set<String> names = table.columns().stream().map(ModelColumn::name).collect(toSet());
        Map<String, List<String>> serving = new HashMap<>();
        for (Constraint rule : constraints.getOrDefault(table.name().name(), List.of())) {
            List<String> own = constrained.getOrDefault(rule.name(), List.of());
            if (!rule.enabled()) {
                table.omit("The constraint %s is disabled in the source, and is left out.".formatted(rule.name()));
            } else if (rule.type().equals("C")) {
                if (table.columns().stream().noneMatch(column -> isNotNullOf(column, rule))) {
                    addCheck(table, rule);
                }
            } else if (!names.containsAll(own)) {
                table.omit("The constraint %s is on a hidden column, and is left out.".formatted(rule.name()));
            } else if (rule.type().equals("R")) {
                table.add(foreignKey(rule, own));
            } else {
                ModelIndex.Kind kind = rule.type().equals("P") ? ModelIndex.Kind.PRIMARY : ModelIndex.Kind.UNIQUE;
                table.add(new ModelIndex(
                        rule.name(), kind, own.stream().map(ModelIndex.Part::of).toList(), rule.deferral()));
                serving.put(rule.index(), own);
            }
        }
        List<IndexPart> parts = indexes.getOrDefault(table.name().name(), List.of());
        new TreeMap<>(parts.stream().collect(groupingBy(IndexPart::index)))
                .forEach((name, own) -> addIndex(table, own, names, serving.getOrDefault(name, List.of())));
    }

    /** An index that only serves a key, on the key's very columns, comes with that key. */
    private static void addIndex(TableBuilder table, List<IndexPart> parts, Set<String> columns, List<String> served) {
        IndexPart first = parts.get(0);
        ModelIndex index = new ModelIndex(
                first.index(),
                first.unique() ? ModelIndex.Kind.UNIQUE : ModelIndex.Kind.PLAIN,
                parts.stream()
                        .map(part -> new ModelIndex.Part(part.plainColumn(), 0, part.descending()))
                        .toList(),
                Deferral.NONE);
        if (first.type().contains("DOMAIN")
                || first.status().equals("UNUSABLE")
                || !columns.containsAll(index.columns())) {
            table.omit("The %sindex %s is not converted, since it is a domain index, unusable, or on an expression."
                    .formatted(first.unique() ? "unique " : "", index.name()));
        } else if (!index.columns().equals(served)) {
            table.add(index);
        }
    }

    private ModelForeignKey foreignKey(Constraint rule, List<String> columns) {
        return new ModelForeignKey(
                rule.name(),
                columns,
                rule.parent(),
                rule.parent().schema().equals(schema)
                        ? constrained.getOrDefault(rule.parentKey(), List.of())
                        : List.of(),
                ModelForeignKey.Action.of(rule.onDelete()),
                ModelForeignKey.Action.NO_ACTION,
                rule.deferral(),
                rule.validated());
    }

    private static void addCheck(TableBuilder table, Constraint rule) {
        if (rule.deferral() == Deferral.NONE) {
            table.add(new SourceSql.Check(table.name(), rule.name(), rule.condition(), rule.validated()));
        } else {
            table.omit("The check %s is not converted, since PostgreSQL cannot defer one.".formatted(rule.name()));
        }
    }

    private static boolean isNotNullOf(ModelColumn column, Constraint check) {
        return column.notNull() && check.condition().equals('"' + column.name() + "\" IS NOT NULL");
    }

    private static Constraint constraint(ResultSet row) throws SQLException {
        return new Constraint(
                row.getString(2),
                row.getString(3),
                text(row, 4).equals("ENABLED"),
                text(row, 5).equals("VALIDATED"),
                !text(row, 6).equals("DEFERRABLE")
                        ? Deferral.NONE
                        : text(row, 7).equals("DEFERRED") ? Deferral.ALWAYS : Deferral.ON_REQUEST,
                text(row, 8),
                new TableName(text(row, 9), text(row, 10)),
                text(row, 11),
                text(row, 12),
                text(row, 13));
    }

    private static IndexPart indexPart(ResultSet row) throws SQLException {
        return new IndexPart(
                row.getString(2),
                text(row, 3),
                text(row, 4).equals("UNIQUE"),
                text(row, 5),
                text(row, 6),
                text(row, 7).equals("DESC"),
                text(row, 8));
    }

    private static String text(ResultSet row, int place) throws SQLException {
        return Objects.requireNonNullElse(row.getString(place), "");
    }
}
