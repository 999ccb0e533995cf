package io.longshore.assessment.schema;

import static java.util.stream.Collectors.counting;
import static java.util.stream.Collectors.groupingBy;

import io.longshore.assessment.select.Selection;
import io.longshore.assessment.select.Sides;
import io.longshore.assessment.situation.Definition;
import io.longshore.assessment.situation.Findings;
import io.longshore.assessment.situation.Found;
import io.longshore.common.names.Sql;
import io.longshore.common.names.TableName;
import io.longshore.common.plan.Finding;
import io.longshore.common.text.Words;
import io.longshore.sources.catalog.Index;
import io.longshore.sources.catalog.Model;
import io.longshore.sources.catalog.ModelForeignKey;
import io.longshore.sources.catalog.ModelIndex;
import io.longshore.sources.catalog.ModelTable;
import io.longshore.sources.catalog.Table;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** Writes the keys and indexes of a neutral model's tables. They all come after the rows. */
final class ModelConstraints {
    private final Sides sides;
    private final Selection selection;
    private final Creation.Wants wants;
    private final FreeNames free;
    private final List<Definition> definitions = new ArrayList<>();
    private final List<String> renamed = new ArrayList<>();
    private final List<Finding> notes = new ArrayList<>();

    private ModelConstraints(Sides sides, Creation.Wants wants, FreeNames free) {
        this.sides = sides;
        this.selection = sides.selection();
        this.wants = wants;
        this.free = free;
    }

    static Found<List<Definition>> of(
            Model model, List<ModelTable> tables, Sides sides, Creation.Wants wants, FreeNames free) {
        ModelConstraints all = new ModelConstraints(sides, wants, free);
        Map<String, Long> nameUses = model.tables().stream()
                .flatMap(table -> table.rules().indexes().stream())
                .collect(groupingBy(index -> sides.selection().spelt(index.name()), counting()));
        for (ModelTable table : tables) {
            table.rules().indexes().forEach(index -> all.addIndex(table, index, all.indexName(table, index, nameUses)));
        }
        Findings findings = new Findings();
        findings.addAll(all.notes);
        for (ModelTable table : tables) {
            table.rules()
                    .foreignKeys()
                    .forEach(key -> all.obstacle(table, key)
                            .ifPresentOrElse(findings::add, () -> all.addForeignKey(table, key)));
        }
        if (!all.renamed.isEmpty()) {
            findings.add(Finding.info(
                    "RENAMED",
                    List.of(),
                    "In PostgreSQL an index's name must be unique in its schema, so these get new ones: %s."
                            .formatted(Words.some(all.renamed))));
        }
        return findings.with(all.definitions);
    }

    private void addIndex(ModelTable source, ModelIndex index, String name) {
        TableName table = selection.targetName(source.name());
        String id = Definition.indexId(table, name);
        IndexMethods methods = new IndexMethods(selection, source, index, notes);
        List<IndexMethods.Index> indexes = methods.indexes();
        for (int i = 0; i < indexes.size(); i++) {
            String own = i == 0 && !methods.isConstraint()
                    ? name
                    : free.take(table.schema(), name).name();
            String sql = "CREATE %sINDEX %s ON %s %s"
                    .formatted(
                            indexes.get(i).unique() ? "UNIQUE " : "",
                            Sql.identifier(own),
                            table,
                            indexes.get(i).keys());
            definitions.add(created(Definition.indexId(table, own), Definition.Kind.INDEX, own, table, List.of(), sql));
        }
        if (!methods.isConstraint()) {
            return;
        }
        String columns = columns(source.name(), index.columns());
        String add = "ALTER TABLE %s ADD CONSTRAINT %s %s"
                .formatted(
                        table,
                        Sql.identifier(name),
                        index.kind() == ModelIndex.Kind.PRIMARY ? "PRIMARY KEY" : "UNIQUE");
        String deferral = index.deferral().clause();
        Definition key = created(id, Definition.Kind.KEY, name, table, List.of(), add + ' ' + columns + deferral);
        definitions.addAll(
                isLarge(source) && source.rules().indexes().size() > 1
                        ? key.indexFirst(add, columns, deferral)
                        : List.of(key));
    }

    private String indexName(ModelTable source, ModelIndex index, Map<String, Long> nameUses) {
        TableName table = selection.targetName(source.name());
        if (index.name().equals("PRIMARY")) {
            return free.take(table.schema(), table.name() + "_pkey").name();
        }
        String wanted = selection.spelt(index.name());
        boolean shared = nameUses.getOrDefault(wanted, 1L) > 1
                || free.isTaken(new TableName(table.schema(), wanted))
                || (index.isKey()
                        && source.rules().foreignKeys().stream()
                                .anyMatch(key -> key.name().equals(wanted)));
        String name = free.take(table.schema(), shared ? table.name() + '_' + wanted : wanted)
                .name();
        if (!name.equals(wanted)) {
            renamed.add(wanted + " as " + name);
        }
        return name;
    }

    private void addForeignKey(ModelTable source, ModelForeignKey key) {
        TableName table = selection.targetName(source.name());
        TableName parent = selection.targetName(key.parent());
        String name = key.name();

        String sql = "ALTER TABLE %s ADD CONSTRAINT %s FOREIGN KEY %s REFERENCES %s %s ON UPDATE %s ON DELETE %s%s"
                .formatted(
                        table,
                        Sql.identifier(name),
                        columns(source.name(), key.columns()),
                        parent,
                        columns(key.parent(), key.parentColumns()),
                        key.onUpdate().words(),
                        key.onDelete().words(),
                        key.deferral().clause());
        Definition definition = created(
                Definition.foreignKeyId(table, name),
                Definition.Kind.FOREIGN_KEY,
                name,
                table,
                List.of(parent),
                key.valid() ? sql : sql + " NOT VALID");
        definitions.addAll(key.valid() && isLarge(source) ? definition.inTwoSteps() : List.of(definition));
    }

    /** Why the foreign key is left out, if it is. */
    private Optional<Finding> obstacle(ModelTable source, ModelForeignKey key) {
        TableName table = selection.targetName(source.name());
        TableName parent = selection.targetName(key.parent());
        if (wants.missing().contains(key.parent())) {
            return Optional.empty();
        }
        Optional<Table> existing = sides.target().table(parent);
        Set<String> columns = Set.copyOf(selection.targetColumns(key.parent(), key.parentColumns()));
        if (existing.isPresent() && hasKey(existing.get(), columns)) {
            return Optional.empty();
        }
        String reason = existing.isEmpty()
                ? "is neither chosen nor in the target. Include it to keep the key"
                : "has no unique key on those columns in the target";
        return Optional.of(Finding.warning(
                "MISSING_PARENT",
                List.of(table),
                "The foreign key %s of %s is left out: %s %s."
                        .formatted(Sql.identifier(key.name()), table, parent, reason)));
    }

    /** A pending index may be that key. */
    private boolean hasKey(Table table, Set<String> columns) {
        return table.indexes().stream()
                        .filter(index -> index.is(Index.Trait.CONSTRAINT) || index.is(Index.Trait.IDENTIFIES_ROWS))
                        .anyMatch(index -> Set.copyOf(index.columns()).equals(columns))
                || wants.pending().stream()
                        .anyMatch(id -> id.startsWith("index ") && id.endsWith(" on " + table.name()));
    }

    private String columns(TableName table, List<String> names) {
        return '(' + Sql.identifiers(selection.targetColumns(table, names)) + ')';
    }

    private static boolean isLarge(ModelTable table) {
        return table.size().rows() > Definition.ROWS_WORTH_TWO_STEPS;
    }

    private static Definition created(
            String id, Definition.Kind kind, String name, TableName table, List<TableName> related, String sql) {
        return new Definition(id, kind, Definition.Origin.CREATED, name, Optional.of(table), related, List.of(), sql);
    }
}
