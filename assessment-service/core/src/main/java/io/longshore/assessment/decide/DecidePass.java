package io.longshore.assessment.decide;

import static java.util.stream.Collectors.toSet;

import io.longshore.assessment.cycles.Backfill;
import io.longshore.assessment.cycles.CycleBreaker;
import io.longshore.assessment.cycles.CycleReport;
import io.longshore.assessment.cycles.Edge;
import io.longshore.assessment.cycles.Order;
import io.longshore.assessment.cycles.Pin;
import io.longshore.assessment.cycles.Strategies;
import io.longshore.assessment.map.Load;
import io.longshore.assessment.map.Loads;
import io.longshore.assessment.map.Mapped;
import io.longshore.assessment.map.ParentChecks;
import io.longshore.assessment.map.Suspensions;
import io.longshore.assessment.recover.Recovered;
import io.longshore.assessment.select.Selected;
import io.longshore.assessment.situation.Findings;
import io.longshore.assessment.situation.Found;
import io.longshore.common.job.Rejecting;
import io.longshore.common.job.Triggers;
import io.longshore.common.names.TableName;
import io.longshore.common.plan.CycleBreak;
import io.longshore.common.plan.Finding;
import io.longshore.common.text.Words;
import io.longshore.sources.catalog.Table;
import java.util.List;
import java.util.Map;

/** Decides which keys come off, how tables are emptied, where cycles are broken, and in what order the rows go in. */
public final class DecidePass {
    private DecidePass() {}

    public static Found<Decided> run(Recovered recovered) {
        Findings findings = new Findings();
        Mapped mapped = recovered.mapped();
        Selected given = mapped.given();
        Loads loads = mapped.loads();
        if (given.job().rejecting().orphans() == Rejecting.Orphans.FAIL) {
            findings.addAll(new ParentChecks(mapped.shaped(), loads).missingRows());
        }
        findings.addAll(ValuesOutOfRange.check(recovered));
        List<Pin> pins = findings.take(Pin.all(given.job(), loads));
        Rebuild rebuild = findings.take(
                RebuildChoice.of(recovered, pins.stream().map(Pin::table).collect(toSet())));
        Suspensions suspensions = findings.take(suspensions(recovered, rebuild));

        Strategies strategies = new Strategies(
                loads, rebuild::firingTriggers, given.sides().target().server());
        List<Edge> edges = findings.take(Edges.of(recovered, rebuild));
        SyncGroups syncs = findings.take(SyncGroups.of(recovered, edges));
        Order order = findings.take(CycleBreaker.order(syncs.meeting(edges), pins, strategies));
        Map<TableName, Backfill> backfills = Backfill.all(order, recovered, strategies, pins);
        List<CycleBreak> breaks = findings.take(new CycleReport(order, strategies, backfills).breaks(pins));

        boolean mustCompare = findings.take(FiringTriggers.check(recovered, rebuild));
        HooksAndDerived beside = findings.take(HooksAndDerived.of(recovered));
        findings.addAll(notes(given, loads, order));
        Emptying emptying = findings.take(Emptying.of(recovered, rebuild));
        return findings.with(new Decided(
                recovered,
                rebuild,
                emptying,
                suspensions,
                mustCompare,
                order,
                syncs,
                backfills,
                breaks,
                beside,
                recovered.refused() || findings.refuse()));
    }

    private static Found<Suspensions> suspensions(Recovered recovered, Rebuild rebuild) {
        Findings findings = new Findings();
        Mapped mapped = recovered.mapped();
        Suspensions all = mapped.copied()
                .suspensions()
                .and(Suspensions.ofForcedPolicies(mapped.given().job(), mapped.loads()));
        if (recovered.refused()) {
            return Found.of(all); // The others take scans of the source, with filters that it may have refused.
        }
        NotValidConstraints notValid = new NotValidConstraints(
                mapped.given().sides().selection().hierarchy(),
                mapped.loads().target(),
                mapped.given().probe());
        return findings.with(
                findings.take(notValid.suspensions(recovered, rebuild)).and(all));
    }

    private static List<Finding> notes(Selected given, Loads loads, Order order) {
        Findings findings = new Findings();
        loads.all().forEach(load -> findings.addAll(PolymorphicKeys.of(load, given)));
        loads.all().stream()
                .filter(load -> load.isSwapped() && Triggers.of(given.job()) != Triggers.DISABLE)
                .forEach(load -> FiringTriggers.ofSwapped(load, loads.target()).ifPresent(findings::add));
        SharedTransactions transactions =
                new SharedTransactions(given.sides().target().server());
        order.groups().stream()
                .filter(group -> group.tables().size() > 1)
                .forEach(group -> findings.addAll(transactions.checkCycle(loads.get(group.tables()))));
        List<TableName> unanalysed = loads.all().stream()
                .filter(load -> !load.table().is(Table.Trait.OWNED))
                .map(Load::name)
                .toList();
        if (!unanalysed.isEmpty()) {
            findings.add(Finding.info(
                    "NOT_ANALYZED",
                    List.of(),
                    "Only a table's owner can analyse it, so the statistics of %s wait for autovacuum."
                            .formatted(Words.some(unanalysed))));
        }
        return findings.list();
    }
}
