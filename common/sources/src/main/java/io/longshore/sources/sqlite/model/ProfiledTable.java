package io.longshore.sources.sqlite.model;

import static java.util.Objects.requireNonNull;

import io.longshore.common.names.TableName;
import io.longshore.common.read.DataType;
import io.longshore.sources.catalog.Table;
import io.longshore.sources.sqlite.query.SqliteHandle;
import io.longshore.sources.sqlite.schema.DeclaredTable;
import io.longshore.sources.sqlite.values.Cell;
import io.longshore.sources.sqlite.values.ColumnProfile;
import io.longshore.sources.sqlite.values.Unit;
import java.util.Map;
import java.util.TreeMap;

/**
 * A table with what its rows hold.
 *
 * @param taken whether the job takes it. If not, its profiles have seen no value.
 * @param layout how it is read, without its units
 * @param profiles by column, in order; only for those that can be read
 */
record ProfiledTable(
        DeclaredTable declared,
        Destination destination,
        boolean taken,
        SqliteHandle layout,
        Map<String, ColumnProfile> profiles) {
    TableName name() {
        return declared.name();
    }

    ColumnProfile profile(String column) {
        return requireNonNull(profiles.get(column));
    }

    DataType type(String column) {
        return profile(column).type();
    }

    boolean hasNulls(String column) {
        return profile(column).count(Cell.Storage.NULL) > 0;
    }

    /** Whether the run creates it. */
    boolean isNew() {
        return taken && destination.existing().isEmpty();
    }

    Table.Size size() {
        ColumnProfile any = profiles.values().iterator().next();
        long rows = any.values() + any.count(Cell.Storage.NULL);
        return taken && rows == 0
                ? Table.Size.EMPTY
                : Table.Size.estimated(
                        rows,
                        profiles.values().stream()
                                .mapToLong(ColumnProfile::bytes)
                                .sum());
    }

    SqliteHandle handle() {
        Map<String, Unit> units = new TreeMap<>();
        profiles.forEach((column, profile) -> profile.unit().ifPresent(unit -> units.put(column, unit)));
        return new SqliteHandle(layout.encoding(), layout.order(), layout.hasRowid(), units, layout.wrappings());
    }
}
