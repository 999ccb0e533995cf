package io.longshore.sources.catalog;

import io.longshore.common.plan.Finding;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/**
 * The neutral model: a source that is not PostgreSQL, under its own names and in PostgreSQL's types.
 *
 * @param role the user that reads it
 * @param sql its expressions, views and routines
 * @param findings what the user should know however the tables are loaded. Their tables have the source's names, and
 *     one whose tables are all left out by the job is dropped.
 * @param logsCascades false if its log of changes leaves out what its foreign keys' actions do
 */
public record Model(
        String database,
        String role,
        List<ModelTable> tables,
        List<ModelSequence> sequences,
        SourceSql sql,
        List<Finding> findings,
        boolean logsCascades) {

    public Model withTables(UnaryOperator<ModelTable> change) {
        return new Model(database, role, tables.stream().map(change).toList(), sequences, sql, findings, logsCascades);
    }

    public Model withColumns(Map<SourceSql.TableColumn, ModelColumn> changed) {
        return withTables(table -> table.withColumns(
                column -> changed.getOrDefault(new SourceSql.TableColumn(table.name(), column.name()), column)));
    }

    /** With these as well. */
    public Model withFindings(List<Finding> more) {
        return new Model(
                database,
                role,
                tables,
                sequences,
                sql,
                Stream.concat(findings.stream(), more.stream()).toList(),
                logsCascades);
    }
}
