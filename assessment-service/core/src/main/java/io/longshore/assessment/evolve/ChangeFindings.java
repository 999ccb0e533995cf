package io.longshore.assessment.evolve;

import static java.util.stream.Collectors.joining;

import io.longshore.common.names.Sql;
import io.longshore.common.names.TableName;
import io.longshore.common.plan.Finding;
import io.longshore.common.text.Words;
import io.longshore.sources.catalog.Catalog;
import io.longshore.sources.catalog.Table;
import java.util.List;

/** What a plan says of the changes that it will make to the target's schema. */
final class ChangeFindings {
    private ChangeFindings() {}

    static Finding announcement(List<SchemaChange> changes) {
        return Finding.info(
                        "SCHEMA_CHANGES",
                        changes.stream()
                                .flatMap(change -> change.table().stream())
                                .distinct()
                                .sorted()
                                .toList(),
                        "The run makes %s to the target's schema, by the SQL below: %s."
                                .formatted(
                                        Words.count(changes.size(), "change"),
                                        Words.some(changes.stream()
                                                .map(SchemaChange::subject)
                                                .toList())))
                .withFix(changes.stream().map(change -> change.sql() + ';').collect(joining("\n")));
    }

    static List<Finding> ownership(List<SchemaChange> changes, Catalog target) {
        List<TableName> foreign = changes.stream()
                .flatMap(change -> change.table().flatMap(target::table).stream())
                .filter(table -> !table.is(Table.Trait.OWNED))
                .map(Table::name)
                .distinct()
                .toList();
        String role = Sql.identifier(target.server().role());
        return foreign.isEmpty()
                ? List.of()
                : List.of(Finding.error(
                                "NOT_OWNER",
                                foreign,
                                "schemaChanges: apply must alter %s, and %s does not own that. Have the owner run the SQL of SCHEMA_CHANGES, or the fix."
                                        .formatted(Words.some(foreign), role))
                        .withFix(foreign.stream()
                                .map(table -> "ALTER TABLE %s OWNER TO %s;".formatted(table, role))
                                .collect(joining("\n"))));
    }
}
