package io.longshore.engine.sources;

import io.longshore.testkit.MySqlKind;
import io.longshore.testkit.TestMariaDb;

/** What must hold on both MariaDB and MySQL. */
abstract class MySqlFamilySuite extends SourceSuite implements FeedContract {
    private static final String STANDARD_SQL =
            "SET sql_mode = 'ANSI_QUOTES,NO_BACKSLASH_ESCAPES', lock_wait_timeout = 10;\n";

    private final MySqlKind kind;

    MySqlFamilySuite(MySqlKind kind) {
        this.kind = kind;
    }

    @Override
    public Origin origin(String script) {
        TestMariaDb.Database database = kind.server().database(STANDARD_SQL + script);
        return new Origin(database.url(), change -> database.sql(STANDARD_SQL + change));
    }

    @Override
    public Origin followed(String script) {
        return origin(script);
    }

    @Override
    public void analyze(Origin origin, String table) {
        origin.change().accept("ANALYZE TABLE " + table);
    }

    @Override
    public long heldOpen(Origin origin) {
        String database = origin.address().replaceFirst(".*/", "");
        return new TestMariaDb.Database(kind.server(), database)
                .query("SELECT id FROM information_schema.processlist WHERE db = database() AND user <> 'root'")
                .size();
    }
}
