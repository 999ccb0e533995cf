package io.longshore.common.postgres;

import io.longshore.common.names.Sql;
import java.util.List;
import java.util.Optional;

/** A primary's physical standbys, as {@code pg_stat_replication} shows them. */
public record Standbys(QuerySession primary) {
    /**
     * A logical subscriber is no standby, and neither is a base backup. Without the right to see them, senders have no state.
     *
     * <p>Unless it is synchronous, pg_receivewal flushes only whole segments, and might never come within a limit that is
     * smaller than one. So what it has written of its last segment counts. Without a slot it reports no flush at all.
     *
     * <p>Aurora refuses pg_current_wal_lsn(), which is never called there: its replicas have no senders.
     */
    private static final String POSITIONS = """
            SELECT pid, state IS NOT NULL AS visible,
                   application_name || coalesce(' at ' || host(client_addr), '') AS name,
                   coalesce(replay_lsn,
                            CASE WHEN (flush_lsn - '0/0') % segment = 0 AND write_lsn - flush_lsn < segment THEN write_lsn END,
                            flush_lsn, write_lsn, sent_lsn, '0/0') - '0/0' AS position,
                   pg_catalog.pg_current_wal_lsn() - '0/0' AS written
            FROM pg_catalog.pg_stat_replication, pg_catalog.pg_size_bytes(current_setting('wal_segment_size')) AS segment
            WHERE coalesce(state, 'streaming') IN ('streaming', 'catchup')
              AND NOT EXISTS (SELECT FROM pg_catalog.pg_replication_slots WHERE active_pid = pid AND slot_type = 'logical')""";

    /**
     * One that is connected.
     *
     * @param sender the process that serves it
     * @param visible whether the role may see its position
     * @param position up to which it has replayed the WAL, or else flushed it
     * @param written the primary's own position
     */
    public record Standby(int sender, String name, boolean visible, long position, long written) {}

    public List<Standby> connected() {
        return primary.list(
                POSITIONS,
                row -> new Standby(
                        row.integer("pid"),
                        row.text("name").strip(),
                        row.flag("visible"),
                        row.number("position"),
                        row.number("written")));
    }

    /** Only for a server that has had a standby. */
    public long written() {
        return primary.one("SELECT pg_catalog.pg_current_wal_lsn() - '0/0' AS written", row -> row.number("written"));
    }

    /** The statement that lets the role see their positions, if it cannot. */
    public Optional<String> missingGrant() {
        return primary.first(
                "SELECT current_user::text AS name WHERE NOT pg_catalog.pg_has_role('pg_read_all_stats', 'USAGE')",
                row -> "GRANT pg_read_all_stats TO " + Sql.identifier(row.text("name")) + ";");
    }
}
