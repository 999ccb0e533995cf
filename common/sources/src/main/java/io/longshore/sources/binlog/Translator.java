package io.longshore.sources.binlog;

import static java.util.Objects.requireNonNull;

import io.longshore.common.changes.FollowedTable;
import io.longshore.common.names.TableName;
import io.longshore.sources.changes.Change;
import io.longshore.sources.changes.ChangeEncoder;
import io.longshore.sources.changes.ChangeEvent;
import io.longshore.sources.jdbc.SqlSession;
import java.time.Instant;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Consumer;

/**
 * Turns what the log's transactions have done into a stream's events. In a reload, the other tables' changes up to the
 * snapshot make one transaction with the reloaded rows, and whatever the log says of the reloaded tables is passed over.
 */
final class Translator implements Transactions.Listener {
    /** Each has a buffer, so those of a schema with thousands of tables are not all kept. */
    private static final int MOST_DECODERS = 200;

    private final List<FollowedTable> tables;
    private final Map<TableName, BinlogTable> catalog;
    private final Values values;
    private final ActingKeys keys;
    private final Consumer<ChangeEvent> out;
    private final Map<String, Integer> places = new HashMap<>();
    private final Map<Integer, TableDecoder> decoders = new HashMap<>();
    private final Set<Integer> reloaded = new HashSet<>();
    private final Set<Integer> altered = new TreeSet<>();
    private String cause = "";
    private Optional<BinlogPosition> reached = Optional.empty();

    Translator(
            List<FollowedTable> tables,
            Map<TableName, BinlogTable> catalog,
            SqlSession session,
            String database,
            Consumer<ChangeEvent> out) {
        this.tables = tables;
        this.catalog = catalog;
        this.values = new Values(session);
        this.out = out;
        for (int place = 0; place < tables.size(); place++) {
            places.put(ChangeEncoder.input(tables.get(place)).name(), place);
        }
        this.keys = ActingKeys.read(session, database, places.keySet());
    }

    Set<String> names() {
        return places.keySet();
    }

    void beginReload(Set<Integer> chosen) {
        reloaded.addAll(chosen);
    }

    /** The reloaded tables' rows have been given. */
    void endReload() {
        reloaded.clear();
        reached(reached.orElseThrow(), Optional.empty());
    }

    /** Of the last end of a transaction; 0 before the first. */
    long point() {
        return reached.map(BinlogPosition::point).orElse(0L);
    }

    /** Once there is one, nothing else is given. To read on is to learn of further tables that need a reload. */
    Optional<ChangeEvent.Altered> altered() {
        return altered.isEmpty() ? Optional.empty() : Optional.of(new ChangeEvent.Altered(Set.copyOf(altered), cause));
    }

    @Override
    public void rows(String table, Rows rows) {
        int place = place(table);
        if (!altered.isEmpty() || reloaded.contains(place)) {
            return;
        }
        if (decoders.size() > MOST_DECODERS) {
            decoders.clear();
        }
        try {
            decoders.computeIfAbsent(place, this::decoder).decode(rows, out::accept);
        } catch (Undecodable e) {
            unlogged(Set.of(table), String.valueOf(e.getMessage()));
        }
    }

    /** A table that others refer to is truncated only under {@code foreign_key_checks = 0}, where the target would cascade. */
    @Override
    public void truncated(String table) {
        int place = place(table);
        if (keys.of(tables.get(place)).onDelete()) {
            unlogged(Set.of(table), "The source has truncated a table whose foreign keys cascade");
        } else if (altered.isEmpty() && !reloaded.contains(place)) {
            out.accept(Change.truncate(place));
        }
    }

    @Override
    public void unlogged(Set<String> names, String reason) {
        cause = altered.isEmpty() ? reason : cause;
        keys.reach(names).stream()
                .map(this::place)
                .filter(place -> !reloaded.contains(place))
                .forEach(altered::add);
    }

    @Override
    public void reached(BinlogPosition position, Optional<Instant> committed) {
        reached = Optional.of(position);
        if (altered.isEmpty() && reloaded.isEmpty()) {
            out.accept(new ChangeEvent.Commit(position.text(), committed, false));
        }
    }

    private int place(String table) {
        return requireNonNull(places.get(table));
    }

    private TableDecoder decoder(int place) {
        FollowedTable table = tables.get(place);
        return new TableDecoder(
                place, table, requireNonNull(catalog.get(ChangeEncoder.input(table))), keys.of(table), values);
    }
}
