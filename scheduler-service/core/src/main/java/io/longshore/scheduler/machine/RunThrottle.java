package io.longshore.scheduler.machine;

import io.longshore.common.job.Throttle;
import io.longshore.common.message.Throttling;
import io.longshore.common.message.ToLoader;
import io.longshore.common.names.LoaderId;
import io.longshore.common.names.RunId;
import io.longshore.common.text.Words;
import io.longshore.scheduler.report.ThrottleState;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.TreeMap;

/**
 * Divides a run's rate among the loaders that work for it, and knows what they wait for. Heartbeats rebuild all this, so
 * none of it is stored. They also say which share each loader keeps to, which mends a message that was lost or late.
 */
final class RunThrottle {
    /** What a loader that leaves part of its share unused keeps beyond its use, so that it can show a wish for more. */
    private static final double HEADROOM = 1.15;
    /** Shares move in steps of one part in so many, and so stay the same while the loaders' use wavers. */
    private static final int STEPS = 50;

    /** The share that each loader has said it has, or has been sent since. */
    private final Map<LoaderId, Throttle> given = new HashMap<>();

    private final Map<LoaderId, Throttling> heard = new TreeMap<>(Comparator.comparing(LoaderId::value));

    void hear(LoaderId loader, Optional<Throttling> throttling) {
        given.remove(loader);
        heard.remove(loader);
        throttling.ifPresent(told -> {
            given.put(loader, told.share());
            heard.put(loader, told);
        });
    }

    /** The messages that bring each loader to its share. One that has no attempt, or has been lost, has no share. */
    List<ToLoader> divide(RunId run, Throttle whole, Collection<Attempt> attempts) {
        if (whole.equals(Throttle.NONE) && given.isEmpty()) {
            return List.of();
        }
        List<LoaderId> loaders =
                attempts.stream().map(attempt -> attempt.loader).distinct().toList();
        given.keySet().retainAll(loaders);
        heard.keySet().retainAll(loaders);
        List<ToLoader> messages = new ArrayList<>();
        shares(whole, loaders).forEach((loader, share) -> {
            if (!share.equals(given.getOrDefault(loader, Throttle.NONE))) {
                given.put(loader, share);
                messages.add(new ToLoader.Allow(loader, run, share));
            }
        });
        return messages;
    }

    /** Max-min fairness: each gets what it wants, up to an equal part of what the more modest ones leave. */
    private Map<LoaderId, Throttle> shares(Throttle whole, List<LoaderId> loaders) {
        Map<LoaderId, Throttle> shares = new LinkedHashMap<>();
        if (whole.rate().isEmpty()) {
            loaders.forEach(loader -> shares.put(loader, whole));
            return shares;
        }
        long rate = whole.rate().getAsLong();
        List<LoaderId> byWish = loaders.stream()
                .sorted(Comparator.comparingLong(loader -> wish(loader, rate)))
                .toList();
        long wished = loaders.stream().mapToLong(loader -> wish(loader, rate)).sum();
        long spare = Math.max(0, rate - wished) / Math.max(1, loaders.size());
        long left = rate;
        for (LoaderId loader : byWish) {
            long share = Math.min(wish(loader, rate) + spare, left / (loaders.size() - shares.size()));
            shares.put(loader, whole.withRate(share));
            left -= share;
        }
        return shares;
    }

    /** A loader of which nothing is known yet may want it all. */
    private long wish(LoaderId loader, long rate) {
        Throttling told = heard.get(loader);
        if (told == null || told.waitsForRate()) {
            return rate;
        }
        long step = Math.max(1, rate / STEPS);
        return Math.min(rate, ((long) (told.bytesPerSecond() * HEADROOM) / step + 1) * step);
    }

    /** Whether the run would be faster without its throttle, so that its speed says nothing about the servers. */
    boolean holdsBack() {
        return waiting().isPresent();
    }

    Optional<String> reason(Throttle whole) {
        return waitingUnder(whole)
                .map(limit -> limit == ThrottleState.Limit.RATE
                        ? "the throttle's rate of " + Words.bytes(whole.rate().orElseThrow()) + "/s"
                        : standby().orElseThrow());
    }

    ThrottleState state(Throttle whole) {
        return new ThrottleState(
                whole.rate(),
                whole.maxReplicaLag(),
                whole.rate().isEmpty()
                        ? OptionalLong.empty()
                        : OptionalLong.of(heard.values().stream()
                                .mapToLong(Throttling::bytesPerSecond)
                                .sum()),
                heard.values().stream()
                        .flatMapToLong(told -> told.replicaLag().stream())
                        .max(),
                waitingUnder(whole));
    }

    /** The last heartbeats may tell of a limit that has been lifted since. */
    private Optional<ThrottleState.Limit> waitingUnder(Throttle whole) {
        return waiting()
                .filter(limit ->
                        (limit == ThrottleState.Limit.RATE ? whole.rate() : whole.maxReplicaLag()).isPresent());
    }

    private Optional<ThrottleState.Limit> waiting() {
        return standby()
                .map(unused -> ThrottleState.Limit.MAX_REPLICA_LAG)
                .or(() -> Optional.of(ThrottleState.Limit.RATE)
                        .filter(unused -> heard.values().stream().anyMatch(Throttling::waitsForRate)));
    }

    private Optional<String> standby() {
        return heard.values().stream()
                .flatMap(told -> told.waitsForStandby().stream())
                .findFirst();
    }
}
