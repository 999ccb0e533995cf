package io.longshore.sources.sqlite.values;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.longshore.common.read.DataType;
import io.longshore.common.text.Words;
import io.longshore.sources.catalog.BuiltInTypes;
import io.longshore.sources.values.RowEncoder;
import java.sql.SQLException;
import java.time.Duration;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.temporal.ChronoUnit;
import java.util.HexFormat;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Spells a stored value of any class as one of PostgreSQL's types takes it. Whether it then fits is for a {@code Fit} to say. */
public final class Speller {
    private enum Form {
        BYTES,
        TEXT,
        /** A type that is known only by its text, such as an enum or JSON. */
        OTHER,
        NUMBER,
        MOMENT,
        CLOCK,
        INTERVAL,
        UUID
    }

    private static final Pattern UUID = Pattern.compile("\\{?\\p{XDigit}{8}(-?\\p{XDigit}{4}){3}-?\\p{XDigit}{12}}?");
    private static final int UUID_BYTES = 16;
    private static final int LONGEST_SHOWN = 100;

    private final DataType to;
    private final Form form;
    private final Optional<Unit> unit;

    /** The unit is that of numbers which are times, or lengths of time. */
    public Speller(DataType to, Optional<Unit> unit) {
        this.to = to;
        this.unit = unit;
        this.form = switch (to.array() ? "" : to.builtIn().orElse("")) {
            case "bytea" -> Form.BYTES;
            case "text", "varchar", "bpchar" -> Form.TEXT;
            case "bool", "int2", "int4", "int8", "numeric", "money", "float4", "float8" -> Form.NUMBER;
            case "date", "timestamp", "timestamptz" -> Form.MOMENT;
            case "time", "timetz" -> Form.CLOCK;
            case "interval" -> Form.INTERVAL;
            case "uuid" -> Form.UUID;
            default -> to.category() == 'S' && !to.array() ? Form.TEXT : Form.OTHER;
        };
    }

    public void encode(Cell value, RowEncoder rows) throws SQLException {
        if (value.storage() == Cell.Storage.NULL) {
            rows.none();
            return;
        }
        byte[] spelt = spell(value);
        if (spelt == null) {
            refuse(value, rows);
        } else if (form == Form.BYTES) {
            rows.binary(spelt);
        } else if (!value.isNumber() || !rows.plain(spelt, 0, spelt.length)) {
            rows.text(spelt, 0, spelt.length);
        }
    }

    /** For a value that is not NULL. Empty if it has no spelling in this type. */
    public Optional<String> text(Cell value) throws SQLException {
        return Optional.ofNullable(spell(value))
                .map(spelt -> form == Form.BYTES ? hex(spelt) : new String(spelt, UTF_8));
    }

    byte @Nullable [] spell(Cell value) throws SQLException {
        if (value.isNumber()) {
            return number(value);
        } else if (form == Form.BYTES) {
            return value.bytes();
        }
        boolean blob = value.storage() == Cell.Storage.BLOB;
        if (form == Form.UUID) {
            return uuid(value.bytes(), blob);
        }
        return (!blob || form == Form.TEXT || form == Form.OTHER) && value.isText() ? value.bytes() : null;
    }

    private byte @Nullable [] number(Cell value) {
        boolean whole = value.storage() == Cell.Storage.INTEGER;
        return switch (form) {
            case NUMBER -> whole ? Numerals.of(value.integer()) : Numerals.of(value.real());
            case BYTES, TEXT, OTHER -> whole ? Numerals.of(value.integer()) : ascii(Numerals.asText(value.real()));
            case MOMENT ->
                unit.flatMap(known -> known.moment(value)).map(this::moment).orElse(null);
            case INTERVAL ->
                whole && unit.isPresent() ? interval(Duration.of(value.integer(), ChronoUnit.MICROS)) : null;
            case CLOCK, UUID -> null;
        };
    }

    private byte[] moment(LocalDateTime moment) {
        LocalTime time = moment.toLocalTime();
        if (to.isOneOf("date") && time.equals(LocalTime.MIDNIGHT)) {
            return ascii(moment.toLocalDate().toString());
        }
        String seconds = time.getSecond() == 0 && time.getNano() == 0 ? ":00" : "";
        return ascii(moment.toLocalDate() + " " + time + seconds + (to.isOneOf("timestamptz") ? "+00" : ""));
    }

    /** In days and a time of day that is not negative, as a driver would send Python's timedelta. */
    private static byte[] interval(Duration length) {
        long days = Math.floorDiv(length.toSeconds(), Duration.ofDays(1).toSeconds());
        return ascii(days + " days +" + LocalTime.MIDNIGHT.plus(length.minusDays(days)));
    }

    /** As PostgreSQL prints it, so that a mask gives the same for each spelling. */
    private static byte @Nullable [] uuid(byte[] stored, boolean blob) {
        String text =
                blob && stored.length == UUID_BYTES ? HexFormat.of().formatHex(stored) : new String(stored, US_ASCII);
        if (!UUID.matcher(text).matches()) {
            return null;
        }
        StringBuilder digits = new StringBuilder(
                text.replace("-", "").replace("{", "").replace("}", "").toLowerCase(Locale.ROOT));
        return ascii(digits.insert(20, '-')
                .insert(16, '-')
                .insert(12, '-')
                .insert(8, '-')
                .toString());
    }

    private void refuse(Cell value, RowEncoder rows) throws SQLException {
        boolean binary = !value.isNumber() && (value.storage() == Cell.Storage.BLOB || !value.isText());
        String stored = binary
                ? hex(value.bytes())
                : new Speller(BuiltInTypes.TEXT, Optional.empty()).text(value).orElseThrow();
        String complaint;
        if (binary && form != Form.UUID) {
            complaint =
                    "is no text: it is binary, badly encoded or holds a NUL; to keep it, give the column the type bytea";
        } else if (form == Form.MOMENT && unit.isEmpty()) {
            complaint =
                    "is a number, and its column does not show what it counts; say so in the source, as in sqlite:app.db?dates=seconds";
        } else {
            complaint = "is not a value of the type " + to.scalar();
        }
        rows.unfit(stored, '"' + Words.shortened(stored, LONGEST_SHOWN) + "\" " + complaint);
    }

    private static String hex(byte[] bytes) {
        return "\\x" + HexFormat.of().formatHex(bytes);
    }

    private static byte[] ascii(String text) {
        return text.getBytes(US_ASCII);
    }
}
