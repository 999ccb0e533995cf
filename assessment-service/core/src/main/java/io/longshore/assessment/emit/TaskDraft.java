package io.longshore.assessment.emit;

import io.longshore.assessment.decide.Removal;
import io.longshore.assessment.map.Load;
import io.longshore.assessment.situation.Definition;
import io.longshore.assessment.situation.LedgerSql;
import io.longshore.common.job.Writer;
import io.longshore.common.names.RunId;
import io.longshore.common.names.TableName;
import io.longshore.common.names.TaskId;
import io.longshore.common.plan.Recovery;
import io.longshore.common.plan.Step;
import io.longshore.common.plan.TableLock;
import io.longshore.common.plan.Task;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** A task while it is being put together. */
public final class TaskDraft {
    private final TaskId id;
    private final Task.Kind kind;
    private final Set<TableName> tables = new LinkedHashSet<>();
    private final Set<TaskId> needs = new LinkedHashSet<>();
    private final Set<TaskId> after = new LinkedHashSet<>();
    private final Map<TableName, TableLock.Level> locks = new LinkedHashMap<>();
    private final List<String> changes = new ArrayList<>();
    private final List<Step> steps = new ArrayList<>();
    private final List<String> settled = new ArrayList<>();
    private Duration cost = Duration.ZERO;
    private int priority;
    private boolean alone;
    private Writer writer = Writer.COPY;

    public TaskDraft(String id, Task.Kind kind) {
        this.id = new TaskId(id);
        this.kind = kind;
    }

    public TaskId id() {
        return id;
    }

    /** Makes it part of these tables' results. It takes the highest of their priorities. */
    public TaskDraft of(Collection<Load> loads) {
        for (Load load : loads) {
            priority = tables.isEmpty()
                    ? load.settings().priority()
                    : Math.max(priority, load.settings().priority());
            tables.add(load.name());
        }
        return this;
    }

    public TaskDraft of(TableName table) {
        tables.add(table);
        return this;
    }

    public TaskDraft needs(Collection<TaskId> tasks) {
        needs.addAll(tasks);
        return this;
    }

    public TaskDraft after(Collection<TaskId> tasks) {
        after.addAll(tasks);
        return this;
    }

    public TaskDraft lock(TableName table, TableLock.Level level) {
        locks.merge(table, level, (held, asked) -> held == TableLock.Level.EXCLUSIVE ? held : asked);
        return this;
    }

    public TaskDraft step(Step step) {
        steps.add(step);
        return this;
    }

    public TaskDraft execute(String sql) {
        return step(new Step.Execute(sql));
    }

    TaskDraft beginningWith(List<Step> first) {
        steps.addAll(0, first);
        return this;
    }

    /** Puts statements around all the steps that it has so far. */
    TaskDraft enclose(String before, String after) {
        steps.add(0, new Step.Execute(before));
        return execute(after);
    }

    public TaskDraft costs(Duration more) {
        cost = cost.plus(more);
        return this;
    }

    public TaskDraft changes(String change) {
        changes.add(change);
        return this;
    }

    /** Takes these off their table, and journals in the same transaction what puts them back. */
    public TaskDraft removes(RunId run, List<Removal> removals) {
        execute(LedgerSql.journal(
                run,
                removals.stream()
                        .flatMap(removal -> removal.restoration().stream())
                        .toList()));
        removals.forEach(removal -> execute(removal.sql()).changes(removal.change()));
        return this;
    }

    /** Notes that it makes a pending definition, whose journal entry it therefore removes. */
    TaskDraft settles(Definition definition) {
        settled.add(definition.id());
        return this;
    }

    /** Keeps it out of batches: its time cannot be foreseen, or it changes how its transaction behaves. */
    public TaskDraft alone() {
        alone = true;
        return this;
    }

    public TaskDraft writer(Writer chosen) {
        writer = chosen;
        return this;
    }

    Task build(Recovery recovery) {
        if (recovery == Recovery.LEDGER && !settled.isEmpty()) {
            step(new Step.Settle(List.copyOf(settled)));
        }
        needs.remove(id);
        after.remove(id);
        needs.forEach(after::remove);
        return new Task(
                id,
                kind,
                List.copyOf(tables),
                List.copyOf(needs),
                List.copyOf(after),
                locks.entrySet().stream()
                        .map(lock -> new TableLock(lock.getKey(), lock.getValue()))
                        .toList(),
                cost,
                priority,
                !alone && cost.compareTo(Task.LONG) < 0,
                writer,
                List.copyOf(changes),
                List.copyOf(steps),
                Optional.empty());
    }
}
