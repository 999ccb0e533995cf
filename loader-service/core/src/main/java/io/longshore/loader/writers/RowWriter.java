package io.longshore.loader.writers;

import io.longshore.common.source.RowSink;

/** Puts rows into one destination. A refusal may surface in any later call. */
public interface RowWriter extends RowSink {

    /** Waits for the target, and returns how many rows it has written. */
    long finish();
}
