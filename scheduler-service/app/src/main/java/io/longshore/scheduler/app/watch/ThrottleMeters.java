package io.longshore.scheduler.app.watch;

import io.longshore.common.names.RunId;
import io.longshore.common.text.Words;
import io.longshore.scheduler.SchedulerRuntime;
import io.longshore.scheduler.report.RunReport;
import io.longshore.scheduler.report.ThrottleState;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** How many runs each limit is holding back. Any thread may use it. */
final class ThrottleMeters {
    private final Set<RunId> throttled = ConcurrentHashMap.newKeySet();

    void gauge(MeterRegistry registry, SchedulerRuntime scheduler) {
        for (ThrottleState.Limit limit : ThrottleState.Limit.values()) {
            Gauge.builder("longshore.runs.throttled", () -> waitingFor(limit, scheduler))
                    .description("Runs that are waiting for their throttle")
                    .tag("limit", Words.of(limit))
                    .strongReference(true)
                    .register(registry);
        }
    }

    void reported(RunReport run) {
        if (run.throttle().isPresent()) {
            throttled.add(run.runId());
        } else {
            throttled.remove(run.runId());
        }
    }

    /** A scheduler that stands by has no report of a running run, and so counts none. */
    private long waitingFor(ThrottleState.Limit limit, SchedulerRuntime scheduler) {
        return throttled.stream()
                .flatMap(run ->
                        scheduler.report(run).flatMap(RunReport::throttle).flatMap(ThrottleState::waiting).stream())
                .filter(limit::equals)
                .count();
    }
}
