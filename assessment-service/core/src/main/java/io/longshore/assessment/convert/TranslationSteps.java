package io.longshore.assessment.convert;

import io.longshore.assessment.select.Selected;
import io.longshore.assessment.situation.Definition;
import io.longshore.assessment.translate.Untranslatable;
import io.longshore.common.plan.Leftovers;
import io.longshore.common.plan.RowTrial;
import io.longshore.common.plan.Step;
import io.longshore.sources.catalog.SourceSql;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;

/**
 * Gives each pending translation the step that makes it, tries it, and takes it back if it fails. The journal holds only
 * a definition's SQL, so its trial is made anew from the source as it is now.
 */
public final class TranslationSteps {
    private final TargetTables tables;
    private final Items items;
    private final Views views;
    private final ChecksAndIndexes rules;
    private final Map<String, SourceSql.Item> byId = new HashMap<>();

    private TranslationSteps(TargetTables tables) {
        this.tables = tables;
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
    public static Function<Definition, Optional<Step>> of(Selected given) {
        return given.sides()
                .source()
                .model()
                .map(model -> new TranslationSteps(new TargetTables(given, model)))
                .<Function<Definition, Optional<Step>>>map(trials -> trials::step)
                .orElse(definition -> Optional.empty());
    }

    private Optional<Step> step(Definition definition) {
        return Optional.ofNullable(byId.get(definition.id()))
                .filter(item -> definition.kind() == Definition.Kind.ADDITION)
                .map(item -> new Step.TryTranslation(
                        items.subject(item),
                        items.table(item),
                        definition.sql(),
                        trial(item),
                        Leftovers.withTranslation(items.text(item), definition.sql())));
    }

    private Optional<RowTrial> trial(SourceSql.Item item) {
        try {
            return item instanceof SourceSql.View view
                    ? Optional.of(views.trial(views.of(view)))
                    : item instanceof SourceSql.Index index ? Optional.of(rules.trial(index)) : Optional.empty();
        } catch (Untranslatable e) {
            // It has changed in the source since it was journalled, so the two sides must differ.
            return Optional.of(new RowTrial("SELECT 1", "SELECT 0", List.of(false), Views.PATIENCE, tables.caveat()));
        }
    }
}
