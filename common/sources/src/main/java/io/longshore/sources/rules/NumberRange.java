package io.longshore.sources.rules;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.longshore.common.job.RowRule;
import io.longshore.common.postgres.copy.TextTest;
import java.math.BigDecimal;
import java.math.RoundingMode;

/** Whether a value is a number in a range. Its whole part is usually enough to tell. */
final class NumberRange implements TextTest {
    private static final int MOST_DIGITS = 18;
    private static final BigDecimal BEYOND = BigDecimal.TEN.pow(MOST_DIGITS).add(BigDecimal.TEN);

    private final RowRule.Range range;

    /** A number whose whole part lies strictly between these is in the range, whatever its fraction. */
    private final long above;

    private final long below;

    NumberRange(RowRule.Range range) {
        this.range = range;
        above = whole(range.min().orElse(BEYOND.negate()), RoundingMode.CEILING);
        below = whole(range.max().orElse(BEYOND), RoundingMode.FLOOR);
    }

    @Override
    public boolean passes(byte[] text, int from, int to) {
        int first = from < to && text[from] == '-' ? from + 1 : from;
        int point = FieldTypes.endOfDigits(text, first, to);
        boolean plain = point > first
                && point - first <= MOST_DIGITS
                && (point == to || (text[point] == '.' && FieldTypes.endOfDigits(text, point + 1, to) == to));
        if (plain) {
            long whole = 0;
            for (int i = first; i < point; i++) {
                whole = 10 * whole + (text[i] - '0');
            }
            whole = first > from ? -whole : whole;
            if (whole > above && whole < below) {
                return true;
            }
        }
        return holdsExactly(new String(text, from, to - from, UTF_8));
    }

    private boolean holdsExactly(String value) {
        BigDecimal number = FieldTypes.number(value);
        if (number == null) {
            return (range.max().isEmpty() && value.equals("Infinity"))
                    || (range.min().isEmpty() && value.equals("-Infinity"));
        }
        return number.compareTo(range.min().orElse(number)) >= 0
                && number.compareTo(range.max().orElse(number)) <= 0;
    }

    private static long whole(BigDecimal bound, RoundingMode rounding) {
        return bound.min(BEYOND).max(BEYOND.negate()).setScale(0, rounding).longValueExact();
    }
}
