package io.longshore.sources.binlog;

import java.util.Collection;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** The tables of one database that a mirror reads, found by any spelling that the server takes for their names. */
final class MirroredNames {
    private final String database;
    private final boolean caseBlind;
    private final Map<String, String> tables = new HashMap<>();

    MirroredNames(String database, Collection<String> tables, boolean caseBlind) {
        this.caseBlind = caseBlind;
        this.database = folded(database);
        tables.forEach(table -> this.tables.put(folded(table), table));
    }

    Set<String> all() {
        return Set.copyOf(tables.values());
    }

    boolean isDatabase(String name) {
        return folded(name).equals(database);
    }

    /** The name as the catalog spells it. */
    Optional<String> find(String inDatabase, String table) {
        return isDatabase(inDatabase) ? Optional.ofNullable(tables.get(folded(table))) : Optional.empty();
    }

    private String folded(String name) {
        return caseBlind ? name.toLowerCase(Locale.ROOT) : name;
    }
}
