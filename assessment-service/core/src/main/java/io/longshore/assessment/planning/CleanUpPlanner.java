package io.longshore.assessment.planning;

import io.longshore.assessment.ledger.LedgerState;
import io.longshore.assessment.resume.Debts;
import io.longshore.assessment.schema.Definition;
import io.longshore.assessment.selection.Hierarchy;
import io.longshore.common.catalog.Catalog;
import io.longshore.common.names.RunId;
import io.longshore.common.plan.Plan;
import io.longshore.common.plan.Recovery;
import java.util.List;

/** Plans the return of what a failed or cancelled run took off the target. Needs no source. */
public final class CleanUpPlanner {
    private CleanUpPlanner() {}

    /** A foreign key whose rows are incomplete comes back NOT VALID, and its validation stays owed. */
    public static Plan plan(RunId run, LedgerState ledger, Catalog target) {
        List<Definition> dropped = Debts.stillOwed(ledger, target).stream()
                .filter(owed -> owed.run().equals(run) && owed.definition().origin() == Definition.Origin.DROPPED)
                .map(LedgerState.Owed::definition)
                .toList();
        Tasks tasks = new Tasks(Recovery.LEDGER, new Hierarchy(target.tables()));
        DefinitionTasks definitions =
                new DefinitionTasks(tasks, dropped, table -> List.of(), DefinitionTasks.Manner.CLEANING_UP);
        definitions.addIndexes();
        definitions.addForeignKeys();
        definitions.addLate(tasks.barrier("end of the keys"), List.of(), Definition.Kind.RESTRICTION);
        tasks.finish(run, List.of());
        return new Plan(List.of(), List.of(), List.of(), List.of(), List.of(), tasks.list(), Recovery.LEDGER, false);
    }
}
