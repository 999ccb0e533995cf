package io.longshore.assessment.evolve;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toSet;

import io.longshore.assessment.schema.Creation;
import io.longshore.assessment.shape.CreatedTables;
import io.longshore.assessment.situation.LedgerSql;
import io.longshore.common.names.Sql;
import io.longshore.common.names.TableName;
import io.longshore.common.plan.Step;
import io.longshore.common.read.DataType;
import io.longshore.sources.catalog.Column;
import io.longshore.sources.catalog.ModelColumn;
import io.longshore.sources.catalog.SchemaObject;
import io.longshore.sources.catalog.Table;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Each column as the target has it by now, and as a new table would have it.
 *
 * @param wanted the tables as a run would create them
 */
record TwinColumns(Twins twins, AlteredTarget altered, Map<TableName, Table> wanted, List<SchemaObject> targetObjects) {
    static TwinColumns of(Twins twins, AlteredTarget altered) {
        Set<TableName> existing =
                twins.all().stream().map(twin -> twin.source().name()).collect(toSet());
        boolean mayHaveEnums = twins.sides().source().model().stream()
                .flatMap(model -> model.tables().stream())
                .flatMap(table -> table.columns().stream())
                .anyMatch(column -> !column.labels().isEmpty());
        return new TwinColumns(
                twins,
                altered,
                CreatedTables.of(twins.given(), new Creation(existing, Set.of(), Set.of(), List.of(), twins.renames()))
                        .value(),
                mayHaveEnums
                        ? twins.given().probe().inspector().schemaObjects()
                        : twins.schemas().target());
    }

    Column present(Twins.Twin twin, Column column) {
        return altered.table(twin.name()).column(twin.nameOf(column)).orElseThrow();
    }

    Column asCreated(Twins.Twin twin, Column column) {
        return requireNonNull(wanted.get(twin.name()))
                .column(twin.nameOf(column))
                .orElseThrow();
    }

    Optional<ModelColumn> modelled(Twins.Twin twin, Column column) {
        return twins.sides().source().model().stream()
                .flatMap(model -> model.tables().stream())
                .filter(table -> table.name().equals(twin.source().name()))
                .findFirst()
                .flatMap(table -> table.column(column.name()));
    }

    List<SchemaObject> viewsIn() {
        return twins.isFromPostgres()
                ? targetObjects
                : twins.given().probe().inspector().schemaObjects();
    }

    /** Rows below a watermark need the new values too. */
    SchemaChange readingAllRows(TableName table, SchemaChange change) {
        return change.and(new Step.Execute(
                altered.family(table).stream().map(LedgerSql::forgetWatermark).collect(joining(";\n"))));
    }

    static boolean isDomain(DataType type) {
        return !type.declared().equals(type.base());
    }

    static DataType withoutDomain(DataType type) {
        return type.spelt(type.base(), type.scalar(), type.bare());
    }

    static Column with(Column column, DataType type, Set<Column.Trait> traits, Optional<String> value) {
        return new Column(
                column.name(),
                type,
                traits,
                column.looseCollation(),
                new Column.Clauses(column.clauses().collation(), value));
    }

    static Set<Column.Trait> without(Column column, Column.Trait... traits) {
        Set<Column.Trait> left = EnumSet.noneOf(Column.Trait.class);
        left.addAll(column.traits());
        Stream.of(traits).forEach(left::remove);
        return left;
    }

    static String alter(TableName table, String column) {
        return "ALTER TABLE %s ALTER COLUMN %s ".formatted(table, Sql.identifier(column));
    }

    static String qualified(TableName table, String column) {
        return table + "." + Sql.identifier(column);
    }
}
