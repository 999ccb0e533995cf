package io.longshore.scheduler.report;

import io.longshore.common.names.RunId;
import io.longshore.common.names.TableName;
import java.time.Instant;
import java.util.List;
import java.util.Locale;

/** One line of a run's audit trail. */
public record AuditEvent(RunId runId, Instant at, Type type, List<TableName> tables, String message) {

    public enum Type {
        RUN_STARTED,
        CYCLE_BREAK,
        POLYMORPHIC_FK_WARNING,
        WARNING,
        RETRY,
        SCHEMA_CHANGE,
        DERIVED_REFRESH,
        DERIVED_ITERATION,
        REPLANNING,
        CANCEL_REQUESTED,
        THROTTLE_CHANGED,
        CLEAN_UP,
        TABLE_SUCCEEDED,
        TABLE_FAILED,
        TABLE_SKIPPED,
        RUN_FINISHED;

        /** As in JSON: {@code cycle_break}. */
        @Override
        public String toString() {
            return name().toLowerCase(Locale.ROOT);
        }
    }
}
