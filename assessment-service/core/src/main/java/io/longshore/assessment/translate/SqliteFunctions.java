package io.longshore.assessment.translate;

import io.longshore.common.names.Sql;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.StringJoiner;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The functions of SQLite. Its dates are text or numbers, and become PostgreSQL's own where a function makes one. */
record SqliteFunctions(Context context) {
    private static final Templates TEMPLATES = new Templates("""
            trim(text, text) text = btrim($1, $2)
            ltrim(text, text) text = ltrim($1, $2)
            rtrim(text, text) text = rtrim($1, $2)
            substr|substring(text, integer, integer) text = substr($1, (CASE WHEN $2 < 0 THEN char_length($1) + 1 ELSE 0 END + $2 + least($3, 0))::int, abs($3)::int)
            unicode(text) integer = ascii(nullif($1, ''))
            char(integer) text = chr($1::int)
            log(float) float = CASE WHEN $1 > 0 THEN log($1) END
            trunc(decimal) integer = trunc($1)::bigint
            zeroblob(integer) bytes = decode(repeat('00', $1::int), 'hex')
            likely|unlikely(boolean) boolean = $1
            json|jsonb(json) json = $1
            json_array() json = '[]'::jsonb
            json_object() json = '{}'::jsonb
            json_array_length(json) integer = CASE WHEN jsonb_typeof($1) = 'array' THEN jsonb_array_length($1) WHEN $1 IS NOT NULL THEN 0 END
            json_type(json) text = CASE jsonb_typeof($1) WHEN 'string' THEN 'text' WHEN 'boolean' THEN $1::text WHEN 'number' THEN CASE WHEN $1::text LIKE '%.%' THEN 'real' ELSE 'integer' END ELSE jsonb_typeof($1) END
            """);
    private static final Templates RANDOM = new Templates("""
            random() integer = ((random() - 0.5) * 1.8446744e19)::bigint
            randomblob(integer) bytes = substr(sha512(uuid_send(gen_random_uuid()) || uuid_send(gen_random_uuid())), 1, $1::int)
            """);
    private static final Pattern SHIFT = Pattern.compile("[-+]?\\d+(\\.\\d+)? +(second|minute|hour|day|month|year)s?");
    private static final Pattern FORMAT = Pattern.compile("(?s)%(0\\d+)?(\\.\\d+)?(.)|[^%]+");
    private static final String JULIAN_DAY_OF_1970 = "2440587.5";

    Optional<Value> call(String name, List<Value> arguments) {
        Optional<Value> random = RANDOM.call(name, arguments, context);
        context.random |= random.isPresent();
        return random.or(() -> TEMPLATES.call(name, arguments, context))
                .or(() -> Optional.ofNullable(ofTime(name, arguments)))
                .or(() -> arguments.isEmpty() ? Optional.empty() : Optional.ofNullable(special(name, arguments)));
    }

    /** {@code ||}, {@code ->} or {@code ->>}. */
    Value infix(Value left, String operator, Value right) {
        if (operator.equals("||")) {
            return new Functions(context).concatenation(List.of(left, right));
        }
        String step = right.requireConstant();
        String path = right.kind().isNumber() ? "$[" + step + ']' : step.startsWith("$") ? step : "$.\"" + step + '"';
        Value found = JsonValues.at(left, path, context.casts);
        return operator.equals("->") ? found : JsonValues.scalar(found);
    }

    private @Nullable Value special(String name, List<Value> arguments) {
        Functions functions = new Functions(context);
        Value first = arguments.get(0);
        List<Value> rest = arguments.subList(1, arguments.size());
        return switch (name) {
            case "max" -> functions.extreme("greatest", arguments);
            case "min" -> functions.extreme("least", arguments);
            case "length" -> first.kind() == Kind.BYTES ? functions.call("octet_length", arguments) : null;
            case "concat" ->
                functions.call(
                        "concat_ws",
                        Stream.concat(Stream.of(Value.string("")), arguments.stream())
                                .toList());
            case "like" -> rest.size() == 1 ? context.comparisons.like(rest.get(0), first, Optional.empty()) : null;
            case "glob" -> context.comparisons.glob(rest.get(0), first);
            case "printf", "format" -> printed(first.requireConstant(), rest);
            case "typeof" ->
                Value.of(
                        "CASE WHEN %s IS NULL THEN 'null' ELSE '%s' END".formatted(first.sql(), storage(first)),
                        Kind.TEXT);
            case "json_extract" -> rest.size() == 1 ? infix(first, "->>", rest.get(0)) : null;
            case "json_type", "json_array_length" -> functions.call(name, List.of(infix(first, "->", rest.get(0))));
            default -> null;
        };
    }

    private @Nullable Value ofTime(String name, List<Value> arguments) {
        return switch (name) {
            case "date", "current_date" -> moment(arguments).cast(Kind.DATE);
            case "datetime", "current_timestamp" ->
                Value.of("date_trunc('second', %s)".formatted(moment(arguments).sql()), Kind.TIMESTAMP);
            case "time", "current_time" -> new DateFormats(context).format(moment(arguments), "%H:%M:%S");
            case "unixepoch" ->
                Value.of(
                        "floor(extract(epoch FROM %s))::bigint"
                                .formatted(moment(arguments).sql()),
                        Kind.INTEGER);
            case "julianday" ->
                Value.of(
                        "(round(extract(epoch FROM %s)::numeric, 3) / 86400 + %s)::float8"
                                .formatted(moment(arguments).sql(), JULIAN_DAY_OF_1970),
                        Kind.FLOAT);
            case "strftime" -> {
                String format = arguments.get(0).requireConstant();
                List<Value> rest = arguments.subList(1, arguments.size());
                yield format.equals("%s")
                        ? ofTime("unixepoch", rest)
                        : new DateFormats(context).format(moment(rest), format);
            }
            default -> null;
        };
    }

    /** A time value and its modifiers. */
    private Value moment(List<Value> arguments) {
        Value given = arguments.isEmpty() ? Value.string("now") : arguments.get(0);
        List<String> modifiers = arguments.stream()
                .skip(1)
                .map(modifier -> modifier.requireConstant().strip().toLowerCase(Locale.ROOT))
                .toList();
        String sql;
        if (given.constant().filter("now"::equalsIgnoreCase).isPresent()) {
            sql = "(%s AT TIME ZONE 'UTC')".formatted(context.clock);
        } else if (!given.kind().isMoment() && modifiers.contains("unixepoch")) {
            sql = "(timestamp 'epoch' + %s * interval '1 second')"
                    .formatted(context.casts.number(given).sql());
        } else {
            sql = context.casts.timestamp(given).sql();
        }
        for (String modifier : modifiers) {
            sql = modified(sql, modifier);
        }
        return Value.of(sql, Kind.TIMESTAMP);
    }

    private static String modified(String moment, String modifier) {
        if (modifier.matches("start of (day|month|year)")) {
            return "date_trunc('%s', %s)".formatted(modifier.substring("start of ".length()), moment);
        } else if (modifier.matches("weekday [0-6]")) {
            return "(%1$s + (%2$s + 7 - extract(dow FROM %1$s)::int) %% 7 * interval '1 day')"
                    .formatted(moment, modifier.substring("weekday ".length()));
        } else if (SHIFT.matcher(modifier).matches()) {
            // A day that the month lacks runs over into the next, where PostgreSQL would stop at its end.
            return modifier.contains("month") || modifier.contains("year")
                    ? "(date_trunc('month', %1$s) + interval '%2$s' + (%1$s - date_trunc('month', %1$s)))"
                            .formatted(moment, modifier)
                    : "(%s + interval '%s')".formatted(moment, modifier);
        }
        return switch (modifier) {
            case "unixepoch" -> moment;
            case "localtime" -> "(%s AT TIME ZONE 'UTC')::timestamp".formatted(moment);
            case "utc" -> "(%s::timestamptz AT TIME ZONE 'UTC')".formatted(moment);
            default -> throw Untranslatable.of("the modifier " + modifier);
        };
    }

    /** Knows {@code %s}, {@code %d}, {@code %05d} and {@code %.2f}. NULL prints as nothing, or as zero. */
    private Value printed(String format, List<Value> arguments) {
        Casts casts = context.casts;
        Deque<Value> waiting = new ArrayDeque<>(arguments);
        StringJoiner sql = new StringJoiner(" || ", "(", ")").setEmptyValue("''");
        for (Matcher part = FORMAT.matcher(format); part.find(); ) {
            if (part.group(3) == null || part.group().equals("%%")) {
                sql.add(Sql.literal(part.group().replace("%%", "%")));
                continue;
            }
            Value next = waiting.isEmpty() ? Value.NULL : waiting.pop();
            if (part.group().equals("%s")) {
                sql.add("coalesce(%s, '')".formatted(casts.text(next).sql()));
            } else if (part.group(3).equals("d") && part.group(2) == null) {
                sql.add(
                        "CASE WHEN %1$s < 0 THEN '-' || lpad(abs(%1$s)::text, greatest(%2$s - 1, length(abs(%1$s)::text)), '0') ELSE lpad(coalesce(%1$s, 0)::text, greatest(%2$s, length(coalesce(%1$s, 0)::text)), '0') END"
                                .formatted(casts.integer(next).sql(), Objects.requireNonNullElse(part.group(1), "0")));
            } else if (part.group(3).equals("f") && part.group(1) == null) {
                sql.add("round(coalesce(%s, 0), %s)::text"
                        .formatted(
                                casts.decimal(next).sql(),
                                Objects.requireNonNullElse(part.group(2), ".6").substring(1)));
            } else {
                throw Untranslatable.of("the format " + part.group());
            }
        }
        return Value.of(sql.toString(), Kind.TEXT);
    }

    private static String storage(Value value) {
        return switch (value.kind()) {
            case BOOLEAN, INTEGER -> "integer";
            case FLOAT, DECIMAL -> "real";
            case BYTES -> "blob";
            default -> "text";
        };
    }
}
