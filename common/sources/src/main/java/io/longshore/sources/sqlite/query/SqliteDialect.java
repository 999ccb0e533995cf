package io.longshore.sources.sqlite.query;

import static io.longshore.sources.jdbc.Quoting.STANDARD;
import static java.util.stream.Collectors.joining;

import io.longshore.common.names.TableName;
import io.longshore.common.read.Read;
import io.longshore.common.read.Since;
import io.longshore.common.read.Slice;
import io.longshore.sources.catalog.Table;
import io.longshore.sources.jdbc.Dialect;
import io.longshore.sources.jdbc.KeyRange;
import io.longshore.sources.jdbc.Quoting;
import io.longshore.sources.jdbc.SqlSession;
import io.longshore.sources.sqlite.file.SqlFunctions;
import io.longshore.sources.sqlite.values.Unit;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** SQLite's SQL. It cuts and orders a table as that is stored, so a read needs neither an index nor a sort. */
public final class SqliteDialect implements Dialect {
    /** Equal ranges of rowids hold about as many rows only if most are in use. */
    private static final int SPARSEST = 4;
    /** SQLite's times go by milliseconds. */
    private static final String SLACK_IN_DAYS = "2.0 / 86400000";

    @Override
    public Quoting quoting() {
        return STANDARD;
    }

    @Override
    public String limit(int rows) {
        return "LIMIT " + rows;
    }

    @Override
    public String first(int rows) {
        return limit(rows);
    }

    @Override
    public List<Slice> split(SqlSession session, Table table, int pieces) {
        SqliteHandle handle = SqliteHandle.of(table.handle().orElseThrow());
        if (pieces == 1 || handle.order().isEmpty()) {
            return List.of(Slice.WHOLE);
        }
        String column = handle.order().get(0);
        long rows = table.size().rows();
        if (handle.hasRowid()) {
            List<Long> ends = ends(session, table.name(), column);
            if (ends.get(1).doubleValue() - ends.get(0).doubleValue() <= (double) SPARSEST * (double) rows) {
                return KeyRange.evenly(column, ends.get(0), ends.get(1), pieces);
            }
        }
        int count = Math.min(pieces, KeyRange.MOST_PIECES);
        String key = STANDARD.quote(column);
        List<String> borders = new ArrayList<>();
        String after = "1";
        while (borders.size() < count - 1) {
            List<String> next = session.texts("SELECT %s FROM %s WHERE %s ORDER BY %s LIMIT 1 OFFSET %d"
                    .formatted(spelt(key), from(table.name()), after, key, rows / count));
            if (next.isEmpty()) {
                break;
            }
            borders.add(next.get(0));
            after = key + " > " + literal("", next.get(0));
        }
        return new KeyRange(column, "", borders).slices();
    }

    /** The lowest and the highest rowid. */
    public List<Long> ends(SqlSession session, TableName table, String rowid) {
        return session.one(
                "SELECT (SELECT min(%1$s) FROM %2$s), (SELECT max(%1$s) FROM %2$s)"
                        .formatted(STANDARD.quote(rowid), from(table)),
                row -> List.of(row.getLong(1), row.getLong(2)));
    }

    /** A letter for the value's class, and then its digits, or its bytes in hexadecimal. NULL for NULL. */
    private static String spelt(String value) {
        return "CASE typeof(%1$s) WHEN 'null' THEN NULL WHEN 'text' THEN 't' || hex(%1$s) WHEN 'blob' THEN 'b' || hex(%1$s) ELSE 'n' || quote(%1$s) END"
                .formatted(value);
    }

    @Override
    public String literal(String type, String spelt) {
        String digits = spelt.substring(1).replaceAll("[^\\p{XDigit}.+-]", "");
        return switch (spelt.charAt(0)) {
            case 't' -> "(X'" + digits + "' || '')"; // A CAST would give it an affinity, and so convert the other side.
            case 'b' -> "X'" + digits + "'";
            default -> digits;
        };
    }

    @Override
    public String hash(Table table, List<String> columns) {
        return columns.stream()
                .map(column -> spelt(STANDARD.quote(column)))
                .collect(joining(", ", SqlFunctions.HASH + "(concat_ws(',', ", "))"));
    }

    @Override
    public String string(String text) {
        return "'" + text.replace("'", "''").replace("\0", "' || char(0) || '") + "'";
    }

    /** Any column may find values equal that are spelt otherwise, if only 1 and 1.0. */
    @Override
    public Optional<Dialect.Spelling> spelling(Table table, String column) {
        return Optional.of(new Dialect.Spelling(spelt(STANDARD.quote(column)), text -> literal("", text), true));
    }

    /** The query for the fields of a read. */
    public String select(Read read, SqliteHandle handle) {
        List<String> expressions = read.decoding().orElseThrow().fields().stream()
                .map(field -> handle.expression(field.column()))
                .toList();
        Optional<String> where = Stream.concat(
                        read.since().map(since -> condition(since, handle)).stream(), read.where().stream())
                .reduce("(%s\n) AND (%s\n)"::formatted);
        return select(expressions.isEmpty() ? List.of("1") : expressions, read.table(), read.slice(), where, handle);
    }

    public String select(
            List<String> expressions, TableName table, Slice slice, Optional<String> where, SqliteHandle handle) {
        return select(
                expressions,
                new Read(
                        table,
                        List.of(),
                        where,
                        slice,
                        Read.Format.TEXT,
                        handle.order(),
                        List.of(),
                        Optional.empty(),
                        Optional.empty()));
    }

    /** A value that has no place in the order is read every time. */
    private static String condition(Since since, SqliteHandle handle) {
        String slack = since.kind() == Since.Kind.TIME ? " - " + SLACK_IN_DAYS : "";
        return "coalesce(%s >= %s%s, 1)".formatted(rank(since, handle), rank(since), slack);
    }

    /** A number that orders the column's values as the target will, whatever their classes and spellings; or NULL. */
    public static String rank(Since since, SqliteHandle handle) {
        String column = STANDARD.quote(since.column());
        boolean time = since.kind() == Since.Kind.TIME;
        Optional<Unit> unit = handle.unit(since.column());
        return "CASE WHEN typeof(%1$s) = 'text' THEN %2$s WHEN typeof(%1$s) <> 'blob' THEN %3$s END"
                .formatted(
                        column,
                        time ? "julianday(" + column + ")" : "CAST(" + column + " AS NUMERIC)",
                        time ? unit.map(known -> known.julianDay(column)).orElse("NULL") : column);
    }

    /** The same number for the bound. */
    public static String rank(Since since) {
        return since.kind() == Since.Kind.TIME ? "julianday('" + since.asTime() + "')" : since.literal();
    }
}
