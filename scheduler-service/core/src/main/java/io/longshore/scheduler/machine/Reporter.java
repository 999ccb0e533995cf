package io.longshore.scheduler.machine;

import io.longshore.common.message.RunStatus;
import io.longshore.common.message.ToScheduler;
import io.longshore.common.plan.Finding;
import io.longshore.scheduler.report.Jobs;
import io.longshore.scheduler.report.RunReport;
import io.longshore.scheduler.report.RunReport.TableStatus;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Makes a run's report, and keeps what only the report needs. Nothing is decided by it. */
final class Reporter {
    private final RunContext context;
    private final TableResults tables;
    private final AssessmentRequests requests;
    private final RunReport.Kind kind;
    private final Instant submittedAt;
    private final Optional<RunReport> earlier;
    private final MirrorWatch mirror;
    private Optional<Instant> cancelRequestedAt = Optional.empty();
    private Optional<Instant> finishRequestedAt = Optional.empty();
    private Optional<Jobs> jobs = Optional.empty();
    private Optional<ToScheduler.Waiting> waiting = Optional.empty();

    Reporter(RunContext context, TableResults tables, AssessmentRequests requests, Fact.Submitted submitted) {
        this.context = context;
        this.tables = tables;
        this.mirror = new MirrorWatch(submitted.job().isReversed());
        this.requests = requests;
        this.submittedAt = context.now();
        this.earlier = submitted.earlier();
        this.kind = switch (submitted.purpose()) {
            case REPLAY -> RunReport.Kind.REPLAY;
            case VERIFY, VERIFY_SCHEMA, DIFF -> RunReport.Kind.VERIFY;
            default -> RunReport.Kind.LOAD;
        };
    }

    MirrorWatch mirror() {
        return mirror;
    }

    void see(ToScheduler.Waiting latest) {
        waiting = Optional.of(latest);
    }

    void found(Jobs latest) {
        jobs = Optional.of(latest);
    }

    Optional<Jobs> jobs() {
        return jobs;
    }

    void cancelRequested() {
        cancelRequestedAt = Optional.of(context.now());
    }

    void finishRequested() {
        finishRequestedAt = finishRequestedAt.or(() -> Optional.of(context.now()));
    }

    /**
     * The result that a resume has not touched, since it has no plan. The services store every report, and would
     * otherwise lose it. The command line stores none before the plan, and tells of the resume alone.
     */
    Optional<RunReport> untouched() {
        return earlier.filter(unused -> context.origin().isPresent() && !tables.hasPlan());
    }

    /** @param resumable whether a resume could finish the run, unless it succeeds */
    RunReport report(
            Optional<Epoch> working,
            Optional<Verdict> verdict,
            Optional<Instant> finishedAt,
            boolean resumable,
            Instant now) {
        RunStatus status = finishedAt.isPresent() ? verdict.orElseThrow().status() : RunStatus.RUNNING;
        Optional<String> error = verdict.flatMap(Verdict::error);
        List<Finding> findings = context.findings();
        if (finishedAt.isPresent()
                && status != RunStatus.CANCELLED
                && untouched().isPresent()) {
            return untouched()
                    .get()
                    .after(new RunReport.RefusedResume(finishedAt.get(), error.orElseThrow(), findings), resumable);
        }
        Collection<Attempt> running =
                working.map(epoch -> epoch.attempts().live()).orElse(List.of());
        Collection<Attempt> loading = verdict.isEmpty() ? running : List.of();
        Observed observed = tables.observedWith(loading, mirror.at(now));
        List<RunReport.Table> results =
                untouched().map(Reporter::awaitingPlan).orElseGet(() -> tables.report(loading, observed));
        return new RunReport(
                context.run(),
                context.job().name(),
                Optional.of(kind),
                status,
                earlier.map(RunReport::startedAt).orElse(submittedAt),
                earlier.map(unused -> submittedAt),
                earlier.map(this::pausedSeconds).orElse(0.0),
                cancelRequestedAt,
                finishRequestedAt,
                finishedAt,
                error,
                resumable && status != RunStatus.SUCCEEDED,
                Optional.empty(),
                waitingFor(working.filter(unused -> observed.mirror().isEmpty()), now)
                        .or(() -> working.flatMap(epoch -> context.throttle().reason(epoch.throttle()))),
                context.job().throttle().filter(unused -> finishedAt.isEmpty()).map(context.throttle()::state),
                jobs,
                results,
                waves(results),
                observed.cycles(),
                finishedAt
                        .flatMap(unused -> untouched())
                        .flatMap(RunReport::mirror)
                        .or(() -> observed.mirror()
                                .map(state ->
                                        finishedAt.isPresent() ? state.ended(status == RunStatus.SUCCEEDED) : state)),
                RunReport.warningsAmong(findings),
                findings,
                running.stream()
                        .flatMap(attempt -> attempt.batch.stream())
                        .map(node -> node.task.id())
                        .toList());
    }

    private Optional<String> waitingFor(Optional<Epoch> working, Instant now) {
        return waiting.filter(told -> requests.awaitPlan(told.epoch()))
                .flatMap(ToScheduler.Waiting::lock)
                .or(() -> working.flatMap(epoch -> epoch.retryPolicy().stallReason(now)));
    }

    private static List<RunReport.Table> awaitingPlan(RunReport earlier) {
        return earlier.tables().stream()
                .map(table -> table.status() == TableStatus.SUCCEEDED ? table : table.as(TableStatus.PENDING))
                .toList();
    }

    /** A run that was killed has no end, so it is taken to have stopped at its last sign of life. */
    private double pausedSeconds(RunReport before) {
        Instant stopped = before.finishedAt()
                .or(() -> before.tables().stream()
                        .flatMap(table -> Stream.concat(table.startedAt().stream(), table.finishedAt().stream()))
                        .filter(at -> before.resumedAt().filter(at::isBefore).isEmpty())
                        .max(Comparator.naturalOrder()))
                .or(before::resumedAt)
                .orElse(before.startedAt());
        long pause = Math.max(0, Duration.between(stopped, submittedAt).toMillis());
        return (Math.round(before.pausedSeconds() * 1000) + pause) / 1000.0;
    }

    private List<RunReport.Wave> waves(List<RunReport.Table> results) {
        Map<Integer, List<RunReport.Table>> byWave = results.stream()
                .collect(Collectors.groupingBy(RunReport.Table::wave, TreeMap::new, Collectors.toList()));
        Map<Integer, Long> millisBefore = earlier.stream()
                .flatMap(before -> before.waves().stream())
                .collect(Collectors.toMap(RunReport.Wave::wave, wave -> Math.round(wave.seconds() * 1000)));
        List<RunReport.Wave> waves = new ArrayList<>();
        byWave.forEach((wave, members) -> waves.add(new RunReport.Wave(
                wave,
                count(members, TableStatus.SUCCEEDED),
                count(members, TableStatus.FAILED),
                count(members, TableStatus.SKIPPED),
                (millisBefore.getOrDefault(wave, 0L) + millisSinceSubmitted(members)) / 1000.0)));
        return waves;
    }

    private static int count(List<RunReport.Table> tables, TableStatus status) {
        return (int) tables.stream().filter(table -> table.status() == status).count();
    }

    private long millisSinceSubmitted(List<RunReport.Table> members) {
        long first = Long.MAX_VALUE;
        long last = 0;
        for (RunReport.Table table : members) {
            if (table.startedAt()
                    .filter(at -> earlier.isEmpty() || !at.isBefore(submittedAt))
                    .isPresent()) {
                first = Math.min(first, table.startedAt().get().toEpochMilli());
                last = Math.max(
                        last, table.finishedAt().map(Instant::toEpochMilli).orElse(0L));
            }
        }
        return last > first ? last - first : 0;
    }
}
