package io.longshore.sources.throttle;

import io.longshore.common.postgres.session.Buckets;
import io.longshore.common.postgres.session.Digest;
import io.longshore.common.postgres.session.RowSink;
import io.longshore.common.postgres.session.UnfitRow;
import io.longshore.common.read.LargeObjectColumns;
import io.longshore.common.read.Read;
import io.longshore.common.throttle.ReadMeter;
import io.longshore.sources.spi.Comparison;
import io.longshore.sources.spi.ForwardingReader;
import io.longshore.sources.spi.LargeObjectSink;
import io.longshore.sources.spi.RowReader;
import io.longshore.sources.spi.SourceQuery;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Keeps any source's reader to a rate, by taking its rows no faster. */
public final class MeteredReader extends ForwardingReader {
    /** A row that cannot be converted has been read as well, but does not say how long it was. */
    private static final int UNFIT_ROW_BYTES = 100;

    /** About as fast as a query's rows can come without a rate, in bytes a second. */
    private static final long FULL_SPEED = 50_000_000;

    private static final Duration LONGEST_QUERY = Duration.ofDays(1);

    private final ReadMeter meter;

    public MeteredReader(RowReader source, ReadMeter meter) {
        super(source);
        this.meter = meter;
        source.use(meter);
    }

    @Override
    public Digest read(Read read, RowSink sink) {
        return source.read(read, metered(sink));
    }

    @Override
    public Digest read(Read read, Comparison comparison, Buckets chosen, RowSink sink) {
        return source.read(read, comparison, chosen, metered(sink));
    }

    @Override
    public void readFirst(Read read, int rows, RowSink sink) {
        source.readFirst(read, rows, metered(sink));
    }

    @Override
    public Optional<String> query(SourceQuery query, SourceQuery.Rows rows) {
        if (meter.rate().isEmpty()) {
            return source.query(query, rows); // Its limit leaves no time to wait for a rate that is set later.
        }
        meter.willReceive(1); // Until the loader has its share, the rate is zero.
        return source.query(
                new SourceQuery(query.sql(), query.subsets(), stretched(query.limit()), query.now()), row -> {
                    meter.received(
                            row.stream().mapToLong(MeteredReader::sentBytes).sum());
                    rows.accept(row);
                });
    }

    /** The source counts the waiting towards a query's time, and a rate must not be why a translation is left out. */
    private Duration stretched(Duration limit) {
        long factor = 1 + FULL_SPEED / Math.max(1, meter.rate().orElse(FULL_SPEED));
        return Collections.min(List.of(limit.multipliedBy(factor), LONGEST_QUERY));
    }

    private static long sentBytes(@Nullable Object value) {
        return 1L
                + (value instanceof byte[] bytes
                        ? bytes.length
                        : Objects.toString(value, "").length());
    }

    @Override
    public void readLargeObjects(Optional<List<LargeObjectColumns>> namedBy, LargeObjectSink sink) {
        source.readLargeObjects(namedBy, (oid, offset, piece) -> {
            meter.received(2L * piece.length); // It has travelled in hexadecimal.
            sink.accept(oid, offset, piece);
        });
    }

    private RowSink metered(RowSink sink) {
        return new RowSink() {
            @Override
            public void accept(byte[] bytes, int offset, int length, int rows) {
                meter.received(length);
                sink.accept(bytes, offset, length, rows);
            }

            @Override
            public void refuse(UnfitRow row) {
                meter.received(UNFIT_ROW_BYTES);
                sink.refuse(row);
            }

            @Override
            public void warn(String column, String message) {
                sink.warn(column, message);
            }
        };
    }
}
