package io.longshore.assessment.emit;

import io.longshore.assessment.map.ForcedPolicies;
import io.longshore.assessment.map.Load;
import io.longshore.assessment.map.Loads;
import io.longshore.assessment.rights.Scope;
import io.longshore.assessment.select.Route;
import io.longshore.assessment.select.Selected;
import io.longshore.assessment.select.Selection;
import io.longshore.assessment.select.Sides;
import io.longshore.assessment.shape.Shaped;
import io.longshore.assessment.situation.Definition;
import io.longshore.assessment.situation.Findings;
import io.longshore.assessment.situation.Found;
import io.longshore.assessment.situation.Grants;
import io.longshore.assessment.situation.Journal;
import io.longshore.assessment.situation.LedgerState;
import io.longshore.common.job.TableSettings;
import io.longshore.common.names.Sql;
import io.longshore.common.names.TableName;
import io.longshore.common.plan.Finding;
import io.longshore.common.plan.Plan;
import io.longshore.common.plan.PlannedTable;
import io.longshore.common.plan.Recovery;
import io.longshore.common.plan.Step;
import io.longshore.common.plan.Task;
import io.longshore.common.text.Words;
import io.longshore.sources.catalog.Table;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;

/** Writes a comparison of source and target. Its tasks write nothing; one that finds a difference fails. */
public final class VerifyTasks {
    private VerifyTasks() {}

    /** What would refuse to load a table, such as a missing column, is here a difference. */
    public static Found<Plan> of(Shaped shaped, Found<Loads> mapped, Verification verification) {
        Findings findings = new Findings();
        Selected given = shaped.given();
        Sides sides = given.sides();
        Loads loads = mapped.value();
        findings.addAll(
                Grants.onTarget(sides.target()).toRead(loads.all().stream().map(Load::table)));
        Optional<Verification.Moment> moment = verification.moment();
        List<LedgerState.JournalEntry> pending = Journal.pending(given.ledger(), sides.target());
        List<Definition> suspended = pending.stream()
                .map(LedgerState.JournalEntry::definition)
                .filter(definition -> moment.isPresent() && definition.kind() == Definition.Kind.TRIGGER)
                .toList();
        Map<TableName, List<String>> differences = knownDifferences(
                mapped.findings(),
                pending.stream()
                        .filter(entry -> !suspended.contains(entry.definition()))
                        .toList());
        Tasks tasks = new Tasks(Recovery.MEMORY, loads.target());
        List<PlannedTable> tables = new ArrayList<>();
        for (Route route : shaped.routes()) {
            TableName name = route.target();
            Optional<Load> load = sides.target().table(name).map(unused -> loads.get(name));
            TaskDraft draft = load.map(found ->
                            ComparisonTasks.table(given.job(), found, ComparisonTasks.notValid(found.source())))
                    .orElseGet(() -> new TaskDraft("verify " + name, Task.Kind.VERIFY)
                            .of(name)
                            .step(ComparisonTasks.differs("The target has no such table.")));
            load.ifPresent(found -> ComparisonTasks.pastForcedPolicies(draft, found));
            load.ifPresent(found -> moment.ifPresent(at -> ComparisonTasks.underSnapshot(
                    draft,
                    found,
                    at.targetSnapshot()
                            .<Step>map(Step.JoinSnapshot::new)
                            .orElseGet(() -> new Step.MeetMirror(given.job().name())))));
            differences.getOrDefault(name, List.of()).forEach(message -> draft.step(ComparisonTasks.differs(message)));
            tasks.add(draft);
            Table.Size size = load.map(Load::size).orElse(Table.Size.EMPTY);
            tables.add(new PlannedTable(
                    name,
                    1,
                    size.rows(),
                    size.bytes(),
                    0,
                    PlannedTable.Treatment.KEEP,
                    List.of(),
                    OptionalLong.empty(),
                    Optional.empty(),
                    Optional.empty()));
        }
        findings.addAll(moment.map(VerifyTasks::position).orElseGet(() -> addWhatNoLogHas(shaped, loads, tasks)));
        narrowing(given).ifPresent(findings::add);
        ForcedPolicies.warning(given, loads, "compared").ifPresent(findings::add);
        if (verification.schema() && !shaped.refused()) {
            findings.take(SchemaProof.of(
                            RightsTasks.scope(shaped, loads, Scope.Moment.COMPARISON, List.of()), suspended))
                    .ifPresent(tasks::add);
        }
        return findings.with(Plan.withoutGraph(tables, List.of(), tasks.list(), Recovery.MEMORY));
    }

    private static List<Finding> addWhatNoLogHas(Shaped shaped, Loads loads, Tasks tasks) {
        Findings findings = new Findings();
        Selected given = shaped.given();
        Sides sides = given.sides();
        findings.take(Sequences.toCompare(sides, loads))
                .inBatches(
                        "verify",
                        Task.Kind.VERIFY,
                        (draft, pairs) -> draft.costs(Costs.STATEMENT).step(new Step.CompareSequences(pairs)))
                .forEach(tasks::add);
        if (!shaped.refused()) {
            findings.take(new LargeObjects(given, loads).comparison())
                    .ifPresent(step -> tasks.add(ComparisonTasks.largeObjects(step)));
        }
        return findings.list();
    }

    private static List<Finding> position(Verification.Moment moment) {
        return List.of(Finding.info(
                "POSITION",
                List.of(),
                "The mirror is running. Both sides are compared as of %s. Sequences' values and large objects are left out, since only the finish brings them."
                        .formatted((moment.targetSnapshot().isPresent()
                                        ? "position %s of the source"
                                        : "one position of the source for each table, %s or later")
                                .formatted(moment.position()))));
    }

    /** A reader of the result must not take it for more than it is. */
    private static Optional<Finding> narrowing(Selected given) {
        Selection selection = given.sides().selection();
        List<String> parts = new ArrayList<>();
        given.job().subset().ifPresent(unused -> parts.add("the rows that its `subset` does not take"));
        for (Table table : given.sides().source().tables().values()) {
            TableSettings settings = selection.settings(table.name());
            if (!selection.isChosen(table.name())) {
                parts.add("the table " + table.name());
                continue;
            }
            settings.where()
                    .ifPresent(where ->
                            parts.add("the rows of %s that its `where` does not take".formatted(table.name())));
            settings.columns().entrySet().stream()
                    .filter(column -> column.getValue().exclude())
                    .map(column -> "the column %s.%s".formatted(table.name(), Sql.identifier(column.getKey())))
                    .sorted()
                    .forEach(parts::add);
        }
        return parts.isEmpty()
                ? Optional.empty()
                : Optional.of(Finding.info(
                        "PARTLY_COMPARED",
                        List.of(),
                        "The job leaves out, and so does the comparison: " + Words.some(parts) + '.'));
    }

    private static Map<TableName, List<String>> knownDifferences(
            List<Finding> mismatches, List<LedgerState.JournalEntry> pending) {
        Map<TableName, List<String>> differences = new HashMap<>();
        mismatches.stream()
                .filter(Finding::refuses)
                .forEach(finding -> differences
                        .computeIfAbsent(finding.tables().get(0), unused -> new ArrayList<>())
                        .add(finding.message()));
        for (LedgerState.JournalEntry entry : pending) {
            entry.definition()
                    .table()
                    .ifPresent(table -> differences
                            .computeIfAbsent(table, unused -> new ArrayList<>())
                            .add("Run %s has not finished, and the %s is still pending."
                                    .formatted(entry.run(), entry.definition().id())));
        }
        return differences;
    }
}
