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
import java.util.List;
import java.util.Optional;

/** Keeps any source's reader to a rate, by taking its rows no faster. */
public final class MeteredReader extends ForwardingReader {
    /** A row that cannot be converted has been read as well, but does not say how long it was. */
    private static final int UNFIT_ROW_BYTES = 100;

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
