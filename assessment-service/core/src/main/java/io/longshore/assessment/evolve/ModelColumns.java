package io.longshore.assessment.evolve;

import io.longshore.assessment.schema.CitextColumns;
import io.longshore.assessment.schema.OnUpdate;
import io.longshore.common.names.Sql;
import io.longshore.common.names.TableName;
import io.longshore.sources.catalog.Catalog;
import io.longshore.sources.catalog.ModelColumn;
import io.longshore.sources.catalog.Table;
import io.longshore.sources.masks.Slot;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Follows what a column of another system has beside its type: the length of a citext, and ON UPDATE. */
final class ModelColumns {
    private static final Pattern LENGTH = Pattern.compile("<= (\\d{1,9})\\)*$");

    private ModelColumns() {}

    /** The statements that follow ADD COLUMN. */
    static List<String> behaviour(Catalog target, TableName table, String name, ModelColumn column) {
        List<String> statements = new ArrayList<>();
        CitextColumns.addLengthCheck(column, name)
                .ifPresent(check -> statements.add("ALTER TABLE " + table + ' ' + check));
        if (column.is(ModelColumn.Trait.STAMPED)) {
            OnUpdate stamp = new OnUpdate(table, name);
            if (!stamp.hasFunctionIn(target)) {
                statements.add(stamp.createFunction());
            }
            statements.addAll(stamp.createTriggers());
        }
        return statements;
    }

    /** For a citext whose source takes longer values than its check. */
    static Optional<SchemaChange> lengthening(Table table, String name, ModelColumn column) {
        String check = CitextColumns.lengthCheck(name);
        return table.checks().stream()
                .filter(own -> column.is(ModelColumn.Trait.CITEXT) && own.name().equals(check))
                .map(own -> LENGTH.matcher(own.condition()))
                .filter(Matcher::find)
                .filter(length -> Integer.parseInt(length.group(1)) < Slot.widthOf(column.type()))
                .findFirst()
                .map(unused -> SchemaChange.on(
                        table.name(),
                        "widen %s.%s to the length of %s"
                                .formatted(
                                        table.name(),
                                        Sql.identifier(name),
                                        column.type().declared()),
                        "ALTER TABLE %s DROP CONSTRAINT %s%s"
                                .formatted(
                                        table.name(),
                                        Sql.identifier(check),
                                        CitextColumns.addLengthCheck(column, name)
                                                .map(", "::concat)
                                                .orElse(""))));
    }
}
