package io.longshore.sources.binlog;

import com.fasterxml.jackson.core.io.NumberOutput;
import com.github.shyiko.mysql.binlog.event.deserialization.AbstractRowsEventDataDeserializer;
import java.math.BigDecimal;
import java.math.MathContext;
import java.math.RoundingMode;
import java.util.List;
import java.util.UUID;
import java.util.stream.IntStream;

/** Prints numbers and addresses as the server does, which shows where they go into text or through a mask. */
final class Numbers {
    private static final int MOST_PLAIN_DIGITS = 15;
    private static final int GROUPS = 8;

    private Numbers() {}

    static String decimal(byte[] stored, int precision, int scale) {
        return AbstractRowsEventDataDeserializer.asBigDecimal(precision, scale, stored)
                .setScale(scale)
                .toPlainString();
    }

    /** The fewest digits that give the same number again. */
    static String shortest(double value) {
        if (value == 0) {
            return 1 / value < 0 ? "-0" : "0";
        }
        BigDecimal exact = digits(value);
        int point = exact.precision() - exact.scale();
        if (point > -MOST_PLAIN_DIGITS && (point <= MOST_PLAIN_DIGITS || exact.precision() > point)) {
            return exact.toPlainString();
        }
        return exact.movePointLeft(point - 1).stripTrailingZeros().toPlainString() + 'e' + (point - 1);
    }

    /** Of a column such as {@code double(10,2)}. */
    static String fixed(double value, int scale) {
        BigDecimal digits = digits(value);
        return (digits.scale() <= scale ? digits : new BigDecimal(value))
                .setScale(scale, RoundingMode.HALF_EVEN)
                .toPlainString();
    }

    static String uuid(byte[] stored) {
        Cursor halves = Cursor.of(stored);
        return new UUID(halves.bigEndian(8), halves.bigEndian(8)).toString();
    }

    static String inet4(Cursor stored) {
        return stored.octet() + "." + stored.octet() + '.' + stored.octet() + '.' + stored.octet();
    }

    /** The first of the longest runs of zeros is left out, however short it is. */
    static String inet6(byte[] stored) {
        Cursor cursor = Cursor.of(stored);
        List<String> groups = IntStream.range(0, GROUPS)
                .mapToObj(unused -> Long.toHexString(cursor.bigEndian(2)))
                .toList();
        int start = 0;
        int longest = 0;
        for (int at = 0, run = 0; at < GROUPS; at++) {
            run = groups.get(at).equals("0") ? run + 1 : 0;
            if (run > longest) {
                longest = run;
                start = at + 1 - run;
            }
        }
        if (start == 0 && (longest == 6 || (longest == 5 && groups.get(5).equals("ffff")))) {
            return (longest == 6 ? "::" : "::ffff:") + inet4(Cursor.of(stored).skip(12));
        }
        return longest == 0
                ? String.join(":", groups)
                : String.join(":", groups.subList(0, start)) + "::"
                        + String.join(":", groups.subList(start + longest, GROUPS));
    }

    /** Java 17's own printing may give a digit too many, and Jackson's gives at least two. */
    private static BigDecimal digits(double value) {
        BigDecimal digits = new BigDecimal(NumberOutput.toString(value, true)).stripTrailingZeros();
        if (Math.abs(value) >= Double.MIN_NORMAL) {
            return digits;
        }
        BigDecimal one = digits.round(new MathContext(1));
        return one.doubleValue() == value ? one : digits;
    }
}
