package io.longshore.sources.sqlite.values;

import java.math.BigDecimal;
import java.math.RoundingMode;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.time.temporal.ChronoUnit;
import java.util.Locale;
import java.util.Optional;

/** What a number counts that stands for a time. SQLite has no type for times, so each program has chosen its own. */
public enum Unit {
    SECONDS("seconds since 1970", 1_000_000, 0),
    MILLISECONDS("milliseconds since 1970", 1_000, 0),
    MICROSECONDS("microseconds since 1970", 1, 0),
    JULIAN("Julian days", 86_400_000_000L, -210_866_760_000_000_000L),
    /** As Core Data stores them. */
    APPLE("seconds since 2001", 1_000_000, 978_307_200_000_000L);

    private static final LocalDateTime EPOCH = LocalDateTime.of(1970, 1, 1, 0, 0);
    private static final double DAY = 86_400e6;
    private static final double FIRST = LocalDateTime.of(1, 1, 1, 0, 0).toEpochSecond(ZoneOffset.UTC) * 1e6;
    private static final double END = LocalDateTime.of(10_000, 1, 1, 0, 0).toEpochSecond(ZoneOffset.UTC) * 1e6;

    private final String words;
    private final long micros;
    private final long zero;

    Unit(String words, long micros, long zero) {
        this.words = words;
        this.micros = micros;
        this.zero = zero;
    }

    public static Unit named(String name) {
        return valueOf(name.toUpperCase(Locale.ROOT));
    }

    public String words() {
        return words;
    }

    /** SQL for the Julian day of such a number. */
    public String julianDay(String number) {
        return "(%s * %s + %s)".formatted(number, micros / DAY, (zero - JULIAN.zero) / DAY);
    }

    /** Whether it lies in a year of four digits. */
    boolean reaches(double number) {
        double since1970 = number * (double) micros + (double) zero;
        return since1970 >= FIRST && since1970 < END;
    }

    /** How many digits the fraction of a second may have. */
    int digits(boolean wholeNumbers) {
        return this == JULIAN ? 3 : !wholeNumbers || this == MICROSECONDS ? 6 : this == MILLISECONDS ? 3 : 0;
    }

    /** In UTC. A float is taken to the last digit that it can tell: for a Julian day the millisecond, as SQLite does. */
    Optional<LocalDateTime> moment(Cell number) {
        if (!reaches(number.real())) {
            return Optional.empty();
        }
        long since1970 = number.storage() == Cell.Storage.INTEGER
                ? number.integer() * micros + zero
                : new BigDecimal(Numerals.plain(number.real()))
                        .multiply(BigDecimal.valueOf(micros))
                        .add(BigDecimal.valueOf(zero))
                        .setScale(this == JULIAN ? -3 : 0, RoundingMode.HALF_UP)
                        .longValue();
        return Optional.of(EPOCH.plus(since1970, ChronoUnit.MICROS));
    }

    boolean isMidnight(double number) {
        return (number + (double) zero / (double) micros) % (DAY / (double) micros) == 0;
    }
}
