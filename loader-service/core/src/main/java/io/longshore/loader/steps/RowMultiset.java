package io.longshore.loader.steps;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.SerializationFeature;
import com.fasterxml.jackson.databind.json.JsonMapper;
import io.longshore.common.text.Words;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.math.MathContext;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Rows in no order, as a sum of hashes for each row and for each column. Another system's value and PostgreSQL's count as
 * the same if they mean the same in the column's type.
 */
final class RowMultiset {
    private static final MathContext DOUBLE_DIGITS = new MathContext(12);
    private static final MathContext REAL_DIGITS = new MathContext(6);
    private static final Pattern NUMBER = Pattern.compile("[-+]?(\\d+\\.?\\d*|\\.\\d+)([eE][-+]?\\d{1,3})?");
    private static final Pattern MOMENT =
            Pattern.compile("(\\d{4}-\\d\\d-\\d\\d)(?:[ T](\\d\\d:\\d\\d[:.\\d]*))? ?(Z|[-+]\\d\\d(?::?\\d\\d)?)?");
    private static final JsonMapper JSON = JsonMapper.builder()
            .enable(SerializationFeature.ORDER_MAP_ENTRIES_BY_KEYS)
            .build();
    private static final double JULIAN_DAY_OF_1970 = 2_440_587.5;

    /** Stands for a text: the first eight bytes of its MD5 sum. */
    record Hash(long bits) {}

    private final List<String> types;
    private final List<Boolean> unordered;
    private final MessageDigest digest = md5();
    private final long[] columns;
    private long count;
    private long sum;

    /** The types are named as {@code pg_typeof} does. */
    RowMultiset(List<String> types, List<Boolean> unordered) {
        this.types = types;
        this.unordered = unordered;
        this.columns = new long[types.size()];
    }

    /** An empty one with the same columns. */
    RowMultiset another() {
        return new RowMultiset(types, unordered);
    }

    /** Each value is null, bytes, text or a {@link Hash}. */
    void add(List<@Nullable Object> row) {
        ByteBuffer hashes = ByteBuffer.allocate(Long.BYTES * row.size());
        for (int place = 0; place < Math.min(row.size(), columns.length); place++) {
            Object value = row.get(place);
            long hash = value instanceof Hash given ? given.bits() : hash(value, place);
            columns[place] += hash;
            hashes.putLong(hash);
        }
        sum += hash(hashes.array());
        count++;
    }

    /** What these rows are beside the source's, in words that quote no value. */
    Optional<String> difference(RowMultiset source) {
        if (count != source.count) {
            return Optional.of(
                    "%s, and the source %s".formatted(Words.count(count, "row"), Words.number(source.count)));
        }
        List<Integer> places = IntStream.range(0, columns.length)
                .filter(place -> columns[place] != source.columns[place])
                .mapToObj(place -> place + 1)
                .toList();
        return sum == source.sum
                ? Optional.empty()
                : Optional.of("other values than the source's"
                        + (places.isEmpty() ? "" : " in column " + Words.some(places)));
    }

    private static @Nullable String meaning(Object value, String type) {
        if (value instanceof byte[] bytes && (type.startsWith("bit") || type.equals("boolean"))) {
            return new BigInteger(1, bytes).toString();
        }
        String text = value instanceof byte[] bytes
                ? type.equals("bytea") ? "\\x" + HexFormat.of().formatHex(bytes) : new String(bytes, UTF_8)
                : value.toString();
        return switch (type) {
            case "boolean" -> text.matches("(?i)t|true") ? "1" : text.matches("(?i)f|false") ? "0" : text;
            case "smallint", "integer", "bigint", "numeric", "double precision" -> number(text, DOUBLE_DIGITS);
            case "real" -> number(text, REAL_DIGITS);
            case "bit", "bit varying" -> text.matches("[01]+") ? new BigInteger(text, 2).toString() : text;
            case "date", "timestamp without time zone", "timestamp with time zone" -> moment(text);
            case "interval", "time without time zone" -> text.contains(".") ? text.replaceFirst("\\.?0*$", "") : text;
            case "bytea" ->
                value instanceof String && !text.startsWith("\\x") ? meaning(text.getBytes(UTF_8), type) : text;
            case "uuid" -> text.replace("-", "").toLowerCase(Locale.ROOT);
            case "jsonb" -> json(text);
            default -> text;
        };
    }

    /** A fraction's last digits depend on the order of a sum, and on whether it was calculated in binary. */
    private static String number(String text, MathContext digits) {
        if (!NUMBER.matcher(text).matches()) {
            return text;
        }
        BigDecimal number = new BigDecimal(text).stripTrailingZeros();
        boolean isWhole =
                number.scale() <= 0 && !text.contains("e") && !text.contains("E") && digits.equals(DOUBLE_DIGITS);
        return (isWhole ? number : number.round(digits).stripTrailingZeros()).toPlainString();
    }

    /** MySQL's zero date is loaded as NULL. SQLite may keep a moment as a Julian day, or as seconds or milliseconds since 1970. */
    private static @Nullable String moment(String text) {
        Matcher parts = MOMENT.matcher(text);
        if (text.startsWith("0000-00-00")) {
            return null;
        } else if (NUMBER.matcher(text).matches()) {
            double number = Double.parseDouble(text);
            double millis = number >= 1e6 && number < 1e7
                    ? (number - JULIAN_DAY_OF_1970) * 86_400_000
                    : Math.abs(number) < 1e11 ? number * 1000 : number;
            return Instant.ofEpochMilli(Math.round(millis)).toString();
        }
        try {
            return !parts.matches()
                    ? text
                    : LocalDateTime.parse(parts.group(1) + 'T' + Objects.requireNonNullElse(parts.group(2), "00:00"))
                            .toInstant(ZoneOffset.of(Objects.requireNonNullElse(parts.group(3), "Z")))
                            .toString();
        } catch (DateTimeException e) {
            return text;
        }
    }

    private static String json(String text) {
        try {
            return JSON.writeValueAsString(JSON.readValue(text, Object.class));
        } catch (JsonProcessingException e) {
            return text;
        }
    }

    /** A list in any order has the same bytes. */
    private static byte[] sorted(String text) {
        byte[] bytes = text.getBytes(UTF_8);
        Arrays.sort(bytes);
        return bytes;
    }

    private long hash(@Nullable Object value, int place) {
        String text = value == null ? null : meaning(value, types.get(place));
        return text == null ? 0 : hash(unordered.get(place) ? sorted(text) : text.getBytes(UTF_8));
    }

    private long hash(byte[] bytes) {
        return ByteBuffer.wrap(digest.digest(bytes)).getLong();
    }

    private static MessageDigest md5() {
        try {
            return MessageDigest.getInstance("MD5");
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException(e);
        }
    }
}
