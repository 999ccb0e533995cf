package io.longshore.scheduler.history;

import io.longshore.common.json.Json;
import io.longshore.common.names.RunId;
import io.longshore.common.names.Sql;
import io.longshore.common.names.TableName;
import io.longshore.common.plan.Task;
import io.longshore.common.postgres.QuerySession;
import io.longshore.scheduler.machine.Command;
import io.longshore.scheduler.report.AuditEvent;
import io.longshore.scheduler.report.RunRecord;
import io.longshore.scheduler.report.Speed;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;

/** Rows for the history tables, gathered so that one statement writes them all. */
final class HistoryRows {

    private static final String WRITE = """
            WITH runs AS (
                INSERT INTO _longshore.history AS old
                SELECT record -> 'report' ->> 'runId', record -> 'report' ->> 'jobName', record -> 'report' ->> 'status',
                       -- When it was last started or resumed.
                       coalesce(record #>> '{report,refusedResume,at}', record #>> '{report,resumedAt}',
                                record #>> '{report,startedAt}')::timestamptz,
                       record
                FROM json_array_elements(%s::text::json) AS record
                ON CONFLICT (run_id) DO UPDATE
                SET status = excluded.status, started_at = excluded.started_at, record = excluded.record
                -- A process whose run was taken over must not overwrite what its successor has written.
                WHERE old.started_at <= excluded.started_at
                   OR (old.record ->> 'epoch')::integer < (excluded.record ->> 'epoch')::integer),
            trail AS (
                INSERT INTO _longshore.audit (run_id, at, type, tables, message)
                SELECT * FROM json_to_recordset(%s::text::json)
                    AS line ("runId" text, at timestamptz, type text, tables text[], message text))
            INSERT INTO _longshore.speed AS old
            SELECT job, name, kind, sum(estimated), sum(measured)
            FROM json_to_recordset(%s::text::json) AS speed (job text, name text, kind text, estimated bigint, measured bigint)
            GROUP BY job, name, kind
            ON CONFLICT (job_name, table_name, kind) DO UPDATE
            -- Each run weighs as much as all before it together.
            SET estimated_micros = (old.estimated_micros + excluded.estimated_micros) / 2,
                measured_micros = (old.measured_micros + excluded.measured_micros) / 2
            """;

    /** Some 100 MB. A server that is away for long must not fill the memory. */
    private static final int MOST_AUDIT_EVENTS = 250_000;

    private static final Pattern ESCAPE = Pattern.compile("\\\\(?:\\\\|(u0000))");

    record SpeedRow(String job, TableName name, Task.Kind kind, long estimated, long measured) {}

    private final Map<RunId, RunRecord> runs = new LinkedHashMap<>();
    private final List<AuditEvent> audit = new ArrayList<>();
    private final List<SpeedRow> speeds = new ArrayList<>();

    void add(List<RunRecord> records, List<AuditEvent> events, List<Command.Measured> measurements) {
        records.forEach(run -> runs.put(run.report().runId(), run));
        if (audit.size() < MOST_AUDIT_EVENTS) {
            audit.addAll(events);
        }
        for (Command.Measured measured : measurements) {
            for (Speed speed : measured.speeds()) {
                long estimated = TimeUnit.MICROSECONDS.convert(speed.estimated());
                long took = TimeUnit.MICROSECONDS.convert(speed.measured());
                speeds.add(new SpeedRow(measured.jobName(), speed.table(), speed.kind(), estimated, took));
            }
        }
    }

    boolean isEmpty() {
        return runs.isEmpty() && audit.isEmpty() && speeds.isEmpty();
    }

    void writeTo(HistorySession session) {
        if (!isEmpty()) {
            session.query(WRITE.formatted("$1", "$2", "$3"), json(runs.values()), json(audit), json(speeds));
        }
    }

    void writeTo(QuerySession session) {
        session.execute(
                WRITE.formatted(Sql.literal(json(runs.values())), Sql.literal(json(audit)), Sql.literal(json(speeds))));
    }

    /** PostgreSQL's text cannot hold a NUL, so one that a message quotes becomes a replacement character. */
    static String json(Object value) {
        String json = Json.write(value);
        // An escaped backslash is matched too, so that it is not taken for the start of an escape.
        return !json.contains("u0000")
                ? json
                : ESCAPE.matcher(json).replaceAll(escape -> escape.group(1) == null ? "$0" : "\uFFFD");
    }
}
