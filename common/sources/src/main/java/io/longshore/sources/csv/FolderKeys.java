package io.longshore.sources.csv;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toMap;
import static java.util.stream.Collectors.toSet;

import io.longshore.common.job.Job;
import io.longshore.common.job.RowRule;
import io.longshore.common.names.Glob;
import io.longshore.common.names.TableName;
import io.longshore.common.plan.Finding;
import io.longshore.common.read.DataType;
import io.longshore.sources.catalog.Column;
import io.longshore.sources.catalog.Deferral;
import io.longshore.sources.catalog.Index;
import io.longshore.sources.catalog.ModelColumn;
import io.longshore.sources.catalog.ModelForeignKey;
import io.longshore.sources.catalog.ModelIndex;
import io.longshore.sources.catalog.ModelTable;
import io.longshore.sources.catalog.Table;
import io.longshore.sources.csv.Headings.MappedColumn;
import io.longshore.sources.csv.keys.FoundKeys;
import io.longshore.sources.csv.keys.KeySearch;
import io.longshore.sources.csv.keys.KeyTable;
import io.longshore.sources.csv.keys.KeyTypes;
import io.longshore.sources.csv.keys.Link;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Gives a folder's tables their keys under {@code inferKeys}, and otherwise lists those of new tables from their first rows.
 * Tables that exist are searched too: a run that was stopped has made them, but not their keys, and its upserts and masks go by those.
 */
record FolderKeys(List<ModelTable> tables, List<Finding> findings) {

    static FolderKeys of(Folder folder, Job job, List<TableInspection.Result> inspected) {
        List<ModelTable> plain =
                inspected.stream().map(TableInspection.Result::table).toList();
        boolean anyNew = inspected.stream().anyMatch(TableInspection.Result::isNew);
        if (!job.inferKeys().orElse(anyNew)) {
            return new FolderKeys(plain, List.of());
        }
        boolean creates = job.inferKeys().isPresent();
        Map<TableName, KeyTable> sought = new LinkedHashMap<>();
        inspected.forEach(table -> sought.put(table.table().name(), sought(folder, job, table)));
        Map<TableName, FoundKeys> found =
                KeySearch.of(List.copyOf(sought.values()), creates ? Long.MAX_VALUE : FileInspection.SAMPLE_ROWS);
        KeyFindings words = new KeyFindings(job, inspected);
        List<ModelTable> keyed = new ArrayList<>();
        List<Finding> findings = new ArrayList<>();
        for (TableInspection.Result table : inspected) {
            TableName name = table.table().name();
            FoundKeys keys = requireNonNull(found.get(name));
            keyed.add(creates ? withKeys(table.table(), requireNonNull(sought.get(name)), keys) : table.table());
            if (table.isNew()) {
                findings.addAll(creates ? words.created(name, keys) : words.suggested(name, keys));
            }
        }
        return new FolderKeys(keyed, findings);
    }

    private static KeyTable sought(Folder folder, Job job, TableInspection.Result inspected) {
        ModelTable table = inspected.table();
        TableFiles files = inspected.files();
        List<MappedColumn> loaded = inspected.columns().stream()
                .filter(column -> !column.settings().exclude())
                .toList();
        Map<String, DataType> types = loaded.stream()
                .collect(toMap(
                        MappedColumn::name,
                        column -> type(column, table)
                                .orElse(table.column(column.name())
                                        .orElseThrow()
                                        .type())));
        List<String> spellings = Stream.concat(
                        files.names().size() == 1
                                ? Stream.of(Folder.stem(files.names().get(0)).replaceFirst("(?s).*/", ""))
                                : Stream.empty(),
                        Stream.of(files.name().name(), files.target().name()))
                .toList();
        return new KeyTable(
                table.name(),
                spellings,
                loaded.stream().map(column -> sought(column, table)).toList(),
                table.size().rows(),
                files.existing().stream()
                        .flatMap(existing -> existing.indexes().stream())
                        .filter(index -> index.is(Index.Trait.PRIMARY))
                        .flatMap(index -> inSource(index.columns(), loaded).stream())
                        .toList(),
                files.existing().map(Table::foreignKeys).orElse(List.of()).stream()
                        .map(key -> Set.copyOf(inSource(key.columns(), loaded)))
                        .collect(toSet()),
                files.settings().merge().upsertKey().stream()
                        .map(name -> named(name, loaded).orElse(name))
                        .distinct()
                        .toList(),
                job.excludeRows().stream()
                        .map(Glob::of)
                        .anyMatch(glob -> glob.matchesInAnyCase(files.name()) || glob.matchesInAnyCase(files.target())),
                new KeyFields(folder, inspected.handle(), types, skipping(job, files, loaded)));
    }

    /** Rules judge masked values, which are not known here. Every row then counts, which may cost a key but never breaks one. */
    private static List<RowRule> skipping(Job job, TableFiles files, List<MappedColumn> loaded) {
        return files.settings().rules().rowLevel().stream()
                .filter(rule ->
                        rule.onFail() == RowRule.OnFail.SKIP && job.masks().isEmpty())
                .flatMap(rule -> named(rule.field(), loaded).stream()
                        .map(column -> new RowRule(column, rule.test(), rule.onFail())))
                .toList();
    }

    /** The column that the job means: by its name in the source, or else in the target. */
    private static Optional<String> named(String name, List<MappedColumn> loaded) {
        return loaded.stream()
                .map(MappedColumn::name)
                .filter(name::equals)
                .findFirst()
                .or(() -> filling(name, loaded))
                .or(() -> filling(name.toLowerCase(Locale.ROOT), loaded));
    }

    private static Optional<String> filling(String target, List<MappedColumn> loaded) {
        return loaded.stream()
                .filter(column -> column.target().equals(target))
                .map(MappedColumn::name)
                .findFirst();
    }

    private static KeyTable.Column sought(MappedColumn column, ModelTable table) {
        return new KeyTable.Column(
                column.name(),
                Stream.concat(column.settings().name().stream(), Stream.of(column.name()))
                        .toList(),
                type(column, table).filter(unused -> !column.settings().round()),
                column.existing().isPresent() || column.settings().type().isPresent());
    }

    /** Empty unless a key may have it. */
    private static Optional<DataType> type(MappedColumn column, ModelTable table) {
        if (column.existing().isPresent()) {
            return column.existing()
                    .filter(existing -> existing.looseCollation().isEmpty() && !existing.is(Column.Trait.GENERATED))
                    .map(Column::type)
                    .filter(KeyTypes::serves);
        }
        return column.settings().type().isPresent()
                ? KeyTypes.named(column.settings().type().get())
                : table.column(column.name()).map(ModelColumn::type).filter(KeyTypes::serves);
    }

    /** A column that the files do not fill gets the empty name, which is none of theirs. */
    private static List<String> inSource(List<String> columns, List<MappedColumn> loaded) {
        return columns.stream().map(name -> filling(name, loaded).orElse("")).toList();
    }

    private static ModelTable withKeys(ModelTable table, KeyTable sought, FoundKeys keys) {
        List<ModelIndex> indexes = new ArrayList<>();
        if (!keys.primary().isEmpty()) {
            indexes.add(index("PRIMARY", ModelIndex.Kind.PRIMARY, keys.primary()));
        }
        Set<String> taken = new HashSet<>();
        keys.unique()
                .forEach(columns ->
                        indexes.add(index(name(table, columns, "key", taken), ModelIndex.Kind.UNIQUE, columns)));
        List<ModelForeignKey> foreignKeys = keys.links().stream()
                .map(link -> foreignKey(name(table, link.columns(), "fkey", taken), link))
                .toList();
        Set<String> unique =
                indexes.stream().flatMap(index -> index.columns().stream()).collect(toSet());
        Set<String> linked =
                keys.links().stream().flatMap(link -> link.columns().stream()).collect(toSet());
        List<ModelColumn> columns = new ArrayList<>();
        for (ModelColumn column : table.columns()) {
            String name = column.name();
            // A type that the job names is otherwise described as text, and the other end would be given that.
            DataType type = keys.retyped()
                    .getOrDefault(
                            name,
                            unique.contains(name) || linked.contains(name)
                                    ? sought.column(name).type().orElseThrow()
                                    : column.type());
            ModelColumn typed = column.withType(type);
            columns.add(
                    keys.primary().contains(name) || (sought.upsertKey().contains(name) && unique.contains(name))
                            ? typed.required()
                            : typed);
        }
        return table.with(columns, new ModelTable.Rules(indexes, foreignKeys, List.of()));
    }

    private static ModelIndex index(String name, ModelIndex.Kind kind, List<String> columns) {
        return new ModelIndex(
                name, kind, columns.stream().map(ModelIndex.Part::of).toList(), Deferral.NONE);
    }

    private static ModelForeignKey foreignKey(String name, Link link) {
        return new ModelForeignKey(
                name,
                link.columns(),
                link.parent(),
                link.parentColumns(),
                ModelForeignKey.Action.NO_ACTION,
                ModelForeignKey.Action.NO_ACTION,
                Deferral.NONE,
                true);
    }

    /** As PostgreSQL would name it. */
    private static String name(ModelTable table, List<String> columns, String ending, Set<String> taken) {
        String wanted = columns.stream()
                .map(column -> table.column(column).flatMap(ModelColumn::target).orElse(column))
                .collect(joining("_", table.target().orElse(table.name()).name() + '_', '_' + ending));
        String name = wanted;
        for (int n = 1; !taken.add(name); n++) {
            name = wanted + n;
        }
        return name;
    }
}
