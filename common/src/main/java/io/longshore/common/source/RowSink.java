package io.longshore.common.source;

/** Takes rows in the format of COPY, without the binary header and trailer. A row may be split between calls. */
@FunctionalInterface
public interface RowSink {

    /**
     * The bytes are valid only during the call.
     *
     * @param rows how many rows end within them
     */
    void accept(byte[] bytes, int offset, int length, int rows);
}
