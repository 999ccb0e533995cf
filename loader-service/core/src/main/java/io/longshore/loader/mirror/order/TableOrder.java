package io.longshore.loader.mirror.order;

import io.longshore.loader.mirror.keys.KeyedTable;
import io.longshore.loader.mirror.keys.KeyedTable.Trait;
import io.longshore.loader.mirror.keys.TargetKeys;
import io.longshore.sources.changes.Change;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;

/**
 * The quick order: one write for each row and a few statements for each table, with parents first, and children first
 * for deletes. It asks the target nothing, so it is a guess; but one that the target refuses if it is wrong. What could
 * go wrong without an error is left to {@link KeyOrder}.
 */
public final class TableOrder {

    private TableOrder() {}

    /** For changes that end with a transaction, after which no row refers to one that they delete. */
    public static Optional<List<Statement>> ofWhole(List<Change> changes, TargetKeys keys) {
        for (Change change : changes) {
            if (isDelicate(change, keys.of(change))) {
                return Optional.empty();
            }
        }
        List<RowWrite> writes = Histories.net(changes, keys);
        for (RowWrite write : writes) {
            if (write.change().kind() == Change.Kind.UPDATE
                    && (write.form() == RowWrite.Form.REINSERT || write.table().is(Trait.UPDATE_ACTS))) {
                return Optional.empty();
            }
        }
        List<Statement> statements = new ArrayList<>(Statement.byTemplate(writes));
        statements.sort(Comparator.comparingLong(
                statement -> turn(statement.groups().get(0).get(0), keys)));
        return Optional.of(statements);
    }

    /** For part of a transaction, whose rest may yet change the rows that a cascade would reach. */
    public static Optional<List<Statement>> ofPart(List<Change> changes, TargetKeys keys) {
        for (Change change : changes) {
            if (change.kind() == Change.Kind.DELETE && keys.of(change).is(Trait.DELETE_ACTS)) {
                return Optional.empty();
            }
        }
        return ofWhole(changes, keys);
    }

    private static boolean isDelicate(Change change, KeyedTable table) {
        return table.followed().firesTriggers()
                || (change.kind() == Change.Kind.UPDATE && table.hasKey() && !table.keepsIdentity(change));
    }

    /** Deletes that no foreign key can object to go first, since they may free unique values. */
    private static long turn(RowWrite write, TargetKeys keys) {
        long rank = keys.rank(write.table());
        return switch (write.form()) {
            case DELETE -> write.table().is(Trait.PARENT) ? Long.MAX_VALUE - rank : -1;
            case INSERT -> 2 * rank;
            case UPDATE, REINSERT -> 2 * rank + 1;
        };
    }
}
