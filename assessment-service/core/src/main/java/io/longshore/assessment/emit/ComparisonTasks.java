package io.longshore.assessment.emit;

import io.longshore.assessment.map.ForcedPolicies;
import io.longshore.assessment.map.Load;
import io.longshore.assessment.map.StepColumns;
import io.longshore.common.errors.Failure;
import io.longshore.common.job.Job;
import io.longshore.common.names.Sql;
import io.longshore.common.plan.Step;
import io.longshore.common.plan.TableLock;
import io.longshore.common.plan.Task;
import io.longshore.sources.catalog.ForeignKey;
import io.longshore.sources.catalog.Table;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** Makes the tasks that prove a copy: the rows, the state of the keys, and the sequences. */
public final class ComparisonTasks {
    private ComparisonTasks() {}

    /**
     * The comparison of one table.
     *
     * @param excused the names of keys that may be NOT VALID
     */
    public static TaskDraft table(Job job, Load load, Collection<String> excused) {
        return table(job, load, excused, Optional.empty());
    }

    /** The same for a table that keeps rows from before the run: it must have the source's, and may have more. */
    public static TaskDraft amongOtherRows(Job job, Load load, Collection<String> excused) {
        return table(job, load, excused, Optional.of(true));
    }

    private static TaskDraft table(Job job, Load load, Collection<String> excused, Optional<Boolean> amongOthers) {
        TaskDraft draft = new TaskDraft("verify " + load.into(), Task.Kind.VERIFY)
                .of(List.of(load))
                .costs(Costs.copy(load.size(), 1, 0));
        if (!load.inputs().isEmpty()) {
            draft.step(new Step.Compare(
                    load.into(),
                    load.table().is(Table.Trait.PARTITIONED),
                    load.compared().stream().map(StepColumns::compared).toList(),
                    key(load),
                    load.inputs().stream().map(load::compared).toList(),
                    job.rejecting()
                            .quarantineOf(load.settings().rules())
                            .map(quarantine -> new Step.Compare.Rejected(quarantine, job.name())),
                    amongOthers));
        }
        return draft.step(new Step.Expect(
                """
                SELECT format('The constraint %%I is NOT VALID: nothing has checked the rows against it.', conname)
                FROM pg_catalog.pg_constraint
                WHERE conrelid = %1$s::regclass AND contype = 'f' AND conparentid = 0 AND NOT convalidated AND conname <> ALL (%2$s)
                UNION ALL
                SELECT format('The index %%s is invalid.', indexrelid::regclass)
                FROM pg_catalog.pg_index WHERE indrelid = %1$s::regclass AND NOT indisvalid""".formatted(Sql.literal(load.into().toString()), Sql.textArray(excused)),
                Failure.Kind.PERMANENT,
                "DIFFERENT"));
    }

    /** Has a table's comparison read the target's snapshot. A TRUNCATE, as a mirror may do at any time, empties a table in all snapshots. */
    static TaskDraft underSnapshot(TaskDraft draft, Load load, Step joining) {
        boolean partitioned = load.table().is(Table.Trait.PARTITIONED);
        return draft.beginningWith(List.of(
                joining,
                new Step.Execute("SELECT FROM %s%s LIMIT 0".formatted(partitioned ? "" : "ONLY ", load.into())),
                new Step.Expect(
                        """
    SELECT format('%%s was emptied or rewritten in the target after its snapshot was taken', oid::regclass)
    FROM pg_catalog.pg_class
    WHERE oid IN (SELECT %1$s::regclass UNION SELECT relid FROM pg_partition_tree(%1$s))
      AND relfilenode <> pg_relation_filenode(oid)""".formatted(Sql.literal(load.into().toString())), Failure.Kind.OUTDATED, "SNAPSHOT_LOST")));
    }

    /** A comparison must see every row, and a role that cannot bypass row security sees them all only as their owner. */
    static void pastForcedPolicies(TaskDraft draft, Load load) {
        ForcedPolicies.suspension(load.table(), Set.of())
                .ifPresent(forced -> draft.enclose(forced.off(), forced.on())
                        .lock(load.into(), TableLock.Level.EXCLUSIVE)
                        .alone());
    }

    /** A comparison whose outcome the catalogs have settled. */
    static Step differs(String message) {
        return new Step.Expect("SELECT " + Sql.literal(message), Failure.Kind.PERMANENT, "DIFFERENT");
    }

    public static TaskDraft largeObjects(Step.CompareLargeObjects comparison) {
        return new TaskDraft("verify the large objects", Task.Kind.VERIFY)
                .costs(Costs.STATEMENT)
                .alone()
                .step(comparison);
    }

    public static List<String> notValid(Table table) {
        return table.foreignKeys().stream()
                .filter(key -> !key.is(ForeignKey.Trait.VALID))
                .map(ForeignKey::name)
                .toList();
    }

    /** The target's key, or while that is missing the source's. */
    private static List<String> key(Load load) {
        return load.key().isEmpty()
                ? load.compared().stream()
                        .filter(column ->
                                load.source().key().contains(column.source().name()))
                        .map(column -> column.target().name())
                        .toList()
                : load.key();
    }
}
