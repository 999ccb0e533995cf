package io.longshore.assessment.schema;

import io.longshore.assessment.situation.Definition;
import io.longshore.assessment.sql.Renames;
import io.longshore.common.names.TableName;
import io.longshore.sources.catalog.SourceSql;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;

/**
 * What a run creates in the target.
 *
 * @param tables by their names in the source
 * @param sequences by their names in the target
 * @param schemas those that get a table or what a table needs, whether they exist or not
 * @param definitions each after those that it needs
 */
public record Creation(
        Set<TableName> tables,
        Set<TableName> sequences,
        Set<String> schemas,
        List<Definition> definitions,
        Renames renames) {

    public static final Creation NOTHING = new Creation(Set.of(), Set.of(), Set.of(), List.of(), Renames.NONE);

    /**
     * What is to be created.
     *
     * @param missing the source's tables that the job asks to have created
     * @param mayFill whether a schema of the target also gets the objects that no table needs
     * @param pending the ids in the journal: what an existing table lacks for now
     * @param forExisting whether the chosen tables that the target has get the types and routines that they need too
     * @param clauses what follows the types of a model's generated columns, and of those with a translated default
     */
    public record Wants(
            Set<TableName> missing,
            Predicate<String> mayFill,
            Set<String> pending,
            boolean forExisting,
            Map<SourceSql.TableColumn, String> clauses) {}

    public Creation and(List<Definition> more) {
        return new Creation(
                tables,
                sequences,
                schemas,
                Stream.concat(definitions.stream(), more.stream()).toList(),
                renames);
    }

    public Creation without(Set<String> ids) {
        return new Creation(
                tables,
                sequences,
                schemas,
                definitions.stream()
                        .filter(definition -> !ids.contains(definition.id()))
                        .toList(),
                renames);
    }
}
