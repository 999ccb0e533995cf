package io.longshore.assessment.evolve;

import io.longshore.assessment.shape.Widening;
import io.longshore.assessment.situation.Definition;
import io.longshore.common.changes.Shape;
import io.longshore.common.names.Sql;
import io.longshore.common.names.TableName;
import io.longshore.common.plan.Step;
import io.longshore.common.postgres.ledger.MaskSchema;
import io.longshore.common.text.Words;
import io.longshore.sources.catalog.Catalog;
import io.longshore.sources.catalog.Column;
import io.longshore.sources.catalog.Table;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Stream;

/**
 * Gives a mirror's tables and columns the new names that they have in the source, where each keeps its number. If a name
 * is taken by something that the source has dropped, that is moved aside and keeps its values.
 *
 * @param history as it stands once the change has been made
 */
record FollowedRenames(SchemaChange change, SourceHistory history) {
    private static final String ASIDE = "_dropped";
    private static final String SPARE = "_longshore_";

    static Optional<FollowedRenames> of(Twins twins, Map<TableName, Shape> shapes) {
        Map<String, TableName> byIdentity = new HashMap<>();
        twins.history()
                .tables()
                .forEach((name, known) -> known.identity().ifPresent(identity -> byIdentity.put(identity, name)));
        Map<TableName, SourceHistory.KnownTable> known =
                new HashMap<>(twins.history().tables());
        Map<TableName, TableName> tables = new TreeMap<>();
        Map<TableName, Map<String, String>> columns = new TreeMap<>();
        AlteredTarget target = new AlteredTarget(twins.sides().target());
        shapes.forEach((source, shape) -> shape.identity().map(byIdentity::get).ifPresent(old -> {
            Optional<Table> own = twins.sides().target().table(old);
            own.ifPresent(table -> noteTable(twins, table, source, tables));
            own.or(() -> twins.selection().hierarchy().enclosing(source).stream()
                            .flatMap(level -> twins.sides().targetOf(level.name()).stream())
                            .findFirst())
                    .ifPresent(table -> columnsOf(twins, twins.history().table(old), table, source, shape)
                            .forEach((from, to) -> columns.computeIfAbsent(
                                            target.declaring(table.name(), from), unused -> new TreeMap<>())
                                    .put(from, to)));
        }));
        makeRoom(twins, tables);
        if (tables.isEmpty() && columns.isEmpty()) {
            return Optional.empty();
        }
        List<String> statements = new ArrayList<>();
        // A trigger's definition in the journal has the old names.
        List<Definition> triggers = twins.pending().stream()
                .filter(definition -> definition.kind() == Definition.Kind.TRIGGER)
                .toList();
        triggers.forEach(definition -> statements.add(definition.sql()));
        List<String> subjects = new ArrayList<>();
        columns.forEach((table, names) -> {
            statements.addAll(renamingColumns(table, names));
            names.forEach((from, to) ->
                    subjects.add("%s.%s to %s".formatted(table, Sql.identifier(from), Sql.identifier(to))));
            Stream.concat(
                            target.family(table).stream(),
                            twins.of(table).stream()
                                    .flatMap(twin ->
                                            twins
                                                    .selection()
                                                    .hierarchy()
                                                    .partitions(twin.source().name())
                                                    .stream())
                                    .map(part -> twins.selection().targetName(part.name())))
                    .distinct()
                    .forEach(member -> known.computeIfPresent(member, (unused, earlier) -> renamed(earlier, names)));
        });
        statements.addAll(renamingTables(twins, tables));
        if (!tables.isEmpty()
                && twins.given().job().masks().isPresent()
                && twins.given().probe().targetValue(MaskSchema.STATE).equals(Optional.of(MaskSchema.PRESENT))) {
            statements.add(MaskSchema.rename(tables));
        }
        tables.forEach((from, to) -> subjects.add(from + " to " + to));
        Map<TableName, SourceHistory.KnownTable> moved = new HashMap<>(known);
        moved.keySet().removeAll(tables.keySet());
        tables.forEach((from, to) -> moved.put(to, known.getOrDefault(from, SourceHistory.KnownTable.BY_NAME_ONLY)));
        Optional<TableName> foreign = Stream.concat(tables.keySet().stream(), columns.keySet().stream())
                .filter(table -> !target.table(table).is(Table.Trait.OWNED))
                .findFirst();
        return Optional.of(new FollowedRenames(
                new SchemaChange(
                        "rename " + Words.some(subjects),
                        foreign,
                        String.join(";\n", statements),
                        true,
                        SchemaChange.Effect.OTHER,
                        List.of(new Step.Settle(
                                triggers.stream().map(Definition::id).toList()))),
                SourceHistory.of(moved)));
    }

    /** A partitioned table has no rows to be followed, and is known by its partitions. */
    private static void noteTable(Twins twins, Table own, TableName source, Map<TableName, TableName> tables) {
        TableName name = twins.selection().targetName(source);
        if (!name.equals(own.name())) {
            tables.put(own.name(), name);
        }
        Optional<TableName> parent = twins.sides().source().table(source).flatMap(Table::partitionOf);
        own.partitionOf()
                .flatMap(twins.sides().target()::table)
                .filter(whole -> parent.isPresent()
                        && twins.sides().targetOf(parent.get()).isEmpty()
                        && !twins.sources().containsKey(whole.name()))
                .ifPresent(whole -> noteTable(twins, whole, parent.orElseThrow(), tables));
    }

    /** A table of the new name that the mirror has never filled is one that somebody has made for it. */
    private static void makeRoom(Twins twins, Map<TableName, TableName> tables) {
        Catalog target = twins.sides().target();
        Map.copyOf(tables).forEach((from, to) -> {
            if (target.has(Catalog.NamedObject.Kind.RELATION, to) && !tables.containsKey(to)) {
                if (twins.history().tables().containsKey(to) && target.table(to).isPresent()) {
                    tables.put(
                            to,
                            new TableName(
                                    to.schema(),
                                    Twins.free(
                                            to.name() + ASIDE,
                                            name -> target.has(Catalog.NamedObject.Kind.RELATION, to.schema(), name))));
                } else {
                    tables.remove(from);
                }
            }
        });
    }

    private static Map<String, String> columnsOf(
            Twins twins, SourceHistory.KnownTable known, Table table, TableName source, Shape shape) {
        Map<String, Integer> numbers = known.columns().orElse(Map.of());
        Map<Integer, String> present = new HashMap<>();
        shape.columns()
                .forEach(
                        column -> present.put(column.number(), twins.selection().targetColumn(source, column.name())));
        Map<String, String> names = new TreeMap<>();
        numbers.forEach((old, number) -> {
            if (table.column(old).isPresent()
                    && !present.getOrDefault(number, old).equals(old)) {
                names.put(old, present.get(number));
            }
        });
        names.values().removeIf(to -> table.column(to).isPresent() && !numbers.containsKey(to));
        for (Column column : twins.sides().source().table(source).orElseThrow().columns()) {
            String name = twins.selection().targetColumn(source, column.name());
            boolean dropped = numbers.containsKey(name) && !present.containsKey(numbers.get(name));
            boolean otherType = table.column(name)
                    .filter(own -> own.type().category() != column.type().category()
                            && Widening.between(own.type(), column.type()) == Widening.NONE)
                    .isPresent();
            if (dropped
                    && table.column(name).isPresent()
                    && (numbers.getOrDefault(name, SourceHistory.UNNUMBERED) != SourceHistory.UNNUMBERED
                            || names.containsValue(name)
                            || otherType)) {
                names.put(
                        name,
                        Twins.free(
                                name + ASIDE,
                                other -> table.column(other).isPresent() || present.containsValue(other)));
            }
        }
        return names;
    }

    private static SourceHistory.KnownTable renamed(SourceHistory.KnownTable known, Map<String, String> names) {
        Map<String, String> keys = new HashMap<>();
        names.forEach((from, to) -> {
            keys.put(SourceHistory.notNullKey(from), SourceHistory.notNullKey(to));
            keys.put(SourceHistory.generatedKey(from), SourceHistory.generatedKey(to));
        });
        return new SourceHistory.KnownTable(
                known.identity(),
                known.columns().map(old -> rekeyed(old, names)),
                known.objects().map(old -> rekeyed(old, keys)));
    }

    private static <T> Map<String, T> rekeyed(Map<String, T> old, Map<String, String> keys) {
        Map<String, T> all = new TreeMap<>();
        old.forEach((key, value) -> all.put(keys.getOrDefault(key, key), value));
        return all;
    }

    /** By way of spare names where one takes another's. */
    private static List<String> renamingColumns(TableName table, Map<String, String> names) {
        List<String> away = new ArrayList<>();
        List<String> back = new ArrayList<>();
        String rename = "ALTER TABLE " + table + " RENAME COLUMN ";
        names.forEach((from, to) -> {
            String via = names.containsKey(to) ? SPARE + away.size() : to;
            away.add(rename + Sql.identifier(from) + " TO " + Sql.identifier(via));
            if (!via.equals(to)) {
                back.add(rename + Sql.identifier(via) + " TO " + Sql.identifier(to));
            }
        });
        away.addAll(back);
        return away;
    }

    private static List<String> renamingTables(Twins twins, Map<TableName, TableName> names) {
        List<String> away = new ArrayList<>();
        List<String> back = new ArrayList<>();
        names.forEach((from, to) -> {
            boolean moves = !from.schema().equals(to.schema());
            TableName via =
                    new TableName(from.schema(), names.containsKey(to) || moves ? SPARE + away.size() : to.name());
            away.add("ALTER TABLE %s RENAME TO %s".formatted(from, Sql.identifier(via.name())));
            if (moves && !twins.sides().target().schemas().containsKey(to.schema())) {
                back.add("CREATE SCHEMA IF NOT EXISTS " + Sql.identifier(to.schema()));
            }
            if (moves) {
                back.add("ALTER TABLE %s SET SCHEMA %s".formatted(via, Sql.identifier(to.schema())));
            }
            if (!via.equals(to)) {
                back.add("ALTER TABLE %s RENAME TO %s"
                        .formatted(new TableName(to.schema(), via.name()), Sql.identifier(to.name())));
            }
        });
        away.addAll(back);
        return away;
    }
}
