package io.longshore.scheduler.machine;

import static java.util.Objects.requireNonNull;

import io.longshore.common.job.Execution;
import io.longshore.common.message.Capacity;
import io.longshore.common.message.ToScheduler;
import io.longshore.common.names.AttemptId;
import io.longshore.common.names.TableName;
import io.longshore.common.plan.Plan;
import io.longshore.common.plan.Step;
import io.longshore.common.plan.Task;
import io.longshore.scheduler.report.Jobs;
import java.time.Duration;
import java.time.Instant;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * How many attempts an epoch runs at once: the job's {@code jobs}, or else what it finds by measuring. Long tasks mostly
 * compute, and short ones mostly wait for answers, so each sort has a search of its own.
 *
 * <p>It hears of heartbeats, so a replay may come to other numbers. Only the choice of the next attempt depends on them,
 * and the report has them from {@link Fact.Paced}.
 */
final class Pace {
    /** A stream of rows keeps about two cores busy, and more long tasks than cores only slow the longest. */
    private static final int FEWEST_LONG = 2;

    static final int FEWEST_SHORT = 4;

    /** PostgreSQL's default, which says nothing of the machine. */
    private static final int DEFAULT_WORKERS = 8;

    /** For an assessment that has not asked the servers. */
    private static final Capacity UNKNOWN = new Capacity(FEWEST_SHORT, DEFAULT_WORKERS, Duration.ZERO);

    /** What a short task takes of a server between two of its round trips. */
    private static final Duration BETWEEN_ROUND_TRIPS = Duration.ofMillis(1);

    /** Those whose costs say how long they take. */
    private static final Set<Task.Kind> FORESEEN = EnumSet.of(
            Task.Kind.COPY,
            Task.Kind.BACKFILL,
            Task.Kind.INDEX,
            Task.Kind.FOREIGN_KEY,
            Task.Kind.ANALYZE,
            Task.Kind.VERIFY);

    /** The attempts of one sort. */
    private static final class Sort {
        final JobSearch search;
        int live;

        /** The sum of all their times, up to a moment. */
        private long attemptMillis;

        private Instant until;

        Sort(JobSearch search, Instant now) {
            this.search = search;
            this.until = now;
        }

        long attemptMillis(Instant now) {
            attemptMillis += live * Duration.between(until, now).toMillis();
            until = now;
            return attemptMillis;
        }
    }

    /** Where an attempt stood when it was last measured. */
    private record Mark(Instant at, long attemptMillis, long rows) {}

    private final RunContext context;
    private final boolean measures;
    private final int most;
    private final Sort longOnes;
    private final Sort shortOnes;
    private final Map<AttemptId, Mark> marks = new HashMap<>();
    private final Map<TableName, Double> costsOfARow = new HashMap<>();
    private int longCopies;

    /** By the plan's costs, in microseconds. */
    private double workLeft;

    Pace(RunContext context, Execution execution, ToScheduler.Assessed assessed) {
        Capacity capacity = assessed.capacity().orElse(UNKNOWN);
        Instant now = context.now();
        this.context = context;
        this.measures = execution.jobs().isEmpty();
        this.most = execution.jobs().orElse(Math.min(execution.mostJobs(), capacity.attempts()));
        int byCores = capacity.parallelWorkers() > DEFAULT_WORKERS ? capacity.parallelWorkers() / 2 : FEWEST_LONG;
        int byDistance = FEWEST_SHORT * (int) (1 + capacity.roundTrip().dividedBy(BETWEEN_ROUND_TRIPS));
        longOnes =
                new Sort(new JobSearch(measures ? FEWEST_LONG : most, byCores, most, Duration.ofSeconds(2), now), now);
        shortOnes = new Sort(
                new JobSearch(
                        measures ? FEWEST_SHORT : most,
                        Math.max(byCores, byDistance),
                        most,
                        Duration.ofSeconds(1),
                        now),
                now);
        noteCosts(assessed.plan());
    }

    private void noteCosts(Plan plan) {
        Map<TableName, Long> rows = new HashMap<>();
        plan.tables().forEach(table -> rows.put(table.name(), table.estimatedRows() - table.keptRows()));
        for (Task task : plan.tasks()) {
            workLeft += task.leads() || !FORESEEN.contains(task.kind()) ? 0 : micros(task);
            if (!task.leads() && Step.InParts.of(task).isPresent()) {
                TableName table = task.tables().get(0);
                costsOfARow.merge(table, micros(task) / Math.max(1, rows.getOrDefault(table, 0L)), Double::sum);
            }
        }
    }

    /** Empty if the job sets the number. */
    Optional<Jobs> found() {
        int longTasks = longOnes.search.found();
        return measures
                ? Optional.of(new Jobs(Math.max(longTasks, shortOnes.search.found()), longTasks, most))
                : Optional.empty();
    }

    void adopt(Jobs jobs) {
        if (!found().equals(Optional.of(jobs))) {
            longOnes.search.adopt(jobs.longTasks(), context.now());
            shortOnes.search.adopt(jobs.all(), context.now());
        }
    }

    /** Each loader has a link of its own, which it takes an attempt to fill. */
    void useLoaders(int loaders, Instant now) {
        if (measures) {
            longOnes.search.keepAtLeast(Math.max(FEWEST_LONG, 2 * loaders - 1), now);
            shortOnes.search.keepAtLeast(Math.max(FEWEST_SHORT, 2 * loaders), now);
        }
    }

    /** The most attempts at once, just now. */
    int limit() {
        return Math.max(longOnes.search.limit(), shortOnes.search.limit());
    }

    /** Whether a task may start. One that copies always may if no other does, so that the link is never left idle. */
    boolean admits(Task task) {
        return longOnes.live + shortOnes.live < limit()
                && (!task.isLong()
                        || longOnes.live < longOnes.search.limit()
                        || (task.kind() == Task.Kind.COPY && longCopies == 0));
    }

    boolean hasRoomForLong() {
        return longOnes.live < longOnes.search.found();
    }

    void began(Attempt attempt) {
        marks.put(attempt.id, new Mark(context.now(), sortOf(attempt).attemptMillis(context.now()), 0));
        count(attempt, 1);
    }

    void ended(Attempt attempt) {
        sortOf(attempt).attemptMillis(context.now());
        marks.remove(attempt.id);
        count(attempt, -1);
    }

    private void count(Attempt attempt, int more) {
        sortOf(attempt).live += more;
        longCopies += first(attempt).isLong() && first(attempt).kind() == Task.Kind.COPY ? more : 0;
    }

    /** A task that leads may last long, and its rows flow evenly, since no key checks them when the COPY ends. */
    void hear(Attempt attempt, Instant now) {
        if (first(attempt).leads()) {
            measureRows(attempt, attempt.moved, now);
        }
    }

    /** Before it has {@link #ended}. */
    void succeeded(Attempt attempt, List<ToScheduler.TaskResult> results) {
        Task first = first(attempt);
        if (Step.InParts.of(first).isPresent()) {
            List<ToScheduler.Moved> moved =
                    results.stream().flatMap(result -> result.moved().stream()).toList();
            measureRows(attempt, moved, context.now());
        } else if (FORESEEN.contains(first.kind()) && !first.lasts()) {
            double done = attempt.batch.stream()
                    .mapToDouble(node -> micros(node.task))
                    .sum();
            measure(attempt, done, 0, context.now());
        }
    }

    /** Its cost says little of a task in parts, since another may have copied its rows. */
    private void measureRows(Attempt attempt, List<ToScheduler.Moved> moved, Instant now) {
        long rows = moved.stream().mapToLong(ToScheduler.Moved::rows).sum();
        long fresh = rows - requireNonNull(marks.get(attempt.id)).rows();
        if (fresh > 0) {
            double each = costsOfARow.getOrDefault(first(attempt).tables().get(0), 0.0);
            measure(attempt, fresh * each, rows, now);
        }
    }

    private void measure(Attempt attempt, double done, long rows, Instant now) {
        Sort sort = sortOf(attempt);
        Mark to = new Mark(now, sort.attemptMillis(now), rows);
        Mark from = requireNonNull(marks.put(attempt.id, to));
        workLeft -= done;
        if (context.throttle().holdsBack()) {
            sort.search.restart(now);
        } else if (measures) {
            double beside = (double) (to.attemptMillis() - from.attemptMillis())
                    / Duration.between(from.at(), now).toMillis();
            sort.search.add(new Throughput.Sample(first(attempt), done, from.at(), now, beside), workLeft);
        }
    }

    private Sort sortOf(Attempt attempt) {
        return first(attempt).isLong() ? longOnes : shortOnes;
    }

    private static Task first(Attempt attempt) {
        return attempt.batch.get(0).task;
    }

    private static double micros(Task task) {
        return task.cost().toNanos() / 1e3;
    }
}
