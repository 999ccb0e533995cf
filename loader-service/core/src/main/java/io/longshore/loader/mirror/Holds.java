package io.longshore.loader.mirror;

import io.longshore.common.postgres.ledger.MirrorHold;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.locks.LockSupport;
import java.util.function.LongSupplier;

/** The applier's side of a {@link MirrorHold}. It stands still only while a transaction waits, and never for long. */
final class Holds {
    /** A comparison that is at work changes its request many times a second. One that is frozen, or cut off, does not. */
    private static final long LONGEST_STILL_NANOS = Duration.ofSeconds(15).toNanos();

    private static final long INTERVAL_NANOS = Duration.ofMillis(500).toNanos();
    private static final long PAUSE_NANOS = Duration.ofMillis(10).toNanos();

    /** The applier's connection, between two of its transactions. */
    interface Target {
        List<List<String>> run(String sql);
    }

    private final Target target;
    private final LongSupplier nanoTime;
    private final String job;
    private Optional<MirrorHold> request = Optional.empty();
    private boolean answered;
    private Optional<MirrorHold> abandoned = Optional.empty();
    private long due;

    Holds(Target target, String job, LongSupplier nanoTime) {
        this.nanoTime = nanoTime;
        this.due = nanoTime.getAsLong();
        this.target = target;
        this.job = job;
    }

    /** For when the target has committed all that has come, up to this position. */
    void heed(String position) {
        if (nanoTime.getAsLong() - due >= 0) {
            look();
            if (request.filter(hold -> hold.stopsAt(position)).isPresent()) {
                answer();
            }
        }
    }

    /** As of the last look. */
    boolean isRequested() {
        return request.isPresent();
    }

    /** Whether the transaction that ends at {@code next} would take the target past a limit that it has kept so far. */
    boolean bars(String position, String next) {
        return request.filter(hold -> hold.limit().isEmpty() || (hold.isPassedBy(next) && !hold.isPassedBy(position)))
                .isPresent();
    }

    /** For when the target has committed all up to the position. Returns once the next transaction may follow. */
    void awaitPassage(String position, String next) {
        long since = nanoTime.getAsLong();
        while (bars(position, next)) {
            answer();
            LockSupport.parkNanos(PAUSE_NANOS);
            MirrorHold before = request.orElseThrow();
            if (nanoTime.getAsLong() - since > LONGEST_STILL_NANOS) {
                abandoned = request;
            }
            look();
            since = request.equals(Optional.of(before)) ? since : nanoTime.getAsLong();
        }
    }

    private void look() {
        Optional<MirrorHold> found = target.run(MirrorHold.find(job)).stream()
                .flatMap(row -> MirrorHold.parse(row.get(0)).stream())
                .filter(hold -> !abandoned.equals(Optional.of(hold)))
                .findFirst();
        if (answered && !found.equals(request)) {
            target.run(request.orElseThrow().withdrawAnswer());
            answered = false;
        }
        request = found;
        due = nanoTime.getAsLong() + INTERVAL_NANOS;
    }

    private void answer() {
        if (!answered) {
            target.run(request.orElseThrow().answer());
            answered = true;
        }
    }
}
