package io.longshore.sources.mysql;

import io.longshore.common.read.Decoding;
import io.longshore.sources.values.RowEncoder;
import java.util.List;

/** Gives the values of a column that have come from the binary log the way of those that a query has read. */
public final class ValueWriter {
    private final Decoding.Field field;
    private final ValueFormat format;

    private ValueWriter(Decoding.Field field, ValueFormat format) {
        this.field = field;
        this.format = format;
    }

    /** One for each field. */
    public static List<ValueWriter> of(Decoding decoding) {
        MySqlHandle handle = MySqlHandle.of(decoding.handle());
        return decoding.fields().stream()
                .map(field ->
                        new ValueWriter(field, handle.format(field.column()).into(field.to())))
                .toList();
    }

    public String column() {
        return field.column();
    }

    /** Whether text is wanted in the column's own character set, and not in UTF-8. */
    public boolean takesStoredText() {
        return format == ValueFormat.TEXT_AS_BYTES;
    }

    /** The value is as the server would have sent it. */
    public void write(byte[] value, RowEncoder row) {
        format.encode(new RawRow(value), field, row);
    }
}
