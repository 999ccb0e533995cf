package io.longshore.sources.mysql;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.longshore.common.read.DataType;
import io.longshore.common.read.Decoding;
import io.longshore.sources.values.RowEncoder;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.FloatBuffer;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.StringJoiner;

/** How a column's values are selected, and what is done to them on their way to the encoder. */
enum ValueFormat {
    /** The server's text is PostgreSQL's too. */
    PLAIN,
    /** The same, and it needs no escape. */
    NUMBER,
    /** A {@code bigint unsigned}. Debezium sends the upper half of its range as negative numbers, which a bigint would take. */
    UNSIGNED,
    /** Text in a character set that has bytes without a meaning, which the server would turn into question marks. */
    LEGACY_TEXT,
    /** The server prints only six digits of a FLOAT, so it is selected as a double. */
    FLOAT,
    BIT,
    DATE,
    /** An instant, which the session prints in UTC. */
    TIMESTAMP,
    /** An enum that has no empty label. The server stores an invalid value as the empty string. */
    ENUM,
    SET,
    BINARY,
    /** Text that goes into {@code bytea}, as the bytes that the server stores. */
    TEXT_AS_BYTES,
    /** Bytes that go into a string or an enum, as the UTF-8 that they must be. */
    BYTES_AS_TEXT,
    GEOMETRY,
    /** Floats of four bytes, the lowest first. The driver does not know the type, and the server prints only six digits. */
    VECTOR;

    private static final String ZERO_DATE = "0000-00-00 00:00:00.000000";

    private static final int SRID_BYTES = 4;
    private static final int HAS_SRID = 0x20000000;

    /** Neither is given the other's spelling: {@code bytea} would take a backslash for an escape, and text would get hex digits. */
    ValueFormat into(DataType to) {
        return switch (this) {
            case PLAIN, LEGACY_TEXT, ENUM -> to.isOneOf("bytea") && !to.array() ? TEXT_AS_BYTES : this;
            case BINARY -> to.category() == 'S' || to.category() == 'E' ? BYTES_AS_TEXT : this;
            default -> this;
        };
    }

    /** Legacy text takes two places. The first has its bytes if converting it adds question marks, and otherwise NULL. */
    String expression(String column) {
        return switch (this) {
            case FLOAT -> column + " + 0e0";
            case TEXT_AS_BYTES, VECTOR -> "convert(" + column + " USING binary)";
            case LEGACY_TEXT ->
                "if(char_length(replace(%1$s, '?', '')) > char_length(replace(convert(%1$s USING utf8mb4), '?', '')), hex(%1$s), NULL), %1$s"
                        .formatted(column);
            default -> column;
        };
    }

    void encode(RawRow value, Decoding.Field field, RowEncoder row) {
        switch (this) {
            case PLAIN, LEGACY_TEXT -> row.text(value.bytes(), value.from(), value.to());
            case NUMBER -> printable(value, row);
            case UNSIGNED -> unsigned(value, row);
            case FLOAT -> row.text(Float.toString((float) Double.parseDouble(value.text())));
            case BIT -> row.text(bits(new BigInteger(1, value.copy()), field.from(), field.to()));
            case DATE, TIMESTAMP -> moment(value, field, row);
            case ENUM -> label(value, field, row);
            case SET -> row.text(field.to().array() ? array(value.text()) : value.text());
            case BINARY, TEXT_AS_BYTES -> row.binary(value.copy());
            case BYTES_AS_TEXT -> utf8(value.copy(), row);
            case GEOMETRY -> geometry(value.copy(), field, row);
            case VECTOR -> vector(value.copy(), field.to(), row);
        }
    }

    static String bits(BigInteger value, DataType from, DataType to) {
        if (to.category() == 'N' || to.isOneOf("bool")) {
            return value.toString();
        }
        int width = from.isOneOf("bit") ? Integer.parseInt(from.scalar().replaceAll("\\D", "")) : 1;
        String digits = value.toString(2);
        return "0".repeat(Math.max(0, width - digits.length())) + digits;
    }

    /** A member of a set cannot hold a comma. */
    static String array(String members) {
        return members.isEmpty()
                ? "{}"
                : "{\"" + members.replace("\\", "\\\\").replace("\"", "\\\"").replace(",", "\",\"") + "\"}";
    }

    private static void printable(RawRow value, RowEncoder row) {
        if (!row.plain(value.bytes(), value.from(), value.to())) {
            row.text(value.text());
        }
    }

    private static void unsigned(RawRow value, RowEncoder row) {
        if (value.bytes()[value.from()] == '-') {
            row.text(Long.toUnsignedString(Long.parseLong(value.text())));
        } else {
            printable(value, row);
        }
    }

    private void moment(RawRow value, Decoding.Field field, RowEncoder row) {
        if (field.to().category() == 'S') {
            row.text(value.text() + (this == TIMESTAMP ? "+00" : ""));
        } else if (value.bytes()[value.from()] != '0' || !ZERO_DATE.startsWith(value.text())) {
            printable(value, row);
        } else if (field.is(Decoding.Trait.NOT_NULL)) {
            row.unfit(value.text(), "a zero date can only become NULL, which the column does not take");
        } else {
            row.warn("zero dates became NULL");
            row.none();
        }
    }

    private static void utf8(byte[] value, RowEncoder row) {
        if (Arrays.equals(new String(value, UTF_8).getBytes(UTF_8), value)) {
            row.text(value, 0, value.length);
        } else {
            row.unfit(
                    "\\x" + HexFormat.of().formatHex(value),
                    "its bytes are not UTF-8; to keep them, give the column the type bytea");
        }
    }

    private static void label(RawRow value, Decoding.Field field, RowEncoder row) {
        if (value.from() == value.to() && field.to().category() == 'E') {
            row.unfit("", "it is MySQL's mark for an invalid enum value; to keep it, give the column the type text");
        } else {
            row.text(value.bytes(), value.from(), value.to());
        }
    }

    /** In square brackets, it is what pgvector and JSON read. */
    private static void vector(byte[] value, DataType to, RowEncoder row) {
        if (to.isOneOf("bytea")) {
            row.binary(value);
            return;
        }
        FloatBuffer floats =
                ByteBuffer.wrap(value).order(ByteOrder.LITTLE_ENDIAN).asFloatBuffer();
        StringJoiner text = to.array() ? new StringJoiner(",", "{", "}") : new StringJoiner(",", "[", "]");
        while (floats.hasRemaining()) {
            text.add(Float.toString(floats.get()));
        }
        row.text(text.toString());
    }

    /** The server stores an SRID and then WKB, both little-endian. PostGIS reads EWKB, which has the SRID after the type. */
    private static void geometry(byte[] value, Decoding.Field field, RowEncoder row) {
        ByteBuffer stored = ByteBuffer.wrap(value).order(ByteOrder.LITTLE_ENDIAN);
        if (value.length < 2 * SRID_BYTES + 1 || stored.get(SRID_BYTES) != 1) {
            row.unfit("\\x" + HexFormat.of().formatHex(value), "it is not a geometry");
            return;
        }
        int srid = stored.getInt();
        ByteBuffer extended = ByteBuffer.allocate(srid == 0 ? value.length - SRID_BYTES : value.length)
                .order(ByteOrder.LITTLE_ENDIAN)
                .put(stored.get())
                .putInt(stored.getInt() | (srid == 0 ? 0 : HAS_SRID));
        byte[] ewkb = (srid == 0 ? extended : extended.putInt(srid)).put(stored).array();
        if (field.to().isOneOf("bytea")) {
            row.binary(ewkb);
        } else {
            row.text(HexFormat.of().formatHex(ewkb));
        }
    }
}
