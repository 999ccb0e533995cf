package io.longshore.assessment.translate;

import java.math.BigDecimal;
import java.util.Collections;
import java.util.List;

/** Calculates as the source does: in 64 bits, with its kind of division, and with NULL for a division by zero. */
record Arithmetic(Context context) {
    /** MySQL's {@code div_precision_increment}. */
    private static final int QUOTIENT_DIGITS = 4;

    private static final int MOST_DIGITS = 30;

    Value apply(Value first, String operator, Value second) {
        Value left = context.casts.number(first);
        Value right = context.casts.number(second);
        Kind kind = Collections.max(List.of(left.kind(), right.kind()));
        return switch (operator) {
            case "+", "-" -> result(left, operator, right, kind, Math.max(left.scale(), right.scale()));
            case "*" -> result(left, operator, right, kind, left.scale() + right.scale());
            case "/" ->
                kind == Kind.FLOAT || (kind == Kind.INTEGER && context.isSqlite())
                        ? result(left, operator, nonZero(right), kind, 0)
                        : quotient(
                                context.casts.decimal(left).sql(),
                                nonZero(right).sql(),
                                left);
            case "DIV" ->
                kind == Kind.INTEGER
                        ? result(left, "/", nonZero(right), kind, 0)
                        : Value.of(
                                "div(%s::numeric, %s::numeric)::bigint"
                                        .formatted(left.sql(), nonZero(right).sql()),
                                Kind.INTEGER);
            case "%" -> remainder(left, right, kind);
            case "&", "|", "^", "<<", ">>" ->
                Value.of(
                        "(%s::bigint %s %s%s)"
                                .formatted(
                                        context.casts.integer(left).sql(),
                                        operator.replace('^', '#'),
                                        context.casts.integer(right).sql(),
                                        operator.length() == 2 ? "::int" : ""),
                        Kind.INTEGER);
            default -> throw Untranslatable.of(operator);
        };
    }

    /** An exact quotient, which MySQL shows with four digits more than its dividend. */
    Value divided(String sql, Value dividend) {
        Value quotient = Value.of(sql, Kind.DECIMAL);
        return context.isMySql() && dividend.scale() != Value.ANY_SCALE
                ? quotient.scaled(Math.min(MOST_DIGITS, dividend.scale() + QUOTIENT_DIGITS))
                        .with(Value.Trait.UNROUNDED)
                : quotient;
    }

    /** With {@code round} or {@code trunc}. */
    Value toDigits(String function, Value given, Value digits) {
        Value number = context.casts.number(given);
        if (number.kind() == Kind.FLOAT && context.isMySql() && function.equals("round")) {
            // Both round a binary half to the even neighbour.
            return Value.of(
                    "(round(%1$s * power(10::float8, %2$s)) / power(10::float8, %2$s))"
                            .formatted(
                                    number.sql(), context.casts.integer(digits).sql()),
                    Kind.FLOAT);
        }
        String sql = "%s(%s, %s::int)"
                .formatted(
                        function,
                        context.casts.decimal(number).sql(),
                        context.casts.integer(digits).sql());
        int scale = digits.constant()
                .map(count -> Math.max(0, new BigDecimal(count).intValue()))
                .orElse(Value.ANY_SCALE);
        Value result = Value.of(sql, Kind.DECIMAL).scaled(scale);
        return number.kind() == Kind.DECIMAL ? result : result.cast(context.isSqlite() ? Kind.FLOAT : number.kind());
    }

    private Value quotient(String dividend, String divisor, Value left) {
        return divided("(%s / %s)".formatted(dividend, divisor), left);
    }

    private Value remainder(Value left, Value right, Kind kind) {
        Casts casts = context.casts;
        return kind == Kind.INTEGER || context.isSqlite()
                ? result(casts.integer(left), "%", nonZero(casts.integer(right)), Kind.INTEGER, 0)
                : result(
                        casts.decimal(left),
                        "%",
                        nonZero(casts.decimal(right)),
                        Kind.DECIMAL,
                        Math.max(left.scale(), right.scale()));
    }

    private static Value result(Value left, String operator, Value right, Kind kind, int scale) {
        boolean mayOverflow = kind == Kind.INTEGER && "+-*".contains(operator);
        String sql = "(%s %s %s%s)".formatted(left.sql(), operator, right.sql(), mayOverflow ? "::bigint" : "");
        Value result = Value.of(sql, kind);
        if (kind != Kind.DECIMAL || Math.min(left.scale(), right.scale()) == Value.ANY_SCALE) {
            return result;
        }
        Value scaled = result.scaled(Math.min(MOST_DIGITS, scale));
        return left.is(Value.Trait.UNROUNDED) || right.is(Value.Trait.UNROUNDED)
                ? scaled.with(Value.Trait.UNROUNDED)
                : scaled;
    }

    private static Value nonZero(Value divisor) {
        return divisor.constant()
                        .filter(digits -> new BigDecimal(digits).signum() != 0)
                        .isPresent()
                ? divisor
                : divisor.as("nullif(%s, 0)".formatted(divisor.sql()));
    }
}
