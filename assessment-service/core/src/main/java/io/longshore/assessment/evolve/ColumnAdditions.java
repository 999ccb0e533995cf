package io.longshore.assessment.evolve;

import static io.longshore.assessment.evolve.TwinColumns.alter;
import static io.longshore.assessment.evolve.TwinColumns.qualified;
import static io.longshore.assessment.evolve.TwinColumns.without;
import static java.util.stream.Collectors.joining;

import io.longshore.common.names.Sql;
import io.longshore.common.names.TableName;
import io.longshore.sources.catalog.Catalog;
import io.longshore.sources.catalog.Column;
import io.longshore.sources.catalog.Formula;
import io.longshore.sources.catalog.ModelColumn;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The columns that a table has gained. */
final class ColumnAdditions {
    /** A value that the server need not work out for each row, so that the table is not written anew under a lock. */
    private static final Pattern CONSTANT =
            Pattern.compile("DEFAULT (?:'(?:[^']|'')*+'|[^(']|\\(\\d++(?:,\\d++)?\\))*+");

    private final TwinColumns columns;
    private final Twins twins;
    private final AlteredTarget altered;

    ColumnAdditions(TwinColumns columns) {
        this.columns = columns;
        this.twins = columns.twins();
        this.altered = columns.altered();
    }

    /** It takes NULL until the rows have their values, and then gets its NOT NULL or its identity. */
    SchemaChange add(Twins.Twin twin, Column column) {
        TableName table = altered.whole(twin.name());
        String name = twin.nameOf(column);
        Column created = columns.asCreated(twin, column);
        List<String> statements = new ArrayList<>();
        String type = twin.said(column)
                .type()
                .orElseGet(() ->
                        enumOf(twin, column, statements).orElse(created.type().declared()));
        Optional<String> value = value(twin, column);
        boolean atOnce = column.is(Column.Trait.GENERATED)
                || twins.keepsOtherRows(twin)
                || CONSTANT.matcher(value.orElse("")).matches();
        statements.add("ALTER TABLE %s ADD COLUMN %s %s%s%s"
                .formatted(
                        table,
                        Sql.identifier(name),
                        type,
                        column.clauses()
                                .collation()
                                .map(found -> " COLLATE " + twins.renames().apply(found))
                                .orElse(""),
                        value.filter(unused -> atOnce).map(" "::concat).orElse("")));
        value.filter(unused -> !atOnce).ifPresent(clause -> statements.add(alter(table, name) + "SET " + clause));
        ownSequence(twin, column)
                .filter(unused -> value.isPresent() && twins.isFromPostgres())
                .ifPresent(sequence -> statements.add(
                        "ALTER SEQUENCE %s OWNED BY %s.%s".formatted(sequence, table, Sql.identifier(name))));
        columns.modelled(twin, column)
                .filter(unused -> twin.said(column).type().isEmpty())
                .ifPresent(found ->
                        statements.addAll(ModelColumns.behaviour(twins.sides().target(), table, name, found)));
        Column.Clauses clauses = new Column.Clauses(column.clauses().collation().map(twins.renames()::apply), value);
        altered.put(
                table,
                new Column(
                        name,
                        created.type(),
                        without(created, Column.Trait.NOT_NULL, Column.Trait.ALWAYS_IDENTITY),
                        column.looseCollation(),
                        clauses));
        return columns.readingAllRows(
                table,
                SchemaChange.on(table, "add the column " + qualified(table, name), String.join(";\n", statements)));
    }

    private Optional<String> value(Twins.Twin twin, Column column) {
        if (twin.said(column).type().isPresent()) {
            return Optional.empty();
        }
        return columns.modelled(twin, column)
                .map(found -> found.defaultValue()
                        .filter(formula -> formula.parts().stream().allMatch(Formula.Text.class::isInstance))
                        .map(formula -> "DEFAULT " + formula.sql(UnaryOperator.identity())))
                .orElseGet(() -> column.clauses()
                        .value()
                        .filter(clause -> !clause.endsWith(" AS IDENTITY"))
                        .map(clause -> twins.translated(twin, clause)));
    }

    /** Only one that the run creates: a sequence of that name which is there already belongs to another column. */
    private Optional<TableName> ownSequence(Twins.Twin twin, Column column) {
        Optional<Catalog.Sequence.Owner> owner =
                Optional.of(new Catalog.Sequence.Owner(twin.source().name(), column.name()));
        return twins.sides().source().sequences().stream()
                .filter(sequence -> sequence.owner().equals(owner))
                .map(sequence -> twins.renames().of(sequence.name()))
                .filter(name -> name.schema().equals(twin.name().schema()))
                .filter(name -> twins.sides().target().sequences().stream()
                        .noneMatch(own -> own.name().equals(name) && own.owner().isPresent()))
                .findFirst();
    }

    /** Another system's enum belongs to its column, and becomes a type that is named after it. */
    private Optional<String> enumOf(Twins.Twin twin, Column column, List<String> statements) {
        return columns.modelled(twin, column)
                .map(ModelColumn::labels)
                .filter(labels -> !labels.isEmpty())
                .map(labels -> {
                    String schema = twin.name().schema();
                    TableName type = new TableName(
                            schema,
                            Twins.free(
                                    twin.name().name() + '_' + twin.nameOf(column),
                                    name -> Stream.of(Catalog.NamedObject.Kind.TYPE, Catalog.NamedObject.Kind.RELATION)
                                            .anyMatch(kind ->
                                                    twins.sides().target().has(kind, schema, name))));
                    statements.add(labels.stream()
                            .map(Sql::literal)
                            .collect(joining(", ", "CREATE TYPE " + type + " AS ENUM (", ")")));
                    return type.toString();
                });
    }
}
