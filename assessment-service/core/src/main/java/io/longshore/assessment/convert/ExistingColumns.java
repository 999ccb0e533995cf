package io.longshore.assessment.convert;

import io.longshore.assessment.select.Selected;
import io.longshore.assessment.translate.Untranslatable;
import io.longshore.common.names.Sql;
import io.longshore.common.names.TableName;
import io.longshore.sources.catalog.SourceSql;

/** The generated columns that the target has already, beside those that another system generates. */
public final class ExistingColumns {
    private static final String SAME_EXPRESSION = """
            SELECT count(*) = 2 AND count(DISTINCT pg_get_expr(adbin, adrelid)) = 1
            FROM pg_attrdef JOIN pg_attribute ON (attrelid, attnum) = (adrelid, adnum)
            WHERE (adrelid, attname) IN ((%s::regclass, %s), ('pg_temp.longshore_trial'::regclass, 'longshore_value'))""";

    private ExistingColumns() {}

    /** Whether the target computes the source's column by just what its present expression translates to. */
    public static boolean computesAlike(Selected given, SourceSql.Generated column) {
        TargetTables tables =
                new TargetTables(given, given.sides().source().model().orElseThrow());
        TableName table = tables.selection.targetName(column.owner());
        try {
            GeneratedColumn translated = GeneratedColumn.of(column, tables);
            String create = "CREATE TEMP TABLE longshore_trial (LIKE %s, longshore_value %s %s)"
                    .formatted(table, translated.column().declared(), translated.clause());
            String compare = SAME_EXPRESSION.formatted(
                    Sql.literal(table.toString()),
                    Sql.literal(translated.column().name()));
            return given.probe()
                    .inSandbox(sandbox -> sandbox.attempt(create).isEmpty()
                            && sandbox.rows(compare).get(0).get(0).startsWith("t"));
        } catch (Untranslatable e) {
            return false;
        }
    }
}
