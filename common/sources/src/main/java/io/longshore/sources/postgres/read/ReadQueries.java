package io.longshore.sources.postgres.read;

import io.longshore.common.names.Sql;
import io.longshore.common.postgres.session.Buckets;
import io.longshore.common.postgres.session.SqlRowHashes;
import io.longshore.common.read.Read;
import io.longshore.common.read.Since;
import io.longshore.common.read.Slice;
import io.longshore.sources.spi.Comparison;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.StringJoiner;

/** The SQL that a {@link Read} stands for. */
final class ReadQueries {
    private static final int LONGEST_VALUE = 200;

    private ReadQueries() {}

    static String select(Read read) {
        return "SELECT %s %s".formatted(String.join(", ", read.expressions()), from(read));
    }

    static String copy(Read read, String options) {
        return copy(read.expressions(), from(read), options);
    }

    /** Only the rows that meet a further condition. */
    static String copy(Read read, String condition, String options) {
        return copy(read.expressions(), from(read) + " AND " + condition, options);
    }

    static String copyFirst(Read read, int rows, String options) {
        return copy(read.expressions(), from(read) + " LIMIT " + rows, options);
    }

    /** Holds for the rows in some buckets of a comparison. */
    static String inBuckets(Read read, Comparison comparison, Buckets chosen) {
        return chosen.condition(
                comparison.hash().ofKey(compared(read, comparison).values()));
    }

    private static String copy(List<String> expressions, String from, String options) {
        return "COPY (SELECT %s %s) TO STDOUT (%s)".formatted(String.join(", ", expressions), from, options);
    }

    /** The same bytes as {@link #copy}, where {@link DirectReads} allows it. */
    static String copyDirectly(Read read, String options) {
        return "COPY " + read.table() + " (" + String.join(", ", read.expressions()) + ") TO STDOUT (" + options + ")";
    }

    /** At most one row: its key, the number of the guard that it fails, and the value. */
    static String violation(Read read, String among) {
        StringBuilder which = new StringBuilder("CASE");
        StringBuilder value = new StringBuilder("CASE");
        for (int i = 0; i < read.guards().size(); i++) {
            Read.Guard guard = read.guards().get(i);
            String when = " WHEN NOT (" + guard.intact() + ") THEN ";
            which.append(when).append(i);
            value.append(when).append(shortText(Sql.identifier(guard.column())));
        }
        which.append(" END");
        value.append(" END");
        // The server orders conditions as it likes, and a guard may raise an error on a row that is not loaded.
        return "SELECT %s, %s, %s %s AND %s AND CASE WHEN %s THEN %s IS NOT NULL END LIMIT 1"
                .formatted(key(read), which, value, from(read), among, condition(read), which);
    }

    /** The WITH query is planned by itself, and for all its rows, so they come in the order that COPY gave. */
    static String keyAt(Read read, long index) {
        List<String> selected = new ArrayList<>(List.of(key(read) + " AS longshore_key"));
        selected.addAll(read.expressions());
        return "WITH longshore_read AS MATERIALIZED (SELECT %s %s) SELECT longshore_key FROM longshore_read OFFSET %d LIMIT 1"
                .formatted(String.join(", ", selected), from(read), index);
    }

    static SqlRowHashes.Rows compared(Read read, Comparison comparison) {
        List<String> values = new ArrayList<>();
        for (int i = 0; i < read.expressions().size(); i++) {
            String value = read.expressions().get(i);
            values.add(
                    comparison.casts().get(i).map(type -> asCopied(value, type)).orElse(value));
        }
        return new SqlRowHashes.Rows(values, from(read));
    }

    /** Through the type's output function, as COPY goes. A cast would differ: true becomes 'true', and not 't'. */
    private static String asCopied(String value, String type) {
        return "(CASE WHEN num_nulls(%1$s) = 0 THEN concat(%1$s) END)::%2$s".formatted(value, type);
    }

    private static String key(Read read) {
        return shortText("ROW(" + Sql.identifiers(read.key()) + ")");
    }

    private static String shortText(String value) {
        return "left(concat(" + value + "), " + LONGEST_VALUE + ")";
    }

    private static String from(Read read) {
        return "FROM ONLY " + read.table() + " WHERE " + condition(read);
    }

    private static String condition(Read read) {
        Slice slice = read.slice();
        StringJoiner all = new StringJoiner(" AND ").setEmptyValue("true");
        slice.from().ifPresent(bound -> all.add(bounded(slice, ">=", bound)));
        slice.to().ifPresent(bound -> all.add(bounded(slice, "<", bound)));
        read.since().ifPresent(since -> all.add(condition(since)));
        // The filter may end in a comment.
        read.where().ifPresent(where -> all.add("(" + where + "\n)"));
        return all.toString();
    }

    /** A row's {@code xmin} has 32 bits, which only {@code age} can compare. It outlasts freezing. */
    private static String condition(Since since) {
        String column = Sql.identifier(since.column());
        return since.written()
                .map(written -> "(%s OR age(xmin) BETWEEN 0 AND age('%d'::xid8::xid)%s)"
                        .formatted(
                                since.condition(column),
                                written.xid(),
                                written.floor()
                                        .map(floor -> " AND " + column + " >= "
                                                + new Since(since.column(), since.kind(), floor, Optional.empty())
                                                        .literal())
                                        .orElse("")))
                .orElse(since.condition(column));
    }

    private static String bounded(Slice slice, String operator, long bound) {
        return slice.by().equals(Slice.PAGES)
                ? "ctid " + operator + " '(" + bound + ",0)'::tid"
                : Sql.identifier(slice.by()) + " " + operator + " " + bound;
    }
}
