package io.longshore.scheduler.report;

import io.longshore.common.message.RunStatus;
import io.longshore.common.names.RunId;
import io.longshore.common.names.TableName;
import io.longshore.common.names.TaskId;
import io.longshore.common.observation.CheckOutcome;
import io.longshore.common.observation.DerivedCycle;
import io.longshore.common.observation.MirrorReading;
import io.longshore.common.observation.MirrorState;
import io.longshore.common.plan.Finding;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Where a run stands, for people and for programs. Written as JSON, it is the run of the public interface.
 *
 * @param kind unknown for a run of release 0.1.0
 * @param startedAt its first start, however often it has been resumed
 * @param pausedSeconds how long it has lain ended between its start and its latest resume
 * @param refusedResume why the latest resume did not begin; the rest is then as it was before that
 * @param waitingFor the lock that its plan is waiting for, the failure after which its tasks are tried again, or its throttle
 * @param throttle absent if it has none, or has ended
 * @param jobs absent if the job sets its own number, or the run has no plan
 * @param error why the run has failed, or was cancelled or refused
 * @param resumable whether the target's ledger lets a resume finish the run, should it end unfinished
 * @param mirror where a mirror stands, once its first load is complete
 * @param warnings the messages of those findings whose severity is {@code WARNING}
 * @param running the tasks that are with a loader now, oldest first
 */
public record RunReport(
        RunId runId,
        String jobName,
        Optional<Kind> kind,
        RunStatus status,
        Instant startedAt,
        Optional<Instant> resumedAt,
        double pausedSeconds,
        Optional<Instant> cancelRequestedAt,
        Optional<Instant> finishRequestedAt,
        Optional<Instant> finishedAt,
        Optional<String> error,
        boolean resumable,
        Optional<RefusedResume> refusedResume,
        Optional<String> waitingFor,
        Optional<ThrottleState> throttle,
        Optional<Jobs> jobs,
        List<Table> tables,
        List<Wave> waves,
        List<DerivedCycle> derivedCycles,
        Optional<MirrorState> mirror,
        List<String> warnings,
        List<Finding> findings,
        List<TaskId> running) {

    public enum Kind {
        LOAD,
        /** Of rejected rows. Those that it rejects were rejected before, and stay in the quarantine. */
        REPLAY,
        VERIFY
    }

    /** A resume that did not begin, with the findings of its own plan. */
    public record RefusedResume(Instant at, String reason, List<Finding> findings) {}

    public enum TableStatus {
        PENDING,
        RUNNING,
        SUCCEEDED,
        FAILED,
        SKIPPED
    }

    /**
     * One table of the target.
     *
     * @param rows those committed, and those that running attempts have moved so far
     * @param bytes likewise
     * @param error why the table has failed or was skipped
     * @param inserted with the next two, the rows that a sync has written; absent in other modes
     */
    public record Table(
            TableName name,
            TableStatus status,
            int wave,
            long rows,
            long rejectedRows,
            long estimatedRows,
            long bytes,
            long estimatedBytes,
            Optional<Instant> startedAt,
            Optional<Instant> finishedAt,
            Optional<String> error,
            List<CheckOutcome> checks,
            Optional<Long> inserted,
            Optional<Long> updated,
            Optional<Long> deleted) {

        Table rejecting(long rejected) {
            return with(status, rejected, error);
        }

        /** The same figures, under a status that has no error. */
        public Table as(TableStatus other) {
            return with(other, rejectedRows, Optional.empty());
        }

        private Table with(TableStatus now, long rejected, Optional<String> why) {
            return new Table(
                    name,
                    now,
                    wave,
                    rows,
                    rejected,
                    estimatedRows,
                    bytes,
                    estimatedBytes,
                    startedAt,
                    finishedAt,
                    why,
                    checks,
                    inserted,
                    updated,
                    deleted);
        }
    }

    /** Its seconds run from the first start among its tables to the last finish, so waves overlap. */
    public record Wave(int wave, int succeeded, int failed, int skipped, double seconds) {}

    /** A run that has just started, and of which nothing else is known. */
    public static RunReport blank(RunId runId, String jobName, Instant startedAt) {
        return new RunReport(
                runId,
                jobName,
                Optional.empty(),
                RunStatus.RUNNING,
                startedAt,
                Optional.empty(),
                0,
                Optional.empty(),
                Optional.empty(),
                Optional.empty(),
                Optional.empty(),
                true,
                Optional.empty(),
                Optional.empty(),
                Optional.empty(),
                Optional.empty(),
                List.of(),
                List.of(),
                List.of(),
                Optional.empty(),
                List.of(),
                List.of(),
                List.of());
    }

    /** With another outcome, for whoever knows better than the run's last report. No task is running. */
    public RunReport withOutcome(RunStatus outcome, Optional<String> why, boolean mayResume, List<Table> results) {
        return new RunReport(
                runId,
                jobName,
                kind,
                outcome,
                startedAt,
                resumedAt,
                pausedSeconds,
                cancelRequestedAt,
                finishRequestedAt,
                Optional.empty(),
                why,
                mayResume,
                Optional.empty(),
                Optional.empty(),
                Optional.empty(),
                jobs,
                results,
                waves,
                derivedCycles,
                mirror,
                warnings,
                findings,
                List.of());
    }

    /** With these findings in the place of its own. */
    public RunReport withFindings(List<Finding> others) {
        return with(resumable, refusedResume, tables, mirror, others);
    }

    /** The same result, once a later run has taken over its tables. */
    public RunReport superseded() {
        return with(false, refusedResume, tables, mirror, findings);
    }

    /** The same result, after a resume that did not begin. */
    public RunReport after(RefusedResume refusal, boolean mayResume) {
        return with(mayResume, Optional.of(refusal), tables, mirror, findings);
    }

    /** With these findings too. */
    public RunReport withMore(List<Finding> more) {
        return withFindings(
                Stream.concat(findings.stream(), more.stream()).distinct().toList());
    }

    /** With its mirror as the two servers have it now. No reading means that it has been dropped, if it had a position. */
    public RunReport withMirror(Optional<MirrorReading> reading, Instant now) {
        if (reading.isEmpty()) {
            return withMirror(mirror.map(last -> last.dropped(now)), tables);
        }
        MirrorState last = atRest(mirror.orElseGet(() -> MirrorState.of(reading.get(), now)), now);
        Map<TableName, Long> rejected = reading.get().rejectedRows();
        return withMirror(
                Optional.of(last.at(reading.get(), now)),
                tables.stream()
                        .map(table -> table.rejecting(rejected.getOrDefault(table.name(), 0L)))
                        .toList());
    }

    /** With its mirror's last figures, and the reason why there are no fresher ones. */
    public RunReport withMirrorUnread(String why, Instant now) {
        return ended()
                ? withMirror(
                        mirror.map(last -> atRest(last, now))
                                .map(last -> last.in(last.state().orElseThrow(), Optional.of(why))),
                        tables)
                : this;
    }

    /** A run that was killed has no end, so its mirror has stood still since it was last measured. */
    private MirrorState atRest(MirrorState last, Instant now) {
        Duration idle = Duration.between(finishedAt.orElse(last.measuredAt()), now);
        return ended() ? last.laggingMore(idle).ended(status == RunStatus.SUCCEEDED) : last;
    }

    private RunReport withMirror(Optional<MirrorState> state, List<Table> results) {
        return with(resumable, refusedResume, results, state, findings);
    }

    private RunReport with(
            boolean mayResume,
            Optional<RefusedResume> refusal,
            List<Table> results,
            Optional<MirrorState> state,
            List<Finding> found) {
        return new RunReport(
                runId,
                jobName,
                kind,
                status,
                startedAt,
                resumedAt,
                pausedSeconds,
                cancelRequestedAt,
                finishRequestedAt,
                finishedAt,
                error,
                mayResume,
                refusal,
                waitingFor,
                throttle,
                jobs,
                results,
                waves,
                derivedCycles,
                state,
                warningsAmong(found),
                found,
                running);
    }

    public static List<String> warningsAmong(List<Finding> findings) {
        return findings.stream()
                .filter(finding -> finding.severity() == Finding.Severity.WARNING)
                .map(Finding::message)
                .toList();
    }

    /** From its start to its end, less the pauses before its resumes. */
    public Optional<Duration> timeTaken() {
        return finishedAt.map(end -> Duration.between(startedAt, end).minusMillis(Math.round(pausedSeconds * 1000)));
    }

    /** Whether its rejected rows are ones that an earlier run has rejected. */
    public boolean replays() {
        return kind.equals(Optional.of(Kind.REPLAY));
    }

    /** Whether it only compares. It then counts as none of its job's runs, and keeps none from starting. */
    public boolean verifies() {
        return kind.equals(Optional.of(Kind.VERIFY));
    }

    public boolean ended() {
        return status != RunStatus.RUNNING;
    }
}
