package io.longshore.assessment.closure;

import static java.util.Objects.requireNonNull;

import io.longshore.common.errors.Failure;
import io.longshore.common.errors.LongshoreException;
import io.longshore.common.masks.SourceErrors;
import io.longshore.common.names.TableName;
import io.longshore.common.plan.SubsetRows;
import io.longshore.common.read.KeySet;
import io.longshore.common.throttle.ReadMeter;
import io.longshore.sources.catalog.Table;
import io.longshore.sources.scratch.SeenRows;
import io.longshore.sources.spi.RowFinder;
import io.longshore.sources.subset.KeySeal;
import io.longshore.sources.subset.KeySets;
import io.longshore.sources.subset.LocalKeySets;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.UUID;
import java.util.stream.Stream;

/**
 * The rows of a subset: the starting rows, then all that refers to them, then all that those need. Each key is followed
 * once for each row, in batches, until no key has a row left to follow; a cycle only takes more rounds.
 */
public final class Closure implements KeySets, AutoCloseable {
    /**
     * Rows that have come to a table for one reason.
     *
     * @param key the one that was followed, if any
     */
    public record Arrival(SubsetRows.Reason reason, Optional<Walk.Key> key, long rows) {
        public SubsetRows shown() {
            return new SubsetRows(reason, key.map(Walk.Key::label), rows);
        }

        /** The table whose rows have brought these. */
        public Optional<TableName> from() {
            return key.map(
                    followed -> reason == SubsetRows.Reason.OWNED ? followed.parentTable() : followed.childTable());
        }
    }

    /** The columns by which rows were looked up. */
    public record Lookup(String key, Table table, List<String> columns) {}

    private final String store = UUID.randomUUID().toString();
    private final Walk walk;
    private final RowFinder finder;
    private final ReadMeter meter;
    private final RowLogs logs;
    private final List<Taken> tables = new ArrayList<>();
    private final Map<TableName, Taken> byName = new HashMap<>();
    private final List<Lookup> lookups = new ArrayList<>();
    private long total;

    /** What has been found of one table. The log of a whole one has only the rows that bring their children. */
    private static final class Taken {
        final int number;
        final RowFinder.Part part;
        final boolean whole;
        final RowLogs.Log log;
        final Map<String, Arrival> arrivals = new LinkedHashMap<>();

        Taken(int number, RowFinder.Part part, boolean whole, RowLogs.Log log) {
            this.number = number;
            this.part = part;
            this.whole = whole;
            this.log = log;
        }
    }

    /** How far one key has been followed from the rows of one table. */
    private static final class Cursor {
        final Walk.Key key;
        final Taken from;
        long place;
        boolean begun;

        Cursor(Walk.Key key, Taken from, long place) {
            this.key = key;
            this.from = from;
            this.place = place;
        }
    }

    private Closure(Walk walk, RowFinder finder, ReadMeter meter) {
        this.meter = meter;
        this.walk = walk;
        this.finder = finder;
        this.logs = new RowLogs(finder.batchSize(), new KeySeal(walk.secret()));
        for (RowFinder.Part part : walk.parts()) {
            Taken table = new Taken(
                    tables.size(), part, walk.whole().contains(part.table().name()), logs.open());
            tables.add(table);
            byName.put(part.table().name(), table);
        }
    }

    /** Stops once it has more rows than the walk allows.  */
    public static Closure of(Walk walk, RowFinder finder, ReadMeter meter) {
        Closure closure = new Closure(walk, finder, meter);
        try (SeenRows seen = new SeenRows()) {
            closure.start(seen);
            closure.descend(seen);
            closure.ascend(seen);
            closure.logs.flush();
        } catch (RuntimeException e) {
            closure.close();
            throw e;
        }

        return closure;
    }

    /** Lets the loaders of this process find it, until it is closed. */
    public void publish() {
        LocalKeySets.publish(store, this);
    }

    public boolean isTooLarge() {
        return walk.maxRows().isPresent() && total > walk.maxRows().getAsInt();
    }

    /** In the order in which their first rows were found. */
    public List<Arrival> arrivals(TableName table) {
        return List.copyOf(taken(table).arrivals.values());
    }

    /** Empty for a table that is taken whole. */
    public Optional<KeySet> keySet(TableName name) {
        Taken table = taken(name);
        long rows = table.arrivals.values().stream().mapToLong(Arrival::rows).sum();
        return table.whole
                ? Optional.empty()
                : Optional.of(new KeySet(store, table.number, table.log.blocks(), rows, walk.secret()));
    }

    public List<KeySet> keySets() {
        return tables.stream()
                .flatMap(table -> keySet(table.part.table().name()).stream())
                .toList();
    }

    public List<Lookup> lookups() {
        return List.copyOf(lookups);
    }

    @Override
    public String batch(KeySet set, int number) {
        Taken table = tables.get(set.number());
        return finder.condition(table.part, table.log.block(number));
    }

    @Override
    public void close() {
        LocalKeySets.withdraw(store);
        logs.close();
    }

    private void start(SeenRows seen) {
        for (Taken table : tables) {
            if (table.whole) {
                asking(
                        "count " + table.part.table().name(),
                        () -> count(table, SubsetRows.Reason.WHOLE, Optional.empty(), finder.count(table.part)));
            }
        }
        for (Walk.Start start : walk.starts()) {
            asking(
                    "find the starting rows of " + start.table(),
                    () -> finder.start(
                            start.parts(),
                            start.rows(),
                            start.key(),
                            taking(seen, SubsetRows.Reason.START, Optional.empty())));
        }
    }

    private void descend(SeenRows seen) {
        List<Cursor> cursors = new ArrayList<>();
        walk.down().forEach(key -> key.parent().parts().forEach(part -> cursors.add(new Cursor(key, taken(part), 0))));
        exhaust(cursors, SubsetRows.Reason.OWNED, seen);
    }

    private void ascend(SeenRows seen) {
        List<Cursor> cursors = new ArrayList<>();
        for (Walk.Key key : walk.up()) {
            for (RowFinder.Part part : key.child().parts()) {
                Taken child = taken(part);
                // Rows that have all come down by this key have their parents already.
                boolean met = key.unique()
                        && child.arrivals.keySet().equals(Set.of(id(SubsetRows.Reason.OWNED, Optional.of(key))));
                cursors.add(new Cursor(key, child, met ? child.log.size() : 0));
            }
        }
        for (Cursor cursor : cursors) {
            if (cursor.from.whole && !isTooLarge()) {
                follow(cursor, Optional.empty(), SubsetRows.Reason.NEEDED, seen);
            }
        }
        cursors.removeIf(cursor -> cursor.from.whole);
        exhaust(cursors, SubsetRows.Reason.NEEDED, seen);
    }

    private void exhaust(List<Cursor> cursors, SubsetRows.Reason reason, SeenRows seen) {
        while (!isTooLarge()) {
            Optional<Cursor> due = cursors.stream()
                    .filter(cursor -> cursor.place < cursor.from.log.size())
                    .findFirst();
            if (due.isEmpty()) {
                return;
            }
            List<String> names = due.get().from.log.from(due.get().place);
            due.get().place += names.size();
            follow(due.get(), Optional.of(names), reason, seen);
        }
    }

    private void follow(Cursor cursor, Optional<List<String>> names, SubsetRows.Reason reason, SeenRows seen) {
        Walk.Key key = cursor.key;
        boolean down = reason == SubsetRows.Reason.OWNED;
        RowFinder.End from = (down ? key.parent() : key.child()).in(List.of(cursor.from.part));
        RowFinder.End to = down
                ? key.child()
                : key.parent()
                        .in(key.parent().parts().stream()
                                .filter(part -> !taken(part).whole)
                                .toList());
        if (to.parts().isEmpty()) {
            return;
        }
        if (!cursor.begun) {
            cursor.begun = true;
            List<String> columns = Stream.concat(to.when().keySet().stream(), to.columns().stream())
                    .toList();
            to.parts().forEach(part -> lookups.add(new Lookup(key.label(), part.table(), columns)));
        }
        asking("follow " + key.label(), () -> finder.follow(from, names, to, taking(seen, reason, Optional.of(key))));
    }

    private RowFinder.Sink taking(SeenRows seen, SubsetRows.Reason reason, Optional<Walk.Key> key) {
        return (part, name, rows) -> {
            Table.Size size = part.table().size();
            // The source has read the whole row to give its name.
            meter.received(rows * (size.bytes() / Math.max(1, size.rows())));
            Taken table = taken(part);
            OptionalLong address = finder.address(name);
            if (address.isPresent() ? seen.add(table.number, address.getAsLong()) : seen.add(table.number, name)) {
                table.log.add(name);
                if (!table.whole) {
                    count(table, reason, key, rows);
                }
            }
            return !isTooLarge();
        };
    }

    private void count(Taken table, SubsetRows.Reason reason, Optional<Walk.Key> key, long rows) {
        total += rows;
        table.arrivals.merge(
                id(reason, key),
                new Arrival(reason, key, rows),
                (earlier, more) -> new Arrival(reason, key, earlier.rows() + rows));
    }

    private static String id(SubsetRows.Reason reason, Optional<Walk.Key> key) {
        return reason + key.map(Walk.Key::label).orElse("");
    }

    private void asking(String purpose, Runnable question) {
        try {
            question.run();
        } catch (LongshoreException e) {
            Failure failure = walk.secret().isPresent() ? SourceErrors.withoutValues(e.failure()) : e.failure();
            throw new LongshoreException(new Failure(
                    failure.kind(), failure.code(), "The subset cannot " + purpose + ": " + failure.message()));
        }
    }

    private Taken taken(RowFinder.Part part) {
        return taken(part.table().name());
    }

    private Taken taken(TableName table) {
        return requireNonNull(byName.get(table));
    }
}
