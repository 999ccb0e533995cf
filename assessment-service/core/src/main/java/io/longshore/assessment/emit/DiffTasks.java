package io.longshore.assessment.emit;

import static java.util.stream.Collectors.toSet;

import io.longshore.assessment.decide.Decided;
import io.longshore.assessment.map.EarlierRows;
import io.longshore.assessment.map.Load;
import io.longshore.common.names.TableName;
import io.longshore.common.observation.Observation;
import io.longshore.common.plan.Destination;
import io.longshore.common.plan.Finding;
import io.longshore.common.plan.Plan;
import io.longshore.common.plan.Recovery;
import io.longshore.common.plan.Step;
import io.longshore.common.plan.Task;
import io.longshore.common.quarantine.Stage;
import io.longshore.common.read.Read;
import java.util.List;
import java.util.Set;

/** Writes a plan that counts what a sync would insert, update and delete. Its tasks write only to temporary tables. */
public final class DiffTasks {
    private DiffTasks() {}

    public static Plan of(Decided decided) {
        List<Load> synced = decided.loads().all().stream()
                .filter(load -> load.earlierRows() == EarlierRows.RECONCILED)
                .toList();
        if (synced.isEmpty()) {
            return nothingToCount();
        }
        Tasks tasks = new Tasks(Recovery.MEMORY, decided.loads().target());
        new SyncTasks(decided, tasks).addCounts();
        List<Load> filled = synced.stream()
                .filter(load -> !decided.syncs().has(load.name()))
                .toList();
        filled.forEach(load -> tasks.add(countAll(load)));
        Set<TableName> names = synced.stream().map(Load::name).collect(toSet());
        return new Plan(
                new Outline(decided)
                        .plannedTables().stream()
                                .filter(table -> names.contains(table.name()))
                                .toList(),
                List.of(),
                List.of(),
                List.of(),
                List.of(),
                tasks.list(),
                Recovery.MEMORY,
                false,
                filled.stream()
                        .<Observation>map(load -> new Observation.Filled(load.name()))
                        .toList());
    }

    public static Plan nothingToCount() {
        return Plan.refusal(List.of(Finding.error(
                "JOB",
                List.of(),
                "--diff counts what a sync would write, and no table has mode: sync. Add --mode sync.")));
    }

    public static Plan schemaComesFirst() {
        return Plan.refusal(
                List.of(
                        Finding.error(
                                "JOB",
                                List.of(),
                                "--diff cannot compare the rows while the target lacks the schema changes that the plan shows. Apply that SQL, or run the job.")));
    }

    /** A table that is missing or empty gets every row. They are read without their values. */
    private static TaskDraft countAll(Load load) {
        Stage stage = Stage.plain(0, List.of());
        List<Read> reads = load.inputs().stream()
                .map(input -> load.some(input, List.of(), Read.Format.TEXT))
                .toList();
        return new TaskDraft("count the rows for " + load.name(), Task.Kind.VERIFY)
                .of(List.of(load))
                .costs(Costs.copy(load.size(), 0, 0))
                .execute(stage.create())
                .step(new Step.Copy(
                        load.name(),
                        Step.Copy.Part.ROWS,
                        List.of(),
                        reads,
                        new Destination.Into(stage.table(), List.of(), false)))
                .execute(stage.drop());
    }
}
