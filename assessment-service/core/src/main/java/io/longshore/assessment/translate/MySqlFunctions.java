package io.longshore.assessment.translate;

import static java.util.Objects.requireNonNull;

import io.longshore.common.names.Sql;
import java.math.BigDecimal;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The functions of MySQL and MariaDB, under the names by which the server prints them. */
record MySqlFunctions(Context context) {
    private static final Templates TEMPLATES = new Templates("""
            length(bytes) integer = octet_length($1)
            substr|substring|mid(text, integer) text = CASE WHEN $2 > 0 THEN substr($1, $2::int) WHEN -$2 <= char_length($1) THEN right($1, -$2::int) WHEN $2 < 0 THEN left($1, 0) END
            substr|substring|mid(text, integer, integer) text = CASE WHEN $2 > 0 THEN substr($1, $2::int, greatest($3, 0 * $3)::int) WHEN -$2 <= char_length($1) THEN left(right($1, -$2::int), greatest($3, 0 * $3)::int) WHEN $2 < 0 THEN left($1, 0 * $3::int) END
            left(text, integer) text = left($1, greatest($2, 0 * $2)::int)
            right(text, integer) text = right($1, greatest($2, 0 * $2)::int)
            lpad(text, integer, text) text = lpad($1, $2::int, $3)
            rpad(text, integer, text) text = rpad($1, $2::int, $3)
            repeat(text, integer) text = repeat($1, $2::int)
            space(integer) text = repeat(' ', $1::int)
            reverse(text) text = reverse($1)
            ascii(bytes) integer = get_byte($1 || decode('00', 'hex'), 0)
            insert(text, integer, integer, text) text = CASE WHEN $2 BETWEEN 1 AND char_length($1) THEN overlay($1, $4, $2::int, CASE WHEN $3 < 0 THEN char_length($1) ELSE $3::int END) WHEN num_nulls($2, $3, $4) = 0 THEN $1 END
            substring_index(text, text, integer) text = array_to_string(CASE WHEN $3 >= 0 THEN (string_to_array($1, $2))[:$3] ELSE (string_to_array($1, $2))[cardinality(string_to_array($1, $2)) + $3 + 1:] END, $2)
            md5(bytes) text = md5($1)
            to_base64(bytes) text = encode($1, 'base64')
            format(decimal, integer) text = to_char(round($1, $2::int), 'FM999,999,999,999,999,999,990' || rtrim('.' || repeat('0', $2::int), '.'))
            log(float) float = CASE WHEN $1 > 0 THEN ln($1) END
            inet_aton(text) integer = $1::inet - '0.0.0.0'::inet
            inet_ntoa(integer) text = host('0.0.0.0'::inet + $1)
            uuid_to_bin(text) bytes = decode(replace($1, '-', ''), 'hex')
            bin_to_uuid(bytes) text = encode($1, 'hex')::uuid::text

            now|current_timestamp|sysdate|localtime|localtimestamp() timestamp = date_trunc('second', $now::timestamp)
            now|current_timestamp|sysdate(integer) timestamp = $now::timestamp
            curdate|current_date() date = $now::date
            curtime|current_time() time = date_trunc('second', $now)::time::interval
            utc_timestamp() timestamp = date_trunc('second', $now AT TIME ZONE 'UTC')
            utc_timestamp(integer) timestamp = $now AT TIME ZONE 'UTC'
            utc_date() date = ($now AT TIME ZONE 'UTC')::date
            unix_timestamp() integer = floor(extract(epoch FROM $now))::bigint
            from_unixtime(decimal) timestamp = to_timestamp($1)::timestamp
            date(date) date = $1
            time(time) time = $1
            timestamp(timestamp) timestamp = $1
            year(timestamp) integer = extract(year FROM $1)::int
            quarter(timestamp) integer = extract(quarter FROM $1)::int
            month(timestamp) integer = extract(month FROM $1)::int
            day|dayofmonth(timestamp) integer = extract(day FROM $1)::int
            hour(time) integer = abs(extract(hour FROM $1))::int
            minute(time) integer = abs(extract(minute FROM $1))::int
            second(time) integer = floor(abs(extract(second FROM $1)))::int
            year_month(timestamp) integer = (extract(year FROM $1) * 100 + extract(month FROM $1))::int
            dayofweek(timestamp) integer = extract(dow FROM $1)::int + 1
            weekday(timestamp) integer = extract(isodow FROM $1)::int - 1
            dayofyear(timestamp) integer = extract(doy FROM $1)::int
            weekofyear(timestamp) integer = extract(week FROM $1)::int
            week(timestamp) integer = (extract(doy FROM $1)::int + 6 - extract(dow FROM $1)::int) / 7
            monthname(timestamp) text = to_char($1, 'FMMonth')
            dayname(timestamp) text = to_char($1, 'FMDay')
            last_day(timestamp) date = (date_trunc('month', $1) + interval '1 month -1 day')::date
            to_days(date) integer = $1 - date '0001-01-01' + 366
            from_days(integer) date = date '0001-01-01' + ($1 - 366)::int
            datediff(date, date) integer = $1 - $2
            makedate(integer, integer) date = make_date($1::int, 1, 1) + ($2 - 1)::int
            time_to_sec(time) integer = trunc(extract(epoch FROM $1))::bigint
            sec_to_time(decimal) time = $1 * interval '1 second'

            json_type(json) text = CASE jsonb_typeof($1) WHEN 'number' THEN CASE WHEN $1::text LIKE '%.%' THEN 'DOUBLE' ELSE 'INTEGER' END ELSE upper(jsonb_typeof($1)) END
            json_length(json) integer = CASE jsonb_typeof($1) WHEN 'array' THEN jsonb_array_length($1) WHEN 'object' THEN jsonb_array_length(jsonb_path_query_array($1, 'strict $.*')) ELSE CASE WHEN $1 IS NOT NULL THEN 1 END END
            json_contains(json, json) boolean = $1 @> $2
            json_array() json = '[]'::jsonb
            json_object() json = '{}'::jsonb
            """);

    private static final Map<String, Long> MICROSECONDS = Map.of(
            "microsecond", 1L,
            "second", 1_000_000L,
            "minute", 60_000_000L,
            "hour", 3_600_000_000L,
            "day", 86_400_000_000L,
            "week", 604_800_000_000L);
    private static final Map<String, Integer> MONTHS = Map.of("month", 1, "quarter", 3, "year", 12);

    Optional<Value> call(String name, List<Value> arguments) {
        if (arguments.isEmpty() && Set.of("uuid", "rand").contains(name)) {
            context.random = true;
            return Optional.of(
                    name.equals("uuid")
                            ? Value.of("gen_random_uuid()::text", Kind.TEXT)
                            : Value.of("random()", Kind.FLOAT));
        }
        return TEMPLATES
                .call(name, arguments, context)
                .or(() -> arguments.isEmpty() ? Optional.empty() : Optional.ofNullable(special(name, arguments)));
    }

    /** A moment plus or minus an INTERVAL. A date stays one unless a time is added. */
    Value shifted(Value moment, String sign, Value amount, String givenUnit) {
        String unit = givenUnit.toLowerCase(Locale.ROOT);
        if (!MICROSECONDS.containsKey(unit) && !MONTHS.containsKey(unit)) {
            throw Untranslatable.of("an interval in " + unit);
        }
        String sql = "(%s %s %s * interval '%s')"
                .formatted(
                        moment.kind() == Kind.TIME
                                ? moment.sql()
                                : context.casts.timestamp(moment).sql(),
                        sign,
                        context.casts
                                .to(unit.equals("second") ? Kind.DECIMAL : Kind.INTEGER, amount)
                                .sql(),
                        unit.equals("quarter") ? "3 months" : "1 " + unit);
        Value result = Value.of(sql, moment.kind() == Kind.TIME ? Kind.TIME : Kind.TIMESTAMP)
                .scaled(moment.scale());
        boolean isDate = moment.kind() == Kind.DATE
                || moment.constant().filter(text -> !text.contains(":")).isPresent();
        return isDate && (MONTHS.containsKey(unit) || unit.equals("day") || unit.equals("week"))
                ? result.cast(Kind.DATE)
                : result;
    }

    private @Nullable Value special(String name, List<Value> arguments) {
        Casts casts = context.casts;
        Functions functions = new Functions(context);
        Value first = arguments.get(0);
        List<Value> rest = arguments.subList(1, arguments.size());
        return switch (name) {
            case "concat" -> functions.concatenation(arguments);
            case "isnull" -> Comparisons.condition("%s IS NULL", first.sql());
            case "regexp_replace" -> rest.size() == 2 ? replaced(casts.text(first), rest.get(0), rest.get(1)) : null;
            case "any_value" -> first;
            case "truncate" -> new Arithmetic(context).toDigits("trunc", first, rest.get(0));
            case "locate" -> rest.size() == 1 ? position("strpos(%2$s, %1$s)", arguments) : null;
            case "find_in_set" ->
                position(
                        "CASE WHEN %1$s || %2$s IS NOT NULL THEN coalesce(array_position(string_to_array(%2$s, ','), %1$s), 0) END",
                        arguments);
            case "field" ->
                functions.choice(
                        rest.stream()
                                .map(each -> context.comparisons.compare(first, "=", each))
                                .toList(),
                        IntStream.rangeClosed(1, arguments.size())
                                .mapToObj(i -> whole(i % arguments.size()))
                                .toList());
            case "elt" ->
                functions.choice(
                        IntStream.rangeClosed(1, rest.size())
                                .mapToObj(i -> context.comparisons.compare(casts.integer(first), "=", whole(i)))
                                .toList(),
                        rest.stream().map(casts::text).toList());
            case "sha2" ->
                Value.of(
                        "encode(sha%s(%s), 'hex')"
                                .formatted(
                                        casts.integer(rest.get(0))
                                                .requireConstant()
                                                .replaceFirst("^0$", "256"),
                                        casts.to(Kind.BYTES, first).sql()),
                        Kind.TEXT);
            case "date_format" ->
                new DateFormats(context).format(first, rest.get(0).requireConstant());
            case "from_unixtime" ->
                functions.call("date_format", List.of(functions.call(name, List.of(first)), rest.get(0)));
            case "str_to_date" -> parsed(casts.text(first), rest.get(0).requireConstant());
            case "unix_timestamp" -> {
                Value seconds = Value.of(
                        "extract(epoch FROM %s)::numeric"
                                .formatted(casts.to(Kind.TIMESTAMPTZ, first).sql()),
                        Kind.DECIMAL);
                yield first.scale() > 0 ? seconds.scaled(first.scale()) : seconds.cast(Kind.INTEGER);
            }
            case "timediff" ->
                Value.of(
                        "(extract(epoch FROM %s - %s) * interval '1 second')"
                                .formatted(casts.alike(arguments).stream()
                                        .map(Value::sql)
                                        .toArray()),
                        Kind.TIME);
            case "timestampdiff" -> difference(first.requireConstant().toLowerCase(Locale.ROOT), rest);
            case "week" ->
                switch (rest.get(0).requireConstant()) {
                    case "0" -> functions.call(name, List.of(first));
                    case "3" -> functions.call("weekofyear", List.of(first));
                    default -> null;
                };
            case "json_extract" -> rest.size() == 1 ? at(arguments) : null;
            case "json_length" -> functions.call(name, List.of(at(arguments)));
            case "json_value" ->
                Value.of("(%s #>> '{}')".formatted(at(arguments).sql()), Kind.TEXT)
                        .with(Value.Trait.HEEDS_CASE);
            case "json_unquote" -> Value.of(unquoted(first), Kind.TEXT).with(Value.Trait.HEEDS_CASE);
            default -> null;
        };
    }

    /** MySQL and MariaDB each name a group in their own way, so a replacement that does is not translated. */
    private @Nullable Value replaced(Value text, Value pattern, Value replacement) {
        if (replacement.requireConstant().matches("(?s).*[$\\\\].*")) {
            return null;
        }
        String sql = "regexp_replace(%s, %s, %s, '%s')"
                .formatted(
                        text.sql(),
                        Comparisons.regularExpression(pattern),
                        context.casts.text(replacement).sql(),
                        context.comparisons.ignoresCase(List.of(text, pattern)) ? "gi" : "g");
        return context.derived(Value.of(sql, Kind.TEXT), List.of(text));
    }

    /** Text without quotes stays as it is, and need not be JSON. */
    private String unquoted(Value value) {
        String json = context.casts.to(Kind.JSON, value).sql();
        return value.kind() == Kind.JSON
                ? "coalesce(%1$s #>> '{}', %1$s::text)".formatted(json)
                : "CASE WHEN %1$s LIKE '\"%%\"' THEN %2$s #>> '{}' ELSE %1$s END"
                        .formatted(context.casts.text(value).sql(), json);
    }

    private Value at(List<Value> arguments) {
        return JsonValues.at(arguments.get(0), arguments.get(1).requireConstant(), context.casts);
    }

    private Value position(String format, List<Value> arguments) {
        List<Value> texts = arguments.stream().map(context.casts::text).toList();
        String folding = context.comparisons.ignoresCase(texts) ? "lower" : "";
        return Value.of(
                String.format(
                        format,
                        texts.stream()
                                .map(text -> folding + '(' + text.sql() + ')')
                                .toArray()),
                Kind.INTEGER);
    }

    private Value parsed(Value text, String format) {
        String template = Sql.literal(new DateFormats(context).template(format));
        Value moment = Value.of("to_timestamp(%s, %s)".formatted(text.sql(), template), Kind.TIMESTAMPTZ);
        return moment.cast(format.matches("(?s).*%[HkhIlisSfrT].*") ? Kind.TIMESTAMP : Kind.DATE);
    }

    /** In whole units, towards zero. */
    private Value difference(String unit, List<Value> moments) {
        String from = context.casts.timestamp(moments.get(0)).sql();
        String to = context.casts.timestamp(moments.get(1)).sql();
        return Value.of(
                MONTHS.containsKey(unit)
                        ? "((extract(year FROM age(%1$s, %2$s)) * 12 + extract(month FROM age(%1$s, %2$s)))::bigint / %3$d)"
                                .formatted(to, from, MONTHS.get(unit))
                        : "((extract(epoch FROM %s - %s) * 1000000)::bigint / %d)"
                                .formatted(to, from, requireNonNull(MICROSECONDS.get(unit))),
                Kind.INTEGER);
    }

    private static Value whole(int number) {
        return Value.number(BigDecimal.valueOf(number));
    }
}
