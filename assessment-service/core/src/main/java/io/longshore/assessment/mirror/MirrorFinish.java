package io.longshore.assessment.mirror;

import io.longshore.assessment.convert.TranslationSteps;
import io.longshore.assessment.emit.Costs;
import io.longshore.assessment.emit.DefinitionTasks;
import io.longshore.assessment.emit.DerivedTasks;
import io.longshore.assessment.emit.ExtensionRows;
import io.longshore.assessment.emit.LargeObjects;
import io.longshore.assessment.emit.RightsTasks;
import io.longshore.assessment.emit.Sequences;
import io.longshore.assessment.emit.TaskDraft;
import io.longshore.assessment.emit.Tasks;
import io.longshore.assessment.emit.ViewRefreshes;
import io.longshore.assessment.map.EarlierRows;
import io.longshore.assessment.map.Loads;
import io.longshore.assessment.map.Mapped;
import io.longshore.assessment.recover.PendingDefinitions;
import io.longshore.assessment.rights.Scope;
import io.longshore.assessment.select.Selected;
import io.longshore.assessment.shape.SchemaDifference;
import io.longshore.assessment.shape.Schemas;
import io.longshore.assessment.situation.Definition;
import io.longshore.assessment.situation.Findings;
import io.longshore.assessment.situation.Found;
import io.longshore.common.names.TaskId;
import io.longshore.common.plan.Finding;
import io.longshore.common.plan.Recovery;
import io.longshore.common.plan.Step;
import io.longshore.common.plan.Task;
import io.longshore.common.postgres.ledger.MirrorEntry;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** The last plan of a mirror's run, made once it has caught up: it brings over what no stream of changes has. */
record MirrorFinish(Mapped mapped, Selected given, Tasks tasks, FinishSteps steps) {

    /** Each takes a lock until its transaction ends. */
    private static final int UNLINKED_PER_TASK = 1000;

    static MirrorFinish of(Mapped mapped) {
        Tasks tasks = new Tasks(Recovery.LEDGER, mapped.loads().target());
        return new MirrorFinish(mapped, mapped.given(), tasks, new FinishSteps(tasks));
    }

    /** For the plans that come before: warns of what would refuse the finish as things stand. */
    List<Finding> rehearse(MirrorBaseline baseline) {
        return addWhatMayLack(baseline, List.of()).stream()
                .map(MirrorFinish::meanwhile)
                .toList();
    }

    /** The rights that a plan which follows brings up to date. What it cannot set does not stop the rows. */
    Found<RightsTasks> rightsMeanwhile() {
        Found<RightsTasks> rights = RightsTasks.of(mapped.shaped(), mapped.loads(), Scope.Moment.FOLLOWING, List.of());
        return rights.refuses()
                ? new Found<>(
                        RightsTasks.NONE,
                        rights.findings().stream()
                                .filter(Finding::refuses)
                                .map(MirrorFinish::meanwhile)
                                .toList())
                : rights;
    }

    private static Finding meanwhile(Finding lack) {
        return as(lack, Finding.Severity.WARNING, " Until that is mended, the mirror cannot be finished.");
    }

    /** The large objects are those that the mirror has copied so far. */
    Found<List<Task>> plan(MirrorEntry entry, MirrorBaseline baseline, long[] largeObjects, DerivedTasks derived) {
        Findings findings = new Findings();
        steps.add(
                "extensions", () -> findings.take(new ExtensionRows(given).add(tasks, List.of(), EarlierRows.MERGED)));
        steps.add("statistics", () -> FreshStatistics.tasks(mapped.loads()).forEach(tasks::add));
        Found<RightsTasks> rights = RightsTasks.of(mapped.shaped(), mapped.loads(), Scope.Moment.FINISH, List.of());
        List<Finding> lacks = new ArrayList<>(addWhatMayLack(baseline, steps.ids()));
        rights.findings().stream().filter(Finding::refuses).forEach(lacks::add);
        rights.findings().stream().filter(finding -> !finding.refuses()).forEach(findings::add);
        for (Finding lack : lacks) {
            findings.add(
                    given.job().mirror().forced()
                            ? as(lack, Finding.Severity.WARNING, "")
                            : as(
                                    lack,
                                    Finding.Severity.ERROR,
                                    " The target has all the source's rows, but the mirror is not finished. Mend that and finish again, or do without it with --force (?force=true in the API)."));
        }
        if (!mapped.refused() && !findings.refuse()) {
            steps.add("large objects", () -> findings.addAll(addLargeObjects(largeObjects)));
        }
        steps.add("translations", this::addTranslations);
        if (!rights.refuses()) {
            steps.add("rights", () -> rights.value().addAll(tasks));
        }
        steps.add("derived tables", () -> derived.addWithHooks(tasks, steps.ids(), List.of()));
        steps.add(
                "counting rows",
                () -> MirrorMarks.add(
                        tasks, given.job().name(), entry, given.sides().target(), List.of()));
        tasks.finish(given.run(), List.of());
        return findings.with(tasks.list());
    }

    /** Adds the tasks for sequences and views. Gives what the target would lack all the same. */
    private List<Finding> addWhatMayLack(MirrorBaseline baseline, List<TaskId> after) {
        Findings lacks = new Findings();
        lacks.addAll(SchemaDifference.warning(baseline.newDifferences(Schemas.read(given)), given.job()));
        steps.add("sequences", () -> addSequences(lacks.take(Sequences.toSet(mapped))));
        steps.add(
                "materialized views",
                () -> lacks.take(new ViewRefreshes(given.sides(), mapped.loads(), tasks).add(after)));
        return lacks.sorted();
    }

    /** Those of the tables that were created before their rows. */
    private void addTranslations() {
        List<Definition> waiting = PendingDefinitions.of(mapped).value().adopted().stream()
                .filter(definition -> TranslationSteps.isTranslation(given, definition))
                .toList();
        DefinitionTasks.of(tasks, waiting, Loads.NONE, DefinitionTasks.Manner.LOADING)
                .addLate(
                        List.of(),
                        List.of(),
                        TranslationSteps.of(given, mapped.loads().subsets()),
                        Definition.Kind.ADDITION);
    }

    private static Finding as(Finding finding, Finding.Severity severity, String consequence) {
        return new Finding(
                finding.code(),
                severity,
                finding.tables(),
                finding.message() + consequence,
                finding.fix(),
                finding.leftover());
    }

    private List<Finding> addLargeObjects(long[] copied) {
        Findings findings = new Findings();
        LargeObjects objects = new LargeObjects(given, mapped.loads());
        findings.take(objects.refresh())
                .ifPresent(copy -> tasks.add(new TaskDraft("copy the large objects again", Task.Kind.OTHER)
                        .step(copy)
                        .costs(Costs.STATEMENT.multipliedBy(
                                given.sides().source().largeObjects().count()))
                        .alone()));
        long[] gone = objects.unlinked(copied);
        for (int from = 0; from < gone.length; from += UNLINKED_PER_TASK) {
            long[] some = Arrays.copyOfRange(gone, from, Math.min(gone.length, from + UNLINKED_PER_TASK));
            tasks.add(new TaskDraft("unlink large objects " + (from / UNLINKED_PER_TASK + 1), Task.Kind.OTHER)
                    .execute(CopiedObjects.unlink(given.job().name(), some))
                    .alone());
        }
        return findings.list();
    }

    /** Read once the following has ended, each is past all the rows that have come. */
    private void addSequences(Sequences sequences) {
        sequences
                .inBatches("set", Task.Kind.OTHER, (draft, pairs) -> draft.step(new Step.SetSequences(pairs)))
                .forEach(tasks::add);
        sequences
                .orphans()
                .forEach(orphan -> tasks.add(new TaskDraft("set sequence " + orphan.name(), Task.Kind.OTHER)
                        .execute(Sequences.catchUp(
                                orphan, orphan.owner().orElseThrow().table()))));
    }
}
