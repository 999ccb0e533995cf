package io.longshore.common.job.reader;

import io.longshore.common.job.Throttle;
import io.longshore.common.text.Words;
import java.math.BigDecimal;
import java.util.Locale;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The keys under {@code throttle}, and how sizes and rates are written. */
final class ThrottleKeys {
    private static final String PREFIXES = "KMGT";
    private static final Pattern QUANTITY =
            Pattern.compile("(?<number>\\d{1,15}(?:\\.\\d{1,6})?) ?(?:(?<prefix>(?i:[KMGT]))(?<binary>[iI])?)?"
                    + "(?<unit>(?i:b(?:its?|ytes?)?))(?<time>(?i: ?/ ?s(?:ec(?:ond)?)?|ps))?");
    private static final BigDecimal LARGEST = BigDecimal.TEN.pow(15);

    private record Scale(boolean perSecond, long least, String examples) {
        static final Scale RATE = new Scale(true, 1000, "a rate such as 20MB/s, 20 MiB/s or 500kB/s");
        /** A standby that keeps up is often some pages behind. */
        static final Scale SIZE = new Scale(false, 1_000_000, "a size such as 64MB, 64 MiB or 1.5GB");

        String suffix() {
            return perSecond ? "/s" : "";
        }
    }

    private ThrottleKeys() {}

    static Throttle throttle(Section keys) {
        return new Throttle(bytes(keys, "rate", Scale.RATE), bytes(keys, "maxReplicaLag", Scale.SIZE));
    }

    /** A flag needs a word with which to lift the job's limit. */
    private static OptionalLong bytes(Section keys, String key, Scale scale) {
        return keys.get(
                        key,
                        value -> value.text()
                                .filter(text -> !text.equalsIgnoreCase("none"))
                                .flatMap(text -> bytes(value, text, scale)))
                .map(OptionalLong::of)
                .orElse(OptionalLong.empty());
    }

    private static Optional<Long> bytes(Value value, String text, Scale scale) {
        Matcher written = QUANTITY.matcher(text);
        if (!written.matches()) {
            return value.rejectAsNot(scale.examples());
        }
        String unit = written.group("unit");
        if (unit.equals("b") || unit.toLowerCase(Locale.ROOT).startsWith("bit")) {
            return value.reject(
                    "is in bits: that is what a small b means. Give bytes, with a capital B: 160 Mbit%1$s is 20MB%1$s."
                            .formatted(scale.suffix()));
        } else if ((written.group("time") != null) != scale.perSecond()) {
            return value.rejectAsNot(scale.examples());
        }
        String prefix = written.group("prefix");
        int power = prefix == null ? 0 : 1 + PREFIXES.indexOf(prefix.toUpperCase(Locale.ROOT));
        BigDecimal bytes = new BigDecimal(written.group("number"))
                .multiply(BigDecimal.valueOf(written.group("binary") == null ? 1000 : 1024)
                        .pow(power));
        if (bytes.compareTo(BigDecimal.valueOf(scale.least())) < 0) {
            return value.reject("must be at least %s%s. For no limit, write none."
                    .formatted(Words.bytes(scale.least()), scale.suffix()));
        }
        return Optional.of(bytes.min(LARGEST).longValue());
    }
}
