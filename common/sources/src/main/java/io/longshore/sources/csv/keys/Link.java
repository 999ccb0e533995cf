package io.longshore.sources.csv.keys;

import io.longshore.common.names.TableName;
import java.util.List;

/** A foreign key that names suggest. */
public record Link(TableName child, List<String> columns, TableName parent, List<String> parentColumns, Hint hint) {

    /** What suggests it. The less that is, the more the rows must show. */
    public enum Hint {
        /** The parent's name with an ending, or the name of its key: customer_id. */
        NAME(1),
        /** The parent's name alone, or a part of it: customer, cust_id. Numbers must reach well into the parent's. */
        LIKENESS(1),
        /** A word for the row above: parent_id, reports_to. The rows must form trees. */
        HIERARCHY(1),
        /** All the columns of a junction's key, which any table with the same two parents has. */
        COLUMNS(5),
        /** The first column of a table so short that only its use shows it to be a list of those values. */
        LIST(KeyCandidates.MANY_ROWS);

        /** The fewest with a value. */
        final int rows;

        Hint(int rows) {
            this.rows = rows;
        }
    }

    boolean reverses(Link other) {
        return child.equals(other.parent)
                && parent.equals(other.child)
                && columns.containsAll(other.parentColumns)
                && parentColumns.containsAll(other.columns);
    }
}
