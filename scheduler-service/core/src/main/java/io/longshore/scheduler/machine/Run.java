package io.longshore.scheduler.machine;

import io.longshore.common.errors.Failure;
import io.longshore.common.job.Job;
import io.longshore.common.job.Throttle;
import io.longshore.common.message.RunStatus;
import io.longshore.common.message.ToAssessment.Purpose;
import io.longshore.common.message.ToLoader;
import io.longshore.common.message.ToScheduler;
import io.longshore.common.message.ToScheduler.Assessed;
import io.longshore.common.message.ToScheduler.NotAssessed;
import io.longshore.common.message.ToScheduler.Released;
import io.longshore.common.names.AttemptId;
import io.longshore.common.names.RunId;
import io.longshore.common.plan.Finding;
import io.longshore.common.plan.Plan;
import io.longshore.common.plan.Recovery;
import io.longshore.common.plan.Task;
import io.longshore.common.text.Words;
import io.longshore.scheduler.report.AuditEvent;
import io.longshore.scheduler.report.Jobs;
import io.longshore.scheduler.report.RunEvent;
import io.longshore.scheduler.report.RunRecord;
import java.time.Duration;
import java.time.Instant;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;

/**
 * The life of one run: a plan and its tasks, again for as long as plans become outdated; then a verdict; then a
 * clean-up, if the verdict calls for one; then the release. Only {@link #apply} changes it.
 */
final class Run {

    private final RunContext context;
    private final Purpose purpose;
    private final TableResults tables;
    private final Reporter reporter;
    private final Estimates estimates = new Estimates();
    private final AssessmentRequests requests;
    private Optional<Epoch> working = Optional.empty();
    private Optional<Verdict> verdict = Optional.empty();
    private Optional<Instant> endedAt = Optional.empty();
    /** Ends the load by the job's runTimeout, or a clean-up after a cancel. */
    private Instant deadline = Instant.MAX;

    private int replans;

    /** The latest that this run has found, or else the job's last run. */
    private Optional<Jobs> jobs = Optional.empty();

    private boolean ledgered;
    private boolean restores;
    private boolean cancelled;
    /** Whether its throttle has slowed it, so that its speeds would mislead later runs. */
    private boolean heldBack;

    Run(RunId id, Fact.Submitted submitted, Instant now, Consumer<Command> commands) {
        context = new RunContext(id, submitted, now, commands);
        purpose = submitted.purpose();
        tables = new TableResults(context, submitted);
        requests = new AssessmentRequests(context, submitted.epoch());
        reporter = new Reporter(context, tables, requests, submitted);
    }

    /** Whether a message is news. Most duplicates and latecomers are not. */
    boolean awaits(ToScheduler message) {
        if (message instanceof ToScheduler.Finishing) {
            return verdict.isEmpty();
        } else if (message instanceof ToScheduler.Done done) {
            return attempt(done.attempt()).isPresent() || hasLapsed(done.attempt());
        } else if (message instanceof ToScheduler.Failed failed) {
            return attempt(failed.attempt()).isPresent();
        }
        return requests.areAnsweredBy(message);
    }

    /** Like a heartbeat, it is repeated and decides nothing, so it is no fact. */
    void see(ToScheduler.Waiting waiting) {
        if (waiting.epoch() == requests.epoch()) {
            reporter.see(waiting);
        }
    }

    void see(ToScheduler.Heartbeat heartbeat) {
        context.throttle()
                .hear(
                        heartbeat.loader(),
                        heartbeat.throttling().orElse(List.of()).stream()
                                .filter(throttling -> throttling.run().equals(id()))
                                .findFirst());
    }

    /** Shares depend on heartbeats, so they are no facts either. */
    void shareThrottle() {
        Throttle whole = working.map(Epoch::throttle).orElse(Throttle.NONE);
        context.throttle().divide(id(), whole, attempts()).forEach(context::tell);
        heldBack |= context.throttle().holdsBack();
    }

    void apply(Fact fact, Instant now) {
        context.advanceTo(now);
        mirror().apply(fact, now);
        if (fact instanceof Fact.Submitted) {
            start();
        } else if (fact instanceof Fact.Heard heard) {
            hear(heard.message());
        } else if (fact instanceof Fact.Assigned assigned) {
            working.orElseThrow().assign(assigned);
        } else if (fact instanceof Fact.Lapsed lapsed) {
            working.orElseThrow().retryPolicy().lapsed(lapsed.attempt());
        } else if (fact instanceof Fact.Learned learned) {
            estimates.learn(learned.speeds());
            working.ifPresent(Epoch::rankAgain);
            learned.jobs().ifPresent(this::goOnFrom);
        } else if (fact instanceof Fact.Paced paced) {
            reporter.found(paced.jobs());
            goOnFrom(paced.jobs());
        } else if (fact instanceof Fact.CancelRequested) {
            cancel();
        } else if (fact instanceof Fact.ThrottleSet set) {
            context.setThrottle(set.throttle());
            requests.renewJob();
        } else if (fact instanceof Fact.Starved) {
            halt(Halt.failed("No loader has offered a slot for " + Limits.spell(Limits.WITHOUT_LOADERS) + "."));
        } else if (fact instanceof Fact.DeadlinePassed) {
            passDeadlines();
        }
        working.filter(Epoch::over).ifPresent(this::conclude);
        requests.sendIfDue();
    }

    private void start() {
        deadline = job().execution().runTimeout().map(now()::plus).orElse(Instant.MAX);
        askForPlan(Duration.ZERO);
        String verb = purpose == Purpose.RESUME ? "Resumed" : "Started";
        context.audit(
                AuditEvent.Type.RUN_STARTED,
                List.of(),
                verb + " a run of " + job().name() + ", in epoch " + requests.epoch() + ".");
        context.publish(RunEvent.Type.RUN_STARTED, RunStatus.RUNNING, Optional.empty(), Optional.empty());
    }

    private void hear(ToScheduler message) {
        if (message instanceof Assessed assessed) {
            begin(assessed);
        } else if (message instanceof NotAssessed notAssessed) {
            goWithoutPlan(notAssessed.failure());
        } else if (message instanceof Released released) {
            released.findings().forEach(context::note);
            end();
        } else if (message instanceof ToScheduler.Finishing) {
            reporter.finishRequested();
        } else if (message instanceof ToScheduler.Done done) {
            working.orElseThrow().done(done);
        } else if (message instanceof ToScheduler.Failed failed) {
            working.orElseThrow().failed(failed);
        }
    }

    private void begin(Assessed assessed) {
        Plan plan = assessed.plan();
        context.note(plan);
        assessed.superseded().ifPresent(context.tracer()::superseded);
        requests.endOutage();
        Optional<String> refusal = plan.findings().stream()
                .filter(Finding::refuses)
                .map(Finding::message)
                .findFirst()
                .or(() -> TaskGraph.flaw(plan.tasks()).map(flaw -> "The plan cannot be run: " + flaw + "."));
        if (refusal.isEmpty()
                ? verdict.isEmpty()
                : !requests.planned() && reporter.untouched().isEmpty()) {
            context.tracer().planned(plan);
        }
        if (refusal.isPresent()) {
            refuse(refusal.get());
            return;
        }
        requests.accept();
        if (plan.tasks().stream().anyMatch(Task::lasts)) {
            replans = 0; // Such a plan ends whenever its source's schema changes, which is no sign of trouble.
        }
        ledgered |= plan.recovery() == Recovery.LEDGER && !purpose.verifies();
        restores |= plan.restores() || purpose == Purpose.RESUME;
        if (verdict.isPresent()) {
            Epoch.Rules rules = Epoch.Rules.ofCleanUp(job(), plan, patience());
            working = Optional.of(new Epoch(context, assessed, rules, estimates, new CleanUpOutcomes(context)));
        } else {
            tables.adopt(plan);
            working =
                    Optional.of(new Epoch(context, assessed, Epoch.Rules.of(job(), plan, purpose), estimates, tables));
        }
        jobs.ifPresent(this::goOnFrom);
    }

    private void goOnFrom(Jobs found) {
        jobs = Optional.of(found);
        working.ifPresent(epoch -> epoch.pace().adopt(found));
    }

    /** What the epoch has found since the last {@link Fact.Paced}. */
    Optional<Jobs> unreportedJobs() {
        return working.flatMap(epoch -> epoch.pace().found())
                .filter(found -> !reporter.jobs().equals(Optional.of(found)));
    }

    private void goWithoutPlan(Failure failure) {
        Optional<Duration> pause = requests.pauseAfter(failure);
        if (requests.planned() && failure.kind() == Failure.Kind.STOPPED) {
            settle(Halt.takenOver(failure));
        } else if (pause.isPresent()) {
            context.audit(AuditEvent.Type.RETRY, List.of(), "Asking for a plan again: " + failure.message());
            askForPlan(pause.get());
        } else {
            if (!requests.planned()) {
                context.note(Finding.error(failure.code(), List.of(), failure.message()));
            }
            refuse(failure.message());
        }
    }

    private void refuse(String reason) {
        if (requests.planned()) {
            settle(Halt.failed("No new plan could be made: " + reason));
        } else {
            verdict = Optional.of(new Verdict(RunStatus.REFUSED, Optional.of(reason)));
            release();
        }
    }

    private void askForPlan(Duration pause) {
        if (verdict.isPresent()) {
            requests.askForPlan(Purpose.CLEAN_UP, pause, patience());
        } else {
            requests.askForPlan(
                    purpose == Purpose.RESUME && requests.planned() ? Purpose.LOAD : purpose, pause, Limits.PLANNING);
        }
    }

    private void cancel() {
        cancelled = true;
        reporter.cancelRequested();
        context.audit(AuditEvent.Type.CANCEL_REQUESTED, List.of(), "The run was asked to stop.");
        requests.limitPatience(patience());
        if (verdict.isEmpty()) {
            halt(Halt.CANCELLED);
            return;
        }
        deadline = now().plus(Limits.CLEAN_UP_AFTER_CANCEL);
        working.ifPresent(cleanUp -> cleanUp.retryPolicy().limitPatience(patience()));
    }

    private void passDeadlines() {
        working.ifPresent(Epoch::passDeadlines);
        if (!deadline.isAfter(now())) {
            deadline = Instant.MAX;
            halt(Halt.failed(
                    verdict.isPresent()
                            ? "It took too long after the cancel."
                            : "The run timed out: its runTimeout of "
                                    + Limits.spell(
                                            job().execution().runTimeout().orElseThrow()) + " has passed."));
        } else if (requests.overdue() && requests.awaitPlan(requests.epoch())) {
            settle(Halt.failed("Assessment did not answer. Check that it is running."));
        } else if (requests.overdue()) {
            endUnreleased();
        }
    }

    private void halt(Halt halt) {
        if (working.isPresent()) {
            working.get().retryPolicy().halt(halt);
        } else if (requests.awaitPlan(requests.epoch())) {
            settle(halt);
        }
    }

    private void conclude(Epoch over) {
        working = Optional.empty();
        Optional<Halt> halted = over.halted();
        if (halted.isEmpty()) {
            Optional<String> error = tables.error();
            if (verdict.isEmpty()) {
                decide(new Verdict(error.isEmpty() ? RunStatus.SUCCEEDED : RunStatus.FAILED, error));
            } else {
                release();
            }
        } else if (halted.get().kind() != Halt.Kind.OUTDATED) {
            settle(halted.get());
        } else if ((ledgered || purpose.verifies()) && ++replans <= Limits.REPLANS) {
            context.audit(AuditEvent.Type.REPLANNING, List.of(), halted.get().reason());
            askForPlan(Duration.ZERO);
        } else {
            String why =
                    replans > Limits.REPLANS ? "Gave up after " + Limits.REPLANS + " new plans: " : "Cannot go on: ";
            settle(Halt.failed(why + halted.get().reason()));
        }
    }

    /** Ends the load, or its clean-up, early. Nothing is running. */
    private void settle(Halt halt) {
        if (verdict.isPresent()) {
            context.note(CleanUpOutcomes.warning(List.of(), halt.reason()));
            release();
            return;
        }
        boolean byUser = halt.kind() == Halt.Kind.CANCELLED;
        restores &= halt.kind() != Halt.Kind.TAKEN_OVER;
        tables.skipTheRest(byUser ? "the run was cancelled" : "the run ended early");
        decide(new Verdict(byUser ? RunStatus.CANCELLED : RunStatus.FAILED, Optional.of(halt.reason())));
    }

    private void decide(Verdict decided) {
        verdict = Optional.of(decided);
        if (decided.status() == RunStatus.SUCCEEDED || !restores) {
            release();
            return;
        }
        deadline = cancelled ? now().plus(Limits.CLEAN_UP_AFTER_CANCEL) : Instant.MAX;
        replans = 0;
        requests.endOutage();
        context.audit(AuditEvent.Type.CLEAN_UP, List.of(), "Putting back what the run has dropped or disabled.");
        askForPlan(Duration.ZERO);
    }

    private void release() {
        RunStatus status = verdict.orElseThrow().status();
        Duration wait = cancelled ? Limits.PATIENCE_AFTER_CANCEL : Limits.RELEASING;
        deadline = Instant.MAX;
        requests.askForRelease(status, status == RunStatus.REFUSED ? Limits.RELEASING_A_REFUSAL : wait);
    }

    private void endUnreleased() {
        if (ledgered) {
            String message = "Assessment did not confirm the run's end, so the ledger may still show it as running.";
            context.note(Finding.warning("NOT_RELEASED", List.of(), message));
        }
        end();
    }

    private void end() {
        Verdict last = verdict.orElseThrow();
        requests.close();
        endedAt = Optional.of(now());

        context.audit(
                AuditEvent.Type.RUN_FINISHED,
                List.of(),
                Words.of(last.status()) + last.error().map(": "::concat).orElse(""));
        if (ledgered && !heldBack) {
            context.command(new Command.Measured(job().name(), estimates.measured()));
        }
        context.tell(new ToLoader.Forget(context.run()));
        context.publish(RunEvent.Type.RUN_FINISHED, last.status(), Optional.empty(), last.error());
    }

    MirrorWatch mirror() {
        return reporter.mirror();
    }

    RunRecord toRecord(Instant at) {
        boolean resumable = (ledgered || purpose == Purpose.RESUME) && !requests.overtaken();
        return new RunRecord(
                job(),
                requests.epoch(),
                ledgered,
                reporter.report(working, verdict, endedAt, resumable, at),
                context.origin());
    }

    RunId id() {
        return context.run();
    }

    Instant nextDeadline() {
        return Limits.earlier(deadline, working.map(Epoch::nextDeadline).orElseGet(requests::nextDeadline));
    }

    Optional<Epoch> working() {
        return working;
    }

    Collection<Attempt> attempts() {
        return working.map(epoch -> epoch.attempts().live()).orElse(List.of());
    }

    Optional<Attempt> attempt(AttemptId id) {
        return working.flatMap(current -> current.attempts().live(id));
    }

    /** Whether the attempt is of the current epoch, and ended in the ordinary way. */
    boolean hasHeardFrom(AttemptId id) {
        return working.isPresent()
                && id.epoch() == requests.epoch()
                && attempt(id).isEmpty()
                && !hasLapsed(id);
    }

    boolean cancelled() {
        return cancelled;
    }

    boolean ended() {
        return endedAt.isPresent();
    }

    private boolean hasLapsed(AttemptId id) {
        return working.filter(current -> current.attempts().hasLapsed(id)).isPresent();
    }

    private Duration patience() {
        return cancelled ? Limits.PATIENCE_AFTER_CANCEL : Limits.PATIENCE;
    }

    private Job job() {
        return context.job();
    }

    private Instant now() {
        return context.now();
    }
}
