package io.longshore.assessment.evolve;

import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toSet;

import io.longshore.assessment.emit.Planned;
import io.longshore.assessment.emit.Sequel;
import io.longshore.assessment.emit.TaskDraft;
import io.longshore.assessment.emit.Tasks;
import io.longshore.assessment.schema.Creation;
import io.longshore.assessment.select.Hierarchy;
import io.longshore.assessment.select.Selected;
import io.longshore.assessment.select.Sides;
import io.longshore.assessment.shape.Schemas;
import io.longshore.assessment.shape.Shaped;
import io.longshore.assessment.situation.Definition;
import io.longshore.assessment.situation.Findings;
import io.longshore.assessment.situation.Found;
import io.longshore.assessment.situation.LedgerState;
import io.longshore.assessment.situation.Opening;
import io.longshore.common.changes.Shape;
import io.longshore.common.names.TableName;
import io.longshore.common.names.TaskId;
import io.longshore.common.plan.Finding;
import io.longshore.common.plan.Plan;
import io.longshore.common.plan.Recovery;
import io.longshore.common.plan.Step;
import io.longshore.common.plan.Task;
import io.longshore.common.postgres.ledger.MirrorEntry;
import io.longshore.sources.catalog.Column;
import io.longshore.sources.catalog.SourceSql;
import io.longshore.sources.spi.Inspector;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * How a run brings the target's schema up to the source's. What the rows need comes first, in a plan of its own, and the
 * next plan finds it in the target. Constraints follow the rows. Each change commits with its receipt, and whatever a kill
 * leaves undone is found again by the same comparison.
 */
public final class Evolution {
    private final Selected given;
    private final Optional<HistoryLedger> ledger;
    private final SchemaDelta delta;
    private final List<Finding> findings;

    /** Stands for this run and this state of the source's schema. */
    private final String mark;

    private final Optional<String> revision;

    /** What goes into the ledger once the early changes have been made. */
    private final List<String> records;

    private final boolean onlyRenames;

    private Evolution(
            Selected given,
            Optional<HistoryLedger> ledger,
            Found<SchemaDelta> delta,
            Optional<String> revision,
            List<String> records,
            boolean onlyRenames) {
        this.given = given;
        this.ledger = ledger;
        this.delta = delta.value();
        this.findings = delta.findings();
        this.revision = revision;
        this.mark = mark(given, revision);
        this.records = records;
        this.onlyRenames = onlyRenames;
    }

    /** Leaves the target as it is. */
    public static Evolution none(Selected given) {
        return none(given, List.of());
    }

    private static Evolution none(Selected given, List<Finding> findings) {
        SchemaDelta none =
                new SchemaDelta(List.of(), List.of(), List.of(), given.sides().target());
        return new Evolution(given, Optional.empty(), new Found<>(none, findings), Optional.empty(), List.of(), false);
    }

    public static Evolution ofLoad(Selected given) {
        return of(given, Optional.empty(), Map::of);
    }

    /**
     * Changes nothing unless the job says so.
     *
     * @param mirror its entry, if it is a mirror that has a position
     * @param shapes those of a mirror's source, by which a rename is known
     */
    public static Evolution of(Selected given, Optional<MirrorEntry> mirror, Supplier<Map<TableName, Shape>> shapes) {
        Optional<Finding> refusal =
                given.ledger().refusal("schemaChanges: apply needs the ledger, and this role cannot have one.");
        if (!given.job().appliesSchemaChanges() || given.refused() || refusal.isPresent()) {
            return none(
                    given,
                    refusal.filter(unused -> given.job().appliesSchemaChanges()).stream()
                            .toList());
        }
        HistoryLedger ledger = HistoryLedger.read(given.probe(), given.job().name());
        SourceHistory stored = ledger.history(given.probe());
        Optional<String> revision = given.probe().sourceInspector().map(Inspector::schemaRevision);
        Twins twins = Twins.of(
                given,
                Schemas.read(given),
                mirror.map(entry -> stored.knowing(entry, given.sides().selection()))
                        .orElse(stored));
        Map<TableName, Shape> numbered = twins.isFromPostgres() ? ofSameMoment(given, shapes.get()) : Map.of();
        Optional<FollowedRenames> renames = mirror.flatMap(unused -> FollowedRenames.of(twins, numbered));
        if (renames.isPresent()) {
            SchemaChange change = renames.get()
                    .change()
                    .and(new Step.Execute(ledger.store(renames.get().history())));
            SchemaDelta delta = new SchemaDelta(
                    List.of(change), List.of(), List.of(), given.sides().target());
            return new Evolution(given, Optional.of(ledger), Found.of(delta), revision, List.of(), true);
        }
        String mark = mark(given, revision);
        Found<SchemaDelta> delta = ledger.hasDone(HistoryLedger.Phase.BEFORE_ROWS, mark)
                ? SchemaDelta.afterEarlyChanges(twins)
                : SchemaDelta.of(twins);
        List<String> records = new ArrayList<>();
        Optional.of(SourceHistory.now(twins, numbered))
                .filter(now -> !Optional.of(now).equals(ledger.stored()))
                .ifPresent(now -> records.add(ledger.store(now)));
        if (!delta.value().early().isEmpty()) {
            records.add(ledger.noteDone(HistoryLedger.Phase.BEFORE_ROWS, mark));
        }
        return new Evolution(given, Optional.of(ledger), delta, revision, records, false);
    }

    private static String mark(Selected given, Optional<String> revision) {
        return given.run() + " "
                + revision.orElseGet(() -> given.job().appliesSchemaChanges()
                        ? SourceHistory.digest(given.sides().source().model().stream()
                                .flatMap(model -> Stream.concat(
                                        model.tables().stream()
                                                .map(table -> table.name() + " " + table.columns() + table.rules()),
                                        model.sql().all(SourceSql.Check.class).stream()
                                                .map(Object::toString)))
                                .collect(joining()))
                        : "");
    }

    private static Map<TableName, Shape> ofSameMoment(Selected given, Map<TableName, Shape> shapes) {
        shapes.forEach((name, shape) -> {
            Optional<List<String>> planned = given.sides()
                    .source()
                    .table(name)
                    .map(table -> table.columns().stream().map(Column::name).toList());
            if (!planned.equals(
                    Optional.of(shape.columns().stream().map(Shape.Column::name).toList()))) {
                throw Shape.changedWhilePlanning();
            }
        });
        return shapes;
    }

    /** Whether the target must be changed, by {@link #firstPlan}, before anything else can be planned for good. */
    public boolean comesFirst() {
        return !delta.early().isEmpty();
    }

    /** Whether {@link #future} is worth planning on. What renames leave is known only afterwards. */
    public boolean knowsFuture() {
        return !onlyRenames;
    }

    /** The situation as the next plan will find it, so that what would refuse that plan refuses this one. */
    public Selected future() {
        Sides sides = given.sides();
        return comesFirst()
                ? given.with(new Sides(sides.source(), delta.future(), sides.selection()), given.ledger())
                : given;
    }

    /** Changes when the source's definitions do. Empty unless those are applied, and are PostgreSQL's. */
    public Optional<String> revision() {
        return revision;
    }

    /** Whether some definitions wait for the rows, and have not been tried. */
    public boolean hasLateChanges() {
        return !delta.late().isEmpty()
                && ledger.filter(own -> !own.hasDone(HistoryLedger.Phase.AFTER_ROWS, mark))
                        .isPresent();
    }

    /** The early changes, and nothing else of the plan that was made for the future but what it tells people. */
    public Planned firstPlan(Plan future) {
        Tasks tasks = newTasks();
        List<TaskId> last = List.of();
        Set<String> ids = new HashSet<>();
        for (SchemaChange change : delta.early()) {
            last = List.of(tasks.add(change.draft(change.id(ids)).needs(last)));
        }
        TaskDraft record = new TaskDraft("record the source's definitions", Task.Kind.OTHER)
                .needs(last)
                .alone();
        records.forEach(record::execute);
        tasks.add(record.execute("SET LOCAL synchronous_commit = on"));
        TaskDraft next = new TaskDraft("go on to the rows", Task.Kind.OTHER);
        future.tables().forEach(table -> next.of(table.name()));
        tasks.handOver(next, "The target's schema has been changed.", Shape.CHANGED);
        Plan plan = new Plan(
                future.tables(),
                future.links(),
                future.cycles(),
                future.criticalPath(),
                future.findings(),
                tasks.list(),
                Recovery.LEDGER,
                false);
        Map<TableName, LedgerState.Claim> claims = given.ledger().claimsOf(given.run());
        Opening opening = new Opening(
                claims,
                List.of(),
                List.of(),
                List.of(),
                List.of(),
                List.of(ledger.orElseThrow().prepare()));
        return new Planned(reported(plan), opening);
    }

    public Shaped withoutPostponed(Shaped shaped) {
        Set<String> ids =
                late().postponed(shaped.creation()).stream().map(Definition::id).collect(toSet());
        return ids.isEmpty()
                ? shaped
                : new Shaped(
                        shaped.given(),
                        shaped.routes(),
                        shaped.creation().without(ids),
                        shaped.created(),
                        shaped.filtersAreValid(),
                        shaped.refused());
    }

    /** Puts the late changes into a load's plan, between its last rows and its end. */
    public Sequel sequel(Creation creation) {
        return new Sequel(delta.lateObjects(), (load, rights) -> late().afterLoad(load, creation, newTasks(), rights));
    }

    /** For a mirror, whose tasks have brought the target past the moment of this plan. */
    public void addLate(Tasks tasks, List<TaskId> after) {
        late().add(tasks, after, unchanged -> {});
        tasks.add(new TaskDraft("record the new definitions", Task.Kind.OTHER)
                .needs(tasks.list().stream().map(Task::id).toList())
                .execute(ledger.orElseThrow().noteDone(HistoryLedger.Phase.AFTER_ROWS, mark))
                .alone());
    }

    /** With this evolution's findings, and what the ledger must know of the source from now on. */
    public Planned recording(Planned planned) {
        if (ledger.isEmpty()) {
            return findings.isEmpty() ? planned : planned.with(reported(planned.plan()));
        }
        Planned reported =
                planned.with(reported(planned.plan())).recording(ledger.get().prepare());
        for (String statement : records) {
            reported = reported.recording(statement);
        }
        return reported;
    }

    private Plan reported(Plan plan) {
        Findings all = new Findings();
        all.addAll(findings);
        List<SchemaChange> changes = Stream.concat(
                        delta.early().stream(), hasLateChanges() ? delta.late().stream() : Stream.empty())
                .toList();
        all.addAll(ChangeFindings.ownership(changes, given.sides().target()));
        // The run's first plan has listed those that follow it.
        boolean announced = ledger.filter(own -> own.hasDone(HistoryLedger.Phase.BEFORE_ROWS, mark))
                .isPresent();
        if (!changes.isEmpty() && !announced) {
            all.add(ChangeFindings.announcement(changes));
        }
        return all.addedTo(plan);
    }

    private LateTasks late() {
        return new LateTasks(delta.late());
    }

    private Tasks newTasks() {
        return new Tasks(Recovery.LEDGER, new Hierarchy(given.sides().target().tables()));
    }
}
