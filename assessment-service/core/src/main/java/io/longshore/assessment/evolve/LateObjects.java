package io.longshore.assessment.evolve;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toSet;

import io.longshore.assessment.shape.SchemaDifference;
import io.longshore.assessment.situation.Definition;
import io.longshore.assessment.situation.Reachable;
import io.longshore.assessment.sql.PrintedSql;
import io.longshore.assessment.sql.Secrets;
import io.longshore.common.names.DottedName;
import io.longshore.common.names.TableName;
import io.longshore.sources.catalog.Catalog;
import io.longshore.sources.catalog.SchemaObject;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** What belongs to no table and may be built on one: mostly views, new or changed. The run succeeds without any of them. */
record LateObjects(Twins twins, GainedObjects gained) {
    private static final Pattern ALIAS = Pattern.compile(" AS (\\w++|\"[^\"]++\")(?=[,\n;])");
    private static final Pattern SET_OPERATION = Pattern.compile("\\b(?:UNION|INTERSECT|EXCEPT)\\b");

    /** New objects in the dump's order. A view that has changed comes before the first new one that is younger, or reads it. */
    List<SchemaChange> changes(List<SchemaDifference> views) {
        Map<TableName, String> queries = new LinkedHashMap<>();
        Map<TableName, SchemaChange> replacements = new LinkedHashMap<>();
        List<SchemaObject> changed = Stream.concat(
                        views.stream()
                                .filter(view -> view.state() == SchemaDifference.State.DIFFERENT)
                                .map(view -> view.object().orElseThrow()),
                        withOtherColumnNames())
                .distinct()
                .toList();
        changed.forEach(
                view -> queries.put(nameOf(view), Secrets.masked(twins.renames().apply(view.definition()))));
        changed.forEach(view -> replacements.put(
                nameOf(view),
                SchemaChange.of(
                                "replace the view " + nameOf(view),
                                ViewRebuild.replacing(
                                        nameOf(view),
                                        Secrets.masked(twins.renames().apply(view.sql())),
                                        builtOn(nameOf(view), queries)))
                        .optional()));
        List<SchemaChange> changes = new ArrayList<>();
        for (Definition definition :
                Stream.concat(gained.early().stream(), gained.late().stream()).toList()) {
            List.copyOf(replacements.keySet()).stream()
                    .filter(view -> definition.sql().contains(view.toString()))
                    .forEach(view -> changes.add(replacements.remove(view)));
            changes.add(SchemaChange.creating(definition).optional());
        }
        changes.addAll(replacements.values());
        changes.addAll(refreshes());
        return changes;
    }

    /** The comparison leaves aliases aside. But a column that is renamed in the target keeps its old name in that side's views. */
    private Stream<SchemaObject> withOtherColumnNames() {
        Map<TableName, SchemaObject> present = new HashMap<>();
        views(twins.schemas().target()).forEach(view -> present.put(nameOf(view), view));
        return views(twins.schemas().source())
                .filter(view -> twins.renames().names().isEmpty()
                        && twins.selection().covers(nameOf(view))
                        && twins.given().job().tables().values().stream()
                                .allMatch(table -> table.columns().isEmpty()))
                .filter(view -> Optional.ofNullable(present.get(nameOf(view)))
                        .filter(own -> hasAliasBeyond(own, view) || hasAliasBeyond(view, own))
                        .isPresent());
    }

    private static Stream<SchemaObject> views(List<SchemaObject> objects) {
        return objects.stream().filter(object -> object.kind() == SchemaObject.Kind.VIEW);
    }

    /** The later parts of a set operation name no column, and servers print their aliases as they please. */
    private static boolean hasAliasBeyond(SchemaObject view, SchemaObject other) {
        return !view.definition().equals(other.definition())
                && ALIAS.matcher(SET_OPERATION.split(view.definition(), 2)[0])
                        .results()
                        .map(alias -> DottedName.parts(alias.group(1)))
                        .anyMatch(name ->
                                !name.equals(List.of("?column?")) && !PrintedSql.mentions(other.definition(), name));
    }

    /** The view's own query, and those of the others that may read it. */
    private static Map<TableName, String> builtOn(TableName view, Map<TableName, String> queries) {
        Map<TableName, String> own = new LinkedHashMap<>();
        for (TableName name : Reachable.from(
                List.of(view),
                read -> queries.keySet().stream()
                        .filter(other -> requireNonNull(queries.get(other)).contains(read.toString())))) {
            own.put(name, queries.get(name));
        }
        own.put(view, queries.get(view));
        return own;
    }

    /** Of the new materialized views. What one reads includes all that those read, so the count sorts each after them. */
    private List<SchemaChange> refreshes() {
        Set<String> created = gained.late().stream().map(Definition::id).collect(toSet());
        return twins.sides().source().materializedViews().stream()
                .filter(Catalog.MaterializedView::populated)
                .sorted(Comparator.comparingInt(view -> view.reads().size()))
                .map(view -> twins.renames().of(view.name()))
                .filter(view -> created.contains(Definition.objectId("MATERIALIZED VIEW", view.schema(), view.name())))
                .map(view -> SchemaChange.of("fill the materialized view " + view, "REFRESH MATERIALIZED VIEW " + view)
                        .that(SchemaChange.Effect.FILLS_VIEW)
                        .optional())
                .toList();
    }

    private TableName nameOf(SchemaObject view) {
        return twins.renames().of(new TableName(view.schema(), view.name()));
    }
}
