package io.longshore.loader.mirror.apply;

import io.longshore.loader.mirror.keys.TargetKeys;
import io.longshore.loader.mirror.order.Histories;
import io.longshore.loader.mirror.order.KeyOrder;
import io.longshore.loader.mirror.order.RowWrite;
import io.longshore.loader.mirror.order.Statement;
import io.longshore.loader.mirror.order.TableOrder;
import io.longshore.loader.writers.StatementPipe;
import io.longshore.sources.changes.Change;
import java.util.List;
import java.util.Optional;
import java.util.function.BiFunction;

/** Writes as many changes as memory holds, in an order that the target's keys allow. */
final class OrderedWriter {
    /** After a wrong guess, so many sets of changes are ordered exactly: each refusal costs the target a rollback. */
    private static final int TURNS_WITHOUT_GUESSING = 16;

    private final StatementPipe pipe;
    private final TargetKeys keys;
    private final TargetTables tables;
    private final ChangeFilters filters;
    private int turnsWithoutGuessing;

    OrderedWriter(StatementPipe pipe, TargetKeys keys, ChangeFilters filters) {
        this.pipe = pipe;
        this.keys = keys;
        this.tables = new TargetTables(pipe);
        this.filters = filters;
    }

    /** The quick order of changes that end with a transaction, if it is worth a try. Does not use the pipe until it is run. */
    Optional<Runnable> prepare(List<Change> changes) {
        return turnsWithoutGuessing > 0
                ? Optional.empty()
                : TableOrder.ofWhole(changes, keys).map(tables::selfChecking);
    }

    /** For changes that end with a transaction. */
    void writeWhole(List<Change> changes, Applier.Manner manner) {
        if (!changes.isEmpty() && !guess(changes, TableOrder::ofWhole, manner)) {
            writeInOrder(changes, KeyOrder.Unresolved.SEND);
        }
    }

    /** For part of a transaction. Adds to the changes that have to wait. */
    void writePart(List<Change> changes, Postponed postponed, Applier.Manner manner) {
        boolean promising = manner == Applier.Manner.HASTY ? postponed.areOnlyDeletes() : postponed.isEmpty();
        if (!promising || !guess(changes, TableOrder::ofPart, manner)) {
            writeInOrder(changes, KeyOrder.Unresolved.POSTPONE).forEach(postponed::add);
        }
    }

    /** Gives the changes that have to wait. */
    private List<Change> writeInOrder(List<Change> changes, KeyOrder.Unresolved unresolved) {
        KeyOrder.Outcome outcome = KeyOrder.of(changes, keys, tables, unresolved);
        if (keys.defers()) {
            sendAhead(outcome.statements(), changes);
        } else if (tables.attempt(outcome.statements()).isPresent()) {
            // With one change for each row, none depends on another that is quarantined.
            outcome = KeyOrder.of(
                    Histories.net(changes, keys).stream().map(RowWrite::change).toList(), keys, tables, unresolved);
            filters.isolate(outcome.statements());
        }
        return outcome.postponed();
    }

    /** Tries the quick order, and gives whether the target has taken it. In haste it is assumed to. */
    private boolean guess(
            List<Change> changes,
            BiFunction<List<Change>, TargetKeys, Optional<List<Statement>>> order,
            Applier.Manner manner) {
        if (turnsWithoutGuessing > 0) {
            turnsWithoutGuessing--;
            return false;
        }
        Optional<List<Statement>> statements = order.apply(changes, keys);
        if (manner == Applier.Manner.HASTY) {
            statements.ifPresent(all -> sendAhead(all, changes));
        } else if (statements.flatMap(tables::attempt).isPresent()) {
            turnsWithoutGuessing = TURNS_WITHOUT_GUESSING;
            return false;
        }
        return statements.isPresent();
    }

    private void sendAhead(List<Statement> statements, List<Change> changes) {
        tables.write(statements);
        pipe.endRound(Change.bytes(changes));
    }
}
