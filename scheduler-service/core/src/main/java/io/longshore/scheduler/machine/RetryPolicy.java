package io.longshore.scheduler.machine;

import io.longshore.common.errors.Failure;
import io.longshore.common.names.AttemptId;
import io.longshore.common.plan.Recovery;
import io.longshore.common.plan.Task;
import io.longshore.scheduler.machine.Node.State;
import io.longshore.scheduler.report.AuditEvent;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.PriorityQueue;
import java.util.Set;

/** Decides what follows when an attempt does not commit: another try, a smaller batch, a failed task, or the epoch's end. */
final class RetryPolicy {
    private record Retry(Instant at, Node node) {}

    /** A lock timeout or a deadlock concerns one table, and should not hold up the rest of its batch. */
    private static final Set<String> LOCK_TROUBLE = Set.of("55P03", "40P01");

    private static final String NO_CONNECTION_FREE = "53300";

    private final RunContext context;
    private final Epoch.Rules rules;
    private final TaskGraph graph;
    private final Attempts attempts;
    private final Optional<TableClocks> clocks;
    private final Outage outage;
    private final PriorityQueue<Retry> retries =
            new PriorityQueue<>(Comparator.comparing(Retry::at).thenComparingInt(retry -> retry.node().index));
    private Optional<Instant> pausedUntil = Optional.empty();
    private Optional<Halt> halt = Optional.empty();
    private Optional<String> trouble = Optional.empty();
    private boolean failingFast;

    RetryPolicy(
            RunContext context, Epoch.Rules rules, TaskGraph graph, Attempts attempts, Optional<TableClocks> clocks) {
        this.context = context;
        this.rules = rules;
        this.graph = graph;
        this.attempts = attempts;
        this.clocks = clocks;
        this.outage = new Outage(
                () -> rules.execution().jobs().orElseGet(() -> Math.max(Pace.FEWEST_SHORT, attempts.busiest())),
                rules.patience());
    }

    /** Whether no attempt may start now. */
    boolean holdUp() {
        return halt.isPresent() || pausedUntil.isPresent();
    }

    Optional<Halt> halted() {
        return halt;
    }

    /** An attempt has committed, so the servers are there. */
    void endOutage() {
        outage.end();
        pausedUntil = Optional.empty();
        trouble = Optional.empty();
    }

    /** Why nothing moves: the first passing failure since the last commit, unless an attempt is getting on. */
    Optional<String> stallReason(Instant now) {
        return trouble.filter(unused -> attempts.live().stream()
                .noneMatch(attempt -> attempt.began.plus(Limits.GETTING_ON).isBefore(now)));
    }

    /** For an attempt that has ended. */
    void failed(Attempt attempt, Failure failure) {
        if (attempt.wasStoppedBy(failure)) {
            stopped(attempt);
            return;
        }
        switch (failure.kind()) {
            case TRANSIENT -> retry(attempt, failure);
            case OUTDATED -> halt(new Halt(Halt.Kind.OUTDATED, failure.message()));
            case PERMANENT -> {
                if (attempt.batch.size() == 1 && failure.code().equals(Failure.HOPELESS)) {
                    failFast(attempt.subject() + " found the run hopeless");
                }
                failOrSplit(attempt, failure);
            }
            case STOPPED -> halt(Halt.takenOver(failure));
        }
    }

    void lapsed(AttemptId id) {
        attempts.live(id).ifPresent(attempt -> {
            boolean wasCancelled = attempt.cancelledAt.isPresent();
            attempts.lapse(id);
            forgiveEarlierFaults(attempt);
            String silence = "loader " + attempt.loader + " stopped reporting on " + attempt.subject();
            if (!rules.repeatable() && halt.isEmpty()) {
                String error = silence + ". Without a ledger, nobody can tell whether it has committed.";
                attempt.unsettled().forEach(node -> fail(node, error));
            } else if (wasCancelled) {
                stopped(attempt);
            } else {
                context.audit(AuditEvent.Type.RETRY, attempt.tables(), "Trying again, since " + silence + ".");
                attempt.unsettled().forEach(node -> repeat(node, silence));
            }
        });
    }

    private void repeat(Node node, String silence) {
        if (++node.lapses < Limits.LAPSES_OF_A_TASK) {
            graph.offer(node);
        } else {
            fail(node, silence + ", " + node.lapses + " times. See the loaders' logs: they may lack memory.");
        }
    }

    /** An attempt that we cancelled has ended without a commit. */
    private void stopped(Attempt attempt) {
        for (Node node : attempt.unsettled()) {
            if (attempt.timedOut && attempt.batch.size() == 1) {
                timeOut(node);
            } else if (halt.isEmpty()) {
                // Halving a batch that timed out would wait for the timeout once for every half.
                node.largestBatch = 1;
                graph.offer(node);
            } else if (halt.get().kind() == Halt.Kind.FAILED) {
                graph.fail(node, halt.get().reason());
            }
        }
    }

    private void timeOut(Node node) {
        TableClocks tables = clocks.orElseThrow();
        String error = tables.timeOut(node.task, now());
        if (!failingFast) {
            graph.skipFromNowOn(tables::reasonToSkip);
        }
        fail(node, error);
    }

    /** A task that lasts for months meets many faults, and only those that come close together count against it. */
    private void forgiveEarlierFaults(Attempt attempt) {
        if (attempt.began.plus(Limits.GOOD_SPELL).isBefore(now())) {
            attempt.batch.stream().filter(node -> node.task.lasts()).forEach(node -> {
                node.failures = 0;
                node.lapses = 0;
                outage.end();
            });
        }
    }

    private void retry(Attempt attempt, Failure failure) {
        trouble = trouble.or(() -> Optional.of(failure.message()));
        if (failure.code().equals(NO_CONNECTION_FREE) && !attempts.live().isEmpty()) {
            awaitConnection(attempt, failure);
            return;
        }
        forgiveEarlierFaults(attempt);
        outage.count(attempt.began, now());
        List<Node> again = new ArrayList<>();
        for (Node node : attempt.unsettled()) {
            if (++node.failures >= Limits.FAILURES_OF_A_TASK || outage.pastPatience()) {
                fail(node, "Gave up trying again: " + failure.message());
            } else {
                again.add(node);
            }
        }
        if (LOCK_TROUBLE.contains(failure.code())) {
            attempt.halveNextBatches();
        }
        again.forEach(this::backOff);
        if (!again.isEmpty()) {
            String message = "Trying " + attempt.subject() + " again after " + failure.code() + ": ";
            context.audit(AuditEvent.Type.RETRY, attempt.tables(), message + failure.message());
        }
        if (outage.hopeless()) {
            halt(Halt.failed("Gave up, since every attempt fails: " + failure.message()));
        }
        pausedUntil =
                Optional.of(outage.pause()).filter(pause -> !pause.isZero()).map(now()::plus);
    }

    /** The run's other attempts may hold the connections for hours, and that is no fault. */
    private void awaitConnection(Attempt attempt, Failure failure) {
        for (Node node : attempt.unsettled()) {
            node.failures = Math.min(node.failures + 1, Limits.FAILURES_OF_A_TASK / 2);
            backOff(node);
        }
        context.audit(
                AuditEvent.Type.RETRY,
                attempt.tables(),
                attempt.subject() + " waits for a connection: " + failure.message());
    }

    private void backOff(Node node) {
        graph.move(node, State.BACKING_OFF);
        retries.add(new Retry(now().plus(Limits.backoff(node.failures)), node));
    }

    private void failOrSplit(Attempt attempt, Failure failure) {
        boolean connectionLost =
                failure.code().startsWith("08") || failure.code().startsWith("57P");
        boolean mayHaveCommitted = failure.code().equals("COMMIT_UNKNOWN");
        if (rules.recovery() == Recovery.NONE && (connectionLost || mayHaveCommitted)) {
            halt(Halt.failed(failure.message()));
            attempt.unsettled().forEach(node -> graph.fail(node, failure.message()));
        } else if (attempt.batch.size() == 1 || (mayHaveCommitted && !rules.repeatable())) {
            attempt.unsettled().forEach(node -> fail(node, failure.message()));
        } else {
            split(attempt, failure);
        }
    }

    private void split(Attempt attempt, Failure failure) {
        String message = "Splitting " + attempt.subject() + ", to find the one that fails: " + failure.message();
        context.audit(AuditEvent.Type.RETRY, attempt.tables(), message);
        attempt.halveNextBatches();
        attempt.unsettled().forEach(graph::offer);
    }

    private void fail(Node node, String error) {
        if (rules.execution().failFast()) {
            failFast(node.subject() + " failed and failFast is set");
        }
        graph.fail(node, error);
    }

    private void failFast(String reason) {
        if (!failingFast) {
            failingFast = true;
            // The last task still runs: it is what makes the finished tables durable.
            graph.skipFromNowOn(task -> task.kind() == Task.Kind.FINISH ? Optional.empty() : Optional.of(reason));
            attempts.cancelAll();
        }
    }

    /** Starts nothing more, and cancels what runs. */
    void halt(Halt cause) {
        if (halt.isEmpty() || cause.overrules(halt.get())) {
            halt = Optional.of(cause);
        }
        attempts.cancelAll();
    }

    void limitPatience(Duration patience) {
        outage.limitPatience(patience);
    }

    Instant nextDeadline() {
        Instant retry = retries.isEmpty() ? Instant.MAX : retries.element().at();
        return Limits.earlier(retry, pausedUntil.orElse(Instant.MAX));
    }

    void passDeadlines() {
        pausedUntil = pausedUntil.filter(now()::isBefore);
        while (!retries.isEmpty() && !retries.element().at().isAfter(now())) {
            Node node = retries.remove().node();
            if (node.state == State.BACKING_OFF) {
                graph.offer(node);
            }
        }
    }

    private Instant now() {
        return context.now();
    }
}
