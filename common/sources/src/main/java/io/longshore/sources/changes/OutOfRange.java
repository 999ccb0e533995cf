package io.longshore.sources.changes;

import io.longshore.common.errors.LongshoreException;
import io.longshore.common.names.TableName;
import java.util.Optional;

/** The cause of a change's failure, if its value does not fit a boolean or a bigint. A new plan may widen that column. */
public final class OutOfRange extends RuntimeException {
    private static final long serialVersionUID = 1L;

    private final transient TableName table;

    OutOfRange(TableName table) {
        this.table = table;
    }

    /** The target's table, if the failure has such a cause. */
    public static Optional<TableName> tableOf(LongshoreException failure) {
        return failure.getCause() instanceof OutOfRange cause ? Optional.of(cause.table) : Optional.empty();
    }
}
