package io.longshore.assessment.translate;

import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toSet;

import io.longshore.common.names.Sql;
import io.longshore.common.text.Words;
import java.math.BigDecimal;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;

/** Spells out the conversions that the source makes without being asked. */
record Casts(Context context) {
    private static final String NUMERAL = "[-+]?(?:[0-9]+[.]?[0-9]*|[.][0-9]+)(?:[eE][-+]?[0-9]{1,3})?";

    Value to(Kind kind, Value value) {
        if (value.kind() == Kind.NULL) {
            return value.cast(kind);
        }
        return switch (kind) {
            case BOOLEAN -> truth(value);
            case INTEGER -> integer(value);
            case DECIMAL -> decimal(value);
            case FLOAT -> value.kind() == Kind.FLOAT ? value : number(value).cast(Kind.FLOAT);
            case TEXT -> text(value);
            case DATE -> value.kind() == Kind.DATE ? value : timestamp(value).cast(Kind.DATE);
            case TIMESTAMP -> timestamp(value);
            case TIMESTAMPTZ -> instant(value);
            case TIME -> time(value);
            case JSON -> value.kind() == Kind.JSON ? value : text(value).cast(Kind.JSON);
            case BYTES -> bytes(value);
            case NULL, ENUM, SET, BITS, OTHER -> {
                if (value.kind() != kind) {
                    throw refusal(value, kind);
                }
                yield value;
            }
        };
    }

    Value text(Value given) {
        Value value = given.rounded();
        String sql = value.sql();
        if (value.kind() == Kind.TEXT) {
            return value.is(Value.Trait.CITEXT) ? value.as(sql + "::text").without(Value.Trait.CITEXT) : value;
        } else if (value.kind().isNumber() && value.constant().isPresent()) {
            return Value.string(value.constant().get());
        }
        String text = switch (value.kind()) {
            case BOOLEAN -> sql + "::int::text";
            case DECIMAL ->
                context.isMySql() && value.scale() != Value.ANY_SCALE && !value.is(Value.Trait.COLUMN)
                        ? "round(%s::numeric, %d)::text".formatted(sql, value.scale())
                        : context.isSqlite() ? sql + "::float8::text" : sql + "::text";
            // SQLite writes a whole one with its point.
            case FLOAT ->
                context.isSqlite()
                        ? "regexp_replace(%s::text, '(?<=^-?[0-9]+)(?=e|$)', '.0')".formatted(sql)
                        : sql + "::text";
            // An enum's cast is not immutable, since a label can be renamed.
            case ENUM -> context.stored ? byLabel(value, Sql::literal) : sql + "::text";
            case SET -> "array_to_string(%s, ',')".formatted(sql);
            case BYTES -> "convert_from(%s, 'UTF8')".formatted(sql);
            case DATE, TIMESTAMP, TIMESTAMPTZ -> new DateFormats(context).usual(value);
            default -> sql + "::text";
        };
        return Value.of(text, Kind.TEXT).collatedLike(List.of(value));
    }

    /** Text counts as the number that it begins with, or as zero. */
    Value number(Value value) {
        String sql = value.sql();
        return switch (value.kind()) {
            case INTEGER, DECIMAL, FLOAT -> value;
            case NULL -> value.cast(Kind.INTEGER);
            case BOOLEAN -> Value.of(sql + "::int", Kind.INTEGER);
            case BITS -> value.cast(Kind.INTEGER);
            case ENUM -> Value.of(byLabel(value, label -> "" + (value.labels().indexOf(label) + 1)), Kind.INTEGER);
            case JSON -> number(Value.of("(%s #>> '{}')".formatted(sql), Kind.TEXT));
            case TEXT ->
                value.constant()
                        .map(String::strip)
                        .filter(text -> text.matches(NUMERAL))
                        .map(text -> Value.number(new BigDecimal(text)))
                        .orElseGet(() -> Value.of(
                                "CASE WHEN %1$s IS NOT NULL THEN coalesce(substring(%1$s, '^ *(%2$s)')::numeric, 0) END"
                                        .formatted(text(value).sql(), NUMERAL),
                                Kind.DECIMAL));
            default -> throw refusal(value, Kind.DECIMAL);
        };
    }

    Value decimal(Value value) {
        Value number = number(value);
        return number.kind() == Kind.DECIMAL
                ? number
                : number.cast(Kind.DECIMAL).scaled(number.kind() == Kind.FLOAT ? Value.ANY_SCALE : number.scale());
    }

    /** SQLite cuts a fraction off, and MySQL rounds it. */
    Value integer(Value value) {
        Value number = number(value);
        if (number.kind() == Kind.INTEGER) {
            return number;
        }
        boolean cuts = context.isSqlite() || value.kind() == Kind.TEXT;
        return Value.of((cuts ? "trunc(%s)::bigint" : "%s::bigint").formatted(number.sql()), Kind.INTEGER);
    }

    Value truth(Value value) {
        return switch (value.kind()) {
            case BOOLEAN -> value;
            case NULL -> value.cast(Kind.BOOLEAN);
            case DATE, TIMESTAMP, TIMESTAMPTZ ->
                Value.of("CASE WHEN %s IS NOT NULL THEN true END".formatted(value.sql()), Kind.BOOLEAN);
            default -> Value.of("(%s <> 0)".formatted(number(value).sql()), Kind.BOOLEAN);
        };
    }

    /** The time on the wall: in the session's zone for MySQL, and in UTC where no session may have a say. */
    Value timestamp(Value value) {
        return switch (value.kind()) {
            case TIMESTAMP -> value;
            case TIMESTAMPTZ ->
                Value.of((inUtc() ? "(%s AT TIME ZONE 'UTC')" : "%s::timestamp").formatted(value.sql()), Kind.TIMESTAMP)
                        .scaled(value.scale());
            case DATE, NULL -> value.cast(Kind.TIMESTAMP);
            case TEXT, JSON -> {
                if (value.constant().filter(text -> !isMoment(text)).isPresent()) {
                    throw new Untranslatable("%s is not a date in PostgreSQL".formatted(value.sql()));
                }
                yield value.constant().isPresent()
                        ? value.cast(Kind.TIMESTAMP)
                        : parsed(text(value).sql());
            }
            default -> {
                if (!context.isSqlite() || !value.kind().isNumber()) {
                    throw refusal(value, Kind.TIMESTAMP);
                }
                // A column that has become a timestamp held Julian days, or seconds or milliseconds since 1970.
                yield Value.of(
                        "(timestamp 'epoch' + CASE WHEN %1$s BETWEEN 1e6 AND 1e7 THEN round((%1$s - 2440587.5)::numeric * 86400, 3) WHEN abs(%1$s) < 1e11 THEN %1$s ELSE %1$s / 1000.0 END * interval '1 second')"
                                .formatted(value.sql()),
                        Kind.TIMESTAMP);
            }
        };
    }

    /** What is no date is NULL to the source, and SQLite heeds an offset. */
    private Value parsed(String text) {
        String zoned =
                " WHEN %1$s ~ '^[0-9]{4}-.*:[0-9.]+ ?[-+][0-9]{2}:[0-9]{2}$' THEN %1$s::timestamptz AT TIME ZONE 'UTC'";
        String plain = " WHEN %1$s ~ '^ *(?!0000)[0-9]{4}[-/.]?[01]?[0-9][-/.]?[0-3]?[0-9]' THEN %1$s::timestamp";
        return Value.of(("CASE" + (context.isSqlite() ? zoned : "") + plain + " END").formatted(text), Kind.TIMESTAMP);
    }

    /** Whether PostgreSQL reads the text as the source does. It would also read words such as {@code now}. */
    static boolean isMoment(String text) {
        return text.matches("(?!0000)\\d{4}-\\d\\d?-\\d\\d?([ T][\\d:.]+Z?)?");
    }

    private Value instant(Value value) {
        return value.kind() == Kind.TIMESTAMPTZ
                ? value
                : Value.of(
                        (inUtc() ? "(%s AT TIME ZONE 'UTC')" : "%s::timestamptz")
                                .formatted(timestamp(value).sql()),
                        Kind.TIMESTAMPTZ);
    }

    private Value time(Value value) {
        return switch (value.kind()) {
            case TIME, TEXT -> value.cast(Kind.TIME);
            default -> Value.of(timestamp(value).sql() + "::time::interval", Kind.TIME);
        };
    }

    private Value bytes(Value value) {
        if (value.kind() == Kind.BYTES) {
            return value;
        }
        // Unlike convert_to, this is immutable.
        return Value.of(
                "decode(replace(%s, chr(92), chr(92) || chr(92)), 'escape')"
                        .formatted(text(value).sql()),
                Kind.BYTES);
    }

    /** Gives them one type, as the branches of a CASE or of a UNION need. */
    List<Value> alike(List<Value> values) {
        Set<Kind> kinds = values.stream()
                .map(Value::kind)
                .filter(kind -> kind != Kind.NULL)
                .collect(toSet());
        Kind common = common(kinds);
        return values.stream()
                .map(value -> common.isNumber() && value.kind().isNumber() ? value : to(common, value))
                .toList();
    }

    /** An expression that gives one of these values, which are {@link #alike}. */
    Value oneOf(String sql, List<Value> values) {
        Kind kind = common(values.stream().map(Value::kind).collect(toSet()));
        IntStream scales =
                values.stream().filter(value -> !value.sql().startsWith("NULL")).mapToInt(Value::scale);
        int scale = scales.reduce(0, (a, b) -> Math.min(a, b) == Value.ANY_SCALE ? Value.ANY_SCALE : Math.max(a, b));
        return context.derived(Value.of(sql, kind).scaled(scale), values);
    }

    private static Kind common(Set<Kind> kinds) {
        if (kinds.size() == 1 && !kinds.contains(Kind.ENUM) && !kinds.contains(Kind.OTHER)) {
            return kinds.iterator().next();
        } else if (kinds.isEmpty()) {
            return Kind.NULL;
        } else if (kinds.stream().allMatch(kind -> kind.isNumber() || kind == Kind.BOOLEAN)
                || kinds.stream().allMatch(Kind::isMoment)) {
            return Collections.max(kinds);
        }
        return kinds.contains(Kind.BYTES) ? Kind.BYTES : Kind.TEXT;
    }

    private boolean inUtc() {
        return context.stored || context.isSqlite();
    }

    private static String byLabel(Value value, UnaryOperator<String> result) {
        if (value.labels().isEmpty()) {
            throw new Untranslatable("the labels of the enum %s are not known".formatted(value.sql()));
        }
        return value.labels().stream()
                .map(label -> " WHEN %s THEN %s".formatted(Sql.literal(label), result.apply(label)))
                .collect(joining("", "CASE " + value.sql(), " END"));
    }

    private static Untranslatable refusal(Value value, Kind wanted) {
        return new Untranslatable("it uses a value of the kind %s as one of the kind %s"
                .formatted(Words.of(value.kind()), Words.of(wanted)));
    }
}
