package io.longshore.assessment.shape;

import static java.util.Objects.requireNonNull;

import io.longshore.assessment.schema.Creation;
import io.longshore.assessment.select.Selected;
import io.longshore.assessment.situation.Found;
import io.longshore.common.errors.Failure;
import io.longshore.common.names.TableName;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;

/** Works out what a target that has its tables lacks beside them. */
public final class MissingObjects {
    private MissingObjects() {}

    /**
     * All that the job covers or that a chosen table needs, in any schema. It reads the source's dump.
     *
     * @param tables those that will be created, so that what is built on them counts too
     */
    public static Found<Creation> of(Selected given, Set<TableName> tables) {
        Found<Creation> found = MissingTables.of(given).creationOf(tables, true, Map.of());
        // A cast or an operator is known to be there only by trying to create it.
        Map<String, Failure> failures = given.probe()
                .rehearse(found.value().definitions().stream()
                        .filter(definition -> !DryRun.isKnownByName(definition))
                        .filter(definition -> definition.table().isEmpty())
                        .toList());
        Set<String> present = new HashSet<>(failures.keySet());
        present.removeIf(id -> !DryRun.isAlreadyThere(requireNonNull(failures.get(id))));
        return new Found<>(found.value().without(present), found.findings());
    }
}
