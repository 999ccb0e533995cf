package io.longshore.assessment.select;

import io.longshore.assessment.situation.Probe;
import io.longshore.common.names.Sql;
import io.longshore.common.names.TableName;
import io.longshore.common.plan.Plan;
import io.longshore.common.plan.TableLock;
import io.longshore.common.plan.Task;
import io.longshore.common.postgres.ledger.LedgerSchema;
import io.longshore.sources.catalog.DatabaseSettings;
import io.longshore.sources.catalog.ModelColumn;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * Where the source's functions find the names that their bodies do not qualify. A check, an index, a default, a trigger
 * or a materialized view may call one while a run writes.
 *
 * @param schemas the source's, in order
 * @param forLoading the {@code search_path} under which the run writes, unless the target's own serves
 * @param forJob the same for the job's own SQL, whose names the target's own path must decide first
 */
public record SearchPath(List<String> schemas, Optional<String> forLoading, Optional<String> forJob) {
    private static final SearchPath NONE = new SearchPath(List.of(), Optional.empty(), Optional.empty());

    private static final Set<Task.Kind> OF_THE_JOB = Set.of(Task.Kind.HOOK, Task.Kind.CHECK, Task.Kind.DERIVE);
    private static final String OWN_SCHEMA = "$user";
    private static final Pattern NAME = Pattern.compile("\"((?:[^\"]|\"\")*+)\"|[^\\s,]++");

    public static SearchPath of(Sides sides, Probe probe) {
        return probe.sourceInspector()
                .map(source -> of(sides, source.settings(), probe.inspector().settings()))
                .orElseGet(() -> withCitext(sides, probe));
    }

    /** Without its operators, a merge or a mirror would compare keys as text: by no index, and with regard to case. */
    private static SearchPath withCitext(Sides sides, Probe probe) {
        String schema = new Extensions(sides.target(), sides.selection()).citextSchema();
        boolean needed = !schema.equals(Extensions.SYSTEM_SCHEMA)
                && sides.source().model().stream()
                        .flatMap(model -> model.tables().stream())
                        .flatMap(table -> table.columns().stream())
                        .anyMatch(column -> column.is(ModelColumn.Trait.CITEXT));
        if (!needed) {
            return NONE;
        }
        List<String> own = names(probe.inspector().settings().sessionPath());
        Optional<String> path = own.contains(schema) ? Optional.empty() : joined(own, List.of(schema));
        return new SearchPath(List.of(), path, path);
    }

    /** The applications' roles are not known, so the database's path, the tables' owner's and the reader's all count. */
    private static SearchPath of(Sides sides, DatabaseSettings source, DatabaseSettings target) {
        List<String> schemas = Stream.of(
                        source.value("search_path"), source.ownersPath(), Optional.of(source.sessionPath()))
                .flatMap(Optional::stream)
                .flatMap(path -> names(path).stream())
                .map(name -> name.equals(OWN_SCHEMA) ? source.owner().orElse(name) : name)
                .filter(sides.source().schemas()::containsKey)
                .distinct()
                .toList();
        // A function that moves to another schema is given a path of its own.
        List<String> staying = schemas.stream()
                .filter(schema -> sides.selection().targetSchema(schema).equals(schema))
                .toList();
        List<String> own = names(target.sessionPath());
        if (own.containsAll(staying)) {
            return new SearchPath(schemas, Optional.empty(), Optional.empty());
        }
        Optional<String> ownFirst = joined(own, staying);
        return new SearchPath(schemas, target.sessionPathIsChosen() ? ownFirst : joined(staying, own), ownFirst);
    }

    /** Where no source can be asked: the target's own path, and then the schemas of the tables that a plan writes. */
    public static Plan withSchemasOfTables(Plan plan, DatabaseSettings target) {
        List<String> own = names(target.sessionPath());
        List<String> schemas = plan.tasks().stream()
                .flatMap(task -> Stream.concat(
                        task.tables().stream(), task.locks().stream().map(TableLock::table)))
                .map(TableName::schema)
                .filter(schema -> !schema.equals(LedgerSchema.NAME))
                .distinct()
                .toList();
        Optional<String> path = own.containsAll(schemas) ? Optional.empty() : joined(own, schemas);
        return new SearchPath(schemas, path, path).applyTo(plan);
    }

    private static Optional<String> joined(List<String> first, List<String> then) {
        return Optional.of(Sql.identifiers(
                Stream.concat(first.stream(), then.stream()).distinct().toList()));
    }

    /** The same plan, with a path for each task. */
    public Plan applyTo(Plan plan) {
        return forLoading.isEmpty()
                ? plan
                : plan.withTasks(plan.tasks().stream()
                        .map(task -> task.under((OF_THE_JOB.contains(task.kind()) ? forJob : forLoading).orElseThrow()))
                        .toList());
    }

    /** The names in the value of a setting such as {@code search_path}. */
    public static List<String> names(String list) {
        return NAME.matcher(list)
                .results()
                .map(name -> name.group(1) == null
                        ? name.group().toLowerCase(Locale.ROOT)
                        : name.group(1).replace("\"\"", "\""))
                .filter(name -> !name.isEmpty())
                .toList();
    }
}
