package io.longshore.assessment.emit;

import static java.util.stream.Collectors.groupingBy;

import io.longshore.assessment.map.Load;
import io.longshore.assessment.map.Loads;
import io.longshore.assessment.situation.Definition;
import io.longshore.common.names.TableName;
import io.longshore.common.names.TaskId;
import io.longshore.common.plan.Step;
import io.longshore.common.plan.TableLock;
import io.longshore.common.plan.Task;
import io.longshore.common.postgres.ledger.LedgerSchema;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Makes the tasks that run the pending definitions: each as soon as its tables are ready for it. */
public final class DefinitionTasks {
    /** Few enough for the lock table, however many objects a schema has. */
    private static final int PER_TRANSACTION = 200;

    /** Not a table. Whatever comes after the rows holds this lock, since such DDL may reach any relation. */
    private static final TableName ALL_LATE_DDL = new TableName(LedgerSchema.NAME, "additions");

    private static final Definition.Kind[] INDEXES = {
        Definition.Kind.KEY, Definition.Kind.INDEX, Definition.Kind.ADOPTION, Definition.Kind.TRIGGER
    };

    private final Tasks tasks;
    private final Function<TableName, List<Load>> loadsOf;
    private final Map<String, Definition> byId;
    private final Map<TableName, List<Definition>> byTable;
    private final Manner manner;
    private final Tuning tuning;

    public enum Manner {
        /** Nothing is made on a table that has failed, and small things share a task. */
        LOADING,
        /** Everything is tried, each by itself, so that one that cannot be made holds back no other. */
        CLEANING_UP
    }

    private DefinitionTasks(Tasks tasks, Map<String, Definition> byId, Manner manner, Tuning tuning) {
        this.tasks = tasks;
        this.loadsOf = tuning.loadsOf();
        this.byId = byId;
        this.byTable = tuning.pending();
        this.manner = manner;
        this.tuning = tuning;
    }

    /** The loads are those that the tasks are reported for, and that their costs go by. */
    public static DefinitionTasks of(Tasks tasks, List<Definition> definitions, Loads loads, Manner manner) {
        Map<String, Definition> byId = new LinkedHashMap<>();
        definitions.forEach(definition -> byId.putIfAbsent(definition.id(), definition));
        Map<TableName, List<Definition>> byTable = byId.values().stream()
                .filter(definition -> definition.table().isPresent())
                .collect(groupingBy(definition -> definition.table().orElseThrow()));
        return new DefinitionTasks(tasks, byId, manner, Tuning.of(loads::filling, byTable));
    }

    Tasks tasks() {
        return tasks;
    }

    public boolean has(String id) {
        return byId.containsKey(id);
    }

    /** What comes before any row, in pg_dump's order. Gives the last task, if there is any. */
    List<TaskId> addPrerequisites() {
        List<Definition> early = open(Definition.Kind.PREREQUISITE, Definition.Kind.EXTRA);
        List<TaskId> last = List.of();
        int count = (early.size() + PER_TRANSACTION - 1) / PER_TRANSACTION;
        for (int i = 0; i < count; i++) {
            TaskDraft draft = new TaskDraft("create the schema %d/%d".formatted(i + 1, count), Task.Kind.SCHEMA)
                    .needs(last)
                    .alone();
            early.subList(i * PER_TRANSACTION, Math.min(early.size(), (i + 1) * PER_TRANSACTION))
                    .forEach(definition -> define(draft, definition));
            last = List.of(tasks.add(draft));
        }
        return last;
    }

    /** Creates the tables with their indexes and keys, and no rows. Gives the last task of the prerequisites, if any. */
    public List<TaskId> addEmptyTables(Collection<Load> loads) {
        List<TaskId> schema = addPrerequisites();
        loads.forEach(load -> addCreation(load, schema));
        addIndexes();
        addForeignKeys();
        return schema;
    }

    /** The table's CREATE TABLE, if that is left to the task that fills it. */
    public Optional<Definition> creationOf(TableName table) {
        return openOn(table, Definition.Kind.TABLE).stream().findFirst();
    }

    /** Creates the table in a task of its own, if it is still to be created. */
    public void addCreation(Load load, List<TaskId> schema) {
        creationOf(load.into()).ifPresent(creation -> {
            TaskDraft draft = new TaskDraft("create " + load.into(), Task.Kind.SCHEMA)
                    .of(List.of(load))
                    .needs(schema);
            tasks.add(define(draft, creation), load.into(), Tasks.Milestone.PREPARED);
        });
    }

    /** The table's indexes, if the task that fills it can build them all without waiting for anything else. */
    public Optional<List<Definition>> indexesThatNeedOnly(TableName table) {
        List<Definition> indexes = openOn(table, INDEXES);
        boolean independent = indexes.stream()
                .allMatch(index -> index.related().isEmpty()
                        && index.needs().stream()
                                .map(byId::get)
                                .allMatch(need -> need == null
                                        || need.table().equals(index.table())
                                        || tasks.defining(need.id()).isPresent()));
        return independent ? Optional.of(indexes) : Optional.empty();
    }

    public List<Definition> openOn(TableName table, Definition.Kind... kinds) {
        return of(table, kinds).filter(definition -> isOpen(definition.id())).toList();
    }

    /** Builds an index before its table gets any row, and first the indexes that it needs, such as its partitions'. */
    public void addBeforeRows(Definition index, List<TaskId> schema) {
        if (!isOpen(index.id())) {
            return;
        }
        index.needs().stream()
                .flatMap(id -> Stream.ofNullable(byId.get(id)))
                .filter(need -> Arrays.asList(INDEXES).contains(need.kind()))
                .forEach(need -> addBeforeRows(need, schema));
        TableName table = index.table().orElseThrow();
        loadsOf.apply(table).forEach(load -> addCreation(load, schema));
        TaskDraft draft = draft("build ", index, Task.Kind.INDEX).needs(schema);
        waitFor(draft, Tasks.Milestone.PREPARED, index);
        tasks.add(define(draft, index), table, Tasks.Milestone.PREPARED);
    }

    public void addIndexes() {
        for (Definition index : open(INDEXES)) {
            TaskDraft draft =
                    draft(index.kind() == Definition.Kind.TRIGGER ? "enable the " : "build ", index, Task.Kind.INDEX);
            waitFor(draft, Tasks.Milestone.FILLED, index);
            tuning.beforeBuilding(draft, index);
            tasks.add(define(draft, index), index.table().orElseThrow(), Tasks.Milestone.INDEXED);
        }
    }

    /** With their validations. */
    void addForeignKeys() {
        Map<TableName, List<Definition>> byChild = open(Definition.Kind.FOREIGN_KEY).stream()
                .collect(Collectors.groupingBy(
                        key -> key.table().orElseThrow(), LinkedHashMap::new, Collectors.toList()));
        byChild.forEach((child, keys) -> {
            if (manner == Manner.LOADING && tuning.rows(child) <= Definition.ROWS_WORTH_TWO_STEPS) {
                TaskDraft draft = new TaskDraft("add the foreign keys of " + child, Task.Kind.FOREIGN_KEY)
                        .of(loadsOf.apply(child));
                keys.forEach(key -> addValidated(draft, key));
                tasks.add(draft, child, Tasks.Milestone.KEYED);
            } else {
                for (Definition key : keys) {
                    TaskDraft draft = draft("add ", key, Task.Kind.FOREIGN_KEY);
                    waitFor(draft, Tasks.Milestone.INDEXED, key);
                    tasks.add(define(draft, key), child, Tasks.Milestone.KEYED);
                }
            }
        });
        addValidations();
    }

    private void addValidations() {
        for (Definition validation : open(Definition.Kind.VALIDATION)) {
            TaskDraft draft = draft("", validation, Task.Kind.FOREIGN_KEY);
            waitFor(draft, Tasks.Milestone.ANALYSED, validation); // The join is planned from statistics.
            tuning.beforeValidating(draft, validation);
            tasks.add(define(draft, validation), validation.table().orElseThrow(), Tasks.Milestone.KEYED);
        }
    }

    private void addValidated(TaskDraft draft, Definition key) {
        waitFor(draft, Tasks.Milestone.ANALYSED, key);
        Optional<Definition> validation =
                Optional.ofNullable(byId.get(Definition.validationId(key.table().orElseThrow(), key.name())));
        if (validation.isPresent() && key.inOneStep().isPresent()) {
            define(draft, key.withSql(key.inOneStep().get()));
            draft.settles(validation.get());
            tasks.defines(draft.id(), validation.get());
        } else {
            define(draft, key);
        }
    }

    /** One task for each definition of these kinds, after the given tasks and on top of the schema. Gives the new ones. */
    public List<TaskId> addLate(List<TaskId> after, List<TaskId> schema, Definition.Kind... kinds) {
        return addLate(after, schema, definition -> Optional.empty(), kinds);
    }

    /** The same, where a translation has a step that also tries it. */
    public List<TaskId> addLate(
            List<TaskId> after,
            List<TaskId> schema,
            Function<Definition, Optional<Step>> trials,
            Definition.Kind... kinds) {
        List<TaskId> added = new ArrayList<>();
        for (Definition late : open(kinds)) {
            TaskDraft draft = draft("create ", late, Task.Kind.SCHEMA)
                    .after(after)
                    .needs(schema)
                    .lock(ALL_LATE_DDL, TableLock.Level.EXCLUSIVE);
            late.table()
                    .filter(unused -> manner == Manner.LOADING)
                    .ifPresent(table -> draft.needs(tasks.reaching(Tasks.Milestone.KEYED, table)));
            Optional<Step> trial = trials.apply(late);
            trial.filter(step -> step instanceof Step.TryTranslation tried
                            && tried.trial().isPresent())
                    .ifPresent(step -> draft.alone());
            added.add(tasks.add(define(draft, late, trial.orElseGet(() -> step(late)))));
        }
        return added;
    }

    /** Adds a definition's step to a task, with the locks and the other definitions that it needs. */
    public TaskDraft define(TaskDraft draft, Definition definition) {
        return define(draft, definition, step(definition));
    }

    private TaskDraft define(TaskDraft draft, Definition definition, Step step) {
        definition.needs().forEach(id -> draft.needs(tasks.defining(id).stream().toList()));
        TableLock.Level level =
                definition.kind() == Definition.Kind.INDEX ? TableLock.Level.SHARED : TableLock.Level.EXCLUSIVE;
        definition.table().ifPresent(table -> tasks.lock(draft, table, level));
        for (TableName table : definition.related()) {
            if (needsOnlyIndexOf(table, definition)) {
                draft.lock(table, definition.sql().startsWith("ALTER INDEX ") ? level : TableLock.Level.SHARED);
            } else if (definition.kind() != Definition.Kind.VALIDATION) {
                tasks.lock(draft, table, level);
            }
        }
        tasks.defines(draft.id(), definition);
        String change = switch (definition.kind()) {
            case TRIGGER -> "enabled the ";
            case VALIDATION -> "";
            default ->
                step instanceof Step.TryTranslation
                        ? "tried the translation of "
                        : definition.origin() == Definition.Origin.CREATED ? "created " : "restored ";
        };
        return draft.step(step).costs(cost(definition)).settles(definition).changes(change + definition.id());
    }

    private static Step step(Definition definition) {
        return switch (definition.kind()) {
            case EXTRA, ADDITION ->
                new Step.Try(
                        definition.id(),
                        definition.sql(),
                        definition.isOptional() ? Step.Try.Tolerate.ANY : Step.Try.Tolerate.DUPLICATE);
            case PREREQUISITE, RESTRICTION ->
                definition.table().isEmpty() || definition.kind() == Definition.Kind.RESTRICTION
                        ? new Step.Try(definition.id(), definition.sql(), Step.Try.Tolerate.DUPLICATE)
                        : new Step.Execute(definition.sql());
            case TABLE, INDEX, KEY, ADOPTION, TRIGGER, FOREIGN_KEY, VALIDATION, ROW_SECURITY, SIBLING ->
                new Step.Execute(definition.sql());
        };
    }

    private Duration cost(Definition definition) {
        long rows = definition.table().map(tuning::rows).orElse(0L);
        return switch (definition.kind()) {
            case INDEX, KEY -> Costs.index(rows);
            case VALIDATION -> Costs.validation(rows);
            case FOREIGN_KEY -> definition.inOneStep().isPresent() ? Costs.STATEMENT : Costs.validation(rows);
            default -> Costs.STATEMENT;
        };
    }

    private TaskDraft draft(String verb, Definition definition, Task.Kind kind) {
        TaskDraft draft = new TaskDraft(verb + definition.id(), kind)
                .of(definition.table().map(loadsOf).orElse(List.of()));
        return manner == Manner.CLEANING_UP && kind != Task.Kind.SCHEMA ? draft.alone() : draft;
    }

    private void waitFor(TaskDraft draft, Tasks.Milestone stage, Definition definition) {
        Stream.concat(
                        definition.table().stream().map(table -> tasks.reaching(stage, table)),
                        definition.related().stream()
                                .map(table -> needsOnlyIndexOf(table, definition)
                                        ? tasks.own(stage, table)
                                        : tasks.reaching(stage, table)))
                .forEach(manner == Manner.LOADING ? draft::needs : draft::after);
    }

    /**
     * A partition's index is related to its parent's, but to none of the other partitions, which may be thousands. A
     * column that is renamed for the statement's sake is renamed in them all.
     */
    private boolean needsOnlyIndexOf(TableName related, Definition definition) {
        return Arrays.asList(INDEXES).contains(definition.kind())
                && !definition.sql().contains(" RENAME ")
                && definition.table().stream().flatMap(tasks::above).anyMatch(related::equals);
    }

    private Stream<Definition> of(TableName table, Definition.Kind... kinds) {
        return byTable.getOrDefault(table, List.of()).stream()
                .filter(definition -> Arrays.asList(kinds).contains(definition.kind()));
    }

    private boolean isOpen(String id) {
        return has(id) && tasks.defining(id).isEmpty();
    }

    private List<Definition> open(Definition.Kind... kinds) {
        Set<Definition.Kind> wanted = Set.of(kinds);
        return byId.values().stream()
                .filter(definition -> wanted.contains(definition.kind())
                        && tasks.defining(definition.id()).isEmpty())
                .toList();
    }
}
