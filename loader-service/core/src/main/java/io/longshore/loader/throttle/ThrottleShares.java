package io.longshore.loader.throttle;

import io.longshore.common.message.Throttling;
import io.longshore.common.message.ToLoader;
import io.longshore.common.names.RunId;
import io.longshore.common.postgres.QuerySession;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.Executor;
import java.util.function.Supplier;

/** A loader's shares of the throttles of the runs that it works for. A run without a throttle has one too, since it may get one. */
public final class ThrottleShares implements AutoCloseable {
    private final Executor background;
    private final Map<RunId, ThrottleShare> byRun = new HashMap<>();

    public ThrottleShares(Executor background) {
        this.background = background;
    }

    /** The share of the assignment's run. The supplier connects to its target. */
    public synchronized ThrottleShare of(ToLoader.Assign assign, Supplier<QuerySession> target) {
        ThrottleShare share =
                byRun.computeIfAbsent(assign.attempt().run(), run -> new ThrottleShare(target, background));
        assign.throttle().ifPresent(share::require);
        return share;
    }

    /** One that overtakes its run's first assignment is sent again after the next heartbeat. */
    public synchronized void allow(ToLoader.Allow allow) {
        Optional.ofNullable(byRun.get(allow.run())).ifPresent(share -> share.set(allow.share()));
    }

    /** Empty if it throttles no run. */
    public synchronized Optional<List<Throttling>> report() {
        return Optional.of(byRun.entrySet().stream()
                        .flatMap(entry -> entry.getValue().report(entry.getKey()).stream())
                        .toList())
                .filter(all -> !all.isEmpty());
    }

    /** Drops the shares of all other runs. */
    public synchronized void keepOnly(Set<RunId> runs) {
        byRun.forEach((run, share) -> {
            if (!runs.contains(run)) {
                share.close();
            }
        });
        byRun.keySet().retainAll(runs);
    }

    @Override
    public void close() {
        keepOnly(Set.of());
    }
}
