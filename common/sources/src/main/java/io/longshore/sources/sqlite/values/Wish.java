package io.longshore.sources.sqlite.values;

import io.longshore.common.read.DataType;
import java.util.Optional;

/**
 * What a column should be, if its values allow it.
 *
 * @param type empty if nothing says
 * @param rounds whether the job accepts that a value is rounded or trimmed
 * @param unit of its numbers if they are times, where that is known beforehand
 */
public record Wish(Optional<DataType> type, Origin origin, boolean rounds, Optional<Unit> unit) {
    public enum Origin {
        DECLARATION,
        /** The column that its foreign key refers to. */
        PARENT,
        /** The target or the job, so that a value which does not fit is refused. */
        SETTLED
    }

    public boolean fixed() {
        return origin == Origin.SETTLED;
    }
}
