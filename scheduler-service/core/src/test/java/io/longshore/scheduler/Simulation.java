package io.longshore.scheduler;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.longshore.common.errors.Failure;
import io.longshore.common.json.Json;
import io.longshore.common.message.ToAssessment;
import io.longshore.common.message.ToAssessment.Purpose;
import io.longshore.common.message.ToLoader;
import io.longshore.common.message.ToScheduler;
import io.longshore.common.names.LoaderId;
import io.longshore.common.names.RunId;
import io.longshore.common.plan.Task;
import io.longshore.scheduler.machine.Event;
import io.longshore.scheduler.machine.Scheduler;
import io.longshore.scheduler.report.AuditEvent;
import io.longshore.scheduler.report.Jobs;
import io.longshore.scheduler.report.RunEvent;
import io.longshore.scheduler.report.RunRecord;
import io.longshore.scheduler.report.RunReport;
import io.longshore.scheduler.report.Speed;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;

/**
 * The real scheduler, with its real storing and recovery, in a world that one seed decides. For the first minute and a
 * half messages are lost, repeated and delayed, and processes crash and freeze. After that every run must end.
 */
final class Simulation implements Transport {

    private static final long FAULTY_MILLIS = 90_000;
    private static final long LONGEST_MILLIS = Duration.ofHours(1).toMillis();

    final Random random;
    final Timeline timeline = new Timeline();

    private final boolean hasFaults;
    private final SimulatedStore store = new SimulatedStore(this, new Invariants(this));
    private final Map<RunId, SimulatedRun> runs = new LinkedHashMap<>();
    private final Map<LoaderId, SimulatedLoader> loaders = new HashMap<>();
    private final List<SimulatedLoader> working = new ArrayList<>();
    private final Set<RunId> announced = new HashSet<>();
    private final Map<RunId, Event.Submit> unacknowledged = new LinkedHashMap<>();
    private final List<Event> inbox = new ArrayList<>();
    private Optional<Term> term = Optional.empty();
    private long schedulerAwayUntil;
    private long targetAwayUntil;
    private int resumesLeft = 1;

    Simulation(long seed) {
        // Neighbouring seeds would otherwise begin with nearly the same numbers.
        random = new Random(new SplittableRandom(seed).nextLong());
        hasFaults = random.nextInt(10) > 0;
    }

    /** Throws if an invariant breaks. Returns the audit trail. */
    List<AuditEvent> play() {
        for (int i = random.nextInt(3); i >= 0; i--) {
            addLoader();
        }
        for (int i = random.nextInt(5) / 2; i >= 0; i--) {
            SimulatedRun run = new SimulatedRun(new RunId("run" + i), random);
            runs.put(run.id, run);
            unacknowledged.put(run.id, new Event.Submit(run.id, run.job, Purpose.LOAD, 1));
        }
        for (int i = hasFaults ? random.nextInt(8) : 0; i > 0; i--) {
            timeline.after(random.nextLong(FAULTY_MILLIS / 3), this::strike);
        }
        timeline.every(1_000, this::turn);
        while (announced.size() < runs.size() || !unacknowledged.isEmpty()) {
            Invariants.check(timeline.millis() < LONGEST_MILLIS, () -> "a run never ends: " + store.history.values());
            timeline.step();
        }
        runs.values().forEach(Invariants::checkNothingTookEffectTwice);
        return store.audit;
    }

    private void turn() {
        if (timeline.millis() < schedulerAwayUntil) {
            return;
        }
        if (term.isEmpty()) {
            inbox.clear();
            term = Term.begin(store, this, timeline.now());
        }
        // As a client does: submit again, unless history shows that the request got through.
        unacknowledged
                .values()
                .removeIf(submit -> store.history.containsKey(submit.run())
                        && store.history.get(submit.run()).epoch() >= submit.epoch());
        inbox.addAll(unacknowledged.values());
        try {
            term.orElseThrow().turn(inbox, timeline.now());
        } catch (SimulatedStore.Unanswered e) {
            term = Optional.empty();
            schedulerAwayUntil = timeline.millis() + random.nextInt(2_000);
        }
        inbox.clear();
    }

    private void strike() {
        SimulatedLoader loader = working.get(random.nextInt(working.size()));
        SimulatedRun run = List.copyOf(runs.values()).get(random.nextInt(runs.size()));
        long pause = random.nextInt(40_000);
        switch (random.nextInt(9)) {
            case 0 -> replace(loader, loader::kill);
            case 1 -> replace(loader, loader::drain);
            case 2 -> loader.freeze(pause);
            case 3 -> crashScheduler(pause);
            case 4 -> schedulerAwayUntil = timeline.millis() + pause;
            case 5 -> run.loseSnapshot();
            case 6 -> {
                targetAwayUntil = timeline.millis() + pause;
                run.loseCommits(random.nextInt(4));
            }
            case 7 -> {
                run.cancelled = true;
                inbox.add(new Event.Cancel(run.id));
            }
            default -> {
                Duration measured = Duration.ofMillis(random.nextInt(10_000));
                Speed speed = new Speed(Plans.table("t0"), Task.Kind.COPY, Duration.ofSeconds(1), measured);
                inbox.add(new Event.Learn(run.id, List.of(speed), Optional.of(new Jobs(8, 1 + random.nextInt(8), 8))));
            }
        }
    }

    /** What is stored must be enough to rebuild all that the scheduler knew. */
    private void crashScheduler(long pause) {
        term.ifPresent(dying -> {
            Scheduler recovered =
                    Scheduler.recover(store.takeOver().orElseThrow().facts(), timeline.now());
            runs.keySet()
                    .forEach(run -> Invariants.check(
                            recovered
                                    .report(run)
                                    .map(Simulation::timeless)
                                    .equals(dying.report(run).map(Simulation::timeless)),
                            () -> "recovered " + recovered.report(run) + " from " + dying.report(run)));
        });
        term = Optional.empty();
        schedulerAwayUntil = timeline.millis() + pause;
    }

    /** Whether a run counts as waiting depends on the moment of its report. */
    private static JsonNode timeless(RunReport report) {
        return Json.MAPPER.<ObjectNode>valueToTree(report).without("waitingFor");
    }

    private void replace(SimulatedLoader loader, Runnable ending) {
        ending.run();
        working.remove(loader);
        addLoader();
    }

    private void addLoader() {
        SimulatedLoader loader =
                new SimulatedLoader(new LoaderId("loader" + loaders.size()), 1 + random.nextInt(4), this);
        loaders.put(loader.id, loader);
        working.add(loader);
        timeline.after(random.nextInt(3_000), loader::beat);
    }

    @Override
    public void send(ToAssessment message) {
        carry(() -> {
            Optional<Failure> outage = outage();
            if (outage.isPresent()
                    && message instanceof ToAssessment.Assess assess
                    && assess.epoch() > 1
                    && assess.purpose() != Purpose.RESUME) {
                report(new ToScheduler.NotAssessed(assess.run(), assess.epoch(), outage.get()));
            } else {
                run(message.run()).answer(message).ifPresent(this::report);
            }
        });
    }

    @Override
    public void send(ToLoader message) {
        if (message instanceof ToLoader.Assign assign) {
            carry(() -> loader(assign.loader()).accept(message));
        } else if (message instanceof ToLoader.Cancel cancel) {
            carry(() -> loader(cancel.loader()).accept(message));
        }
    }

    /** The simulation ends only when every run's end is published, so the outbox must lose none. */
    @Override
    public CompletionStage<?> publish(RunEvent event) {
        if (unlucky(20)) {
            return CompletableFuture.failedFuture(new SimulatedStore.Unanswered());
        }
        RunRecord record = store.history.get(event.runId());
        if (event.type() == RunEvent.Type.RUN_FINISHED && record.report().ended()) {
            if (record.report().resumable() && resumesLeft-- > 0) {
                resume(record);
            } else if (!unacknowledged.containsKey(event.runId())) {
                announced.add(event.runId());
            }
        }
        return CompletableFuture.completedFuture(event);
    }

    /** Its owner mends the data, and goes on. */
    private void resume(RunRecord record) {
        SimulatedRun run = run(record.report().runId());
        run.poisoned.clear();
        unacknowledged.put(run.id, new Event.Submit(run.id, run.job, Purpose.RESUME, record.epoch() + 1));
    }

    void report(ToScheduler message) {
        carry(() -> {
            inbox.add(new Event.Receive(message));
            if (random.nextInt(4) > 0) {
                turn();
            }
        });
    }

    private void carry(Runnable delivery) {
        int copies = unlucky(4) ? 0 : unlucky(8) ? 2 : 1;
        for (int i = 0; i < copies; i++) {
            timeline.after(1 + random.nextInt(unlucky(4) ? 45_000 : 20), delivery);
        }
    }

    Optional<Failure> outage() {
        return timeline.millis() < targetAwayUntil || unlucky(3)
                ? Optional.of(new Failure(Failure.Kind.TRANSIENT, "08006", "the connection was lost"))
                : Optional.empty();
    }

    boolean unlucky(int percent) {
        return hasFaults && timeline.millis() < FAULTY_MILLIS && random.nextInt(100) < percent;
    }

    boolean hasFaults() {
        return hasFaults;
    }

    SimulatedRun run(RunId id) {
        return runs.get(id);
    }

    SimulatedLoader loader(LoaderId id) {
        return loaders.get(id);
    }
}
