package io.longshore.loader;

import static java.util.Objects.requireNonNull;

import io.longshore.common.errors.Failure;
import io.longshore.common.errors.LongshoreException;
import io.longshore.common.masks.SourceErrors;
import io.longshore.common.message.ToLoader;
import io.longshore.common.message.ToScheduler;
import io.longshore.common.names.TaskId;
import io.longshore.common.observation.Observation;
import io.longshore.common.plan.Finding;
import io.longshore.common.plan.Recovery;
import io.longshore.common.plan.Step;
import io.longshore.common.plan.Task;
import io.longshore.common.postgres.SqlFailures;
import io.longshore.common.postgres.ledger.LedgerSchema;
import io.longshore.common.postgres.session.Endpoint;
import io.longshore.loader.steps.Failures;
import io.longshore.loader.steps.Parts;
import io.longshore.loader.steps.Progress;
import io.longshore.loader.steps.Script;
import io.longshore.loader.steps.StepRunner;
import io.longshore.loader.steps.Vacuums;
import io.longshore.loader.throttle.AttemptThrottle;
import io.longshore.loader.throttle.ThrottleShare;
import io.longshore.loader.writers.Target;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.Executor;
import java.util.function.Supplier;

/**
 * Runs the tasks of one assignment in one transaction on the target. If that lasts too long, it commits between two
 * tasks, or two parts of one, and goes on in another.
 */
final class Attempt {
    private static final String BEGIN =
            "BEGIN ISOLATION LEVEL %s, READ WRITE;\nSET LOCAL " + Task.LOADING_SETTING + " = on";

    /** With no receipts, nobody would notice a commit that a crash has undone. */
    private static final String COMMIT_SYNCHRONOUSLY =
            "SELECT set_config('synchronous_commit', 'on', true) WHERE current_setting('synchronous_commit') = 'off'";

    private static final Failure OUTRUN = new Failure(
            Failure.Kind.TRANSIENT,
            "THROTTLED",
            "the comparison was stopped, to start again under the throttle's new rate");

    private final ToLoader.Assign assign;
    private final Servers servers;
    private final Executor background;
    private final Supervisor supervisor;
    private final ThrottleShare share;
    private final AttemptThrottle throttle;
    private final AttemptMoment moment;
    private final Progress progress = new Progress();
    private final TransactionClock clock;

    /** Those of the parts that it has committed. The ledger keeps the rest of their results. */
    private final Set<Finding> warningsOfParts = new LinkedHashSet<>();

    private boolean committing;

    /**
     * What one transaction has done.
     *
     * @param unfinished the statement that takes back the receipts of what is left
     * @param complete whether the results are those of whole tasks
     */
    private record Work(List<ToScheduler.TaskResult> results, String unfinished, boolean complete) {}

    Attempt(
            ToLoader.Assign assign,
            Servers servers,
            ThrottleShare share,
            Executor background,
            Duration longestTransaction) {

        this.assign = assign;
        this.servers = servers;
        this.background = background;
        this.supervisor = new Supervisor(background);
        this.share = share;
        this.throttle = new AttemptThrottle(share, supervisor::requireNotStopped);
        this.clock = new TransactionClock(longestTransaction, throttle::filled);
        this.moment = new AttemptMoment(assign, servers, supervisor);
    }

    /** Blocks until the attempt has ended, and returns its report. */
    ToScheduler run() {
        try {
            assign.tasks()
                    .forEach(task -> Step.Follow.of(task)
                            .ifPresent(step -> new AttemptMirror(assign, servers, supervisor, share, background)
                                    .follow(step, throttle, progress)));
            return new ToScheduler.Done(assign.loader(), assign.attempt(), transact());
        } catch (RuntimeException | Error e) {
            // An Error too: an attempt that ended without a report would keep its lease for ever.
            Failure failure = assign.masked().orElse(false) ? SourceErrors.withoutValues(explain(e)) : explain(e);
            if (Endpoint.isLoss(failure)) {
                // The idle connections have probably been lost as well, and each would cost another retry.
                servers.forget(assign.attempt().run());
            }
            return new ToScheduler.Failed(
                    assign.loader(),
                    assign.attempt(),
                    failure,
                    progress.observed().stream()
                            .filter(Observation::outlivesFailure)
                            .toList());
        } finally {
            throttle.close();
            supervisor.dropAll();
            moment.close();
        }
    }

    Supervisor supervisor() {
        return supervisor;
    }

    void giveWay() {
        clock.giveWay();
    }

    /** Stops the attempt if a connection hangs, or if it reads faster than a rate that has been set since. Returns at once. */
    void watch(Duration quiet) {
        supervisor.watch(quiet);
        throttle.meter().ifOutrun(() -> supervisor.stop(OUTRUN));
    }

    ToScheduler.Progress progress() {
        return new ToScheduler.Progress(assign.attempt(), progress.moved(), progress.observed());
    }

    boolean lasts() {
        return assign.tasks().stream().anyMatch(Task::lasts);
    }

    private List<ToScheduler.TaskResult> transact() {
        Target target = forAllTasks(() -> supervisor.adopt(() -> servers.target(assign)));
        AttemptHooks hooks = new AttemptHooks(assign, servers, supervisor);
        Map<TaskId, ToScheduler.TaskResult> results = new HashMap<>();
        for (List<Task> left = assign.tasks(); !left.isEmpty(); left = without(left, results)) {
            results.putAll(transact(left, target, hooks));
        }
        if (supervisor.release(target)) {
            if (hooks.usedTheTasksSession()) {
                target.close();
            } else {
                servers.keep(assign, target);
            }
        }
        return assign.tasks().stream()
                .map(task -> withWarningsOfParts(requireNonNull(results.get(task.id()))))
                .toList();
    }

    /** One transaction. Returns the results of the tasks that are known to be done afterwards. */
    private Map<TaskId, ToScheduler.TaskResult> transact(List<Task> tasks, Target target, AttemptHooks hooks) {
        committing = false;
        throttle.awaitStart(tasks);
        Receipts receipts = new Receipts(assign, tasks);
        Map<TaskId, ToScheduler.TaskResult> results = new HashMap<>(forAllTasks(() -> begin(target, receipts)));
        List<Task> due = without(tasks, results);
        clock.restart();

        Script script = new Script(throttle.gated(target));
        AttemptSource source =
                new AttemptSource(assign, moment, StepRunner.tablesRead(due), servers, supervisor, throttle.meter());
        StepRunner steps = new StepRunner(script, source, progress, background, hooks);
        Work work = due.size() == 1 && Step.InParts.of(due.get(0)).isPresent()
                ? runPart(due.get(0), steps, target, receipts)
                : runInTurn(due, steps, receipts);
        source.finish();

        commit(
                script,
                () -> receipts.recording(steps.chunks(), steps.settled(), work.results()) + ";\n" + work.unfinished());
        if (work.complete()) {
            work.results().forEach(result -> results.put(result.task(), result));
        } else {
            work.results().forEach(result -> warningsOfParts.addAll(result.warnings()));
        }
        return results;
    }

    /** Without a ledger, nobody could tell later which of the tasks had committed. */
    private Work runInTurn(List<Task> due, StepRunner steps, Receipts receipts) {
        List<ToScheduler.TaskResult> results = new ArrayList<>();
        for (Task task : due) {
            if (!results.isEmpty() && assign.recovery() == Recovery.LEDGER && clock.isUp()) {
                return new Work(results, receipts.givingBack(due.subList(results.size(), due.size())), true);
            }
            results.add(steps.run(task, Optional.empty()));
        }
        return new Work(results, "", true);
    }

    /** Of a task that has taken several parts, the next transaction finds the receipt, and adds up their results. */
    private Work runPart(Task task, StepRunner steps, Target target, Receipts receipts) {
        Reached reached = forAllTasks(() -> Reached.by(task, assign.attempt(), target));
        if (reached.all()) {
            return new Work(List.of(new ToScheduler.TaskResult(task.id(), List.of(), List.of())), "", true);
        }
        Parts parts = new Parts(task, reached.end(), clock);
        List<ToScheduler.TaskResult> result = List.of(steps.run(task, Optional.of(parts)));
        return parts.rest().isPresent()
                ? new Work(result, receipts.keepingAsPart(task, parts.rest().getAsLong()), false)
                : new Work(result, "", !reached.byItself());
    }

    private ToScheduler.TaskResult withWarningsOfParts(ToScheduler.TaskResult result) {
        return warningsOfParts.isEmpty()
                ? result
                : new ToScheduler.TaskResult(
                        result.task(), result.moved(), List.copyOf(warningsOfParts), result.observed());
    }

    private static List<Task> without(List<Task> tasks, Map<TaskId, ToScheduler.TaskResult> done) {
        return tasks.stream().filter(task -> !done.containsKey(task.id())).toList();
    }

    /** Returns the results of the tasks that an earlier attempt has committed. */
    private Map<TaskId, ToScheduler.TaskResult> begin(Target target, Receipts receipts) {
        assign.tasks().forEach(task -> Vacuums.run(task, target));
        if (moment.join(target)) {
            return Map.of();
        }
        boolean oneSnapshot =
                assign.tasks().stream().flatMap(task -> task.steps().stream()).anyMatch(Step::needsOneSnapshot);
        String begin = BEGIN.formatted(oneSnapshot ? "REPEATABLE READ" : "READ COMMITTED");
        if (assign.recovery() == Recovery.LEDGER) {
            return receipts.claim(target, begin);
        }
        target.run(begin + ";\n" + COMMIT_SYNCHRONOUSLY);
        return Map.of();
    }

    private void commit(Script script, Supplier<String> forLedger) {
        boolean hasLedger = assign.recovery() == Recovery.LEDGER;
        if (!hasLedger) {
            // COMMIT travels alone, so that a connection lost during the work is known not to have committed.
            script.flush();
        }
        throttle.awaitCommit();
        committing = true;
        script.commit(subject(), hasLedger ? forLedger.get() : "");
    }

    private Failure explain(Throwable error) {
        Optional<Failure> stopped = supervisor.stopReason();
        Failure failure = error instanceof LongshoreException known && stopped.isEmpty()
                ? known.failure()
                : stopped.orElseGet(() -> SqlFailures.of(error)).about(subject());
        boolean unanswered = stopped.isPresent() || Endpoint.isLoss(failure);
        if (committing
                && unanswered
                && failure.kind() == Failure.Kind.TRANSIENT
                && !assign.recovery().mayRepeat()) {
            return new Failure(
                    Failure.Kind.PERMANENT,
                    "COMMIT_UNKNOWN",
                    failure.message() + ". The answer to COMMIT was lost, and without a ledger the run cannot tell"
                            + " whether the work took effect. Empty the tables and run again; with the right to create"
                            + " the schema " + LedgerSchema.NAME + ", a run recovers from this by itself.");
        }
        return failure;
    }

    private <T> T forAllTasks(Supplier<T> work) {
        try {
            return work.get();
        } catch (LongshoreException e) {
            throw Failures.about(subject(), e);
        }
    }

    private String subject() {
        return Failures.oneOf(assign.tasks().stream().map(Task::id).toList());
    }
}
