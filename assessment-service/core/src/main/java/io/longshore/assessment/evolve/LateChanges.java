package io.longshore.assessment.evolve;

import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toCollection;
import static java.util.stream.Collectors.toSet;

import io.longshore.assessment.shape.SchemaDifference;
import io.longshore.assessment.situation.Definition;
import io.longshore.assessment.sql.PrintedSql;
import io.longshore.common.names.Sql;
import io.longshore.common.names.TableName;
import io.longshore.common.plan.SequencePair;
import io.longshore.common.plan.Step;
import io.longshore.sources.catalog.Catalog;
import io.longshore.sources.catalog.Check;
import io.longshore.sources.catalog.Column;
import io.longshore.sources.catalog.ForeignKey;
import io.longshore.sources.catalog.Index;
import io.longshore.sources.catalog.SchemaObject;
import io.longshore.sources.catalog.Table;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * The definitions that hold for the source's rows, and so wait until the target has those: constraints and indexes, and with
 * them defaults, views and triggers.
 *
 * @param future the target once its tables have their columns
 */
record LateChanges(Twins twins, Catalog future, List<SchemaDifference> differences, GainedObjects gained) {
    private static final Set<SchemaObject.Kind> LATE =
            EnumSet.range(SchemaObject.Kind.DEFAULT, SchemaObject.Kind.ROW_SECURITY);
    private static final Set<SchemaObject.Kind> WITH_INDEX =
            EnumSet.of(SchemaObject.Kind.KEY, SchemaObject.Kind.UNIQUE_INDEX, SchemaObject.Kind.INDEX);
    private static final Pattern SEQUENCE_OPTIONS = Pattern.compile("(?s)\n    (START WITH .*)\n\\);");

    static boolean makes(SchemaDifference difference) {
        return LATE.contains(difference.kind())
                && difference.state() != SchemaDifference.State.EXTRA
                && (difference.repair().isPresent()
                        || difference.kind() == SchemaObject.Kind.VIEW
                        || (difference.kind() == SchemaObject.Kind.DEFAULT
                                && difference.state() == SchemaDifference.State.MISSING));
    }

    List<SchemaChange> changes() {
        List<SchemaChange> changes = new ArrayList<>(identities());
        Set<TableName> taken = new HashSet<>();
        changes.addAll(primaryKeys(taken));
        List<SchemaDifference> due =
                differences.stream().filter(LateChanges::makes).toList();
        due.stream()
                .filter(found -> found.kind().compareTo(SchemaObject.Kind.VIEW) < 0)
                .forEach(found -> changes.addAll(ofTable(found, taken)));
        changes.addAll(validations());
        changes.addAll(new LateObjects(twins, gained)
                .changes(due.stream()
                        .filter(found -> found.kind() == SchemaObject.Kind.VIEW)
                        .toList()));
        due.stream()
                .filter(found -> found.kind().compareTo(SchemaObject.Kind.VIEW) > 0)
                .forEach(found -> changes.addAll(ofTable(found, taken)));
        return changes;
    }

    private List<SchemaChange> ofTable(SchemaDifference difference, Set<TableName> taken) {
        if (difference.repair().isEmpty()) {
            return List.of();
        }
        Definition repair = difference.repair().get();
        Twins.Twin twin = twins.of(difference.table().orElseThrow()).orElseThrow();
        SchemaChange change = SchemaChange.on(twin.name(), "create the " + difference.subject(), repair.sql())
                .that(
                        WITH_INDEX.contains(difference.kind())
                                ? SchemaChange.Effect.BUILDS_INDEX
                                : SchemaChange.Effect.OTHER);
        if (WITH_INDEX.contains(difference.kind()) && difference.state() == SchemaDifference.State.MISSING) {
            change = change.withSql(underFreeName(repair, taken));
        } else if (difference.kind() == SchemaObject.Kind.TRIGGER) {
            change = change.withSql(repair.sql() + stateOfTrigger(twin, repair.name()));
        }
        if (mayNotHold(twin, difference, repair)) {
            return List.of(change.optional());
        }
        boolean scans =
                difference.kind() == SchemaObject.Kind.CHECK || difference.kind() == SchemaObject.Kind.FOREIGN_KEY;
        boolean partitioned = Stream.concat(Stream.of(twin.name()), repair.related().stream())
                .flatMap(name -> future.table(name).stream())
                .anyMatch(table -> table.is(Table.Trait.PARTITIONED));
        // Readers are kept out only for the first step, which reads no row.
        return scans
                        && !partitioned
                        && twin.source().size().rows() > Definition.ROWS_WORTH_TWO_STEPS
                        && !repair.sql().endsWith(" NOT VALID")
                ? List.of(change.withSql(repair.sql() + " NOT VALID"), validation(twin.name(), repair.name()))
                : List.of(change);
    }

    /** Over rows that the source does not have, or on a column that keeps another type, it is worth a try and no more. */
    private boolean mayNotHold(Twins.Twin twin, SchemaDifference difference, Definition repair) {
        if (difference.kind() == SchemaObject.Kind.POLICY) {
            return !repair.sql().contains(" AS RESTRICTIVE ") && difference.state() == SchemaDifference.State.MISSING;
        }
        Set<String> ofOtherTypes = Stream.concat(
                        Stream.of(twin), repair.related().stream().flatMap(name -> twins.of(name).stream()))
                .flatMap(each -> each.columns()
                        .filter(column -> own(each, column)
                                .filter(own -> !twins.renames()
                                        .apply(column.type().unlimited())
                                        .equals(own.type().unlimited()))
                                .isPresent())
                        .map(each::nameOf))
                .collect(toSet());
        return difference.kind() != SchemaObject.Kind.ROW_SECURITY
                && ((difference.kind().restricts() && twins.keepsOtherRows(twin))
                        || PrintedSql.mentions(repair.sql(), ofOtherTypes));
    }

    /** Those that the comparison passes over, since the target has a unique key on the same columns. */
    private List<SchemaChange> primaryKeys(Set<TableName> taken) {
        Set<SchemaObject> compared =
                differences.stream().flatMap(found -> found.object().stream()).collect(toSet());
        List<SchemaChange> changes = new ArrayList<>();
        for (Twins.Twin twin : twins.all()) {
            List<Index> own = future.table(twin.name()).orElseThrow().indexes();
            boolean lacks = own.stream().noneMatch(index -> index.is(Index.Trait.PRIMARY))
                    && twin.columns().count() == twin.source().columns().size()
                    && twins.pending().stream()
                            .noneMatch(definition -> definition.table().equals(Optional.of(twin.name()))
                                    && definition.kind() != Definition.Kind.TRIGGER);
            twins.inSource(twin.source()).stream()
                    .filter(key -> lacks && key.definition().startsWith("PRIMARY KEY") && !compared.contains(key))
                    .map(key -> new Definition(
                            key.name(),
                            Definition.Kind.KEY,
                            Definition.Origin.CREATED,
                            key.name(),
                            Optional.of(twin.name()),
                            List.of(),
                            List.of(),
                            twins.translated(twin, key.sql())))
                    .forEach(key -> changes.add(SchemaChange.on(
                                    twin.name(), "create the primary key of " + twin.name(), underFreeName(key, taken))
                            .that(SchemaChange.Effect.BUILDS_INDEX)
                            .optional()));
        }
        return changes;
    }

    /** A table that the source has renamed leaves its indexes' names behind in the target. */
    private String underFreeName(Definition index, Set<TableName> taken) {
        TableName table = index.table().orElseThrow();
        boolean freed = twins.sides().target().table(table).orElseThrow().indexes().stream()
                        .anyMatch(own -> own.name().equals(index.name()))
                && future.table(table).orElseThrow().indexes().stream()
                        .noneMatch(own -> own.name().equals(index.name()));
        String name = freed ? index.name() : freeName(table.schema(), index.name(), taken);
        return index.sql()
                .replaceFirst(
                        "(?<= CONSTRAINT | INDEX )" + Pattern.quote(Sql.identifier(index.name())) + "(?= )",
                        Matcher.quoteReplacement(Sql.identifier(name)));
    }

    private String freeName(String schema, String wanted, Set<TableName> taken) {
        return Twins.free(
                wanted,
                name -> future.has(Catalog.NamedObject.Kind.RELATION, schema, name)
                        || !taken.add(new TableName(schema, name)));
    }

    private static String stateOfTrigger(Twins.Twin twin, String name) {
        return twin.source().triggers().stream()
                .filter(trigger -> trigger.name().equals(name) && trigger.state() != 'O')
                .map(trigger -> ";\nALTER TABLE %s %s TRIGGER %s"
                        .formatted(
                                twin.name(),
                                switch (trigger.state()) {
                                    case 'A' -> "ENABLE ALWAYS";
                                    case 'R' -> "ENABLE REPLICA";
                                    default -> "DISABLE";
                                },
                                Sql.identifier(name)))
                .collect(joining());
    }

    /** An identity would number the rows in its own order, so a column becomes one only when it has the source's values. */
    private List<SchemaChange> identities() {
        List<SchemaChange> changes = new ArrayList<>();
        for (Catalog.Sequence sequence : twins.sides().source().sequences()) {
            sequence.owner()
                    .ifPresent(owner -> twins.of(twins.selection().targetName(owner.table()))
                            .ifPresent(twin -> twin.source()
                                    .column(owner.column())
                                    .filter(column ->
                                            column.clauses().value().orElse("").endsWith(" AS IDENTITY"))
                                    .filter(column -> own(twin, column)
                                            .filter(own -> own.clauses().value().isEmpty()
                                                    && own.type().isOneOf("int2", "int4", "int8"))
                                            .isPresent())
                                    .ifPresent(column -> changes.add(identity(twin, column, sequence.name())))));
        }
        return changes;
    }

    private SchemaChange identity(Twins.Twin twin, Column column, TableName sequence) {
        TableName own =
                new TableName(twin.name().schema(), freeName(twin.name().schema(), sequence.name(), new HashSet<>()));
        String options = twins.given().probe().dump().stream()
                .filter(entry ->
                        entry.type().equals("SEQUENCE") && new TableName(entry.schema(), entry.name()).equals(sequence))
                .flatMap(entry -> SEQUENCE_OPTIONS.matcher(entry.sql()).results())
                .map(found -> ' ' + found.group(1).replaceAll("\\s+", " "))
                .collect(joining());
        String name = Sql.identifier(twin.nameOf(column));
        SchemaChange change = SchemaChange.on(
                twin.name(),
                "make %s.%s an identity".formatted(twin.name(), name),
                "ALTER TABLE %1$s ALTER COLUMN %2$s SET NOT NULL;\nALTER TABLE %1$s ALTER COLUMN %2$s ADD %3$s (SEQUENCE NAME %4$s%5$s)"
                        .formatted(twin.name(), name, column.clauses().value().orElseThrow(), own, options));
        // A mirror's finish sets every sequence.
        return twins.given().job().isMirror()
                ? change
                : change.and(new Step.SetSequences(List.of(new SequencePair(sequence, own))));
    }

    private List<SchemaChange> validations() {
        List<SchemaChange> changes = new ArrayList<>();
        for (Twins.Twin twin : twins.all()) {
            Set<String> valid = constraints(twin.source(), true);
            constraints(future.table(twin.name()).orElseThrow(), false).stream()
                    .filter(name -> valid.contains(name) && !isPending(twin.name(), name))
                    .map(name -> validation(twin.name(), name))
                    .forEach(change -> changes.add(twins.keepsOtherRows(twin) ? change.optional() : change));
        }
        return changes;
    }

    private boolean isPending(TableName table, String name) {
        return twins.pending().stream()
                .anyMatch(definition ->
                        definition.name().equals(name) && definition.table().equals(Optional.of(table)));
    }

    private static Set<String> constraints(Table table, boolean valid) {
        return Stream.concat(
                        table.foreignKeys().stream()
                                .filter(key ->
                                        key.is(ForeignKey.Trait.VALID) == valid && !key.is(ForeignKey.Trait.UNENFORCED))
                                .map(ForeignKey::name),
                        table.checks().stream()
                                .filter(check -> check.is(Check.Trait.VALID) == valid
                                        && check.domain().isEmpty()
                                        && check.is(Check.Trait.LOCAL))
                                .map(Check::name))
                .collect(toCollection(TreeSet::new));
    }

    private static SchemaChange validation(TableName table, String name) {
        return SchemaChange.on(
                table,
                "validate %s on %s".formatted(Sql.identifier(name), table),
                "ALTER TABLE %s VALIDATE CONSTRAINT %s".formatted(table, Sql.identifier(name)));
    }

    private Optional<Column> own(Twins.Twin twin, Column column) {
        return future.table(twin.name()).flatMap(table -> table.column(twin.nameOf(column)));
    }
}
