package io.longshore.scheduler.history;

import io.longshore.common.errors.Failure;
import io.longshore.common.errors.LongshoreException;
import io.longshore.common.job.Job;
import io.longshore.common.json.Json;
import io.longshore.common.postgres.LoginRole;
import io.longshore.common.postgres.settings.ConnectionSettings;
import io.longshore.scheduler.Changes;
import io.longshore.scheduler.RunStore;
import io.longshore.scheduler.machine.Command;
import io.longshore.scheduler.report.Experience;
import io.longshore.scheduler.report.RunRecord;
import io.longshore.scheduler.report.RunReport;
import io.vertx.sqlclient.Row;
import java.util.List;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;

/**
 * The services' store, in a database of their own: history, the facts of running runs, and the outbox.
 *
 * <p>The active scheduler holds an advisory lock, which the server frees when its connection ends. The lock decides who
 * may take over. The term, which each write checks, is what keeps a deposed scheduler from writing.
 */
public final class DurableStore implements RunStore {

    private static final String TAKE_OVER = """
            UPDATE _longshore.leader SET term = term + 1, pid = pg_backend_pid(), seen_at = clock_timestamp()
            WHERE pg_try_advisory_lock(1280527176, 1)
            RETURNING term""";

    /** A scheduler that is frozen, or cut off, keeps its connection and with it the lock. */
    private static final String DEPOSE_IF_SILENT = """
            SELECT set_config('longshore.silent', max(pid)::text, true) FROM _longshore.leader
            WHERE seen_at < clock_timestamp() - interval '30 seconds';
            """ + LoginRole.running("""
            SELECT pg_terminate_backend(pid) FROM pg_locks
            WHERE pid::text = current_setting('longshore.silent')
              AND locktype = 'advisory' AND (classid, objid, objsubid) = (1280527176, 1, 2) AND granted
              AND database = (SELECT oid FROM pg_database WHERE datname = current_database())""");

    /** Locks the row until the commit, so nobody can take over in between. */
    private static final String FENCE = """
            WITH ended AS (DELETE FROM _longshore.fact WHERE run_id = ANY ($2)),
            delivered AS (DELETE FROM _longshore.outbox WHERE id = ANY ($3))
            UPDATE _longshore.leader SET seen_at = clock_timestamp() WHERE term = $1 RETURNING term""";

    private static final String APPEND = """
            WITH facts AS (INSERT INTO _longshore.fact (run_id, body) SELECT * FROM unnest($1::text[], $2::text[]))
            INSERT INTO _longshore.outbox SELECT * FROM unnest($3::bigint[], $4::text[])""";

    private final ConnectionSettings database;
    private volatile Optional<HistorySession> session = Optional.empty();
    private long term;

    public DurableStore(ConnectionSettings database) {
        this.database = database;
    }

    @Override
    public Optional<Unfinished> takeOver() {
        try {
            HistorySession open = session.orElseGet(this::connect);
            List<Row> taken = open.query(TAKE_OVER);
            if (taken.isEmpty()) {
                open.script(DEPOSE_IF_SILENT);
                return Optional.empty();
            }
            term = taken.get(0).getLong(0);
            return Optional.of(unfinished(open));
        } catch (RuntimeException e) {
            close();
            throw e;
        }
    }

    private HistorySession connect() {
        HistorySession open = HistorySession.open(database, "longshore scheduler");
        session = Optional.of(open);
        // What is acknowledged must survive a crash of the server, whatever its default.
        open.script("""
                SELECT set_config('synchronous_commit', 'on', false) WHERE current_setting('synchronous_commit') = 'off'""");
        HistorySchema.installForServices(open);
        return open;
    }

    private static Unfinished unfinished(HistorySession open) {
        List<Command.Remember> facts = open.query("SELECT body FROM _longshore.fact ORDER BY id").stream()
                .map(row -> Json.read(row.getString(0), Command.Remember.class))
                .toList();
        SortedMap<Long, Command.Outgoing> outbox = new TreeMap<>();
        for (Row row : open.query("SELECT id, body FROM _longshore.outbox")) {
            outbox.put(row.getLong(0), Json.read(row.getString(1), Command.Outgoing.class));
        }
        List<RunReport> reports = open
                .query(
                        "SELECT record::text FROM _longshore.history WHERE run_id IN (SELECT run_id FROM _longshore.fact)")
                .stream()
                .map(row -> Json.read(row.getString(0), RunRecord.class).report())
                .toList();
        return new Unfinished(facts, reports, outbox);
    }

    @Override
    public void write(Changes changes) {
        try {
            HistorySession open = session.orElseThrow(DurableStore::deposed);
            open.script("BEGIN");
            fence(open, changes);
            append(open, changes);
            HistoryRows history = new HistoryRows();
            List<RunRecord> records = ServiceRows.records(open, changes);
            history.add(records, changes.audit(), changes.measured());
            history.writeTo(open);
            ServiceRows.write(open, records, changes.trace());
            open.script("COMMIT");
        } catch (RuntimeException e) {
            close();
            throw e;
        }
    }

    private void fence(HistorySession open, Changes changes) {
        String[] ended = changes.ended().stream()
                .map(run -> run.report().runId().value())
                .toArray(String[]::new);
        if (open.query(FENCE, term, ended, changes.delivered().toArray(Long[]::new))
                .isEmpty()) {
            throw deposed();
        }
    }

    private static void append(HistorySession open, Changes changes) {
        if (!changes.facts().isEmpty() || !changes.outbox().isEmpty()) {
            open.query(
                    APPEND,
                    changes.facts().stream().map(fact -> fact.run().value()).toArray(String[]::new),
                    changes.facts().stream().map(Json::write).toArray(String[]::new),
                    changes.outbox().keySet().toArray(Long[]::new),
                    changes.outbox().values().stream().map(Json::write).toArray(String[]::new));
        }
    }

    @Override
    public CompletableFuture<Experience> experience(Job job) {
        return LearnedSpeeds.of(job, database);
    }

    @Override
    public void close() {
        session.ifPresent(HistorySession::close);
        session = Optional.empty();
    }

    private static LongshoreException deposed() {
        return new LongshoreException(new Failure(Failure.Kind.STOPPED, "DEPOSED", "another scheduler has taken over"));
    }
}
