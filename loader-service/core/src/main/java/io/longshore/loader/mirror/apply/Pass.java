package io.longshore.loader.mirror.apply;

import io.longshore.loader.mirror.keys.KeyedTable;
import io.longshore.loader.mirror.keys.TargetKeys;
import io.longshore.loader.mirror.order.Reconciliation;
import io.longshore.loader.writers.StatementPipe;
import io.longshore.sources.changes.Change;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * Writes any number of changes as they come, a piece at a time. Those that have to wait for a later piece get further passes,
 * for as long as each leaves far fewer of them, until the rest fit in memory.
 */
final class Pass implements AutoCloseable {
    /**
     * What the passes over one transaction share.
     *
     * @param window how many changes a later pass orders at once
     * @param doubtful the tables whose rows the target may lack, or have other versions of
     */
    record Context(
            StatementPipe pipe,
            TargetKeys keys,
            OrderedWriter writer,
            Window window,
            Set<KeyedTable> doubtful,
            Applier.Manner manner) {}

    private final Context context;
    private final Window piece;
    private final UnaryOperator<List<Change>> filter;
    private List<Change> held = new ArrayList<>();
    private long heldBytes;
    private long count;

    /** Null until a piece has been written. */
    private @Nullable Postponed postponed;

    Pass(Context context, Window piece, UnaryOperator<List<Change>> filter) {
        this.context = context;
        this.piece = piece;
        this.filter = filter;
    }

    void add(Change change) {
        long bytes = change.bytes();
        if (!held.isEmpty() && !piece.holds(held.size() + 1L, heldBytes + bytes)) {
            writePiece();
        }
        held.add(change);
        heldBytes += bytes;
        count++;
    }

    boolean isEmpty() {
        return count == 0;
    }

    /** Whether they could still be written as one piece with this change. */
    boolean staysWholeWith(Change change) {
        return postponed == null && piece.holds(held.size() + 1L, heldBytes + change.bytes());
    }

    /** Writes all that is left. */
    void finish() {
        if (postponed == null) {
            context.writer().writeWhole(fitted(filter.apply(held)), context.manner());
            return;
        }
        Postponed waiting = writePiece();
        Spool rest = waiting.changes();
        if (context.manner() == Applier.Manner.HASTY && waiting.areOnlyDeletes()) {
            // All else is written, so a cascade can reach only rows that the source has left behind or deleted as well.
            rest.read(piece, some -> context.writer().writeWhole(fitted(some), context.manner()));
            return;
        } else if (rest.isSpilled() && rest.count() * 10 > count * 9) {
            new StagedStatement(context.pipe(), context.keys(), context.window()).write(rest);
            return;
        }
        try (Pass next = new Pass(context, context.window(), UnaryOperator.identity())) {
            rest.read(context.window(), some -> some.forEach(next::add));
            next.finish();
        }
    }

    private Postponed writePiece() {
        if (postponed == null) {
            postponed = new Postponed(context.keys(), context.window());
        }
        Postponed waiting = postponed;
        List<Change> filtered = filter.apply(held);
        List<Change> free = context.manner() == Applier.Manner.HASTY && waiting.areOnlyDeletes()
                ? waiting.passAllButParentsDeletes(filtered)
                : waiting.pass(filtered);
        context.writer().writePart(fitted(free), waiting, context.manner());
        held = new ArrayList<>();
        heldBytes = 0;
        return waiting;
    }

    private List<Change> fitted(List<Change> changes) {
        return Reconciliation.fit(changes, context.keys(), new TargetTables(context.pipe()), context.doubtful());
    }

    @Override
    public void close() {
        if (postponed != null) {
            postponed.close();
        }
    }
}
