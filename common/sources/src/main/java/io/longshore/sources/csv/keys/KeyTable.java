package io.longshore.sources.csv.keys;

import io.longshore.common.names.TableName;
import io.longshore.common.read.DataType;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/**
 * A table whose keys are sought. All its columns go by their names in the source.
 *
 * @param spellings its names as people wrote them: the file's, the job's and the target's
 * @param columns those that are loaded, in order. None if the table is not, so that only its name counts.
 * @param declaredKey the primary key that the target has already
 * @param declaredLinks the columns of each foreign key that the target has already
 * @param upsertKey the job's
 * @param leftEmpty whether the job loads none of its rows
 */
public record KeyTable(
        TableName name,
        List<String> spellings,
        List<Column> columns,
        long size,
        List<String> declaredKey,
        Set<Set<String>> declaredLinks,
        List<String> upsertKey,
        boolean leftEmpty,
        KeyRows rows) {

    /**
     * A column that is loaded.
     *
     * @param type in the target. Empty if its values cannot be compared here as they will be there.
     * @param fixed whether the job or the target has chosen that type
     */
    public record Column(String name, List<String> spellings, Optional<DataType> type, boolean fixed) {}

    public Column column(String column) {
        return columns.stream()
                .filter(each -> each.name().equals(column))
                .findFirst()
                .orElseThrow();
    }
}
