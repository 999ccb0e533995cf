package io.longshore.sources.sqlite.values;

import java.util.EnumSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Tells from the sizes of a column's numbers what they count. Each unit has a range of its own for the years 1973 to 2200. */
final class Magnitudes {
    private record Range(Unit unit, double least, double most) {}

    private static final List<Range> RANGES = List.of(
            new Range(Unit.JULIAN, 1_721_425.5, 5_373_484.5),
            new Range(Unit.SECONDS, 1e8, 7.3e9),
            new Range(Unit.MILLISECONDS, 1e11, 7.3e12),
            new Range(Unit.MICROSECONDS, 1e14, 7.3e15));

    private final Set<Unit> met = EnumSet.noneOf(Unit.class);
    private final Set<Unit> allMidnight = EnumSet.allOf(Unit.class);
    private boolean between;
    private double least = Double.POSITIVE_INFINITY;
    private double most = Double.NEGATIVE_INFINITY;

    void add(double number) {
        least = Math.min(least, number);
        most = Math.max(most, number);
        Unit unit = unitOf(number);
        if (unit != null) {
            met.add(unit);
        }
        between |= unit == null && number != 0;
        if (!allMidnight.isEmpty()) {
            allMidnight.removeIf(each -> !each.isMidnight(number));
        }
    }

    void addAll(Magnitudes other) {
        met.addAll(other.met);
        allMidnight.retainAll(other.allMidnight);
        between |= other.between;
        least = Math.min(least, other.least);
        most = Math.max(most, other.most);
    }

    private static @Nullable Unit unitOf(double number) {
        for (Range range : RANGES) {
            if (number >= range.least && number <= range.most) {
                return range.unit;
            }
        }
        return null;
    }

    /**
     * That of the largest. Numbers in another's range are times near 1970 only if some lie between the ranges too;
     * otherwise two programs may have written the column, and nothing is guessed.
     */
    Optional<Unit> unit() {
        if (least == 0 && most == 0) {
            return Optional.of(Unit.SECONDS);
        }
        return Optional.ofNullable(unitOf(Math.max(-least, most)))
                .filter(unit -> unit == Unit.JULIAN ? unitOf(least) == unit : between || met.size() == 1);
    }

    boolean areWithin(Unit unit) {
        return unit.reaches(least) && unit.reaches(most);
    }

    boolean areMidnights(Unit unit) {
        return allMidnight.contains(unit);
    }
}
