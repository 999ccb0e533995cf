package io.longshore.assessment.situation;

import io.longshore.common.postgres.session.RowSink;
import io.longshore.common.read.Read;
import io.longshore.sources.spi.SourceQuery;
import java.util.Optional;

/** The source's rows under the run's snapshot, for trying a translation before its table is created. */
public interface SourceRows {
    void readFirst(Read read, int rows, RowSink sink);

    /** A plan that is only shown reads nothing here, and so goes by the first rows. */
    void readAll(Read read, RowSink sink);

    /** As {@link io.longshore.sources.spi.RowReader#query}. */
    Optional<String> query(SourceQuery query, SourceQuery.Rows rows);
}
