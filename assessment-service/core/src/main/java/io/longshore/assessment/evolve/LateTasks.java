package io.longshore.assessment.evolve;

import static java.util.Collections.disjoint;
import static java.util.stream.Collectors.toSet;

import io.longshore.assessment.emit.TaskDraft;
import io.longshore.assessment.emit.Tasks;
import io.longshore.assessment.schema.Creation;
import io.longshore.assessment.situation.Definition;
import io.longshore.common.names.TableName;
import io.longshore.common.names.TaskId;
import io.longshore.common.plan.Task;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** Puts the changes that wait for the rows into a plan. */
record LateTasks(List<SchemaChange> changes) {

    /** A new table's foreign keys to a table that gains an index, which they may need. */
    List<Definition> postponed(Creation creation) {
        Set<TableName> gaining = changes.stream()
                .filter(change -> change.effect() == SchemaChange.Effect.BUILDS_INDEX)
                .flatMap(change -> change.table().stream())
                .collect(toSet());
        Set<String> ids = new HashSet<>();
        return creation.definitions().stream()
                .filter(definition ->
                        (definition.kind() == Definition.Kind.FOREIGN_KEY && !disjoint(definition.related(), gaining))
                                || !disjoint(definition.needs(), ids))
                .filter(definition -> ids.add(definition.id()))
                .toList();
    }

    /** The load's tasks, with those that this adds to {@code late} before its end. */
    List<Task> afterLoad(List<Task> load, Creation creation, Tasks late, Consumer<Tasks> rights) {
        if (changes.isEmpty() || load.isEmpty() || load.get(load.size() - 1).kind() != Task.Kind.FINISH) {
            return load;
        }
        List<Task> tasks = new ArrayList<>(load);
        Task finish = tasks.remove(tasks.size() - 1);
        beside(creation).add(late, tasks.stream().map(Task::id).toList(), rights);
        for (Task task : late.list()) {
            finish = finish.following(task.id());
        }
        tasks.addAll(late.list());
        tasks.add(finish);
        return tasks;
    }

    /** One that fails holds back no other. A materialized view is filled last, so that it holds no more than its owner may see. */
    void add(Tasks tasks, List<TaskId> after, Consumer<Tasks> rights) {
        List<TaskId> rows = List.of(tasks.add(new TaskDraft("go on to the new definitions", Task.Kind.OTHER)
                .needs(after)
                .alone()));
        Set<String> ids = new HashSet<>();
        after.forEach(id -> ids.add(id.toString()));
        List<TaskId> last = List.of();
        for (SchemaChange change : changes) {
            if (change.effect() != SchemaChange.Effect.FILLS_VIEW) {
                last = List.of(
                        tasks.add(change.draft(change.id(ids)).needs(rows).after(last)));
            }
        }
        rights.accept(tasks);
        for (SchemaChange change : changes) {
            if (change.effect() == SchemaChange.Effect.FILLS_VIEW) {
                tasks.add(change.draft(change.id(ids))
                        .needs(tasks.list().stream().map(Task::id).toList()));
            }
        }
    }

    /** Without what the load creates itself, and with what it must postpone. */
    private LateTasks beside(Creation creation) {
        Set<String> created = creation.definitions().stream()
                .map(definition -> SchemaChange.creating(definition).subject())
                .collect(toSet());
        return new LateTasks(Stream.concat(
                        changes.stream().filter(change -> !created.contains(change.subject())),
                        postponed(creation).stream().map(SchemaChange::creating))
                .toList());
    }
}
