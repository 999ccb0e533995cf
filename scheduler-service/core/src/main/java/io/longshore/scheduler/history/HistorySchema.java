package io.longshore.scheduler.history;

import io.longshore.common.errors.LongshoreException;
import io.longshore.common.names.Sql;
import io.longshore.common.postgres.ledger.LedgerSchema;
import io.longshore.common.postgres.ledger.ReplicaIdentity;

/** The tables of run history. They are the same beside a target's ledger and in the services' own database. */
final class HistorySchema {

    private static final int FIRST_VERSION = 1;
    /** Its facts may hold a throttle, which an older scheduler would drop. Those of version 1 are read as they are. */
    private static final int SCHEDULER_VERSION = 2;

    private static final String HISTORY = """
            CREATE TABLE IF NOT EXISTS _longshore.history (
                run_id     text PRIMARY KEY,
                job_name   text NOT NULL,
                status     text NOT NULL,
                started_at timestamptz NOT NULL,
                record     json NOT NULL);

            CREATE TABLE IF NOT EXISTS _longshore.audit (
                run_id  text NOT NULL,
                id      bigint GENERATED ALWAYS AS IDENTITY,
                at      timestamptz NOT NULL,
                type    text NOT NULL,
                tables  text[] NOT NULL,
                message text NOT NULL,
                PRIMARY KEY (run_id, id));

            CREATE TABLE IF NOT EXISTS _longshore.speed (
                job_name         text NOT NULL,
                table_name       text NOT NULL,
                kind             text NOT NULL,
                estimated_micros bigint NOT NULL,
                measured_micros  bigint NOT NULL,
                PRIMARY KEY (job_name, table_name, kind));
            """;

    private static final String FOUNDATION = """
            CREATE SCHEMA IF NOT EXISTS _longshore;
            CREATE TABLE IF NOT EXISTS _longshore.format (component text PRIMARY KEY, version integer NOT NULL);
            """;

    private static final String SCHEDULER = """
            -- One row. Each scheduler that takes over raises the term, and each write checks it.
            CREATE TABLE IF NOT EXISTS _longshore.leader (
                term    bigint NOT NULL,
                pid     integer NOT NULL,
                seen_at timestamptz NOT NULL);
            INSERT INTO _longshore.leader SELECT 0, 0, now() WHERE NOT EXISTS (SELECT FROM _longshore.leader);

            -- What has happened to the runs that are running.
            CREATE TABLE IF NOT EXISTS _longshore.fact (
                run_id text NOT NULL,
                id     bigint GENERATED ALWAYS AS IDENTITY,
                body   text NOT NULL,
                PRIMARY KEY (run_id, id));

            -- What has been decided, and may not have been sent.
            CREATE TABLE IF NOT EXISTS _longshore.outbox (id bigint PRIMARY KEY, body text NOT NULL);
            """;

    private static final String API = """
            -- Every run of the services. A key starts at most one.
            CREATE TABLE IF NOT EXISTS _longshore.summary (
                run_id      text PRIMARY KEY,
                job_name    text NOT NULL,
                status      text NOT NULL,
                finished_at timestamptz,
                channel     text NOT NULL,
                key         text,
                body        json NOT NULL,
                UNIQUE (channel, key));
            CREATE INDEX IF NOT EXISTS summary_by_age ON _longshore.summary (run_id COLLATE "C");
            CREATE INDEX IF NOT EXISTS summary_by_job ON _longshore.summary (job_name, run_id COLLATE "C");
            CREATE INDEX IF NOT EXISTS summary_by_end ON _longshore.summary (finished_at);

            CREATE TABLE IF NOT EXISTS _longshore.job_text (
                run_id text PRIMARY KEY,
                at     timestamptz NOT NULL,
                text   text NOT NULL);

            CREATE TABLE IF NOT EXISTS _longshore.plan (run_id text PRIMARY KEY, body text NOT NULL);

            CREATE TABLE IF NOT EXISTS _longshore.attempt (
                run_id text NOT NULL,
                number bigint NOT NULL,
                body   text NOT NULL,
                PRIMARY KEY (run_id, number));

            CREATE TABLE IF NOT EXISTS _longshore.saved_job (
                name         text PRIMARY KEY,
                text         text NOT NULL,
                saved_at     timestamptz NOT NULL,
                fired_until  timestamptz NOT NULL,
                next_firing  timestamptz,
                source       text NOT NULL,
                target       text NOT NULL,
                schedule     text,
                time_zone    text,
                last_firing  timestamptz,
                last_skipped text);
            """;

    private HistorySchema() {}

    /** Adds the tables to the schema that assessment has made. */
    static void installInTarget(Statements session) {
        install(session, "history", FIRST_VERSION, HISTORY);
    }

    static void installForServices(HistorySession session) {
        install(session, "history", FIRST_VERSION, FOUNDATION + HISTORY);
        install(session, "scheduler", SCHEDULER_VERSION, SCHEDULER);
        session.script(ReplicaIdentity.give("_longshore.leader"));
        install(session, "api", FIRST_VERSION, API);
    }

    static boolean exists(HistorySession session) {
        return installed(session, "history", FIRST_VERSION);
    }

    private static void install(Statements session, String component, int version, String tables) {
        if (!installed(session, component, version)) {
            String row =
                    "INSERT INTO _longshore.format VALUES (%s, %d) ON CONFLICT (component) DO UPDATE SET version = greatest(format.version, excluded.version);"
                            .formatted(Sql.literal(component), version);
            // The statements of one script are one transaction.
            session.script(LedgerSchema.LOCK + ";\n" + tables + row);
        }
    }

    private static boolean installed(Statements session, String component, int known) {
        int version;
        try {
            version = session.integer(
                            "SELECT version FROM _longshore.format WHERE component = " + Sql.literal(component))
                    .orElse(0);
        } catch (LongshoreException e) {
            if (e.failure().code().equals("42P01")) { // No such table.
                return false;
            }
            throw e;
        }
        if (version > known) {
            throw LongshoreException.permanent(
                    "HISTORY_TOO_NEW",
                    "The run history in schema _longshore has format " + version + ", and this Longshore knows only "
                            + known + ". Use the newer Longshore that wrote it.");
        }
        return version == known;
    }
}
