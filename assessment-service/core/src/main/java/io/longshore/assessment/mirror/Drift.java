package io.longshore.assessment.mirror;

import static java.util.Collections.disjoint;
import static java.util.stream.Collectors.toSet;

import io.longshore.assessment.map.Load;
import io.longshore.assessment.map.Loads;
import io.longshore.assessment.select.Selected;
import io.longshore.assessment.select.Selection;
import io.longshore.assessment.select.Sides;
import io.longshore.assessment.situation.Findings;
import io.longshore.assessment.situation.Found;
import io.longshore.common.changes.FollowedTable;
import io.longshore.common.changes.Shape;
import io.longshore.common.names.Sql;
import io.longshore.common.names.TableName;
import io.longshore.common.plan.Finding;
import io.longshore.common.postgres.ledger.MirrorEntry;
import io.longshore.common.read.Decoding;
import io.longshore.common.text.Words;
import io.longshore.sources.catalog.Table;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;

/**
 * What has become of the source's schema since the target's tables were last known to be in step with it. Where the
 * target's schema has to change, and the job does not apply that, the mirror stops and says how.
 *
 * @param tables the planned tables, of which some are to be reloaded
 * @param fillings the statements that give the target's rows the columns which the source has added to its own
 */
public record Drift(List<FollowedTable> tables, List<String> fillings) {

    public static Found<Drift> of(Selected given, Loads loads, List<FollowedTable> planned, MirrorEntry entry) {
        Sides sides = given.sides();
        boolean applied = given.job().appliesSchemaChanges();
        Findings findings = new Findings();
        List<FollowedTable> tables = new ArrayList<>();
        List<String> fillings = new ArrayList<>();
        Map<TableName, Map<TableName, Shape>> recorded = new TreeMap<>(entry.tables());
        Map<String, Shape> byIdentity = new TreeMap<>();
        entry.inputs()
                .values()
                .forEach(shape -> shape.identity().ifPresent(identity -> byIdentity.put(identity, shape)));
        for (FollowedTable table : planned) {
            Load load = loads.get(table.name());
            Map<TableName, Shape> earlier = Objects.requireNonNullElse(recorded.remove(table.name()), Map.of());
            Map<TableName, Shape> inputs = table.recordedInputs();
            earlier.forEach((input, shape) -> Optional.ofNullable(inputs.get(input))
                    .filter(unused -> !applied)
                    .ifPresent(present -> findings.addAll(checkInput(sides, load, input, shape, present))));
            if (applied
                    && table.debezium().isPresent()
                    && earlier.entrySet().stream()
                            .anyMatch(input -> inputs.getOrDefault(input.getKey(), input.getValue())
                                    .hasLostCascadeSince(input.getValue()))) {
                findings.addAll(checkCascades(sides.selection(), load)); // Of a table that the role does not own.
            }
            if (table.debezium().isEmpty()) {
                table.inputs()
                        .forEach((input, shape) -> shape.identity()
                                .map(byIdentity::get)
                                .ifPresent(before -> findings.addAll(
                                        checkMasks(table, input, before, shape, before.equals(earlier.get(input))))));
            }
            Optional<List<String>> filling = filling(load, table, earlier);
            filling.ifPresent(fillings::addAll);
            tables.add(table.reloaded(filling.isEmpty()));
        }
        recorded.values()
                .removeIf(inputs -> applied
                        && disjoint(inputs.keySet(), sides.source().tables().keySet()));
        recorded.forEach((name, inputs) -> sides.target()
                .table(name)
                .flatMap(table -> checkLeft(sides, table, inputs.keySet(), loads))
                .ifPresent(findings::add));
        List<TableName> reloaded = tables.stream()
                .filter(FollowedTable::reload)
                .map(FollowedTable::name)
                .toList();
        if (!reloaded.isEmpty()) {
            findings.add(Finding.info(
                    "RELOAD",
                    reloaded,
                    "These tables are read anew, since they are new or their rows may have changed without a trace in the source's log: %s."
                            .formatted(Words.some(reloaded))));
        }
        return findings.with(new Drift(tables, fillings));
    }

    /** Rules go by names, so a rename may take a column from under its mask, and the reload would bring its true values. */
    private static List<Finding> checkMasks(
            FollowedTable table, TableName input, Shape earlier, Shape present, boolean sameTableName) {
        return table.columns().stream()
                .filter(column -> column.mask().isEmpty())
                .flatMap(column -> present.column(column.source()).stream())
                .filter(earlier::hasMasked)
                .filter(column -> !sameTableName
                        || earlier.column(column.name())
                                .filter(old -> old.number() == column.number())
                                .isEmpty())
                .map(column -> Finding.error(
                        "MASK_CHANGED",
                        List.of(table.name()),
                        "The mirror has masked the column that is now %s.%s, and would copy its true values from here on. Give it a mask under that name, or exclude it."
                                .formatted(input, Sql.identifier(column.name()))))
                .toList();
    }

    /** Empty if nothing but a reload brings the table into step. */
    private static Optional<List<String>> filling(Load load, FollowedTable table, Map<TableName, Shape> earlier) {
        if (!earlier.keySet().equals(table.inputs().keySet())
                || table.recordedInputs().entrySet().stream()
                        .anyMatch(input -> input.getValue().since(Objects.requireNonNull(earlier.get(input.getKey())))
                                == Shape.Difference.OTHER)) {
            return Optional.empty();
        }
        List<String> statements = new ArrayList<>();
        for (FollowedTable.Column column : table.columns()) {
            if (earlier.values().stream()
                    .anyMatch(shape -> shape.column(column.source()).isEmpty())) {
                List<Optional<String>> values = table.inputs().values().stream()
                        .map(shape -> shape.column(column.source()).flatMap(Shape.Column::filling))
                        .distinct()
                        .toList();
                boolean converted = column.conversion().isPresent()
                        || table.decoding().filter(Decoding::transforms).isPresent();
                if (values.size() > 1 || (converted && values.get(0).isPresent())) {
                    return Optional.empty();
                }
                statements.add("UPDATE %1$s SET %2$s = %3$s WHERE %2$s::text IS DISTINCT FROM %3$s::text"
                        .formatted(
                                load.only(),
                                Sql.identifier(column.target()),
                                values.get(0).map(Sql::literal).orElse("NULL") + "::" + column.type()));
            }
        }
        return Optional.of(statements);
    }

    private static List<Finding> checkInput(Sides sides, Load load, TableName input, Shape earlier, Shape present) {
        Selection selection = sides.selection();
        List<Finding> findings = new ArrayList<>();
        if (present.hasLostCascadeSince(earlier)) {
            findings.addAll(checkCascades(selection, load));
        }
        if (earlier.partitionOf().isPresent() && present.partitionOf().isEmpty()) {
            load.table()
                    .partitionOf()
                    .ifPresent(whole -> findings.add(stop(
                            load.name(),
                            "The source has detached %s from %s. Do the same in the target"
                                    .formatted(input, earlier.partitionOf().get()),
                            "ALTER TABLE %s DETACH PARTITION %s;".formatted(whole, load.name()))));
        }
        TableName root = load.enclosing().get(load.enclosing().size() - 1).name();
        for (Shape.Column old : earlier.columns()) {
            String name = selection.targetColumn(input, old.name());
            if (present.column(old.name()).isPresent()
                    || load.table().column(name).isEmpty()
                    || load.columns().stream()
                            .anyMatch(column -> column.target().name().equals(name))) {
                continue;
            }
            Optional<String> renamed = present.columns().stream()
                    .filter(column ->
                            column.number() == old.number() && present.facts().containsAll(earlier.facts()))
                    .map(column -> Sql.identifier(selection.targetColumn(input, column.name())))
                    .findFirst();
            findings.add(stop(
                    load.name(),
                    "The source has %s the column %s of %s. Do the same in the target"
                            .formatted(renamed.isPresent() ? "renamed" : "dropped", Sql.identifier(old.name()), input),
                    renamed.map(to ->
                                    "ALTER TABLE %s RENAME COLUMN %s TO %s;".formatted(root, Sql.identifier(name), to))
                            .orElse("ALTER TABLE %s DROP COLUMN %s;".formatted(root, Sql.identifier(name)))));
        }
        return findings;
    }

    /** The target's cascade would delete or change rows that the source now keeps. */
    private static List<Finding> checkCascades(Selection selection, Load load) {
        Set<List<String>> kept = selection.hierarchy().enclosing(load.source().name()).stream()
                .flatMap(level ->
                        level.foreignKeys().stream().map(key -> selection.targetColumns(level.name(), key.columns())))
                .collect(toSet());
        return load.enclosing().stream()
                .flatMap(level -> level.foreignKeys().stream()
                        .filter(key -> !kept.contains(key.columns()) && key.acts())
                        .map(key -> stop(
                                load.name(),
                                "The source has dropped a foreign key of %s that cascades. Do the same in the target"
                                        .formatted(load.name()),
                                "ALTER TABLE %s DROP CONSTRAINT %s;"
                                        .formatted(level.name(), Sql.identifier(key.name())))))
                .toList();
    }

    /** A table that was followed, is still in the target, and has no place in this plan. */
    private static Optional<Finding> checkLeft(Sides sides, Table table, Set<TableName> inputs, Loads loads) {
        Optional<Load> whole = loads.filling(table.name()).stream()
                .filter(load -> !load.inputs().isEmpty())
                .findFirst();
        if (disjoint(inputs, sides.source().tables().keySet())
                && (whole.isEmpty() || table.partitionOf().isPresent())) {
            return Optional.of(stop(
                    table.name(),
                    "The source no longer has %s: it was dropped or renamed. Drop or rename %s in the target too"
                            .formatted(Words.some(new TreeSet<>(inputs)), table.name()),
                    "DROP TABLE " + table.name() + ";"));
        } else if (whole.isEmpty()) {
            return Optional.of(Finding.warning(
                    "ABANDONED",
                    List.of(table.name()),
                    "The job no longer mirrors %s, which stays as it is.".formatted(table.name())));
        } else if (table.partitionOf().isEmpty()) {
            return Optional.empty();
        }
        List<TableName> fresh = whole.get().inputs().stream()
                .map(input -> input.table().name())
                .filter(input -> sides.targetOf(input).isEmpty())
                .toList();
        return Optional.of(Finding.error(
                "SCHEMA_CHANGED",
                List.of(whole.get().name()),
                "The partitions of %s are no longer those of the source%s. Make them alike, or set createTables: true to have new ones created; then run again."
                        .formatted(
                                whole.get().name(), fresh.isEmpty() ? "" : ", which has gained " + Words.some(fresh))));
    }

    private static Finding stop(TableName table, String message, String fix) {
        return Finding.error(
                        "SCHEMA_CHANGED", List.of(table), message + ", or set schemaChanges: apply, and run again.")
                .withFix(fix);
    }
}
