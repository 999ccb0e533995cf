package io.longshore.assessment.emit;

import io.longshore.assessment.decide.Decided;
import io.longshore.assessment.map.EarlierRows;
import io.longshore.assessment.map.Load;
import io.longshore.assessment.map.Loads;
import io.longshore.assessment.recover.PendingDefinitions;
import io.longshore.assessment.recover.Recovered;
import io.longshore.assessment.recover.TableProgress;
import io.longshore.assessment.shape.TargetDifferences;
import io.longshore.assessment.situation.Chunk;
import io.longshore.assessment.situation.Definition;
import io.longshore.assessment.situation.Findings;
import io.longshore.assessment.situation.Found;
import io.longshore.assessment.situation.LedgerSql;
import io.longshore.assessment.situation.LedgerState;
import io.longshore.assessment.situation.Opening;
import io.longshore.common.names.TableName;
import io.longshore.common.plan.Plan;
import io.longshore.common.postgres.ledger.SyncMemory;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Writes the decisions down: as tasks for the scheduler, as an outline for people, and as the ledger's first entries. */
public final class EmitPass {
    private EmitPass() {}

    public static Found<Planned> run(Decided decided) {
        return run(decided, Sequel.NONE);
    }

    public static Found<Planned> run(Decided decided, Sequel sequel) {
        Findings findings = new Findings();
        Loads loads = decided.loads();
        PendingDefinitions journal = decided.recovered().pending();
        Optional<Swap> swap =
                loads.siblings().byLive().isEmpty() ? Optional.empty() : Optional.of(findings.take(Swap.of(decided)));
        List<Definition> ofTables = journal.with(decided.mapped(), List.of());
        List<Definition> pending = swap.map(found -> journal.with(decided.mapped(), found.before()))
                .orElse(ofTables);
        List<TableName> filled = loads.withInputs().stream().map(Load::name).toList();
        RightsTasks rights =
                findings.take(RightsTasks.ofLoad(decided.mapped().shaped(), loads, ofTables, sequel.objects()));
        findings.addAll(TargetDifferences.of(
                decided.given(), filled, ofTables, rights.plan().readers()));

        DerivedTasks derived = new DerivedTasks(decided.job(), decided.hooksAndDerived(), loads);
        Tasks tasks = findings.take(LoadTasks.of(decided, pending, swap, derived, rights));
        boolean restores = swap.isPresent()
                || !decided.rebuild().removals().isEmpty()
                || pending.stream().anyMatch(definition -> definition.origin() == Definition.Origin.DROPPED);
        // A swap repeats the grants that its plan has found.
        boolean createsFirst = FirstSwap.mustCreateFirst(loads, ofTables) || (swap.isPresent() && rights.closes());
        Outline outline = new Outline(decided);
        Plan plan = new Plan(
                derived.tables(outline.plannedTables()),
                derived.links(outline.links()),
                decided.breaks(),
                tasks.criticalPath(),
                List.of(),
                sequel.appending()
                        .apply(
                                rights.preceding(createsFirst ? FirstSwap.tasks(loads, ofTables) : tasks.list()),
                                rights::addAfterwards),
                decided.recovery(),
                restores,
                createsFirst ? List.of() : derived.observed(outline.observations()));
        return findings.with(new Planned(plan, opening(decided, createsFirst ? ofTables : pending)));
    }

    private static Opening opening(Decided decided, List<Definition> pending) {
        Map<TableName, LedgerState.Claim> claims = new LinkedHashMap<>();
        List<String> statements = new ArrayList<>(decided.mapped().clearing());
        for (TableProgress table : decided.progress()) {
            Load load = table.load();
            boolean hadRows = table.rows() != TableProgress.Rows.NONE && table.rows() != TableProgress.Rows.OUTDATED;
            claims.put(load.name(), new LedgerState.Claim(table.ours() && !load.isSwapped(), hadRows));
            if (load.earlierRows().areReplaced()
                    || (load.earlierRows() == EarlierRows.IN_THE_WAY
                            && !load.inputs().isEmpty())) {
                statements.add(LedgerSql.forgetWatermark(load.name()));
            }
            statements.addAll(load.policy().opening());
        }
        if (!decided.syncs().groups().isEmpty()) {
            statements.add(SyncMemory.CREATE);
        }
        Recovered recovered = decided.recovered();
        List<TableName> forgotten = decided.given().ledger().chunks().stream()
                .map(Chunk::table)
                .distinct()
                .filter(table -> decided.sides().target().table(table).isEmpty()
                        || recovered.mergedAgain().contains(table)
                        || decided.syncs().has(table))
                .toList();
        return new Opening(
                claims,
                recovered.pending().superseded(),
                pending,
                recovered.pending().discarded(),
                forgotten,
                statements);
    }
}
