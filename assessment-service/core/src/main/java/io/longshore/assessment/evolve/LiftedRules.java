package io.longshore.assessment.evolve;

import static io.longshore.assessment.evolve.TwinColumns.alter;
import static io.longshore.assessment.evolve.TwinColumns.isDomain;
import static io.longshore.assessment.evolve.TwinColumns.qualified;
import static io.longshore.assessment.evolve.TwinColumns.with;
import static io.longshore.assessment.evolve.TwinColumns.without;
import static io.longshore.assessment.evolve.TwinColumns.withoutDomain;

import io.longshore.common.names.Sql;
import io.longshore.common.names.TableName;
import io.longshore.common.read.DataType;
import io.longshore.sources.catalog.Column;
import io.longshore.sources.catalog.Index;
import java.util.Optional;

/** Takes off a column's NOT NULL or its expression, where the source's rows no longer keep to it. */
final class LiftedRules {
    private final TwinColumns columns;
    private final Twins twins;
    private final AlteredTarget altered;

    LiftedRules(TwinColumns columns) {
        this.columns = columns;
        this.twins = columns.twins();
        this.altered = columns.altered();
    }

    /** For a column that the source has computed, and now stores. */
    Optional<SchemaChange> stopComputing(Twins.Twin twin, Column column) {
        Column own = columns.present(twin, column);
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

    Optional<SchemaChange> allowNull(Twins.Twin twin, Column column) {
        SourceHistory.KnownTable known = twins.history().table(twin.name());
        Column own = columns.present(twin, column);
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
    Optional<SchemaChange> release(Twins.Twin twin, String name) {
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
                                columns.viewsIn())
                        : sql));
    }
}
