package io.longshore.sources.binlog;

import java.util.ArrayList;
import java.util.List;

/**
 * Says which table the next events have rows of, and how each column is stored. It has no names of columns, no character
 * sets and no signs, unless the server is told to add them.
 */
record TableMap(long id, String database, String table, Cursor columns) {

    /** How a column's values lie in the log. The meaning of the metadata depends on the type. */
    record Stored(int type, int metadata) {
        static final int TINY = 1;
        static final int SHORT = 2;
        static final int LONG = 3;
        static final int FLOAT = 4;
        static final int DOUBLE = 5;
        static final int OLD_TIMESTAMP = 7;
        static final int LONGLONG = 8;
        static final int INT24 = 9;
        static final int DATE = 10;
        static final int OLD_TIME = 11;
        static final int OLD_DATETIME = 12;
        static final int YEAR = 13;
        static final int VARCHAR = 15;
        static final int BIT = 16;
        static final int TIMESTAMP = 17;
        static final int DATETIME = 18;
        static final int TIME = 19;
        static final int TYPED_ARRAY = 20;
        static final int COMPRESSED_BLOB = 140;
        static final int COMPRESSED_VARCHAR = 141;
        static final int VECTOR = 242;
        static final int JSON = 245;
        static final int DECIMAL = 246;
        static final int ENUM = 247;
        static final int SET = 248;
        static final int BLOB = 252;
        static final int STRING = 254;
        static final int GEOMETRY = 255;

        private static Stored read(int type, Cursor metadata) {
            return switch (type) {
                case FLOAT, DOUBLE, TIMESTAMP, DATETIME, TIME, BLOB, COMPRESSED_BLOB, GEOMETRY, JSON, VECTOR ->
                    new Stored(type, metadata.octet());
                case VARCHAR, COMPRESSED_VARCHAR, BIT, DECIMAL -> new Stored(type, (int) metadata.unsigned(2));
                case STRING -> {
                    // The real type comes first, and lends two of its bits to a length over 255.
                    int real = metadata.octet();
                    yield new Stored(real | 0x30, (~real & 0x30) << 4 | metadata.octet());
                }
                case TYPED_ARRAY -> {
                    // The hidden column of a multi-valued index. Its value is stored as JSON.
                    metadata.skip(
                            switch (metadata.octet()) {
                                case VARCHAR -> 3;
                                case DECIMAL -> 2;
                                case TIME, DATETIME, TIMESTAMP -> 1;
                                default -> 0;
                            });
                    yield new Stored(JSON, 4);
                }
                default -> new Stored(type, 0);
            };
        }

        /** Reads the length of the next value, where the row has one. Negative for a type that is not known. */
        long length(Cursor row) {
            return switch (type) {
                case TINY, YEAR -> 1;
                case SHORT -> 2;
                case INT24, DATE, OLD_TIME -> 3;
                case LONG, FLOAT, OLD_TIMESTAMP -> 4;
                case LONGLONG, DOUBLE, OLD_DATETIME -> 8;
                case TIME -> 3 + (metadata + 1) / 2;
                case TIMESTAMP -> 4 + (metadata + 1) / 2;
                case DATETIME -> 5 + (metadata + 1) / 2;
                case BIT -> (metadata >> 8) + Integer.signum(metadata & 0xFF);
                case DECIMAL -> decimalBytes(precision() - scale()) + decimalBytes(scale());
                case ENUM, SET -> metadata;
                case VARCHAR, COMPRESSED_VARCHAR, STRING -> row.unsigned(metadata > 255 ? 2 : 1);
                case BLOB, COMPRESSED_BLOB, GEOMETRY, JSON, VECTOR -> row.unsigned(metadata);
                default -> -1;
            };
        }

        int precision() {
            return metadata & 0xFF;
        }

        int scale() {
            return metadata >> 8;
        }

        /** Nine digits take four bytes. */
        private static int decimalBytes(int digits) {
            return digits / 9 * 4 + (digits % 9 + 1) / 2;
        }
    }

    static TableMap of(Event event) {
        Cursor body = event.body();
        long id = body.unsigned(6);
        String database = body.skip(2).text(body.octet());
        String table = body.skip(1).text(body.octet());
        return new TableMap(id, database, table, body.skip(1));
    }

    List<Stored> stored() {
        Cursor metadata = columns.ahead(0);
        byte[] types = metadata.take(metadata.packed());
        metadata.packed();
        List<Stored> stored = new ArrayList<>(types.length);
        for (byte type : types) {
            stored.add(Stored.read(type & 0xFF, metadata));
        }
        return stored;
    }
}
