package io.longshore.engine.sources;

import io.longshore.testkit.TestSqlite;
import java.nio.file.Path;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.io.TempDir;

/** The file has a write-ahead log, so that its application can write while it is read. */
class SqliteSuiteTest extends SourceSuite {
    private static final Pattern LATER_KEY = Pattern.compile("ALTER TABLE (\\w+) ADD (CONSTRAINT .*);\n");

    @TempDir
    Path folder;

    @Override
    public Origin origin(String script) {
        TestSqlite database = TestSqlite.in(folder, "PRAGMA journal_mode = wal;\n" + inItsDialect(script));
        return new Origin(database.address(), change -> database.sql(inItsDialect(change)));
    }

    /** SQLite has no literal for a time, and takes a foreign key only with its table. */
    private static String inItsDialect(String script) {
        String sql = LATER_KEY.matcher(script).replaceAll("").replace("TIMESTAMP '", "'");
        for (Matcher key = LATER_KEY.matcher(script); key.find(); ) {
            sql = sql.replaceFirst("(?s)(CREATE TABLE " + key.group(1) + " .*?)\\);", "$1, " + key.group(2) + ");");
        }
        return sql;
    }
}
