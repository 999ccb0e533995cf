package io.longshore.scheduler;

import io.longshore.common.errors.Failure;
import io.longshore.common.job.Execution;
import io.longshore.common.job.Job;
import io.longshore.common.job.Writer;
import io.longshore.common.message.ToAssessment;
import io.longshore.common.message.ToAssessment.Assess;
import io.longshore.common.message.ToAssessment.Purpose;
import io.longshore.common.message.ToLoader.Assign;
import io.longshore.common.message.ToScheduler;
import io.longshore.common.names.RunId;
import io.longshore.common.names.TableName;
import io.longshore.common.names.TaskId;
import io.longshore.common.plan.Plan;
import io.longshore.common.plan.PlannedTable;
import io.longshore.common.plan.Recovery;
import io.longshore.common.plan.TableLock;
import io.longshore.common.plan.Task;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;

/** A random job, together with its target and its assessment. */
final class SimulatedRun {

    static final long ROWS_PER_TASK = 10;

    private record Receipt(int epoch, TaskId task) {}

    final RunId id;
    final Job job;
    final Recovery recovery;
    final boolean restores;
    final List<Task> work = new ArrayList<>();

    /** Tasks whose data is bad. */
    final Set<TaskId> poisoned = new HashSet<>();

    /** How often each task has taken effect, less what crashes have undone. */
    final Map<TaskId, Integer> effects = new HashMap<>();

    final Map<Integer, Plan> plans = new HashMap<>();
    boolean cancelled;

    private final Set<Receipt> everCommitted = new HashSet<>();
    private final Set<Receipt> receipts = new HashSet<>();

    /** The commits that a crash may still lose, latest first. */
    private final Deque<List<Receipt>> unflushed = new ArrayDeque<>();

    private int epoch;
    private boolean released;
    private boolean snapshotLost;

    SimulatedRun(RunId id, Random random) {
        this.id = id;
        this.recovery = random.nextInt(5) == 0 ? Recovery.MEMORY : Recovery.LEDGER;
        this.restores = recovery == Recovery.LEDGER && random.nextBoolean();
        this.job = Plans.job(new Execution(
                random.nextInt(4) == 0 ? OptionalInt.empty() : OptionalInt.of(1 + random.nextInt(5)),
                random.nextInt(4) == 0,
                false,
                rarely(random, 20),
                rarely(random, 90)));
        int size = 1 + random.nextInt(random.nextInt(8) == 0 ? 60 : 15);
        for (int i = 0; i < size; i++) {
            work.add(randomTask(i, size, random));
        }
        if (random.nextInt(4) == 0) {
            poisoned.add(work.get(random.nextInt(size)).id());
        }
    }

    private static Optional<Duration> rarely(Random random, int mostSeconds) {
        return random.nextInt(10) == 0
                ? Optional.of(Duration.ofSeconds(1 + random.nextInt(mostSeconds)))
                : Optional.empty();
    }

    private Task randomTask(int index, int size, Random random) {
        Plans.Draft draft = Plans.task("t" + random.nextInt(size) + " " + index).priority(random.nextInt(8) / 7);
        if (random.nextInt(3) > 0) {
            draft.small().millis(1 + random.nextInt(30));
        } else {
            draft.millis(100 + random.nextInt(8_000));
        }
        for (int edges = index == 0 ? 0 : random.nextInt(3); edges > 0; edges--) {
            String earlier = work.get(random.nextInt(index)).id().value();
            draft = random.nextInt(4) == 0 ? draft.after(earlier) : draft.needs(earlier);
        }
        for (int locks = random.nextInt(3); locks > 0; locks--) {
            draft.locks(
                    "t" + random.nextInt(4), random.nextBoolean() ? TableLock.Level.SHARED : TableLock.Level.EXCLUSIVE);
        }
        return draft.writer(random.nextInt(6) == 0 ? Writer.REACTIVE : Writer.COPY)
                .build();
    }

    Optional<ToScheduler> answer(ToAssessment request) {
        if (request instanceof ToAssessment.Release release) {
            released |= release.epoch() >= epoch;
            return Optional.of(new ToScheduler.Released(id, release.epoch(), List.of()));
        }
        Assess assess = (Assess) request;
        if (assess.epoch() > epoch) {
            epoch = assess.epoch();
            released = false;
            snapshotLost = false;
            unflushed.clear();
            plans.put(epoch, assess.purpose() == Purpose.CLEAN_UP ? cleanUp() : whatIsLeft());
        }
        return Optional.ofNullable(plans.get(assess.epoch()))
                .map(plan -> new ToScheduler.Assessed(
                        id, assess.epoch(), plan, Optional.empty(), Optional.empty(), Optional.empty()));
    }

    private Plan cleanUp() {
        return Plans.plan(Plans.task("restore " + epoch).tables().kind(Task.Kind.INDEX));
    }

    private Plan whatIsLeft() {
        Set<TaskId> left = new LinkedHashSet<>();
        List<Task> tasks = new ArrayList<>();
        Map<TableName, Long> kept = new TreeMap<>();
        for (Task t : work) {
            boolean done = effects.getOrDefault(t.id(), 0) > 0;
            kept.merge(t.tables().get(0), done ? ROWS_PER_TASK : 0, Long::sum);
            if (!done) {
                List<TaskId> needs = t.needs().stream().filter(left::contains).toList();
                List<TaskId> after = t.after().stream().filter(left::contains).toList();
                tasks.add(new Task(
                        t.id(),
                        t.kind(),
                        t.tables(),
                        needs,
                        after,
                        t.locks(),
                        t.cost(),
                        t.priority(),
                        t.small(),
                        t.writer(),
                        t.changes(),
                        t.steps(),
                        Optional.empty()));
                left.add(t.id());
            }
        }
        Plans.Draft finish =
                Plans.task("finish " + epoch).tables().kind(Task.Kind.FINISH).millis(5);
        left.forEach(task -> finish.after(task.value()));
        tasks.add(finish.build());
        List<PlannedTable> tables = new ArrayList<>();
        kept.forEach((table, rows) -> tables.add(Plans.planned(table, rows)));
        return new Plan(tables, List.of(), List.of(), List.of(), List.of(), tasks, recovery, restores);
    }

    /** Commits an attempt as a loader would, or says why not. Without a ledger, nothing stops a second commit. */
    Optional<Failure> commit(Assign assign) {
        int its = assign.attempt().epoch();
        boolean ledger = recovery == Recovery.LEDGER;
        if (ledger && (its != epoch || released)) {
            return failure(Failure.Kind.STOPPED, "STALE_EPOCH");
        }
        if (snapshotLost || !assign.requires().stream().allMatch(task -> receipts.contains(new Receipt(its, task)))) {
            return failure(Failure.Kind.OUTDATED, "SNAPSHOT_OR_RECEIPT_LOST");
        }
        if (assign.tasks().stream().anyMatch(task -> poisoned.contains(task.id()))) {
            return failure(Failure.Kind.PERMANENT, "23502");
        }
        List<Receipt> written = new ArrayList<>();
        for (Task task : assign.tasks()) {
            Receipt receipt = new Receipt(its, task.id());
            if (receipts.add(receipt) || !ledger) {
                written.add(receipt);
                effects.merge(task.id(), 1, Integer::sum);
            }
        }
        everCommitted.addAll(written);
        unflushed.push(written);
        if (!ledger || assign.tasks().get(0).kind() == Task.Kind.FINISH) {
            unflushed.clear();
        }
        return Optional.empty();
    }

    private static Optional<Failure> failure(Failure.Kind kind, String code) {
        return Optional.of(new Failure(kind, code, code));
    }

    void loseCommits(int count) {
        for (int i = 0; i < count && !unflushed.isEmpty(); i++) {
            for (Receipt receipt : unflushed.pop()) {
                receipts.remove(receipt);
                effects.merge(receipt.task(), -1, Integer::sum);
            }
        }
    }

    void loseSnapshot() {
        snapshotLost = true;
    }

    boolean hasCommitted(int inEpoch, TaskId task) {
        return everCommitted.contains(new Receipt(inEpoch, task));
    }

    /** Whether nothing but passing faults stands in its way. */
    boolean mustSucceed() {
        return recovery == Recovery.LEDGER
                && poisoned.isEmpty()
                && !cancelled
                && job.execution().tableTimeout().isEmpty()
                && job.execution().runTimeout().isEmpty();
    }
}
