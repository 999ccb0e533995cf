package io.longshore.scheduler;

import io.longshore.common.errors.Failure;
import io.longshore.common.message.ToLoader;
import io.longshore.common.message.ToLoader.Assign;
import io.longshore.common.message.ToScheduler;
import io.longshore.common.names.AttemptId;
import io.longshore.common.names.LoaderId;
import io.longshore.common.plan.Recovery;
import io.longshore.common.plan.Task;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** A loader whose attempts take as long as their tasks cost, give or take. */
final class SimulatedLoader {

    final LoaderId id;
    final int slots;

    private final Simulation world;
    private final Set<AttemptId> seen = new HashSet<>();
    private final Set<AttemptId> running = new LinkedHashSet<>();
    private boolean alive = true;
    private boolean draining;
    private long frozenUntil;

    SimulatedLoader(LoaderId id, int slots, Simulation world) {
        this.id = id;
        this.slots = slots;
        this.world = world;
    }

    void beat() {
        whenAwake(() -> {
            List<ToScheduler.Progress> progress = running.stream()
                    .map(attempt -> new ToScheduler.Progress(attempt, List.of(), List.of()))
                    .toList();
            world.report(new ToScheduler.Heartbeat(id, draining ? 0 : slots, progress, Optional.empty()));
            world.timeline.after(3_000, this::beat);
        });
    }

    void accept(ToLoader message) {
        whenAwake(() -> {
            if (message instanceof Assign assign && seen.add(assign.attempt())) {
                start(assign);
            } else if (message instanceof ToLoader.Cancel cancel && running.remove(cancel.attempt())) {
                fail(cancel.attempt(), new Failure(Failure.Kind.STOPPED, "CANCELLED", "cancelled"));
            }
        });
    }

    private void start(Assign assign) {
        if (draining) {
            fail(assign.attempt(), new Failure(Failure.Kind.TRANSIENT, "DRAINING", "draining"));
            return;
        }
        running.add(assign.attempt());
        // After a lapse, the scheduler cannot know what a loader is doing.
        Invariants.check(world.hasFaults() || running.size() <= slots, () -> id + " runs " + running);
        long cost = assign.tasks().stream()
                .mapToLong(task -> task.cost().toMillis())
                .sum();
        world.timeline.after(cost / 2 + world.random.nextLong(cost + 1), () -> whenAwake(() -> finish(assign)));
    }

    private void finish(Assign assign) {
        if (!running.remove(assign.attempt())) {
            return;
        }
        Optional<Failure> failure =
                world.outage().or(() -> world.run(assign.attempt().run()).commit(assign));
        if (failure.isPresent()) {
            fail(assign.attempt(), failure.get());
        } else if (world.unlucky(3)) {
            boolean ledger = assign.recovery() == Recovery.LEDGER;
            fail(
                    assign.attempt(),
                    ledger
                            ? new Failure(Failure.Kind.TRANSIENT, "08006", "the answer to COMMIT was lost")
                            : new Failure(Failure.Kind.PERMANENT, "COMMIT_UNKNOWN", "the answer to COMMIT was lost"));
        } else {
            world.report(new ToScheduler.Done(
                    id,
                    assign.attempt(),
                    assign.tasks().stream().map(SimulatedLoader::result).toList()));
        }
    }

    private static ToScheduler.TaskResult result(Task task) {
        List<ToScheduler.Moved> moved = task.tables().stream()
                .map(table -> new ToScheduler.Moved(table, SimulatedRun.ROWS_PER_TASK, 100))
                .toList();
        return new ToScheduler.TaskResult(task.id(), moved, List.of());
    }

    private void fail(AttemptId attempt, Failure failure) {
        world.report(new ToScheduler.Failed(id, attempt, failure));
    }

    private void whenAwake(Runnable action) {
        long frozenFor = frozenUntil - world.timeline.millis();
        if (alive && frozenFor > 0) {
            world.timeline.after(frozenFor, () -> whenAwake(action));
        } else if (alive) {
            action.run();
        }
    }

    void kill() {
        alive = false;
    }

    void drain() {
        draining = true;
    }

    void freeze(long millis) {
        frozenUntil = world.timeline.millis() + millis;
    }
}
