package io.longshore.sources.changes;

import io.longshore.common.changes.DebeziumTable;
import java.util.List;

/**
 * What has happened to one row, or to all the rows of a table.
 *
 * @param table its place among the tables that the stream follows
 * @param before the row until now, of which at least the key is known
 * @param after the row from now on; an insert knows all its values
 */
public record Change(int table, Kind kind, RowImage before, RowImage after) implements ChangeEvent {

    public enum Kind {
        INSERT,
        UPDATE,
        DELETE,
        TRUNCATE
    }

    public static Change insert(int table, RowImage row) {
        return new Change(table, Kind.INSERT, RowImage.NONE, row);
    }

    public static Change update(int table, RowImage before, RowImage after) {
        return new Change(table, Kind.UPDATE, before, after);
    }

    public static Change delete(int table, RowImage row) {
        return new Change(table, Kind.DELETE, row, RowImage.NONE);
    }

    public static Change truncate(int table) {
        return new Change(table, Kind.TRUNCATE, RowImage.NONE, RowImage.NONE);
    }

    /** Whether the row is there before the change. */
    public boolean findsRow() {
        return kind == Kind.UPDATE || kind == Kind.DELETE;
    }

    /** Whether the row is there after the change. */
    public boolean leavesRow() {
        return kind == Kind.INSERT || kind == Kind.UPDATE;
    }

    public long bytes() {
        return before.bytes() + after.bytes();
    }

    public static long bytes(List<Change> changes) {
        long bytes = 0;
        for (Change change : changes) {
            bytes += change.bytes();
        }
        return bytes;
    }

    public boolean setsOff(DebeziumTable.Cascades cascades) {
        return switch (kind) {
            case DELETE -> cascades.onDelete();
            case UPDATE -> !before().agreesWith(after(), cascades.onUpdate());
            case INSERT, TRUNCATE -> false;
        };
    }
}
