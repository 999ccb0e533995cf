package io.longshore.loader.steps;

import static java.util.stream.Collectors.toSet;

import io.longshore.common.errors.LongshoreException;
import io.longshore.common.names.TableName;
import io.longshore.common.observation.Observation;
import io.longshore.common.plan.Finding;
import io.longshore.common.plan.Step;
import io.longshore.common.plan.SyncedTable;
import io.longshore.common.postgres.session.Digest;
import io.longshore.loader.compare.TableDiff;
import io.longshore.loader.quarantine.Quarantine;
import io.longshore.loader.sync.GroupSync;
import io.longshore.loader.sync.Member;
import io.longshore.loader.sync.UpdateAhead;
import io.longshore.loader.writers.Target;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Executor;

/** Brings the source's rows to a {@link GroupSync}, and reports what that does. */
record Syncing(SourceAccess source, Target target, Progress progress) implements GroupSync.Host {

    static void run(Step.Sync step, SourceAccess source, Target target, Progress progress, Executor background) {
        Set<TableName> mostlyUpdated = step.compared().stream()
                .filter(Observation.Compared::mostlyUpdated)
                .map(Observation.Compared::table)
                .collect(toSet());
        List<SyncedTable> ahead = step.tables().stream()
                .filter(table -> mostlyUpdated.contains(table.name()))
                .toList();
        if (step.goal() == Step.Sync.Goal.UPDATE_AHEAD) {
            ahead.forEach(table -> updateAhead(table, source, target, progress));
            return;
        }
        List<Observation.Compared> compared = new ArrayList<>(step.compared());
        ahead.stream()
                .flatMap(table -> table.afterUpdates().stream())
                .forEach(again -> compared.add(new TableDiff(again, background).run(source.inSnapshot(), target)));
        // The write that follows a judgement reports the same rows.
        Progress reported = step.goal() == Step.Sync.Goal.JUDGE ? new Progress() : progress;
        new GroupSync(step.with(compared), target, new Syncing(source, target, reported))
                .run()
                .forEach(reported::observe);
    }

    /** Its rows are counted by the group's own step. */
    private static void updateAhead(SyncedTable table, SourceAccess source, Target target, Progress progress) {
        Progress chunk = new Progress();
        long updated = UpdateAhead.run(table, target, new Syncing(source, target, chunk)::fill);
        chunk.moved().forEach(moved -> progress.add(moved.table(), 0, moved.bytes()));
        progress.observe(new Observation.Synced(table.name(), 0, updated, 0));
    }

    @Override
    public long fill(Member member) {
        Step.Copy copy = member.planned().copy();
        try {
            RowCopy rows = new RowCopy(copy, copy.reads().iterator(), source, progress);
            List<Digest> digests = member.buckets().isEmpty()
                    ? List.of()
                    : member.buckets().isAll()
                            ? rows.into(target)
                            : rows.into(target, member.hashed().comparison(target), member.buckets());
            long read = digests.stream().mapToLong(Digest::rows).sum();
            long all = member.sourceRows().orElse(read);
            progress.add(copy.table(), all - read, 0);
            return all;
        } catch (LongshoreException e) {
            throw Failures.about(copy.table(), e);
        }
    }

    @Override
    public void finish(Quarantine quarantine) {
        progress.finish(quarantine);
    }

    @Override
    public void warn(Finding finding) {
        progress.warn(finding);
    }
}
