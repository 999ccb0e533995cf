package io.longshore.common.throttle;

import java.time.Duration;
import java.util.OptionalLong;
import java.util.concurrent.locks.LockSupport;
import java.util.function.LongConsumer;
import java.util.function.LongSupplier;

/**
 * Lets bytes pass at a rate that may change at any time, first come, first served. It starts with nothing saved up, so
 * there is no burst at the start. Any thread may use it.
 */
public final class RateLimiter {
    /** How much of the time in which nobody asked may be made up for. A reader pauses for each round trip. */
    private static final double SECONDS_SAVED = 0.15;

    private static final long SHORTEST_NAP = Duration.ofMillis(5).toNanos();
    /** How soon a waiter notices a new rate, or that it has been stopped. */
    private static final long LONGEST_NAP = Duration.ofMillis(50).toNanos();

    private static final long SECOND = Duration.ofSeconds(1).toNanos();

    private final LongSupplier clock;
    private final LongConsumer nap;
    private volatile OptionalLong rate = OptionalLong.empty();

    // Bytes since the start. A caller may go on once all that was asked for up to its own bytes has been granted.
    private long asked;
    private double granted;
    private long grantedAt;
    private OptionalLong waitedAt = OptionalLong.empty();

    private long measuredAt;
    private double passedThen;
    private long measured;

    RateLimiter(LongSupplier clock, LongConsumer nap) {
        this.clock = clock;
        this.nap = nap;
        this.grantedAt = clock.getAsLong();
        this.measuredAt = grantedAt;
    }

    public static RateLimiter unlimited() {
        return new RateLimiter(System::nanoTime, LockSupport::parkNanos);
    }

    /** In bytes a second. At zero everyone waits, and without one nobody does. */
    public synchronized void setRate(OptionalLong bytesPerSecond) {
        grant();
        rate = bytesPerSecond;
    }

    public OptionalLong rate() {
        return rate;
    }

    /** Returns when the bytes may pass. Meanwhile it runs the check, which ends the wait by throwing. */
    public void take(long bytes, Runnable check) {
        long ticket = ask(bytes);
        try {
            for (long wait = nanosUntil(ticket); wait > 0; wait = nanosUntil(ticket)) {
                check.run();
                nap.accept(Math.max(SHORTEST_NAP, Math.min(wait, LONGEST_NAP)));
            }
        } catch (RuntimeException e) {
            giveBack(bytes);
            throw e;
        }
    }

    /** For bytes that were taken, and then not read. */
    public synchronized void giveBack(long bytes) {
        grant();
        double passedBefore = passed();
        granted += bytes;
        passedThen += passed() - passedBefore + bytes;
    }

    /** Whether anyone has had to wait within the last second. */
    public synchronized boolean holdsBack() {
        return rate.isPresent() && waitedAt.isPresent() && clock.getAsLong() - waitedAt.getAsLong() < SECOND;
    }

    /** What has passed between two calls that lie at least a second apart. */
    public synchronized long bytesPerSecond() {
        grant();
        if (grantedAt - measuredAt >= SECOND) {
            measured = (long) Math.max(0, (passed() - passedThen) * SECOND / (grantedAt - measuredAt));
            measuredAt = grantedAt;
            passedThen = passed();
        }
        return measured;
    }

    private double passed() {
        return Math.min(granted, (double) asked);
    }

    private synchronized long ask(long bytes) {
        grant();
        asked += bytes;
        return asked;
    }

    private synchronized long nanosUntil(long ticket) {
        grant();
        if (granted >= ticket) {
            return 0;
        }
        waitedAt = OptionalLong.of(grantedAt);
        return (long) Math.ceil((ticket - granted) * SECOND / Math.max(1, rate.orElseThrow()));
    }

    private void grant() {
        long now = clock.getAsLong();
        double perSecond = (double) rate.orElse(0);
        granted = rate.isEmpty()
                ? asked
                : Math.min(asked + perSecond * SECONDS_SAVED, granted + perSecond * (now - grantedAt) / SECOND);
        grantedAt = now;
    }
}
