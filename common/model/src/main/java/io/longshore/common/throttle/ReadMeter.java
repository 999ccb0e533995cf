package io.longshore.common.throttle;

import java.util.OptionalLong;

/**
 * Charges what one connection reads to its run's rate. Each method returns when reading may go on, and throws if the
 * work is stopped meanwhile. One thread uses it at a time.
 */
public final class ReadMeter implements AutoCloseable {
    private final RateLimiter limiter;
    private final Runnable requireNotStopped;
    /** Paid for, and not yet received. */
    private long advance;
    /** The same for the current scan, whose rest has been read by the server all the same. */
    private long scanned;

    private boolean scansFreely;

    public ReadMeter(RateLimiter limiter, Runnable requireNotStopped) {
        this.limiter = limiter;
        this.requireNotStopped = requireNotStopped;
    }

    public static ReadMeter unlimited() {
        return new ReadMeter(RateLimiter.unlimited(), () -> {});
    }

    /** In bytes a second, for all the readers of this process together. */
    public OptionalLong rate() {
        return limiter.rate();
    }

    public void received(long bytes) {
        if (rate().isPresent()) {
            long covered = Math.min(scanned, bytes);
            scanned -= covered;
            topUp(bytes - covered);
            advance -= bytes - covered;
        }
    }

    /** Pays ahead for rows that are about to be asked for. What does not arrive counts towards the next. */
    public void willReceive(long bytes) {
        scanned = 0;
        topUp(bytes);
    }

    /** Pays ahead for what the server is about to read, however little of that it sends. */
    public void willScan(long bytes) {
        topUp(bytes);
        advance -= bytes;
        scanned = bytes;
    }

    /** Says whether a query may be running that was begun without a rate, and that sends nothing by which to slow it. */
    public synchronized void scansFreely(boolean now) {
        scansFreely = now;
    }

    /** Runs the action if a rate has been set during such a query. Any thread may call it. */
    public synchronized void ifOutrun(Runnable action) {
        if (scansFreely && rate().isPresent()) {
            action.run();
        }
    }

    private void topUp(long bytes) {
        if (bytes > advance) {
            limiter.take(bytes - advance, requireNotStopped);
            advance = bytes;
        }
    }

    @Override
    public void close() {
        limiter.giveBack(advance);
        advance = 0;
    }
}
