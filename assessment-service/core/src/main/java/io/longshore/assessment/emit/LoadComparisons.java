package io.longshore.assessment.emit;

import io.longshore.assessment.convert.ExistingColumns;
import io.longshore.assessment.decide.Decided;
import io.longshore.assessment.map.ColumnMapping;
import io.longshore.assessment.map.Load;
import io.longshore.assessment.recover.TableProgress;
import io.longshore.assessment.situation.Definition;
import io.longshore.assessment.situation.Findings;
import io.longshore.assessment.situation.Found;
import io.longshore.assessment.situation.Grants;
import io.longshore.common.names.Sql;
import io.longshore.common.names.TaskId;
import io.longshore.common.plan.Finding;
import io.longshore.common.plan.TableLock;
import io.longshore.sources.catalog.Catalog;
import io.longshore.sources.catalog.SourceSql;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;

/** Decides which tables a load compares with their source, and makes those tasks. */
record LoadComparisons(Decided decided, Tasks tasks) {
    private static final Pattern QUALIFIED_CALL = Pattern.compile("\\.(?:[\\w\\P{ASCII}]++|\"[^\"]++\")\\(");

    List<Finding> add(DefinitionTasks definitions) {
        Findings findings = new Findings();
        List<TableProgress> compared = decided.progress().stream()
                .filter(progress -> findings.take(comparesComputedValues(progress.load()))
                        || mayComputeOtherwise(progress.load())
                        || decided.job().verify()
                        || decided.mustCompare())
                .toList();
        if (!compared.isEmpty()) {
            addComparisons(compared, definitions);
        }
        return findings.list();
    }

    /** Where the target computes what the source stores, only a comparison shows that no value is lost. */
    private Found<Boolean> comparesComputedValues(Load load) {
        List<String> computed = load.columns().stream()
                .filter(ColumnMapping::isComputedInstead)
                .map(column -> column.target().name())
                .toList();
        if (computed.isEmpty()) {
            return Found.of(false);
        }
        String fact = "The target computes %s of %s itself, so the source's values are not loaded."
                .formatted(Sql.identifiers(computed), load.name());
        boolean comparable = isComparable(load);
        if ((load.created() || !comparable) && isTranslated(load)) {
            return Found.of(false);
        }
        return Found.of(
                comparable,
                comparable
                        ? Finding.info(
                                "GENERATED_COLUMN",
                                List.of(load.name()),
                                fact + " The run compares the two, and fails if they differ.")
                        : Finding.error(
                                "GENERATED_COLUMN",
                                List.of(load.name()),
                                fact
                                        + " They cannot be compared in a mirror, where rows may be rejected, or without SELECT. To accept the target's values, set exclude: true under columns."));
    }

    /** Whether all that the target computes is what another system does: as tried by this plan, or as translated before. */
    private boolean isTranslated(Load load) {
        List<SourceSql.Generated> generated = decided.sides().source().model().stream()
                .flatMap(model -> model.sql().all(SourceSql.Generated.class).stream())
                .filter(column ->
                        decided.sides().selection().targetName(column.owner()).equals(load.name()))
                .toList();
        return load.columns().stream()
                .filter(ColumnMapping::isComputedInstead)
                .allMatch(mapping -> generated.stream()
                        .filter(column ->
                                column.column().equals(mapping.source().name()))
                        .anyMatch(column -> load.created() || ExistingColumns.computesAlike(decided.given(), column)));
    }

    /** Both sides generate a column, but the target by its own expression, or with a function that it had already. */
    private boolean mayComputeOtherwise(Load load) {
        return isComparable(load)
                && load.compared().stream()
                        .filter(column -> !column.isWritten())
                        .anyMatch(column -> column.source()
                                .clauses()
                                .value()
                                .filter(generated -> callsFunctionOfTheTarget(generated)
                                        || (!load.created()
                                                && !column.target()
                                                        .clauses()
                                                        .value()
                                                        .equals(Optional.of(generated))))
                                .isPresent());
    }

    /** The catalog names a function with its schema unless it is built in. Through it, any other may be called. */
    private boolean callsFunctionOfTheTarget(String expression) {
        return QUALIFIED_CALL.matcher(expression).find()
                && decided.sides().target().objects().stream()
                        .anyMatch(object -> object.kind() == Catalog.NamedObject.Kind.FUNCTION);
    }

    private boolean isComparable(Load load) {
        return !decided.job().isMirror() && !load.rejection().mayReject() && Grants.mayRead(load.table());
    }

    private void addComparisons(List<TableProgress> compared, DefinitionTasks definitions) {
        List<TaskId> triggered = afterTriggers();
        for (TableProgress progress : compared) {
            Load load = progress.load();
            List<String> excused = ComparisonTasks.notValid(load.table()).stream()
                    .filter(key -> !definitions.has(Definition.validationId(load.into(), key)))
                    .toList();
            TaskDraft draft = (progress.rows() == TableProgress.Rows.EARLIER
                            ? ComparisonTasks.amongOtherRows(decided.job(), load, excused)
                            : ComparisonTasks.table(decided.job(), load, excused))
                    .needs(tasks.own(Tasks.Milestone.KEYED, load.into()))
                    .after(triggered);
            load.parts().forEach(part -> draft.lock(part.name(), TableLock.Level.SHARED));
            ComparisonTasks.pastForcedPolicies(draft, load);
            tasks.add(draft);
        }
    }

    /** A trigger may write to any table, however long that has had its rows. */
    private List<TaskId> afterTriggers() {
        List<TaskId> firing = decided.loads().all().stream()
                .filter(load -> !decided.rebuild().firingTriggers(load).isEmpty())
                .flatMap(load -> tasks.own(Tasks.Milestone.FILLED, load.into()).stream())
                .toList();
        return firing.isEmpty() ? firing : tasks.barrier("end of the triggers", firing);
    }
}
