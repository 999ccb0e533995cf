package io.longshore.testkit;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Properties;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A real MariaDB or MySQL, started from the installed programs. Tests keep apart by each making databases of their own. */
public final class TestMariaDb {
    /** May read everything and take locks. */
    public static final String READER = "reader";

    private static final Duration PATIENCE = Duration.ofSeconds(60);
    private static final AtomicInteger DATABASES = new AtomicInteger();
    private static @Nullable TestMariaDb shared;
    private static @Nullable TestMariaDb mysql;

    private final int port = FreePorts.take();
    private final String program;
    private final Path folder;
    private final List<String> options;
    private volatile @Nullable Process process;

    private TestMariaDb(String program, Path folder, List<String> options) {
        this.program = program;
        this.folder = folder;
        this.options = options;
    }

    /** The one server of this JVM. It keeps a binary log of rows. */
    public static synchronized TestMariaDb shared() {
        if (shared == null) {
            shared = start(List.of("--log-bin=binlog", "--binlog-format=ROW", "--server-id=1", "--sync-binlog=0"));
        }
        return shared;
    }

    /** The one MySQL of this JVM, from the folder that {@code MYSQL_BIN} names. It too keeps a binary log of rows. */
    public static synchronized TestMariaDb mysql() {
        if (mysql == null) {
            mysql = startMySql(List.of());
        }
        return mysql;
    }

    /** Another MySQL, which ends with the JVM. */
    public static TestMariaDb startMySql(List<String> options) {
        Path program = Programs.requireIn("MYSQL_BIN", "mysqld");
        Path folder = ServerFolder.inMemoryIfThereIsRoom();
        List<String> common = options(folder, "--innodb-redo-log-capacity=32M");
        Programs.run(program, Map.of(), with(common, "--initialize-insecure").toArray(String[]::new));
        return launch(
                program.toString(),
                folder,
                with(with(common, "--mysqlx=0", "--sync-binlog=0"), options.toArray(String[]::new)));
    }

    /** Another MariaDB, which ends with the JVM. */
    public static TestMariaDb start(List<String> options) {
        Path folder = ServerFolder.inMemoryIfThereIsRoom();
        List<String> common = options(folder, "--innodb-log-file-size=32M");
        Programs.run(
                "mariadb-install-db",
                Map.of(),
                with(common, "--auth-root-authentication-method=normal", "--skip-test-db")
                        .toArray(String[]::new));
        return launch(program(), folder, with(common, options.toArray(String[]::new)));
    }

    private static List<String> options(Path folder, String logSize) {
        return List.of(
                "--no-defaults",
                "--datadir=" + folder.resolve("data"),
                "--tmpdir=" + folder, // A server that starts removes the temporary tables that it finds there.
                "--user=" + System.getProperty("user.name"),
                logSize,
                "--innodb-flush-log-at-trx-commit=0");
    }

    private static List<String> with(List<String> options, String... more) {
        return Stream.concat(options.stream(), Stream.of(more)).toList();
    }

    private static TestMariaDb launch(String program, Path folder, List<String> options) {
        TestMariaDb server = new TestMariaDb(program, folder, options);
        Runtime.getRuntime().addShutdownHook(new Thread(() -> {
            Optional.ofNullable(server.process)
                    .ifPresent(running -> running.destroyForcibly().onExit().join());
            ServerFolder.delete(folder);
        }));
        server.startAgain();
        server.user(
                READER,
                "SELECT, SHOW VIEW, TRIGGER, LOCK TABLES, RELOAD, PROCESS, REPLICATION CLIENT, REPLICATION SLAVE ON *.*");
        return server;
    }

    /** Shuts it down in order, and keeps its files. */
    public void stop() {
        Process running = Objects.requireNonNull(process);
        running.destroy();
        running.onExit().join();
    }

    public void startAgain() {
        List<String> command = new ArrayList<>(List.of(program));
        command.addAll(options);
        command.addAll(List.of("--port=" + port, "--bind-address=127.0.0.1", "--socket=" + folder.resolve("socket")));
        command.add("--max-allowed-packet=256M");
        try {
            Process started = new ProcessBuilder(command)
                    .redirectErrorStream(true)
                    .redirectOutput(folder.resolve("log").toFile())
                    .start();
            process = started;
            await(started, folder.resolve("log"));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** One of the files in its data directory. */
    public Path file(String name) {
        return folder.resolve("data").resolve(name);
    }

    public int port() {
        return port;
    }

    /** Adds a user with {@link TestPostgres#PASSWORD}. The grant is such as {@code SELECT ON db1.*}. */
    public void user(String name, String grant) {
        new Database(this, "")
                .sql("CREATE USER IF NOT EXISTS %1$s@localhost IDENTIFIED BY '%2$s'; GRANT %3$s TO %1$s@localhost"
                        .formatted(name, TestPostgres.PASSWORD, grant));
    }

    /** A new database in which the script has run, with an empty {@code sql_mode}. */
    public Database database(String script) {
        Database database = new Database(this, "db" + DATABASES.incrementAndGet());
        new Database(this, "").sql("CREATE DATABASE " + database.name() + " CHARACTER SET utf8mb4");
        database.sql(script);
        return database;
    }

    /** One database, seen from outside the product, as root. */
    public record Database(TestMariaDb server, String name) {
        public String url() {
            return url(READER);
        }

        public String url(String user) {
            return "mysql://%s:%s@127.0.0.1:%d/%s".formatted(user, TestPostgres.PASSWORD, server.port, name);
        }

        public Connection connect() throws SQLException {
            System.setProperty("mariadb.logging.disable", "true");
            return new org.mariadb.jdbc.Driver()
                    .connect(
                            "jdbc:mariadb://127.0.0.1:%d/%s?user=root&allowMultiQueries=true&jdbcCompliantTruncation=false&sessionVariables=sql_mode='',time_zone='+00:00'"
                                    .formatted(server.port, name),
                            new Properties());
        }

        public void sql(String script) {
            try (Connection connection = connect();
                    Statement statement = connection.createStatement()) {
                statement.setEscapeProcessing(false);
                statement.execute(script);
            } catch (SQLException e) {
                throw new IllegalStateException(e.getMessage(), e);
            }
        }

        /** The first column of each row. */
        public List<String> query(String sql) {
            try (Connection connection = connect();
                    Statement statement = connection.createStatement();
                    ResultSet row = statement.executeQuery(sql)) {
                List<String> values = new ArrayList<>();
                while (row.next()) {
                    values.add(row.getString(1));
                }
                return values;
            } catch (SQLException e) {
                throw new IllegalStateException(e.getMessage(), e);
            }
        }
    }

    private void await(Process process, Path log) throws IOException {
        Instant deadline = Instant.now().plus(PATIENCE);
        while (process.isAlive() && Instant.now().isBefore(deadline)) {
            try {
                new Database(this, "").connect().close();
                return;
            } catch (SQLException notYet) {
                LockSupport.parkNanos(Duration.ofMillis(50).toNanos());
            }
        }
        throw new IllegalStateException("The server did not start: " + Files.readString(log));
    }

    /** Debian keeps the server outside a user's PATH. */
    private static String program() {
        Path debian = Path.of("/usr/sbin/mariadbd");
        return (Files.isExecutable(debian) ? debian : Programs.require("mariadbd")).toString();
    }
}
