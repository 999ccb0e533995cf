package io.longshore.sources.binlog;

import java.util.Base64;
import java.util.HexFormat;
import java.util.List;

/**
 * Prints MySQL's stored JSON as the server does. The client library's decoder drops large unsigned numbers, and spells
 * doubles, times and opaque values in other ways, which would make other documents of them.
 */
final class BinaryJson {
    private static final int LARGE_ARRAY = 3;
    private static final int LITERAL = 4;
    private static final int INT16 = 5;
    private static final int UINT16 = 6;
    private static final int INT32 = 7;
    private static final int UINT32 = 8;
    private static final int INT64 = 9;
    private static final int UINT64 = 10;
    private static final int DOUBLE = 11;
    private static final int STRING = 12;
    private static final int OPAQUE = 15;
    private static final int VAR_STRING = 253;
    private static final List<String> LITERALS = List.of("null", "true", "false");

    private final StringBuilder text = new StringBuilder();

    private BinaryJson() {}

    /** A value without bytes is what a NOT NULL column gets when it is given none. */
    static String text(Cursor stored) {
        if (stored.remaining() == 0) {
            return "null";
        }
        BinaryJson json = new BinaryJson();
        json.value(stored.octet(), stored);
        return json.text.toString();
    }

    private void value(int type, Cursor value) {
        switch (type) {
            case 0, 1, 2, LARGE_ARRAY -> container(type < 2, type % 2 == 0 ? 2 : 4, value);
            case LITERAL -> text.append(LITERALS.get(value.octet()));
            case INT16 -> text.append(value.signed(2));
            case UINT16 -> text.append(value.unsigned(2));
            case INT32 -> text.append(value.signed(4));
            case UINT32 -> text.append(value.unsigned(4));
            case INT64 -> text.append(value.signed(8));
            case UINT64 -> text.append(Long.toUnsignedString(value.unsigned(8)));
            case DOUBLE -> {
                String digits = Numbers.shortest(Double.longBitsToDouble(value.unsigned(8)));
                text.append(digits).append(digits.contains(".") || digits.contains("e") ? "" : ".0");
            }
            case STRING -> quote(value.text(length(value)));
            case OPAQUE -> opaque(value.octet(), Cursor.of(value.take(length(value))));
            default -> throw Cursor.unreadable("a JSON value has the unknown type " + type);
        }
    }

    /** A count and a size; an offset and a length for each key; a type and an offset for each value, or the value if it fits. */
    private void container(boolean object, int width, Cursor start) {
        Cursor keys = start.ahead(0);
        long count = keys.unsigned(width);
        Cursor values = keys.skip(width).ahead(object ? count * (width + 2) : 0);
        text.append(object ? '{' : '[');
        for (long i = 0; i < count; i++) {
            text.append(i == 0 ? "" : ", ");
            if (object) {
                quote(start.ahead(keys.unsigned(width)).text(keys.unsigned(2)));
                text.append(": ");
            }
            int type = values.octet();
            Cursor entry = values.ahead(0);
            long offset = values.unsigned(width);
            boolean inline = type >= LITERAL && type <= (width == 2 ? UINT16 : UINT32);
            value(type, inline ? entry : start.ahead(offset));
        }
        text.append(object ? '}' : ']');
    }

    private void opaque(int type, Cursor value) {
        switch (type) {
            case TableMap.Stored.DECIMAL -> {
                int precision = value.octet();
                int scale = value.octet();
                text.append(Numbers.decimal(value.take(value.remaining()), precision, scale));
            }
            case TableMap.Stored.DATE ->
                quote(Temporals.packedDatetime(value.signed(8), 0).substring(0, "0000-00-00".length()));
            case TableMap.Stored.OLD_TIME -> quote(Temporals.packedTime(value.signed(8), 6));
            case TableMap.Stored.OLD_DATETIME, TableMap.Stored.OLD_TIMESTAMP ->
                quote(Temporals.packedDatetime(value.signed(8), 6));
            case VAR_STRING -> quote(value.text(value.remaining()));
            default ->
                quote("base64:type" + type + ':'
                        + Base64.getMimeEncoder(76, new byte[] {'\n'}).encodeToString(value.take(value.remaining())));
        }
    }

    private void quote(String string) {
        text.append('"');
        for (int i = 0; i < string.length(); i++) {
            char next = string.charAt(i);
            int escape = "\"\\\b\f\n\r\t".indexOf(next);
            if (escape >= 0) {
                text.append('\\').append("\"\\bfnrt".charAt(escape));
            } else if (next < ' ') {
                text.append("\\u00").append(HexFormat.of().toHexDigits((byte) next));
            } else {
                text.append(next);
            }
        }
        text.append('"');
    }

    /** Seven bits a byte, the lowest first. */
    private static long length(Cursor value) {
        long length = 0;
        for (int shift = 0; ; shift += 7) {
            int next = value.octet();
            length |= (long) (next & 0x7F) << shift;
            if (next < 0x80) {
                return length;
            }
        }
    }
}
