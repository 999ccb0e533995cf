package io.longshore.sources.rules;

import static java.util.Objects.requireNonNull;

import io.longshore.common.job.IsoTime;
import io.longshore.common.job.RowRule;
import io.longshore.common.names.Sql;
import io.longshore.common.postgres.copy.TextRow;
import io.longshore.common.postgres.copy.TextTest;
import io.longshore.common.quarantine.RowFilter;
import io.longshore.common.text.Words;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** A table's rules, ready to judge rows. It reads only the values that they name. One thread uses it at a time. */
public final class RowRules {
    private static final int LONGEST_SHOWN = 100;

    /** A rule that a row breaks. The reason names the column and the value. */
    public record Breach(RowRule rule, int column, String reason) {

        /** The first of those that call for this. */
        public static Optional<Breach> first(List<Breach> breaches, RowRule.OnFail onFail) {
            return breaches.stream()
                    .filter(breach -> breach.rule.onFail() == onFail)
                    .findFirst();
        }
    }

    /** @param complaint completes a sentence about a value that does not pass */
    private record Compiled(RowFilter.Rule bound, TextTest test, String complaint) {}

    private final Compiled[] rules;

    public RowRules(List<RowFilter.Rule> rules) {
        this.rules =
                rules.stream().map(RowRules::compile).map(RowRules::unpadding).toArray(Compiled[]::new);
    }

    /** The rules that the row breaks, in the job's order. */
    public List<Breach> judge(TextRow row) {
        List<Breach> breaches = List.of();
        for (Compiled rule : rules) {
            String fault = fault(rule, row);
            if (fault != null) {
                RowRule broken = rule.bound().rule();
                breaches = new ArrayList<>(breaches);
                breaches.add(new Breach(
                        broken, rule.bound().column(), fault + " (column " + Sql.identifier(broken.field()) + ")"));
            }
        }
        return breaches;
    }

    /** The start of a value, in quotes and on one line. */
    public static String quoted(String value) {
        return '"' + Words.shortened(value, LONGEST_SHOWN).replaceAll("\\p{Cntrl}", " ") + '"';
    }

    private static @Nullable String fault(Compiled rule, TextRow row) {
        int column = rule.bound().column();
        if (rule.bound().rule().test() instanceof RowRule.NotNull) {
            return row.isNull(column) ? rule.complaint() : null;
        }
        return row.passes(column, rule.test())
                ? null
                : quoted(requireNonNull(row.text(column))) + ' ' + rule.complaint();
    }

    private static Compiled unpadding(Compiled rule) {
        TextTest unpadded = (text, from, to) -> {
            int end = to;
            while (end > from && text[end - 1] == ' ') {
                end--;
            }
            return rule.test().passes(text, from, end);
        };
        return rule.bound().padded() ? new Compiled(rule.bound(), unpadded, rule.complaint()) : rule;
    }

    private static Compiled compile(RowFilter.Rule bound) {
        RowRule.Test test = bound.rule().test();
        if (test instanceof RowRule.Regex regex) {
            return new Compiled(bound, new RegexSearch(regex.pattern()), "does not match " + regex.pattern());
        } else if (test instanceof RowRule.Range range) {
            return new Compiled(bound, new NumberRange(range), "is not a number" + between(range.min(), range.max()));
        } else if (test instanceof RowRule.TimeRange range) {
            TextTest within = TextTest.ofString(value -> isWithin(value, range));
            return new Compiled(bound, within, "is not a time" + between(range.min(), range.max()));
        } else if (test instanceof RowRule.MaxLength length) {
            return new Compiled(
                    bound,
                    (text, from, to) -> to - from <= length.max() || characters(text, from, to) <= length.max(),
                    "is longer than " + length.max() + " characters");
        } else if (test instanceof RowRule.FieldType type) {
            return new Compiled(
                    bound,
                    FieldTypes.test(type.expected()),
                    "is not of the type " + type.expected().name().toLowerCase(Locale.ROOT));
        }
        return new Compiled(bound, (text, from, to) -> true, "the value is NULL");
    }

    private static String between(Optional<?> min, Optional<?> max) {
        return min.map(" from %s"::formatted).orElse("")
                + max.map(" up to %s"::formatted).orElse("");
    }

    private static boolean isWithin(String value, RowRule.TimeRange range) {
        Optional<Instant> time = switch (value) {
            case "infinity" -> Optional.of(Instant.MAX);
            case "-infinity" -> Optional.of(Instant.MIN);
            default -> value.endsWith(" BC") ? Optional.of(Instant.MIN) : IsoTime.start(value);
        };
        return time.isPresent()
                && !time.get().isBefore(range.min().orElse(Instant.MIN))
                && !time.get().isAfter(range.max().orElse(Instant.MAX));
    }

    /** Each has one byte that does not begin with the bits 10. */
    private static long characters(byte[] text, int from, int to) {
        return IntStream.range(from, to).filter(i -> (text[i] & 0xC0) != 0x80).count();
    }
}
