package io.longshore.sources.binlog;

import java.time.LocalDateTime;
import java.time.ZoneOffset;

/** Prints the stored forms of dates and times as the server does in UTC, impossible dates too. */
final class Temporals {
    private static final int FRACTION_BITS = 24;
    private static final int MICRO_DIGITS = 6;
    private static final int[] POWERS = {1, 10, 100, 1000, 10_000, 100_000, 1_000_000};

    private Temporals() {}

    static String date(Cursor value) {
        long stored = value.unsigned(3);
        return day(new StringBuilder(), stored >> 9, stored >> 5 & 15, stored & 31)
                .toString();
    }

    static String datetime(Cursor value, int digits) {
        return packedDatetime((value.bigEndian(5) - 0x80_0000_0000L) << FRACTION_BITS | micros(value, digits), digits);
    }

    /** The server's own form, in JSON too: 13 months a year, then the day and the time in fields of bits, then microseconds. */
    static String packedDatetime(long packed, int digits) {
        long whole = packed >> FRACTION_BITS;
        long months = whole >> 22;
        StringBuilder text = day(new StringBuilder(), months / 13, months % 13, whole >> 17 & 31)
                .append(' ');
        return fraction(clock(text, whole >> 12 & 31, whole >> 6 & 63, whole & 63), packed & 0xFF_FFFF, digits);
    }

    /** It is stored as one number with its fraction, shifted so that negative ones sort first. */
    static String time(Cursor value, int digits) {
        int fractionBytes = (digits + 1) / 2;
        int fractionBits = fractionBytes * Byte.SIZE;
        long signed = value.bigEndian(3 + fractionBytes) - (0x80_0000L << fractionBits);
        long size = Math.abs(signed);
        long micros = (size & ((1L << fractionBits) - 1)) * POWERS[MICRO_DIGITS - 2 * fractionBytes];
        return packedTime(Long.signum(signed) * ((size >> fractionBits) << FRACTION_BITS | micros), digits);
    }

    static String packedTime(long packed, int digits) {
        long whole = Math.abs(packed) >> FRACTION_BITS;
        StringBuilder text = new StringBuilder(packed < 0 ? "-" : "");
        return fraction(clock(text, whole >> 12, whole >> 6 & 63, whole & 63), Math.abs(packed) & 0xFF_FFFF, digits);
    }

    static String timestamp(Cursor value, int digits) {
        return instant(value.bigEndian(4), micros(value, digits), digits);
    }

    /** This and the next two are the forms of tables that were made before MySQL 5.6. */
    static String oldTimestamp(Cursor value) {
        return instant(value.unsigned(4), 0, 0);
    }

    static String oldDatetime(Cursor value) {
        long stored = value.unsigned(8);
        long date = stored / 1_000_000;
        StringBuilder text = day(new StringBuilder(), date / 10_000, date / 100 % 100, date % 100)
                .append(' ');
        return clock(text, stored / 10_000 % 100, stored / 100 % 100, stored % 100)
                .toString();
    }

    static String oldTime(Cursor value) {
        long stored = value.signed(3);
        long size = Math.abs(stored);
        return clock(new StringBuilder(stored < 0 ? "-" : ""), size / 10_000, size / 100 % 100, size % 100)
                .toString();
    }

    private static String instant(long seconds, long micros, int digits) {
        if (seconds == 0 && micros == 0) {
            return packedDatetime(0, digits);
        }
        LocalDateTime time = LocalDateTime.ofEpochSecond(seconds, 0, ZoneOffset.UTC);
        StringBuilder text = day(new StringBuilder(), time.getYear(), time.getMonthValue(), time.getDayOfMonth())
                .append(' ');
        return fraction(clock(text, time.getHour(), time.getMinute(), time.getSecond()), micros, digits);
    }

    private static long micros(Cursor value, int digits) {
        int bytes = (digits + 1) / 2;
        return value.bigEndian(bytes) * POWERS[MICRO_DIGITS - 2 * bytes];
    }

    private static StringBuilder day(StringBuilder text, long year, long month, long day) {
        return padded(padded(padded(text, year, 4).append('-'), month, 2).append('-'), day, 2);
    }

    private static StringBuilder clock(StringBuilder text, long hour, long minute, long second) {
        return padded(padded(padded(text, hour, 2).append(':'), minute, 2).append(':'), second, 2);
    }

    private static String fraction(StringBuilder text, long micros, int digits) {
        return (digits == 0 ? text : padded(text.append('.'), micros / POWERS[MICRO_DIGITS - digits], digits))
                .toString();
    }

    private static StringBuilder padded(StringBuilder text, long number, int width) {
        for (int digits = width - 1; digits > 0 && number < POWERS[digits]; digits--) {
            text.append('0');
        }
        return text.append(number);
    }
}
