package io.longshore.common.plan;

import com.fasterxml.jackson.annotation.JsonInclude;
import io.longshore.common.names.TableName;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;

/**
 * One table of the target, as the plan will treat it.
 *
 * @param keptRows the rows that earlier epochs of the run have loaded, and that stay
 * @param dependsOn the tables of earlier waves that it refers to
 * @param keptBytes the size of those rows as they were read
 * @param clearing how the run removes rows that the table has from before it, if it does
 * @param subset why a subset takes its rows, the most rows first
 */
public record PlannedTable(
        TableName name,
        int wave,
        long estimatedRows,
        long estimatedBytes,
        long keptRows,
        Treatment treatment,
        List<TableName> dependsOn,
        OptionalLong keptBytes,
        Optional<Clearing> clearing,
        @JsonInclude(JsonInclude.Include.NON_ABSENT) Optional<List<SubsetRows>> subset) {
    public enum Clearing {
        /** It is emptied before it is loaded. */
        EMPTY,
        /** It is dropped when its sibling takes its place. */
        SWAP,
        /** It loses the rows that its query no longer gives. */
        REFRESH,
        /** It loses the rows that its source lacks. */
        SYNC
    }

    public enum Treatment {
        /** The run creates it, and adds its keys and indexes after the rows. */
        CREATE,
        /** Its keys and indexes stay in force. */
        KEEP,
        /** Its keys and indexes are dropped, and built again after the rows. */
        REBUILD,
        /** A sibling is loaded beside it, and takes its place. */
        SWAP,
        /** Its rows come from a query on the target. */
        DERIVE
    }
}
