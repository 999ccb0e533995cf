package io.longshore.scheduler.machine;

import io.longshore.common.names.TableName;
import io.longshore.common.plan.Task;
import io.longshore.scheduler.report.Speed;
import java.time.Duration;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;

/** Corrects a plan's costs by what the job's earlier runs measured, and measures this run for the later ones. */
final class Estimates {

    private record Work(TableName table, Task.Kind kind) {}

    private record Timing(long estimated, long measured) {
        static final Timing NONE = new Timing(0, 0);

        Timing plus(Timing other) {
            return new Timing(estimated + other.estimated, measured + other.measured);
        }
    }

    private final Map<Work, Timing> learned = new HashMap<>();
    private final Map<Task.Kind, Timing> learnedByKind = new EnumMap<>(Task.Kind.class);
    private final Map<Work, Timing> measured = new LinkedHashMap<>();

    void learn(List<Speed> speeds) {
        for (Speed speed : speeds) {
            Timing timing = new Timing(micros(speed.estimated()), micros(speed.measured()));
            learned.put(new Work(speed.table(), speed.kind()), timing);
            learnedByKind.merge(speed.kind(), timing, Timing::plus);
        }
    }

    /** A table that is new to the job is taken to be as fast as the others. */
    long microsFor(Task task) {
        Timing known = Timing.NONE;
        for (TableName table : task.tables()) {
            known = known.plus(learned.getOrDefault(new Work(table, task.kind()), Timing.NONE));
        }
        if (known.estimated() == 0) {
            known = learnedByKind.getOrDefault(task.kind(), Timing.NONE);
        }
        double factor = known.estimated() == 0 ? 1 : (double) known.measured() / known.estimated();
        return Math.max(1, Math.round(micros(task.cost()) * factor));
    }

    /** Shares the time of one attempt among its tasks as their costs suggest, and evenly among each task's tables. */
    void measure(List<Node> batch, Duration elapsed) {
        double total = batch.stream().mapToLong(node -> node.cost).sum();
        for (Node node : batch) {
            List<TableName> tables = node.task.tables();
            for (TableName table : tables) {
                long estimated = Math.max(1, micros(node.task.cost()) / tables.size());
                long took = Math.round(micros(elapsed) * (node.cost / total) / tables.size());
                measured.merge(new Work(table, node.task.kind()), new Timing(estimated, took), Timing::plus);
            }
        }
    }

    List<Speed> measured() {
        List<Speed> speeds = new ArrayList<>();
        measured.forEach((work, timing) -> speeds.add(
                new Speed(work.table(), work.kind(), duration(timing.estimated()), duration(timing.measured()))));
        return speeds;
    }

    private static long micros(Duration duration) {
        return Math.max(1, TimeUnit.MICROSECONDS.convert(duration));
    }

    private static Duration duration(long micros) {
        return Duration.ofNanos(micros * 1000);
    }
}
