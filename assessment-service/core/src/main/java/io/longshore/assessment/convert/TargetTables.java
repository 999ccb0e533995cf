package io.longshore.assessment.convert;

import io.longshore.assessment.select.MaskPatterns;
import io.longshore.assessment.select.Selected;
import io.longshore.assessment.select.Selection;
import io.longshore.assessment.translate.Kind;
import io.longshore.assessment.translate.Relation;
import io.longshore.assessment.translate.Translator;
import io.longshore.assessment.translate.Untranslatable;
import io.longshore.assessment.translate.Value;
import io.longshore.common.job.ColumnSettings;
import io.longshore.common.job.Job;
import io.longshore.common.names.TableName;
import io.longshore.common.read.DataType;
import io.longshore.common.read.KeySet;
import io.longshore.sources.catalog.BuiltInTypes;
import io.longshore.sources.catalog.Column;
import io.longshore.sources.catalog.Model;
import io.longshore.sources.catalog.ModelColumn;
import io.longshore.sources.catalog.ModelTable;
import io.longshore.sources.catalog.SourceSql;
import io.longshore.sources.catalog.Table;
import io.longshore.sources.jdbc.Quoting;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** A model's tables as translations see them: under the target's names, and in the types that the target has or will have. */
final class TargetTables {
    /**
     * A column that gets the source's values.
     *
     * @param declared its type as DDL has it, but {@code text} for an enum, whose type may not exist yet
     */
    record Loaded(ModelColumn source, String name, DataType type, String declared, Value value) {}

    final Selected given;
    final Selection selection;
    final Model model;
    final Translator translator;
    private final MaskPatterns patterns;
    private final Map<TableName, ModelTable> byName = new HashMap<>();
    private final Map<TableName, List<Loaded>> columns = new HashMap<>();

    TargetTables(Selected given, Model model) {
        this.given = given;
        this.selection = given.sides().selection();
        this.model = model;
        this.patterns = new MaskPatterns(given.job(), given.sides());
        this.translator = new Translator(model.sql().language());
        model.tables().forEach(table -> byName.put(table.name(), table));
    }

    Optional<ModelTable> table(TableName source) {
        return Optional.ofNullable(byName.get(source));
    }

    List<Loaded> columns(TableName source) {
        return columns.computeIfAbsent(
                source,
                name -> table(name).orElseThrow().columns().stream()
                        .flatMap(column -> loaded(name, column).stream())
                        .toList());
    }

    Loaded column(TableName table, String name) {
        return columns(table).stream()
                .filter(column -> column.source().name().equals(name))
                .findFirst()
                .orElseThrow(() -> new Untranslatable("the job excludes the column"));
    }

    /** For a query. */
    Relation relation(TableName source) {
        return new Relation(selection.targetName(source).toString(), row(source).fields());
    }

    /** For an expression of the table itself. */
    Relation row(TableName source) {
        return new Relation(
                source.name(),
                columns(source).stream()
                        .map(column -> new Relation.Field(column.source().name(), column.value()))
                        .toList());
    }

    /** A name in the source's SQL. */
    String quoted(String name) {
        return (model.sql().language() == SourceSql.Language.MYSQL ? Quoting.BACKTICKS : Quoting.STANDARD).quote(name);
    }

    /** A table in the source's SQL, whatever a WITH clause may have defined. */
    String qualified(TableName table) {
        String schema = model.sql().language() == SourceSql.Language.SQLITE ? "main" : table.schema();
        return quoted(schema) + '.' + quoted(table.name());
    }

    /** Which of its rows the job takes, in the source's SQL. */
    Optional<String> filter(TableName table) {
        return selection.takesRowsOf(table) ? selection.settings(table).where() : Optional.of("1 = 0");
    }

    /** The same, where the job may take a subset. Its rows have passed the filter. */
    Optional<String> filter(TableName table, Map<TableName, KeySet> subsets) {
        return Optional.ofNullable(subsets.get(table)).map(KeySet::placeholder).or(() -> filter(table));
    }

    /** Why the target's rows may differ from the source's, beyond the filters. */
    Optional<String> caveat() {
        Job job = given.job();
        return job.masks()
                .map(masks -> "masks values")
                .or(() -> job.rejecting().quarantine().map(quarantine -> "may reject rows"));
    }

    private Optional<Loaded> loaded(TableName table, ModelColumn column) {
        ColumnSettings said = selection.settings(table).columns().getOrDefault(column.name(), ColumnSettings.NONE);
        String name = said.name().orElse(column.name());
        Optional<Table> existing = given.sides().targetOf(table);
        Optional<Column> present = existing.flatMap(own -> own.column(name));
        if (said.exclude() || (existing.isPresent() && present.isEmpty())) {
            return Optional.empty();
        }
        Optional<DataType> chosen =
                present.map(Column::type).or(() -> said.type().flatMap(given.probe()::targetType));
        DataType type = chosen.orElse(
                column.labels().isEmpty() ? column.type() : BuiltInTypes.enumeration(column.enumType(table)));
        boolean isEnum = Kind.of(type) == Kind.ENUM;
        Set<Value.Trait> traits = EnumSet.noneOf(Value.Trait.class);
        boolean blind = column.is(ModelColumn.Trait.IGNORES_CASE)
                || model.sql().caseBlind().contains(new SourceSql.TableColumn(table, column.name()))
                || (isEnum && model.sql().language() == SourceSql.Language.MYSQL);
        if (type.category() == 'S' || isEnum) {
            traits.add(blind ? Value.Trait.IGNORES_CASE : Value.Trait.HEEDS_CASE);
        }
        if (chosen.map(own -> own.bare().endsWith("citext")).orElse(column.is(ModelColumn.Trait.CITEXT))) {
            traits.add(Value.Trait.CITEXT);
        }
        if (given.job().masks().isPresent() && mayBeMasked(table(table).orElseThrow(), column.name())) {
            traits.add(Value.Trait.MASKED);
        }
        String declared =
                isEnum ? "text" : said.type().filter(text -> chosen.isPresent()).orElse(type.declared());
        return Optional.of(new Loaded(
                column, name, type, declared, Value.column(name, type, isEnum ? column.labels() : List.of(), traits)));
    }

    /** A column without a rule may get that of one which a key joins it to. */
    private boolean mayBeMasked(ModelTable table, String column) {
        boolean joined = !selection.references().isEmpty()
                || model.tables().stream()
                        .anyMatch(child -> child.rules().foreignKeys().stream()
                                .anyMatch(key -> (child.name().equals(table.name())
                                                && key.columns().contains(column))
                                        || (key.parent().equals(table.name())
                                                && key.parentColumns().contains(column))));
        return !patterns.keepsAll(table.name(), List.of(column))
                && (joined || !patterns.best(table.name(), column).isEmpty() || needsRule(table, column));
    }

    private static boolean needsRule(ModelTable table, String column) {
        return table.column(column)
                .filter(own -> "NBD".indexOf(own.type().category()) >= 0)
                .isEmpty();
    }
}
