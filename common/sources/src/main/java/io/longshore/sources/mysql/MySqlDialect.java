package io.longshore.sources.mysql;

import static io.longshore.sources.jdbc.Quoting.BACKTICKS;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import io.longshore.common.read.Since;
import io.longshore.common.read.Slice;
import io.longshore.sources.catalog.Table;
import io.longshore.sources.jdbc.Dialect;
import io.longshore.sources.jdbc.KeyRange;
import io.longshore.sources.jdbc.Quoting;
import io.longshore.sources.jdbc.SqlSession;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.function.UnaryOperator;

/** MySQL's SQL. It cuts a table by the first column of its key. Borders travel in hexadecimal, so no conversion can move one. */
final class MySqlDialect implements Dialect {
    static final String INTEGER = "integer";
    static final String DECIMAL = "decimal";
    static final String MOMENT = "moment";
    static final String BINARY = "binary";

    /** Equal ranges of keys hold about as many rows only if most keys are in use. */
    private static final int SPARSEST = 4;

    @Override
    public Quoting quoting() {
        return BACKTICKS;
    }

    @Override
    public String limit(int rows) {
        return "LIMIT " + rows;
    }

    @Override
    public List<Slice> split(SqlSession session, Table table, int pieces) {
        Optional<String> type = MySqlHandle.of(table.handle().orElseThrow()).rangeType();
        if (type.isEmpty()) {
            return List.of(Slice.WHOLE);
        }
        String column = table.key().get(0);
        String from = "FROM " + BACKTICKS.quote(table.name());
        String key = BACKTICKS.quote(column);
        if (type.get().equals(INTEGER)) {
            String query = "SELECT coalesce(min(%1$s), 0), coalesce(max(%1$s), 0) %2$s".formatted(key, from);
            List<BigInteger> ends = session.one(
                    query, row -> List.of(new BigInteger(row.getString(1)), new BigInteger(row.getString(2))));
            BigInteger low = ends.get(0);
            BigInteger high = ends.get(1);
            if (high.bitLength() < Long.SIZE
                    && high.subtract(low).doubleValue()
                            <= (double) SPARSEST * table.size().rows()) {
                return KeyRange.evenly(column, low.longValue(), high.longValue(), pieces);
            }
        }
        int count = Math.min(pieces, KeyRange.MOST_PIECES);
        List<String> borders = new ArrayList<>();
        String after = "true";
        while (borders.size() < count - 1) {
            List<String> next =
                    session.texts("SELECT hex(concat(%1$s)) %2$s WHERE %3$s ORDER BY %1$s LIMIT 1 OFFSET %4$d"
                            .formatted(key, from, after, table.size().rows() / count));
            if (next.isEmpty()) {
                break;
            }
            borders.add(next.get(0));
            after = key + " > " + literal(type.get(), next.get(0));
        }
        return new KeyRange(column, type.get(), borders).slices();
    }

    @Override
    public String first(int rows) {
        return limit(rows);
    }

    @Override
    public String hash(Table table, List<String> columns) {
        return columns.stream()
                .map(column -> "hex(concat(" + BACKTICKS.quote(column) + "))")
                .collect(joining(", ", "cast(conv(left(sha2(concat_ws(',', ", "), 256), 8), 16, 10) AS unsigned)"));
    }

    @Override
    public String string(String text) {
        return "_utf8mb4 X'" + HexFormat.of().formatHex(text.getBytes(UTF_8)) + "'";
    }

    /** Text keeps its own character set, and takes the column's collation when it is compared. */
    @Override
    public Optional<Dialect.Spelling> spelling(Table table, String column) {
        String name = BACKTICKS.quote(column);
        UnaryOperator<String> number = text -> new BigDecimal(text).toString();
        return switch (MySqlHandle.of(table.handle().orElseThrow()).format(column)) {
            case NUMBER, UNSIGNED -> Optional.of(new Dialect.Spelling("concat(" + name + ")", number, false));
            case FLOAT -> Optional.of(new Dialect.Spelling("concat(" + name + " + 0e0)", number, false));
            case BIT -> Optional.of(new Dialect.Spelling("concat(" + name + " + 0)", number, false));
            case GEOMETRY, VECTOR -> Optional.empty();
            default ->
                Optional.of(new Dialect.Spelling(
                        "concat(charset(concat(%1$s)), ' ', hex(concat(%1$s)))".formatted(name),
                        text -> "_" + text.replace(" ", " X'") + "'",
                        true));
        };
    }

    /** A zero date becomes NULL, so it must be read whenever NULL is. */
    @Override
    public String condition(Since since) {
        String column = BACKTICKS.quote(since.column());
        return since.kind() == Since.Kind.TIME
                ? "(%s OR %s = '0000-00-00')".formatted(since.condition(column), column)
                : since.condition(column);
    }

    /** Any other type is the name of a collation, which starts with that of its character set. */
    @Override
    public String literal(String type, String border) {
        byte[] bytes = HexFormat.of().parseHex(border);
        String text = new String(bytes, UTF_8);
        return switch (type) {
            case INTEGER, DECIMAL -> new BigDecimal(text).toPlainString();
            case MOMENT -> "'" + text.replaceAll("[^\\d :.-]", "") + "'";
            case BINARY -> "X'" + border + "'";
            default -> {
                String collation = type.replaceAll("\\W", "");
                yield "_%s X'%s' COLLATE %s".formatted(collation.replaceFirst("_.*", ""), border, collation);
            }
        };
    }
}
