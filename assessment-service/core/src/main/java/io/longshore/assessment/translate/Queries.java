package io.longshore.assessment.translate;

import static java.util.stream.Collectors.joining;

import io.longshore.common.names.Sql;
import io.longshore.sources.catalog.Identifiers;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.StringJoiner;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.IntStream;
import net.sf.jsqlparser.expression.Expression;
import net.sf.jsqlparser.expression.LongValue;
import net.sf.jsqlparser.expression.operators.relational.ExpressionList;
import net.sf.jsqlparser.expression.operators.relational.ParenthesedExpressionList;
import net.sf.jsqlparser.schema.Column;
import net.sf.jsqlparser.statement.select.Limit;
import net.sf.jsqlparser.statement.select.Offset;
import net.sf.jsqlparser.statement.select.OrderByElement;
import net.sf.jsqlparser.statement.select.ParenthesedSelect;
import net.sf.jsqlparser.statement.select.PlainSelect;
import net.sf.jsqlparser.statement.select.Select;
import net.sf.jsqlparser.statement.select.SetOperationList;
import net.sf.jsqlparser.statement.select.Values;
import net.sf.jsqlparser.statement.select.WithItem;

/** Translates queries, with their common tables and their unions. */
record Queries(Context context) {
    /**
     * A translated query.
     *
     * @param selecting writes it with other values in the places of its own, such as converted ones
     */
    record Query(List<String> names, List<Value> values, Function<List<Value>, String> selecting) {
        String sql() {
            return selecting.apply(values);
        }

        Query within(String before, String after) {
            return new Query(names, values, others -> before + selecting.apply(others) + after);
        }

        /** Its columns get the given names, if there are any. */
        Relation asRelation(String sql, List<String> given) {
            List<String> wanted = given.isEmpty() ? names : given;
            if (wanted.size() != values.size()) {
                throw new Untranslatable("its columns are not those that the source lists");
            }
            Set<String> taken = new HashSet<>();
            List<Relation.Field> fields = new ArrayList<>();
            for (int i = 0; i < values.size(); i++) {
                String name = wanted.get(i);
                String own = Identifiers.shortened(name.isEmpty() || !taken.add(name) ? name + ':' + i : name);
                Value value = values.get(i).kind() == Kind.NULL ? Value.of("", Kind.TEXT) : values.get(i);
                fields.add(new Relation.Field(
                        name,
                        value.as(Sql.identifier(own))
                                .without(Value.Trait.COLLATED)
                                .with(Value.Trait.COLUMN)));
            }
            return new Relation(sql, fields);
        }
    }

    static String columnList(Relation relation) {
        return relation.fields().stream().map(field -> field.value().sql()).collect(joining(", ", " (", ")"));
    }

    Query query(Select select, Optional<Scope> outer) {
        return query(select, outer, Optional.empty());
    }

    /** The listener, that of a recursive common table, learns the columns as soon as the first branch has given them. */
    private Query query(Select select, Optional<Scope> outer, Optional<Consumer<Query>> listener) {
        if (select.getFetch() != null || select.getForMode() != null) {
            throw Untranslatable.of(select.getFetch() != null ? select.getFetch() : "a locking clause");
        }
        Scope scope = new Scope(outer);
        String with = commonTables(Aggregates.orEmpty(select.getWithItemsList()), scope);
        Query query;
        if (select instanceof PlainSelect plain) {
            query = new SimpleQuery(context, scope, plain).translate();
        } else if (select instanceof SetOperationList list) {
            query = sorted(union(list, scope, listener), select);
        } else if (select instanceof ParenthesedSelect nested) {
            Query inner = query(nested.getSelect(), Optional.of(scope), listener);
            boolean bare = with.isEmpty() && select.getOrderByElements() == null && select.getLimit() == null;
            query = bare ? inner : sorted(inner.within("(", ")"), select);
        } else if (select instanceof Values values) {
            query = rows(values, scope);
        } else {
            throw Untranslatable.of(select);
        }
        return query.within(with, limit(select, scope));
    }

    private String commonTables(List<WithItem<?>> items, Scope scope) {
        StringJoiner sql = new StringJoiner(",\n", " ", "\n");
        boolean recursive = items.stream().anyMatch(WithItem::isRecursive);
        for (WithItem<?> item : items) {
            String name = context.syntax.name(item.getAliasName());
            String quoted = Sql.identifier(Identifiers.shortened(name));
            List<String> columns = Aggregates.orEmpty(item.getWithItemList()).stream()
                    .map(column -> context.syntax.name(column.toString()))
                    .toList();
            Consumer<Query> define = query -> scope.define(name, query.asRelation(quoted, columns));
            // SQLite needs no word for it.
            boolean mayRecur = recursive || context.isSqlite();
            Query query = query(
                    item.getSelect(), Optional.of(scope), Optional.of(define).filter(unused -> mayRecur));
            define.accept(query);
            sql.add("%s%s AS (%s)".formatted(quoted, columnList(query.asRelation(quoted, columns)), query.sql()));
        }
        return items.isEmpty() ? "" : (recursive || context.isSqlite() ? "WITH RECURSIVE" : "WITH") + sql;
    }

    private Query union(SetOperationList list, Scope scope, Optional<Consumer<Query>> listener) {
        List<Query> branches = new ArrayList<>();
        for (Select select : list.getSelects()) {
            branches.add(query(select, Optional.of(scope)));
            if (branches.size() == 1) {
                listener.ifPresent(each -> each.accept(combined(branches, List.of(), true)));
            }
        }
        List<String> operators =
                list.getOperations().stream().map(Object::toString).toList();
        if (context.isSqlite()
                && operators.contains("INTERSECT")
                && Set.copyOf(operators).size() > 1) {
            throw Untranslatable.of("INTERSECT beside other operators"); // PostgreSQL would do it first.
        }
        return combined(branches, operators, listener.isPresent());
    }

    /** The branches of a recursive query must have the very same types, so they are given the widest. */
    private Query combined(List<Query> branches, List<String> operators, boolean widest) {
        Query first = branches.get(0);
        List<Value> values = IntStream.range(0, first.values().size())
                .mapToObj(place -> {
                    List<Value> column = branches.stream()
                            .map(branch -> branch.values().get(place))
                            .toList();
                    Value value = context.casts.oneOf("c" + place, context.casts.alike(column));
                    return column.stream().anyMatch(each -> each.is(Value.Trait.UNORDERED))
                            ? value.with(Value.Trait.UNORDERED)
                            : value;
                })
                .toList();
        StringBuilder sql = new StringBuilder();
        for (int i = 0; i < branches.size(); i++) {
            Query branch = branches.get(i);
            List<Value> converted = IntStream.range(0, values.size())
                    .mapToObj(place -> converted(
                            branch.values().get(place), values.get(place).kind(), widest))
                    .toList();
            sql.append(i == 0 ? "(" : '\n' + operators.get(i - 1) + " (")
                    .append(branch.selecting().apply(converted))
                    .append(')');
        }
        String keys = values.stream()
                .map(value -> context.comparisons.key(value, false))
                .collect(joining(", "));
        String columns = Functions.list(values);
        // PostgreSQL's UNION heeds case.
        if (!widest
                && !operators.isEmpty()
                && operators.get(operators.size() - 1).equals("UNION")
                && !keys.equals(columns)) {
            sql.insert(0, "SELECT * FROM (SELECT DISTINCT ON (%s) * FROM (".formatted(keys))
                    .append(") branches (%s)) united".formatted(columns));
        }
        return new Query(
                first.names(),
                values,
                others -> others.equals(values)
                        ? sql.toString()
                        : "SELECT %s FROM (%s) united (%s)".formatted(Functions.list(others), sql, columns));
    }

    private Value converted(Value value, Kind kind, boolean widest) {
        Value converted = context.casts.to(kind, value);
        return widest || converted.constant().isPresent() ? converted.cast(kind) : converted;
    }

    private Query rows(Values values, Scope scope) {
        ExpressionList<?> all = values.getExpressions();
        boolean single = all instanceof ParenthesedExpressionList<?>;
        List<Query> rows = new ArrayList<>();
        for (Expression row : single ? List.<Expression>of(all) : all) {
            List<Value> fields =
                    new Expressions(context, scope).values(row instanceof ExpressionList<?> list ? list : List.of(row));
            List<String> names = IntStream.rangeClosed(1, fields.size())
                    .mapToObj(i -> "column" + i)
                    .toList();
            rows.add(new Query(names, fields, others -> "SELECT " + Functions.list(others)));
        }
        return combined(rows, Collections.nCopies(rows.size(), "UNION ALL"), false);
    }

    /** What has no FROM of its own can only be sorted by its columns. */
    private Query sorted(Query query, Select select) {
        StringJoiner order = new StringJoiner(", ", "\nORDER BY ", "").setEmptyValue("");
        for (OrderByElement element : Aggregates.orEmpty(select.getOrderByElements())) {
            int place = place(element.getExpression(), query.names())
                    .orElseThrow(() -> Untranslatable.of("ORDER BY " + element));
            order.add(context.comparisons.order(Integer.toString(place + 1), element));
        }
        return query.within("", order.toString());
    }

    /** Of the selected column that a number or a bare name stands for. */
    Optional<Integer> place(Expression expression, List<String> names) {
        if (expression instanceof LongValue number) {
            return Optional.of((int) number.getValue() - 1);
        }
        return expression instanceof Column column && column.getTableName() == null
                ? IntStream.range(0, names.size())
                        .filter(i -> names.get(i).equalsIgnoreCase(context.syntax.name(column.getColumnName())))
                        .boxed()
                        .findFirst()
                : Optional.empty();
    }

    private String limit(Select select, Scope scope) {
        Expressions expressions = new Expressions(context, scope);
        Optional<Limit> limit = Optional.ofNullable(select.getLimit());
        // Both sources say "all" by a number that PostgreSQL refuses.
        Optional<Value> rows = limit.map(Limit::getRowCount)
                .map(expressions::value)
                .filter(count -> count.kind() == Kind.INTEGER
                        && !count.constant().orElse("").startsWith("-"));
        Optional<Value> skipped = limit.map(Limit::getOffset)
                .or(() -> Optional.ofNullable(select.getOffset()).map(Offset::getOffset))
                .map(expressions::value);
        return rows.map(count -> "\nLIMIT " + count.sql()).orElse("")
                + skipped.map(count -> " OFFSET " + count.sql()).orElse("");
    }
}
