package io.longshore.sources.catalog;

import io.longshore.common.plan.Finding;
import java.util.List;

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
        boolean logsCascades) {}
