package io.longshore.sources.sqlite.values;

import static java.nio.charset.StandardCharsets.US_ASCII;

import com.fasterxml.jackson.core.io.NumberOutput;
import java.math.BigDecimal;
import java.util.Arrays;

/** Spells numbers. A float gets the fewest digits that give it back, which are those that it was written with. */
final class Numerals {
    private static final int LONGEST = 21;
    private static final double CENTS = 100;
    /** Below this, two decimals make at most 15 digits, which a float tells apart. */
    private static final double MOST_CENTS = 1e15;

    private Numerals() {}

    static byte[] of(long number) {
        byte[] digits = new byte[LONGEST];
        return Arrays.copyOf(digits, NumberOutput.outputLong(number, digits, 0));
    }

    /** Without an exponent, and without a point if it is whole. */
    static byte[] of(double number) {
        double cents = Math.rint(number * CENTS);
        if (Math.abs(cents) >= MOST_CENTS || cents / CENTS != number || cents == 0) {
            return plain(number).getBytes(US_ASCII);
        }
        long all = (long) Math.abs(cents);
        byte[] digits = new byte[LONGEST];
        digits[0] = '-';
        int end = NumberOutput.outputLong(all / 100, digits, cents < 0 ? 1 : 0);
        digits[end] = '.';
        digits[end + 1] = (byte) ('0' + all / 10 % 10);
        digits[end + 2] = (byte) ('0' + all % 10);
        return Arrays.copyOf(digits, end + (all % 100 == 0 ? 0 : all % 10 == 0 ? 2 : 3));
    }

    static String plain(double number) {
        String shortest = NumberOutput.toString(number, true); // Java's own has spare digits before version 19.
        if (shortest.indexOf('E') >= 0) {
            return new BigDecimal(shortest).stripTrailingZeros().toPlainString();
        }
        return shortest.endsWith(".0") ? shortest.substring(0, shortest.length() - 2) : shortest;
    }

    /** As SQLite casts it to text: {@code 1.0}, {@code 1.0e+20}. */
    static String asText(double number) {
        if (Double.isInfinite(number)) {
            return number < 0 ? "-Inf" : "Inf";
        } else if (number == 0 || (Math.abs(number) >= 1e-4 && Math.abs(number) < 1e17)) {
            String plain = plain(number);
            return plain.contains(".") ? plain : plain + ".0";
        }
        return NumberOutput.toString(number, true)
                .replaceFirst("E(?!-)", "e+")
                .replaceFirst("E-(?=\\d$)", "e-0")
                .replace('E', 'e');
    }
}
