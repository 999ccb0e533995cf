package io.longshore.assessment;

import io.longshore.assessment.mirror.MirrorPlanner;
import io.longshore.assessment.postgres.Ledger;
import io.longshore.assessment.postgres.MirrorLedger;
import io.longshore.assessment.postgres.ReversalLedger;
import io.longshore.assessment.postgres.RunLocks;
import io.longshore.common.changes.Backlog;
import io.longshore.common.errors.LongshoreException;
import io.longshore.common.job.Job;
import io.longshore.common.message.RunStatus;
import io.longshore.common.message.ToAssessment;
import io.longshore.common.message.ToScheduler;
import io.longshore.common.observation.MirrorState;
import io.longshore.common.plan.Finding;
import io.longshore.common.postgres.QuerySession;
import io.longshore.common.postgres.ledger.HeldMirror;
import io.longshore.common.postgres.ledger.MirrorEntry;
import io.longshore.common.text.Words;
import io.longshore.sources.spi.ChangeFeed;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import java.util.function.Supplier;

/**
 * Leaves the comparison of a running mirror with a snapshot of each side, both at one position. The mirror is stopped, the
 * source's snapshot is taken, and the mirror is let go just that far. It stands for as long as each snapshot takes.
 */
final class CommonMoment {
    private static final int MOST_TRIES = 4;
    private static final Duration POLL = Duration.ofMillis(25);
    private static final Duration SLOW_POLL = Duration.ofMillis(500);
    private static final Duration BETWEEN_NOTICES = Duration.ofSeconds(2);

    /** Within this time a mirror notices that its source's schema has changed. */
    private static final Duration SCHEMA_WATCH = Duration.ofSeconds(3);

    /** A snapshot keeps the source from vacuuming, so none is taken while the mirror is further behind. */
    private static final long MOST_UNREAD_BYTES = 256L << 20;

    private final HeldRun held;
    private final ToAssessment.Assess request;
    private final Consumer<ToScheduler> out;
    private final Job job;
    private final QuerySession target;
    private final Ledger runs;
    private final MirrorLedger ledger;
    private long noticeDue = System.nanoTime() + BETWEEN_NOTICES.toNanos();

    private CommonMoment(HeldRun held, ToAssessment.Assess request, Consumer<ToScheduler> out) {
        this.held = held;
        this.request = request;
        this.out = out;
        this.job = request.job();
        this.target = held.target(job);
        this.runs = Ledger.of(target);
        this.ledger = new MirrorLedger(target, job);
    }

    /** Where there is no such moment, each side is compared as it is, and the findings say what to make of that. */
    static List<Finding> take(HeldRun held, ToAssessment.Assess request, Consumer<ToScheduler> out) {
        held.closeMirror();
        try {
            return request.job().isMirror() ? new CommonMoment(held, request, out).take() : List.of();
        } finally {
            held.closeFeed();
            if (held.moment().isEmpty()) {
                held.closeMirror();
            }
        }
    }

    private List<Finding> take() {
        if (runs.latest(job.name()).isEmpty()) {
            return List.of();
        }
        for (int tries = 1; isRunning(); tries++) {
            ChangeFeed feed = held.feed(job, ledger.feedName(ledger.entry()));
            if (!feed.canMark()) {
                return List.of(
                        Finding.warning(
                                "NO_COMMON_POSITION",
                                List.of(),
                                "The mirror is running, and its source gives no snapshot at a known position. Each side is compared as it is, so changes that are on their way count as differences."));
            } else if (tries > MOST_TRIES) {
                throw LongshoreException.permanent(
                        "MIRROR_BUSY",
                        "The mirror has gone past the position of the source's snapshot %d times. Verify again later."
                                .formatted(MOST_TRIES));
            } else if (awaitNearness(feed) && meet(feed, tries == MOST_TRIES)) {
                tell(Optional.empty());
                return List.of();
            }
            held.closeMirror();
            held.closeSnapshot();
        }
        tell(Optional.empty());
        if (new ReversalLedger(target, job.name()).feedOfWayBack().isPresent()) {
            return List.of(
                    Finding.warning(
                            "NO_COMMON_POSITION",
                            List.of(),
                            "The mirror has been reversed, so the target's changes that are on their way back count as differences. Verify a run of the way back instead."));
        }
        return ledger.entry().stream()
                .flatMap(entry -> entry.position().map(position -> atRest(entry, position)).stream())
                .toList();
    }

    private static Finding atRest(MirrorEntry entry, String position) {
        String shown = MirrorState.shown(position);
        return entry.finished()
                ? Finding.info(
                        "POSITION",
                        List.of(),
                        "The mirror was finished at position %s of the source. Each side is compared as it is now."
                                .formatted(shown))
                : Finding.warning(
                        "NO_COMMON_POSITION",
                        List.of(),
                        "The mirror is stopped at position %s, and was not finished. The source's later changes count as differences, and so do its sequences. Run or finish the mirror, and verify again."
                                .formatted(shown));
    }

    private boolean awaitNearness(ChangeFeed feed) {
        return await(
                SLOW_POLL,
                () -> ledger.entry()
                        .flatMap(MirrorEntry::position)
                        .map(position -> feed.backlog(position)
                                .map(Backlog::unreadBytes)
                                .filter(unread -> unread > MOST_UNREAD_BYTES)
                                .map(unread ->
                                        "The mirror is catching up, and is %s behind.".formatted(Words.bytes(unread))))
                        .orElse(Optional.of("The mirror's first load is not complete.")));
    }

    /** False if the mirror has ended or gone on, or has yet to notice a change of the source's tables. */
    private boolean meet(ChangeFeed feed, boolean lastTry) {
        HeldMirror mirror = held.mirror(job);
        if (!await(POLL, () -> unless(mirror.stop(), "Another comparison of this mirror is taking its snapshots."))
                || !await(
                        POLL,
                        () -> unless(
                                mirror.hasStopped(),
                                "The mirror is starting, finishing, reloading a table, or held up in a transaction."))) {
            return false;
        }
        ChangeFeed.Start source = feed.mark(MirrorPlanner.scope(job), held.opening(job), delay -> {
            mirror.allow(delay.passed());
            tellIfDue(delay.cause());
        });
        held.adopt(source.snapshot());
        mirror.allow(source.position());

        if (!await(
                POLL,
                () -> unless(
                        mirror.hasSettled(),
                        "The mirror is catching up with position " + MirrorState.shown(source.position()) + '.'))) {
            return false;
        }
        Optional<MirrorEntry> entry = mirror.takeSnapshot();
        if (entry.isEmpty()) {
            return false;
        } else if (lastTry
                || Collections.disjoint(
                        entry.get().changedShapes(source.shapes()),
                        source.shapes().keySet())) {
            return true;
        }
        LockSupport.parkNanos(SCHEMA_WATCH.toNanos());
        return false;
    }

    /** Waits until nothing is in the way. False if the mirror's run has ended first. */
    private boolean await(Duration poll, Supplier<Optional<String>> obstacle) {
        long began = System.nanoTime();
        for (Optional<String> found = obstacle.get(); found.isPresent(); found = obstacle.get()) {
            boolean lasts = System.nanoTime() - began > BETWEEN_NOTICES.toNanos();
            if (!isRunning()) {
                return false;
            }
            tellIfDue(found.get());
            LockSupport.parkNanos((lasts ? SLOW_POLL : poll).toNanos());
        }
        return true;
    }

    private static Optional<String> unless(boolean done, String obstacle) {
        return done ? Optional.empty() : Optional.of(obstacle);
    }

    private boolean isRunning() {
        return runs.latest(job.name())
                .filter(run -> run.runStatus() == RunStatus.RUNNING && new RunLocks(target).isHeld(run.id()))
                .isPresent();
    }

    private void tellIfDue(String obstacle) {
        if (System.nanoTime() - noticeDue >= 0) {
            noticeDue = System.nanoTime() + BETWEEN_NOTICES.toNanos();
            tell(Optional.of(obstacle));
        }
    }

    private void tell(Optional<String> obstacle) {
        out.accept(new ToScheduler.Waiting(request.run(), request.epoch(), obstacle));
    }
}
