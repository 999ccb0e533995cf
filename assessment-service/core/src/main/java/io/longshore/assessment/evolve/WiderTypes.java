package io.longshore.assessment.evolve;

import static io.longshore.assessment.evolve.TwinColumns.isDomain;
import static io.longshore.assessment.evolve.TwinColumns.qualified;
import static io.longshore.assessment.evolve.TwinColumns.with;
import static io.longshore.assessment.evolve.TwinColumns.withoutDomain;
import static java.util.stream.Collectors.toSet;

import io.longshore.assessment.schema.OnUpdate;
import io.longshore.assessment.shape.Widening;
import io.longshore.common.names.Sql;
import io.longshore.common.names.TableName;
import io.longshore.common.read.DataType;
import io.longshore.sources.catalog.Column;
import io.longshore.sources.catalog.ForeignKey;
import io.longshore.sources.catalog.ModelColumn;
import io.longshore.sources.catalog.SchemaObject;
import io.longshore.sources.catalog.SourceSql.TableColumn;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.regex.Pattern;

/** Types that must take more than they did: of columns, of their enums, and of sequences. */
final class WiderTypes {
    private static final Pattern SEQUENCE_TYPE = Pattern.compile(" AS (\\w+) INCREMENT ");
    private static final List<String> INTEGERS = List.of("smallint", "integer", "bigint");

    private final TwinColumns columns;
    private final Twins twins;
    private final AlteredTarget altered;

    WiderTypes(TwinColumns columns) {
        this.columns = columns;
        this.twins = columns.twins();
        this.altered = columns.altered();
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

    List<SchemaChange> labels(Twins.Twin twin, Column column) {
        DataType type = columns.present(twin, column).type();
        return type.category() == 'E' && columns.modelled(twin, column).isPresent()
                ? EnumLabels.missing(
                        type.bare(),
                        columns.modelled(twin, column).orElseThrow().labels(),
                        EnumLabels.of(type.bare(), columns.targetObjects()))
                : List.of();
    }

    /** A bigint can refer to a numeric, but no numeric to a bigint. So the columns that an outgrown one refers to go first. */
    List<SchemaChange> widenAfterParents(Twins.Twin twin, Column column) {
        List<SchemaChange> changes = new ArrayList<>();
        widenAfterParents(twin, column, new HashSet<>(), changes);
        return changes;
    }

    private void widenAfterParents(Twins.Twin twin, Column column, Set<TableColumn> seen, List<SchemaChange> changes) {
        if (!seen.add(new TableColumn(twin.name(), column.name()))) {
            return;
        }
        for (ForeignKey key : twin.source().foreignKeys()) {
            int place = key.columns().indexOf(column.name());
            if (place >= 0 && isOutgrown(twin, column)) {
                twins.all().stream()
                        .filter(parent -> parent.source().name().equals(key.parent()))
                        .forEach(parent -> parent.source()
                                .column(key.parentColumns().get(place))
                                .ifPresent(referred -> widenAfterParents(parent, referred, seen, changes)));
            }
        }
        widen(twin, column).ifPresent(changes::add);
    }

    private boolean isOutgrown(Twins.Twin twin, Column column) {
        return columns.modelled(twin, column)
                .filter(found -> found.is(ModelColumn.Trait.OUTGROWN))
                .isPresent();
    }

    private Optional<SchemaChange> widen(Twins.Twin twin, Column column) {
        Column own = columns.present(twin, column);
        Widening widening = widening(twin, column, own);
        if (widening == Widening.NONE) {
            return Optional.empty();
        }
        TableName table = altered.declaring(twin.name(), own.name());
        DataType type = withoutDomain(columns.asCreated(twin, column).type());
        String name = Sql.identifier(own.name());
        boolean converts = widening == Widening.CONVERTING;
        boolean dropsDefault = converts && own.clauses().value().orElse("").startsWith("DEFAULT ");
        // Only PostgreSQL's defaults come back with the late changes.
        Optional<String> renewed = own.clauses()
                .value()
                .filter(unused -> dropsDefault && !twins.isFromPostgres())
                .map(clause -> "DEFAULT (%s)%s"
                        .formatted(clause.substring("DEFAULT ".length()), castsByWayOf(own.type(), type)));
        String sql = "ALTER TABLE %s %sALTER COLUMN %s TYPE %s%s%s%s"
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
                                ? " USING " + name + castsByWayOf(own.type(), type) + "::" + type.declared()
                                : "",
                        renewed.map(clause -> ", ALTER COLUMN " + name + " SET " + clause)
                                .orElse(""));
        altered.put(
                table,
                with(
                        own,
                        type,
                        own.traits(),
                        dropsDefault ? renewed : own.clauses().value()));
        boolean stamped = columns.modelled(twin, column)
                .filter(found -> found.is(ModelColumn.Trait.STAMPED))
                .isPresent();
        return Optional.of(columns.readingAllRows(
                table,
                SchemaChange.on(
                        table,
                        "widen %s to %s".formatted(qualified(table, own.name()), type.declared()),
                        ViewRebuild.around(
                                stamped ? new OnUpdate(table, own.name()).around(sql) : sql,
                                altered.family(table),
                                own.name(),
                                columns.viewsIn()))));
    }

    /** The cast that must come first, where there is no direct one. */
    private static String castsByWayOf(DataType from, DataType to) {
        if (to.category() == 'E') {
            return "::text";
        }
        return from.isOneOf("bool") && to.category() == 'N' ? "::integer" : "";
    }

    /** Another system's types are often matched with other kinds on purpose, so those only grow. */
    private Widening widening(Twins.Twin twin, Column column, Column own) {
        DataType from = own.type();
        DataType to = columns.asCreated(twin, column).type();
        if (twin.said(column).type().isPresent()
                || twin.said(column).round()
                || from.declared().equals(to.declared())) {
            return Widening.NONE;
        }
        Widening widening = Widening.between(from, to);
        if (isOutgrown(twin, column)) {
            return Widening.CONVERTING;
        } else if (!twins.isFromPostgres()) {
            return widening == Widening.LARGER && !from.isOneOf("text") ? widening : Widening.NONE;
        } else if (from.base().equals(to.base())) {
            return to.declared().equals(to.base()) && isDomain(from) ? Widening.LARGER : Widening.NONE;
        } else if (from.category() == 'E' && to.category() == 'E' && from.array() == to.array()) {
            List<String> labels =
                    EnumLabels.of(column.type().bare(), twins.schemas().source());
            return labels.containsAll(EnumLabels.of(from.bare(), columns.targetObjects()))
                    ? Widening.CONVERTING
                    : Widening.NONE;
        }
        return widening;
    }

    /** A serial's sequence does not grow with its column. */
    List<SchemaChange> sequences() {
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
}
