package io.longshore.testkit;

import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;

/** A SQLite file, as its application would use it. The driver comes with the sources. */
public record TestSqlite(Path path) {
    /** A new one in this folder, in which the script has run. */
    public static TestSqlite in(Path folder, String script) {
        TestSqlite database = new TestSqlite(folder.resolve("app.db"));
        database.sql(script);
        return database;
    }

    public String address() {
        return path.toString();
    }

    public Connection connect() throws SQLException {
        return DriverManager.getConnection("jdbc:sqlite:" + path.toUri() + "?synchronous=off&busy_timeout=5000");
    }

    public void sql(String script) {
        try (Connection connection = connect()) {
            sql(connection, script);
        } catch (SQLException e) {
            throw new IllegalStateException(e);
        }
    }

    public static void sql(Connection connection, String script) throws SQLException {
        try (Statement statement = connection.createStatement()) {
            statement.executeUpdate(script);
        }
    }
}
