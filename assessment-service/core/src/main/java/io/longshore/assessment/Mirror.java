package io.longshore.assessment;

import io.longshore.assessment.mirror.MirrorPlanner;
import io.longshore.assessment.postgres.Ledger;
import io.longshore.assessment.postgres.MirrorLedger;
import io.longshore.assessment.postgres.ReversalLedger;
import io.longshore.assessment.postgres.RunLocks;
import io.longshore.assessment.select.TableLookup;
import io.longshore.common.changes.Backlog;
import io.longshore.common.connections.Connections;
import io.longshore.common.errors.LongshoreException;
import io.longshore.common.job.Job;
import io.longshore.common.names.RunId;
import io.longshore.common.names.TableName;
import io.longshore.common.observation.MirrorReading;
import io.longshore.common.plan.Finding;
import io.longshore.common.postgres.QuerySession;
import io.longshore.common.postgres.ledger.MirrorEntry;
import io.longshore.common.postgres.settings.ConnectionSettings;
import io.longshore.common.text.Words;
import io.longshore.sources.Sources;
import io.longshore.sources.spi.ChangeFeed;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Function;
import java.util.stream.Stream;

/** What can be asked of a job's mirror, and done to it, from outside its run. Each method blocks. */
public record Mirror(Connections connections, Job job) {

    private static final String APPLICATION = "longshore";

    private static final long POLL_NANOS = Duration.ofMillis(25).toNanos();

    public Mirror {
        if (!job.isMirror()) {
            throw LongshoreException.permanent(
                    "NOT_A_MIRROR", "The job " + job.name() + " is no mirror: its mode is not cdc_mirror.");
        }
    }

    /** Asks a run to end once it has caught up with the source. False if that comes too early, or too late. */
    public boolean finish(RunId run) {
        return onTarget(target -> new MirrorLedger(target, job).finish(run));
    }

    /** Returns once no process holds the run, or after so long. It spares a caller that polls a login for each look. */
    public void awaitRelease(RunId run, Duration patience) {
        long since = System.nanoTime();
        onTarget(target -> {
            while (new RunLocks(target).isHeld(run) && System.nanoTime() - since < patience.toNanos()) {
                LockSupport.parkNanos(POLL_NANOS);
            }
            return true;
        });
    }

    /** Has the next run read these tables of the target anew. */
    public void reload(List<String> tables) {
        onTarget(target -> {
            requireStopped(target);
            MirrorLedger ledger = new MirrorLedger(target, job);
            Set<TableName> known =
                    ledger.entry().map(entry -> entry.tables().keySet()).orElse(Set.of());
            TableLookup lookup = TableLookup.among(known);
            ledger.outOfStep(tables.stream()
                    .map(table -> lookup.find(table, "--table")
                            .value()
                            .orElseThrow(() -> LongshoreException.permanent(
                                    "USAGE",
                                    "%s is not one of the tables that the mirror has in step: %s."
                                            .formatted(table, Words.some(new TreeSet<>(known))))))
                    .toList());
            return true;
        });
    }

    /** Has the target keep its changes from now on, for {@linkplain Job#reversed the way back}. A finding may refuse that. */
    public List<Finding> reverse() {
        return MirrorReversal.reverse(connections, job.forward());
    }

    /** What would refuse {@link #reverse} after a finish. Changes nothing. */
    public List<Finding> checkReversal() {
        return MirrorReversal.check(connections, job.forward());
    }

    /** Whether the job may no longer run forward. */
    public boolean isReversed() {
        return new Mirror(connections, job.forward()).onTarget(this::hasWayBack);
    }

    private boolean hasWayBack(QuerySession target) {
        return new ReversalLedger(target, job.name()).feedOfWayBack().isPresent();
    }

    /**
     * Removes what the source keeps for the mirror, then its position; and before that the same for its way back. Gives what
     * is left for the user to do. Unless the job is forced, it refuses to discard changes that could still be applied.
     */
    public List<Finding> drop() {
        return new MirrorDrop(new Mirror(connections, job.forward())).run();
    }

    /** Where the mirror stands now. Empty unless it has a position. */
    public Optional<MirrorReading> read() {
        return onTarget(this::read);
    }

    Optional<MirrorReading> read(QuerySession target) {
        MirrorLedger ledger = new MirrorLedger(target, job);
        return ledger.entry()
                .flatMap(entry -> entry.position().map(position -> {
                    Map<TableName, Long> rejected = ledger.rejectedRows();
                    try (ChangeFeed feed = feed(entry.feed())) {
                        Backlog backlog = feed.backlog(position).orElseGet(() -> new Backlog(0, 0, Instant.now()));
                        // A way back has dropped the forward mirror's slot on purpose.
                        Optional<String> gap = feed.gapAfter(position).filter(unused -> !hasWayBack(target));
                        return entry.reading(rejected, Optional.of(backlog), gap.map(MirrorEntry::lost));
                    } catch (LongshoreException e) {
                        return entry.reading(rejected, Optional.empty(), Optional.of(e.failure()));
                    }
                }));
    }

    /** What a finished mirror's target lacks all the same. Nothing if a run has gone on with the mirror. */
    public List<Finding> lacking() {
        return onTarget(target -> running(target).isPresent() ? List.of() : lacking(target));
    }

    private List<Finding> lacking(QuerySession target) {
        MirrorLedger ledger = new MirrorLedger(target, job);
        return ledger.entry()
                .filter(MirrorEntry::finished)
                .map(entry -> Stream.concat(
                                laterWrites(target, entry).stream(), missingRows(ledger.rejectedRows()).stream())
                        .toList())
                .orElse(List.of());
    }

    private Optional<Finding> laterWrites(QuerySession target, MirrorEntry entry) {
        try (ChangeFeed feed = feed(entry.feed())) {
            return unapplied(target, entry, feed).warning();
        } catch (LongshoreException e) {
            return Optional.of(Finding.warning(
                    "SOURCE_WRITTEN",
                    List.of(),
                    "Whether the source is still being written to could not be told. Finish again before the cut-over. "
                            + e.failure().message()));
        }
    }

    private static Optional<Finding> missingRows(Map<TableName, Long> rejected) {
        long rows = rejected.values().stream().mapToLong(Long::longValue).sum();
        List<TableName> tables = rejected.keySet().stream().sorted().toList();
        return rows == 0
                ? Optional.empty()
                : Optional.of(Finding.warning(
                        "ROWS_MISSING",
                        tables,
                        "The target lacks %s of %s. If the job has a quarantine, `longshore quarantine list` shows why."
                                .formatted(Words.count(rows, "rejected row"), Words.some(tables))));
    }

    Unapplied unapplied(QuerySession target, MirrorEntry entry, ChangeFeed feed) {
        return new Unapplied(entry, MirrorPlanner.scope(WayBack.completed(target, job)), feed);
    }

    /** For the end of a run. Gives what the user should know. */
    List<Finding> letGo(QuerySession target) {
        return Stream.concat(lacking(target).stream(), letGoOfLog(target).stream())
                .toList();
    }

    /** A first load that goes on later starts from a new moment, so the old one's changes can go. */
    private List<Finding> letGoOfLog(QuerySession target) {
        if (!(connections.source(job.source()) instanceof ConnectionSettings)) {
            return List.of(); // Only PostgreSQL keeps its log for a mirror's sake.
        }
        Optional<MirrorEntry> entry = new MirrorLedger(target, job).entry();
        if (entry.flatMap(MirrorEntry::position).isPresent()) {
            return List.of(
                    Finding.info(
                            "LOG_RETAINED",
                            List.of(),
                            "The source keeps its log for this mirror, which fills its disk in time. Run the job again, or end that with `longshore mirror drop`."));
        }
        try {
            entry.ifPresent(unfinished -> {
                try (ChangeFeed feed = feed(unfinished.feed())) {
                    feed.stop();
                }
            });
            return List.of();
        } catch (LongshoreException e) {
            return List.of(Finding.warning(
                    "LOG_RETAINED",
                    List.of(),
                    "The source may still keep its log for this mirror. Run the job again, or `longshore mirror drop`. "
                            + e.failure().message()));
        }
    }

    private Optional<Ledger.Entry> running(QuerySession target) {
        return Ledger.of(target).latest(job.name()).filter(run -> new RunLocks(target).isHeld(run.id()));
    }

    void requireStopped(QuerySession target) {
        running(target).ifPresent(run -> {
            throw LongshoreException.permanent(
                    "RUN_IN_PROGRESS",
                    "The mirror is running, as run %s. End it first: with `longshore mirror finish`, or by cancelling it."
                            .formatted(run.id()));
        });
    }

    ChangeFeed feed(String name) {
        return Sources.changes(connections, job.source(), job.mirror().changes(), name, APPLICATION);
    }

    <T> T onTarget(Function<QuerySession, T> work) {
        try (QuerySession target = QuerySession.open(connections.named(job.target()), APPLICATION, "target")) {
            return work.apply(target);
        }
    }
}
