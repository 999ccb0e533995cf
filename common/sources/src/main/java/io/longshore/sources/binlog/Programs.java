package io.longshore.sources.binlog;

import io.longshore.sources.jdbc.SqlSession;
import io.longshore.sources.mysql.Grants;
import java.util.function.Predicate;

/** Tells whether a database may have triggers, views or functions. Where the user would not be shown them, it may. */
record Programs(SqlSession session) implements Predicate<String> {
    private static final String ANY = """
            SELECT 1 FROM information_schema.triggers WHERE trigger_schema = ?
            UNION SELECT 1 FROM information_schema.views WHERE table_schema = ?
            UNION SELECT 1 FROM information_schema.routines WHERE routine_schema = ? AND routine_type = 'FUNCTION'""";

    @Override
    public boolean test(String database) {
        Grants grants = Grants.read(session, database);
        return !grants.has("TRIGGER") || !grants.has("SELECT") || session.givesRows(ANY, database, database, database);
    }
}
