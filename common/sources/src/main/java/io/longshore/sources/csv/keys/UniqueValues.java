package io.longshore.sources.csv.keys;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.longshore.sources.scratch.SeenRows;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The values of some columns in a table's rows, up to the first row that shows them to be no key. */
final class UniqueValues implements AutoCloseable {
    /** So many of the first rows show how often each column repeats its values. */
    private static final int COUNTED_ROWS = 5000;

    /** A number of so many digits is a row's address, which is far quicker to keep than a digest. */
    private static final int ADDRESS_DIGITS = 14;

    /** With its headers, an entry of a B-tree has at most 2,704. */
    private static final int LONGEST_BYTES = 2600;

    private final KeyTable table;
    private final List<String> columns;
    private final int[] fields;
    private final long limit;
    private final SeenRows seen = new SeenRows();
    private final List<Map<Integer, Integer>> counts = new ArrayList<>();
    private Optional<Objection> objection = Optional.empty();
    private long rows;
    private boolean whole;
    private double expectedRepeats;

    private UniqueValues(KeyTable table, List<KeyRows.Field> read, long limit) {
        this.table = table;
        this.columns = read.stream().map(KeyRows.Field::column).toList();
        this.fields = IntStream.range(0, read.size()).toArray();
        this.limit = limit;
        read.forEach(field -> counts.add(new HashMap<>()));
    }

    /** @param limit the most rows to read */
    static UniqueValues of(KeyTable table, List<KeyRows.Field> fields, long limit) {
        UniqueValues set = new UniqueValues(table, fields, limit);
        try {
            set.whole = table.rows().scan(fields, set::take);
        } catch (RuntimeException e) {
            set.close();
            throw e;
        }
        set.countRepeats();
        set.objection.ifPresent(unused -> set.close());
        return set;
    }

    /** One text for the values of these fields; null if any is NULL, unless another is {@linkplain KeyRows#UNFIT unfit}. */
    static @Nullable String key(KeyRows.Row row, int[] fields) {
        if (fields.length == 1) {
            return row.value(fields[0]);
        }
        StringBuilder key = new StringBuilder();
        boolean complete = true;
        for (int field : fields) {
            String value = row.value(field);
            if (value != null && value.startsWith(KeyRows.UNFIT)) {
                return value;
            }
            complete &= value != null;
            key.append('\1').append(value).append('\0');
        }
        return complete ? key.toString() : null;
    }

    /** A {@link #key}, for people. */
    static String shown(String key) {
        return key.replace("\0\1", ", ").replaceAll("[\\x00\\x01]", "");
    }

    Optional<Objection> objection() {
        return objection;
    }

    long rows() {
        return rows;
    }

    /** Whether every row has been read. */
    boolean isWhole() {
        return whole;
    }

    boolean bearsOut(KeyCandidates.Candidate candidate) {
        return objection.isEmpty() && rows >= candidate.rows() && expectedRepeats >= candidate.repeats();
    }

    /** Any thread may ask, if there is no objection. */
    boolean has(String key) {
        return isAddress(key) ? seen.has(0, Long.parseLong(key)) : seen.has(0, key);
    }

    @Override
    public void close() {
        seen.close();
    }

    private boolean take(KeyRows.Row row) {
        if (rows == limit) {
            return false;
        }
        String key = key(row, fields);
        if (key == null || key.startsWith(KeyRows.UNFIT)) {
            objection = Optional.of(new Objection.Missing(table.name(), columns, row.place()));
        } else if (key.length() > LONGEST_BYTES / 3 && key.getBytes(UTF_8).length > LONGEST_BYTES) {
            objection = Optional.of(new Objection.Overlong(table.name(), columns, row.place()));
        } else if (!(isAddress(key) ? seen.add(0, Long.parseLong(key)) : seen.add(0, key))) {
            objection = Optional.of(new Objection.Repeated(table.name(), columns, row.place(), shown(key)));
        }
        for (int i = 0; rows < COUNTED_ROWS && i < fields.length; i++) {
            counts.get(i).merge(String.valueOf(row.value(i)).hashCode(), 1, Integer::sum);
        }
        rows++;
        return objection.isEmpty();
    }

    /** Of all pairs of rows, the share that agrees in one column, times that for the next, and so on. */
    private void countRepeats() {
        double pairs = Math.max(1, pairs(Math.min(rows, COUNTED_ROWS)));
        expectedRepeats = pairs;
        for (Map<Integer, Integer> column : counts) {
            expectedRepeats *=
                    column.values().stream().mapToDouble(UniqueValues::pairs).sum() / pairs;
        }
        counts.clear();
    }

    private static double pairs(long rows) {
        return rows * (rows - 1) / 2.0;
    }

    private static boolean isAddress(String key) {
        return key.length() <= ADDRESS_DIGITS && KeyTypes.isNatural(key);
    }
}
