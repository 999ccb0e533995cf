package io.longshore.assessment.translate;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.StringJoiner;
import java.util.function.Supplier;
import java.util.stream.Stream;
import net.sf.jsqlparser.expression.Expression;
import net.sf.jsqlparser.expression.LongValue;
import net.sf.jsqlparser.schema.Column;
import net.sf.jsqlparser.statement.select.AllColumns;
import net.sf.jsqlparser.statement.select.AllTableColumns;
import net.sf.jsqlparser.statement.select.OrderByElement;
import net.sf.jsqlparser.statement.select.PlainSelect;
import net.sf.jsqlparser.statement.select.SelectItem;

/** Translates one SELECT, up to its ORDER BY. */
record SimpleQuery(Context context, Scope scope, PlainSelect select) {
    /** One column of the result: an expression, or a column that an asterisk stands for. */
    private record Output(String name, Supplier<Value> value) {}

    Queries.Query translate() {
        if (select.getQualify() != null || select.getIntoTables() != null) {
            throw Untranslatable.of(select);
        }
        Expressions expressions = new Expressions(context, scope);
        String from =
                select.getFromItem() == null || select.getFromItem().toString().equalsIgnoreCase("dual")
                        ? ""
                        : "\nFROM " + new FromClause(context, scope).translate(select.getFromItem(), select.getJoins());
        Aggregates.orEmpty(select.getWindowDefinitions())
                .forEach(window -> scope.windows.put(context.syntax.name(window.getWindowName()), window));
        List<Output> outputs = select.getSelectItems().stream()
                .flatMap(item -> outputs(item, expressions))
                .toList();
        String where = select.getWhere() == null ? "" : "\nWHERE " + expressions.condition(select.getWhere());
        String groupBy = select.getGroupBy() == null ? "" : groupBy(outputs, expressions);

        scope.grouped = select.getGroupBy() != null;
        List<Value> values = values(outputs);
        if (scope.sawAggregate && (!scope.grouped || !scope.representative.isEmpty())) {
            // Only now is it known which columns stand for a group, and for which of its rows.
            scope.grouped = true;
            values = values(outputs);
        }
        List<String> names = outputs.stream().map(Output::name).toList();
        String having = having(where, groupBy, expressions);
        List<String> sortKeys = new ArrayList<>();
        String rest = from + having + orderBy(names, values, expressions, sortKeys);
        return new Queries.Query(
                names, values, others -> "SELECT " + distinct(others, sortKeys) + Functions.list(others) + rest);
    }

    private Stream<Output> outputs(SelectItem<?> item, Expressions expressions) {
        Expression expression = item.getExpression();
        if (expression instanceof AllColumns) {
            Optional<String> table = expression instanceof AllTableColumns some
                    ? Optional.of(context.syntax.name(some.getTable().getName()))
                    : Optional.empty();
            return scope.items.stream()
                    .filter(from -> table.map(from.alias()::equalsIgnoreCase).orElse(true))
                    .flatMap(from -> from.relation().fields().stream()
                            .filter(field -> table.isPresent()
                                    || !from.merged().contains(field.name().toLowerCase(Locale.ROOT))))
                    .map(field -> new Output(field.name(), () -> scope.ofGroup(field.value())));
        }
        String name = item.getAlias() != null
                ? context.syntax.name(item.getAlias().getName())
                : expression instanceof Column column
                        ? context.syntax.name(column.getColumnName())
                        : expression.toString();
        scope.aliases.putIfAbsent(name, expression);
        return Stream.of(new Output(
                name,
                () -> expression instanceof Column
                        ? expressions.value(expression)
                        : expressions.value(expression).without(Value.Trait.MASKED)));
    }

    private List<Value> values(List<Output> outputs) {
        List<Value> values = new ArrayList<>();
        for (Output output : outputs) {
            int before = context.unordered;
            Value value = output.value().get();
            boolean isList = context.unordered > before && (value.kind() == Kind.TEXT || value.kind() == Kind.JSON);
            values.add(isList ? value.with(Value.Trait.UNORDERED) : value);
        }
        return values;
    }

    private String groupBy(List<Output> outputs, Expressions expressions) {
        boolean rollup = select.getGroupBy().isMysqlWithRollup();
        List<String> keys = new ArrayList<>();
        for (Expression given : select.getGroupBy().getGroupByExpressionList()) {
            Value value = given instanceof LongValue place
                    ? outputs.get((int) place.getValue() - 1).value().get()
                    : expressions.value(given);
            // A total's row has NULL for the key itself, so that must be what is selected.
            String key = rollup ? value.sql() : context.comparisons.key(value, false);
            keys.add(value.constant().isPresent() ? value.cast(value.kind()).sql() : key);
            if (key.equals(value.sql())) {
                Expression meant = given instanceof Column column
                                && scope.field(Optional.empty(), context.syntax.name(column.getColumnName()))
                                        .isEmpty()
                        ? scope.aliases.getOrDefault(context.syntax.name(column.getColumnName()), given)
                        : given;
                scope.keys.put(given instanceof LongValue ? "column " + given : meant.toString(), value);
            }
        }
        return "\nGROUP BY " + (rollup ? "ROLLUP (%s)" : "%s").formatted(String.join(", ", keys));
    }

    /** MySQL takes a HAVING without groups as a second WHERE. */
    private String having(String where, String groupBy, Expressions expressions) {
        if (select.getHaving() == null) {
            return where + groupBy;
        }
        String condition = expressions.condition(select.getHaving());
        return scope.grouped || scope.sawAggregate
                ? where + groupBy + "\nHAVING " + condition
                : (where.isEmpty() ? "\nWHERE " : where + " AND ") + condition;
    }

    /** Adds what it sorts by to the keys. */
    private String orderBy(List<String> names, List<Value> values, Expressions expressions, List<String> keys) {
        StringJoiner order = new StringJoiner(", ", "\nORDER BY ", "").setEmptyValue("");
        for (OrderByElement element : Aggregates.orEmpty(select.getOrderByElements())) {
            Value value = new Queries(context)
                    .place(element.getExpression(), names)
                    .map(values::get)
                    .orElseGet(() -> expressions.value(element.getExpression()));
            if (select.getDistinct() != null
                    && values.stream().noneMatch(selected -> selected.sql().equals(value.sql()))) {
                throw new Untranslatable("it sorts distinct rows by something that it does not select");
            }
            String key = context.comparisons.key(value, true);
            if (value.constant().isEmpty() && value.kind() != Kind.NULL) {
                keys.add(key);
                order.add(context.comparisons.order(key, element));
            }
        }
        return order.toString();
    }

    /** A plain DISTINCT heeds case, and lets PostgreSQL sort only by what is selected. */
    private String distinct(List<Value> values, List<String> sortKeys) {
        if (select.getDistinct() == null) {
            return "";
        }
        List<Value> varying = values.stream()
                .filter(value -> value.constant().isEmpty() && value.kind() != Kind.NULL)
                .toList();
        List<String> keys = Stream.concat(
                        sortKeys.stream(), varying.stream().map(value -> context.comparisons.key(value, false)))
                .distinct()
                .toList();
        return varying.stream().map(Value::sql).toList().containsAll(keys)
                ? "DISTINCT "
                : "DISTINCT ON (" + String.join(", ", keys) + ") ";
    }
}
