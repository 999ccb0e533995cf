package io.longshore.assessment.evolve;

import io.longshore.sources.catalog.Column;
import java.util.ArrayList;
import java.util.List;

/** The changes after which every table of the target has a place for each of its source's values. */
final class ColumnChanges {
    private ColumnChanges() {}

    static List<SchemaChange> of(TwinColumns columns) {
        Twins twins = columns.twins();
        ColumnAdditions additions = new ColumnAdditions(columns);
        WiderTypes types = new WiderTypes(columns);
        LiftedRules rules = new LiftedRules(columns);
        List<SchemaChange> changes = new ArrayList<>();
        for (Twins.Twin twin : twins.all()) {
            for (Column column : twin.columns().toList()) {
                String name = twin.nameOf(column);
                if (columns.altered().table(twin.name()).column(name).isEmpty()) {
                    changes.add(additions.add(twin, column));
                } else {
                    changes.addAll(types.labels(twin, column));
                    rules.stopComputing(twin, column).ifPresent(changes::add);
                    changes.addAll(types.widenAfterParents(twin, column));
                    columns.modelled(twin, column)
                            .flatMap(found -> ModelColumns.lengthening(twin.target(), name, found))
                            .ifPresent(changes::add);
                    rules.allowNull(twin, column).ifPresent(changes::add);
                }
            }
            twins.lostColumns(twin).forEach(name -> rules.release(twin, name).ifPresent(changes::add));
        }
        changes.addAll(types.sequences());
        return changes;
    }
}
