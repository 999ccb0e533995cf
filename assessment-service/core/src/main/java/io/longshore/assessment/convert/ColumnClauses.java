package io.longshore.assessment.convert;

import io.longshore.assessment.translate.Untranslatable;
import io.longshore.common.plan.Finding;
import io.longshore.sources.catalog.Column;
import io.longshore.sources.catalog.ModelTable;
import io.longshore.sources.catalog.SourceSql;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Finds the generated columns and the defaults that a table can be created with. */
final class ColumnClauses {
    private final TargetTables tables;
    private final Items items;
    private final Map<SourceSql.TableColumn, String> clauses = new HashMap<>();
    private final Map<SourceSql.Item, Finding> leftOut = new HashMap<>();

    /** By their clauses and types, since many tables have the same. */
    private final Map<List<String>, Optional<String>> triedDefaults = new HashMap<>();

    ColumnClauses(TargetTables tables) {
        this.tables = tables;
        this.items = new Items(tables);
    }

    Map<SourceSql.TableColumn, String> clauses() {
        return clauses;
    }

    Optional<Finding> leftOut(SourceSql.Item item) {
        return Optional.ofNullable(leftOut.get(item));
    }

    /** They are all of one table, which is still to be created. */
    void add(ModelTable table, List<SourceSql.Item> all) {
        List<GeneratedColumn> generated = new ArrayList<>();
        for (SourceSql.Item item : all) {
            try {
                if (item instanceof SourceSql.Generated column) {
                    generated.add(GeneratedColumn.of(column, tables));
                } else if (item instanceof SourceSql.Default value) {
                    add(value);
                }
            } catch (Untranslatable e) {
                leftOut.put(item, items.leftOut(item, e.reason()));
            }
        }
        Map<GeneratedColumn, String> objections = GeneratedTrial.run(table, generated, tables);
        generated.forEach(each -> decide(
                each.source(), each.source().column(), each.clause(), Optional.ofNullable(objections.get(each))));
    }

    /** An earlier attempt has created the table, which shows what was decided. */
    void recall(SourceSql.Item item) {
        Optional<String> name = item instanceof SourceSql.Generated generated
                ? Optional.of(generated.column())
                : item instanceof SourceSql.Default value ? Optional.of(value.column()) : Optional.empty();
        name.flatMap(own -> tables.given
                        .sides()
                        .targetOf(item.owner())
                        .flatMap(table -> table.column(tables.selection.targetColumn(item.owner(), own))))
                .filter(column -> !column.is(Column.Trait.GENERATED) && !column.is(Column.Trait.HAS_DEFAULT))
                .ifPresent(column -> leftOut.put(
                        item, items.leftOut(item, "it had no translation to trust when its table was created")));
    }

    private void add(SourceSql.Default value) {
        TargetTables.Loaded column = tables.column(value.owner(), value.column());
        DefaultTrial trial = new DefaultTrial(value, column, tables);
        String clause = trial.clause();
        decide(
                value,
                value.column(),
                clause,
                triedDefaults.computeIfAbsent(
                        List.of(value.expression(), column.declared()), unused -> trial.objection()));
    }

    private void decide(SourceSql.Item item, String column, String clause, Optional<String> objection) {
        objection.ifPresentOrElse(
                reason -> leftOut.put(item, items.distrusted(item, reason, clause)),
                () -> clauses.put(new SourceSql.TableColumn(item.owner(), column), clause));
    }
}
