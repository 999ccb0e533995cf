package io.longshore.assessment.translate;

import static java.util.stream.Collectors.joining;

import io.longshore.sources.catalog.SourceSql;
import java.math.BigDecimal;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/** Translates a call of a scalar function: by the source's own rules, or else by those that all sources share. */
record Functions(Context context) {
    private static final Templates SHARED = new Templates("""
            lower|lcase(text) text = lower($1)
            upper|ucase(text) text = upper($1)
            length|char_length|character_length(text) integer = char_length($1)
            octet_length(bytes) integer = octet_length($1)
            trim(text) text = btrim($1)
            ltrim(text) text = ltrim($1)
            rtrim(text) text = rtrim($1)
            replace(text, text, text) text = replace($1, $2, $3)
            substr|substring|mid(text, integer) text = CASE WHEN $2 < 0 THEN right($1, -$2::int) ELSE substr($1, $2::int) END
            substr|substring|mid(text, integer, integer) text = substr($1, CASE WHEN $2 < 0 THEN char_length($1) + 1 WHEN $2 = 0 THEN 1 ELSE 0 END + $2::int, greatest($3, 0 * $3)::int)
            instr(text, text) integer = strpos($1, $2)
            sign(decimal) integer = sign($1)::int
            floor(decimal) integer = floor($1)::bigint
            ceil|ceiling(decimal) integer = ceil($1)::bigint
            pow|power(float, float) float = power($1, $2)
            sqrt(float) float = CASE WHEN $1 >= 0 THEN sqrt($1) END
            exp(float) float = exp($1)
            ln(float) float = CASE WHEN $1 > 0 THEN ln($1) END
            log10(float) float = CASE WHEN $1 > 0 THEN log($1) END
            log2(float) float = CASE WHEN $1 > 0 THEN ln($1) / ln(2::float8) END
            pi() float = pi()
            sin(float) float = sin($1)
            cos(float) float = cos($1)
            tan(float) float = tan($1)
            asin(float) float = CASE WHEN abs($1) <= 1 THEN asin($1) END
            acos(float) float = CASE WHEN abs($1) <= 1 THEN acos($1) END
            atan(float) float = atan($1)
            atan|atan2(float, float) float = atan2($1, $2)
            radians(float) float = radians($1)
            degrees(float) float = degrees($1)
            unhex(text) bytes = decode($1, 'hex')
            """);

    Value call(String name, List<Value> arguments) {
        Optional<Value> own = switch (context.syntax.language()) {
            case MYSQL -> new MySqlFunctions(context).call(name, arguments);
            case SQLITE -> new SqliteFunctions(context).call(name, arguments);
            case ORACLE, STANDARD -> Optional.empty();
        };
        return own.or(() -> SHARED.call(name, arguments, context).map(this::neverEmpty))
                .orElseGet(() -> shared(name, arguments));
    }

    /** To Oracle, a function that leaves no character gives NULL. */
    private Value neverEmpty(Value result) {
        return result.kind() == Kind.TEXT && context.syntax.language() == SourceSql.Language.ORACLE
                ? result.as("nullif(%s, '')".formatted(result.sql()))
                : result;
    }

    Value concatenation(List<Value> parts) {
        Kind kind = context.isMySql() && parts.stream().anyMatch(part -> part.kind() == Kind.BYTES)
                ? Kind.BYTES
                : Kind.TEXT;
        String sql =
                parts.stream().map(part -> context.casts.to(kind, part).sql()).collect(joining(" || ", "(", ")"));
        return context.derived(Value.of(sql, kind), parts);
    }

    /** A CASE. There may be one result more than there are conditions. */
    Value choice(List<Value> conditions, List<Value> given) {
        List<Value> results = context.casts.alike(given);
        StringBuilder sql = new StringBuilder("CASE");
        for (int i = 0; i < results.size(); i++) {
            sql.append(
                            i < conditions.size()
                                    ? " WHEN "
                                            + context.casts
                                                    .truth(conditions.get(i))
                                                    .sql() + " THEN "
                                    : " ELSE ")
                    .append(results.get(i).sql());
        }
        return context.casts.oneOf(sql + " END", results);
    }

    /** GREATEST or LEAST, which are NULL in the source as soon as one argument is. */
    Value extreme(String function, List<Value> arguments) {
        List<Value> alike = context.casts.alike(arguments);
        String all = list(alike);
        String chosen = "%s(%s)".formatted(function, all);
        if (alike.get(0).kind() == Kind.TEXT) {
            // Each goes behind the key by which the source sorts it.
            List<String> keys = context.comparisons.comparable(alike, true);
            chosen = IntStream.range(0, keys.size())
                    .mapToObj(i ->
                            "ARRAY[%s, %s]".formatted(keys.get(i), alike.get(i).sql()))
                    .collect(joining(", ", "((" + function + '(', "))[2] COLLATE \"default\")"));
        }
        return context.casts.oneOf("CASE WHEN num_nulls(%s) = 0 THEN %s END".formatted(all, chosen), alike);
    }

    private Value shared(String name, List<Value> arguments) {
        Casts casts = context.casts;
        if (arguments.isEmpty()) {
            throw unknown(name);
        }
        Value first = arguments.get(0);
        List<Value> rest = arguments.subList(1, arguments.size());
        Arithmetic arithmetic = new Arithmetic(context);
        return switch (name) {
            case "coalesce", "ifnull", "nvl" -> {
                List<Value> alike = casts.alike(arguments);
                yield casts.oneOf("coalesce(%s)".formatted(list(alike)), alike);
            }
            case "nullif" ->
                first.as("CASE WHEN %s THEN NULL ELSE %s END"
                                .formatted(
                                        context.comparisons
                                                .compare(first, "=", rest.get(0))
                                                .sql(),
                                        first.sql()))
                        .without(Value.Trait.COLUMN);
            case "if", "iif" -> choice(List.of(first), rest);
            case "greatest", "least" -> extreme(name, arguments);
            case "abs" ->
                casts.number(first).as("abs(%s)".formatted(casts.number(first).sql()));
            case "mod" -> arithmetic.apply(first, "%", rest.get(0));
            case "round" ->
                arithmetic.toDigits(name, first, rest.isEmpty() ? Value.number(BigDecimal.ZERO) : rest.get(0));
            case "concat_ws" -> separated(casts.text(first), rest);
            case "regexp_like" -> matches(first, rest);
            case "hex" ->
                Value.of(
                        first.kind().isNumber() && context.isMySql()
                                ? "upper(to_hex(%s::bigint))"
                                        .formatted(casts.integer(first).sql())
                                : "upper(encode(%s, 'hex'))"
                                        .formatted(casts.to(Kind.BYTES, first).sql()),
                        Kind.TEXT);
            case "json_object", "json_array" ->
                Value.of(
                        arguments.stream()
                                .map(member -> JsonValues.member(member, casts))
                                .collect(joining(", ", name.replace("json_", "jsonb_build_") + '(', ")")),
                        Kind.JSON);
            case "json_valid" -> validity(first);
            default -> throw unknown(name);
        };
    }

    /** PostgreSQL's own {@code concat_ws} is not immutable. */
    private Value separated(Value separator, List<Value> parts) {
        List<Value> texts = parts.stream().map(context.casts::text).toList();
        String sql = context.stored
                ? texts.stream()
                        .map(part -> "coalesce(%s || %s, '')".formatted(separator.sql(), part.sql()))
                        .collect(joining(" || ", "substr(", ", char_length(" + separator.sql() + ") + 1)"))
                : "concat_ws(%s, %s)".formatted(separator.sql(), list(texts));
        return context.derived(Value.of(sql, Kind.TEXT), parts);
    }

    private Value matches(Value text, List<Value> rest) {
        String flags = rest.size() > 1 ? rest.get(1).requireConstant() : "";
        if (!flags.matches("[ci]?")) {
            throw Untranslatable.of("the flags " + flags);
        }
        boolean blind =
                flags.isEmpty() ? context.comparisons.ignoresCase(List.of(text, rest.get(0))) : flags.equals("i");
        return context.comparisons.matches(text, rest.get(0), blind);
    }

    /** Bad JSON raises an error, which refuses a row as a check does, but would break anything else. */
    private Value validity(Value document) {
        if (document.kind() != Kind.JSON && !context.requiresJson) {
            throw unknown("json_valid");
        }
        return Value.of(
                "CASE WHEN %s IS NOT NULL THEN true END"
                        .formatted(context.casts.to(Kind.JSON, document).sql()),
                Kind.BOOLEAN);
    }

    static String list(List<Value> values) {
        return values.stream().map(Value::sql).collect(joining(", "));
    }

    private static Untranslatable unknown(String name) {
        return Untranslatable.of("the function " + name);
    }
}
