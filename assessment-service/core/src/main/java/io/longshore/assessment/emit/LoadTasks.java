package io.longshore.assessment.emit;

import io.longshore.assessment.convert.TranslationSteps;
import io.longshore.assessment.decide.Decided;
import io.longshore.assessment.situation.Definition;
import io.longshore.assessment.situation.Findings;
import io.longshore.assessment.situation.Found;
import io.longshore.common.names.TaskId;
import io.longshore.common.plan.Finding;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** Adds a load's tasks, phase by phase. Each phase gives its findings. */
record LoadTasks(Decided decided, Tasks tasks, DefinitionTasks definitions, Optional<SwapTasks> swapping) {

    /** The definitions are those that are pending from the start. What the rebuild and the swap take off joins them. */
    static Found<Tasks> of(
            Decided decided, List<Definition> pending, Optional<Swap> swap, DerivedTasks derived, RightsTasks rights) {
        Findings findings = new Findings();
        Tasks tasks = new Tasks(decided.recovery(), decided.loads().target());
        List<Definition> all = new ArrayList<>(pending);
        decided.rebuild().removals().forEach(removal -> all.addAll(removal.restoration()));
        swap.ifPresent(found -> all.addAll(found.after()));
        DefinitionTasks definitions = DefinitionTasks.of(tasks, all, decided.loads(), DefinitionTasks.Manner.LOADING);
        LoadTasks phases =
                new LoadTasks(decided, tasks, definitions, swap.map(found -> new SwapTasks(found, decided, tasks)));

        List<TaskId> schema = findings.take(phases.addPreparation());
        SyncTasks syncs = new SyncTasks(decided, tasks);
        findings.addAll(phases.addRowsAndKeys(schema, syncs));
        findings.addAll(phases.addClosing(schema));
        syncs.guardDeletes(schema);
        findings.addAll(phases.addLateDefinitions(schema, rights));
        derived.addWithHooks(tasks, schema, new Outline(decided).links());
        tasks.finish(
                decided.run(),
                decided.loads().all().stream()
                        .flatMap(load -> load.parts().stream())
                        .toList());
        phases.swapping.ifPresent(found -> findings.addAll(found.lateChecks()));
        return findings.with(tasks);
    }

    /** Gives the tasks that create what comes before any row. */
    private Found<List<TaskId>> addPreparation() {
        Found<List<TaskId>> schema = new ExtensionRows(decided.given())
                .add(tasks, definitions.addPrerequisites(), decided.mapped().earlierRows());
        HookTasks.neededEarly(decided.hooksAndDerived(), decided.loads())
                .forEach(load -> definitions.addCreation(load, schema.value()));
        PreparationTasks preparation = new PreparationTasks(decided, tasks, new TrialTasks(decided, tasks).add());
        preparation.addRemovals();
        preparation.addEmptying();
        return schema;
    }

    private List<Finding> addRowsAndKeys(List<TaskId> schema, SyncTasks syncs) {
        AnalysisTasks analyses =
                new AnalysisTasks(decided.loads(), tasks, decided.given().withForeignPartitions());
        Chunking chunking = Chunking.of(decided);
        syncs.announce();
        List<Finding> findings = new ArrayList<>(new RowTasks(definitions, analyses, chunking, schema).add());
        findings.addAll(syncs.add(schema, chunking));
        new BackfillTasks(decided, tasks).add();
        swapping.ifPresent(SwapTasks::announce);
        definitions.addIndexes();
        analyses.addRest(decided.syncs()::has);
        definitions.addForeignKeys();
        return findings;
    }

    /** Sequences, large objects, comparisons, and the swap. */
    private List<Finding> addClosing(List<TaskId> schema) {
        Findings findings = new Findings();
        ClosingTasks closing = new ClosingTasks(decided, tasks);
        Sequences sequences = findings.take(Sequences.toSet(decided.mapped()));
        closing.addSequences(swapping.map(swap -> swap.takeOver(sequences)).orElse(sequences), schema);
        if (!decided.refused()) {
            findings.take(largeObjects().copy()).ifPresent(copy -> closing.addLargeObjects(copy, swapping));
        }
        findings.addAll(new LoadComparisons(decided, tasks).add(definitions));
        swapping.ifPresent(swap -> findings.addAll(swap.add()));
        return findings.list();
    }

    private List<Finding> addLateDefinitions(List<TaskId> schema, RightsTasks rights) {
        Findings findings = new Findings();
        List<TaskId> loaded = tasks.barrier("end of the rows and keys");
        if (decided.job().verify() && !decided.refused()) {
            findings.take(largeObjects().comparison())
                    .ifPresent(
                            step -> tasks.add(ComparisonTasks.largeObjects(step).needs(loaded)));
        }
        List<TaskId> late = definitions.addLate(
                loaded,
                schema,
                TranslationSteps.of(decided.given(), decided.loads().subsets()),
                Definition.Kind.RESTRICTION,
                Definition.Kind.ADDITION);
        ViewRefreshes views = new ViewRefreshes(decided.sides(), decided.loads(), tasks);
        List<TaskId> defined = Stream.concat(loaded.stream(), late.stream()).toList();
        if (decided.job().rightsOrNone().copiesPrivileges()) {
            // A materialized view must hold no more than its owner may see.
            definitions.addLate(defined, schema, Definition.Kind.ROW_SECURITY);
            List<TaskId> opened = rights.addOpening(tasks);
            List<TaskId> refreshes = findings.take(views.add(defined));
            opened.forEach(last -> tasks.putBefore(last, refreshes, Tasks.Wait.FOR_SUCCESS));
        } else {
            List<TaskId> refreshes = findings.take(views.add(defined));
            definitions.addLate(
                    Stream.concat(loaded.stream(), refreshes.stream()).toList(), schema, Definition.Kind.ROW_SECURITY);
            rights.addOpening(tasks);
        }
        return findings.list();
    }

    private LargeObjects largeObjects() {
        return new LargeObjects(decided.given(), decided.loads());
    }
}
