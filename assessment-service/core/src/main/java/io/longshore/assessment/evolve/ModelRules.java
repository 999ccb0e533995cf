package io.longshore.assessment.evolve;

import io.longshore.assessment.convert.Conversion;
import io.longshore.assessment.convert.TranslationSteps;
import io.longshore.assessment.schema.ModelCreation;
import io.longshore.assessment.select.Selection;
import io.longshore.assessment.situation.Definition;
import io.longshore.assessment.situation.Found;
import io.longshore.common.names.Sql;
import io.longshore.common.names.TableName;
import io.longshore.common.plan.Finding;
import io.longshore.sources.catalog.Catalog;
import io.longshore.sources.catalog.Column;
import io.longshore.sources.catalog.Identifiers;
import io.longshore.sources.catalog.Index;
import io.longshore.sources.catalog.Model;
import io.longshore.sources.catalog.ModelColumn;
import io.longshore.sources.catalog.ModelIndex;
import io.longshore.sources.catalog.ModelTable;
import io.longshore.sources.catalog.Table;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The keys, indexes, checks and NOT NULLs that a source which is not PostgreSQL has gained. They go by their columns or names. */
record ModelRules(Twins twins, Catalog future, Model model) {
    Found<List<SchemaChange>> changes() {
        List<SchemaChange> changes = new ArrayList<>();
        List<ModelTable> lacking = new ArrayList<>();
        for (ModelTable table : model.tables()) {
            twins.of(twins.selection().targetName(table.name()))
                    .filter(twin -> isComplete(twin.name()))
                    .ifPresent(twin -> {
                        changes.addAll(notNulls(twin));
                        lacking.add(lacking(table, twin));
                        Conversion.gainedChecks(
                                        twins.given(),
                                        model,
                                        table.name(),
                                        future.table(twin.name()).orElseThrow())
                                .stream()
                                .filter(check -> twins.pending().stream()
                                        .noneMatch(waiting -> waiting.id().equals(check.id())))
                                .forEach(check -> changes.add(SchemaChange.creating(check)));
                    });
        }
        Set<TableName> withKeys = new HashSet<>(twins.missingTables());
        lacking.stream()
                .filter(table -> !table.rules().indexes().isEmpty())
                .forEach(table -> withKeys.add(table.name()));
        Found<List<Definition>> rules = ModelCreation.rulesOf(model, lacking, twins.sides(), withKeys);
        rules.value().forEach(definition -> changes.add(SchemaChange.creating(definition)));
        return new Found<>(
                changes.stream()
                        .map(change -> change.table()
                                        .flatMap(twins::of)
                                        .filter(twins::keepsOtherRows)
                                        .isPresent()
                                ? change.optional()
                                : change)
                        .toList(),
                Stream.concat(rules.findings().stream(), lacking.stream().flatMap(this::caseSensitive))
                        .toList());
    }

    /** A column keeps the type that it was created with. */
    private Stream<Finding> caseSensitive(ModelTable table) {
        TableName name = twins.selection().targetName(table.name());
        return table.rules().indexes().stream()
                .filter(index -> index.kind().compares())
                .flatMap(index -> index.columns().stream())
                .distinct()
                .flatMap(column -> table.column(column).stream())
                .filter(column -> column.is(ModelColumn.Trait.IGNORES_CASE) && !column.is(ModelColumn.Trait.CITEXT))
                .map(column -> Finding.warning(
                        "CASE_SENSITIVE",
                        List.of(name),
                        "The column %s of %s ignores case in the source and gets an index, but keeps its type, so lookups regard case. Give it the type citext to have that ignored."
                                .formatted(twins.selection().targetColumn(table.name(), column.name()), name)));
    }

    /** What is pending on a table is not missing, and has a name that only the journal knows. */
    private boolean isComplete(TableName table) {
        return twins.pending().stream()
                .filter(definition -> !TranslationSteps.isTranslation(twins.given(), definition))
                .noneMatch(definition ->
                        definition.table().equals(Optional.of(table)) && definition.kind() != Definition.Kind.TRIGGER);
    }

    private List<SchemaChange> notNulls(Twins.Twin twin) {
        Table own = future.table(twin.name()).orElseThrow();
        return twin.columns()
                .filter(column -> column.is(Column.Trait.NOT_NULL))
                .flatMap(column -> own.column(twin.nameOf(column)).stream())
                .filter(column -> !column.is(Column.Trait.NOT_NULL))
                .map(column -> Sql.identifier(column.name()))
                .map(name -> SchemaChange.on(
                        twin.name(),
                        "create the NOT NULL of %s.%s".formatted(twin.name(), name),
                        "ALTER TABLE %s ALTER COLUMN %s SET NOT NULL".formatted(twin.name(), name)))
                .toList();
    }

    private ModelTable lacking(ModelTable table, Twins.Twin twin) {
        Table own = future.table(twin.name()).orElseThrow();
        Selection selection = twins.selection();
        Function<List<String>, List<String>> named = columns -> selection.targetColumns(table.name(), columns);
        Predicate<List<String>> loaded = columns ->
                named.apply(columns).stream().allMatch(name -> own.column(name).isPresent());
        ModelTable.Rules rules = new ModelTable.Rules(
                table.rules().indexes().stream()
                        .filter(index -> loaded.test(index.columns())
                                && own.indexes().stream()
                                        .noneMatch(other ->
                                                serves(own.name(), other, index, named.apply(index.columns()))))
                        .toList(),
                table.rules().foreignKeys().stream()
                        .filter(key -> loaded.test(key.columns()) && selection.isChosen(key.parent()))
                        .filter(key -> own.foreignKeys().stream()
                                .noneMatch(other -> other.name().equals(key.name())
                                        || other.columns().equals(named.apply(key.columns()))))
                        .toList(),
                List.of());
        return new ModelTable(
                table.name(),
                table.target(),
                table.size(),
                table.columns(),
                rules,
                table.comment(),
                List.of(),
                table.handle());
    }

    /** An index on the first characters of a column is one on an expression here, and is known by its name. */
    private boolean serves(TableName table, Index own, ModelIndex wanted, List<String> columns) {
        if (wanted.kind() == ModelIndex.Kind.PRIMARY && own.is(Index.Trait.PRIMARY)) {
            return true;
        } else if (wanted.isKey()) {
            // A key whose values are too long for a B-tree is a unique index on their digests.
            return own.is(Index.Trait.RESTRICTS)
                    && (Set.copyOf(own.columns()).equals(Set.copyOf(columns))
                            || (!own.is(Index.Trait.UNIQUE_COLUMNS) && isNamedFor(table, own, wanted)));
        }
        return (wanted.kind() == ModelIndex.Kind.PLAIN && own.columns().equals(columns))
                || isNamedFor(table, own, wanted);
    }

    /** It may have got its table's name in front, or a number behind. */
    private boolean isNamedFor(TableName table, Index own, ModelIndex wanted) {
        String name = wanted.kind() == ModelIndex.Kind.PRIMARY
                ? "pkey"
                : twins.selection().spelt(wanted.name());
        return own.name().matches("(?s)(.*_)?" + Pattern.quote(name) + "(_\\d+)?")
                || own.name().equals(Identifiers.shortened(table.name() + '_' + name));
    }
}
