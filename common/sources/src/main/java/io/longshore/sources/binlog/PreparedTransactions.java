package io.longshore.sources.binlog;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;

/**
 * The XA transactions whose rows the log has, and whose outcome it has yet to tell. Their rows wait in memory. Where they are
 * too many, or the mirror has started since, only their tables are known.
 */
final class PreparedTransactions {
    private static final long MOST_BYTES = 16 << 20;

    private final Map<String, Set<String>> tables;
    private final Map<String, List<Rows>> held = new HashMap<>();
    private Set<String> openTables = new TreeSet<>();
    private Optional<List<Rows>> openRows = Optional.of(new ArrayList<>());
    private long bytes;

    /** What a transaction has written; its rows are empty if they are no longer known. */
    record Written(Set<String> tables, Optional<List<Rows>> rows) {}

    PreparedTransactions(Map<String, Set<String>> earlier) {
        this.tables = new TreeMap<>(earlier);
    }

    /** To the transaction that is being read. */
    void add(String table, Rows rows) {
        openTables.add(table);
        if (openRows.isPresent()) {
            openRows.get().add(rows);
            bytes += rows.event().bytes().length;
        }
        if (bytes > MOST_BYTES) {
            addUnlogged(Set.of());
        }
    }

    void addUnlogged(Set<String> written) {
        openTables.addAll(written);
        openRows.ifPresent(this::release);
        openRows = Optional.empty();
    }

    void prepare(String xid) {
        tables.put(xid, openTables);
        openRows.ifPresent(rows -> held.put(xid, rows));
        openTables = new TreeSet<>();
        openRows = Optional.of(new ArrayList<>());
    }

    /** Empty if it was prepared before the mirror's first position. */
    Optional<Written> end(String xid) {
        Optional<List<Rows>> rows = Optional.ofNullable(held.remove(xid));
        rows.ifPresent(this::release);
        return Optional.ofNullable(tables.remove(xid)).map(written -> new Written(written, rows));
    }

    Map<String, Set<String>> tables() {
        return tables.isEmpty() ? Map.of() : new TreeMap<>(tables);
    }

    private void release(List<Rows> rows) {
        bytes -= rows.stream().mapToLong(each -> each.event().bytes().length).sum();
    }
}
