package io.longshore.loader;

import io.longshore.common.names.AttemptId;
import io.longshore.common.names.Sql;
import io.longshore.common.plan.Task;
import io.longshore.common.read.Read;
import io.longshore.loader.steps.Parts;
import io.longshore.loader.writers.Target;
import java.util.List;
import java.util.OptionalLong;

/**
 * How far the ledger's chunks of this epoch reach into the slice of a task that is {@link Step.InParts}. They are those of
 * the task that led it and its own, which both go in order, so they cover a beginning of it. It is asked under the task's
 * receipt, which keeps any other attempt from adding to them.
 *
 * @param end empty if they cover none of it, or all
 * @param byItself whether some are the task's own
 */
record Reached(boolean all, OptionalLong end, boolean byItself) {
    private static final String QUERY = """
            SELECT count(*) FILTER (WHERE slice_to IS NULL OR slice_to >= upper), max(slice_to),
                   count(*) FILTER (WHERE task_id = %s)
            FROM _longshore.chunk, (VALUES ((%s)::bigint, (%s)::bigint)) AS wanted (lower, upper)
            WHERE run_id = %s AND epoch = %d AND table_name = %s AND source_table = %s AND part = 'rows'
              AND (slice_from < upper) IS NOT FALSE AND (slice_to > lower) IS NOT FALSE""";

    static Reached by(Task task, AttemptId attempt, Target target) {
        Read read = Parts.readOf(task);
        List<String> row = target.run(QUERY.formatted(
                        Sql.literal(task.id().value()),
                        Receipts.bound(read.slice().from()),
                        Receipts.bound(read.slice().to()),
                        Sql.literal(attempt.run().value()),
                        attempt.epoch(),
                        Sql.literal(Parts.copyOf(task).table().toString()),
                        Sql.literal(read.table().toString())))
                .get(0);
        boolean all = !row.get(0).equals("0");
        return new Reached(
                all,
                all || row.get(1).isEmpty() ? OptionalLong.empty() : OptionalLong.of(Long.parseLong(row.get(1))),
                !row.get(2).equals("0"));
    }
}
