package io.longshore.assessment.translate;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Supplier;
import net.sf.jsqlparser.expression.Expression;
import net.sf.jsqlparser.expression.WindowDefinition;

/** The names that one level of a query can see, and how it groups its rows. */
final class Scope {
    /**
     * One item of FROM.
     *
     * @param merged the columns that USING has joined to earlier ones, in lower case
     */
    record Item(String alias, Relation relation, Set<String> merged) {}

    private final Optional<Scope> outer;
    private final Map<String, Relation> commonTables = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
    final List<Item> items = new ArrayList<>();
    final Map<String, Expression> aliases = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
    final Map<String, WindowDefinition> windows = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);

    /** The expressions of GROUP BY that can be selected as they are, by their text in the source. */
    final Map<String, Value> keys = new HashMap<>();

    /** Whether an expression now stands for a group of rows. */
    boolean grouped;

    boolean sawAggregate;

    /** Which row of a group gives a column that is not grouped by: any, unless this is an ORDER BY. */
    String representative = "";

    Scope(Optional<Scope> outer) {
        this.outer = outer;
    }

    /** What a subquery in FROM can see. */
    Scope withoutItems() {
        Scope narrower = new Scope(outer);
        narrower.commonTables.putAll(commonTables);
        return narrower;
    }

    void define(String name, Relation relation) {
        commonTables.put(name, relation);
    }

    Optional<Relation> commonTable(String name) {
        return Optional.ofNullable(commonTables.get(name)).or(() -> outer.flatMap(scope -> scope.commonTable(name)));
    }

    /** Of this level only. */
    Optional<Relation.Field> field(Optional<String> table, String name) {
        return items.stream()
                .filter(item -> table.map(item.alias()::equalsIgnoreCase).orElse(true))
                .flatMap(item -> item.relation().field(name).stream())
                .findFirst();
    }

    Optional<Value> outerColumn(Optional<String> table, String name) {
        return outer.flatMap(scope -> scope.field(table, name)
                .map(field -> scope.ofGroup(field.value()))
                .or(() -> scope.outerColumn(table, name)));
    }

    /** The source lets a query select a column that it does not group by, and takes that from one row of the group. */
    Value ofGroup(Value column) {
        if (!grouped || keys.values().stream().anyMatch(key -> key.sql().equals(column.sql()))) {
            return column;
        }
        return column.as(
                column.kind() == Kind.SET
                        ? "min(%s)".formatted(column.sql())
                        : "(array_agg(%s%s))[1]".formatted(column.sql(), representative));
    }

    /** Translates what is evaluated for each row, such as an aggregate's argument. */
    <T> T forEachRow(Supplier<T> work) {
        boolean before = grouped;
        grouped = false;
        T result = work.get();
        grouped = before;
        return result;
    }
}
