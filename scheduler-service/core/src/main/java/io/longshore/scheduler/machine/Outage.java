package io.longshore.scheduler.machine;

import java.time.Duration;
import java.time.Instant;
import java.util.function.IntSupplier;

/**
 * Transient failures with no success between them. When a server is away every task fails alike, so the run pauses as a
 * whole, and gives up as a whole, rather than once for each of its thousands of tasks.
 */
final class Outage {

    private final IntSupplier jobs;
    private Duration patience;
    private Instant since = Instant.MAX;
    private Instant lastFailure = Instant.MAX;
    private int failures;
    private int failuresPastPatience;

    /** @param jobs how many attempts the run has at once */
    Outage(IntSupplier jobs, Duration patience) {
        this.jobs = jobs;
        this.patience = patience;
    }

    void limitPatience(Duration shorter) {
        patience = shorter;
    }

    void end() {
        since = Instant.MAX;
        failures = 0;
        failuresPastPatience = 0;
    }

    /** Counts a failure of an attempt that began at the given time. */
    void count(Instant began, Instant now) {
        // An attempt that lasted this long had its servers, and a scheduler that tried nothing for this long was
        // asleep. Either way, the failure belongs to a new outage.
        if (Limits.earlier(began, lastFailure).isBefore(now.minus(Limits.PATIENCE.dividedBy(2)))) {
            end();
        }
        lastFailure = now;
        since = Limits.earlier(since, now);
        failures++;
        failuresPastPatience += since.plus(patience).isBefore(now) ? 1 : 0;
    }

    /** How long the whole run should wait now. It grows with each round in which every slot has failed. */
    Duration pause() {
        return failures < jobs.getAsInt() || pastPatience()
                ? Duration.ZERO
                : Limits.backoff(failures / jobs.getAsInt());
    }

    /** Whether a task that has just failed should not be tried again. The trouble may be its own, such as a lock. */
    boolean pastPatience() {
        return failuresPastPatience > 0;
    }

    /** Whether so many tasks were given up that the trouble is not theirs. */
    boolean hopeless() {
        return failuresPastPatience > jobs.getAsInt();
    }
}
