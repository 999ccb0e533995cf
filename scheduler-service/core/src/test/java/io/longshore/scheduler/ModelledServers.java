package io.longshore.scheduler;

import io.longshore.common.job.Execution;
import io.longshore.common.message.Capacity;
import io.longshore.common.message.ToAssessment;
import io.longshore.common.message.ToAssessment.Purpose;
import io.longshore.common.message.ToLoader;
import io.longshore.common.message.ToScheduler;
import io.longshore.common.names.LoaderId;
import io.longshore.common.names.RunId;
import io.longshore.common.names.TableName;
import io.longshore.common.plan.Plan;
import io.longshore.common.plan.Task;
import io.longshore.scheduler.machine.Command;
import io.longshore.scheduler.machine.Event;
import io.longshore.scheduler.machine.Scheduler;
import io.longshore.scheduler.report.Jobs;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.function.Function;
import java.util.stream.Collectors;

/**
 * The real scheduler on servers that have so many cores, behind links of some bandwidth and round trip. Attempts share
 * the cores and their loader's link evenly, and each table is up to a third faster or slower than its plan says.
 */
final class ModelledServers {
    /** Of a task that copies, for each millisecond of its cost. */
    static final int ROWS_PER_MILLI = 1_000;

    private static final RunId RUN = new RunId("modelled");
    private static final int STEP_MILLIS = 10;
    private static final int ROUND_TRIPS_OF_A_TASK = 4;
    private static final int LONGEST_LEAD_MILLIS = 30_000;
    private static final int SLOTS = 64;

    /**
     * @param link how many streams at full speed each loader's link carries
     * @param connections the most attempts that they leave room for
     */
    record Hardware(int cores, double link, int roundTripMillis, int loaders, int connections) {}

    /** @param busiest the most attempts that ran at once */
    record Outcome(long millis, Optional<Jobs> jobs, int busiest) {}

    private static final class Running {
        final ToLoader.Assign assign;
        final Task first;
        final double speed;
        double waiting;
        long age;
        double cost;
        double done;

        Running(ToLoader.Assign assign, double speed) {
            this.assign = assign;
            this.first = assign.tasks().get(0);
            this.speed = speed;
        }

        List<ToScheduler.Moved> moved() {
            return first.kind() == Task.Kind.COPY
                    ? List.of(new ToScheduler.Moved(first.tables().get(0), (long) (done * ROWS_PER_MILLI), 0))
                    : List.of();
        }
    }

    private final Hardware hardware;
    private final long seed;
    private final Random random;
    private final Timeline timeline = new Timeline();
    private final Scheduler scheduler = Scheduler.recover(List.of(), timeline.now());
    private final List<Running> running = new ArrayList<>();

    /** What a table's leading task has copied, and its chunks have not yet found done. */
    private final Map<List<TableName>, Double> led = new HashMap<>();

    private int busiest;
    private boolean finished;

    ModelledServers(Hardware hardware, long seed) {
        this.hardware = hardware;
        this.seed = seed;
        this.random = new Random(seed);
    }

    /** @param earlier what the job's last run has found */
    Outcome run(Plan plan, Execution execution, Optional<Jobs> earlier) {
        beat();
        timeline.every(250, this::beat);
        timeline.every(STEP_MILLIS, this::step);
        Capacity capacity = new Capacity(hardware.connections(), 8, Duration.ofMillis(hardware.roundTripMillis()));
        handle(new Event.Submit(RUN, Plans.job(execution), Purpose.LOAD, 1));
        handle(new Event.Learn(RUN, List.of(), earlier));
        receive(new ToScheduler.Assessed(RUN, 1, plan, Optional.empty(), Optional.empty(), Optional.of(capacity)));
        while (!finished) {
            timeline.step();
        }
        return new Outcome(
                timeline.millis(), scheduler.report(RUN).orElseThrow().jobs(), busiest);
    }

    private void step() {
        List<Running> working =
                running.stream().filter(attempt -> attempt.waiting <= 0).toList();
        Map<LoaderId, Long> streams = working.stream()
                .filter(attempt -> attempt.first.kind() == Task.Kind.COPY)
                .collect(Collectors.groupingBy(attempt -> attempt.assign.loader(), Collectors.counting()));
        Function<Running, Double> wanted = attempt -> attempt.first.kind() == Task.Kind.COPY
                ? Math.min(1, hardware.link() / streams.get(attempt.assign.loader()) / attempt.speed)
                : 1;
        double share = Math.min(
                1,
                hardware.cores() / working.stream().mapToDouble(wanted::apply).sum());
        running.forEach(attempt -> attempt.waiting -= STEP_MILLIS);
        for (Running attempt : working) {
            attempt.done += STEP_MILLIS * wanted.apply(attempt) * share * attempt.speed * (0.5 + random.nextDouble());
            attempt.age += STEP_MILLIS;
            if (attempt.done >= attempt.cost || (attempt.first.leads() && attempt.age >= LONGEST_LEAD_MILLIS)) {
                end(attempt);
            }
        }
    }

    private void end(Running attempt) {
        running.remove(attempt);
        if (attempt.first.leads()) {
            led.put(attempt.first.tables(), attempt.done);
        }
        receive(new ToScheduler.Done(
                attempt.assign.loader(),
                attempt.assign.attempt(),
                List.of(new ToScheduler.TaskResult(attempt.first.id(), attempt.moved(), List.of()))));
    }

    private void begin(ToLoader.Assign assign) {
        List<TableName> tables = assign.tasks().get(0).tables();
        Running attempt = new Running(
                assign,
                0.67 + 0.67 * new SplittableRandom(seed + tables.toString().hashCode()).nextDouble());
        attempt.waiting = (double) assign.tasks().size() * ROUND_TRIPS_OF_A_TASK * hardware.roundTripMillis();
        attempt.cost = assign.tasks().stream()
                .mapToLong(task -> task.cost().toMillis())
                .sum();
        if (attempt.first.kind() == Task.Kind.COPY) {
            double found = Math.min(attempt.cost, led.getOrDefault(tables, 0.0));
            led.merge(tables, -found, Double::sum);
            attempt.cost -= found;
        }
        running.add(attempt);
        busiest = Math.max(busiest, running.size());
    }

    private void beat() {
        for (int i = 0; i < hardware.loaders(); i++) {
            LoaderId loader = new LoaderId("loader" + i);
            List<ToScheduler.Progress> progress = running.stream()
                    .filter(attempt -> attempt.assign.loader().equals(loader))
                    .map(attempt -> new ToScheduler.Progress(attempt.assign.attempt(), attempt.moved(), List.of()))
                    .toList();
            receive(new ToScheduler.Heartbeat(loader, SLOTS, progress, Optional.empty()));
        }
    }

    private void receive(ToScheduler message) {
        handle(new Event.Receive(message));
    }

    private void handle(Event event) {
        for (Command command : scheduler.handle(event, timeline.now())) {
            if (command instanceof Command.TellLoaders tell && tell.message() instanceof ToLoader.Assign assign) {
                begin(assign);
            } else if (command instanceof Command.TellLoaders tell && tell.message() instanceof ToLoader.GiveWay way) {
                running.stream()
                        .filter(attempt -> attempt.assign.attempt().equals(way.attempt()))
                        .forEach(attempt -> attempt.cost = attempt.done);
            }
            finished |=
                    command instanceof Command.TellAssessment tell && tell.message() instanceof ToAssessment.Release;
        }
    }
}
