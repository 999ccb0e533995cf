package io.longshore.assessment.emit;

import static java.util.stream.Collectors.toSet;

import io.longshore.assessment.decide.HooksAndDerived;
import io.longshore.assessment.derived.Declared;
import io.longshore.assessment.derived.Derivation;
import io.longshore.assessment.derived.DerivedTable;
import io.longshore.assessment.emit.Tasks.Wait;
import io.longshore.assessment.hooks.LoadedTables;
import io.longshore.assessment.map.Load;
import io.longshore.assessment.map.Loads;
import io.longshore.assessment.situation.Definition;
import io.longshore.common.job.Job;
import io.longshore.common.names.Sql;
import io.longshore.common.names.TableName;
import io.longshore.common.names.TaskId;
import io.longshore.common.observation.Observation;
import io.longshore.common.plan.Link;
import io.longshore.common.plan.PlannedTable;
import io.longshore.common.plan.TableLock;
import io.longshore.common.plan.Task;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/** Makes one task for each derived table or cycle, which waits for its own inputs and for nothing else. */
public record DerivedTasks(Job job, HooksAndDerived decided, Loads loads) {
    /** A run that has lost its locks may still be at work, and both would insert the rows that are missing. */
    private static final String EXCLUDE_RIVALS = "SELECT pg_advisory_xact_lock(hashtextextended(%s, 0))";

    public static DerivedTasks withoutLoads(Job job, HooksAndDerived decided) {
        return new DerivedTasks(job, decided, LoadedTables.NONE.loads());
    }

    /** Then those of all hooks and checks. They come after the run's other tasks, whose tables have these links. */
    public void addWithHooks(Tasks tasks, List<TaskId> schema, List<Link> links) {
        Wait forInputs = job.execution().continueOnDependencyFailure() ? Wait.FOR_THE_END : Wait.FOR_SUCCESS;
        List<TaskId> ready = new ArrayList<>(schema);
        for (String name : decided.derived().schemas()) {
            ready.add(tasks.add(new TaskDraft("create the schema " + Sql.identifier(name), Task.Kind.SCHEMA)
                    .needs(schema)
                    .execute("CREATE SCHEMA IF NOT EXISTS " + Sql.identifier(name))
                    .changes("created schema " + Sql.identifier(name))));
        }
        for (Derivation derivation : decided.derived().derivations()) {
            List<TableName> inputs = withLoadsReached(loads, derivation.outsideInputs());
            List<TaskId> complete = tasks.of(inputs, kind -> true);
            TaskDraft draft = draft(derivation, tasks, ready);
            if (forInputs == Wait.FOR_SUCCESS) {
                draft.needs(complete);
            } else {
                draft.after(complete);
            }
            for (TableName input : inputs) {
                draft.lock(input, TableLock.Level.SHARED).after(tasks.own(Tasks.Milestone.FILLED, input));
                loads.filling(input).forEach(load -> draft.costs(Costs.index(load.estimatedRows())));
            }
            tasks.add(draft);
        }
        if (!decided.hooked().isEmpty()) {
            new HookTasks(tasks, decided, loads, schema, forInputs).add(links(links));
        }
    }

    private TaskDraft draft(Derivation derivation, Tasks tasks, List<TaskId> ready) {
        List<TableName> names = derivation.names();
        String id = (names.size() == 1 ? "derive " : "derive the cycle of ") + names.get(0);
        TaskDraft draft = start(id, Task.Kind.DERIVE, ready).costs(Costs.STATEMENT);
        names.forEach(table -> draft.of(table)
                .lock(table, TableLock.Level.EXCLUSIVE)
                .execute(EXCLUDE_RIVALS.formatted(Sql.literal("longshore derives " + table))));
        for (DerivedTable table : derivation.tables()) {
            draft.after(creating(tasks, table.needs()));
            table.creation().ifPresent(sql -> create(table.name(), sql, draft, tasks, ready));
            table.alteration().ifPresent(sql -> draft.execute(sql).changes("changed the columns of " + table.name()));
        }
        derivation.steps().forEach(draft::step);
        names.stream()
                .flatMap(table -> decided.hooked(table).stream())
                .filter(table -> !table.checks().isEmpty())
                .forEach(table -> draft.step(table.checkStep(List.of(table.name()), UnaryOperator.identity())));
        return draft;
    }

    /** A table is made along with its first rows, so that nobody sees it empty, unless a hook needs it sooner. */
    private void create(TableName table, String sql, TaskDraft refresh, Tasks tasks, List<TaskId> ready) {
        boolean early =
                decided.hooked(table).filter(own -> !own.before().isEmpty()).isPresent();
        TaskDraft creating =
                early ? start("create " + table, Task.Kind.SCHEMA, ready).of(table) : refresh;
        creating.execute(sql).changes("created table " + table);
        if (early) {
            refresh.needs(List.of(tasks.add(creating, table, Tasks.Milestone.PREPARED)));
            tasks.creates(creating.id(), table);
        }
    }

    private TaskDraft start(String id, Task.Kind kind, List<TaskId> ready) {
        return new TaskDraft(id, kind)
                .needs(ready)
                .execute(Declared.searchPath(job))
                .alone();
    }

    /** The run's other tables, and each derived one in the wave after the last of its inputs. */
    public List<PlannedTable> tables(List<PlannedTable> others) {
        Map<TableName, Integer> waves = new HashMap<>();
        others.forEach(table -> waves.put(table.name(), table.wave()));
        List<PlannedTable> all = new ArrayList<>(others);
        for (Derivation derivation : decided.derived().derivations()) {
            int wave = withLoadsReached(loads, derivation.outsideInputs()).stream()
                    .map(input -> waves.getOrDefault(input, 0) + 1)
                    .reduce(1, Math::max);
            for (DerivedTable table : derivation.tables()) {
                List<TableName> inputs = withLoadsReached(loads, table.inputs()).stream()
                        .filter(waves::containsKey)
                        .toList();
                Optional<PlannedTable.Clearing> clearing =
                        table.creation().isPresent() ? Optional.empty() : Optional.of(PlannedTable.Clearing.REFRESH);
                all.add(new PlannedTable(
                        table.name(),
                        wave,
                        0,
                        0,
                        0,
                        PlannedTable.Treatment.DERIVE,
                        inputs,
                        OptionalLong.empty(),
                        clearing,
                        Optional.empty()));
            }
            derivation.names().forEach(table -> waves.put(table, wave));
        }
        all.sort(Comparator.comparingInt(PlannedTable::wave).thenComparing(PlannedTable::name));
        return all;
    }

    /** The run's other links, and those from each derived table to the tables of the run that it reads. */
    public List<Link> links(List<Link> others) {
        Set<TableName> loaded = loads.all().stream().map(Load::name).collect(toSet());
        List<Link> all = new ArrayList<>(others);
        for (Derivation derivation : decided.derived().derivations()) {
            derivation
                    .tables()
                    .forEach(table -> withLoadsReached(loads, table.inputs()).stream()
                            .filter(input ->
                                    loaded.contains(input) || decided.derived().refreshes(input))
                            .forEach(input -> all.add(new Link(table.name(), input, "query", Optional.empty()))));
        }
        return all;
    }

    /** What else the report starts from, and each cycle as its last refresh has left it. */
    public List<Observation> observed(List<Observation> others) {
        return Stream.concat(
                        others.stream(),
                        decided.derived().cycles().stream().map(cycle -> new Observation.Iterated(cycle, false)))
                .toList();
    }

    /** The relations, and the loaded tables whose rows a query of them sees. */
    static List<TableName> withLoadsReached(Loads loads, List<TableName> relations) {
        Stream<Load> reached = relations.stream().flatMap(relation -> loads.reachedFrom(relation).stream());
        return Stream.concat(relations.stream(), reached.map(Load::name))
                .distinct()
                .toList();
    }

    /** The tasks that create the views, functions and the like among the definitions. */
    static List<TaskId> creating(Tasks tasks, List<Definition> definitions) {
        return definitions.stream()
                .filter(definition -> definition.table().isEmpty())
                .flatMap(definition -> tasks.defining(definition.id()).stream())
                .toList();
    }
}
