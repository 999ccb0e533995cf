package io.longshore.assessment.evolve;

import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toCollection;
import static java.util.stream.Collectors.toSet;

import io.longshore.assessment.schema.Creation;
import io.longshore.assessment.select.Sides;
import io.longshore.assessment.shape.CreatedTables;
import io.longshore.assessment.shape.SchemaComparison;
import io.longshore.assessment.shape.SchemaDifference;
import io.longshore.assessment.shape.Schemas;
import io.longshore.assessment.situation.Definition;
import io.longshore.assessment.situation.Findings;
import io.longshore.assessment.situation.Found;
import io.longshore.assessment.situation.Journal;
import io.longshore.assessment.sql.PrintedSql;
import io.longshore.common.names.Sql;
import io.longshore.common.names.TableName;
import io.longshore.common.plan.Finding;
import io.longshore.common.text.Words;
import io.longshore.sources.catalog.Catalog;
import io.longshore.sources.catalog.SchemaObject;
import io.longshore.sources.catalog.Table;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;

/**
 * All that {@code schemaChanges: apply} would do to a target as it is now.
 *
 * @param early what must be done before any row is written
 * @param late what must wait until the target has the source's rows
 * @param lateObjects those that the late changes create outside the tables
 * @param future the target after the early changes
 */
record SchemaDelta(List<SchemaChange> early, List<SchemaChange> late, List<Definition> lateObjects, Catalog future) {
    static Found<SchemaDelta> of(Twins twins) {
        Findings findings = new Findings();
        AlteredTarget altered = new AlteredTarget(twins.sides().target());
        List<SchemaDifference> present = differences(twins, altered);
        GainedObjects gained = findings.take(GainedObjects.of(twins, present));
        Partitions partitions = new Partitions(twins, altered);
        TwinColumns columns = TwinColumns.of(twins, altered);
        Obstacles obstacles = obstacles(twins, altered, present, columns);

        List<SchemaChange> early = new ArrayList<>(partitions.detach());
        early.addAll(EnumLabels.missing(twins, present));
        gained.early()
                .forEach(definition ->
                        early.add(SchemaChange.creating(definition).optional()));
        early.addAll(findings.take(obstacles.changes()));
        early.addAll(ColumnChanges.of(columns));
        early.addAll(partitions.attach());
        List<SchemaDifference> left = new ArrayList<>(early.isEmpty() ? present : differences(twins, altered));
        left.removeIf(found -> found.kind() == SchemaObject.Kind.ENUM_LABEL);
        early.addAll(ChangedRoutines.of(twins));
        left.removeIf(found -> found.kind() == SchemaObject.Kind.FUNCTION
                && ChangedRoutines.mayReplace(twins, found.object().orElseThrow()));
        for (SchemaDifference found : List.copyOf(left)) {
            if (comesFirst(twins, found)) {
                early.add(repair(found));
                left.remove(found);
            }
        }
        return findings.with(findings.take(
                withLate(twins, early, altered, obstacles, left, new GainedObjects(List.of(), gained.late()))));
    }

    /** For a run that has made the early changes. What is left of them could not be made. */
    static Found<SchemaDelta> afterEarlyChanges(Twins twins) {
        Findings findings = new Findings();
        AlteredTarget altered = new AlteredTarget(twins.sides().target());
        List<SchemaDifference> present = differences(twins, altered);
        GainedObjects gained = findings.take(GainedObjects.of(twins, present));
        Obstacles obstacles = obstacles(twins, altered, present, TwinColumns.of(twins, altered));
        return findings.with(findings.take(withLate(twins, List.of(), altered, obstacles, present, gained)));
    }

    private static Obstacles obstacles(
            Twins twins, AlteredTarget altered, List<SchemaDifference> present, TwinColumns columns) {
        Map<TableName, Set<String>> converted = new HashMap<>();
        return new Obstacles(
                twins,
                altered,
                present.stream()
                        .filter(found -> found.table().isPresent())
                        .collect(groupingBy(found -> found.table().orElseThrow())),
                twin -> converted.computeIfAbsent(twin.name(), unused -> new WiderTypes(columns).converted(twin)));
    }

    private static Found<SchemaDelta> withLate(
            Twins twins,
            List<SchemaChange> early,
            AlteredTarget altered,
            Obstacles obstacles,
            List<SchemaDifference> left,
            GainedObjects gained) {
        Findings findings = new Findings();
        Catalog future = altered.catalog();
        List<SchemaChange> late = twins.sides()
                .source()
                .model()
                .map(model -> findings.take(new ModelRules(twins, future, model).changes()))
                .orElseGet(() -> new LateChanges(twins, future, left, gained).changes());
        findings.addAll(SchemaDifference.warning(
                left.stream()
                        .filter(found -> twins.isFromPostgres() && isBeyondReach(found))
                        .toList(),
                twins.given().job()));
        lost(twins, obstacles.leftovers()).ifPresent(findings::add);
        return findings.with(new SchemaDelta(
                early,
                late,
                Stream.concat(gained.early().stream(), gained.late().stream()).toList(),
                future));
    }

    /** With the tables that the run will create, for the foreign keys to them. What is in the journal comes anyway. */
    private static List<SchemaDifference> differences(Twins twins, AlteredTarget altered) {
        if (!twins.isFromPostgres()) {
            return List.of();
        }
        Catalog target = altered.catalog();
        Map<TableName, Table> tables = new LinkedHashMap<>(target.tables());
        tables.putAll(CreatedTables.of(
                        twins.given(),
                        new Creation(twins.missingTables(), Set.of(), Set.of(), List.of(), twins.renames()))
                .value());
        Sides sides = new Sides(twins.sides().source(), target.with(tables), twins.selection());
        Set<List<Object>> pending = twins.pending().stream()
                .filter(definition -> definition.kind() != Definition.Kind.TRIGGER)
                .map(definition -> List.<Object>of(definition.table(), definition.name()))
                .collect(toSet());
        Set<List<Object>> guarded = twins.schemas().target().stream()
                .filter(object -> object.kind() == SchemaObject.Kind.TRIGGER
                        && object.definition().contains(Journal.GUARD_MARK)
                        && !altered.isRemoved(object))
                .map(object -> List.<Object>of(object.parent(), object.name()))
                .collect(toSet());
        return SchemaComparison.of(new Schemas(
                        sides,
                        twins.schemas().source(),
                        altered.remaining(twins.schemas().target())))
                .stream()
                .filter(found -> found.table()
                        .map(name -> target.table(name).isPresent())
                        .orElse(true))
                .filter(found -> found.object()
                        .map(object -> List.<Object>of(found.table(), object.name()))
                        .filter(key -> found.table().isPresent()
                                && (pending.contains(key)
                                        || (found.kind() == SchemaObject.Kind.TRIGGER && guarded.contains(key))))
                        .isEmpty())
                .toList();
    }

    /** The target must not be more open than the source, even for a while. */
    private static boolean comesFirst(Twins twins, SchemaDifference found) {
        if (found.repair().isEmpty() || found.state() == SchemaDifference.State.EXTRA) {
            return false;
        }
        String sql = found.repair().get().sql();
        return switch (found.kind()) {
            case REVOCATION -> true;
            case ROW_SECURITY -> sql.endsWith(" ENABLE ROW LEVEL SECURITY");
            case POLICY ->
                !PrintedSql.mentions(
                        sql,
                        twins.missingTables().stream()
                                .map(table ->
                                        twins.selection().targetName(table).name())
                                .toList());
            default -> false;
        };
    }

    private static SchemaChange repair(SchemaDifference found) {
        String sql = found.repair().orElseThrow().sql();
        boolean replaces = found.state() == SchemaDifference.State.DIFFERENT;
        boolean guards = found.table().isPresent()
                && (found.kind() != SchemaObject.Kind.POLICY || replaces || sql.contains(" AS RESTRICTIVE "));
        return new SchemaChange(
                (replaces ? "replace the " : "create the ") + found.subject(),
                found.table(),
                sql,
                guards,
                SchemaChange.Effect.OTHER,
                List.of());
    }

    private static boolean isBeyondReach(SchemaDifference found) {
        return switch (found.state()) {
            case EXTRA -> found.kind() == SchemaObject.Kind.POLICY;
            case DIFFERENT -> !LateChanges.makes(found) && !found.isAboutPlaceForRows();
            case MISSING -> found.kind() == SchemaObject.Kind.ENUM_LABEL;
        };
    }

    private static Optional<Finding> lost(Twins twins, List<SchemaObject> constraints) {
        List<String> names =
                new ArrayList<>(constraints.stream().map(Obstacles::subject).toList());
        Set<TableName> tables = constraints.stream()
                .map(object -> object.parent().orElseThrow())
                .collect(toCollection(TreeSet::new));
        for (Twins.Twin twin : twins.all()) {
            if (twin.target().partitionOf().isEmpty()) {
                twins.lostColumns(twin).forEach(column -> {
                    names.add("column %s.%s".formatted(twin.name(), Sql.identifier(column)));
                    tables.add(twin.name());
                });
            }
        }
        twins.sides().target().tables().keySet().stream()
                .filter(twins::isLost)
                .forEach(table -> names.add("table " + table));
        if (names.isEmpty()) {
            return Optional.empty();
        }
        Finding warning = Finding.warning(
                "ONLY_IN_TARGET",
                List.copyOf(tables),
                "The source does not have these, and they stay in the target: %s.%s"
                        .formatted(
                                Words.some(names, 30),
                                constraints.isEmpty()
                                        ? ""
                                        : " Such a constraint may refuse the source's rows, until you drop it with the fix."));
        return Optional.of(
                constraints.isEmpty()
                        ? warning
                        : warning.withFix(constraints.stream()
                                .map(object -> Obstacles.removal(object) + ';')
                                .collect(joining("\n"))));
    }
}
