package io.longshore.assessment.translate;

import static java.util.stream.Collectors.toSet;

import io.longshore.common.names.Sql;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import net.sf.jsqlparser.statement.select.OrderByElement;

/** Compares, sorts and matches values as the source does: across types, and often without regard to case. */
record Comparisons(Context context) {
    Value compare(Value left, String operator, Value right) {
        List<String> sides = comparable(List.of(left, right), orders(operator));
        return condition("%s %s %s", sides.get(0), operator, sides.get(1));
    }

    static boolean orders(String operator) {
        return Set.of("<", "<=", ">", ">=").contains(operator);
    }

    static Value condition(String format, Object... operands) {
        return Value.of(('(' + format + ')').formatted(operands), Kind.BOOLEAN);
    }

    /** The SQL of each, such that PostgreSQL's operators give the source's answers. */
    List<String> comparable(List<Value> values, boolean ordered) {
        List<Value> known =
                values.stream().filter(value -> value.kind() != Kind.NULL).toList();
        Optional<List<String>> direct = ordered ? Optional.empty() : asTheyAre(values);
        if (direct.isPresent()) {
            return direct.get();
        }
        Casts casts = context.casts;
        Set<Kind> kinds = known.stream().map(Value::kind).collect(toSet());
        Stream<Value> converted;
        if (kinds.size() <= 1 && !kinds.contains(Kind.TEXT) && !kinds.contains(Kind.ENUM)) {
            converted = values.stream();
        } else if (kinds.stream().anyMatch(Kind::isMoment) && known.stream().noneMatch(this::isDateAsText)) {
            Kind widest = kinds.contains(Kind.TIMESTAMPTZ) ? Kind.TIMESTAMPTZ : Kind.TIMESTAMP;
            converted = values.stream().map(value -> moment(value, widest));
        } else if (isNumeric(known)) {
            converted = values.stream().map(casts::number);
        } else if (kinds.contains(Kind.JSON) && context.isMySql()) {
            converted = values.stream().map(value -> JsonValues.of(value, casts));
        } else if (kinds.contains(Kind.BYTES) || kinds.contains(Kind.TIME)) {
            converted =
                    values.stream().map(value -> casts.to(kinds.contains(Kind.TIME) ? Kind.TIME : Kind.BYTES, value));
        } else {
            boolean blind = ignoresCase(known);
            return values.stream()
                    .map(value -> folded(casts.text(value), blind, ordered))
                    .toList();
        }
        return converted.map(Value::sql).toList();
    }

    /** What to sort or group by. */
    String key(Value value, boolean ordered) {
        boolean folds = value.kind() == Kind.TEXT && (context.stored || !value.is(Value.Trait.CITEXT));
        return folds ? folded(context.casts.text(value), value.is(Value.Trait.IGNORES_CASE), ordered) : value.sql();
    }

    /** Both sources put NULL before every value. */
    String order(String key, OrderByElement element) {
        boolean nullsFirst = element.getNullOrdering() == null
                ? element.isAsc()
                : element.getNullOrdering() == OrderByElement.NullOrdering.NULLS_FIRST;
        return key + (element.isAsc() ? "" : " DESC") + (nullsFirst ? " NULLS FIRST" : " NULLS LAST");
    }

    Value like(Value text, Value pattern, Optional<Value> escape) {
        boolean blind = context.isSqlite() || ignoresCase(List.of(text, pattern));
        return condition(
                "%s %s %s%s",
                context.casts.text(text).sql(),
                blind ? "ILIKE" : "LIKE",
                context.casts.text(pattern).sql(),
                escape.map(given -> " ESCAPE " + given.sql()).orElse(context.isMySql() ? "" : " ESCAPE ''"));
    }

    Value matches(Value text, Value pattern, boolean blind) {
        return condition("%s %s %s", context.casts.text(text).sql(), blind ? "~*" : "~", regularExpression(pattern));
    }

    /** As a literal. A word's border is {@code \b} elsewhere, and a backspace in PostgreSQL. */
    static String regularExpression(Value pattern) {
        String expression = Pattern.compile("(?s)\\\\.")
                .matcher(pattern.requireConstant())
                .replaceAll(escape -> Matcher.quoteReplacement(
                        switch (escape.group()) {
                            case "\\b" -> "\\y";
                            case "\\B" -> "\\Y";
                            case "\\z" -> "\\Z";
                            default -> escape.group();
                        }));
        return Sql.literal(expression);
    }

    Value glob(Value text, Value pattern) {
        String expression = Pattern.compile("(?s)\\[\\^?+.[^]]*]|[^\\p{L}\\p{N}]")
                .matcher(pattern.requireConstant())
                .replaceAll(part -> Matcher.quoteReplacement(
                        switch (part.group()) {
                            case "*" -> ".*";
                            case "?" -> ".";
                            default ->
                                part.group().startsWith("[") ? part.group().replace("\\", "\\\\") : '\\' + part.group();
                        }));
        return condition("%s ~ %s", context.casts.text(text).sql(), Sql.literal('^' + expression + '$'));
    }

    /** In MySQL a binary collation wins, and constants ignore case. In SQLite the first column decides. */
    boolean ignoresCase(List<Value> values) {
        if (context.isMySql()) {
            return !Value.NULL.collatedLike(values).is(Value.Trait.HEEDS_CASE);
        }
        return Stream.of(Value.Trait.COLLATED, Value.Trait.COLUMN)
                .flatMap(rank -> values.stream().filter(value -> value.is(rank)))
                .findFirst()
                .filter(value -> value.is(Value.Trait.IGNORES_CASE))
                .isPresent();
    }

    /** Where a boolean, an enum or a citext can be compared as it is, and so keeps its index. */
    private Optional<List<String>> asTheyAre(List<Value> values) {
        Optional<Value> column =
                values.stream().filter(value -> value.constant().isEmpty()).findFirst();
        if (column.isEmpty()) {
            return Optional.empty();
        }
        List<Optional<String>> each = values.stream()
                .map(value -> value.constant().isPresent()
                        ? constantOf(column.get(), value)
                        : Optional.of(value.sql()).filter(sql -> areOfOneType(column.get(), value)))
                .toList();
        return each.stream().allMatch(Optional::isPresent)
                ? Optional.of(each.stream().map(Optional::orElseThrow).toList())
                : Optional.empty();
    }

    private boolean areOfOneType(Value one, Value other) {
        return one.equals(other) || (isCitext(one) && isCitext(other));
    }

    private boolean isCitext(Value value) {
        return value.is(Value.Trait.CITEXT) && value.is(Value.Trait.IGNORES_CASE) && !context.stored;
    }

    private Optional<String> constantOf(Value column, Value constant) {
        String text = constant.requireConstant();
        if (column.kind() == Kind.BOOLEAN) {
            // Older frameworks keep SQLite's booleans as letters.
            boolean letters = context.isSqlite();
            return text.equals("1") || (letters && text.matches("(?i)t|true"))
                    ? Optional.of("true")
                    : Optional.of("false").filter(no -> text.equals("0") || (letters && text.matches("(?i)f|false")));
        } else if (constant.kind() != Kind.TEXT || constant.is(Value.Trait.COLLATED)) {
            return Optional.empty();
        }
        return isCitext(column)
                ? Optional.of(constant.sql())
                : column.labels().stream()
                        .filter(label ->
                                column.is(Value.Trait.HEEDS_CASE) ? label.equals(text) : label.equalsIgnoreCase(text))
                        .findFirst()
                        .map(Sql::literal);
    }

    /** SQLite compares a number with a column of text as text. */
    private boolean isNumeric(List<Value> values) {
        return values.stream().anyMatch(value -> value.kind().isNumber() || value.kind() == Kind.BOOLEAN)
                && !(context.isSqlite()
                        && values.stream()
                                .filter(value -> value.is(Value.Trait.COLUMN))
                                .map(Value::kind)
                                .collect(toSet())
                                .equals(Set.of(Kind.TEXT)));
    }

    /** Text that SQLite compares with a date letter by letter, and that need not be one. */
    private boolean isDateAsText(Value value) {
        return context.isSqlite()
                && value.kind() == Kind.TEXT
                && value.constant().filter(Casts::isMoment).isEmpty();
    }

    /** MySQL's zero date is less than any other. */
    private Value moment(Value value, Kind kind) {
        if (value.constant()
                .filter(text -> text.startsWith("0000-00-00") || text.equals("0"))
                .isPresent()) {
            return Value.string("-infinity").cast(kind);
        }
        return value.kind() == Kind.DATE && kind == Kind.TIMESTAMP ? value : context.casts.to(kind, value);
    }

    private static String folded(Value text, boolean blind, boolean ordered) {
        return blind
                ? "lower(%s)".formatted(text.sql())
                : ordered ? "(%s COLLATE \"C\")".formatted(text.sql()) : text.sql();
    }
}
