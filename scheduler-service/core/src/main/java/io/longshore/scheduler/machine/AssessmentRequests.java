package io.longshore.scheduler.machine;

import io.longshore.common.errors.Failure;
import io.longshore.common.message.RunStatus;
import io.longshore.common.message.ToAssessment;
import io.longshore.common.message.ToAssessment.Assess;
import io.longshore.common.message.ToAssessment.Purpose;
import io.longshore.common.message.ToAssessment.Release;
import io.longshore.common.message.ToScheduler;
import io.longshore.common.message.ToScheduler.Assessed;
import io.longshore.common.message.ToScheduler.NotAssessed;
import io.longshore.common.message.ToScheduler.Released;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import java.util.Set;

/**
 * A run's requests to assessment: for a plan, or for its release. One is open at a time, and is sent again until it is
 * answered or given up.
 */
final class AssessmentRequests {
    /** Failures that can only strike in the middle of planning: a lost connection, a deadlock, a restart. */
    private static final Set<String> INTERRUPTIONS = Set.of(
            "08003", "08006", "40001", "40P01", "57P01", "57P02", "SNAPSHOT_LOST", "SCHEMA_CHANGED", "EPOCH_TAKEN");

    private static final Set<String> OVERTAKEN = Set.of("SUPERSEDED", "STALE_EPOCH");

    private record Open(ToAssessment request, Instant sendAt, Instant giveUpAt) {}

    private final RunContext context;
    private Optional<Open> open = Optional.empty();
    private int epoch;
    private Outage outage = new Outage(() -> 1, Limits.PATIENCE);
    private boolean planned;
    private boolean reached;
    private boolean overtaken;

    AssessmentRequests(RunContext context, int firstEpoch) {
        this.context = context;
        this.epoch = firstEpoch - 1;
    }

    /** Each request has an epoch of its own, so that no answer to an earlier one can be taken for its answer. */
    void askForPlan(Purpose purpose, Duration pause, Duration wait) {
        Instant sendAt = context.now().plus(pause);
        open = Optional.of(
                new Open(new Assess(context.run(), ++epoch, purpose, context.job()), sendAt, sendAt.plus(wait)));
    }

    void askForRelease(RunStatus status, Duration wait) {
        Instant now = context.now();
        open = Optional.of(new Open(new Release(context.run(), epoch, status, context.job()), now, now.plus(wait)));
    }

    /** Planning reads the source too, so assessment hears of a changed throttle by a repeat of the open request. */
    void renewJob() {
        open = open.map(last -> last.request() instanceof Assess asked
                ? new Open(
                        new Assess(asked.run(), asked.epoch(), asked.purpose(), context.job()),
                        last.sendAt(),
                        last.giveUpAt())
                : last);
    }

    void sendIfDue() {
        open.filter(due -> !due.sendAt().isAfter(context.now())).ifPresent(due -> {
            context.tell(due.request());
            open = Optional.of(new Open(due.request(), context.now().plus(Limits.RESEND), due.giveUpAt()));
        });
    }

    boolean areAnsweredBy(ToScheduler message) {
        if (message instanceof Assessed assessed) {
            return awaitPlan(assessed.epoch());
        } else if (message instanceof NotAssessed notAssessed) {
            return awaitPlan(notAssessed.epoch());
        }
        return message instanceof Released released && released.epoch() == epoch && isOpen(Release.class);
    }

    /** A plan has come that can be run. */
    void accept() {
        planned = true;
        close();
    }

    void close() {
        open = Optional.empty();
    }

    /**
     * The pause before the next request for a plan, if there is to be one. Whoever has mistyped a port should hear of it at
     * once. So the first plan is asked for again only after a failure which shows that the servers were there.
     */
    Optional<Duration> pauseAfter(Failure failure) {
        outage.count(context.now(), context.now());
        reached |= planned || INTERRUPTIONS.contains(failure.code());
        overtaken = !planned && OVERTAKEN.contains(failure.code());
        boolean again = reached && failure.kind() == Failure.Kind.TRANSIENT && !outage.pastPatience();
        return again ? Optional.of(outage.pause()) : Optional.empty();
    }

    void endOutage() {
        outage.end();
    }

    void limitPatience(Duration patience) {
        outage = new Outage(() -> 1, patience);
        Instant latest = context.now().plus(patience);
        open = open.map(last -> new Open(last.request(), last.sendAt(), Limits.earlier(last.giveUpAt(), latest)));
    }

    Instant nextDeadline() {
        return open.map(last -> Limits.earlier(last.sendAt(), last.giveUpAt())).orElse(Instant.MAX);
    }

    boolean overdue() {
        return open.filter(last -> !last.giveUpAt().isAfter(context.now())).isPresent();
    }

    boolean awaitPlan(int ofEpoch) {
        return ofEpoch == epoch && isOpen(Assess.class);
    }

    /** That of the latest request. */
    int epoch() {
        return epoch;
    }

    /** Whether the run has ever had a plan. */
    boolean planned() {
        return planned;
    }

    /** Whether the ledger has said that a later run has the tables, or that another process has gone on with the run. */
    boolean overtaken() {
        return overtaken;
    }

    private boolean isOpen(Class<? extends ToAssessment> kind) {
        return open.map(Open::request).filter(kind::isInstance).isPresent();
    }
}
