package io.longshore.assessment.translate;

import static java.util.stream.Collectors.joining;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Stream;
import net.sf.jsqlparser.expression.AnalyticExpression;
import net.sf.jsqlparser.expression.AnalyticType;
import net.sf.jsqlparser.expression.Expression;
import net.sf.jsqlparser.expression.Function;
import net.sf.jsqlparser.expression.JsonAggregateFunction;
import net.sf.jsqlparser.expression.JsonFunctionType;
import net.sf.jsqlparser.expression.MySQLGroupConcat;
import net.sf.jsqlparser.expression.WindowDefinition;
import net.sf.jsqlparser.expression.operators.relational.ExpressionList;
import net.sf.jsqlparser.statement.select.AllColumns;
import net.sf.jsqlparser.statement.select.OrderByElement;
import org.jspecify.annotations.Nullable;

/** Translates aggregates and window functions. */
record Aggregates(Expressions operands) {
    private static final Set<String> NAMES = Set.of(
            "count",
            "sum",
            "total",
            "avg",
            "min",
            "max",
            "group_concat",
            "string_agg",
            "std",
            "stddev",
            "stddev_pop",
            "stddev_samp",
            "variance",
            "var_pop",
            "var_samp",
            "bit_or",
            "json_group_array",
            "json_group_object");

    /**
     * A call, in whichever form the parser has found it.
     *
     * @param suffix its FILTER and OVER, translated
     */
    private record Call(
            String name, boolean distinct, List<Value> arguments, List<OrderByElement> order, String suffix) {}

    Optional<Value> of(Expression node) {
        if (node instanceof AnalyticExpression analytic) {
            return Optional.of(
                    analytic.getType() == AnalyticType.FILTER_ONLY
                            ? overRows(() -> analytic(analytic))
                            : translate(analytic(analytic)));
        } else if (node instanceof MySQLGroupConcat list) {
            return Optional.of(overRows(() -> groupConcat(list)));
        } else if (node instanceof JsonAggregateFunction json && json.getAnalyticType() == AnalyticType.FILTER_ONLY) {
            return Optional.of(overRows(() -> json.getType() == JsonFunctionType.ARRAY
                    ? new Call(
                            "json_arrayagg",
                            false,
                            operands.values(List.of(json.getExpression())),
                            orEmpty(json.getExpressionOrderByElements()),
                            "")
                    : new Call(
                            "json_objectagg",
                            false,
                            List.of(operands.member(json.getKey()), operands.member(json.getValue())),
                            List.of(),
                            "")));
        } else if (node instanceof Function call && isAggregate(call)) {
            return Optional.of(overRows(() -> plain(call)));
        }
        return Optional.empty();
    }

    /** An ORDER BY, or nothing. */
    String orderBy(@Nullable List<OrderByElement> elements) {
        Comparisons comparisons = operands.context().comparisons;
        return orEmpty(elements).isEmpty()
                ? ""
                : orEmpty(elements).stream()
                        .map(element -> comparisons.order(
                                comparisons.key(operands.value(element.getExpression()), true), element))
                        .collect(joining(", ", " ORDER BY ", ""));
    }

    static <T> List<T> orEmpty(@Nullable List<T> list) {
        return list == null ? List.of() : list;
    }

    private static boolean isAggregate(Function call) {
        String name = call.getName().toLowerCase(Locale.ROOT);
        return NAMES.contains(name)
                && !(name.matches("min|max") && call.getParameters().size() > 1);
    }

    private Value overRows(Supplier<Call> call) {
        Scope scope = operands.scope();
        scope.sawAggregate = true;
        return scope.forEachRow(() -> translate(call.get()));
    }

    private Call plain(Function call) {
        Stream<Expression> given = call.getParameters() == null
                ? Stream.empty()
                : call.getParameters().stream().map(Expression.class::cast);
        List<Value> arguments = new ArrayList<>(arguments(given));
        for (Function.KeywordArgument extra : orEmpty(call.getKeywordArguments())) {
            if (!extra.getKeyword().equalsIgnoreCase("separator")) {
                throw Untranslatable.of(call);
            }
            arguments = List.of(
                    new Functions(operands.context()).concatenation(arguments), operands.value(extra.getExpression()));
        }
        if (call.getLimit() != null) {
            throw Untranslatable.of(call);
        }
        return new Call(
                call.getName().toLowerCase(Locale.ROOT),
                call.isDistinct(),
                arguments,
                orEmpty(call.getOrderByElements()),
                "");
    }

    private Call groupConcat(MySQLGroupConcat list) {
        Context context = operands.context();
        List<Value> given = operands.values(list.getExpressionList());
        List<Value> arguments = context.isMySql()
                ? List.of(
                        new Functions(context).concatenation(given),
                        list.getSeparator() == null ? Value.string(",") : operands.member(list.getSeparator()))
                : given;
        return new Call("group_concat", list.isDistinct(), arguments, orEmpty(list.getOrderByElements()), "");
    }

    private Call analytic(AnalyticExpression call) {
        if (call.getNullHandling() != null
                || call.getKeep() != null
                || call.getType().name().startsWith("WITHIN")) {
            throw Untranslatable.of(call);
        }
        String filter = call.getFilterExpression() == null
                ? ""
                : " FILTER (WHERE %s)".formatted(operands.condition(call.getFilterExpression()));
        return new Call(
                call.getName().toLowerCase(Locale.ROOT),
                call.isDistinct(),
                arguments(Stream.of(call.getExpression(), call.getOffset(), call.getDefaultValue())),
                orEmpty(call.getFuncOrderBy()),
                filter
                        + (call.getType() == AnalyticType.OVER
                                ? " OVER (%s)".formatted(window(call).strip())
                                : ""));
    }

    private List<Value> arguments(Stream<Expression> given) {
        return given.filter(each -> each != null && !(each instanceof AllColumns))
                .map(operands::value)
                .toList();
    }

    private String window(AnalyticExpression call) {
        WindowDefinition window = call.getWindowName() == null
                ? call.getWindowDefinition()
                : operands.scope().windows.get(operands.context().syntax.name(call.getWindowName()));
        if (window == null) {
            throw Untranslatable.of(call);
        }
        ExpressionList<?> partition = window.getPartitionExpressionList();
        List<String> keys = operands.values(partition).stream()
                .map(value -> operands.context().comparisons.key(value, false))
                .toList();
        String frame = window.getWindowElement() == null ? "" : " " + window.getWindowElement();
        if (!frame.matches("[A-Z\\d ]*")) {
            throw Untranslatable.of(frame.strip());
        }
        return (keys.isEmpty() ? "" : "PARTITION BY " + String.join(", ", keys))
                + orderBy(window.getOrderByElements())
                + frame;
    }

    private Value translate(Call call) {
        Context context = operands.context();
        Casts casts = context.casts;
        if (call.arguments().isEmpty()) {
            return switch (call.name()) {
                case "count" -> Value.of(sql("count", call, "*"), Kind.INTEGER);
                case "row_number", "rank", "dense_rank" -> Value.of(sql(call.name(), call, ""), Kind.INTEGER);
                case "percent_rank", "cume_dist" -> Value.of(sql(call.name(), call, ""), Kind.FLOAT);
                default -> throw Untranslatable.of("the function " + call.name());
            };
        }
        Value first = call.arguments().get(0).without(Value.Trait.COLUMN);
        return switch (call.name()) {
            case "count" -> Value.of(count(call), Kind.INTEGER);
            case "sum" -> sum(call, casts.number(first));
            case "total" ->
                Value.of(
                        "coalesce(%s, 0)::float8"
                                .formatted(sum(call, casts.number(first)).sql()),
                        Kind.FLOAT);
            case "avg" -> {
                Value number = casts.number(first);
                String sql = sql("avg", call, number.sql());
                yield number.kind() == Kind.FLOAT ? number.as(sql) : new Arithmetic(context).divided(sql, number);
            }
            case "min", "max" -> extreme(call, first);
            case "std", "stddev", "stddev_pop", "stddev_samp", "variance", "var_pop", "var_samp" -> {
                String name = (call.name().startsWith("std") ? "stddev" : "var")
                        + (call.name().endsWith("samp") ? "_samp" : "_pop");
                yield Value.of(sql(name, call, casts.to(Kind.FLOAT, first).sql()), Kind.FLOAT);
            }
            case "bit_or" ->
                Value.of(
                        "coalesce(%s, 0)"
                                .formatted(
                                        sql("bit_or", call, casts.integer(first).sql())),
                        Kind.INTEGER);
            case "group_concat", "string_agg" -> context.derived(Value.of(list(call), Kind.TEXT), List.of(first));
            case "json_arrayagg", "json_objectagg", "json_group_array", "json_group_object" -> json(call);
            case "ntile" -> Value.of(sql("ntile", call, casts.integer(first).sql() + "::int"), Kind.INTEGER);
            case "first_value", "last_value", "nth_value", "lag", "lead" -> neighbour(call, first);
            default -> throw Untranslatable.of("the function " + call.name());
        };
    }

    private String count(Call call) {
        if (!call.distinct()) {
            return sql("count", call, call.arguments().get(0).sql());
        }
        String keys = call.arguments().stream()
                .map(value -> operands.context().comparisons.key(value, false))
                .collect(joining(", "));
        return sql(
                "count",
                call,
                call.arguments().size() == 1 ? keys : "CASE WHEN num_nulls(%1$s) = 0 THEN (%1$s) END".formatted(keys));
    }

    /** PostgreSQL's sum of bigints is a numeric, which would not divide as SQLite's does. Its sum of reals is a real. */
    private Value sum(Call call, Value number) {
        Value sum = number.as(sql(
                "sum",
                call,
                number.kind() == Kind.FLOAT ? number.cast(Kind.FLOAT).sql() : number.sql()));
        if (number.kind() != Kind.INTEGER) {
            return sum;
        }
        return operands.context().isSqlite()
                ? sum.cast(Kind.INTEGER)
                : sum.cast(Kind.DECIMAL).scaled(0);
    }

    private Value extreme(Call call, Value value) {
        if (value.kind() == Kind.BOOLEAN) {
            return value.as(sql(call.name().equals("min") ? "bool_and" : "bool_or", call, value.sql()));
        }
        boolean isText = Set.of(Kind.TEXT, Kind.ENUM, Kind.OTHER).contains(value.kind());
        Value ordered = isText ? operands.context().casts.text(value) : value;
        String key = operands.context().comparisons.key(ordered, true);
        if (operands.context().isSqlite() && call.suffix().isEmpty()) {
            // SQLite takes the other columns from the row that has this value.
            operands.scope().representative =
                    " ORDER BY %s%s NULLS LAST".formatted(key, call.name().equals("max") ? " DESC" : "");
        }
        return ordered.as(
                isText && ordered.is(Value.Trait.IGNORES_CASE)
                        ? "(%s)[2]"
                                .formatted(sql(
                                        call.name(),
                                        call,
                                        "CASE WHEN %1$s IS NOT NULL THEN ARRAY[%1$s, %2$s] END"
                                                .formatted(key, ordered.sql())))
                        : isText
                                ? "(%s COLLATE \"default\")".formatted(sql(call.name(), call, key))
                                : sql(call.name(), call, key));
    }

    private String list(Call call) {
        Casts casts = operands.context().casts;
        String text = casts.text(call.arguments().get(0)).sql();
        String separator = call.arguments().size() > 1
                ? casts.text(call.arguments().get(1)).sql()
                : "','";
        operands.context().unordered += call.order().isEmpty() ? 1 : 0;
        if (!call.distinct() || call.order().isEmpty()) {
            return sql("string_agg", call, text + ", " + separator + orderBy(call.order()));
        }
        // With DISTINCT, PostgreSQL sorts only by the argument itself.
        return "(SELECT string_agg(item, %s ORDER BY place) FROM (SELECT item, min(place) AS place FROM unnest(array_agg(%s%s)) WITH ORDINALITY AS listed (item, place) GROUP BY item) firsts)"
                .formatted(separator, text, orderBy(call.order()));
    }

    private Value json(Call call) {
        Casts casts = operands.context().casts;
        boolean isArray = call.arguments().size() == 1;
        operands.context().unordered += isArray && call.order().isEmpty() ? 1 : 0;
        String members = call.arguments().stream()
                .map(member -> JsonValues.member(member, casts))
                .collect(joining(", "));
        String sql = sql(isArray ? "jsonb_agg" : "jsonb_object_agg", call, members + orderBy(call.order()));
        return Value.of(
                operands.context().isSqlite() ? "coalesce(%s, '%s')".formatted(sql, isArray ? "[]" : "{}") : sql,
                Kind.JSON);
    }

    private Value neighbour(Call call, Value value) {
        Casts casts = operands.context().casts;
        List<Value> arguments = call.arguments();
        String offset =
                arguments.size() > 1 ? ", " + casts.integer(arguments.get(1)).sql() + "::int" : "";
        if (arguments.size() < 3) {
            return value.as(sql(call.name(), call, value.sql() + offset));
        }
        List<Value> alike = casts.alike(List.of(value, arguments.get(2)));
        Kind kind = casts.oneOf("", alike).kind();
        return casts.oneOf(
                sql(
                        call.name(),
                        call,
                        alike.get(0).cast(kind).sql() + offset + ", "
                                + alike.get(1).cast(kind).sql()),
                alike);
    }

    private static String sql(String function, Call call, String arguments) {
        String sql = "%s(%s%s)".formatted(function, call.distinct() ? "DISTINCT " : "", arguments);
        return call.suffix().isEmpty() ? sql : '(' + sql + call.suffix() + ')';
    }
}
