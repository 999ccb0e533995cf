package io.longshore.sources.neutral;

import static java.util.stream.Collectors.toSet;

import io.longshore.common.job.Names;
import io.longshore.common.names.TableName;
import io.longshore.common.read.DataType;
import io.longshore.sources.catalog.BuiltInTypes;
import io.longshore.sources.catalog.Catalog;
import io.longshore.sources.catalog.Catalog.NamedObject;
import io.longshore.sources.catalog.Column;
import io.longshore.sources.catalog.Deferral;
import io.longshore.sources.catalog.ForeignKey;
import io.longshore.sources.catalog.Index;
import io.longshore.sources.catalog.Model;
import io.longshore.sources.catalog.ModelColumn;
import io.longshore.sources.catalog.ModelForeignKey;
import io.longshore.sources.catalog.ModelIndex;
import io.longshore.sources.catalog.ModelSequence;
import io.longshore.sources.catalog.ModelTable;
import io.longshore.sources.catalog.SourceSql;
import io.longshore.sources.catalog.Table;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;

/** Describes a model as a catalog, so that the planner sees it as it does a PostgreSQL source. */
public final class ModelCatalog {
    private ModelCatalog() {}

    /** It has only those foreign keys that PostgreSQL can have, under their names in the target. */
    public static Catalog of(Model given, Names names) {
        Model model = ForeignKeys.adapt(given, names);
        Map<TableName, Table> tables = new TreeMap<>();
        Map<String, Catalog.Schema> schemas = new TreeMap<>();
        for (ModelTable table : model.tables()) {
            tables.put(table.name(), table(table));
            schemas.put(table.name().schema(), new Catalog.Schema(true, false));
        }
        Set<NamedObject> objects = Stream.concat(
                        tables.keySet().stream(), model.sql().items().stream().map(SourceSql.Item::owner))
                .map(name -> new NamedObject(NamedObject.Kind.RELATION, name.schema(), name.name()))
                .collect(toSet());
        return new Catalog(
                new Catalog.Server(0, model.database(), model.role(), false, false, 0, Set.of(), Optional.empty()),
                schemas,
                tables,
                model.sequences().stream()
                        .map(sequence -> sequence(sequence, model))
                        .toList(),
                List.of(),
                objects,
                new Catalog.LargeObjects(0, 0),
                Optional.of(model));
    }

    public static Table table(ModelTable table) {
        ModelTable.Rules rules = table.rules();
        return new Table(
                table.name(),
                List.of(),
                Optional.empty(),
                table.size(),
                Set.of(),
                table.columns().stream().map(column -> column(column, table)).toList(),
                rules.foreignKeys().stream().map(ModelCatalog::foreignKey).toList(),
                rules.indexes().stream().map(index -> index(index, table)).toList(),
                rules.triggers().stream().map(Table.Trigger::named).toList(),
                List.of(),
                List.of(),
                Optional.of(table.handle()));
    }

    private static Column column(ModelColumn column, ModelTable table) {
        Set<Column.Trait> traits = EnumSet.of(Column.Trait.MAY_SELECT);
        if (column.notNull()) {
            traits.add(Column.Trait.NOT_NULL);
        }
        Optional<String> value = column.defaultValue().map(formula -> "DEFAULT " + formula.sql(name -> name));
        value.ifPresent(unused -> traits.add(Column.Trait.HAS_DEFAULT));
        DataType type =
                column.labels().isEmpty() ? column.type() : BuiltInTypes.enumeration(column.enumType(table.name()));
        return new Column(column.name(), type, traits, Optional.empty(), new Column.Clauses(Optional.empty(), value));
    }

    private static ForeignKey foreignKey(ModelForeignKey key) {
        Set<ForeignKey.Trait> traits = EnumSet.noneOf(ForeignKey.Trait.class);
        if (key.valid()) {
            traits.add(ForeignKey.Trait.VALID);
        }
        if (key.deferral() != Deferral.NONE) {
            traits.add(ForeignKey.Trait.DEFERRABLE);
        }
        if (key.onDelete() != ModelForeignKey.Action.NO_ACTION && key.onDelete() != ModelForeignKey.Action.RESTRICT) {
            traits.add(ForeignKey.Trait.ACTS_ON_DELETE);
        }
        return new ForeignKey(
                key.name(),
                key.columns(),
                key.parent(),
                key.parentColumns(),
                "",
                traits,
                Optional.empty(),
                Optional.empty());
    }

    private static Index index(ModelIndex index, ModelTable table) {
        Set<Index.Trait> traits = switch (index.kind()) {
            case PRIMARY -> EnumSet.of(Index.Trait.PRIMARY, Index.Trait.RESTRICTS);
            case UNIQUE -> EnumSet.of(Index.Trait.RESTRICTS);
            case PLAIN, FULLTEXT, SPATIAL -> EnumSet.noneOf(Index.Trait.class);
        };
        if (index.isKey()) {
            traits.addAll(Set.of(Index.Trait.CONSTRAINT, Index.Trait.UNIQUE_COLUMNS));
            if (index.columns().stream()
                    .flatMap(name -> table.column(name).stream())
                    .allMatch(ModelColumn::notNull)) {
                traits.add(Index.Trait.IDENTIFIES_ROWS);
            }
        }
        if (index.deferral() != Deferral.NONE) {
            traits.add(Index.Trait.DEFERRABLE);
        }
        return new Index(index.name(), index.columns(), traits, Optional.empty());
    }

    private static Catalog.Sequence sequence(ModelSequence sequence, Model model) {
        List<TableName> users = model.tables().stream()
                .filter(table -> sequence.identityOf().isEmpty() && table.drawsOn(sequence.name()))
                .map(ModelTable::name)
                .toList();
        return new Catalog.Sequence(sequence.name(), sequence.identityOf(), users, true, false, false);
    }
}
