package io.longshore.assessment.translate;

import static java.util.stream.Collectors.joining;

import io.longshore.common.names.Sql;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Writes moments as text, by the formats of {@code DATE_FORMAT} and {@code strftime}. */
record DateFormats(Context context) {
    private static final Map<String, String> MYSQL = codes("""
            Y=YYYY y=YY m=MM c=FMMM d=DD e=FMDD D=FMDDth H=HH24 k=FMHH24 h=HH12 I=HH12 l=FMHH12 i=MI s=SS S=SS f=US p=AM \
            M=FMMonth b=Mon W=FMDay a=Dy j=DDD v=IW x=IYYY T=HH24:MI:SS r=HH12:MI:SS_AM""");
    private static final Map<String, String> SQLITE = codes("""
            Y=YYYY m=MM d=DD H=HH24 I=HH12 M=MI S=SS f=SS.MS j=DDD p=AM P=am u=ID V=IW G=IYYY F=YYYY-MM-DD R=HH24:MI \
            T=HH24:MI:SS""");
    private static final Map<String, String> FIELDS =
            Map.of("YYYY", "year", "MM", "month", "DD", "day", "HH24", "hour", "MI", "minute", "SS", "second");
    private static final Pattern PART = Pattern.compile("(?s)%.|[^%]+");

    /** As the source writes it when it is given no format. */
    String usual(Value moment) {
        String date = "%Y-%m-%d";
        if (moment.kind() == Kind.DATE) {
            return format(moment, date).sql();
        }
        String whole = format(moment, date + (context.isMySql() ? " %H:%i:%S" : " %H:%M:%S"))
                .sql();
        return moment.scale() <= 0 || !context.isMySql()
                ? whole
                : "(%s || left(%s, %d))".formatted(whole, format(moment, ".%f").sql(), moment.scale() + 1);
    }

    Value format(Value moment, String format) {
        String sql = context.casts.timestamp(moment).sql();
        List<String> parts = parts(format);
        // to_char is not immutable, and lacks some fields.
        boolean atOnce =
                !context.stored && parts.stream().allMatch(part -> pattern(part).isPresent());
        return Value.of(
                atOnce || parts.isEmpty()
                        ? "to_char(%s, %s)".formatted(sql, Sql.literal(template(format)))
                        : parts.stream().map(part -> piece(sql, part)).collect(joining(" || ", "(", ")")),
                Kind.TEXT);
    }

    /** For {@code to_char} and {@code to_timestamp}. */
    String template(String format) {
        return parts(format).stream()
                .map(part -> pattern(part).orElseThrow(() -> Untranslatable.of("the format " + part)))
                .reduce("", (a, b) -> a + (a.matches("(?s).*\\w") && b.matches("(?s)\\w.*") ? "\"\"" : "") + b);
    }

    private static List<String> parts(String format) {
        return PART.matcher(format).results().map(part -> part.group()).toList();
    }

    private Optional<String> pattern(String part) {
        if (isText(part)) {
            String text = part.replace("%%", "%");
            return Optional.of(text.matches("[-/:., ]*") ? text : '"' + text.replaceAll("[\"\\\\]", "\\\\$0") + '"');
        }
        return Optional.ofNullable((context.isMySql() ? MYSQL : SQLITE).get(part.substring(1)));
    }

    private String piece(String moment, String part) {
        if (isText(part)) {
            return Sql.literal(part.replace("%%", "%"));
        } else if (part.equals("%w")) {
            return "extract(dow FROM %s)::int::text".formatted(moment);
        } else if (part.equals("%s") && context.isSqlite()) {
            return "floor(extract(epoch FROM %s))::bigint::text".formatted(moment);
        } else if (part.equals("%W") && context.isSqlite()) {
            return "lpad(((extract(doy FROM %1$s)::int + 7 - extract(isodow FROM %1$s)::int) / 7)::text, 2, '0')"
                    .formatted(moment);
        }
        String pattern = template(part);
        return FIELDS.containsKey(pattern)
                ? "lpad(floor(extract(%s FROM %s))::text, %d, '0')"
                        .formatted(FIELDS.get(pattern), moment, pattern.equals("YYYY") ? 4 : 2)
                : "to_char(%s, %s)".formatted(moment, Sql.literal(pattern));
    }

    private static boolean isText(String part) {
        return !part.startsWith("%") || part.equals("%%");
    }

    private static Map<String, String> codes(String pairs) {
        return Stream.of(pairs.split(" "))
                .collect(Collectors.toMap(
                        pair -> pair.substring(0, 1), pair -> pair.substring(2).replace('_', ' ')));
    }
}
