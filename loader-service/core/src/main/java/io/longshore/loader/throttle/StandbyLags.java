package io.longshore.loader.throttle;

import io.longshore.common.postgres.Standbys;
import java.time.Duration;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.LongSupplier;
import java.util.stream.Collectors;

/** Finds the standby that is furthest behind, among those that are connected or were a moment ago. For one thread at a time. */
final class StandbyLags {
    /** A standby that has lost its connection tries again every five seconds. One that stays away must not hold the run up. */
    static final Duration GRACE = Duration.ofSeconds(15);

    record Lag(String standby, long bytes) {}

    private record Seen(Standbys.Standby standby, long at) {}

    private final Map<Integer, Seen> bySender = new HashMap<>();

    /**
     * @param written asks the primary for its position
     * @param now in nanoseconds
     */
    Optional<Lag> furthest(List<Standbys.Standby> connected, LongSupplier written, long now) {
        Set<String> names = connected.stream().map(Standbys.Standby::name).collect(Collectors.toSet());
        bySender.values()
                .removeIf(seen -> now - seen.at() > GRACE.toNanos()
                        || names.contains(seen.standby().name()));
        connected.forEach(standby -> bySender.put(standby.sender(), new Seen(standby, now)));
        return bySender.values().stream()
                .map(Seen::standby)
                .min(Comparator.comparingLong(Standbys.Standby::position))
                .map(last -> {
                    long primary = connected.isEmpty()
                            ? written.getAsLong()
                            : connected.get(0).written();
                    return new Lag(last.name(), Math.max(0, primary - last.position()));
                });
    }
}
