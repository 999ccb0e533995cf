package io.longshore.assessment.shape;

import static java.util.stream.Collectors.toSet;

import io.longshore.assessment.schema.Creation;
import io.longshore.assessment.select.Extensions;
import io.longshore.assessment.select.Selected;
import io.longshore.assessment.select.Selection;
import io.longshore.assessment.select.Sides;
import io.longshore.assessment.situation.Found;
import io.longshore.assessment.sql.Renames;
import io.longshore.common.job.ColumnSettings;
import io.longshore.common.names.TableName;
import io.longshore.common.plan.Finding;
import io.longshore.common.read.DataType;
import io.longshore.sources.catalog.Column;
import io.longshore.sources.catalog.ForeignKey;
import io.longshore.sources.catalog.Index;
import io.longshore.sources.catalog.ModelColumn;
import io.longshore.sources.catalog.SourceSql.TableColumn;
import io.longshore.sources.catalog.Table;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Describes the tables that a run creates, as the target's catalog will once they have their keys. */
public final class CreatedTables {
    private static final Pattern TYPE_NAME = Pattern.compile("[\\p{L}\\p{N}_ .,()\\[\\]\"]+");
    private static final Set<Column.Trait> OWNERS_RIGHTS = Set.of(
            Column.Trait.MAY_SELECT, Column.Trait.MAY_INSERT, Column.Trait.MAY_UPDATE, Column.Trait.MAY_REFERENCE);

    private final Selection selection;
    private final Renames renames;
    private final DataType citext;
    private final Set<TableColumn> caseBlind;
    private final Function<String, Optional<DataType>> targetTypes;
    private final Map<DataType, DataType> movedTypes = new HashMap<>();
    private final List<Finding> unknownTypes = new ArrayList<>();

    private CreatedTables(Sides sides, Renames renames, Function<String, Optional<DataType>> targetTypes) {
        this.selection = sides.selection();
        this.citext = new Extensions(sides.target(), selection).citext();
        this.caseBlind = sides.source().model().stream()
                .flatMap(model -> model.tables().stream())
                .flatMap(table -> table.columns().stream()
                        .filter(column -> column.is(ModelColumn.Trait.CITEXT))
                        .map(column -> new TableColumn(table.name(), column.name())))
                .collect(toSet());
        this.renames = renames;
        this.targetTypes = targetTypes;
    }

    /** By their names in the target. */
    public static Found<Map<TableName, Table>> of(Selected given, Creation creation) {
        CreatedTables created = new CreatedTables(given.sides(), creation.renames(), given.probe()::targetType);
        Map<TableName, Table> tables = new LinkedHashMap<>();
        given.sides().source().tables().values().stream()
                .filter(source -> creation.tables().contains(source.name()))
                .map(created::table)
                .forEach(table -> tables.put(table.name(), table));
        return new Found<>(tables, created.unknownTypes);
    }

    private Table table(Table source) {
        TableName name = source.name();
        Set<Table.Trait> traits = EnumSet.of(Table.Trait.OWNED, Table.Trait.MAY_DELETE, Table.Trait.MAY_TRUNCATE);
        Stream.of(Table.Trait.PARTITIONED, Table.Trait.UNLOGGED)
                .filter(source::is)
                .forEach(traits::add);
        Map<String, ColumnSettings> said = selection.settings(name).columns();
        return new Table(
                selection.targetName(name),
                source.parents().stream().map(selection::targetName).toList(),
                source.bound(),
                Table.Size.EMPTY,
                traits,
                source.columns().stream()
                        .map(column -> column(name, column, said.getOrDefault(column.name(), ColumnSettings.NONE)))
                        .toList(),
                source.foreignKeys().stream().map(key -> foreignKey(name, key)).toList(),
                source.indexes().stream()
                        .map(index -> new Index(
                                index.name(),
                                selection.targetColumns(name, index.columns()),
                                index.traits(),
                                Optional.empty()))
                        .toList(),
                List.of(),
                List.of(),
                List.of(),
                Optional.empty());
    }

    private ForeignKey foreignKey(TableName child, ForeignKey key) {
        return new ForeignKey(
                key.name(),
                selection.targetColumns(child, key.columns()),
                selection.targetName(key.parent()),
                selection.targetColumns(key.parent(), key.parentColumns()),
                key.parentIndex(),
                key.traits(),
                Optional.empty(),
                Optional.empty());
    }

    private Column column(TableName table, Column source, ColumnSettings said) {
        Set<Column.Trait> traits = EnumSet.copyOf(OWNERS_RIGHTS);
        traits.addAll(source.traits());
        DataType type = said.type()
                .flatMap(text -> chosenType(table, text))
                .orElseGet(() -> caseBlind.contains(new TableColumn(table, source.name()))
                        ? citext
                        : movedTypes.computeIfAbsent(source.type(), this::moved));
        return new Column(said.name().orElse(source.name()), type, traits);
    }

    private DataType moved(DataType type) {
        return type.spelt(renames.apply(type.declared()), renames.apply(type.scalar()), renames.apply(type.bare()));
    }

    private Optional<DataType> chosenType(TableName table, String text) {
        Optional<DataType> found = Optional.of(text)
                .filter(name -> TYPE_NAME.matcher(name).matches())
                .flatMap(targetTypes);
        if (found.isEmpty()) {
            unknownTypes.add(Finding.error(
                    "JOB",
                    List.of(selection.targetName(table)),
                    "columns, for %s: the target has no type %s.".formatted(table, text)));
        }
        // The server's answer has lost the modifier, which for a domain it finds again by itself.
        return found.map(type ->
                type.declared().equals(type.unlimited()) ? type.spelt(text, scalar(text, type), type.bare()) : type);
    }

    /** The job's spelling may lack the type's schema, which not every session has on its search_path. */
    private static String scalar(String text, DataType type) {
        String given = text.replaceAll("\\[\\d*]", "").strip();
        return type.builtIn().isPresent()
                ? given
                : type.bare() + (given.endsWith(")") ? given.substring(given.lastIndexOf('(')) : "");
    }
}
