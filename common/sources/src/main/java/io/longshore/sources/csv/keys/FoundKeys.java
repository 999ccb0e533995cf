package io.longshore.sources.csv.keys;

import io.longshore.common.read.DataType;
import java.util.List;
import java.util.Map;

/**
 * The keys of one table.
 *
 * @param primary empty if it has none, or none that anything needs beside the target's own
 * @param unique other columns that a foreign key or an upsert goes by
 * @param retyped the columns that need another type, so that both ends of a foreign key can be joined
 * @param whole whether all rows that bear on these keys have been read
 */
public record FoundKeys(
        List<String> primary,
        List<List<String>> unique,
        List<Link> links,
        Map<String, DataType> retyped,
        List<Objection> objections,
        boolean whole) {

    public boolean isEmpty() {
        return primary.isEmpty() && unique.isEmpty() && links.isEmpty();
    }
}
