package io.longshore.loader;

import static java.util.stream.Collectors.joining;

import io.longshore.common.errors.Failure;
import io.longshore.common.errors.LongshoreException;
import io.longshore.common.json.Json;
import io.longshore.common.message.ToLoader;
import io.longshore.common.message.ToScheduler;
import io.longshore.common.names.AttemptId;
import io.longshore.common.names.Sql;
import io.longshore.common.names.TableName;
import io.longshore.common.names.TaskId;
import io.longshore.common.observation.Observation;
import io.longshore.common.plan.Task;
import io.longshore.common.postgres.LoginRole;
import io.longshore.common.postgres.ledger.LedgerSchema;
import io.longshore.common.read.Read;
import io.longshore.loader.steps.CopiedChunk;
import io.longshore.loader.writers.Target;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.StringJoiner;
import java.util.stream.Stream;

/** An attempt's statements on the ledger, which make its tasks take effect once however often they are assigned. */
final class Receipts {
    private static final Set<String> NO_LEDGER = Set.of("42P01", "3F000");

    /**
     * An attempt shows which tasks it holds by a shared advisory lock for each, and how old it is by the number that
     * ends its {@code application_name}. Both last as long as its transaction. The locks keep nobody out; the receipts
     * do that.
     */
    private static final String ANNOUNCE = """
            SET LOCAL application_name = %s;
            SELECT count(pg_advisory_xact_lock_shared(key)) FROM (%s) AS task (key)""";

    /** Only attempts with a lower number, so one that was frozen and wakes cannot end its successor. */
    private static final String END_PREDECESSORS = """
            SELECT count(pg_terminate_backend(a.pid))
            FROM pg_stat_activity a
            WHERE a.datname = current_database()
              AND starts_with(a.application_name, %s)
              AND substring(a.application_name FROM ' attempt ([0-9]{1,18})$')::bigint < %d
              AND pg_has_role(a.usesysid, 'USAGE')
              AND a.pid IN (SELECT pid FROM pg_locks
                            WHERE locktype = 'advisory' AND objsubid = 1
                              AND ((classid::bigint << 32) | objid::bigint) IN (%s))""";

    /**
     * The lock on the run's row keeps a new epoch from starting until this transaction has ended. The insert waits for a
     * predecessor that has inserted the same receipt, and then finds out whether that has committed.
     */
    private static final String CLAIM = """
            WITH run AS MATERIALIZED (SELECT epoch, status FROM _longshore.run WHERE run_id = %1$s FOR SHARE),
            claimed AS (
                INSERT INTO _longshore.receipt (run_id, epoch, task_id)
                SELECT %1$s, %2$d, task FROM unnest(%3$s) AS task
                WHERE EXISTS (SELECT FROM run WHERE epoch = %2$d AND status = 'running')
                ORDER BY task
                ON CONFLICT DO NOTHING
                RETURNING task_id)
            SELECT 'run', epoch::text, status FROM run
            UNION ALL SELECT 'claimed', task_id, '' FROM claimed
            UNION ALL SELECT 'missing', task, '' FROM unnest(%4$s) AS task
                      WHERE NOT EXISTS (SELECT FROM _longshore.receipt
                                        WHERE run_id = %1$s AND epoch = %2$d AND task_id = task)""";

    private static final String MOVED_BEFORE = """
            SELECT task_id, table_name, sum(row_count)::text, sum(byte_count)::text
            FROM _longshore.chunk
            WHERE run_id = %s AND epoch = %d AND task_id = ANY (%s) AND part = 'rows'
            GROUP BY 1, 2 ORDER BY 1, 2""";

    private static final String OBSERVED_BEFORE = """
            SELECT task, observed::text FROM _longshore.receipt, regexp_replace(task_id, '^part -?[0-9]+ of ', '') AS task
            WHERE run_id = %s AND epoch = %d AND task = ANY (%s) AND observed IS NOT NULL""";

    private static final String KEEP_AS_PART = """
            UPDATE _longshore.receipt SET task_id = 'part %d of ' || task_id WHERE run_id = %s AND epoch = %d AND task_id = %s""";

    private static final String GIVE_BACK =
            "DELETE FROM _longshore.receipt WHERE run_id = %s AND epoch = %d AND task_id = ANY (%s)";

    private static final String RECORD_OBSERVED =
            "UPDATE _longshore.receipt SET observed = %s WHERE run_id = %s AND epoch = %d AND task_id = %s";

    private static final String RECORD_CHUNKS = """
            INSERT INTO _longshore.chunk (run_id, epoch, task_id, table_name, part, withheld, source_table, slice_by,
                                          slice_from, slice_to, format, snapshot, row_count, byte_count, checksum)
            VALUES
            """;

    private final ToLoader.Assign assign;
    private final AttemptId attempt;
    private final String run;
    private final List<TaskId> tasks;

    /** For one transaction, which may do these of the assignment's tasks. */
    Receipts(ToLoader.Assign assign, List<Task> tasks) {
        this.assign = assign;
        this.attempt = assign.attempt();
        this.run = Sql.literal(attempt.run().value());
        this.tasks = tasks.stream().map(Task::id).toList();
    }

    /**
     * Inserts the receipts. This is the attempt's first round trip.
     *
     * @param begin the statement that starts the transaction
     * @return the results of the tasks that had a receipt already, and must not be done again
     */
    Map<TaskId, ToScheduler.TaskResult> claim(Target target, String begin) {
        List<List<String>> answer;
        try {
            answer = target.run(begin + ";\n" + claimScript());
        } catch (LongshoreException e) {
            throw NO_LEDGER.contains(e.failure().code()) ? lostCommits("its ledger is gone") : e;
        }
        requireCurrentEpoch(tagged(answer, "run").findFirst());
        tagged(answer, "missing").findFirst().ifPresent(row -> {
            throw lostCommits("it has no receipt for " + row.get(1));
        });
        Set<TaskId> done = new LinkedHashSet<>(tasks);
        tagged(answer, "claimed").forEach(row -> done.remove(new TaskId(row.get(1))));
        return done.isEmpty() ? Map.of() : earlierResults(target, done);
    }

    /** The statements that record the chunks, the definitions that are settled, and what the tasks have observed. */
    String recording(List<CopiedChunk> chunks, List<String> settled, List<ToScheduler.TaskResult> results) {
        StringJoiner sql = new StringJoiner(";\n");
        if (!chunks.isEmpty()) {
            sql.add(chunks.stream().map(this::values).collect(joining(",\n", RECORD_CHUNKS, "")));
        }
        if (!settled.isEmpty()) {
            sql.add(LedgerSchema.settle(settled));
        }
        for (ToScheduler.TaskResult result : results) {
            if (!result.observed().isEmpty()) {
                String json = Json.write(result.observed().toArray(Observation[]::new));
                sql.add(RECORD_OBSERVED.formatted(
                        Sql.literal(json),
                        run,
                        attempt.epoch(),
                        Sql.literal(result.task().value())));
            }
        }
        return sql.toString();
    }

    /** Makes a task's receipt one for its rows below a bound, so that the task can be claimed again. */
    String keepingAsPart(Task task, long bound) {
        return KEEP_AS_PART.formatted(
                bound, run, attempt.epoch(), Sql.literal(task.id().value()));
    }

    /** For tasks that the transaction has claimed, and had no time for. */
    String givingBack(List<Task> undone) {
        return GIVE_BACK.formatted(
                run,
                attempt.epoch(),
                Sql.textArray(undone.stream().map(Task::id).toList()));
    }

    private String claimScript() {
        String prefix = LedgerSchema.workerPrefix(attempt.run());
        String keys = "SELECT hashtextextended(%s || task, %d) FROM unnest(%s) AS task"
                .formatted(run, attempt.epoch(), Sql.textArray(tasks));
        StringJoiner script = new StringJoiner(";\n")
                // A lost commit loses its receipt with it, and the run's last task checks them all.
                .add("SET LOCAL synchronous_commit = off")
                .add("SET LOCAL lock_timeout = '5s'")
                .add(ANNOUNCE.formatted(Sql.literal(prefix + "attempt " + attempt.number()), keys));
        if (assign.repeated()) {
            script.add(LoginRole.running(END_PREDECESSORS.formatted(Sql.literal(prefix), attempt.number(), keys)));
        }
        return script.add(CLAIM.formatted(run, attempt.epoch(), Sql.textArray(tasks), Sql.textArray(assign.requires())))
                .add("SET LOCAL lock_timeout = 0")
                .toString();
    }

    private void requireCurrentEpoch(Optional<List<String>> found) {
        List<String> row = found.orElseThrow(() -> lostCommits("its ledger does not know the run"));
        int epoch = Integer.parseInt(row.get(1));
        if (epoch < attempt.epoch()) {
            throw lostCommits("its ledger does not know the run's latest plan");
        }
        if (epoch > attempt.epoch() || !row.get(2).equals("running")) {
            String reason = epoch > attempt.epoch() ? "the run has a newer plan" : "the run has ended as " + row.get(2);
            throw new LongshoreException(new Failure(Failure.Kind.STOPPED, "STALE_EPOCH", reason));
        }
    }

    private Map<TaskId, ToScheduler.TaskResult> earlierResults(Target target, Set<TaskId> done) {
        List<List<String>> rows = target.run(MOVED_BEFORE.formatted(run, attempt.epoch(), Sql.textArray(done)));
        List<List<String>> stored = target.run(OBSERVED_BEFORE.formatted(run, attempt.epoch(), Sql.textArray(done)));
        Map<TaskId, ToScheduler.TaskResult> results = new HashMap<>();
        for (TaskId task : done) {
            List<ToScheduler.Moved> moved = tagged(rows, task.value())
                    .map(row -> new ToScheduler.Moved(
                            TableName.parse(row.get(1)), Long.parseLong(row.get(2)), Long.parseLong(row.get(3))))
                    .toList();
            List<Observation> observed = tagged(stored, task.value())
                    .flatMap(row -> Stream.of(Json.read(row.get(1), Observation[].class)))
                    .toList();
            results.put(task, new ToScheduler.TaskResult(task, moved, List.of(), observed));
        }
        return results;
    }

    private String values(CopiedChunk chunk) {
        Read read = chunk.read();
        return new StringJoiner(", ", "(", ")")
                .add(run)
                .add(Integer.toString(attempt.epoch()))
                .add(Sql.literal(chunk.task().value()))
                .add(Sql.literal(chunk.step().table().toString()))
                .add(word(chunk.step().part()))
                .add(Sql.textArray(chunk.step().withheld()))
                .add(Sql.literal(read.table().toString()))
                .add(Sql.literal(read.slice().by()))
                .add(bound(read.slice().from()))
                .add(bound(read.slice().to()))
                .add(word(read.format()))
                .add(Sql.literal(assign.snapshot().orElseThrow()))
                .add(Long.toString(chunk.digest().rows()))
                .add(Long.toString(chunk.digest().bytes()))
                .add(Long.toString(chunk.recorded().checksum()))
                .toString();
    }

    private static String word(Enum<?> value) {
        return Sql.literal(value.name().toLowerCase(Locale.ROOT));
    }

    static String bound(OptionalLong bound) {
        return bound.isPresent() ? Long.toString(bound.getAsLong()) : "NULL";
    }

    private static Stream<List<String>> tagged(List<List<String>> rows, String tag) {
        return rows.stream().filter(row -> row.get(0).equals(tag));
    }

    private static LongshoreException lostCommits(String sign) {
        return new LongshoreException(new Failure(
                Failure.Kind.OUTDATED, "COMMITS_LOST", "the target has lost commits, as after a crash: " + sign));
    }
}
