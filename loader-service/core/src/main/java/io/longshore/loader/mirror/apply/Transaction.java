package io.longshore.loader.mirror.apply;

import io.longshore.sources.changes.Change;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;

/** The changes of one transaction of the source, or of several that follow each other. */
public final class Transaction implements Changes, AutoCloseable {

    private final Window window;
    private final Spool spool;

    /** For each table that is truncated, how many changes came before its last truncation. */
    private final Map<Integer, Long> truncations = new TreeMap<>();

    public Transaction(Window window) {
        this.window = window;
        this.spool = new Spool(window);
    }

    /** Joins transactions that are {@link #isSmall small}. */
    public static Transaction of(List<Transaction> small) {
        Transaction joined = new Transaction(Window.UNLIMITED);
        small.forEach(transaction -> joined.spool.addAll(transaction.spool));
        return joined;
    }

    public void add(Change change) {
        if (change.kind() == Change.Kind.TRUNCATE) {
            truncations.put(change.table(), spool.count());
        } else {
            spool.add(change);
        }
    }

    public long count() {
        return spool.count() + truncations.size();
    }

    public long bytes() {
        return spool.bytes();
    }

    /** Whether it has become more than memory holds. */
    public boolean isSpilled() {
        return spool.isSpilled();
    }

    @Override
    public boolean isSmall() {
        return !spool.isSpilled() && truncations.isEmpty();
    }

    /** The places of the tables that it changes. */
    public Set<Integer> tables() {
        Set<Integer> tables = new TreeSet<>(truncations.keySet());
        read(window, changes -> changes.forEach(change -> tables.add(change.table())));
        return tables;
    }

    @Override
    public Set<Integer> truncated() {
        return truncations.keySet();
    }

    @Override
    public void read(Window size, Consumer<List<Change>> reader) {
        AtomicLong index = new AtomicLong();
        spool.read(
                size,
                changes -> reader.accept(
                        truncations.isEmpty()
                                ? changes
                                : changes.stream()
                                        .filter(change ->
                                                index.getAndIncrement() >= truncations.getOrDefault(change.table(), 0L))
                                        .toList()));
    }

    @Override
    public void close() {
        spool.close();
    }
}
