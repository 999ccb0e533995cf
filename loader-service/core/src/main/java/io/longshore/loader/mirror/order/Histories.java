package io.longshore.loader.mirror.order;

import io.longshore.loader.mirror.keys.KeyedTable;
import io.longshore.loader.mirror.keys.TargetKeys;
import io.longshore.sources.changes.Change;
import io.longshore.sources.changes.RowImage;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Sorts changes by their rows, following each through changes of its key. A row that is inserted under the key of one
 * that was deleted counts as the same row: to the foreign keys that refer to it, it is.
 */
public final class Histories {

    /** The changes of one row, as a chain of their indexes. */
    private static final class Row {
        final int first;
        int last;

        /** Another row that is found by the same values. */
        @Nullable
        Row twin;

        Row(int first) {
            this.first = first;
            this.last = first;
        }
    }

    /** The rows of one table that the changes have met so far, by their {@link RowImage#name names}. */
    private record Known(Map<@Nullable Object, Row> present, Map<@Nullable Object, Row> deleted) {
        @Nullable
        Row take(@Nullable Object name) {
            Row row = present.remove(name);
            if (row != null && row.twin != null) {
                present.put(name, row.twin);
            }
            return row;
        }
    }

    private final List<Row> rows = new ArrayList<>();

    /** For each change, the index of its row's next. */
    private final int[] next;

    private Histories(List<Change> changes, TargetKeys keys) {
        next = new int[changes.size()];
        @Nullable Known[] tables = new Known[keys.tables().size()];
        revisitedTables(changes).stream().forEach(table -> tables[table] = new Known(new HashMap<>(), new HashMap<>()));
        for (int index = 0; index < next.length; index++) {
            Change change = changes.get(index);
            Known known = tables[change.table()];
            if (known == null) {
                rows.add(new Row(index));
            } else {
                follow(index, change, keys.of(change), known);
            }
        }
    }

    private void follow(int index, Change change, KeyedTable table, Known known) {
        Object name = (change.findsRow() ? change.before() : change.after()).name(table.identity());
        Row row = change.findsRow() ? known.take(name) : known.deleted().remove(name);
        if (row == null) {
            row = new Row(index);
            rows.add(row);
        } else {
            next[row.last] = index;
            row.last = index;
        }
        if (change.leavesRow()) {
            row.twin = known.present().put(change.findsRow() ? change.after().name(table.identity()) : name, row);
        } else {
            known.deleted().put(name, row);
        }
    }

    private List<Integer> indexes(Row row) {
        List<Integer> indexes = new ArrayList<>(2);
        for (int index = row.first; index != row.last; index = next[index]) {
            indexes.add(index);
        }
        indexes.add(row.last);
        return indexes;
    }

    /** For each row, the indexes of its changes. The rows come in the order of their first changes. */
    static List<List<Integer>> of(List<Change> changes, TargetKeys keys) {
        Histories histories = new Histories(changes, keys);
        return histories.rows.stream().map(histories::indexes).toList();
    }

    /** Those with an update or a delete. In any other, each change has a row to itself. */
    private static BitSet revisitedTables(List<Change> changes) {
        BitSet tables = new BitSet();
        for (Change change : changes) {
            if (change.findsRow()) {
                tables.set(change.table());
            }
        }
        return tables;
    }

    /** One write for each row that the changes leave different. */
    public static List<RowWrite> net(List<Change> changes, TargetKeys keys) {
        Histories histories = new Histories(changes, keys);
        List<RowWrite> writes = new ArrayList<>(histories.rows.size());
        for (Row row : histories.rows) {
            Change sum = row.first == row.last
                    ? changes.get(row.first)
                    : sum(histories.indexes(row).stream().map(changes::get).toList())
                            .orElse(null);
            RowWrite write = sum == null ? null : RowWrite.of(keys.of(sum), sum).orElse(null);
            if (write != null) {
                writes.add(write);
            }
        }
        return writes;
    }

    /** What successive changes of one row come to. Empty if it is inserted and deleted again. */
    static Optional<Change> sum(List<Change> history) {
        Change first = history.get(0);
        Change last = history.get(history.size() - 1);
        if (history.size() == 1) {
            return Optional.of(first);
        } else if (!last.leavesRow()) {
            return first.findsRow() ? Optional.of(Change.delete(first.table(), first.before())) : Optional.empty();
        }
        RowImage after = last.after();
        for (int i = history.size() - 2; i >= 0 && !after.isComplete(); i--) {
            after = after.over(history.get(i).after());
        }
        return Optional.of(
                first.findsRow()
                        ? Change.update(first.table(), first.before(), after)
                        : Change.insert(first.table(), after));
    }
}
