package io.longshore.assessment.mirror;

import static java.util.stream.Collectors.groupingBy;

import io.longshore.assessment.decide.Removal;
import io.longshore.assessment.emit.DefinitionTasks;
import io.longshore.assessment.emit.DerivedTasks;
import io.longshore.assessment.emit.QuarantineTables;
import io.longshore.assessment.emit.TaskDraft;
import io.longshore.assessment.emit.Tasks;
import io.longshore.assessment.evolve.Evolution;
import io.longshore.assessment.map.Load;
import io.longshore.assessment.map.Loads;
import io.longshore.assessment.map.Mapped;
import io.longshore.assessment.select.Selected;
import io.longshore.assessment.situation.Definition;
import io.longshore.assessment.situation.Findings;
import io.longshore.common.changes.FollowedTable;
import io.longshore.common.changes.Shape;
import io.longshore.common.names.TaskId;
import io.longshore.common.plan.Finding;
import io.longshore.common.plan.Recovery;
import io.longshore.common.plan.Step;
import io.longshore.common.plan.TableLock;
import io.longshore.common.plan.Task;
import io.longshore.common.postgres.ledger.MirrorEntry;
import io.longshore.common.postgres.ledger.MirrorSchema;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Collectors;

/** The tasks of a mirror's plan, other than those of an ordinary load. */
record MirrorTasks(Selected given, Loads loads, Tasks tasks, FinishSteps finish) {

    private static final Duration A_LONG_TIME = Duration.ofHours(1);

    static MirrorTasks of(Mapped mapped) {
        Tasks tasks = new Tasks(Recovery.LEDGER, mapped.loads().target());
        return new MirrorTasks(mapped.given(), mapped.loads(), tasks, new FinishSteps(tasks));
    }

    List<Task> list() {
        return tasks.list();
    }

    /** Once the load's tasks have ended, records that these tables stand for the position. Any other will be reloaded. */
    void addStart(List<Task> load, String position, List<FollowedTable> inStep) {
        tasks.add(new TaskDraft("record the mirror's position", Task.Kind.OTHER)
                .needs(load.stream().map(Task::id).toList())
                .execute("SET LOCAL synchronous_commit = on")
                .execute(MirrorSchema.start(
                        given.job().name(),
                        given.run(),
                        position,
                        loads.all().stream()
                                .filter(table -> table.rejection().quarantine().isPresent())
                                .map(Load::name)
                                .toList()))
                .execute(MirrorSchema.inStep(given.job().name(), inStep))
                .alone());
        addHandOver(inStep.isEmpty() ? "The mirror has its position." : "The first load is complete.");
    }

    /** New tables are made empty, with all their keys. The next plan finds them in the target, and has them reloaded. */
    void addCreation(List<Definition> pending) {
        DefinitionTasks definitions = DefinitionTasks.of(tasks, pending, loads, DefinitionTasks.Manner.LOADING);
        List<TaskId> schema = definitions.addEmptyTables(loads.all());
        definitions.addLate(
                tasks.barrier("end of the keys"),
                schema,
                Definition.Kind.RESTRICTION,
                Definition.Kind.ADDITION,
                Definition.Kind.ROW_SECURITY);
        addHandOver("The target has all its tables.");
    }

    void addDerivedTables(DerivedTasks derived) {
        derived.addWithHooks(tasks, List.of(), List.of());
        addHandOver("The target has all its derived tables.");
    }

    List<Finding> addFollowing(
            MirrorEntry entry,
            Drift drift,
            DerivedTasks derived,
            List<Definition> pending,
            List<Removal> removals,
            Evolution evolution) {
        Findings findings = new Findings();
        List<Definition> triggers = new ArrayList<>(pending);
        List<TaskId> silenced = new ArrayList<>();
        removals.stream()
                .collect(groupingBy(Removal::table, TreeMap::new, Collectors.toList()))
                .forEach((table, own) -> {
                    TaskDraft draft = new TaskDraft("keep the mirror from the triggers of " + table, Task.Kind.SCHEMA)
                            .removes(given.run(), own);
                    tasks.lock(draft, table, TableLock.Level.EXCLUSIVE);
                    silenced.add(tasks.add(draft));
                    own.forEach(removal -> triggers.addAll(removal.restoration()));
                });
        TaskDraft prepare = new TaskDraft("record the source's schema", Task.Kind.OTHER)
                .needs(silenced)
                .alone();
        loads.all().stream()
                .flatMap(load -> load.rejection().quarantine().stream())
                .distinct()
                .forEach(quarantine -> findings.take(QuarantineTables.prepare(
                                quarantine, loads, given.sides().target()))
                        .forEach(prepare::execute));
        if (!drift.fillings()
                .isEmpty()) { // As for the mirror's other writes, the copies of the source's triggers do not fire.
            prepare.execute("SET LOCAL " + FollowedTable.SESSION_SETTING + " = on");
        }
        drift.fillings().forEach(prepare::execute);
        prepare.execute(MirrorSchema.inStep(
                given.job().name(),
                drift.tables().stream().filter(table -> !table.reload()).toList()));
        List<TaskId> follow = List.of(tasks.add(new TaskDraft("follow the source", Task.Kind.OTHER)
                .needs(List.of(tasks.add(prepare)))
                .step(new Step.Follow(
                        given.job().name(),
                        entry.feed(),
                        given.job().mirror().changes(),
                        drift.tables(),
                        MirrorPlanner.scope(given.job()),
                        MirrorDerivations.scheduled(derived),
                        given.job().mirror().untilCaughtUp(),
                        Optional.of(new Step.Follow.Evolving(evolution.revision(), evolution.hasLateChanges()))
                                .filter(unused -> given.job().appliesSchemaChanges())))
                .costs(A_LONG_TIME)
                .alone()));
        if (evolution.hasLateChanges()) {
            evolution.addLate(tasks, follow);
            addHandOver("The target has the source's new definitions.");
            return findings.list();
        }
        loads.all().forEach(load -> tasks.mark(follow.get(0), load.name(), Tasks.Milestone.COPIED));
        finish.add(
                "triggers",
                () -> DefinitionTasks.of(tasks, triggers, Loads.NONE, DefinitionTasks.Manner.LOADING)
                        .addIndexes());
        addHandOver("The target has all the source's changes.");
        return findings.list();
    }

    private void addHandOver(String reason) {
        tasks.handOver(new TaskDraft("go on to the mirror's next plan", Task.Kind.OTHER), reason, Shape.CHANGED);
    }
}
