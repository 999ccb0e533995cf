package io.longshore.assessment.emit;

import io.longshore.assessment.decide.HooksAndDerived;
import io.longshore.assessment.situation.Findings;
import io.longshore.assessment.situation.Sandbox;
import io.longshore.common.plan.Finding;
import io.longshore.common.plan.Plan;
import io.longshore.common.plan.Recovery;
import java.util.List;

/** Plans a run that has no source, and only refreshes derived tables. It writes nothing. */
public final class DerivedPlanner {
    private DerivedPlanner() {}

    /** The earlier findings are those of taking the run's locks. */
    public static Plan plan(HooksAndDerived.Given given, Sandbox sandbox, List<Finding> earlier) {
        Findings findings = new Findings();
        findings.addAll(earlier);
        given.ledger().unavailable().ifPresent(findings::add);
        DerivedTasks derived =
                DerivedTasks.withoutLoads(given.job(), findings.take(HooksAndDerived.ofDerivedTables(given, sandbox)));
        Recovery recovery = given.ledger().available() ? Recovery.LEDGER : Recovery.MEMORY;
        Tasks tasks = new Tasks(recovery, derived.loads().target());
        derived.addWithHooks(tasks, List.of(), List.of());
        tasks.finish(given.run(), List.of());
        return new Plan(
                derived.tables(List.of()),
                derived.links(List.of()),
                List.of(),
                tasks.criticalPath(),
                findings.sorted(),
                findings.refuse() ? List.of() : tasks.list(),
                recovery,
                false,
                derived.observed(List.of()));
    }
}
