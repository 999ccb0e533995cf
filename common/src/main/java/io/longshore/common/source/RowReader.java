package io.longshore.common.source;

import io.longshore.common.names.TableName;
import java.util.Collection;

/**
 * One connection that reads rows from a source. Calls go {@code begin}, any reads, {@code end}, and may then start
 * again, all on one thread at a time. Every method throws {@link LongshoreException}.
 */
public interface RowReader extends AutoCloseable {

    /**
     * Joins a snapshot and locks the tables that will be read. Fails as {@code OUTDATED} if the snapshot is gone, or
     * if one of the tables has been truncated, rewritten or replaced since it was taken.
     */
    void begin(String snapshot, Collection<TableName> tables);

    /** Streams the rows to the sink, in bounded memory. */
    Digest read(Read read, RowSink sink);

    /** Leaves the snapshot and frees the locks. */
    void end();

    @Override
    void close();
}
