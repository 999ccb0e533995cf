package io.longshore.assessment.evolve;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toSet;

import io.longshore.assessment.schema.Creation;
import io.longshore.assessment.schema.OnUpdate;
import io.longshore.assessment.shape.CreatedTables;
import io.longshore.assessment.shape.Widening;
import io.longshore.assessment.situation.LedgerSql;
import io.longshore.common.names.Sql;
import io.longshore.common.names.TableName;
import io.longshore.common.plan.Step;
import io.longshore.common.read.DataType;
import io.longshore.sources.catalog.Catalog;
import io.longshore.sources.catalog.Column;
import io.longshore.sources.catalog.Formula;
import io.longshore.sources.catalog.Index;
import io.longshore.sources.catalog.ModelColumn;
import io.longshore.sources.catalog.SchemaObject;
import io.longshore.sources.catalog.Table;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The changes after which every table of the target has a place for each of its source's values. */
record ColumnAdditions(
        Twins twins, AlteredTarget altered, Map<TableName, Table> wanted, List<SchemaObject> targetObjects) {
    /** A value that the server need not work out for each row, so that the table is not written anew under a lock. */
    private static final Pattern CONSTANT =
            Pattern.compile("DEFAULT (?:'(?:[^']|'')*+'|[^(']|\\(\\d++(?:,\\d++)?\\))*+");

    private static final Pattern SEQUENCE_TYPE = Pattern.compile(" AS (\\w+) INCREMENT ");
    private static final List<String> INTEGERS = List.of("smallint", "integer", "bigint");

    static ColumnAdditions of(Twins twins, AlteredTarget altered) {
        Set<TableName> existing =
                twins.all().stream().map(twin -> twin.source().name()).collect(toSet());
        boolean mayHaveEnums = twins.sides().source().model().stream()
                .flatMap(model -> model.tables().stream())
                .flatMap(table -> table.columns().stream())
                .anyMatch(column -> !column.labels().isEmpty());
        return new ColumnAdditions(
                twins,
                altered,
                CreatedTables.of(twins.given(), new Creation(existing, Set.of(), Set.of(), List.of(), twins.renames()))
                        .value(),
                mayHaveEnums
                        ? twins.given().probe().inspector().schemaObjects()
                        : twins.schemas().target());
    }

    /** The columns of a table that get another kind of type. */
    Set<String> converted(Twins.Twin twin) {
        return twin.columns()
                .filter(column -> twin.target()
                        .column(twin.nameOf(column))
                        .filter(own -> widening(twin, column, own) == Widening.CONVERTING)
                        .isPresent())
                .map(twin::nameOf)
                .collect(toSet());
    }

    List<SchemaChange> changes() {
        List<SchemaChange> changes = new ArrayList<>();
        for (Twins.Twin twin : twins.all()) {
            for (Column column : twin.columns().toList()) {
                String name = twin.nameOf(column);
                if (altered.table(twin.name()).column(name).isEmpty()) {
                    changes.add(add(twin, column));
                } else {
                    changes.addAll(labels(twin, column));
                    stopComputing(twin, column).ifPresent(changes::add);
                    widen(twin, column).ifPresent(changes::add);
                    modelled(twin, column)
                            .flatMap(found -> ModelColumns.lengthening(twin.target(), name, found))
                            .ifPresent(changes::add);
                    allowNull(twin, column).ifPresent(changes::add);
                }
            }
            twins.lostColumns(twin).forEach(name -> release(twin, name).ifPresent(changes::add));
        }
        changes.addAll(sequences());
        return changes;
    }

    /** It takes NULL until the rows have their values, and then gets its NOT NULL or its identity. */
    private SchemaChange add(Twins.Twin twin, Column column) {
        TableName table = altered.whole(twin.name());
        String name = twin.nameOf(column);
        Column created = asCreated(twin, column);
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
        modelled(twin, column)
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
        return readingAllRows(
                table,
                SchemaChange.on(table, "add the column " + qualified(table, name), String.join(";\n", statements)));
    }

    private Optional<String> value(Twins.Twin twin, Column column) {
        if (twin.said(column).type().isPresent()) {
            return Optional.empty();
        }
        return modelled(twin, column)
                .map(found -> found.defaultValue()
                        .filter(formula -> formula.parts().stream().allMatch(Formula.Text.class::isInstance))
                        .map(formula -> "DEFAULT " + formula.sql(UnaryOperator.identity(), UnaryOperator.identity())))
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
        return modelled(twin, column)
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

    private List<SchemaChange> labels(Twins.Twin twin, Column column) {
        DataType type = present(twin, column).type();
        return type.category() == 'E' && modelled(twin, column).isPresent()
                ? EnumLabels.missing(
                        type.bare(),
                        modelled(twin, column).orElseThrow().labels(),
                        EnumLabels.of(type.bare(), targetObjects))
                : List.of();
    }

    private Optional<ModelColumn> modelled(Twins.Twin twin, Column column) {
        return twins.sides().source().model().stream()
                .flatMap(model -> model.tables().stream())
                .filter(table -> table.name().equals(twin.source().name()))
                .findFirst()
                .flatMap(table -> table.column(column.name()));
    }

    /** For a column that the source has computed, and now stores. */
    private Optional<SchemaChange> stopComputing(Twins.Twin twin, Column column) {
        Column own = present(twin, column);
        boolean wasComputed = twins.history()
                .table(twin.name())
                .digest(SourceHistory.generatedKey(own.name()))
                .isPresent();
        if (!wasComputed || column.is(Column.Trait.GENERATED) || !own.is(Column.Trait.GENERATED)) {
            return Optional.empty();
        }
        TableName table = altered.declaring(twin.name(), own.name());
        altered.put(
                table,
                with(
                        own,
                        own.type(),
                        without(own, Column.Trait.GENERATED, Column.Trait.HAS_DEFAULT),
                        Optional.empty()));
        return Optional.of(SchemaChange.on(
                table, "stop computing " + qualified(table, own.name()), alter(table, own.name()) + "DROP EXPRESSION"));
    }

    private Optional<SchemaChange> widen(Twins.Twin twin, Column column) {
        Column own = present(twin, column);
        Widening widening = widening(twin, column, own);
        if (widening == Widening.NONE) {
            return Optional.empty();
        }
        TableName table = altered.declaring(twin.name(), own.name());
        DataType type = withoutDomain(asCreated(twin, column).type());
        String name = Sql.identifier(own.name());
        boolean converts = widening == Widening.CONVERTING;
        boolean dropsDefault = converts && own.clauses().value().orElse("").startsWith("DEFAULT ");
        String sql = "ALTER TABLE %s %sALTER COLUMN %s TYPE %s%s%s"
                .formatted(
                        table,
                        dropsDefault ? "ALTER COLUMN " + name + " DROP DEFAULT, " : "",
                        name,
                        type.declared(),
                        own.clauses()
                                .collation()
                                .filter(unused -> type.category() == 'S')
                                .map(" COLLATE "::concat)
                                .orElse(""),
                        converts && !own.is(Column.Trait.GENERATED)
                                ? " USING " + name + (type.category() == 'E' ? "::text::" : "::") + type.declared()
                                : "");
        altered.put(table, with(own, type, own.traits(), own.clauses().value().filter(unused -> !dropsDefault)));
        boolean stamped = modelled(twin, column)
                .filter(found -> found.is(ModelColumn.Trait.STAMPED))
                .isPresent();
        return Optional.of(readingAllRows(
                table,
                SchemaChange.on(
                        table,
                        "widen %s to %s".formatted(qualified(table, own.name()), type.declared()),
                        ViewRebuild.around(
                                stamped ? new OnUpdate(table, own.name()).around(sql) : sql,
                                altered.family(table),
                                own.name(),
                                viewsIn()))));
    }

    private List<SchemaObject> viewsIn() {
        return twins.isFromPostgres()
                ? targetObjects
                : twins.given().probe().inspector().schemaObjects();
    }

    /** Another system's types are often matched with other kinds on purpose, so those only grow. */
    private Widening widening(Twins.Twin twin, Column column, Column own) {
        DataType from = own.type();
        DataType to = asCreated(twin, column).type();
        if (twin.said(column).type().isPresent()
                || twin.said(column).round()
                || from.declared().equals(to.declared())) {
            return Widening.NONE;
        }
        Widening widening = Widening.between(from, to);
        if (!twins.isFromPostgres()) {
            return widening == Widening.LARGER && !from.isOneOf("text") ? widening : Widening.NONE;
        } else if (from.base().equals(to.base())) {
            return to.declared().equals(to.base()) && isDomain(from) ? Widening.LARGER : Widening.NONE;
        } else if (from.category() == 'E' && to.category() == 'E' && from.array() == to.array()) {
            List<String> labels =
                    EnumLabels.of(column.type().bare(), twins.schemas().source());
            return labels.containsAll(EnumLabels.of(from.bare(), targetObjects)) ? Widening.CONVERTING : Widening.NONE;
        }
        return widening;
    }

    private Optional<SchemaChange> allowNull(Twins.Twin twin, Column column) {
        SourceHistory.KnownTable known = twins.history().table(twin.name());
        Column own = present(twin, column);
        // A file says nothing of NULL.
        boolean declared = twins.isFromPostgres()
                || twin.source().columns().stream().anyMatch(other -> other.is(Column.Trait.NOT_NULL));
        boolean wasRequired = known.objects().isEmpty()
                || known.digest(SourceHistory.notNullKey(own.name())).isPresent();
        return declared && wasRequired && !column.is(Column.Trait.NOT_NULL) && !isDomain(own.type())
                ? dropNotNull(twin, own)
                : Optional.empty();
    }

    /** New rows have no value for a column that the source has dropped. */
    private Optional<SchemaChange> release(Twins.Twin twin, String name) {
        Column own = altered.table(twin.name()).column(name).orElseThrow();
        return own.is(Column.Trait.HAS_DEFAULT) && !own.is(Column.Trait.GENERATED)
                ? Optional.empty()
                : dropNotNull(twin, own);
    }

    private Optional<SchemaChange> dropNotNull(Twins.Twin twin, Column own) {
        TableName table = altered.table(twin.name())
                .partitionOf()
                .filter(parent -> altered.table(parent)
                        .column(own.name())
                        .filter(column -> column.is(Column.Trait.NOT_NULL))
                        .isPresent())
                .map(altered::whole)
                .orElse(twin.name());
        boolean inKey = altered.table(table).indexes().stream()
                .anyMatch(index ->
                        index.is(Index.Trait.PRIMARY) && index.columns().contains(own.name()));
        if (!own.is(Column.Trait.NOT_NULL)
                || inKey
                || own.clauses().value().orElse("").endsWith(" AS IDENTITY")) {
            return Optional.empty();
        }
        DataType type = withoutDomain(own.type());
        String sql = alter(table, own.name()) + "DROP NOT NULL";
        altered.put(
                table,
                with(
                        own,
                        type,
                        without(own, Column.Trait.NOT_NULL),
                        own.clauses().value()));
        return Optional.of(SchemaChange.on(
                table,
                "allow NULL in " + qualified(table, own.name()),
                isDomain(own.type())
                        ? ViewRebuild.around(
                                "%s, ALTER COLUMN %s TYPE %s"
                                        .formatted(sql, Sql.identifier(own.name()), type.declared()),
                                altered.family(table),
                                own.name(),
                                viewsIn())
                        : sql));
    }

    /** A serial's sequence does not grow with its column. */
    private List<SchemaChange> sequences() {
        Map<TableName, String> present = new HashMap<>();
        sequenceTypes(twins.schemas().target(), present::put);
        List<SchemaChange> changes = new ArrayList<>();
        sequenceTypes(twins.schemas().source(), (source, type) -> {
            TableName name = twins.renames().of(source);
            boolean wanted = twins.selection().covers(source)
                    || twins.sides().source().sequences().stream()
                            .anyMatch(sequence -> sequence.name().equals(source)
                                    && sequence.usedBy().stream().anyMatch(twins.selection()::isChosen));
            if (INTEGERS.indexOf(present.getOrDefault(name, "bigint")) < INTEGERS.indexOf(type) && wanted) {
                changes.add(SchemaChange.of("widen the sequence " + name, "ALTER SEQUENCE " + name + " AS " + type));
            }
        });
        return changes;
    }

    private static void sequenceTypes(List<SchemaObject> objects, BiConsumer<TableName, String> each) {
        objects.stream()
                .filter(object -> object.kind() == SchemaObject.Kind.SEQUENCE)
                .forEach(object -> SEQUENCE_TYPE
                        .matcher(object.sql())
                        .results()
                        .reduce((first, last) -> last)
                        .ifPresent(type -> each.accept(new TableName(object.schema(), object.name()), type.group(1))));
    }

    /** Rows below a watermark need the new values too. */
    private SchemaChange readingAllRows(TableName table, SchemaChange change) {
        return change.and(new Step.Execute(
                altered.family(table).stream().map(LedgerSql::forgetWatermark).collect(joining(";\n"))));
    }

    private Column present(Twins.Twin twin, Column column) {
        return altered.table(twin.name()).column(twin.nameOf(column)).orElseThrow();
    }

    private Column asCreated(Twins.Twin twin, Column column) {
        return requireNonNull(wanted.get(twin.name()))
                .column(twin.nameOf(column))
                .orElseThrow();
    }

    private static boolean isDomain(DataType type) {
        return !type.declared().equals(type.base());
    }

    private static DataType withoutDomain(DataType type) {
        return new DataType(
                type.base(),
                type.scalar(),
                type.bare(),
                type.builtIn(),
                type.category(),
                type.array(),
                type.binary(),
                type.fields(),
                type.nested());
    }

    private static Column with(Column column, DataType type, Set<Column.Trait> traits, Optional<String> value) {
        return new Column(
                column.name(),
                type,
                traits,
                column.looseCollation(),
                new Column.Clauses(column.clauses().collation(), value));
    }

    private static Set<Column.Trait> without(Column column, Column.Trait... traits) {
        Set<Column.Trait> left = EnumSet.noneOf(Column.Trait.class);
        left.addAll(column.traits());
        Stream.of(traits).forEach(left::remove);
        return left;
    }

    private static String alter(TableName table, String column) {
        return "ALTER TABLE %s ALTER COLUMN %s ".formatted(table, Sql.identifier(column));
    }

    private static String qualified(TableName table, String column) {
        return table + "." + Sql.identifier(column);
    }
}
