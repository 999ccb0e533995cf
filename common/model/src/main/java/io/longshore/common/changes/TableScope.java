package io.longshore.common.changes;

import com.fasterxml.jackson.annotation.JsonInclude;
import io.longshore.common.names.Glob;
import io.longshore.common.names.TableName;
import java.util.List;
import java.util.Optional;

/**
 * The tables whose rows a mirror takes, those that the source has yet to create among them.
 *
 * @param include globs; empty means every table
 * @param targetSchema the job's, since the globs match the tables of a source that is not PostgreSQL by their new names too
 */
public record TableScope(
        List<String> include,
        List<String> exclude,
        @JsonInclude(JsonInclude.Include.NON_ABSENT) Optional<String> targetSchema) {
    public static final TableScope EVERYTHING = of(List.of(), List.of());

    public static TableScope of(List<String> include, List<String> exclude) {
        return new TableScope(include, exclude, Optional.empty());
    }

    /** Whether it takes a table, given with all that it is a partition of. */
    public boolean takes(List<TableName> enclosing) {
        return (include.isEmpty() || matches(include, enclosing)) && !matches(exclude, enclosing);
    }

    private static boolean matches(List<String> globs, List<TableName> names) {
        return globs.stream().map(Glob::of).anyMatch(glob -> names.stream().anyMatch(glob::matches));
    }
}
