package io.longshore.loader;

import io.longshore.loader.steps.Parts;
import java.time.Duration;
import java.util.function.DoubleSupplier;

/** Tells an attempt when to commit what it has, so that a crash costs little on any link. */
final class TransactionClock implements Parts.Clock {
    /** What is under way then must still end, so this is half of the minute that a crash may cost. */
    static final Duration LONGEST = Duration.ofSeconds(30);

    private final Duration longest;
    private final DoubleSupplier filled;
    private long began;
    private volatile boolean givesWay;

    TransactionClock(Duration longest, DoubleSupplier filled) {
        this.filled = filled;
        this.longest = longest;
    }

    void restart() {
        began = nanos();
    }

    /** From any thread. */
    void giveWay() {
        givesWay = true;
    }

    @Override
    public long nanos() {
        return System.nanoTime();
    }

    @Override
    public boolean isUp() {
        return nanos() - began >= longest.toNanos();
    }

    @Override
    public double filled() {
        return filled.getAsDouble();
    }

    @Override
    public boolean givesWay() {
        return givesWay;
    }
}
