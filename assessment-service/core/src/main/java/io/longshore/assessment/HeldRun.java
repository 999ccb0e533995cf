package io.longshore.assessment;

import static java.util.Objects.requireNonNull;

import io.longshore.assessment.closure.Closure;
import io.longshore.assessment.closure.Walk;
import io.longshore.assessment.emit.Verification;
import io.longshore.assessment.postgres.RunLocks;
import io.longshore.assessment.postgres.SubsetLedger;
import io.longshore.assessment.select.JobCatalogRequest;
import io.longshore.common.connections.Connections;
import io.longshore.common.connections.WebhookHosts;
import io.longshore.common.errors.Failure;
import io.longshore.common.errors.LongshoreException;
import io.longshore.common.job.Job;
import io.longshore.common.masks.Keyring;
import io.longshore.common.message.Capacity;
import io.longshore.common.message.ToAssessment;
import io.longshore.common.names.RunId;
import io.longshore.common.names.TableName;
import io.longshore.common.postgres.ConnectionLimit;
import io.longshore.common.postgres.QuerySession;
import io.longshore.common.postgres.ledger.HeldMirror;
import io.longshore.common.throttle.RateLimiter;
import io.longshore.common.throttle.ReadMeter;
import io.longshore.sources.Sources;
import io.longshore.sources.catalog.Catalog;
import io.longshore.sources.catalog.Table;
import io.longshore.sources.csv.CsvSource;
import io.longshore.sources.spi.ChangeFeed;
import io.longshore.sources.spi.Snapshot;
import io.longshore.sources.spi.Source;
import io.longshore.sources.subset.LocalKeySets;
import io.longshore.sources.subset.SubsetReader;
import io.longshore.sources.throttle.MeteredReader;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.function.Supplier;

/**
 * The two connections that stay open for as long as a run goes on: the one whose snapshot all its readers share, and
 * the one that holds its locks on the target. One thread uses them at a time; any thread may close them.
 */
final class HeldRun implements AutoCloseable {
    private static final int REREADERS = 4;
    static final Failure RELEASED =
            new Failure(Failure.Kind.STOPPED, "RELEASED", "The run was stopped while its plan was being made.");

    private final RunId run;
    private final Connections connections;
    private final Source.Readers readers;
    private final Slot<QuerySession> target = new Slot<>(QuerySession::close);
    private final Slot<Snapshot> snapshot = new Slot<>(Snapshot::close);
    private final Slot<ChangeFeed> feed = new Slot<>(ChangeFeed::close);
    private final Slot<HeldMirror> mirror = new Slot<>(HeldMirror::close);
    private final Slot<Closure> closure = new Slot<>(Closure::close);
    private final RateLimiter limiter = RateLimiter.unlimited();
    private volatile boolean closed;
    private final List<RunId> superseded = new ArrayList<>();
    private boolean retaken;

    /** Holds one open thing. What is opened after the run has been closed is closed at once. */
    private final class Slot<T> {
        private final AtomicReference<Optional<T>> held = new AtomicReference<>(Optional.empty());
        private final Consumer<T> closing;

        Slot(Consumer<T> closing) {
            this.closing = closing;
        }

        Optional<T> get() {
            return requireNonNull(held.get());
        }

        T replace(Supplier<T> opening) {
            empty();
            T opened = opening.get();
            held.set(Optional.of(opened));
            if (closed) {
                close();
                throw new LongshoreException(RELEASED);
            }
            return opened;
        }

        void empty() {
            held.getAndSet(Optional.empty()).ifPresent(closing);
        }
    }

    HeldRun(RunId run, Connections connections, Source.Readers readers) {
        this.readers = readers;
        this.run = run;
        this.connections = connections;
    }

    RunId run() {
        return run;
    }

    /** No loader works while a plan is made, so planning has the job's whole rate. Any thread may call it. */
    void throttle(Job job) {
        limiter.setRate(job.throttleOrNone().rate());
    }

    private ReadMeter meter() {
        return new ReadMeter(limiter, () -> {
            if (closed) {
                throw new LongshoreException(RELEASED);
            }
        });
    }

    /** The same connection as before, if it still answers. */
    QuerySession target(Job job) {
        return target.get().filter(QuerySession::answers).orElseGet(() -> {
            QuerySession session = target.replace(
                    () -> QuerySession.open(connections.named(job.target()), RunLocks.holderName(run), "target"));
            ConnectionLimit.require(session, ConnectionLimit.OF_A_TARGET, "target");
            return session;
        });
    }

    /**
     * The same snapshot as before, if it is intact, so that finished chunks need not be read again. Each of a mirror's
     * plans is made from the source as it is now, and its comparison at the {@link #moment}.
     */
    Snapshot snapshot(Job job, ToAssessment.Purpose purpose) {
        return snapshot.get()
                .filter(held -> job.isMirror() ? moment().isPresent() : held.intact())
                .orElseGet(() -> {
                    Source.Readers sharing = purpose == ToAssessment.Purpose.PREVIEW ? Source.Readers.NONE : readers;
                    closure.empty();
                    Snapshot taken = snapshot.replace(
                            () -> source(job).snapshot(new Source.Opening(job, nameOf("snapshot"), sharing, retaken)));
                    retaken = true;
                    return taken;
                });
    }

    /** As they are now. CSV files have no triggers, and are not read. */
    Map<TableName, Table> sourceTablesWithTriggers(Job job, Catalog targetCatalog) {
        if (!job.hasSource()) {
            throw LongshoreException.permanent("JOB", "The job names no source.");
        } else if (source(job) instanceof CsvSource) {
            return Map.of();
        }
        try {
            return snapshot(job, ToAssessment.Purpose.PREVIEW)
                    .catalog(new JobCatalogRequest(
                            job, () -> targetCatalog, () -> targetCatalog, Set::of, statement -> false))
                    .tables();
        } finally {
            closeSnapshot();
        }
    }

    /** For a mirror's first load. That must be of one moment, so it never counts as retaken, which would relax that. */
    Source.Opening opening(Job job) {
        return new Source.Opening(job, nameOf("snapshot"), readers, false);
    }

    /** Puts a snapshot that belongs to a mirror's position in the place of the run's own. */
    void adopt(Snapshot anchored) {
        snapshot.replace(() -> anchored);
    }

    /** A further connection to the target, for the comparison of a running mirror. It takes the place of an earlier one. */
    HeldMirror mirror(Job job) {
        return mirror.replace(() -> new HeldMirror(
                QuerySession.open(
                        target.get().map(QuerySession::settings).orElseGet(() -> connections.named(job.target())),
                        nameOf("snapshot"),
                        "target"),
                job.name(),
                nameOf("snapshot")));
    }

    void closeMirror() {
        mirror.empty();
    }

    Optional<Verification.Moment> moment() {
        return mirror.get()
                .flatMap(HeldMirror::moment)
                .map(at -> new Verification.Moment(
                        at.position(),
                        Optional.of(at.snapshot())
                                .filter(unused -> snapshot.get()
                                        .filter(Snapshot::canBeJoined)
                                        .isPresent())));
    }

    void supersede(RunId other) {
        superseded.add(other);
    }

    /** Through all its epochs, since the answer for any of them may be lost. */
    List<RunId> superseded() {
        return List.copyOf(superseded);
    }

    Optional<String> snapshotId() {
        return snapshot.get().map(Snapshot::id);
    }

    /** Held while a plan is made, so that a run which is stopped does not go on waiting for its source. */
    ChangeFeed feed(Job job, String name) {
        return feed.replace(
                () -> Sources.changes(connections, job.source(), job.mirror().changes(), name, nameOf("feed")));
    }

    void closeFeed() {
        feed.empty();
    }

    /** The same as before while the snapshot is, since its finished chunks are then not read again. */
    Closure closure(Walk walk, Snapshot under) {
        return closure.get()
                .orElseGet(() ->
                        closure.replace(() -> Closure.of(walk, under.rowFinder().orElseThrow(), meter())));
    }

    /** Puts a subset's keys where the run's loaders find them. */
    void shareKeySets(Job job) {
        closure.get()
                .ifPresent(needsLedger() ? rows -> new SubsetLedger(target(job), run).store(rows) : Closure::publish);
    }

    /** Empty if a server does not tell. The ledger has the plan by now, and its tasks will meet whatever is wrong. */
    Optional<Capacity> capacity() {
        try {
            return target.get().map(session -> Capacities.of(snapshot.get(), session));
        } catch (LongshoreException e) {
            return Optional.empty();
        }
    }

    Rereader rereader(Job job, Snapshot under) {
        return new Rereader(
                () -> new SubsetReader(
                        new MeteredReader(source(job).holding(under.id()).reader(nameOf("check")), meter()),
                        (set, number) ->
                                closure.get().orElseThrow(LocalKeySets::gone).batch(set, number)),
                under.id(),
                () -> job.execution()
                        .jobs()
                        .orElseGet(() -> Math.min(
                                REREADERS,
                                under.headroom()
                                        .map(room -> room.tasks(Capacities.OTHERS_ON_THE_SOURCE))
                                        .orElse(REREADERS))),
                () -> closed);
    }

    /** Between processes, messages are lost and repeated, and only receipts keep a task from running twice. */
    boolean needsLedger() {
        return readers == Source.Readers.OTHER_PROCESSES;
    }

    /** The fingerprint of this process's secret. */
    Optional<String> maskSecret() {
        return connections.maskSecret().map(Keyring::add);
    }

    WebhookHosts webhookHosts() {
        return connections.webhookHosts();
    }

    /** An open snapshot keeps the source from vacuuming. */
    void closeSnapshot() {
        closure.empty();
        snapshot.empty();
    }

    private Source source(Job job) {
        return Sources.of(connections.source(job.source()));
    }

    /** An {@code application_name}. */
    private String nameOf(String connection) {
        return RunLocks.holderName(run) + "'s " + connection;
    }

    @Override
    public void close() {
        closed = true;
        mirror.empty();
        feed.empty();
        closure.empty();
        snapshot.empty();
        target.empty();
    }
}
