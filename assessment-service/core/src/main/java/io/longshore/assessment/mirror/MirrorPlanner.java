package io.longshore.assessment.mirror;

import io.longshore.assessment.convert.TranslationSteps;
import io.longshore.assessment.decide.DecidePass;
import io.longshore.assessment.decide.Decided;
import io.longshore.assessment.decide.HooksAndDerived;
import io.longshore.assessment.emit.DerivedTasks;
import io.longshore.assessment.emit.EmitPass;
import io.longshore.assessment.emit.LargeObjects;
import io.longshore.assessment.emit.Planned;
import io.longshore.assessment.emit.RightsTasks;
import io.longshore.assessment.evolve.Evolution;
import io.longshore.assessment.map.ForcedPolicies;
import io.longshore.assessment.map.Mapped;
import io.longshore.assessment.recover.PendingDefinitions;
import io.longshore.assessment.recover.RecoverPass;
import io.longshore.assessment.recover.Recovered;
import io.longshore.assessment.rights.Scope;
import io.longshore.assessment.select.Selected;
import io.longshore.assessment.shape.Schemas;
import io.longshore.assessment.situation.Chunk;
import io.longshore.assessment.situation.Definition;
import io.longshore.assessment.situation.Findings;
import io.longshore.assessment.situation.Found;
import io.longshore.assessment.situation.LedgerState;
import io.longshore.assessment.situation.Opening;
import io.longshore.common.changes.FollowedTable;
import io.longshore.common.changes.Shape;
import io.longshore.common.changes.TableScope;
import io.longshore.common.job.Job;
import io.longshore.common.names.TableName;
import io.longshore.common.observation.MirrorReading;
import io.longshore.common.observation.MirrorState;
import io.longshore.common.observation.Observation;
import io.longshore.common.plan.Finding;
import io.longshore.common.plan.Plan;
import io.longshore.common.plan.Recovery;
import io.longshore.common.plan.Task;
import io.longshore.common.postgres.ledger.MirrorEntry;
import io.longshore.common.postgres.ledger.MirrorSchema;
import io.longshore.sources.catalog.Table;
import java.time.Instant;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/**
 * Plans a mirror, and writes nothing. A mirror's run is a sequence of plans like any other's: the first load, which ends by
 * recording its position; then the following, which is planned anew whenever the source's schema changes; then the finish.
 */
public final class MirrorPlanner {
    private final Mapped mapped;
    private final Selected given;
    private final MirrorTriggers triggers;

    /** What each of its plans reports. */
    private final List<Finding> known;

    private final Evolution evolution;

    private MirrorPlanner(Mapped mapped, MirrorTriggers triggers, List<Finding> known, Evolution evolution) {
        this.evolution = evolution;
        this.mapped = mapped;
        this.given = mapped.given();
        this.triggers = triggers;
        this.known = known;
    }

    /** Finds what refuses the mirror, as far as the two catalogs tell. */
    public static MirrorPlanner of(Found<Mapped> found, Evolution evolution) {
        MirrorTriggers triggers = MirrorTriggers.of(found.value());
        return new MirrorPlanner(found.value(), triggers, found.findings(), evolution)
                .reporting(MirrorChecks.of(found.value(), triggers));
    }

    public MirrorPlanner reporting(List<Finding> more) {
        return new MirrorPlanner(
                mapped, triggers, Stream.concat(known.stream(), more.stream()).toList(), evolution);
    }

    public Evolution evolution() {
        return evolution;
    }

    /** The plan that changes the target's schema ahead of the rows. The findings are those about the feed. */
    public Planned evolving(List<Finding> aboutFeed) {
        Findings findings = new Findings();
        findings.addAll(aboutFeed);
        findings.addAll(evolution.knowsFuture() ? known : List.of());
        return evolution.firstPlan(findings.addedTo(plan(List.of(), noDerived(), Map.of(), List.of())));
    }

    public boolean isRefused() {
        return known.stream().anyMatch(Finding::refuses);
    }

    public static TableScope scope(Job job) {
        return new TableScope(
                job.include(),
                Stream.concat(job.exclude().stream(), job.excludeRows().stream())
                        .toList(),
                job.targetSchema());
    }

    /** The source's tables whose changes are wanted. */
    public List<Table> inputs() {
        return mapped.shaped().routes().stream()
                .flatMap(route -> route.inputs().stream())
                .toList();
    }

    /** The ordinary plan of a load, and then the tasks that record the moment which it stands for. */
    public Planned firstLoad(String feed, String position, Map<TableName, Shape> shapes) {
        Findings findings = new Findings();
        List<FollowedTable> tables = findings.take(tables(shapes));
        Recovered recovered = findings.take(RecoverPass.run(mapped));
        Decided decided = findings.take(DecidePass.run(recovered));
        Planned load = findings.take(EmitPass.run(decided));
        MirrorTasks tasks = MirrorTasks.of(mapped);
        tasks.addStart(load.plan().tasks(), position, tables);
        return reported(
                findings.with(load.with(load.plan().and(tasks.list())).recording(MirrorSchema.begin(name(), feed))));
    }

    /** Records a position at which no table is in step. The next plans create the tables, and have the stream fill them. */
    public Planned startEmpty(String feed, String position) {
        MirrorTasks tasks = MirrorTasks.of(mapped);
        tasks.addStart(List.of(), position, List.of());
        Planned start = new Planned(
                plan(tasks.list(), noDerived(), Map.of(), List.of()), opening(PendingDefinitions.NONE, List.of()));
        return reported(Found.of(start.recording(MirrorSchema.begin(name(), feed))));
    }

    /** How this mirror's target maps back onto its source, and what keeps the one from standing for the other. */
    public Found<Reversal> reversal(String feed, String position) {
        Findings findings = new Findings();
        if (mapped.refused()) {
            findings.addAll(known.stream().filter(Finding::refuses).toList());
        }
        return findings.with(findings.take(ReversalPlanner.plan(mapped.shaped(), mapped.loads(), feed, position)));
    }

    /** For a way back: what would refuse its following, or its finish as things stand. */
    public List<Finding> checkWithoutLoad(Map<TableName, Shape> shapes) {
        Findings findings = new Findings();
        findings.addAll(known);
        findings.take(tables(shapes));
        findings.addAll(MirrorFinish.of(mapped).rehearse(MirrorBaseline.of(Schemas.read(given))));
        return findings.sorted().stream()
                .filter(finding -> finding.severity() != Finding.Severity.INFO)
                .toList();
    }

    /** The statements which say that all tables stand for the position as they are, but for those that have stale inputs. */
    public String startWithoutLoad(String feed, String position, Map<TableName, Shape> shapes, Set<TableName> stale) {
        List<FollowedTable> inStep = tables(shapes).value().stream()
                .filter(table -> Collections.disjoint(table.inputs().keySet(), stale))
                .toList();
        return String.join(
                ";\n",
                MirrorSchema.startAt(name(), feed, position),
                MirrorSchema.inStep(name(), inStep),
                MirrorBaseline.of(Schemas.read(given)).insert(name()),
                noteLargeObjects());
    }

    /** Has a first plan, which is to be run, also record what the finish will compare the source with. */
    public Planned withBaseline(Planned first) {
        return first.plan().refused()
                ? first
                : first.recording(MirrorBaseline.of(Schemas.read(given)).insert(name()))
                        .recording(noteLargeObjects());
    }

    private String noteLargeObjects() {
        return CopiedObjects.add(name(), new LargeObjects(given, mapped.loads()).taken());
    }

    /** The plan of a run that has caught up on request. Empty if the source's tables have changed since, so that it must follow again. */
    public Optional<Planned> finishing(
            MirrorEntry entry,
            Map<TableName, Shape> shapes,
            MirrorReading reading,
            MirrorBaseline baseline,
            long[] largeObjects) {
        if (!entry.changedShapes(shapes).isEmpty()
                || evolution.hasLateChanges()
                || !mapped.creation().definitions().isEmpty()) {
            return Optional.empty();
        }
        Findings findings = new Findings();
        DerivedTasks derived = findings.take(MirrorDerivations.of(given));
        MirrorFinish last = MirrorFinish.of(mapped);
        List<Task> tasks = findings.take(last.plan(entry, baseline, largeObjects, derived));
        Planned finish = new Planned(
                plan(tasks, last.steps(), derived, entry, reading), opening(PendingDefinitions.NONE, List.of()));
        return Optional.of(reported(findings.with(finish.recording(noteLargeObjects()))));
    }

    public Planned following(
            MirrorEntry entry, Map<TableName, Shape> shapes, MirrorReading reading, MirrorBaseline baseline) {
        Findings findings = new Findings();
        Drift drift = findings.take(Drift.of(given, mapped.loads(), findings.take(tables(shapes)), entry));
        if (lacksTables()) {
            return reported(
                    findings.with(new Planned(Plan.refusal(List.of()), opening(PendingDefinitions.NONE, List.of()))));
        }
        PendingDefinitions journal = findings.take(PendingDefinitions.of(mapped));
        List<Definition> pending = journal.with(mapped, List.of());
        MirrorTasks tasks = MirrorTasks.of(mapped);
        // A translation waits for the finish: only then has the target the source's rows to try it on.
        List<Definition> due = pending.stream()
                .filter(definition -> !TranslationSteps.isTranslation(given, definition))
                .toList();
        boolean creates = !triggers.mayStayPending(due);
        DerivedTasks derived = creates ? noDerived() : findings.take(MirrorDerivations.of(given));
        UnaryOperator<List<Task>> withRights = UnaryOperator.identity();
        if (creates) {
            withRights = findings.take(RightsTasks.of(mapped.shaped(), mapped.loads(), Scope.Moment.FOLLOWING, due))
                    ::preceding;
            tasks.addCreation(due);
        } else if (MirrorDerivations.changeTheSchema(derived)) {
            tasks.addDerivedTables(derived);
        } else {
            if (!evolution.hasLateChanges()) {
                findings.addAll(MirrorFinish.of(mapped).rehearse(baseline));
            }
            withRights = findings.take(MirrorFinish.of(mapped).rightsMeanwhile())::allPreceding;
            ForcedPolicies.warning(given, mapped.loads(), "changed").ifPresent(findings::add);
            findings.addAll(tasks.addFollowing(entry, drift, derived, due, triggers.removals(), evolution));
        }
        Planned following = new Planned(
                plan(withRights.apply(tasks.list()), tasks.finish(), derived, entry, reading),
                opening(journal, pending));
        return reported(findings.with(following.recording(MirrorSchema.reopen(name()))));
    }

    /** Without a place for some table, the shapes cannot be matched with the loads; the plan is refused anyway. */
    private boolean lacksTables() {
        return mapped.loads().all().size() < mapped.shaped().routes().size();
    }

    private Found<List<FollowedTable>> tables(Map<TableName, Shape> shapes) {
        return lacksTables() ? Found.of(List.of()) : FollowedTables.of(mapped, triggers, shapes);
    }

    private String name() {
        return given.job().name();
    }

    private DerivedTasks noDerived() {
        return DerivedTasks.withoutLoads(given.job(), HooksAndDerived.NONE);
    }

    private Planned reported(Found<Planned> found) {
        Findings findings = new Findings();
        findings.addAll(known);
        Planned planned = findings.take(found);
        return planned.with(findings.addedTo(planned.plan()));
    }

    private Plan plan(
            List<Task> tasks, FinishSteps finish, DerivedTasks derived, MirrorEntry entry, MirrorReading reading) {
        MirrorState state = MirrorState.of(reading, Instant.now()).in(MirrorState.State.FOLLOWING, Optional.empty());
        return plan(
                tasks,
                derived,
                entry.firstLoad()
                        .filter(load -> load.run().equals(given.run()))
                        .map(MirrorEntry.FirstLoad::rows)
                        .orElse(Map.of()),
                List.of(new Observation.Followed(state, reading.rejectedRows(), Optional.of(finish.list()))));
    }

    private Plan plan(List<Task> tasks, DerivedTasks derived, Map<TableName, Long> loaded, List<Observation> observed) {
        MirrorOutline outline = MirrorOutline.of(mapped.loads());
        return new Plan(
                derived.tables(outline.tables(loaded)),
                derived.links(outline.links()),
                List.of(),
                List.of(),
                List.of(),
                tasks,
                Recovery.LEDGER,
                triggers.takeAnyOff(),
                derived.observed(observed));
    }

    /** The first load's chunks are forgotten: once the stream has changed their rows, no later load may rely on them. */
    private Opening opening(PendingDefinitions journal, List<Definition> pending) {
        Map<TableName, LedgerState.Claim> claims = new LinkedHashMap<>();
        mapped.loads().all().forEach(load -> claims.put(load.name(), new LedgerState.Claim(load.created(), false)));
        return new Opening(
                claims,
                journal.superseded(),
                pending,
                journal.discarded(),
                given.ledger().chunks().stream().map(Chunk::table).distinct().toList(),
                mapped.loads().all().stream()
                        .flatMap(load -> load.policy().opening().stream())
                        .toList());
    }
}
