package io.longshore.sources.csv.keys;

import io.longshore.common.read.DataType;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The rows that a table will get. Any thread may scan them. */
@FunctionalInterface
public interface KeyRows {
    /** Starts a value that the field's type cannot hold. No other value has it. */
    String UNFIT = "\0";

    /** Gives whether the visitor has seen every row. */
    boolean scan(List<Field> fields, Visitor visitor);

    /** A column, read as if it had this type. */
    record Field(String column, DataType type) {}

    /** Valid until the next row. */
    interface Row {
        /** Two values are the same text if and only if the target finds them equal. Null for NULL. */
        @Nullable
        String value(int field);

        /** As {@code orders.csv, line 812}. */
        String place();
    }

    @FunctionalInterface
    interface Visitor {
        /** Gives whether it has taken the row, and wants more. */
        boolean take(Row row);
    }
}
