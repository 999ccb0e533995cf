package io.longshore.loader.steps;

import io.longshore.common.message.ToScheduler;
import io.longshore.common.names.TableName;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Counts rows and bytes for each table. One thread adds, and any may read. */
public final class Tally {
    private final Map<TableName, ToScheduler.Moved> byTable = new LinkedHashMap<>();

    public synchronized void add(TableName table, long rows, long bytes) {
        byTable.merge(
                table,
                new ToScheduler.Moved(table, rows, bytes),
                (before, more) -> new ToScheduler.Moved(table, before.rows() + rows, before.bytes() + bytes));
    }

    public synchronized List<ToScheduler.Moved> moved() {
        return List.copyOf(byTable.values());
    }
}
