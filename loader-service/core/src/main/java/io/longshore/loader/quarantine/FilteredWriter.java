package io.longshore.loader.quarantine;

import io.longshore.common.errors.LongshoreException;
import io.longshore.common.plan.Destination;
import io.longshore.common.postgres.copy.TextRow;
import io.longshore.common.postgres.copy.TextRows;
import io.longshore.common.postgres.session.IncomingCopy;
import io.longshore.common.postgres.session.RowSink;
import io.longshore.common.postgres.session.UnfitRow;
import io.longshore.common.quarantine.RowFilter;
import io.longshore.common.read.Read;
import io.longshore.loader.quarantine.Bisection.Refusal;
import io.longshore.loader.writers.RowWriter;
import io.longshore.loader.writers.Target;
import io.longshore.sources.rules.RowRules;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Passes rows through a {@link RowFilter} on their way to a destination. They stream to the target as they come, and each
 * batch is also kept until the target has taken it. If it is refused, it is sent again in parts.
 */
public final class FilteredWriter implements RowSink {

    /** In a batch, however many are bad. */
    private static final int FEWEST_ROWS = 1000;

    /** Each batch that is written takes a subtransaction, and a server copes well with 64 of them. */
    private static final int BATCH_BYTES = 4 * 1024 * 1024;

    /** A rejected row is held in several forms at once. */
    private static final int LARGEST_ROW = (int) Math.min(Runtime.getRuntime().maxMemory() / 16, 256 * 1024 * 1024);

    private final RowFilter filter;
    private final Destination.Into destination;
    private final Target target;
    private final Quarantine quarantine;
    private final RowRules rules;
    private final Bisection bisection = new Bisection();
    private final TextRows batch = new TextRows(
            LARGEST_ROW,
            "rules and quarantine can hold. Turn them off for this table, or give the loader a larger heap.");
    private @Nullable Offer streaming;

    private FilteredWriter(RowFilter filter, Destination.Into destination, Target target) {
        this.filter = filter;
        this.destination = destination;
        this.target = target;
        this.quarantine = new Quarantine(filter.policy(), target);
        this.rules = new RowRules(filter.rules());
    }

    public static FilteredWriter open(RowFilter filter, Destination.Into destination, Target target) {
        FilteredWriter writer = new FilteredWriter(filter, destination, target);
        if (writer.recovers()) {
            target.run(Savepoint.CHECK_AT_ONCE);
        }
        return writer;
    }

    public Quarantine quarantine() {
        return quarantine;
    }

    @Override
    public void accept(byte[] bytes, int offset, int length, int rows) {
        batch.add(bytes, offset, length, this::judge);
        if (batch.size() > 0) {
            stream().sendUpTo(batch.size());
        }
    }

    @Override
    public void refuse(UnfitRow row) {
        quarantine.reject(row);
        if (quarantine.isFull()) {
            flush();
        }
    }

    /** Writes or rejects every whole row so far. The connection is then free for other statements. */
    public void flush() {
        if (batch.size() > 0) {
            Optional<Refusal<Cause>> refusal = stream().finishAt(batch.size());
            streaming = null;
            bisection.settle(new Parts(), 0, batch.size(), refusal);
            batch.clear();
        }
        quarantine.flush();
    }

    private void judge(TextRow row) {
        List<RowRules.Breach> breaches = rules.judge(row);
        if (!breaches.isEmpty() && !quarantine.admits(row, breaches)) {
            batch.dropLast();
        }
        if (batch.length() >= BATCH_BYTES
                || batch.size() >= Math.max(FEWEST_ROWS, bisection.stride())
                || quarantine.isFull()) {
            flush();
        }
    }

    private Offer stream() {
        if (streaming == null) {
            streaming = offer(0);
        }
        return streaming;
    }

    private Offer offer(int from) {
        if (recovers()) {
            target.run(Savepoint.SET);
        }
        return new Offer(from, target.writer(destination, Read.Format.TEXT));
    }

    private boolean recovers() {
        return filter.policy().quarantine().isPresent();
    }

    /** Asked after the target has taken the rows, since a guard may raise an error on a value that it would refuse. */
    private Optional<Refusal<Cause>> changedValue(int from, int to) {
        for (RowFilter.Guard guard : filter.guards()) {
            IntFunction<@Nullable String> value = row -> batch.get(row).text(guard.column());
            Map<String, Cause> changed = Guards.changed(
                    target, filter, guard, IntStream.range(from, to).mapToObj(value));
            for (int row = from; row < to && !changed.isEmpty(); row++) {
                Cause cause = changed.get(value.apply(row));
                if (cause != null) {
                    return Optional.of(new Refusal<>(cause, OptionalLong.of(row)));
                }
            }
        }
        return Optional.empty();
    }

    /** One try at writing some rows of the batch. Once the target has refused one, no more are sent. */
    private final class Offer {
        private final int from;
        private final RowWriter writer;
        private int sent;
        private Optional<Refusal<Cause>> refusal = Optional.empty();

        Offer(int from, RowWriter writer) {
            this.from = from;
            this.sent = from;
            this.writer = writer;
        }

        void sendUpTo(int to) {
            unlessRefused(() -> batch.send(sent, to, writer));
            sent = to;
        }

        Optional<Refusal<Cause>> finishAt(int to) {
            sendUpTo(to);
            unlessRefused(() -> {
                RowWriter.requireAllWritten(to - from, writer.finish());
                refusal = changedValue(from, to);
            });
            if (recovers()) {
                target.run(refusal.isPresent() ? Savepoint.UNDO : Savepoint.KEEP);
            } else if (refusal.isPresent()) {
                throw LongshoreException.permanent(
                        "VALUE_CHANGED",
                        name(refusal.get().row()) + refusal.get().cause().reason() + '.');
            }
            return refusal;
        }

        private void unlessRefused(Runnable work) {
            try {
                if (refusal.isEmpty()) {
                    work.run();
                }
            } catch (LongshoreException e) {
                OptionalLong line = IncomingCopy.refusedRow(e, destination.table());
                OptionalLong row = line.isPresent() ? OptionalLong.of(from + line.getAsLong()) : line;
                Cause cause = Cause.of(e.failure(), filter.policy()).orElseThrow(() -> e);
                if (!recovers()) {
                    throw LongshoreException.permanent(e.failure().code(), name(row) + cause.reason());
                }
                refusal = Optional.of(new Refusal<>(cause, row));
            }
        }

        private String name(OptionalLong row) {
            return row.isPresent() && row.getAsLong() < batch.size()
                    ? quarantine.name(batch.get((int) row.getAsLong()))
                    : "";
        }
    }

    private final class Parts implements Bisection.Rows<Cause> {
        @Override
        public Optional<Refusal<Cause>> write(long from, long to) {
            return offer((int) from).finishAt((int) to);
        }

        @Override
        public void reject(long row, Cause cause) {
            quarantine.reject(batch.get((int) row), cause);
            if (quarantine.isFull()) {
                quarantine.flush();
            }
        }
    }
}
