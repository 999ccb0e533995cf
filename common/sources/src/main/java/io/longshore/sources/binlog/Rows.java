package io.longshore.sources.binlog;

import io.longshore.sources.changes.Change;
import java.util.BitSet;
import java.util.List;

/** An event with some of the rows that a statement has changed in one table. */
record Rows(TableMap map, Event event) {
    private static final int NO_FOREIGN_KEY_CHECKS = 2;
    private static final int USE_SQL_FOREIGN_KEY = 16;
    private static final int PARTIAL_UPDATE = 39;
    private static final int FIRST_COMPRESSED = 166;

    /** Each version has three types in a row: for inserts, updates and deletes. */
    private static final List<Integer> FIRST_TYPES = List.of(23, 30, FIRST_COMPRESSED, 169);

    private static final List<Change.Kind> KINDS = List.of(Change.Kind.INSERT, Change.Kind.UPDATE, Change.Kind.DELETE);

    /**
     * The rows, of which an update has the old and the new in turn.
     *
     * @param first the columns that the first image of each row has
     * @param second the same for the second image of an update
     */
    record Images(BitSet first, BitSet second, Cursor rows) {}

    static boolean areIn(Event event) {
        return event.type() == PARTIAL_UPDATE || firstType(event) > 0;
    }

    static long tableId(Event event) {
        return event.body().unsigned(6);
    }

    /** Whether it has edits of JSON documents in place of the documents. */
    boolean arePartial() {
        return event.type() == PARTIAL_UPDATE;
    }

    Change.Kind kind() {
        return arePartial() ? Change.Kind.UPDATE : KINDS.get(event.type() - firstType(event));
    }

    /** Under {@code foreign_key_checks = 0}, no key has acted. */
    boolean haveSkippedCascades() {
        return has(NO_FOREIGN_KEY_CHECKS);
    }

    /** Whether the log also has the rows that foreign keys have changed for their sake. */
    boolean comeWithCascades() {
        return has(USE_SQL_FOREIGN_KEY);
    }

    private boolean has(int flag) {
        return (event.body().skip(6).unsigned(2) & flag) != 0;
    }

    Images images() {
        Cursor body = event.body().skip(8);
        int firstType = firstType(event);
        if (firstType == 30 || firstType == 169) {
            body.skip(body.unsigned(2) - 2);
        }
        int columns = (int) body.packed();
        BitSet first = body.bits(columns).get(0, columns);
        BitSet second = kind() == Change.Kind.UPDATE ? body.bits(columns).get(0, columns) : first;
        return new Images(first, second, firstType >= FIRST_COMPRESSED ? Cursor.of(body.inflated()) : body);
    }

    private static int firstType(Event event) {
        for (int first : FIRST_TYPES) {
            if (event.type() >= first && event.type() < first + KINDS.size()) {
                return first;
            }
        }
        return 0;
    }
}
