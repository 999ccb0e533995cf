package io.longshore.loader.steps;

import io.longshore.common.errors.Failure;
import io.longshore.common.errors.LongshoreException;
import io.longshore.common.plan.Destination;
import io.longshore.common.plan.Step;
import io.longshore.common.postgres.session.Buckets;
import io.longshore.common.postgres.session.Digest;
import io.longshore.common.postgres.session.IncomingCopy;
import io.longshore.common.postgres.session.RowSink;
import io.longshore.common.postgres.session.UnfitRow;
import io.longshore.common.read.Read;
import io.longshore.loader.quarantine.FilteredWriter;
import io.longshore.loader.writers.RowWriter;
import io.longshore.loader.writers.Target;
import io.longshore.sources.spi.Comparison;
import io.longshore.sources.spi.RowReader;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.BiFunction;

/** Does a {@link Step.Copy}, and makes sure that every row has arrived unchanged. */
final class RowCopy {
    /** The class of SQLSTATE. */
    private static final String DATA_EXCEPTION = "22";

    private final Step.Copy step;
    private final SourceAccess source;
    private final Progress progress;
    private final Iterator<Read> unread;
    private final List<Read> reads = new ArrayList<>();
    private final List<Digest> digests = new ArrayList<>();
    private Optional<BiFunction<Read, RowSink, Digest>> narrowed = Optional.empty();

    /** @param unread the step's reads, or parts of them */
    RowCopy(Step.Copy step, Iterator<Read> unread, SourceAccess source, Progress progress) {
        this.step = step;
        this.unread = unread;
        this.source = source;
        this.progress = progress;
    }

    /** Returns the digest of each read. */
    List<Digest> into(Target target) {
        if (step.filter().isPresent()) {
            FilteredWriter writer =
                    FilteredWriter.open(step.filter().get(), (Destination.Into) step.destination(), target);
            readInto(writer);
            writer.flush();
            progress.finish(writer.quarantine());
        } else if (!step.reads().isEmpty()) {
            copyUnparsed(target);
        }
        return digests;
    }

    /** The same for the rows in some buckets of a comparison, which has made sure that every value fits. */
    List<Digest> into(Target target, Comparison comparison, Buckets chosen) {
        narrowed = Optional.of((read, sink) -> source.inSnapshot().read(read, comparison, chosen, sink));
        return into(target);
    }

    /** Those that have been begun. */
    List<Read> reads() {
        return reads;
    }

    private void copyUnparsed(Target target) {
        RowReader reader = source.inSnapshot();
        long written;
        try {
            RowWriter writer =
                    target.writer(step.destination(), step.reads().get(0).format());
            readInto(writer);
            written = writer.finish();
        } catch (LongshoreException e) {
            Optional<String> row = refusedRow(e);
            if (row.isEmpty()) {
                unfitValue(e).ifPresent(RowCopy::refuse);
            }
            throw row.map(name -> Failures.about(name.startsWith("(") ? "row " + name : name, e))
                    .orElse(e);
        }
        RowWriter.requireAllWritten(digests.stream().mapToLong(Digest::rows).sum(), written);
        for (Read read : narrowed.isEmpty() ? reads : List.<Read>of()) {
            reader.misfit(read).ifPresent(RowCopy::refuse);
        }
    }

    private void readInto(RowSink writer) {
        while (unread.hasNext()) {
            Read read = unread.next();
            reads.add(read);
            count(0, 0); // An empty chunk is reported too.
            digests.add(narrowed.orElse(source.inSnapshot()::read).apply(read, new RowSink() {
                @Override
                public void accept(byte[] bytes, int offset, int length, int rows) {
                    writer.accept(bytes, offset, length, rows);
                    count(rows, length);
                }

                @Override
                public void refuse(UnfitRow row) {
                    writer.refuse(row);
                }

                @Override
                public void warn(String column, String message) {
                    progress.warn(step.table(), column, message);
                }
            }));
        }
    }

    private void count(int rows, int bytes) {
        if (step.part() == Step.Copy.Part.ROWS) {
            progress.add(step.table(), rows, bytes);
        }
    }

    private static void refuse(String misfit) {
        throw LongshoreException.permanent("VALUE_CHANGED", misfit + '.');
    }

    /** An INSERT of many rows does not say whose value it refused, but a guard can find one that does not fit. */
    private Optional<String> unfitValue(LongshoreException error) {
        if (!error.failure().code().startsWith(DATA_EXCEPTION)) {
            return Optional.empty();
        }
        try {
            source.discard();
            RowReader reader = source.inSnapshot();
            return step.reads().stream()
                    .flatMap(read -> reader.misfit(read).stream())
                    .findFirst();
        } catch (LongshoreException e) {
            return Optional.empty(); // A guard may stumble over the same value as the target.
        }
    }

    /** The server knows a refused row only by its line, which means nothing to a person: so it is read again. */
    private Optional<String> refusedRow(LongshoreException error) {
        if (error.failure().kind() != Failure.Kind.PERMANENT
                || narrowed.isPresent()
                || !(step.destination() instanceof Destination.Into into)) {
            return Optional.empty();
        }
        OptionalLong refused = IncomingCopy.refusedRow(error, into.table());
        if (refused.isEmpty()) {
            return Optional.empty();
        }
        long index = refused.getAsLong();
        int read = 0;
        while (read < digests.size() && index >= digests.get(read).rows()) {
            index -= digests.get(read++).rows();
        }
        if (read == reads.size() || !canName(reads.get(read))) {
            return Optional.empty();
        }
        try {
            source.discard();
            return source.inSnapshot().nameRow(reads.get(read), index);
        } catch (LongshoreException e) {
            // The refusal matters more than the reason why its row has no name.
            return Optional.empty();
        }
    }

    /** A source that is not PostgreSQL names a row without a key by its place, such as a file's line. */
    private static boolean canName(Read read) {
        return !read.key().isEmpty() || read.decoding().isPresent();
    }
}
