package io.longshore.sources.subset;

import static java.util.stream.Collectors.counting;

import io.longshore.common.postgres.session.Digest;
import io.longshore.common.postgres.session.RowSink;
import io.longshore.common.postgres.session.UnfitRow;
import io.longshore.common.read.KeySet;
import io.longshore.common.read.LargeObjectColumns;
import io.longshore.common.read.Read;
import io.longshore.common.read.Slice;
import io.longshore.common.text.Words;
import io.longshore.sources.spi.ForwardingReader;
import io.longshore.sources.spi.LargeObjectSink;
import io.longshore.sources.spi.RowReader;
import io.longshore.sources.spi.Snapshot;
import io.longshore.sources.spi.SourceQuery;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** Reads a subset's rows from any source, one batch of its keys at a time. Other reads pass through, and so do
 * comparisons: the planner has the target hash a subset's rows. */
public final class SubsetReader extends ForwardingReader {
    private static final long MIXER = 0x9E3779B97F4A7C15L;

    /** In characters. MySQL closes a connection that sends too much. */
    private static final int LONGEST_QUERY = 1_000_000;

    private final KeySets stored;

    /** Sets that nobody has published in this process are looked for among the stored ones. */
    public SubsetReader(RowReader source, KeySets stored) {
        super(source);
        this.stored = stored;
    }

    @Override
    public Digest read(Read read, RowSink sink) {
        if (read.subset().isEmpty()) {
            return source.read(read, sink);
        }
        KeySet set = read.subset().get();
        Counting counting = new Counting(sink);
        Digest all = new Digest(0, 0, 0);
        for (String batch : batches(set)) {
            Digest one = source.read(read.of(set, batch), counting);
            all = new Digest(
                    all.rows() + one.rows(), all.bytes() + one.bytes(), all.checksum() * MIXER + one.checksum());
        }
        long given = all.rows() + counting.refused;
        if (given != set.rows()
                && read.slice().equals(Slice.WHOLE)
                && read.since().isEmpty()) {
            throw Snapshot.lost("the subset has %s of %s, and the source now gives %s for their keys"
                    .formatted(Words.count(set.rows(), "row"), read.table(), Words.number(given)));
        }
        return all;
    }

    /** A join needs all of a table's batches at once. */
    @Override
    public Optional<String> query(SourceQuery query, SourceQuery.Rows rows) {
        String sql = query.sql();
        for (KeySet set : query.subsets()) {
            StringBuilder any = new StringBuilder("1 = 0");
            for (String batch : batches(set)) {
                if (sql.length() + any.append(" OR (").append(batch).append(')').length() > LONGEST_QUERY) {
                    return Optional.of("the subset has too many keys for one query");
                }
            }
            sql = sql.replace(set.placeholder(), any);
        }
        return source.query(new SourceQuery(sql, List.of(), query.limit(), query.now()), rows);
    }

    @Override
    public Optional<String> misfit(Read read) {
        if (read.subset().isEmpty() || read.guards().isEmpty()) {
            return source.misfit(read);
        }
        KeySet set = read.subset().get();
        for (String batch : batches(set)) {
            Optional<String> misfit = source.misfit(read.of(set, batch));
            if (misfit.isPresent()) {
                return misfit;
            }
        }
        return Optional.empty();
    }

    @Override
    public Optional<String> nameRow(Read read, long index) {
        if (read.subset().isEmpty()) {
            return source.nameRow(read, index);
        }
        KeySet set = read.subset().get();
        long left = index;
        for (String batch : batches(set)) {
            long rows = source.read(read.of(set, batch), (bytes, offset, length, count) -> {})
                    .rows();
            if (left < rows) {
                return source.nameRow(read.of(set, batch), left);
            }
            left -= rows;
        }
        return Optional.empty();
    }

    /** Rows of several batches may name one object, which is passed on once. */
    @Override
    public void readLargeObjects(Optional<List<LargeObjectColumns>> namedBy, LargeObjectSink sink) {
        if (namedBy.stream()
                .flatMap(List::stream)
                .allMatch(rows -> rows.subset().isEmpty())) {
            source.readLargeObjects(namedBy, sink);
            return;
        }
        Set<Long> passed = new HashSet<>();
        boolean[] isNew = {false};
        LargeObjectSink once = (oid, offset, piece) -> {
            isNew[0] = offset == 0 ? passed.add(oid) : isNew[0];
            if (isNew[0]) {
                sink.accept(oid, offset, piece);
            }
        };
        for (LargeObjectColumns rows : namedBy.orElseThrow()) {
            rows.subset()
                    .ifPresentOrElse(
                            set -> batches(set)
                                    .forEach(batch ->
                                            source.readLargeObjects(Optional.of(List.of(rows.of(set, batch))), once)),
                            () -> source.readLargeObjects(Optional.of(List.of(rows)), once));
        }
    }

    @Override
    public void abort() {
        source.abort();
        stored.disconnect();
    }

    @Override
    public void close() {
        source.close();
        stored.disconnect();
    }

    private Iterable<String> batches(KeySet set) {
        return LocalKeySets.of(set.store()).orElse(stored).batches(set);
    }

    private static final class Counting implements RowSink {
        private final RowSink sink;
        private long refused;

        Counting(RowSink sink) {
            this.sink = sink;
        }

        @Override
        public void accept(byte[] bytes, int offset, int length, int rows) {
            sink.accept(bytes, offset, length, rows);
        }

        @Override
        public void refuse(UnfitRow row) {
            refused++;
            sink.refuse(row);
        }

        @Override
        public void warn(String column, String message) {
            sink.warn(column, message);
        }
    }
}
