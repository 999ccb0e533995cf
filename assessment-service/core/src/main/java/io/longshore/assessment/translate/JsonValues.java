package io.longshore.assessment.translate;

import io.longshore.common.names.Sql;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Makes JSON of values, and follows paths in it. */
final class JsonValues {
    private static final Pattern STEP =
            Pattern.compile("\\G(?:\\.([^.\\[\"*\\s]+)|\\.\"([^\"\\\\]*)\"|\\[(\\d+)]|\\[#(-\\d+)])");

    private JsonValues() {}

    /** Text becomes a JSON string. */
    static Value of(Value value, Casts casts) {
        return value.kind() == Kind.JSON ? value : Value.of("to_jsonb(%s)".formatted(member(value, casts)), Kind.JSON);
    }

    /** As an argument of a function that builds JSON. */
    static String member(Value value, Casts casts) {
        if (value.kind() == Kind.JSON || value.kind().isNumber()) {
            return value.sql();
        }
        return value.kind() == Kind.BOOLEAN
                ? casts.number(value).sql()
                : casts.text(value).sql() + "::text";
    }

    /** What lies at a path without wildcards. */
    static Value at(Value document, String path, Casts casts) {
        StringBuilder sql =
                new StringBuilder("(" + casts.to(Kind.JSON, document).sql());
        Matcher step = STEP.matcher(path.substring(Math.min(1, path.length())));
        int end = 1;
        while (step.find()) {
            String key = step.group(1) != null ? step.group(1) : step.group(2);
            String index = step.group(3) != null ? step.group(3) : step.group(4);
            sql.append(" -> ").append(key != null ? Sql.literal(key) : index);
            end = step.end() + 1;
        }
        if (!path.startsWith("$") || end != path.length()) {
            throw Untranslatable.of("the JSON path " + path);
        }
        return Value.of(sql + ")", Kind.JSON);
    }

    /** SQLite gives JSON's booleans as numbers. */
    static Value scalar(Value json) {
        return Value.of(
                "CASE %1$s WHEN 'true' THEN '1' WHEN 'false' THEN '0' ELSE %1$s #>> '{}' END".formatted(json.sql()),
                Kind.TEXT);
    }
}
