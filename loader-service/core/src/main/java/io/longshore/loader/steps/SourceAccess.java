package io.longshore.loader.steps;

import io.longshore.common.throttle.ReadMeter;
import io.longshore.sources.spi.RowReader;

/** The source, as the steps of one attempt see it. It is not touched until one of them asks. */
public interface SourceAccess {

    /** A reader inside the run's snapshot, which holds the locks on all the attempt's tables. */
    RowReader inSnapshot();

    /** A reader for what has no snapshot. */
    RowReader live();

    /** For rows that no reader gives. */
    ReadMeter meter();

    /** Drops the reader, which may be in the middle of a read. The next one asked for is a new one. */
    void discard();
}
