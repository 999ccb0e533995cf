package io.longshore.scheduler;

import io.longshore.common.message.RunStatus;
import io.longshore.common.message.ToLoader.Assign;
import io.longshore.common.message.ToScheduler;
import io.longshore.common.names.AttemptId;
import io.longshore.common.names.RunId;
import io.longshore.common.names.TaskId;
import io.longshore.common.plan.TableLock;
import io.longshore.common.plan.Task;
import io.longshore.scheduler.machine.Command;
import io.longshore.scheduler.machine.Fact;
import io.longshore.scheduler.report.RunRecord;
import io.longshore.scheduler.report.RunReport;
import io.longshore.scheduler.report.RunReport.TableStatus;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** Checks each stored decision against the simulated world, with bookkeeping of its own. */
final class Invariants {

    private record TaskInEpoch(RunId run, int epoch, TaskId task) {
        TaskInEpoch(AttemptId attempt, TaskId task) {
            this(attempt.run(), attempt.epoch(), task);
        }
    }

    private final Simulation world;
    private final Map<AttemptId, Assign> everAssigned = new HashMap<>();
    private final Map<AttemptId, Assign> live = new HashMap<>();
    private final Set<TaskInEpoch> assigned = new HashSet<>();

    /** Tasks that are known to be done, or whose dependents have started. */
    private final Set<TaskInEpoch> closed = new HashSet<>();

    Invariants(Simulation world) {
        this.world = world;
    }

    static void check(boolean holds, Supplier<String> violation) {
        if (!holds) {
            throw new AssertionError(violation.get());
        }
    }

    void stored(Changes changes) {
        for (Command.Outgoing outgoing : changes.outbox().values()) {
            if (outgoing instanceof Command.TellLoaders tell && tell.message() instanceof Assign assign) {
                check(everAssigned.put(assign.attempt(), assign) == null, () -> assign.attempt() + " is used twice");
            }
        }
        changes.ended().forEach(this::ended);
        changes.facts().forEach(remembered -> follow(remembered.fact()));
    }

    private void follow(Fact fact) {
        if (fact instanceof Fact.Assigned start) {
            Assign assign = everAssigned.get(start.attempt());
            assign.tasks().forEach(task -> checkItsTurnHasCome(task, assign));
            checkNoConflict(assign);
            live.put(assign.attempt(), assign);
            checkSlots(assign);
        } else if (fact instanceof Fact.Lapsed lapsed) {
            live.remove(lapsed.attempt());
        } else if (fact instanceof Fact.Heard heard && heard.message() instanceof ToScheduler.Failed failed) {
            live.remove(failed.attempt());
        } else if (fact instanceof Fact.Heard heard && heard.message() instanceof ToScheduler.Done done) {
            live.remove(done.attempt());
            done.results().forEach(result -> closed.add(new TaskInEpoch(done.attempt(), result.task())));
        }
    }

    private void checkItsTurnHasCome(Task task, Assign assign) {
        AttemptId attempt = assign.attempt();
        TaskInEpoch its = new TaskInEpoch(attempt, task.id());
        check(!closed.contains(its), () -> task.id() + " starts after it was done, or after a dependent has started");
        check(assigned.add(its) || assign.repeated(), () -> task.id() + " is repeated without saying so");
        for (TaskId needed : task.needs()) {
            check(
                    world.run(attempt.run()).hasCommitted(attempt.epoch(), needed),
                    () -> task.id() + " starts before " + needed);
            check(assign.requires().contains(needed), () -> task.id() + " does not require the receipt of " + needed);
        }
        Stream.concat(task.needs().stream(), task.after().stream())
                .forEach(earlier -> closed.add(new TaskInEpoch(attempt, earlier)));
    }

    private void checkNoConflict(Assign assign) {
        for (Assign other : liveOf(assign.attempt().run())) {
            check(other.attempt().epoch() == assign.attempt().epoch(), () -> "two epochs run at once");
            for (TableLock held : locks(other)) {
                for (TableLock wanted : locks(assign)) {
                    boolean shared = held.level() == TableLock.Level.SHARED && wanted.level() == held.level();
                    check(shared || !held.table().equals(wanted.table()), () -> "two attempts lock " + held.table());
                }
            }
        }
    }

    private void checkSlots(Assign assign) {
        RunId run = assign.attempt().run();
        check(liveOf(run).size() <= world.run(run).job.execution().mostJobs(), () -> run + " exceeds its jobs");
        long used = live.values().stream()
                .filter(other -> other.loader().equals(assign.loader()))
                .count();
        check(used <= world.loader(assign.loader()).slots, () -> assign.loader() + " is given more than its slots");
    }

    private void ended(RunRecord record) {
        RunReport report = record.report();
        SimulatedRun run = world.run(report.runId());
        live.keySet().removeIf(attempt -> attempt.run().equals(run.id));
        boolean succeeded = report.status() == RunStatus.SUCCEEDED;
        check(succeeded || !run.mustSucceed(), () -> run.id + " had only passing faults, yet: " + report.error());
        check(
                report.tables().stream().allMatch(table -> table.finishedAt().isPresent()),
                () -> "a table has no result");
        if (succeeded) {
            run.work.forEach(task -> check(
                    run.effects.getOrDefault(task.id(), 0) == 1,
                    () -> task.id() + " did not take effect exactly once"));
            long rows =
                    report.tables().stream().mapToLong(RunReport.Table::rows).sum();
            check(rows == run.work.size() * SimulatedRun.ROWS_PER_TASK, () -> run.id + " reports " + rows + " rows");
            check(
                    report.tables().stream().allMatch(table -> table.status() == TableStatus.SUCCEEDED),
                    report::toString);
        } else if (run.restores && !report.tables().isEmpty()) {
            boolean restored = run.hasCommitted(record.epoch(), new TaskId("restore " + record.epoch()));
            check(restored || !report.warnings().isEmpty(), () -> run.id + " ends without a clean-up, and is silent");
        }
    }

    static void checkNothingTookEffectTwice(SimulatedRun run) {
        run.work.forEach(
                task -> check(run.effects.getOrDefault(task.id(), 0) <= 1, () -> task.id() + " took effect twice"));
    }

    private List<Assign> liveOf(RunId run) {
        return live.values().stream()
                .filter(other -> other.attempt().run().equals(run))
                .toList();
    }

    private static List<TableLock> locks(Assign assign) {
        return assign.tasks().stream().flatMap(task -> task.locks().stream()).toList();
    }
}
