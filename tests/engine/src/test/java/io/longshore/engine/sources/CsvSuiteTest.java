package io.longshore.engine.sources;

import static java.util.Objects.requireNonNull;

import io.longshore.common.names.Sql;
import io.longshore.testkit.Role;
import io.longshore.testkit.TestDatabase;
import io.longshore.testkit.TestPostgres;
import java.io.File;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.io.TempDir;
import org.postgresql.PGConnection;

/** The files are what PostgreSQL exports, anew after each change. */
class CsvSuiteTest extends SourceSuite {
    @TempDir
    Path folder;

    @Override
    public boolean isDatabase() {
        return false;
    }

    @Override
    public Origin origin(String script) {
        TestDatabase database = TestPostgres.shared().database();
        Consumer<String> change = sql -> {
            database.sql(sql);
            Stream.of(requireNonNull(folder.toFile().listFiles())).forEach(File::delete);
            database.query("SELECT tablename FROM pg_tables WHERE schemaname = 'public'")
                    .forEach(table -> export(database, table));
        };
        change.accept(script);
        return new Origin(folder.toString(), change);
    }

    private void export(TestDatabase database, String table) {
        try (Connection connection = database.connect(Role.POSTGRES);
                OutputStream file = Files.newOutputStream(folder.resolve(table + ".csv"))) {
            connection
                    .unwrap(PGConnection.class)
                    .getCopyAPI()
                    .copyOut("COPY " + Sql.identifier(table) + " TO STDOUT (FORMAT csv, HEADER)", file);
        } catch (SQLException | IOException e) {
            throw new IllegalStateException(e);
        }
    }
}
