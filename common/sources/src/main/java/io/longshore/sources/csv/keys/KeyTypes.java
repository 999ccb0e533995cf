package io.longshore.sources.csv.keys;

import io.longshore.common.job.IsoTime;
import io.longshore.common.read.DataType;
import io.longshore.sources.catalog.BuiltInTypes;
import java.math.BigDecimal;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;

/** The types that an inferred key may have: when their values are equal, and which of them a foreign key can join. */
public final class KeyTypes {
    /** As PostgreSQL reads one. */
    private static final Pattern UUID =
            Pattern.compile("(\\p{XDigit}{4}-?){7}\\p{XDigit}{4}|\\{(\\p{XDigit}{4}-?){7}\\p{XDigit}{4}}");

    private static final int DATE_LENGTH = "2024-03-25".length();
    private static final int LONGEST_CHARACTER = 10_485_760;

    private KeyTypes() {}

    /**
     * The types of the two ends of a foreign key's column.
     *
     * @param alters whether the child would lose something of its values that nobody has given up, such as the zeros of 007
     */
    record Join(DataType child, DataType parent, boolean alters) {}

    /**
     * One end, with the type that it has so far.
     *
     * @param settled whether it must keep that
     * @param chosen whether that is the job's or the target's choice
     */
    record End(DataType type, boolean settled, boolean chosen) {}

    public static boolean serves(DataType type) {
        return !type.array() && (isNumber(type) || isString(type) || isDated(type) || type.isOneOf("uuid"));
    }

    /** A type that compares as the one that a job names, and holds all its values. No server has looked that up yet. */
    public static Optional<DataType> named(String name) {
        String bare = name.toLowerCase(Locale.ROOT).replaceAll("\\(.*?\\)", " ").replaceAll("\\s+", " ");
        return Optional.ofNullable(
                switch (bare.strip()) {
                    case "smallint", "int", "integer", "bigint", "int2", "int4", "int8" -> BuiltInTypes.BIGINT;
                    case "numeric", "decimal" -> BuiltInTypes.NUMERIC;
                    case "text", "varchar", "character varying" -> BuiltInTypes.TEXT;
                    case "char", "character", "bpchar" -> BuiltInTypes.character(LONGEST_CHARACTER);
                    case "uuid" -> BuiltInTypes.UUID;
                    case "date" -> BuiltInTypes.DATE;
                    case "timestamp", "timestamp without time zone" -> BuiltInTypes.TIMESTAMP;
                    case "timestamptz", "timestamp with time zone" -> BuiltInTypes.TIMESTAMPTZ;
                    default -> null;
                });
    }

    /** From a value as the target would be given it, to the one text of all that equal it. */
    public static UnaryOperator<String> canonical(DataType type) {
        if (isNumber(type)) {
            return KeyTypes::number;
        } else if (type.isOneOf("uuid")) {
            return value -> UUID.matcher(value).matches()
                    ? value.replace("-", "").replace("{", "").replace("}", "").toLowerCase(Locale.ROOT)
                    : KeyRows.UNFIT + value;
        } else if (type.isOneOf("date")) {
            return value -> value.length() > DATE_LENGTH
                            && " T".indexOf(value.charAt(DATE_LENGTH)) >= 0
                            && !value.endsWith("BC")
                    ? value.substring(0, DATE_LENGTH)
                    : value;
        } else if (isDated(type)) {
            return value -> IsoTime.start(value).map(Instant::toString).orElse(value);
        }
        return type.isOneOf("bpchar") ? value -> value.replaceFirst(" +\\z", "") : UnaryOperator.identity();
    }

    /** The ways to join them, the best first. */
    static List<Join> joins(End child, End parent) {
        DataType own = child.type();
        DataType other = parent.type();
        if (own.builtIn().equals(other.builtIn())
                || (BuiltInTypes.isInteger(own) && isNumber(other))
                || (isString(own) && isString(other))) {
            return List.of(new Join(own, other, false));
        }
        List<Join> joins = new ArrayList<>();
        if (!parent.settled() && isString(other) && own.isOneOf("uuid")) {
            joins.add(new Join(own, own, false));
        } else if (!parent.settled() && child.settled() && isString(own)) {
            joins.add(new Join(own, BuiltInTypes.TEXT, false));
        }
        if (!child.settled() && isString(other)) {
            joins.add(new Join(BuiltInTypes.TEXT, other, false));
        } else if (!child.settled() && (isString(own) || (isNumber(own) && isNumber(other)))) {
            boolean alters = isString(own) && !parent.chosen() && !other.isOneOf("uuid");
            joins.add(new Join(BuiltInTypes.isInteger(other) ? BuiltInTypes.BIGINT : other, other, alters));
        }
        return joins;
    }

    static boolean isDated(DataType type) {
        return type.isOneOf("date", "timestamp", "timestamptz");
    }

    static boolean isNumber(DataType type) {
        return type.isOneOf("int2", "int4", "int8", "numeric");
    }

    /** Whether it is digits alone, as PostgreSQL would print them. */
    static boolean isNatural(String value) {
        for (int i = 0; i < value.length(); i++) {
            if (value.charAt(i) < '0' || value.charAt(i) > '9') {
                return false;
            }
        }
        return value.length() == 1 || (!value.isEmpty() && value.charAt(0) != '0');
    }

    private static boolean isString(DataType type) {
        return type.isOneOf("text", "varchar", "bpchar");
    }

    private static String number(String value) {
        if (isNatural(value)) {
            return value;
        }
        try {
            return new BigDecimal(value).stripTrailingZeros().toPlainString();
        } catch (NumberFormatException notFinite) {
            return value.toLowerCase(Locale.ROOT).replace("+", "").replace("inity", "");
        }
    }
}
