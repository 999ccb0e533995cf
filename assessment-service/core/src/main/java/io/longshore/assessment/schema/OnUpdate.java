package io.longshore.assessment.schema;

import io.longshore.assessment.situation.Definition;
import io.longshore.common.names.Sql;
import io.longshore.common.names.TableName;
import io.longshore.common.plan.Task;
import io.longshore.sources.catalog.Catalog;
import io.longshore.sources.catalog.Identifiers;
import io.longshore.sources.postgres.catalog.CatalogSql;
import java.util.List;

/**
 * MySQL's ON UPDATE CURRENT_TIMESTAMP, as two triggers and one function for each schema. They do not fire where a run
 * writes the source's rows, so no right is needed to keep them quiet, and the target's catalog leaves them out.
 */
public record OnUpdate(TableName table, String column) {
    private static final String FUNCTION = "longshore_on_update";
    private static final String BODY = CatalogSql.resource(OnUpdate.class, "on_update");

    private static final String TRIGGER = """
            CREATE TRIGGER %1$s BEFORE UPDATE%2$s ON %3$s FOR EACH ROW
                WHEN (current_setting(%4$s, true) IS DISTINCT FROM 'on' AND NEW.%5$s IS NOT DISTINCT FROM OLD.%5$s)
                EXECUTE FUNCTION %6$s(%7$s)""";

    public boolean hasFunctionIn(Catalog target) {
        return target.has(Catalog.NamedObject.Kind.FUNCTION, table.schema(), FUNCTION + "()");
    }

    String functionId() {
        return Definition.objectId("FUNCTION", table.schema(), FUNCTION + "()");
    }

    public String createFunction() {
        return "CREATE OR REPLACE FUNCTION %s() RETURNS trigger LANGUAGE plpgsql AS $$\n%s\n$$"
                .formatted(function(), BODY.strip());
    }

    /** Triggers fire in the order of their names. */
    public List<String> createTriggers() {
        return List.of(create(1, " OF " + Sql.identifier(column), ""), create(2, "", Sql.literal(trigger(1))));
    }

    /** They keep the column's type from being changed, so they make way for this statement if the table has them. */
    public String around(String statement) {
        String block = """
                BEGIN
                IF EXISTS (SELECT FROM pg_catalog.pg_trigger WHERE tgrelid = %s::regclass AND tgname = %s) THEN
                DROP TRIGGER %s ON %5$s; DROP TRIGGER %4$s ON %5$s;
                %6$s;
                %7$s;
                ELSE %6$s;
                END IF;
                END""".formatted(
                        Sql.literal(table.toString()),
                        Sql.literal(trigger(1)),
                        Sql.identifier(trigger(1)),
                        Sql.identifier(trigger(2)),
                        table,
                        statement,
                        String.join(";\n", createTriggers()));
        return "DO " + Sql.literal(block);
    }

    private String create(int number, String columns, String arguments) {
        return TRIGGER.formatted(
                Sql.identifier(trigger(number)),
                columns,
                table,
                Sql.literal(Task.LOADING_SETTING),
                Sql.identifier(column),
                function(),
                arguments);
    }

    private String trigger(int number) {
        String name = column + "_on_update";
        // A name that were shortened would lose its number, and with it its place in the order.
        String stem = Identifiers.shortened(name + "_0").equals(name + "_0")
                ? name
                : "on_update_" + Integer.toHexString(column.hashCode());
        return stem + '_' + number;
    }

    private TableName function() {
        return new TableName(table.schema(), FUNCTION);
    }
}
