package io.longshore.scheduler;

import io.longshore.common.message.ToAssessment;
import io.longshore.common.message.ToAssessment.Purpose;
import io.longshore.common.message.ToLoader;
import io.longshore.common.message.ToScheduler;
import io.longshore.common.names.AttemptId;
import io.longshore.common.names.LoaderId;
import io.longshore.common.names.RunId;
import io.longshore.common.plan.Plan;
import io.longshore.scheduler.machine.Command;
import io.longshore.scheduler.machine.Event;
import io.longshore.scheduler.machine.Scheduler;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;

/**
 * How close the scheduler comes to the best possible schedule, in simulated time. No schedule beats the greater of the
 * critical path and the total work over the slots. The scheduler sees only estimates, which are up to a fifth off.
 */
public final class ScheduleBenchmark {

    private static final int SLOTS_PER_LOADER = 2;
    private static final RunId RUN = new RunId("benchmark");

    /**
     * Elapsed times of some graphs, as multiples of the lower bound.
     *
     * @param worstOfSum the highest elapsed time as a share of critical path plus work over slots
     */
    record Result(double median, double worst, double worstOfSum, double medianByWaves) {
        boolean holds() {
            return median <= 1.1 && worstOfSum <= 1;
        }
    }

    private final RandomSchema schema;
    private final Timeline timeline = new Timeline();
    private final Scheduler scheduler = Scheduler.recover(List.of(), timeline.now());
    private final Map<LoaderId, Set<AttemptId>> running = new LinkedHashMap<>();
    private boolean finished;

    private ScheduleBenchmark(RandomSchema schema) {
        this.schema = schema;
    }

    public static void main(String[] args) {
        int[][] sizes = {
            {100, 1}, {100, 4}, {1_000, 2}, {1_000, 8}, {1_000, 50}, {10_000, 8}, {10_000, 50}, {10_000, 200}
        };
        System.out.println(
                "Elapsed time as a multiple of the lower bound, with " + SLOTS_PER_LOADER + " slots a loader.");
        System.out.println("tables  loaders  graphs  median   worst  worst/sum  wave by wave");
        boolean holds = true;
        for (int[] size : sizes) {
            int graphs = size[0] < 10_000 ? 21 : 7;
            Result result = measure(size[0], size[1], graphs);
            System.out.printf(
                    Locale.ROOT,
                    "%6d  %7d  %6d  %6.3f  %6.3f  %9.3f  %12.3f%n",
                    size[0],
                    size[1],
                    graphs,
                    result.median(),
                    result.worst(),
                    result.worstOfSum(),
                    result.medianByWaves());
            holds &= result.holds();
        }
        System.out.println(holds ? "Every median is within 10%, and no graph exceeds the sum." : "A limit is missed.");
        System.exit(holds ? 0 : 1);
    }

    static Result measure(int tables, int loaders, int graphs) {
        double[] ratios = new double[graphs];
        double[] byWaves = new double[graphs];
        double worstOfSum = 0;
        for (int seed = 0; seed < graphs; seed++) {
            RandomSchema schema = new RandomSchema(tables, seed);
            double shareOfWork = (double) schema.totalMillis() / (loaders * SLOTS_PER_LOADER);
            double bound = Math.max((double) schema.criticalMillis(), shareOfWork);
            long elapsed = new ScheduleBenchmark(schema).load(schema.byDependencies(), loaders);
            ratios[seed] = elapsed / bound;
            worstOfSum = Math.max(worstOfSum, elapsed / (schema.criticalMillis() + shareOfWork));
            byWaves[seed] = new ScheduleBenchmark(schema).load(schema.byWaves(), loaders) / bound;
        }
        Arrays.sort(ratios);
        Arrays.sort(byWaves);
        return new Result(ratios[graphs / 2], ratios[graphs - 1], worstOfSum, byWaves[graphs / 2]);
    }

    private long load(Plan plan, int loaders) {
        IntStream.range(0, loaders).forEach(i -> running.put(new LoaderId("loader" + i), new LinkedHashSet<>()));
        beat();
        timeline.every(4_000, this::beat);
        handle(new Event.Submit(RUN, Plans.job(Plans.jobs(loaders * SLOTS_PER_LOADER)), Purpose.LOAD, 1));
        handle(new Event.Receive(
                new ToScheduler.Assessed(RUN, 1, plan, Optional.empty(), Optional.empty(), Optional.empty())));
        while (!finished) {
            timeline.step();
        }
        return timeline.millis();
    }

    private void beat() {
        running.forEach((loader, attempts) -> {
            List<ToScheduler.Progress> progress = attempts.stream()
                    .map(attempt -> new ToScheduler.Progress(attempt, List.of(), List.of()))
                    .toList();
            handle(new Event.Receive(new ToScheduler.Heartbeat(loader, SLOTS_PER_LOADER, progress, Optional.empty())));
        });
    }

    private void handle(Event event) {
        for (Command command : scheduler.handle(event, timeline.now())) {
            if (command instanceof Command.TellLoaders tell && tell.message() instanceof ToLoader.Assign assign) {
                running.get(assign.loader()).add(assign.attempt());
                timeline.after(
                        assign.tasks().stream().mapToLong(schema::millisOf).sum(), () -> {
                            running.get(assign.loader()).remove(assign.attempt());
                            handle(new Event.Receive(
                                    new ToScheduler.Done(assign.loader(), assign.attempt(), List.of())));
                        });
            }
            finished |=
                    command instanceof Command.TellAssessment tell && tell.message() instanceof ToAssessment.Release;
        }
    }
}
