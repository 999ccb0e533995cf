package io.longshore.sources.mysql;

import io.longshore.common.postgres.Headroom;
import io.longshore.sources.jdbc.SqlSession;
import java.util.Optional;

/** How many connections a MySQL server still has for this account. */
final class MySqlHeadroom {
    /** The session's {@code max_user_connections} is the account's own limit, if it has one; 0 is none. */
    private static final String LIMITS = """
            SELECT @@max_connections, @@session.max_user_connections, count(*)
            FROM information_schema.processlist WHERE user = substring_index(user(), '@', 1)""";

    private MySqlHeadroom() {}

    static Headroom of(SqlSession session) {
        int connected = session.one("SHOW GLOBAL STATUS LIKE 'Threads_connected'", row -> row.getInt(2));
        int free = session.one(LIMITS, row -> {
            int ofServer = row.getInt(1) - connected;
            return row.getInt(2) > 0 ? Math.min(ofServer, row.getInt(2) - row.getInt(3)) : ofServer;
        });
        return new Headroom(free + 1, Optional.empty());
    }
}
