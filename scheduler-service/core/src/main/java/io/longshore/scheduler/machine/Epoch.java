package io.longshore.scheduler.machine;

import io.longshore.common.errors.Failure;
import io.longshore.common.job.Execution;
import io.longshore.common.job.Job;
import io.longshore.common.job.Throttle;
import io.longshore.common.message.ToAssessment.Purpose;
import io.longshore.common.message.ToLoader;
import io.longshore.common.message.ToScheduler;
import io.longshore.common.message.ToScheduler.Assessed;
import io.longshore.common.message.ToScheduler.TaskResult;
import io.longshore.common.names.LoaderId;
import io.longshore.common.names.TaskId;
import io.longshore.common.plan.Plan;
import io.longshore.common.plan.Recovery;
import io.longshore.scheduler.machine.Node.State;
import io.longshore.scheduler.report.AuditEvent;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Runs the tasks of one plan: chooses what starts next, and takes the answers. */
final class Epoch {
    /**
     * How an epoch is run.
     *
     * @param repeatable whether an attempt may be repeated even if it has committed
     */
    record Rules(
            Execution execution, Recovery recovery, boolean repeatable, Duration patience, boolean waitsForStandbys) {
        static Rules of(Job job, Plan plan, Purpose purpose) {
            return new Rules(
                    job.execution(),
                    plan.recovery(),
                    plan.recovery().mayRepeat() || purpose.verifies(),
                    Limits.PATIENCE,
                    !purpose.verifies());
        }

        /** A clean-up puts back all that it can, so it neither fails fast, nor times out, nor waits for a standby. */
        static Rules ofCleanUp(Job job, Plan plan, Duration patience) {
            Execution thorough =
                    new Execution(job.execution().jobs(), false, false, Optional.empty(), Optional.empty());
            return new Rules(thorough, plan.recovery(), plan.recovery() == Recovery.LEDGER, patience, false);
        }
    }

    private final RunContext context;
    private final Assessed assessed;
    private final Rules rules;
    private final Estimates estimates;
    private final Outcomes outcomes;
    private final ReadyQueue queue = new ReadyQueue();
    private final TaskGraph graph;
    private final Optional<TableClocks> clocks;
    private final Pace pace;
    private final Attempts attempts;
    private final RetryPolicy retryPolicy;

    Epoch(RunContext context, Assessed assessed, Rules rules, Estimates estimates, Outcomes outcomes) {
        this.context = context;
        this.assessed = assessed;
        this.rules = rules;
        this.estimates = estimates;
        this.outcomes = outcomes;
        this.graph = new TaskGraph(assessed.plan().tasks(), estimates, queue, outcomes);
        this.clocks = rules.execution().tableTimeout().map(TableClocks::new);
        this.pace = new Pace(context, rules.execution(), assessed);
        this.attempts = new Attempts(context, queue, clocks, pace);
        this.retryPolicy = new RetryPolicy(context, rules, graph, attempts, clocks);
    }

    /** Chooses the next attempt, which must then be applied. */
    Optional<Fact.Assigned> propose(LoaderId loader, int slotsOfAllLoaders) {
        int jobs = pace.limit();
        if (retryPolicy.holdUp() || attempts.live().size() >= jobs) {
            return Optional.empty();
        }
        return queue.first(pace::admits).map(first -> {
            int slots = Math.min(jobs, slotsOfAllLoaders);
            // A batch that times out is run again task by task, and its cancel may have crossed its commit.
            BatchLimit limit = clocks.isPresent() && !rules.repeatable()
                    ? BatchLimit.ALONE
                    : BatchLimit.of(first, queue.smallTasks(), graph.unendedCost(), slots, jobs, runningTasks());
            List<TaskId> tasks = queue.takeBatch(first, limit).stream()
                    .map(node -> node.task.id())
                    .toList();
            return new Fact.Assigned(loader, context.nextAttempt(assessed.epoch()), tasks);
        });
    }

    private int runningTasks() {
        return attempts.live().stream()
                .mapToInt(attempt -> attempt.batch.size())
                .sum();
    }

    /** Measures an attempt by its heartbeat, and asks it to share its rows if slots are idle for want of tasks. */
    void hear(Attempt attempt, LoaderPool loaders, Instant now) {
        pace.hear(attempt, now);
        if (attempt.batch.get(0).task.leads()
                && attempt.began.plus(Limits.LEADING).isBefore(now)
                && pace.hasRoomForLong()
                && loaders.idlest().isPresent()) {
            context.tell(new ToLoader.GiveWay(attempt.loader, attempt.id));
        }
    }

    Pace pace() {
        return pace;
    }

    /** How many more attempts could start now, given slots. */
    int waiting() {
        int room = Math.max(0, pace.limit() - attempts.live().size());
        return retryPolicy.holdUp() ? 0 : Math.min(room, queue.unparkedTasks());
    }

    void assign(Fact.Assigned assigned) {
        List<Node> batch = assigned.tasks().stream().map(graph::node).toList();
        for (Node node : batch) {
            graph.move(node, State.RUNNING);
            node.assignments++;
            outcomes.started(node.task);
        }
        attempts.begin(assigned, batch);
        context.tell(new ToLoader.Assign(
                assigned.loader(),
                assigned.attempt(),
                context.job().source(),
                context.job().target(),
                assessed.snapshot(),
                assessed.plan().recovery(),
                batch.stream().map(node -> outcomes.forLoader(node.task)).toList(),
                TaskGraph.receiptsFor(batch),
                batch.stream().anyMatch(node -> node.assignments > 1),
                context.job().masks().map(unused -> true),
                throttle().ifAny()));
    }

    Throttle throttle() {
        Throttle asked = context.job().throttleOrNone();
        return rules.waitsForStandbys() ? asked : asked.onlyRate();
    }

    void done(ToScheduler.Done done) {
        // After a lapse, an attempt may only have found its predecessor's receipts, which says nothing about speed.
        attempts.live(done.attempt())
                .filter(attempt -> attempt.batch.stream().allMatch(node -> node.lapses + node.failures == 0))
                .ifPresent(attempt -> {
                    estimates.measure(attempt.batch, Duration.between(attempt.began, now()));
                    pace.succeeded(attempt, done.results());
                });
        Optional<Attempt> live = attempts.end(done.attempt());
        Map<TaskId, TaskResult> results = new HashMap<>();
        done.results().forEach(result -> results.put(result.task(), result));
        live.or(() -> attempts.endLapsed(done.attempt())).ifPresent(attempt -> {
            context.tracer().succeeded(attempt, results);
            for (Node node : attempt.unsettled()) {
                TaskId id = node.task.id();
                TaskResult result = results.getOrDefault(id, new TaskResult(id, List.of(), List.of()));
                if (!node.task.changes().isEmpty()) {
                    context.audit(
                            AuditEvent.Type.SCHEMA_CHANGE, node.task.tables(), String.join("; ", node.task.changes()));
                }
                result.warnings().forEach(context::note);
                outcomes.observed(result.observed());
                graph.succeed(node, result);
            }
        });
        retryPolicy.endOutage();
    }

    void failed(ToScheduler.Failed failed) {
        attempts.end(failed.attempt()).ifPresent(attempt -> {
            context.tracer().failed(attempt, failed.failure());
            // The tasks of a larger batch are run again, and observe again.
            if (failed.failure().kind() == Failure.Kind.PERMANENT
                    && attempt.batch.size() == 1
                    && !attempt.unsettled().isEmpty()) {
                outcomes.observed(failed.observed());
            }
            retryPolicy.failed(attempt, failed.failure());
        });
    }

    void rankAgain() {
        graph.rank(estimates);
    }

    Instant nextDeadline() {
        return Limits.earlier(attempts.nextDeadline(), retryPolicy.nextDeadline());
    }

    void passDeadlines() {
        attempts.cancelOverdue();
        retryPolicy.passDeadlines();
    }

    RetryPolicy retryPolicy() {
        return retryPolicy;
    }

    Attempts attempts() {
        return attempts;
    }

    /** Whether nothing runs any more, and nothing will. */
    boolean over() {
        return attempts.live().isEmpty() && (retryPolicy.halted().isPresent() || graph.ended());
    }

    /** Why it is over with tasks left, if it is. A halt that the last commit has overtaken does not count. */
    Optional<Halt> halted() {
        return retryPolicy.halted().filter(cause -> cause.kind() == Halt.Kind.TAKEN_OVER || !graph.ended());
    }

    private Instant now() {
        return context.now();
    }
}
