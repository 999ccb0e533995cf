package io.longshore.loader.mirror.apply;

import static java.util.stream.Collectors.joining;

import io.longshore.common.names.Sql;
import io.longshore.common.names.TableName;
import io.longshore.loader.mirror.keys.KeyedTable;
import io.longshore.loader.mirror.keys.TargetKeys;
import io.longshore.loader.writers.StatementPipe;
import io.longshore.sources.changes.Change;
import io.longshore.sources.changes.RowImage;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Turns the rows that a reload brings into the changes that the target's tables need in order to have them. The rows go into
 * temporary tables, which are then joined with the real ones. A row that is right already costs no write, no index entry and
 * no check of a foreign key, and readers of the table are not locked out.
 */
final class Differences {
    /** Each temporary table takes a few places in the server's table of locks until the commit. */
    private static final int MOST_TABLES = 256;

    /** Those in which a key finds one row at most, and each row has one; the largest first. */
    private static final String COMPARABLE = """
            SELECT given.place
            FROM (VALUES %s) AS given (place, name, key) JOIN pg_catalog.pg_class c ON c.oid = given.name::regclass
            WHERE has_database_privilege(current_database(), 'TEMP') AND EXISTS (
                SELECT FROM pg_catalog.pg_index i
                WHERE indrelid = c.oid AND indisunique AND indisvalid AND indpred IS NULL AND indexprs IS NULL
                  AND ARRAY(SELECT attname::text FROM pg_catalog.pg_attribute
                            WHERE attrelid = c.oid AND attnum = ANY (i.indkey[0:i.indnkeyatts - 1])) <@ given.key)
              AND NOT EXISTS (SELECT FROM pg_catalog.pg_attribute
                              WHERE attrelid = c.oid AND attname = ANY (given.key) AND NOT attnotnull)
            ORDER BY c.relpages DESC, given.place LIMIT %d""";

    private final StatementPipe pipe;
    private final TargetKeys keys;
    private final Window window;

    /** The tables that are compared, by their places, parents first. */
    private final Map<Integer, Stage> stages = new LinkedHashMap<>();

    /** @param compared the reloaded tables whose rows are to be compared */
    Differences(StatementPipe pipe, TargetKeys keys, Window window, Set<Integer> compared) {
        this.pipe = pipe;
        this.keys = keys;
        this.window = window;
        compared.stream()
                .sorted(Comparator.comparingInt(place -> keys.rank(keys.table(place))))
                .forEach(place -> stages.put(place, new Stage(place)));
    }

    /**
     * The reloaded tables for which it can be done, and pays. A table with rules is left out, since those judge each row as it
     * is written. So is an empty one, unless its rows have to wait for their parents'.
     */
    static Set<Integer> comparable(StatementPipe pipe, TargetKeys keys, Set<Integer> reloaded) {
        String candidates = reloaded.stream()
                .filter(place -> keys.table(place).hasKey()
                        && keys.table(place).followed().filter().isEmpty())
                .map(place -> {
                    KeyedTable table = keys.table(place);
                    return "(%d, %s, %s)"
                            .formatted(
                                    place,
                                    Sql.literal(table.name().toString()),
                                    Sql.textArray(names(table, table.identity())));
                })
                .collect(joining(", "));
        if (candidates.isEmpty()) {
            return Set.of();
        }
        Set<TableName> children = reloaded.stream()
                .flatMap(place -> keys.table(place).children().stream())
                .collect(Collectors.toSet());
        String worthIt = pipe.run(COMPARABLE.formatted(candidates, MOST_TABLES)).stream()
                .map(row -> {
                    KeyedTable table = keys.table(Integer.parseInt(row.get(0)));
                    return "SELECT " + row.get(0)
                            + (children.contains(table.name())
                                    ? ""
                                    : " WHERE EXISTS (SELECT FROM " + table.from() + ")");
                })
                .collect(joining(";\n"));
        return worthIt.isEmpty()
                ? Set.of()
                : pipe.run(worthIt).stream()
                        .map(row -> Integer.valueOf(row.get(0)))
                        .collect(Collectors.toSet());
    }

    /** Keeps a row of a compared table, and passes on any other change. One that needs the table's rows to be there ends the comparing. */
    void add(Change change, CascadeSegments out) {
        Stage stage = stages.isEmpty() ? null : stages.get(change.table());
        if (stage != null && change.kind() == Change.Kind.INSERT) {
            stage.add(change);
            return;
        } else if (stage != null) {
            give(out);
        }
        out.add(change);
    }

    /** In the order that the target is most likely to take: deletes that free unique values, then parents before children, and their deletes last. */
    void give(CascadeSegments out) {
        if (stages.isEmpty()) {
            return;
        }
        Deque<Spool> deletes = new ArrayDeque<>();
        try (Spool early = new Spool(window);
                Spool writes = new Spool(window)) {
            for (Stage stage : stages.values()) {
                Spool gone = early;
                if (stage.table.is(KeyedTable.Trait.PARENT)) {
                    gone = new Spool(Window.NONE);
                    deletes.push(gone);
                }
                stage.compare(writes::add, gone::add);
            }
            Stream.concat(Stream.of(early, writes), deletes.stream())
                    .forEach(spool -> spool.read(Window.SMALL, some -> some.forEach(out::addPlain)));
        } finally {
            stages.clear();
            deletes.forEach(Spool::close);
        }
    }

    private static List<String> names(KeyedTable table, List<Integer> places) {
        return places.stream().map(place -> table.column(place).target()).toList();
    }

    /** The source's rows of one table. */
    private final class Stage {
        private final int place;
        private final KeyedTable table;
        private final List<String> columns;
        private final String name;
        private final String insert;
        private final List<RowImage> held = new ArrayList<>();
        private long heldBytes;
        private long largestRow = 1;

        Stage(int place) {
            this.place = place;
            this.table = keys.table(place);
            this.columns = names(table, table.everyPlace());
            this.name = "pg_temp.longshore_reload_" + place;
            this.insert = "INSERT INTO %s SELECT %s FROM %s"
                    .formatted(
                            name,
                            table.everyPlace().stream()
                                    .map(column -> "given.v" + column + "::"
                                            + table.column(column).type())
                                    .collect(joining(", ")),
                            TargetTables.given(
                                    0,
                                    table.everyPlace().stream()
                                            .map(column -> "v" + column)
                                            .toList()));
            // Its columns have the table's own types and lengths. What fits in a page is not worth compressing.
            pipe.send(
                    "CREATE TEMPORARY TABLE %s WITH (toast_tuple_target = 8160) ON COMMIT DROP AS SELECT %s FROM %s WITH NO DATA"
                            .formatted(name, Sql.identifiers(columns), table.from()),
                    answer -> {});
        }

        void add(Change insert) {
            long bytes = insert.bytes();
            if (held.isEmpty()) {
                stages.values().forEach(Stage::send); // Only one of them holds rows at a time.
            }
            held.add(insert.after());
            heldBytes += bytes;
            largestRow = Math.max(largestRow, bytes);
            if (!Window.SMALL.holds(held.size() + 1L, heldBytes)) {
                send();
            }
        }

        private void send() {
            if (held.isEmpty()) {
                return;
            }
            List<@Nullable String[]> arrays = new ArrayList<>();
            for (int column = 0; column < columns.size(); column++) {
                @Nullable String[] values = new String[held.size()];
                for (int row = 0; row < values.length; row++) {
                    values[row] = held.get(row).get(column);
                }
                arrays.add(values);
            }
            pipe.send(insert, arrays, StatementPipe.Planning.ONCE, answer -> {});
            pipe.endRound(heldBytes);
            held.clear();
            heldBytes = 0;
        }

        /** Rows are compared by their stored bytes: some types have no equality, and others too generous a one. */
        void compare(Consumer<Change> writes, Consumer<Change> deletes) {
            send();
            List<Integer> old = Stream.concat(table.identity().stream(), table.always().stream())
                    .distinct()
                    .toList();
            String query = """
                    SELECT num_nulls(t.ctid)::text, num_nulls(s.ctid)::text, %s, %s
                    FROM %s s FULL JOIN %s t ON %s
                    WHERE t.ctid IS NULL OR s.ctid IS NULL OR pg_catalog.record_image_ne(ROW(%s), ROW(%s))""".formatted(
                            String.join(", ", TargetTables.texts(table, old)),
                            columns.stream()
                                    .map(column -> TargetTables.text("s." + Sql.identifier(column)))
                                    .collect(joining(", ")),
                            name,
                            table.from(),
                            Sql.each(names(table, table.identity()), "t.%1$s = s.%1$s", " AND "),
                            Sql.each(columns, "s.%s", ", "),
                            Sql.each(columns, "t.%s", ", "));
            int rowsPerFetch = (int) Math.max(1, Math.min(window.changes(), window.bytes() / largestRow));
            pipe.send("SET LOCAL enable_seqscan = on; SET LOCAL cursor_tuple_fraction = 1", answer -> {});
            new TargetTables(pipe).read(query, rowsPerFetch, row -> {
                RowImage after = new RowImage(Arrays.copyOfRange(row, 2 + old.size(), row.length));
                if ("1".equals(row[0])) {
                    writes.accept(Change.insert(place, after));
                } else if ("1".equals(row[1])) {
                    deletes.accept(Change.delete(place, TargetTables.values(table, old, row, 2)));
                } else {
                    writes.accept(Change.update(place, TargetTables.values(table, old, row, 2), after));
                }
            });
            pipe.send("SET LOCAL enable_seqscan = off; DROP TABLE " + name, answer -> {});
        }
    }
}
