package io.longshore.assessment.translate;

import io.longshore.common.names.Sql;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import net.sf.jsqlparser.expression.BinaryExpression;
import net.sf.jsqlparser.expression.CaseExpression;
import net.sf.jsqlparser.expression.CastExpression;
import net.sf.jsqlparser.expression.CollateExpression;
import net.sf.jsqlparser.expression.Expression;
import net.sf.jsqlparser.expression.ExtractExpression;
import net.sf.jsqlparser.expression.Function;
import net.sf.jsqlparser.expression.JsonFunction;
import net.sf.jsqlparser.expression.JsonFunctionExpression;
import net.sf.jsqlparser.expression.JsonFunctionType;
import net.sf.jsqlparser.expression.SignedExpression;
import net.sf.jsqlparser.expression.StringValue;
import net.sf.jsqlparser.expression.TimeKeyExpression;
import net.sf.jsqlparser.expression.TranscodingFunction;
import net.sf.jsqlparser.expression.TrimFunction;
import net.sf.jsqlparser.expression.WhenClause;
import net.sf.jsqlparser.expression.operators.arithmetic.BitwiseAnd;
import net.sf.jsqlparser.expression.operators.arithmetic.BitwiseLeftShift;
import net.sf.jsqlparser.expression.operators.arithmetic.BitwiseOr;
import net.sf.jsqlparser.expression.operators.arithmetic.BitwiseRightShift;
import net.sf.jsqlparser.expression.operators.arithmetic.BitwiseXor;
import net.sf.jsqlparser.expression.operators.relational.ParenthesedExpressionList;
import net.sf.jsqlparser.schema.Column;
import net.sf.jsqlparser.statement.create.table.ColDataType;
import net.sf.jsqlparser.statement.select.Select;
import org.jspecify.annotations.Nullable;

/** Walks an expression's tree. A node that it does not know is never passed on: it makes the whole untranslatable. */
record Expressions(Context context, Scope scope) {
    Value value(Expression expression) {
        return exact(expression).rounded();
    }

    String condition(Expression expression) {
        return context.casts.truth(value(expression)).sql();
    }

    List<Value> values(@Nullable List<? extends Expression> expressions) {
        return expressions == null
                ? List.of()
                : expressions.stream().map(this::value).toList();
    }

    /** With all the digits that a calculation goes on with. */
    Value exact(Expression expression) {
        Value key = scope.grouped ? scope.keys.get(expression.toString()) : null;
        if (key != null) {
            return key;
        } else if (expression instanceof Column column) {
            return column(column);
        } else if (expression instanceof ParenthesedExpressionList<?> list && list.size() == 1) {
            return exact(list.get(0));
        } else if (expression instanceof Select select) {
            Queries.Query query = new Queries(context).query(select, Optional.of(scope));
            // SQLite takes the first of several rows.
            String format = context.isSqlite() ? "(SELECT * FROM (%s) one LIMIT 1)" : "(%s)";
            return query.values().get(0).as(String.format(format, query.sql())).without(Value.Trait.COLUMN);
        }
        return new Constants(context)
                .of(expression)
                .or(() -> new Conditions(this).of(expression))
                .or(() -> new Aggregates(this).of(expression))
                .orElseGet(() -> expression instanceof BinaryExpression binary ? operation(binary) : form(expression));
    }

    private Value column(Column column) {
        Optional<String> table = Optional.ofNullable(column.getTableName()).map(context.syntax::name);
        String name = context.syntax.name(column.getColumnName());
        Optional<Relation.Field> own = scope.field(table, name);
        own.ifPresent(field -> context.named.add(field.name()));
        Value value = own.map(field -> scope.ofGroup(field.value()))
                .or(() -> table.isEmpty() ? aliased(name) : Optional.empty())
                .or(() -> scope.outerColumn(table, name))
                // SQLite reads a name in double quotes as a string if there is no such column.
                .or(() -> Optional.of(Value.string(name))
                        .filter(text -> context.isSqlite()
                                && table.isEmpty()
                                && column.getColumnName().startsWith("\"")))
                .orElseThrow(() -> new Untranslatable("the target gets no values for " + name));
        context.unordered += value.is(Value.Trait.UNORDERED) ? 1 : 0;
        return value;
    }

    private Optional<Value> aliased(String name) {
        Expression meant = scope.aliases.remove(name); // It must not find itself.
        if (meant == null) {
            return Optional.empty();
        }
        Value value = value(meant);
        scope.aliases.put(name, meant);
        return Optional.of(value);
    }

    private Value operation(BinaryExpression operation) {
        Expression left = operation.getLeftExpression();
        Expression right = operation.getRightExpression();
        String operator = operation.getStringExpression().toUpperCase(Locale.ROOT);
        if (context.isSqlite()
                && operation instanceof BitwiseXor
                && left instanceof BitwiseXor respelt
                && respelt.getRightExpression() instanceof StringValue symbol) {
            return new SqliteFunctions(context)
                    .infix(value(respelt.getLeftExpression()), symbol.getValue(), value(right));
        } else if (right instanceof Function interval && interval.getName().equals(Syntax.INTERVAL)) {
            List<Value> parts = values(interval.getParameters());
            return new MySqlFunctions(context)
                    .shifted(value(left), operator, parts.get(0), parts.get(1).requireConstant());
        } else if (isBitwise(left) && left.getClass() != operation.getClass()) {
            throw new Untranslatable("it mixes operators on bits with others, without brackets");
        }
        return new Arithmetic(context).apply(exact(left), operator, exact(right));
    }

    /** The parser binds these as tightly as a sum, and the sources do not. */
    private static boolean isBitwise(Expression expression) {
        return expression instanceof BitwiseAnd
                || expression instanceof BitwiseOr
                || expression instanceof BitwiseLeftShift
                || expression instanceof BitwiseRightShift;
    }

    private Value form(Expression expression) {
        Functions functions = new Functions(context);
        if (expression instanceof Function call) {
            return call(call);
        } else if (expression instanceof TimeKeyExpression key) {
            return functions.call(key.getStringValue().replaceAll("\\W", "").toLowerCase(Locale.ROOT), List.of());
        } else if (expression instanceof SignedExpression signed && signed.getSign() != '~') {
            return signed(signed);
        } else if (expression instanceof CaseExpression choice) {
            return choice(choice);
        } else if (expression instanceof CastExpression cast) {
            return cast(exact(cast.getLeftExpression()), cast.getColDataType());
        } else if (expression instanceof TranscodingFunction convert && convert.isTranscodeStyle()) {
            Kind kind = convert.getTranscodingName().equalsIgnoreCase("binary") ? Kind.BYTES : Kind.TEXT;
            return context.casts.to(kind, value(convert.getExpression())).without(Value.Trait.HEEDS_CASE);
        } else if (expression instanceof CollateExpression collate) {
            return collated(value(collate.getLeftExpression()), context.syntax.name(collate.getCollate()));
        } else if (expression instanceof ExtractExpression extract) {
            return functions.call(extract.getName().toLowerCase(Locale.ROOT), List.of(value(extract.getExpression())));
        } else if (expression instanceof TrimFunction trim) {
            return trim(trim);
        } else if (expression instanceof JsonFunction json) {
            return json(json);
        }
        throw Untranslatable.of(expression);
    }

    private Value call(Function call) {
        String name = call.getName().toLowerCase(Locale.ROOT);
        if (call.getKeywordArguments() != null && !call.getKeywordArguments().isEmpty()) {
            throw Untranslatable.of(call);
        }
        List<? extends Expression> given =
                call.getNamedParameters() != null ? call.getNamedParameters() : call.getParameters();
        List<Value> arguments = new ArrayList<>();
        for (Expression argument : given == null ? List.<Expression>of() : given) {
            boolean isUnit = arguments.isEmpty() && name.equals("timestampdiff");
            arguments.add(
                    isUnit
                            ? Value.string(argument.toString())
                            : name.matches("round|truncate|floor|ceil(ing)?") ? exact(argument) : value(argument));
        }
        return new Functions(context).call(name, arguments);
    }

    private Value signed(SignedExpression signed) {
        Value operand = exact(signed.getExpression());
        if (signed.getSign() == '+') {
            return operand;
        }
        Value number = context.casts.number(operand);
        return number.constant()
                .map(digits -> Value.number(new BigDecimal(digits).negate()))
                .orElseGet(() -> number.as("(- %s)".formatted(number.sql())));
    }

    private Value choice(CaseExpression choice) {
        Optional<Value> subject =
                Optional.ofNullable(choice.getSwitchExpression()).map(this::value);
        List<Value> conditions = new ArrayList<>();
        List<Value> results = new ArrayList<>();
        for (WhenClause when : choice.getWhenClauses()) {
            Value tested = value(when.getWhenExpression());
            conditions.add(subject.map(value -> context.comparisons.compare(value, "=", tested))
                    .orElse(tested));
            results.add(value(when.getThenExpression()));
        }
        Optional.ofNullable(choice.getElseExpression()).map(this::value).ifPresent(results::add);
        return new Functions(context).choice(conditions, results);
    }

    private Value cast(Value value, ColDataType type) {
        // The parser leaves a type's length and precision in its name.
        List<String> words = List.of(type.getDataType().toLowerCase(Locale.ROOT).split("\\W+"));
        List<Integer> sizes = words.stream()
                .filter(word -> word.matches("\\d{1,9}"))
                .map(Integer::valueOf)
                .toList();
        Kind kind = words.contains("array")
                ? Kind.OTHER
                : "bytes".equals(type.getCharacterSet()) ? Kind.BYTES : castKind(words.get(0));
        if (kind == Kind.OTHER) {
            throw Untranslatable.of("a cast to " + type.getDataType());
        }
        Value cast = context.casts.to(kind, value).without(Value.Trait.COLUMN, Value.Trait.HEEDS_CASE);
        if (!context.isMySql()) {
            return cast;
        } else if (kind == Kind.DECIMAL) {
            int scale = sizes.size() > 1 ? sizes.get(1) : 0;
            return Value.of("round(%s, %d)".formatted(cast.sql(), scale), kind).scaled(scale);
        } else if (kind == Kind.TIMESTAMP) {
            int scale = sizes.isEmpty() ? 0 : sizes.get(0);
            return Value.of("%s::timestamp(%d)".formatted(cast.sql(), scale), kind)
                    .scaled(scale);
        }
        return sizes.isEmpty() || (kind != Kind.TEXT && kind != Kind.BYTES)
                ? cast
                : cast.as("substr(%s, 1, %d)".formatted(cast.sql(), sizes.get(0)));
    }

    private Kind castKind(String name) {
        return switch (name) {
            case "signed", "unsigned", "int", "integer", "bigint", "smallint", "tinyint" -> Kind.INTEGER;
            case "decimal", "numeric", "number", "boolean" -> Kind.DECIMAL;
            case "double", "float", "real" -> Kind.FLOAT;
            case "char", "nchar", "varchar", "nvarchar", "varchar2", "character", "text", "clob" -> Kind.TEXT;
            case "binary", "blob" -> Kind.BYTES;
            // To SQLite these are names of numbers.
            case "date", "time", "json" ->
                context.isSqlite() ? Kind.OTHER : Kind.valueOf(name.toUpperCase(Locale.ROOT));
            case "datetime", "timestamp" -> context.isSqlite() ? Kind.OTHER : Kind.TIMESTAMP;
            default -> Kind.OTHER;
        };
    }

    private Value collated(Value value, String collation) {
        if (!collation.matches("(?i)nocase|binary|\\w+_(ci|cs|bin)")) {
            throw Untranslatable.of("the collation " + collation);
        }
        Value text = value.kind() == Kind.TEXT || value.kind() == Kind.ENUM ? context.casts.text(value) : value;
        return text.without(Value.Trait.IGNORES_CASE, Value.Trait.HEEDS_CASE)
                .with(Value.Trait.COLLATED)
                .with(collation.matches("(?i)nocase|.*_ci") ? Value.Trait.IGNORES_CASE : Value.Trait.HEEDS_CASE);
    }

    /** MySQL trims a whole string, and PostgreSQL any of its characters. */
    private Value trim(TrimFunction trim) {
        List<Value> arguments = values(Stream.of(trim.getExpression(), trim.getFromExpression())
                .filter(Objects::nonNull)
                .toList());
        String function = trim.getTrimSpecification() == TrimFunction.TrimSpecification.LEADING
                ? "ltrim"
                : trim.getTrimSpecification() == TrimFunction.TrimSpecification.TRAILING ? "rtrim" : "trim";
        if (arguments.size() == 1 || !trim.isUsingFromKeyword()) {
            return new Functions(context).call(function, arguments);
        }
        String run = "(?:" + arguments.get(0).requireConstant().replaceAll("[^\\p{L}\\p{N}]", "\\\\$0") + ")+";
        String pattern = function.equals("ltrim")
                ? '^' + run
                : function.equals("rtrim") ? run + '$' : '^' + run + '|' + run + '$';
        Value text = context.casts.text(arguments.get(1));
        return text.as("regexp_replace(%s, %s, '', 'g')".formatted(text.sql(), Sql.literal(pattern)));
    }

    private Value json(JsonFunction json) {
        Functions functions = new Functions(context);
        if (json.getType() == JsonFunctionType.VALUE) {
            if (json.getOnEmptyBehavior() != null || json.getOnErrorBehavior() != null) {
                throw Untranslatable.of(json);
            }
            Value found = functions.call(
                    "json_value",
                    values(List.of(json.getInputExpression().getExpression(), json.getJsonPathExpression())));
            return json.getReturningType() == null
                    ? found
                    : cast(found, json.getReturningType()).collatedLike(List.of(found));
        } else if (json.getType() == JsonFunctionType.ARRAY) {
            return functions.call(
                    "json_array",
                    values(json.getExpressions().stream()
                            .map(JsonFunctionExpression::getExpression)
                            .toList()));
        } else if (!json.getType().name().endsWith("OBJECT")) {
            throw Untranslatable.of(json);
        }
        return functions.call(
                "json_object",
                json.getKeyValuePairs().stream()
                        .flatMap(pair -> Stream.of(pair.getKey(), pair.getValue()))
                        .map(this::member)
                        .toList());
    }

    /** The parser keeps some keys and values of JSON as their text. */
    Value member(Object part) {
        return value(part instanceof Expression parsed ? parsed : context.syntax.expression(part.toString()));
    }
}
