package io.longshore.loader.mirror.apply;

import io.longshore.loader.mirror.keys.KeyedTable;
import io.longshore.loader.mirror.keys.TargetKeys;
import io.longshore.loader.mirror.order.RowName;
import io.longshore.sources.changes.Change;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.function.Predicate;

/** The changes of a large transaction that wait for another pass over it. */
final class Postponed implements AutoCloseable {

    /** Rows are remembered by a hash, in 16 MB. One that is taken for another merely waits too. */
    private static final int HASH_BITS = 27;

    private static final long GOLDEN_RATIO = 0x9E3779B97F4A7C15L;

    private final TargetKeys keys;
    private final Spool spool;
    private final BitSet rows = new BitSet();
    private final BitSet tables = new BitSet();
    private boolean onlyDeletes = true;

    Postponed(TargetKeys keys, Window window) {
        this.keys = keys;
        this.spool = new Spool(window);
    }

    void add(Change change) {
        spool.add(change);
        tables.set(change.table());
        onlyDeletes &= change.kind() == Change.Kind.DELETE;
        RowName.around(change, keys).forEach(name -> rows.set(bit(name)));
    }

    /** Keeps the changes of rows that wait already, which must not be overtaken, and gives back the others. */
    List<Change> pass(List<Change> changes) {
        return isEmpty() ? changes : keep(changes, change -> false);
    }

    /**
     * Keeps the deletes that may set off a cascade too, without asking the target whether they would: the source's log has
     * the children's changes behind them. Other parents' deletes then stay behind these.
     */
    List<Change> passAllButParentsDeletes(List<Change> changes) {
        return keep(
                changes,
                change -> change.kind() == Change.Kind.DELETE
                        && keys.of(change).is(isEmpty() ? KeyedTable.Trait.DELETE_ACTS : KeyedTable.Trait.PARENT)
                        && !keys.of(change).followed().firesTriggers());
    }

    private List<Change> keep(List<Change> changes, Predicate<Change> wanted) {
        List<Change> free = new ArrayList<>(changes.size());
        for (Change change : changes) {
            if (wanted.test(change) || waits(change)) {
                add(change);
            } else {
                free.add(change);
            }
        }
        return free;
    }

    private boolean waits(Change change) {
        return tables.get(change.table())
                && RowName.around(change, keys).stream().anyMatch(name -> rows.get(bit(name)));
    }

    boolean areOnlyDeletes() {
        return onlyDeletes;
    }

    boolean isEmpty() {
        return spool.count() == 0;
    }

    Spool changes() {
        return spool;
    }

    private static int bit(RowName name) {
        return (int) (((name.identity().hashCode() + ((long) name.table() << Integer.SIZE)) * GOLDEN_RATIO)
                >>> (Long.SIZE - HASH_BITS));
    }

    @Override
    public void close() {
        spool.close();
    }
}
