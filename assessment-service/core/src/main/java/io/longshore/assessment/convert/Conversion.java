package io.longshore.assessment.convert;

import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.toSet;

import io.longshore.assessment.schema.Creation;
import io.longshore.assessment.select.Selected;
import io.longshore.assessment.situation.Definition;
import io.longshore.assessment.situation.Findings;
import io.longshore.assessment.situation.Found;
import io.longshore.assessment.situation.Journal;
import io.longshore.assessment.translate.Untranslatable;
import io.longshore.common.names.TableName;
import io.longshore.common.plan.Finding;
import io.longshore.sources.catalog.Catalog;
import io.longshore.sources.catalog.Column;
import io.longshore.sources.catalog.Model;
import io.longshore.sources.catalog.SourceSql;
import io.longshore.sources.catalog.Table;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;

/**
 * What a run makes of the expressions and views of the tables that it creates. Columns are tried now, and the rest once the
 * rows are there: see {@link TranslationSteps}.
 */
public final class Conversion {
    private final TargetTables tables;
    private final Items items;
    private final ColumnClauses columns;
    private final Set<TableName> missing;
    private final List<SourceSql.Item> wanted;

    /**
     * Translates and tries the columns' expressions.
     *
     * @param missing the source's tables that are still to be created
     * @param begun those that an earlier attempt has created, of which the findings still speak
     */
    public Conversion(Selected given, Model model, Set<TableName> missing, Set<TableName> begun) {
        this.tables = new TargetTables(given, model);
        this.items = new Items(tables);
        this.columns = new ColumnClauses(tables);
        this.missing = missing;
        this.wanted = model.sql().items().stream()
                .filter(item -> tables.table(item.owner()).isPresent()
                        ? missing.contains(item.owner()) || begun.contains(item.owner())
                        : tables.selection.covers(item.owner()) && !(missing.isEmpty() && begun.isEmpty()))
                .sorted(Comparator.comparing(item -> item instanceof SourceSql.Leftover))
                .toList();
        wanted.stream()
                .collect(groupingBy(SourceSql.Item::owner, TreeMap::new, Collectors.toList()))
                .forEach((owner, own) -> {
                    if (!missing.contains(owner)) {
                        own.forEach(columns::recall);
                    } else if (!given.refused()) {
                        columns.add(tables.table(owner).orElseThrow(), own);
                    }
                });
    }

    /** The checks that an existing table lacks, as far as they can be translated. */
    public static List<Definition> gainedChecks(Selected given, Model model, TableName source, Table own) {
        TargetTables tables = new TargetTables(given, model);
        List<Definition> checks = new ArrayList<>();
        for (SourceSql.Check check : model.sql().all(SourceSql.Check.class)) {
            String name = tables.selection.spelt(check.name());
            if (check.owner().equals(source)
                    && own.checks().stream().noneMatch(other -> other.name().equals(name))) {
                try {
                    checks.add(new ChecksAndIndexes(tables).definition(check));
                } catch (Untranslatable e) {
                    // It is for a person to write, as it would be in a new table.
                }
            }
        }
        return checks;
    }

    /** What follows a column's type in CREATE TABLE. */
    public Map<SourceSql.TableColumn, String> clauses() {
        return columns.clauses();
    }

    /** The tables as they will be created, given how they would be without these clauses. */
    public Map<TableName, Table> describe(Map<TableName, Table> created) {
        Map<TableName, Table> described = new LinkedHashMap<>(created);
        for (SourceSql.Item item : wanted) {
            if (item instanceof SourceSql.Generated generated) {
                mark(
                        described,
                        item.owner(),
                        generated.column(),
                        Set.of(Column.Trait.GENERATED, Column.Trait.HAS_DEFAULT));
            } else if (item instanceof SourceSql.Default value) {
                mark(described, item.owner(), value.column(), Set.of(Column.Trait.HAS_DEFAULT));
            }
        }
        return described;
    }

    private void mark(Map<TableName, Table> described, TableName source, String column, Set<Column.Trait> traits) {
        String name = tables.selection.targetColumn(source, column);
        if (clauses().containsKey(new SourceSql.TableColumn(source, column))) {
            described.computeIfPresent(
                    tables.selection.targetName(source),
                    (unused, table) -> table.withColumns(table.columns().stream()
                            .map(own -> own.name().equals(name) ? own.with(traits) : own)
                            .toList()));
        }
    }

    /** The creation with the checks, indexes and views that have a translation, and a finding for all that has none. */
    public Found<Creation> addTo(Creation creation) {
        Views views = new Views(tables);
        ChecksAndIndexes rules = new ChecksAndIndexes(tables);
        Set<TableName> names = takenNames(creation);
        Map<SourceSql.Item, Definition> definitions = new LinkedHashMap<>();
        List<Views.Translated> translated = new ArrayList<>();
        Map<SourceSql.Item, Finding> leftOut = new LinkedHashMap<>();
        for (SourceSql.Item item : wanted) {
            try {
                if (item instanceof SourceSql.Check check) {
                    definitions.put(item, rules.definition(check));
                } else if (item instanceof SourceSql.Index index) {
                    definitions.put(item, rules.definition(index, names));
                } else if (item instanceof SourceSql.View view && !exists(view)) {
                    translated.add(views.of(view));
                } else if (item instanceof SourceSql.Leftover leftover) {
                    leftOut.put(item, items.notTranslated(leftover));
                }
                columns.leftOut(item).ifPresent(finding -> leftOut.put(item, finding));
            } catch (Untranslatable e) {
                leftOut.put(item, items.leftOut(item, e.reason()));
            }
        }
        translated.stream()
                .sorted(Comparator.comparing(view -> view.reads().size()))
                .forEach(view -> definitions.put(view.source(), views.definition(view)));
        // What an earlier attempt has not made is in the journal, unless its trial has failed.
        Set<String> pending = Journal.pending(
                        tables.given.ledger(), tables.given.sides().target())
                .stream()
                .map(entry -> entry.definition().id())
                .collect(toSet());
        List<Definition> due = new ArrayList<>();
        definitions.forEach((item, definition) -> {
            if (item instanceof SourceSql.View ? !missing.isEmpty() : missing.contains(item.owner())) {
                due.add(definition);
            } else if (!pending.contains(definition.id()) && !isMade(item)) {
                leftOut.put(
                        item, items.distrusted(item, "it failed its trial in an earlier attempt", definition.sql()));
            }
        });
        Findings findings = new Findings();
        findings.addAll(leftOut.values());
        share(leftOut.keySet()).ifPresent(findings::add);
        return findings.with(creation.and(due));
    }

    /** An index may have got its table's name before its own. */
    private boolean isMade(SourceSql.Item item) {
        return tables.given
                .sides()
                .targetOf(item.owner())
                .filter(table -> item instanceof SourceSql.Check check
                        ? table.checks().stream()
                                .anyMatch(own -> own.name().equals(tables.selection.spelt(check.name())))
                        : item instanceof SourceSql.Index index
                                && table.indexes().stream()
                                        .anyMatch(own -> own.name().contains(tables.selection.spelt(index.name()))))
                .isPresent();
    }

    private boolean exists(SourceSql.View view) {
        return tables.given
                .sides()
                .target()
                .has(Catalog.NamedObject.Kind.RELATION, tables.selection.targetName(view.owner()));
    }

    private Set<TableName> takenNames(Creation creation) {
        Set<TableName> names = new HashSet<>(creation.sequences());
        tables.given
                .sides()
                .target()
                .objects()
                .forEach(object -> names.add(new TableName(object.schema(), object.name())));
        wanted.forEach(item -> names.add(tables.selection.targetName(item.owner())));
        creation.definitions()
                .forEach(definition -> definition
                        .table()
                        .ifPresent(table -> names.add(new TableName(table.schema(), definition.name()))));
        return names;
    }

    private Optional<Finding> share(Set<SourceSql.Item> leftOut) {
        if (wanted.isEmpty()) {
            return Optional.empty();
        }
        Map<String, List<SourceSql.Item>> byNoun =
                wanted.stream().collect(groupingBy(Items::noun, LinkedHashMap::new, Collectors.toList()));
        List<String> counts = new ArrayList<>();
        byNoun.forEach((noun, all) -> counts.add("%d of %d %s"
                .formatted(
                        all.stream().filter(item -> !leftOut.contains(item)).count(),
                        all.size(),
                        all.size() == 1 ? noun : noun + (noun.endsWith("x") ? "es" : "s"))));
        int translated = wanted.size() - leftOut.size();
        return Optional.of(Finding.info(
                "CONVERTED",
                List.of(),
                "%d%% of the source's SQL has a translation: %s. The run keeps those that give the source's results. `longshore status --leftovers` then prints the rest."
                        .formatted(100 * translated / wanted.size(), String.join(", ", counts))));
    }
}
