package io.longshore.sources.binlog;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.longshore.common.names.TableName;
import io.longshore.sources.binlog.TableMap.Stored;
import io.longshore.sources.jdbc.SqlSession;
import io.longshore.sources.mysql.ValueWriter;
import io.longshore.sources.values.RowEncoder;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;

/**
 * Turns a column's stored values into what a query would have been sent. The client library's own decoding is of no use
 * for that: it has no zero dates, no negative times, no signs and no character sets.
 */
final class Values {
    private static final int FIRST_YEAR = 1900;

    /** Hands one value that is not NULL to an encoder. */
    @FunctionalInterface
    interface Reader {
        void read(Cursor value, RowEncoder row);
    }

    private final SqlSession session;
    private final Map<String, CharacterSet> characterSets = new HashMap<>();

    Values(SqlSession session) {
        this.session = session;
    }

    Reader reader(TableName table, LoggedColumn column, Stored stored, ValueWriter writer) {
        Optional<Function<Cursor, String>> printer = printer(column, stored);
        if (printer.isPresent()) {
            Function<Cursor, String> print = printer.get().andThen(filling(column));
            return (value, row) -> writer.write(print.apply(value).getBytes(UTF_8), row);
        } else if (stored.type() == Stored.ENUM || stored.type() == Stored.SET) {
            return labelled(new Labels(column, table, session), column, stored, writer);
        }
        Function<Cursor, byte[]> bytes = bytes(column, stored);
        if (column.characterSet().isEmpty() || writer.takesStoredText()) {
            return (value, row) -> writer.write(bytes.apply(value), row);
        }
        CharacterSet set = characterSet(column);
        return (value, row) -> {
            byte[] text = bytes.apply(value);
            set.toUtf8(text)
                    .ifPresentOrElse(
                            utf8 -> writer.write(utf8, row),
                            () -> row.unfit(
                                    "\\x" + HexFormat.of().withUpperCase().formatHex(text),
                                    "it holds bytes that mean nothing in its character set"));
        };
    }

    private Reader labelled(Labels labels, LoggedColumn column, Stored stored, ValueWriter writer) {
        Map<Long, byte[]> spelt = new HashMap<>();
        Function<Long, byte[]> spell = number -> {
            byte[] utf8 = (stored.type() == Stored.ENUM ? labels.ofEnum(number) : labels.ofSet(number)).getBytes(UTF_8);
            return writer.takesStoredText() ? characterSet(column).fromUtf8(utf8) : utf8;
        };
        return (value, row) -> {
            long number = value.unsigned(value.remaining());
            writer.write(
                    stored.type() == Stored.ENUM ? spelt.computeIfAbsent(number, spell) : spell.apply(number), row);
        };
    }

    private CharacterSet characterSet(LoggedColumn column) {
        return characterSets.computeIfAbsent(column.characterSet(), name -> new CharacterSet(name, session));
    }

    /** Empty for a type whose values are bytes, text or labels. */
    private static Optional<Function<Cursor, String>> printer(LoggedColumn column, Stored stored) {
        List<Integer> sizes = column.sizes();
        int digits = stored.metadata();
        return Optional.ofNullable(
                switch (stored.type()) {
                    case Stored.TINY, Stored.SHORT, Stored.INT24, Stored.LONG, Stored.LONGLONG ->
                        column.declared().contains(" unsigned")
                                ? value -> Long.toUnsignedString(value.unsigned(value.remaining()))
                                : value -> Long.toString(value.signed(value.remaining()));
                    case Stored.FLOAT -> value -> Double.toString(Float.intBitsToFloat((int) value.signed(4)));
                    case Stored.DOUBLE ->
                        sizes.size() == 2
                                ? value -> Numbers.fixed(Double.longBitsToDouble(value.signed(8)), sizes.get(1))
                                : value -> Numbers.shortest(Double.longBitsToDouble(value.signed(8)));
                    case Stored.DECIMAL ->
                        value -> Numbers.decimal(value.take(value.remaining()), stored.precision(), stored.scale());
                    case Stored.YEAR -> value -> year(value.octet()).substring(sizes.equals(List.of(2)) ? 2 : 0);
                    case Stored.DATE -> Temporals::date;
                    case Stored.TIME -> value -> Temporals.time(value, digits);
                    case Stored.DATETIME -> value -> Temporals.datetime(value, digits);
                    case Stored.TIMESTAMP -> value -> Temporals.timestamp(value, digits);
                    case Stored.OLD_TIME -> Temporals::oldTime;
                    case Stored.OLD_DATETIME -> Temporals::oldDatetime;
                    case Stored.OLD_TIMESTAMP -> Temporals::oldTimestamp;
                    case Stored.JSON -> BinaryJson::text;
                    default ->
                        switch (column.type()) {
                            case "uuid" -> value -> Numbers.uuid(padded(value, stored));
                            case "inet4" -> value -> Numbers.inet4(Cursor.of(padded(value, stored)));
                            case "inet6" -> value -> Numbers.inet6(padded(value, stored));
                            default -> null;
                        };
                });
    }

    private static String year(int stored) {
        return stored == 0 ? "0000" : Integer.toString(FIRST_YEAR + stored);
    }

    /** ZEROFILL pads to the declared width, which for a decimal does not count the point. */
    private static Function<String, String> filling(LoggedColumn column) {
        if (!column.declared().contains(" zerofill") || column.type().equals("float")) {
            return text -> text;
        }
        List<Integer> sizes = column.sizes();
        int width = sizes.isEmpty()
                ? 22
                : sizes.get(0) + (column.type().equals("decimal") ? Integer.signum(sizes.get(1)) : 0);
        return text -> "0".repeat(Math.max(0, width - text.length())) + text;
    }

    private static Function<Cursor, byte[]> bytes(LoggedColumn column, Stored stored) {
        if (stored.type() == Stored.COMPRESSED_BLOB || stored.type() == Stored.COMPRESSED_VARCHAR) {
            return Values::uncompressed;
        }
        return column.type().equals("binary") ? value -> padded(value, stored) : value -> value.take(value.remaining());
    }

    /** A value that was not worth compressing has a zero before it, unless it is empty. */
    private static byte[] uncompressed(Cursor value) {
        if (value.remaining() > 0 && value.ahead(0).octet() != 0) {
            return value.inflated();
        }
        return value.skip(Math.min(1, value.remaining())).take(value.remaining());
    }

    /** The log leaves out the zeros at the end of a value of fixed length. */
    private static byte[] padded(Cursor value, Stored stored) {
        return Arrays.copyOf(value.take(value.remaining()), stored.metadata());
    }
}
