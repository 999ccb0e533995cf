package io.longshore.scheduler.machine;

import io.longshore.common.names.TableName;
import io.longshore.common.plan.Task;
import java.time.Duration;
import java.time.Instant;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;

/** How fast attempts of one sort have worked, while their number was held at one limit. */
final class Throughput {
    /** Taken off a gain that was measured on other tables, which may only have been easier. */
    private static final double DOUBT = 0.2;

    /** Costs are rough, so a table is compared with itself where that can be done. */
    private record Work(Task.Kind kind, List<TableName> tables) {}

    /** In microseconds: the cost of what was done, and the time that it took. */
    private record Sum(double done, double taken) {
        Sum plus(Sum other) {
            return new Sum(done + other.done, taken + other.taken);
        }
    }

    /**
     * What one attempt has done in a span of time.
     *
     * @param done by the plan's costs, in microseconds
     * @param beside how many attempts of its sort ran in that span, on average and with itself
     */
    record Sample(Task task, double done, Instant from, Instant to, double beside) {}

    private final Map<Work, Sum> byTable = new LinkedHashMap<>();
    private final Map<Task.Kind, Sum> byKind = new EnumMap<>(Task.Kind.class);
    private double taken;
    private double crowding;
    private int samples;

    void add(Sample sample) {
        Sum sum = new Sum(
                sample.done(), Duration.between(sample.from(), sample.to()).toNanos() / 1e3);
        byTable.merge(new Work(sample.task().kind(), sample.task().tables()), sum, Sum::plus);
        byKind.merge(sample.task().kind(), sum, Sum::plus);
        taken += sum.taken();
        crowding += sum.taken() * sample.beside();
        samples++;
    }

    int samples() {
        return samples;
    }

    /** How many ran at once. */
    double attempts() {
        return crowding / taken;
    }

    /** The cost that all of them get through in a unit of time. */
    double rate() {
        return attempts() * byKind.values().stream().mapToDouble(Sum::done).sum() / taken;
    }

    /**
     * What each further attempt has added since a time when fewer ran, as a share of one that ran then. Empty if the two
     * cannot be compared.
     */
    OptionalDouble gainOver(Throughput fewer) {
        double more = attempts() / fewer.attempts();
        OptionalDouble alike = speedRatio(byTable, fewer.byTable);
        OptionalDouble speed = alike.isPresent() ? alike : speedRatio(byKind, fewer.byKind);
        return more < 1.2 || speed.isEmpty()
                ? OptionalDouble.empty()
                : OptionalDouble.of((more * speed.getAsDouble() - 1) / (more - 1) - (alike.isPresent() ? 0 : DOUBT));
    }

    /** Of one attempt, over the work that both have seen, if that is much of it. */
    private <K> OptionalDouble speedRatio(Map<K, Sum> now, Map<K, Sum> before) {
        double tookNow = 0;
        double wouldHaveTaken = 0;
        for (Map.Entry<K, Sum> entry : now.entrySet()) {
            Sum earlier = before.get(entry.getKey());
            if (earlier != null && earlier.done() > 0) {
                tookNow += entry.getValue().taken();
                wouldHaveTaken += entry.getValue().done() * earlier.taken() / earlier.done();
            }
        }
        return tookNow * 3 < taken ? OptionalDouble.empty() : OptionalDouble.of(wouldHaveTaken / tookNow);
    }
}
