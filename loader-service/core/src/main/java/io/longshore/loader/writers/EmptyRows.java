package io.longshore.loader.writers;

import io.longshore.common.names.TableName;
import java.util.function.ToLongFunction;

/** Writes rows of no columns, which neither COPY nor {@code unnest} can express. */
final class EmptyRows implements RowWriter {
    private final TableName table;
    private final ToLongFunction<String> update;
    private long count;

    /** @param update runs a statement and returns how many rows it has affected */
    EmptyRows(TableName table, ToLongFunction<String> update) {
        this.table = table;
        this.update = update;
    }

    @Override
    public void accept(byte[] bytes, int offset, int length, int rows) {
        count += rows;
    }

    @Override
    public long finish() {
        return update.applyAsLong("INSERT INTO " + table + " SELECT FROM generate_series(1, " + count + ")");
    }
}
