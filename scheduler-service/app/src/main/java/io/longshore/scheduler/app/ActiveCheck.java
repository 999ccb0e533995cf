package io.longshore.scheduler.app;

import io.longshore.scheduler.SchedulerRuntime;
import jakarta.inject.Singleton;
import org.eclipse.microprofile.health.HealthCheck;
import org.eclipse.microprofile.health.HealthCheckResponse;
import org.eclipse.microprofile.health.Readiness;

/** A standby cannot take a run, so it is not ready, and a load balancer sends requests to the active scheduler. */
@Readiness
@Singleton
final class ActiveCheck implements HealthCheck {
    private final SchedulerRuntime scheduler;

    ActiveCheck(SchedulerRuntime scheduler) {
        this.scheduler = scheduler;
    }

    @Override
    public HealthCheckResponse call() {
        return HealthCheckResponse.named("active").status(scheduler.active()).build();
    }
}
