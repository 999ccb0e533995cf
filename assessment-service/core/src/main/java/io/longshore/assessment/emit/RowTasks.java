package io.longshore.assessment.emit;

import io.longshore.assessment.cycles.Edge;
import io.longshore.assessment.cycles.Order;
import io.longshore.assessment.decide.Decided;
import io.longshore.assessment.map.Load;
import io.longshore.assessment.map.Suspension;
import io.longshore.assessment.map.Suspension.Write;
import io.longshore.assessment.recover.TableProgress;
import io.longshore.assessment.situation.Definition;
import io.longshore.assessment.situation.Findings;
import io.longshore.common.errors.Failure;
import io.longshore.common.job.Strategy;
import io.longshore.common.job.Writer;
import io.longshore.common.names.Sql;
import io.longshore.common.names.TableName;
import io.longshore.common.names.TaskId;
import io.longshore.common.plan.Finding;
import io.longshore.common.plan.PlannedTable;
import io.longshore.common.plan.Step;
import io.longshore.common.plan.TableLock;
import io.longshore.common.plan.Task;
import io.longshore.sources.catalog.Index;
import io.longshore.sources.catalog.Table;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.EnumSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/** Makes the tasks that copy rows. */
final class RowTasks {
    /** A table that takes less is indexed and analysed by the task that fills it. */
    private static final Duration ALL_AT_ONCE = Duration.ofMillis(100);

    /** The default of {@code autovacuum_vacuum_insert_threshold}. */
    private static final long ROWS_WORTH_FREEZING = 1000;

    private final Decided decided;
    private final Tasks tasks;
    private final DefinitionTasks definitions;
    private final Chunking chunking;
    private final List<TaskId> schema;

    private final AnalysisTasks analyses;
    private List<TaskId> start = List.of();

    /** The schema tasks are those that create what comes before any row. */
    RowTasks(DefinitionTasks definitions, AnalysisTasks analyses, Chunking chunking, List<TaskId> schema) {
        this.decided = chunking.decided();
        this.tasks = definitions.tasks();
        this.definitions = definitions;
        this.analyses = analyses;
        this.chunking = chunking;
        this.schema = schema;
    }

    /** Gives what would keep rejected rows from being sorted out. */
    List<Finding> add() {
        Findings findings = new Findings();
        RejectionTasks rejections = new RejectionTasks(decided, tasks, definitions);
        findings.addAll(rejections.addPreparations(schema));
        Map<TableName, List<Chunking.Piece>> pieces = new LinkedHashMap<>();
        for (Order.Group group : decided.order().groups()) {
            Load load = decided.loads().get(group.tables().get(0));
            if (group.strategy().isEmpty() && !decided.syncs().has(load.name())) {
                pieces.put(load.into(), needsOnePiece(load) ? chunking.unsplit(load) : chunking.split(load));
            }
        }
        pieces.forEach(this::createIfChunked);
        // Otherwise lesser tables take every slot in the moment that it takes to prepare the greatest.
        List<TaskId> preparing = pieces.entrySet().stream()
                .max(Comparator.comparing(table -> total(table.getValue())))
                .map(greatest -> tasks.reaching(Tasks.Milestone.PREPARED, greatest.getKey()))
                .orElse(List.of());
        start = preparing.isEmpty() ? preparing : tasks.barrier("start of the rows", preparing);
        if (!decided.loads().mayReject()) {
            decided.order().groups().forEach(group -> addCopies(group, pieces));
            return findings.list();
        }
        // Each cycle's sweep comes right after the copies of its last table.
        for (Order.Component component : decided.order().parentsFirst()) {
            for (Order.Group group : component.groups()) {
                addCopies(group, pieces);
                findings.addAll(checkStaging(group));
            }
            findings.addAll(rejections.addSweep(decided.loads().get(component.tables())));
        }
        return findings.list();
    }

    private void addCopies(Order.Group group, Map<TableName, List<Chunking.Piece>> pieces) {
        Load load = decided.loads().get(group.tables().get(0));
        List<Chunking.Piece> own = pieces.getOrDefault(load.into(), List.of());
        if (decided.syncs().has(load.name())) {
            return;
        }
        if (group.strategy().isPresent()) {
            addCycle(group, group.strategy().get());
        } else if (isWhole(load, own)) {
            addWhole(group, decided.progress(load), own);
        } else {
            addChunks(group, load, own);
        }
    }

    private List<Finding> checkStaging(Order.Group group) {
        List<Load> members = decided.loads().get(group.tables());
        if (members.stream()
                .allMatch(load ->
                        decided.progress(load).isComplete() || decided.syncs().has(load.name()))) {
            return List.of();
        }
        StagedWrite staged = new CopySteps(decided, members.get(0).writer()).staging(members);
        boolean needed = group.strategy().isPresent() || staged.isNeeded();
        return Stream.concat(needed ? staged.check().stream() : Stream.empty(), staged.checkParents().stream())
                .toList();
    }

    /** A table that refers to itself goes in by one COPY, which checks the key when it ends. */
    private boolean needsOnePiece(Load load) {
        return mergesAtOnce(load)
                || load.foreignKeys().stream()
                        .anyMatch(key -> decided.rebuild().isInForce(key)
                                && Collections.disjoint(key.key().columns(), decided.withheld(load))
                                && decided.loads().filling(key.key().parent()).stream()
                                        .anyMatch(parent -> parent.name().equals(load.name())));
    }

    /**
     * A duplicate key shows only within one stage. And a value of another unique index may pass from an old row to a
     * new one, which works only if the old row is updated first.
     */
    private boolean mergesAtOnce(Load load) {
        return decided.progress(load).mustMerge()
                && (!load.isUniqueInSource(load.key())
                        || load.parts().stream()
                                .flatMap(part -> part.indexes().stream())
                                .anyMatch(index -> index.is(Index.Trait.RESTRICTS)
                                        && !index.columns().containsAll(load.key())));
    }

    private boolean isWhole(Load load, List<Chunking.Piece> pieces) {
        return (pieces.size() == 1 && pieces.get(0).cuts().isEmpty()) || (!pieces.isEmpty() && needsOnePiece(load));
    }

    /** Only the transaction that creates or truncates a table can freeze its rows, so that one copies all that it can. */
    private boolean beginsFrozen(Load load, List<Chunking.Piece> pieces) {
        TableProgress progress = decided.progress(load);
        return !pieces.isEmpty()
                && !pieces.get(0).cuts().isEmpty()
                && load.inputs().size() == 1
                && progress.kept().isEmpty()
                && load.writer() == Writer.COPY
                && !chunking.checksKeys(load)
                && new CopySteps(decided, load.writer()).mayFreeze(load)
                && (definitions.creationOf(load.into()).isPresent() || mayTruncate(progress));
    }

    /** The chunks of a table cannot create it, so a task of its own does. */
    private void createIfChunked(TableName table, List<Chunking.Piece> pieces) {
        Load load = decided.loads().get(table);
        if (!isWhole(load, pieces) && !beginsFrozen(load, pieces)) {
            definitions.addCreation(load, schema);
        }
    }

    private void addChunks(Order.Group group, Load load, List<Chunking.Piece> pieces) {
        TableName table = load.into();
        List<TaskId> chunks = new ArrayList<>();
        List<TaskId> beginning = beginsFrozen(load, pieces) ? List.of(addBeginning(group, load, pieces)) : List.of();
        int streams = chunking.streams(load);
        for (Chunking.Piece piece : pieces) {
            boolean waitsItsTurn = streams < decided.job().execution().mostJobs() && chunks.size() >= streams;
            List<TaskId> ahead = waitsItsTurn ? List.of(chunks.get(chunks.size() - streams)) : List.of();
            TaskDraft draft =
                    draft("copy %s %d/%d".formatted(table, chunks.size() + 1, pieces.size()), group, load.writer());
            new CopySteps(decided, load.writer())
                    .of(load, List.of(piece), CopySteps.Freezing.PLAIN)
                    .forEach(draft::step);
            suspend(draft, group, load.writer(), Set.of());
            piece.inParts(false).ifPresent(step -> draft.step(step).alone());
            chunks.add(tasks.add(draft.needs(beginning).needs(ahead).costs(piece.cost())));
        }
        // One task stands for all the chunks, so that two large tables do not make an edge for each pair of theirs.
        tasks.add(
                new TaskDraft("complete " + table, Task.Kind.OTHER)
                        .of(List.of(load))
                        .needs(schema)
                        .needs(chunks)
                        .alone(),
                table,
                Tasks.Milestone.COPIED);
    }

    private TaskId addBeginning(Order.Group group, Load load, List<Chunking.Piece> pieces) {
        Chunking.Piece first = Chunking.beginning(pieces);
        TaskDraft draft = draft("begin to copy " + load.into(), group, load.writer());
        Optional<Definition> creation = definitions.creationOf(load.into());
        creation.ifPresentOrElse(
                definition -> definitions.define(draft, definition), () -> truncateIfEmpty(draft, load));
        new CopySteps(decided, load.writer())
                .of(load, List.of(first), CopySteps.Freezing.FREEZE)
                .forEach(draft::step);
        suspend(draft, group, load.writer(), creation.isEmpty() ? Set.of(Write.TRUNCATE) : Set.of());
        return tasks.add(draft.step(first.inParts(true).orElseThrow())
                .costs(first.cost())
                .alone());
    }

    private void addWhole(Order.Group group, TableProgress progress, List<Chunking.Piece> pieces) {
        Load load = progress.load();
        Duration cost = total(pieces);
        boolean quick = cost.compareTo(ALL_AT_ONCE) < 0;
        TaskDraft draft = draft("copy " + load.into(), group, load.writer()).costs(cost);
        Optional<Definition> creation = definitions.creationOf(load.into());
        creation.ifPresent(definition -> definitions.define(draft, definition));
        boolean truncates = !quick && creation.isEmpty() && mayTruncate(progress);
        if (truncates) {
            truncateIfEmpty(draft, load);
        }
        boolean freeze = load.writer() == Writer.COPY && (truncates || creation.isPresent()) && !isTiny(load);
        new CopySteps(decided, load.writer())
                .of(load, pieces, freeze ? CopySteps.Freezing.FREEZE : CopySteps.Freezing.PLAIN)
                .forEach(draft::step);
        suspend(draft, group, load.writer(), truncates ? Set.of(Write.TRUNCATE) : Set.of());
        if (quick
                && !load.rejection().sweeps()
                && !decided.backfills().containsKey(load.name())
                && decided.loads().target().family(load.into()).size() == 1) {
            definitions.indexesThatNeedOnly(load.into()).ifPresent(indexes -> {
                if (!indexes.isEmpty() && creation.isEmpty()) {
                    draft.execute("SET CONSTRAINTS ALL IMMEDIATE"); // No DDL on a table with checks pending.
                }
                indexes.forEach(index -> definitions.define(draft, index));
                analyses.include(draft, load.table());
            });
        }
        tasks.add(draft, load.into(), Tasks.Milestone.COPIED);
    }

    /** Freezing gives a table a second file, for its visibility map, and autovacuum would never visit so few rows. */
    private static boolean isTiny(Load load) {
        return load.estimatedRows() < ROWS_WORTH_FREEZING;
    }

    /** Only an empty table that nothing would notice being truncated. */
    private boolean mayTruncate(TableProgress progress) {
        Table table = progress.load().table();
        return decided.rebuild().treatment(progress.load()) == PlannedTable.Treatment.REBUILD
                && progress.load().writer() == Writer.COPY
                && progress.rows() != TableProgress.Rows.EARLIER
                && progress.kept().isEmpty()
                && table.is(Table.Trait.MAY_TRUNCATE)
                && !table.is(Table.Trait.PUBLISHED)
                && decided.rebuild().firingTriggers(progress.load()).isEmpty()
                && decided.rebuild().referrers(progress.load()).isEmpty();
    }

    /** FREEZE wants a table that was truncated in the same transaction. */
    private void truncateIfEmpty(TaskDraft draft, Load load) {
        String complaint = Sql.literal("Somebody else has written to " + load.name() + " since the plan was made.");
        draft.lock(load.into(), TableLock.Level.EXCLUSIVE)
                .execute("LOCK TABLE " + load.only())
                .step(new Step.Expect(
                        "SELECT " + complaint + " FROM " + load.only() + " LIMIT 1",
                        Failure.Kind.OUTDATED,
                        "NOT_EMPTY"))
                .execute("TRUNCATE " + load.only());
    }

    private void addCycle(Order.Group group, Strategy strategy) {
        List<Load> members = decided.loads().get(group.tables());

        // One transaction has one writer. Row security leaves no choice but the reactive one, and rules none but COPY.
        Writer writer = members.stream().anyMatch(load -> load.table().is(Table.Trait.ROW_SECURITY))
                        || members.stream().allMatch(load -> load.writer() == Writer.REACTIVE)
                ? Writer.REACTIVE
                : Writer.COPY;
        TaskDraft draft = draft("copy the cycle of " + members.get(0).into(), group, writer)
                .alone();
        members.forEach(
                load -> definitions.creationOf(load.into()).ifPresent(creation -> definitions.define(draft, creation)));
        CopySteps copies = new CopySteps(decided, writer);
        if (strategy == Strategy.DEFERRED
                && members.stream().noneMatch(load -> load.rejection().mayReject())) {
            draft.execute("SET CONSTRAINTS ALL DEFERRED");
            members.forEach(load -> copies.of(load, chunking.unsplit(load), CopySteps.Freezing.PLAIN)
                    .forEach(draft::step));
            draft.execute("SET CONSTRAINTS ALL IMMEDIATE");
        } else {
            copies.together(members, chunking::unsplit).forEach(draft::step);
        }
        suspend(draft, group, writer, Set.of());
        members.forEach(load -> draft.costs(total(chunking.unsplit(load))));
        members.forEach(load -> tasks.mark(draft.id(), load.into(), Tasks.Milestone.COPIED));
        tasks.add(draft);
    }

    private TaskDraft draft(String id, Order.Group group, Writer writer) {
        List<Load> members = decided.loads().get(group.tables());
        Writing writing = new Writing(decided, tasks);
        TaskDraft draft = new TaskDraft(id, Task.Kind.COPY)
                .of(members)
                .writer(writer)
                .needs(schema)
                .after(start);
        for (Load load : members) {
            draft.needs(tasks.reaching(Tasks.Milestone.PREPARED, load.into()));
            if (load.earlierRows().areMerged()) {
                // An update may change a value that a child refers to until that is emptied, or rid of its key.
                load.relatives()
                        .flatMap(table -> decided.rebuild().allReferrers(table.name()).stream())
                        .forEach(child -> draft.after(tasks.reaching(Tasks.Milestone.PREPARED, child)));
            }
            writing.lock(draft, load);
        }
        group.parents().stream()
                .filter(edge -> edge.binds() || edge.force() == Edge.Force.ADVISED)
                .forEach(edge -> writing.follow(
                        draft,
                        decided.loads().get(edge.child()),
                        tasks.own(Tasks.Milestone.COPIED, decided.loads().standIn(edge.parent()))));
        return draft;
    }

    /** Only what these very writes would meet: a trigger on UPDATE is no reason to lock a table that is copied into. */
    private void suspend(TaskDraft draft, Order.Group group, Writer writer, Set<Write> besides) {
        List<Suspension> needed = new ArrayList<>();
        for (Load load : decided.loads().get(group.tables())) {
            boolean merges = decided.progress(load).mustMerge();
            boolean inserts = merges
                    || writer != Writer.COPY
                    || group.strategy().isPresent()
                    || load.rejection().mayReject();
            Set<Write> writes = EnumSet.of(inserts ? Write.INSERT : Write.COPY);
            writes.addAll(besides);
            if (merges) {
                writes.add(Write.UPDATE);
                if (load.table().is(Table.Trait.PARTITIONED)) {
                    writes.add(Write.DELETE); // A row that moves to another partition.
                }
                cascadesOf(load)
                        .forEach(child -> decided.suspensions()
                                .during(child, Set.of(Write.UPDATE))
                                .forEach(needed::add));
            }
            decided.suspensions().during(load, writes).forEach(needed::add);
        }
        tasks.suspend(draft, needed);
    }

    /** The tables that refer to columns which a merge may update. */
    private Stream<Load> cascadesOf(Load parent) {
        return decided.rebuild().referrers(parent).stream()
                .flatMap(table -> decided.loads().filling(table).stream())
                .filter(child -> child.foreignKeys().stream()
                        .map(Load.Key::key)
                        .anyMatch(key -> parent.relatives()
                                        .anyMatch(table -> table.name().equals(key.parent()))
                                && !parent.key().containsAll(key.parentColumns())));
    }

    private static Duration total(List<Chunking.Piece> pieces) {
        return pieces.stream().map(Chunking.Piece::cost).reduce(Duration.ZERO, Duration::plus);
    }
}
