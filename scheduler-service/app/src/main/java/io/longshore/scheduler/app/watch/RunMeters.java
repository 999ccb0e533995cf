package io.longshore.scheduler.app.watch;

import io.longshore.common.message.RunStatus;
import io.longshore.common.names.RunId;
import io.longshore.common.names.TableName;
import io.longshore.common.plan.Task;
import io.longshore.common.text.Words;
import io.longshore.scheduler.Changes;
import io.longshore.scheduler.SchedulerRuntime;
import io.longshore.scheduler.machine.Command;
import io.longshore.scheduler.report.AttemptRecord;
import io.longshore.scheduler.report.AuditEvent;
import io.longshore.scheduler.report.Occupancy;
import io.longshore.scheduler.report.RunReport;
import io.longshore.scheduler.report.RunReport.TableStatus;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Timer;
import jakarta.inject.Singleton;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.ToDoubleFunction;
import java.util.function.ToIntFunction;
import java.util.stream.Collectors;
import java.util.stream.LongStream;

/**
 * The scheduler's metrics, counted from what it stores. Counters are there from the start, at zero, since Prometheus
 * sees no increase in a series that begins at one.
 */
@Singleton
public final class RunMeters {
    private static final int MOST_TABLE_NAMES = 500;
    private static final int MOST_WAVES = 50;

    private static final Duration[] RUN_LENGTHS = LongStream.of(1, 5, 15, 60, 300, 900, 3_600, 14_400, 86_400)
            .mapToObj(Duration::ofSeconds)
            .toArray(Duration[]::new);

    private static final Map<AuditEvent.Type, TableStatus> TABLE_ENDS = Map.of(
            AuditEvent.Type.TABLE_SUCCEEDED, TableStatus.SUCCEEDED,
            AuditEvent.Type.TABLE_FAILED, TableStatus.FAILED,
            AuditEvent.Type.TABLE_SKIPPED, TableStatus.SKIPPED);

    private final MeterRegistry registry;
    private final BoundedLabel tableNames = new BoundedLabel(MOST_TABLE_NAMES);
    private final Counter rows;
    private final Counter bytes;
    private final Counter rejectedRows;
    private final Counter retries;
    private final Counter rejectedRequests;
    private final Counter skippedFirings;
    private final Timer runLength;
    private final CycleMeters cycles;
    private final MirrorMeters mirrors;
    private final ThrottleMeters throttles = new ThrottleMeters();

    /** Tables that have ended, until their run's next report gives their figures. */
    private final Map<RunId, Set<TableName>> unreported = new HashMap<>();

    /** The rejected rows of each running run's tables that are counted already, before a resume too. */
    private final Map<RunId, Map<TableName, Long>> countedRejections = new HashMap<>();

    RunMeters(MeterRegistry registry) {
        this.registry = registry;
        cycles = new CycleMeters(registry);
        rows = counter("longshore.rows", "Rows that tasks have committed, and changes that mirrors have applied");
        mirrors = new MirrorMeters(registry, rows, Clock.systemUTC());
        bytes = counter("longshore.bytes", "Bytes of the rows that tasks have committed");
        rejectedRows = counter("longshore.rejected.rows", "Rows that were not loaded");
        retries = counter("longshore.retries", "Attempts and plans that were tried again");
        rejectedRequests = counter("longshore.requests.rejected", "Kafka requests that started nothing");
        skippedFirings = counter("longshore.firings.skipped", "Firings of a schedule that started nothing");
        runLength = Timer.builder("total.loading.duration")
                .description("From a run's start to its end")
                .serviceLevelObjectives(RUN_LENGTHS)
                .register(registry);
        TABLE_ENDS.values().forEach(this::tablesEnded);
        EnumSet.complementOf(EnumSet.of(RunStatus.RUNNING)).forEach(this::runsEnded);
    }

    /** Registers the figures that are read from the scheduler at each scrape. */
    public void gauge(SchedulerRuntime scheduler) {
        gauge(scheduler, "scheduler.active", "1 on the active scheduler", its -> its.active() ? 1 : 0);
        occupancy(scheduler, "runs.running", "Runs that have not ended", Occupancy::runs);
        occupancy(scheduler, "loaders", "Loaders that send heartbeats", Occupancy::loaders);
        occupancy(scheduler, "slots", "Slots of all loaders", Occupancy::slots);
        occupancy(scheduler, "slots.in.use", "Slots that have an attempt", Occupancy::slotsInUse);
        occupancy(scheduler, "tasks.waiting", "Tasks that lack only a slot", Occupancy::waitingTasks);
        gauge(scheduler, "events.unpublished", "Events that Kafka has not taken yet", SchedulerRuntime::unpublished);
        throttles.gauge(registry, scheduler);
    }

    /** For one thread: the scheduler's. */
    public void count(Changes changes) {
        for (Command.Trace trace : changes.trace()) {
            if (trace instanceof Command.Attempted attempted && !onlyCompares(attempted.attempt())) {
                rows.increment((double) attempted.attempt().rows());
                bytes.increment((double) attempted.attempt().bytes());
            }
        }
        changes.audit().forEach(this::count);
        changes.ended().forEach(run -> ended(run.report()));
        changes.runs().forEach(run -> reported(run.report()));
    }

    private static boolean onlyCompares(AttemptRecord attempt) {
        return attempt.tasks().stream().allMatch(task -> task.kind() == Task.Kind.VERIFY);
    }

    /** Takes the latest figures of all the mirrors that have ended and are not dropped. */
    public void mirrorsAtRest(List<RunReport> runs) {
        mirrors.resting(runs);
    }

    public void requestRejected() {
        rejectedRequests.increment();
    }

    public void firingSkipped() {
        skippedFirings.increment();
    }

    private void count(AuditEvent event) {
        if (TABLE_ENDS.containsKey(event.type())) {
            unreported.computeIfAbsent(event.runId(), run -> new HashSet<>()).addAll(event.tables());
        } else if (event.type() == AuditEvent.Type.RETRY || event.type() == AuditEvent.Type.REPLANNING) {
            retries.increment();
        }
    }

    /** Sees each running run's report every few seconds, and its last. */
    private void reported(RunReport report) {
        mirrors.reported(report);
        throttles.reported(report);
        Set<TableName> ended = Objects.requireNonNullElse(unreported.remove(report.runId()), Set.of());
        if (report.verifies()) {
            return;
        }
        report.tables().stream().filter(table -> ended.contains(table.name())).forEach(this::ended);
        countRejections(report, ended);
    }

    /** A replay rejects no row for the first time. A table's count is final once it has ended, and a mirror's at once. */
    private void countRejections(RunReport report, Set<TableName> ended) {
        Map<TableName, Long> counted = countedRejections.computeIfAbsent(
                report.runId(),
                run -> report.tables().stream()
                        .filter(table -> report.resumedAt().isPresent()
                                || report.mirror().isPresent())
                        .collect(Collectors.toMap(
                                RunReport.Table::name, RunReport.Table::rejectedRows, Long::sum, HashMap::new)));
        for (RunReport.Table table : report.tables()) {
            long news = table.rejectedRows() - counted.getOrDefault(table.name(), 0L);
            if (news > 0
                    && !report.replays()
                    && (ended.contains(table.name()) || report.mirror().isPresent())) {
                rejectedRows.increment((double) news);
                counted.put(table.name(), table.rejectedRows());
            }
        }
        if (report.ended()) {
            countedRejections.remove(report.runId());
        }
    }

    private void ended(RunReport.Table table) {
        tablesEnded(table.status()).increment();
        if (table.status() != TableStatus.SKIPPED
                && table.startedAt().isPresent()
                && table.finishedAt().isPresent()) {
            Timer.builder("table.load.duration")
                    .description("From a table's first task to its last")
                    .tag("table_name", tableNames.of(table.name()))
                    .register(registry)
                    .record(Duration.between(
                            table.startedAt().get(), table.finishedAt().get()));
        }
    }

    private void ended(RunReport run) {
        if (run.refusedResume().isPresent()) {
            runsEnded(RunStatus.REFUSED).increment();
            return;
        }
        runsEnded(run.status()).increment();
        if (run.verifies()) {
            return;
        }
        cycles.ended(run);
        if (run.status() != RunStatus.REFUSED) {
            runLength.record(run.timeTaken().orElseThrow());
        }
        Instant began = run.resumedAt().orElse(run.startedAt());
        Set<Integer> worked = run.tables().stream()
                .filter(table -> table.status() != TableStatus.SKIPPED)
                .filter(table ->
                        table.finishedAt().filter(end -> !end.isBefore(began)).isPresent())
                .map(RunReport.Table::wave)
                .collect(Collectors.toSet());
        for (RunReport.Wave wave : run.waves()) {
            if (worked.contains(wave.wave())) {
                Timer.builder("wave.execution.duration")
                        .description("From a wave's first start to its last finish")
                        .tag(
                                "wave_number",
                                wave.wave() <= MOST_WAVES ? Integer.toString(wave.wave()) : BoundedLabel.OTHER)
                        .register(registry)
                        .record(Duration.ofMillis(Math.round(wave.seconds() * 1000)));
            }
        }
    }

    private Counter tablesEnded(TableStatus status) {
        return counter("tables.loaded", "Tables that have ended", "status", Words.of(status));
    }

    private Counter runsEnded(RunStatus status) {
        return counter("longshore.runs", "Runs that have ended", "status", Words.of(status));
    }

    private Counter counter(String name, String description, String... tags) {
        return Counter.builder(name).description(description).tags(tags).register(registry);
    }

    private void occupancy(
            SchedulerRuntime scheduler, String name, String description, ToIntFunction<Occupancy> value) {
        gauge(scheduler, name, description, its -> value.applyAsInt(its.occupancy()));
    }

    private void gauge(
            SchedulerRuntime scheduler, String name, String description, ToDoubleFunction<SchedulerRuntime> value) {
        Gauge.builder("longshore." + name, scheduler, value)
                .description(description)
                .strongReference(true)
                .register(registry);
    }
}
