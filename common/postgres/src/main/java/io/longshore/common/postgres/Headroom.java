package io.longshore.common.postgres;

import java.util.Optional;

/**
 * How many connections a login could have on a server. A job that does not set {@code jobs} takes a quarter of them.
 *
 * @param free with the one that has asked
 * @param server equal for two databases of one server, which share its connections; empty if that is not known
 */
public record Headroom(int free, Optional<String> server) {
    /** The size of PgBouncer's default pool. No pooler tells a client how large its pool is. */
    private static final int OF_A_POOL = 20;

    /** For a server that does not tell. */
    public static final Headroom UNKNOWN = new Headroom(OF_A_POOL, Optional.empty());

    /** A superuser is under the limit of neither its role nor its database. */
    private static final String FREE = """
            SELECT 1 + least(
                       current_setting('max_connections')::int - current_setting('superuser_reserved_connections')::int
                           - coalesce(current_setting('reserved_connections', true), '0')::int - count(*),
                       min(CASE WHEN NOT rolsuper THEN nullif(rolconnlimit, -1) END) - count(*) FILTER (WHERE usesysid = r.oid),
                       min(CASE WHEN NOT rolsuper THEN nullif(datconnlimit, -1) END) - count(*) FILTER (WHERE datid = d.oid)) AS free,
                   extract(epoch FROM pg_postmaster_start_time())::text AS server
            FROM pg_catalog.pg_stat_get_activity(NULL) a, pg_catalog.pg_roles r, pg_catalog.pg_database d
            WHERE datid IS NOT NULL AND usesysid IS NOT NULL AND rolname = session_user AND datname = current_database()""";

    public static Headroom of(QuerySession session) {
        int most = session.isPooled() ? OF_A_POOL : Integer.MAX_VALUE;
        return session.one(FREE, row -> new Headroom(Math.min(most, row.integer("free")), row.optionalText("server")));
    }

    /**
     * How many tasks may each have a connection. One always may.
     *
     * @param others the run's connections that serve no task
     */
    public int tasks(int others) {
        return Math.max(1, free / 4 - others);
    }
}
