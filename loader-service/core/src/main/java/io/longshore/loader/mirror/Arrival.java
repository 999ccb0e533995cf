package io.longshore.loader.mirror;

import io.longshore.common.errors.LongshoreException;
import io.longshore.loader.mirror.apply.Changes;
import io.longshore.loader.mirror.apply.Transaction;
import io.longshore.loader.mirror.apply.Window;
import io.longshore.sources.changes.Change;
import io.longshore.sources.changes.ChangeEvent;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** A large transaction of which only the start has come. Reading it takes the rest from the source, and adds that to it too. */
final class Arrival implements Changes {
    /** The transaction cannot be written as it arrives. If there is a cause, the failure is the source's or the spool's. */
    static final class BrokenOff extends RuntimeException {
        private static final long serialVersionUID = 1L;

        private BrokenOff(@Nullable LongshoreException cause) {
            super(cause);
        }
    }

    private final Transaction transaction;
    private final Supplier<ChangeEvent> source;
    private Optional<ChangeEvent> ending = Optional.empty();

    /** @param source waits for the stream's next event */
    Arrival(Transaction transaction, Supplier<ChangeEvent> source) {
        this.transaction = transaction;
        this.source = source;
    }

    Transaction transaction() {
        return transaction;
    }

    /** The event that has been taken from the source without being added, if reading has come that far. */
    Optional<ChangeEvent> ending() {
        return ending;
    }

    /** Once it has been read. */
    ChangeEvent.Commit commit() {
        return (ChangeEvent.Commit) ending.orElseThrow();
    }

    @Override
    public Set<Integer> truncated() {
        return transaction.truncated();
    }

    @Override
    public boolean isSmall() {
        return false;
    }

    /** A truncation comes too late here, since it goes before all other writes; so does word that the target may have these changes. */
    @Override
    public void read(Window size, Consumer<List<Change>> reader) {
        transaction.read(size, reader);
        while (ending.isEmpty()) {
            List<Change> piece = receive(size);
            if (ending.isPresent() && !(ending.get() instanceof ChangeEvent.Commit commit && !commit.mayRepeat())) {
                throw new BrokenOff(null);
            }
            reader.accept(piece);
        }
    }

    private List<Change> receive(Window size) {
        List<Change> piece = new ArrayList<>();
        long before = transaction.bytes();
        try {
            do {
                ChangeEvent event = source.get();
                if (event instanceof Change change && change.kind() != Change.Kind.TRUNCATE) {
                    transaction.add(change);
                    piece.add(change);
                } else {
                    ending = Optional.of(event);
                }
            } while (ending.isEmpty() && size.holds(piece.size() + 1L, transaction.bytes() - before));
            return piece;
        } catch (LongshoreException e) {
            throw new BrokenOff(e);
        }
    }
}
