package io.longshore.sources.rules;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.StreamReadConstraints;
import io.longshore.common.job.RowRule;
import io.longshore.common.postgres.copy.TextTest;
import java.io.IOException;
import java.math.BigDecimal;
import java.time.YearMonth;
import java.util.Locale;
import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Tells whether a value's text is of a type. Dates and times must be in ISO 8601, as every source hands them over. */
final class FieldTypes {
    /** PostgreSQL's own limit. Parsing takes quadratic time. */
    private static final int LONGEST_NUMBER = 150_000;

    private static final boolean[][] DATE = mask("####-##-##");
    private static final boolean[][] UUID = mask("xxxxxxxx-xxxx-xxxx-xxxx-xxxxxxxxxxxx");
    private static final String TIME_OF_DAY =
            "^[ T]\\d\\d:\\d\\d(:\\d\\d(\\.\\d+)?)?(Z|[+-]\\d\\d(:?\\d\\d)?(:\\d\\d)?)?$";

    private static final Set<String> BOOLEANS =
            Set.of("t", "f", "true", "false", "y", "n", "yes", "no", "on", "off", "1", "0");
    private static final Set<String> SPECIAL_FLOATS = Set.of("NaN", "Infinity", "-Infinity");

    private FieldTypes() {}

    static TextTest test(RowRule.FieldType.Expected expected) {
        return switch (expected) {
            case STRING -> TextTest.ofString(value -> value.indexOf('\0') < 0);
            case INTEGER -> FieldTypes::isInteger;
            case FLOAT -> TextTest.ofString(value -> number(value) != null || SPECIAL_FLOATS.contains(value));
            case BOOLEAN -> TextTest.ofString(value -> BOOLEANS.contains(value.toLowerCase(Locale.ROOT)));
            case DATE -> (text, from, to) -> to - from == DATE.length && startsWithDate(text, from, to);
            case TIMESTAMP -> timestamps();
            case JSON -> TextTest.ofString(documents());
            case UUID -> (text, from, to) -> to - from == UUID.length && startsLike(text, from, to, UUID);
        };
    }

    static int endOfDigits(byte[] text, int from, int to) {
        int end = from;
        while (end < to && text[end] >= '0' && text[end] <= '9') {
            end++;
        }
        return end;
    }

    /** Null unless it is a finite number. */
    static @Nullable BigDecimal number(String value) {
        // BigDecimal would take the digits of any script.
        for (int i = 0; i < value.length(); i++) {
            if (value.charAt(i) > 'e' || i > LONGEST_NUMBER) {
                return null;
            }
        }
        try {
            return new BigDecimal(value);
        } catch (NumberFormatException e) {
            return null;
        }
    }

    private static boolean isInteger(byte[] text, int from, int to) {
        int first = from < to && (text[from] == '-' || text[from] == '+') ? from + 1 : from;
        return first < to && endOfDigits(text, first, to) == to;
    }

    private static boolean startsWithDate(byte[] text, int from, int to) {
        if (!startsLike(text, from, to, DATE)) {
            return false;
        }
        int year = 100 * twoDigits(text, from) + twoDigits(text, from + 2);
        int month = twoDigits(text, from + 5);
        return year > 0
                && month >= 1
                && month <= 12
                && YearMonth.of(year, month).isValidDay(twoDigits(text, from + 8));
    }

    private static int twoDigits(byte[] text, int at) {
        return 10 * (text[at] - '0') + text[at + 1] - '0';
    }

    /** The pattern tells only digits from others, so that all times have a few shapes. */
    private static TextTest timestamps() {
        RegexSearch time = new RegexSearch(TIME_OF_DAY);
        return (text, from, to) -> {
            int at = from + DATE.length;
            return startsWithDate(text, from, to)
                    && (at == to
                            || (time.passes(text, at, to)
                                    && twoDigits(text, at + 1) < 24
                                    && twoDigits(text, at + 4) < 60
                                    && (to == at + 6 || text[at + 6] != ':' || twoDigits(text, at + 7) <= 60)));
        };
    }

    private static Predicate<String> documents() {
        JsonFactory factory = JsonFactory.builder()
                .disable(JsonFactory.Feature.CANONICALIZE_FIELD_NAMES)
                .streamReadConstraints(StreamReadConstraints.builder()
                        .maxNumberLength(LONGEST_NUMBER)
                        .maxNameLength(Integer.MAX_VALUE)
                        .maxStringLength(Integer.MAX_VALUE)
                        .build())
                .build();
        return value -> {
            try (JsonParser parser = factory.createParser(value)) {
                return parser.nextToken() != null && parser.skipChildren().nextToken() == null;
            } catch (IOException e) {
                return false;
            }
        };
    }

    private static boolean startsLike(byte[] text, int from, int to, boolean[][] mask) {
        if (to - from < mask.length) {
            return false;
        }
        for (int i = 0; i < mask.length; i++) {
            if (!mask[i][text[from + i] & 0xFF]) {
                return false;
            }
        }
        return true;
    }

    /** Which bytes each place takes. In the form, # is a digit and x a hexadecimal one. */
    private static boolean[][] mask(String form) {
        boolean[][] mask = new boolean[form.length()][256];
        for (int i = 0; i < mask.length; i++) {
            String taken = switch (form.charAt(i)) {
                case '#' -> "0123456789";
                case 'x' -> "0123456789abcdefABCDEF";
                default -> form.substring(i, i + 1);
            };
            boolean[] place = mask[i];
            taken.chars().forEach(character -> place[character] = true);
        }
        return mask;
    }
}
