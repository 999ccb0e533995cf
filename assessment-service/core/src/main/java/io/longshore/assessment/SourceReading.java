package io.longshore.assessment;

import io.longshore.assessment.postgres.MirrorLedger;
import io.longshore.assessment.postgres.ServerProbe;
import io.longshore.assessment.select.JobCatalogRequest;
import io.longshore.assessment.select.Selection;
import io.longshore.assessment.situation.Background;
import io.longshore.assessment.situation.Grants;
import io.longshore.assessment.situation.LedgerState;
import io.longshore.assessment.situation.Probe;
import io.longshore.assessment.situation.Situation;
import io.longshore.common.job.Job;
import io.longshore.common.message.ToAssessment;
import io.longshore.common.names.TableName;
import io.longshore.common.plan.Finding;
import io.longshore.common.postgres.QuerySession;
import io.longshore.sources.catalog.Catalog;
import io.longshore.sources.catalog.DumpEntry;
import io.longshore.sources.catalog.Table;
import io.longshore.sources.spi.Snapshot;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** What is read from the source under one snapshot: its catalog, and the SQL of its schema if a plan needs that. */
final class SourceReading implements AutoCloseable {

    private static final String ANY_TABLE = """
            SELECT FROM pg_catalog.pg_tables WHERE schemaname !~ '^(pg_|information_schema$|_longshore$)' LIMIT 1""";

    private final HeldRun held;
    private final Job job;
    private final Snapshot snapshot;
    private final QuerySession target;
    private @Nullable CompletableFuture<List<DumpEntry>> dump;

    SourceReading(HeldRun held, Job job, Snapshot snapshot, QuerySession target) {
        this.held = held;
        this.job = job;
        this.snapshot = snapshot;
        this.target = target;
    }

    QuerySession target() {
        return target;
    }

    /** The dump is the slowest part of planning, so it starts early where tables will most likely be created. */
    void startDumpIfLikely() {
        if (job.createTables().orElse(true) && !target.givesRows(ANY_TABLE)) {
            dump = snapshot.definitions(List.of());
        }
    }

    /** Some sources look at the target's catalog, to learn the types of their columns. */
    Catalog catalog(Supplier<Catalog> ofTarget, Supplier<Catalog> outline) {
        return snapshot.catalog(new JobCatalogRequest(
                job, ofTarget, outline, this::followed, statement -> ServerProbe.accepts(target, statement)));
    }

    /** They matter only to a mirror that may widen a column. */
    private Set<TableName> followed() {
        return job.isMirror() && job.appliesSchemaChanges()
                ? new MirrorLedger(target, job)
                        .entry()
                        .map(entry -> entry.tables().keySet())
                        .orElse(Set.of())
                : Set.of();
    }

    /** A mirror's feed has its own say on the server. */
    List<Finding> findings(Selection selection) {
        return job.isMirror() ? List.of() : snapshot.findings(selection.chosen());
    }

    Situation situation(Catalog source, Catalog ofTarget, LedgerState ledger, ToAssessment.Purpose purpose) {
        Rereader rereader = held.rereader(job, snapshot);
        Probe probe = new ServerProbe(
                target,
                ofTarget,
                snapshot,
                rereader,
                new SnapshotRows(rereader.readers(), snapshot.id(), purpose),
                () -> dump(source),
                walk -> held.closure(walk, snapshot));
        return new Situation(held.run(), job, source, ofTarget, ledger, probe, held.webhookHosts(), held.maskSecret());
    }

    /** pg_dump locks every table that it describes, so those that the role may not read are left out. */
    private List<DumpEntry> dump(Catalog source) {
        List<TableName> unreadable = source.tables().values().stream()
                .filter(table ->
                        !Grants.mayRead(table) || !source.mayUse(table.name().schema()))
                .map(Table::name)
                .toList();
        if (dump == null || !unreadable.isEmpty()) {
            close();
            Selection selection = Selection.of(job, source).value();
            dump = snapshot.definitions(unreadable.stream()
                    .filter(table -> !selection.isChosen(table))
                    .toList());
        }
        return Background.await(dump);
    }

    /** Stops the dump. The snapshot is the run's, and stays open. */
    @Override
    public void close() {
        if (dump != null) {
            dump.cancel(true);
        }
    }
}
