package io.longshore.scheduler.machine;

import java.time.Duration;
import java.time.Instant;
import java.util.Locale;

/** Every limit on how long the scheduler waits, and on how often it tries again. */
final class Limits {

    /** How long a loader, or an attempt, may go without a heartbeat. Loaders should send several in this time. */
    static final Duration LEASE = Duration.ofSeconds(20);

    /** A longer gap between two events means that the scheduler was not listening. */
    static final Duration ASLEEP = Duration.ofSeconds(5);

    /** How long a cancelled attempt keeps its lease. */
    static final Duration STOPPING = Duration.ofSeconds(30);

    static final Duration WITHOUT_LOADERS = Duration.ofHours(1);

    /** How long a server may be away: enough for a restart or a failover. */
    static final Duration PATIENCE = Duration.ofMinutes(10);

    /** The same once the user has cancelled, and is waiting for the run to end. */
    static final Duration PATIENCE_AFTER_CANCEL = Duration.ofSeconds(30);

    /** A clean-up may have large indexes to build. What it leaves undone stays in the target's journal. */
    static final Duration CLEAN_UP_AFTER_CANCEL = Duration.ofMinutes(15);

    /** Planning a resume reads again everything that was loaded. */
    static final Duration PLANNING = Duration.ofHours(24);

    static final Duration RELEASING = Duration.ofMinutes(2);
    static final Duration RELEASING_A_REFUSAL = Duration.ofSeconds(3);

    /** How soon a request to assessment is sent again. */
    static final Duration RESEND = Duration.ofSeconds(10);

    /** Transient failures of one task. With their pauses, these outlast {@link #PATIENCE}. */
    static final int FAILURES_OF_A_TASK = 60;

    /** Lapsed leases of one task. Few, since the task itself may be what kills its loaders. */
    static final int LAPSES_OF_A_TASK = 10;

    static final int REPLANS = 10;

    /** An attempt at a lasting task that has gone on for this long has done some good. */
    static final Duration GOOD_SPELL = Duration.ofMinutes(3);

    /** An attempt that has gone on for this long has at least reached its servers. */
    static final Duration GETTING_ON = Duration.ofSeconds(10);

    /** How long a task that leads is left alone. Slots are idle at first only because the other tasks are not ready. */
    static final Duration LEADING = Duration.ofSeconds(1);

    private static final long FIRST_PAUSE_MILLIS = 100;
    private static final long LONGEST_PAUSE_MILLIS = 15_000;

    private Limits() {}

    /** The pause after so many failures, from one. */
    static Duration backoff(int failures) {
        return Duration.ofMillis(Math.min(LONGEST_PAUSE_MILLIS, FIRST_PAUSE_MILLIS << Math.min(failures - 1, 20)));
    }

    /** A duration as a job would spell it: {@code 1h30m}. */
    static String spell(Duration duration) {
        return duration.toString().substring("PT".length()).toLowerCase(Locale.ROOT);
    }

    static Instant earlier(Instant one, Instant other) {
        return one.isBefore(other) ? one : other;
    }
}
