package io.longshore.sources.sqlite.file;

import static java.util.Objects.requireNonNull;

import io.longshore.common.address.FileAddress;
import io.longshore.common.errors.Failure;
import io.longshore.common.errors.LongshoreException;
import io.longshore.sources.jdbc.JdbcServer;
import io.longshore.sources.jdbc.SqlSession;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import org.sqlite.BusyHandler;
import org.sqlite.ProgressHandler;
import org.sqlite.SQLiteConfig;
import org.sqlite.SQLiteConnection;
import org.sqlite.SQLiteOpenMode;
import org.sqlite.core.Codes;
import org.sqlite.core.DB;
import org.sqlite.jdbc4.JDBC4Connection;

/**
 * Opens connections that only read: to the source, or to a copy of it.
 *
 * @param source what messages call it
 * @param masked whether no value may reach the disk, as it would in a large sort
 */
record Connector(Path source, String uri, boolean masked) implements JdbcServer {
    private static final Duration PATIENCE = Duration.ofSeconds(10);
    private static final int STEPS_BETWEEN_LOOKS = 20_000;
    /** Enough for the parents that the search for orphans looks up again and again. */
    private static final int CACHE_KILOBYTES = 8192;

    /** Takes SQLite's locks, and sees the log. */
    static Connector sharing(Path source, boolean masked) {
        return new Connector(source, source.toUri() + "?mode=ro", masked);
    }

    /** Takes no lock and looks at no other file, so it is right only while nothing is written to this one. */
    static Connector unlocked(Path source, Path file, boolean masked) {
        return new Connector(source, file.toUri() + "?mode=ro&immutable=1", masked);
    }

    /** One connection. Its statements end early once {@code stopped} gives true, and its transaction goes on. */
    record Session(SqlSession sql, SQLiteConnection connection, AtomicReference<BooleanSupplier> stopped)
            implements AutoCloseable {
        /** Fixes what it sees. In a rollback journal's mode, writers cannot commit until {@link #end}. */
        void begin() {
            sql.run("SAVEPOINT moment");
            sql.givesRows("PRAGMA schema_version");
        }

        void end() {
            sql.run("ROLLBACK");
        }

        /** Some errors end the transaction, after which the connection would quietly read newer rows. */
        boolean isInTransaction() {
            return SqliteErrors.unlessRefused(this::returnToStart).isPresent();
        }

        private boolean returnToStart() {
            sql.run("ROLLBACK TO moment");
            return true;
        }

        /** Writes all that it sees into another database. */
        void copyTo(String uri) throws SQLException {
            int result = connection.getDatabase().backup("main", uri, null, 0, 0, -1);
            if (result != Codes.SQLITE_OK) {
                throw DB.newSQLException(result, "while it was copied");
            }
        }

        @Override
        public void close() {
            sql.close();
        }
    }

    Session session() {
        AtomicReference<BooleanSupplier> stopped = new AtomicReference<>(() -> false);
        try {
            SQLiteConnection connection = open();
            Session session = new Session(new SqlSession(connection, this), connection, stopped);
            try {
                BusyHandler.setHandler(connection, new Waiting());
                ProgressHandler.setHandler(connection, STEPS_BETWEEN_LOOKS, new ProgressHandler() {
                    @Override
                    protected int progress() {
                        return requireNonNull(stopped.get()).getAsBoolean() ? 1 : 0;
                    }
                });
                SqlFunctions.addTo(connection);
                settings(connection).forEach(session.sql()::run);
                return session;
            } catch (SQLException | RuntimeException e) {
                session.close();
                throw e;
            }
        } catch (SQLException e) {
            throw new LongshoreException(failure(e), e);
        }
    }

    @Override
    public FileAddress url() {
        return new FileAddress(source);
    }

    @Override
    public SQLiteConnection open() throws SQLException {
        SQLiteConfig config = new SQLiteConfig();
        config.setReadOnly(true);
        config.setOpenMode(SQLiteOpenMode.NOMUTEX); // The driver already lets in one thread at a time.
        config.setGetGeneratedKeys(false);
        return new JDBC4Connection("jdbc:sqlite:" + uri, uri, config.toProperties());
    }

    @Override
    public List<String> settings(Connection connection) {
        return List.of(
                "PRAGMA query_only = on",
                "PRAGMA cache_size = -" + CACHE_KILOBYTES,
                "PRAGMA temp_store = " + (masked ? "memory" : "file"));
    }

    @Override
    public Failure failure(SQLException error) {
        return SqliteErrors.of(source, error);
    }

    /** No rows are ever on their way. */
    @Override
    public void cancel(Connection connection, Statement statement) {}

    /** SQLite's own waits grow so long that they can miss every gap between a busy writer's commits. */
    private static final class Waiting extends BusyHandler {
        private static final long PAUSE_NANOS = 200_000;

        private long since;

        @Override
        protected int callback(int earlierCalls) {
            if (earlierCalls == 0) {
                since = System.nanoTime();
            }
            LockSupport.parkNanos(PAUSE_NANOS);
            return System.nanoTime() - since < PATIENCE.toNanos() ? 1 : 0;
        }
    }
}
