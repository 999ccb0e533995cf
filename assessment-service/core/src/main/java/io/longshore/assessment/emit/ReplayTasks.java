package io.longshore.assessment.emit;

import static java.util.Objects.requireNonNull;

import io.longshore.assessment.cycles.TableGraph;
import io.longshore.assessment.decide.FiringTriggers;
import io.longshore.assessment.map.CopiedTriggers;
import io.longshore.assessment.map.Load;
import io.longshore.assessment.map.Loads;
import io.longshore.assessment.map.References;
import io.longshore.assessment.map.Replay;
import io.longshore.assessment.map.RowFilters;
import io.longshore.assessment.map.Suspension;
import io.longshore.assessment.map.Suspensions;
import io.longshore.assessment.situation.Findings;
import io.longshore.assessment.situation.Found;
import io.longshore.assessment.situation.LedgerSql;
import io.longshore.common.job.Triggers;
import io.longshore.common.names.TableName;
import io.longshore.common.plan.Finding;
import io.longshore.common.plan.Plan;
import io.longshore.common.plan.PlannedTable;
import io.longshore.common.plan.Recovery;
import io.longshore.common.plan.Step;
import io.longshore.common.plan.Task;
import io.longshore.sources.catalog.Table;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** Writes the load of a job's rejected rows: one task for each table or cycle, parents first. */
public record ReplayTasks(Replay.Given given, Replay replay) {

    public Found<Plan> plan() {
        Findings findings = new Findings();
        Loads loads = replay.loads();
        replay.waiting().values().stream()
                .map(Replay.Waiting::quarantine)
                .distinct()
                .forEach(table -> findings.take(QuarantineTables.prepare(table, loads, replay.target())));
        findings.addAll(unfinishedRuns());
        Suspensions copied = replay.copied().suspensions();
        Tasks tasks = new Tasks(Recovery.IDEMPOTENT, loads.target());
        List<PlannedTable> tables = new ArrayList<>();
        Map<TableName, Integer> waves = new HashMap<>();
        for (List<TableName> component :
                TableGraph.of(References.among(loads, given.ledger())).parentsFirst()) {
            List<Load> members = loads.get(component);
            List<TableName> parents = members.stream()
                    .flatMap(load -> load.foreignKeys().stream())
                    .flatMap(key -> loads.filling(key.key().parent()).stream())
                    .map(Load::name)
                    .filter(parent -> !component.contains(parent))
                    .distinct()
                    .toList();
            int wave = 1
                    + parents.stream()
                            .mapToInt(parent -> waves.getOrDefault(parent, 0))
                            .max()
                            .orElse(0);
            TaskDraft draft = findings.take(task(members));
            tasks.suspend(
                    draft,
                    members.stream().flatMap(load -> suspensions(load, copied)).toList());
            members.forEach(load -> checkTriggers(load).ifPresent(findings::add));
            parents.forEach(parent -> draft.needs(tasks.own(Tasks.Milestone.COPIED, parent)));
            for (TableName table : component) {
                long rows = requireNonNull(replay.waiting().get(table)).rows();
                tables.add(new PlannedTable(
                        table,
                        wave,
                        rows,
                        0,
                        0,
                        PlannedTable.Treatment.KEEP,
                        parents,
                        OptionalLong.empty(),
                        Optional.empty(),
                        Optional.empty()));
                waves.put(table, wave);
                tasks.mark(draft.id(), table, Tasks.Milestone.COPIED);
            }
            tasks.add(draft);
        }
        tasks.finish(given.run(), List.of());
        tables.sort(Comparator.comparingInt(PlannedTable::wave).thenComparing(PlannedTable::name));
        return findings.with(Plan.withoutGraph(tables, List.of(), tasks.list(), Recovery.IDEMPOTENT));
    }

    private Found<TaskDraft> task(List<Load> members) {
        Loads loads = replay.loads();
        TaskDraft draft = new TaskDraft("replay " + members.get(0).name(), Task.Kind.OTHER)
                .of(members)
                .writer(given.job().writer())
                .costs(Costs.STATEMENT)
                .alone();
        StagedWrite write =
                new StagedWrite(members.stream().map(this::member).toList(), new SweepKeys(loads, replay.target()));
        write.steps((place, stage) ->
                        new Step.Replay(RowFilters.of(members.get(place)).orElseThrow(), stage))
                .forEach(draft::step);
        // A sequence that no source sets has only followed the rows that were loaded.
        replay.target().sequences().stream()
                .filter(sequence -> sequence.maySet() && sequence.mayRead())
                .forEach(sequence -> sequence.owner()
                        .filter(owner -> Sequences.isFilled(owner, loads)
                                && !Collections.disjoint(loads.filling(owner.table()), members))
                        .ifPresent(owner -> draft.execute(Sequences.catchUp(sequence, owner.table()))));
        return new Found<>(draft, write.check());
    }

    private StagedWrite.Member member(Load load) {
        boolean triggered =
                !disablesTriggers() && load.enabledTriggers().stream().anyMatch(Table.Trigger::onInsert);
        return new StagedWrite.Member(
                load,
                load.earlierRows().areMerged() && !load.key().isEmpty(),
                List.of(),
                load.foreignKeys(),
                triggered);
    }

    private boolean disablesTriggers() {
        return Triggers.of(given.job()) == Triggers.DISABLE;
    }

    private Stream<Suspension> suspensions(Load load, Suspensions copied) {
        if (disablesTriggers()) {
            return load.parts().stream()
                    .flatMap(part -> part.triggers().stream()
                            .filter(Table.Trigger::enabled)
                            .map(trigger -> Suspension.of(part, trigger)));
        }
        return copied.during(
                load,
                load.earlierRows().areMerged()
                        ? EnumSet.allOf(Suspension.Write.class)
                        : Set.of(Suspension.Write.INSERT));
    }

    /** Tells of those that fire nevertheless. */
    private Optional<Finding> checkTriggers(Load load) {
        Predicate<Table.Trigger> fires = trigger -> !disablesTriggers()
                && (trigger.onInsert()
                        || (trigger.onUpdate() && load.earlierRows().areMerged()));
        List<Table.Trigger> again =
                replay.copied().stillFiring(load).stream().filter(fires).toList();
        return again.isEmpty()
                ? FiringTriggers.note(
                        load.name(),
                        load.enabledTriggers().stream().filter(fires).toList())
                : Optional.of(CopiedTriggers.refusal(load.name(), again, "this role may not switch them off"));
    }

    private List<Finding> unfinishedRuns() {
        return given.ledger().unfinished().stream()
                .filter(other -> !Collections.disjoint(
                        other.claims().keySet(), replay.waiting().keySet()))
                .map(other -> Finding.error(
                                "UNFINISHED_RUN",
                                List.of(),
                                "Run %s of job %s has not finished with these tables, so they may lack rows and keys. Resume it before the replay, or give it up with the fix."
                                        .formatted(other.id(), other.jobName()))
                        .withFix(LedgerSql.giveUp(other.id()) + ";"))
                .toList();
    }
}
