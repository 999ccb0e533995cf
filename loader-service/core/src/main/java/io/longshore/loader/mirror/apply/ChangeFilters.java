package io.longshore.loader.mirror.apply;

import io.longshore.common.errors.Failure;
import io.longshore.common.errors.LongshoreException;
import io.longshore.loader.mirror.keys.KeyedTable;
import io.longshore.loader.mirror.keys.TargetKeys;
import io.longshore.loader.mirror.order.RowWrite;
import io.longshore.loader.mirror.order.Statement;
import io.longshore.loader.quarantine.Bisection;
import io.longshore.loader.quarantine.Cause;
import io.longshore.loader.writers.StatementPipe;
import io.longshore.sources.changes.Change;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** The rules and quarantines of all the followed tables. */
final class ChangeFilters {

    private final StatementPipe pipe;
    private final TargetTables tables;
    private final Runnable beforeRejecting;
    private final Map<KeyedTable, ChangeFilter> byTable = new LinkedHashMap<>();

    /** @param beforeRejecting throws if something else than the row may be why the target refuses it */
    ChangeFilters(StatementPipe pipe, TargetKeys keys, Runnable beforeRejecting) {
        this.pipe = pipe;
        this.tables = new TargetTables(pipe);
        this.beforeRejecting = beforeRejecting;
        keys.tables()
                .forEach(table -> table.followed()
                        .filter()
                        .ifPresent(filter -> byTable.put(table, new ChangeFilter(pipe, keys, table, filter))));
    }

    /** For a new transaction of the target, which starts by emptying these tables. */
    void begin(List<KeyedTable> emptied) {
        byTable.forEach((table, filter) -> {
            filter.quarantine().forget();
            if (emptied.contains(table)) {
                filter.quarantine().supersedeAll();
            }
        });
    }

    List<Change> filter(List<Change> changes) {
        List<Change> filtered = changes;
        for (ChangeFilter filter : byTable.values()) {
            filtered = filter.filter(filtered);
        }
        return filtered;
    }

    /** Gives whether the transaction changes how many rejected rows some table lacks. */
    boolean finish() {
        boolean changed = false;
        for (ChangeFilter filter : byTable.values()) {
            changed |= filter.quarantine().finish();
        }
        return changed;
    }

    /** Writes statements in which no row comes twice, and quarantines the rows that the target refuses. */
    void isolate(List<Statement> statements) {
        beforeRejecting.run();
        for (Statement statement : statements) {
            new Bisection()
                    .write(new Groups(statement.groups()), 0, statement.groups().size());
        }
    }

    /** A delete cannot be quarantined. Nor can a row keep a key that the source no longer knows it by. */
    private void reject(RowWrite write, Failure refusal) {
        Change change = write.change();
        ChangeFilter filter = byTable.get(write.table());
        Optional<Cause> cause = filter == null || !change.leavesRow() ? Optional.empty() : filter.cause(refusal);
        if (filter == null || cause.isEmpty()) {
            throw new LongshoreException(refusal);
        }
        filter.quarantine().reject(change.after(), change.before(), cause.get());
        if (change.findsRow() && !write.table().keepsIdentity(change)) {
            RowWrite delete = new RowWrite(
                    write.table(), RowWrite.Form.DELETE, List.of(), Change.delete(change.table(), change.before()));
            tables.write(List.of(new Statement(List.of(List.of(delete)))));
            pipe.drain();
        }
    }

    /** The writes of one group need each other, so they are tried, and rejected, as one row would be. */
    private final class Groups implements Bisection.Rows<Failure> {

        private final List<List<RowWrite>> groups;

        Groups(List<List<RowWrite>> groups) {
            this.groups = groups;
        }

        @Override
        public Optional<Bisection.Refusal<Failure>> write(long from, long to) {
            return tables.attempt(List.of(new Statement(groups.subList((int) from, (int) to))))
                    .map(Bisection.Refusal::new);
        }

        @Override
        public void reject(long group, Failure refusal) {
            groups.get((int) group).forEach(write -> ChangeFilters.this.reject(write, refusal));
        }
    }
}
