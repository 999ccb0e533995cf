package io.longshore.assessment.convert;

import io.longshore.assessment.select.Selected;
import io.longshore.assessment.situation.Definition;
import io.longshore.assessment.translate.Untranslatable;
import io.longshore.common.names.TableName;
import io.longshore.common.plan.Leftovers;
import io.longshore.common.plan.RowTrial;
import io.longshore.common.plan.Step;
import io.longshore.common.read.KeySet;
import io.longshore.sources.catalog.SourceSql;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * Gives each pending translation the step that makes it, tries it, and takes it back if it fails. It may have waited in
 * the journal for as long as a mirror has run, so it is made anew from the source as it is now.
 */
public final class TranslationSteps {
    private final TargetTables tables;
    private final Map<TableName, KeySet> subsets;
    private final Items items;
    private final Views views;
    private final ChecksAndIndexes rules;
    private final Map<String, SourceSql.Item> byId = new HashMap<>();

    private TranslationSteps(TargetTables tables, Map<TableName, KeySet> subsets) {
        this.tables = tables;
        this.subsets = subsets;
        this.items = new Items(tables);
        this.views = new Views(tables);
        this.rules = new ChecksAndIndexes(tables);
        tables.model.sql().all(SourceSql.Check.class).forEach(check -> byId.put(rules.id(check), check));
        tables.model.sql().all(SourceSql.Index.class).forEach(index -> byId.put(rules.id(index), index));
        tables.model
                .sql()
                .all(SourceSql.View.class)
                .forEach(view -> byId.put(Views.id(tables.selection.targetName(view.owner())), view));
    }

    /** Gives no step for a definition that is no translation. */
    public static Function<Definition, Optional<Step>> of(Selected given, Map<TableName, KeySet> subsets) {
        return given.sides()
                .source()
                .model()
                .map(model -> new TranslationSteps(new TargetTables(given, model), subsets))
                .<Function<Definition, Optional<Step>>>map(trials -> trials::step)
                .orElse(definition -> Optional.empty());
    }

    public static boolean isTranslation(Selected given, Definition definition) {
        return given.sides().source().model().isPresent()
                && definition.kind() == Definition.Kind.ADDITION
                && Stream.of(Views.KIND, ChecksAndIndexes.CHECK, ChecksAndIndexes.INDEX)
                        .anyMatch(kind -> definition.id().startsWith(kind + ' '));
    }

    private Optional<Step> step(Definition definition) {
        if (!isTranslation(tables.given, definition)) {
            return Optional.empty();
        }
        SourceSql.Item item = byId.get(definition.id());
        // What the source has dropped meanwhile only leaves the journal.
        return Optional.of(item == null ? new Step.Execute("SELECT") : step(item, definition));
    }

    private Step step(SourceSql.Item item, Definition journalled) {
        try {
            if (item instanceof SourceSql.View source) {
                Views.Translated view = views.of(source);
                return step(item, views.definition(view).sql(), Optional.of(views.trial(view, subsets)));
            }
            return item instanceof SourceSql.Index index
                    ? step(item, rules.sql(index, journalled.name()), Optional.of(rules.trial(index, subsets)))
                    : step(item, rules.definition((SourceSql.Check) item).sql(), Optional.empty());
        } catch (Untranslatable e) {
            // It has changed in the source since it was journalled, so the two sides must differ.
            RowTrial failing =
                    new RowTrial("SELECT 1", List.of(), "SELECT 0", List.of(false), Views.PATIENCE, Optional.empty());
            return step(item, journalled.sql(), Optional.of(failing));
        }
    }

    private Step step(SourceSql.Item item, String sql, Optional<RowTrial> trial) {
        return new Step.TryTranslation(
                items.subject(item), items.table(item), sql, trial, Leftovers.withTranslation(items.text(item), sql));
    }
}
