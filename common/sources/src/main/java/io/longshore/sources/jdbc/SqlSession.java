package io.longshore.sources.jdbc;

import io.longshore.common.errors.Failure;
import io.longshore.common.errors.LongshoreException;
import java.io.IOException;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.SQLRecoverableException;
import java.sql.Statement;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** A connection to a source that is reached by JDBC. One thread uses it at a time; any thread may stop it. */
public final class SqlSession implements AutoCloseable {
    private static final int FETCH_ROWS = 500;
    private static final int ANSWER_SECONDS = 10;

    @FunctionalInterface
    public interface Mapper<T> {
        T map(ResultSet row) throws SQLException;
    }

    @FunctionalInterface
    public interface Handler {
        void handle(ResultSet row) throws SQLException, IOException;
    }

    private final Connection connection;
    private final JdbcServer server;
    private volatile @Nullable Statement running;
    private volatile boolean aborted;

    /** Odd while the server is waited for. It only grows, so the same odd number twice means silence in between. */
    private final AtomicLong turn = new AtomicLong();

    private long watchedTurn;
    private long watchedSince;

    public SqlSession(Connection connection, JdbcServer server) {
        this.connection = connection;
        this.server = server;
    }

    public void run(String sql) {
        try (Statement statement = connection.createStatement()) {
            statement.setEscapeProcessing(false);
            statement.execute(sql);
        } catch (SQLException e) {
            throw failed(e);
        }
    }

    /** A query with parameters has a {@code ?} for each. One without is sent as it is written. */
    public <T> List<T> list(String sql, Mapper<T> mapper, String... parameters) {
        List<T> rows = new ArrayList<>();
        forEach(sql, parameters, row -> rows.add(mapper.map(row)));
        return rows;
    }

    public <T> T one(String sql, Mapper<T> mapper, String... parameters) {
        return list(sql, mapper, parameters).get(0);
    }

    /** The first column. */
    public List<String> texts(String sql, String... parameters) {
        return list(sql, row -> row.getString(1), parameters);
    }

    public boolean givesRows(String sql, String... parameters) {
        return !list(sql, row -> true, parameters).isEmpty();
    }

    /** By the first column, in the order of the query. */
    public <T> Map<String, T> map(String sql, Mapper<T> mapper, String... parameters) {
        Map<String, T> rows = new LinkedHashMap<>();
        forEach(sql, parameters, row -> rows.put(row.getString(1), mapper.map(row)));
        return rows;
    }

    /** The same, where several rows have the same first column. */
    public <T> Map<String, List<T>> grouped(String sql, Mapper<T> mapper, String... parameters) {
        Map<String, List<T>> rows = new LinkedHashMap<>();
        forEach(
                sql,
                parameters,
                row -> rows.computeIfAbsent(row.getString(1), key -> new ArrayList<>())
                        .add(mapper.map(row)));
        return rows;
    }

    private void forEach(String sql, String[] parameters, Handler handler) {
        if (parameters.length == 0) {
            stream(sql, FETCH_ROWS, handler);
            return;
        }
        try (PreparedStatement statement = connection.prepareStatement(sql)) {
            for (int i = 0; i < parameters.length; i++) {
                statement.setString(i + 1, parameters[i]);
            }
            statement.setFetchSize(FETCH_ROWS);
            read(statement::executeQuery, handler);
        } catch (SQLException e) {
            throw failed(e);
        }
    }

    /** If the handler throws, the query is cancelled, and the connection keeps its transaction. */
    public void stream(String sql, int fetchRows, Handler handler) {
        try (Statement statement = connection.createStatement()) {
            running = statement;
            statement.setEscapeProcessing(false);
            statement.setFetchSize(fetchRows);
            read(() -> statement.executeQuery(sql), handler);
        } catch (SQLException e) {
            throw failed(e);
        } finally {
            running = null;
        }
    }

    private interface Query {
        ResultSet execute() throws SQLException;
    }

    private void read(Query query, Handler handler) throws SQLException {
        long now = turn.get() | 1;
        turn.set(now);
        try (ResultSet row = query.execute()) {
            while (row.next()) {
                turn.lazySet(++now);
                handle(handler, row);
                turn.lazySet(++now);
            }
        } finally {
            turn.set((turn.get() | 1) + 1);
        }
    }

    /** Why the server refuses the query, if it does. */
    public Optional<String> objection(String sql) {
        try {
            givesRows(sql);
            return Optional.empty();
        } catch (LongshoreException e) {
            if (e.failure().kind() != Failure.Kind.PERMANENT) {
                throw e;
            }
            return Optional.of(e.failure().message());
        }
    }

    public boolean answers() {
        try {
            return !aborted && connection.isValid(ANSWER_SECONDS);
        } catch (SQLException e) {
            return false;
        }
    }

    /** Whether a query has been waiting for the server since this was last asked, and for at least so long. */
    public boolean isSilentFor(Duration quiet) {
        long now = turn.get();
        if (now != watchedTurn) {
            watchedTurn = now;
            watchedSince = System.nanoTime();
        }
        return now % 2 == 1 && System.nanoTime() - watchedSince >= quiet.toNanos();
    }

    public void cancel() {
        Statement statement = running;
        try {
            if (statement != null) {
                server.cancel(connection, statement);
            }
        } catch (SQLException e) {
            abort(); // The only other way to end the statement.
        }
    }

    /** Never blocks, though a driver may. */
    public void abort() {
        aborted = true;
        Thread closer = new Thread(() -> quietly(() -> connection.abort(Runnable::run)), "source abort");
        closer.setDaemon(true);
        closer.start();
    }

    public boolean isAborted() {
        return aborted;
    }

    @Override
    public void close() {
        if (running != null) {
            abort();
        } else {
            quietly(connection);
        }
    }

    private void handle(Handler handler, ResultSet row) throws SQLException {
        try {
            handler.handle(row);
        } catch (IOException e) {
            // The stream of a large value wraps what the server said.
            throw e.getCause() instanceof SQLException cause
                    ? cause
                    : new SQLRecoverableException(e.getMessage(), "08006", e);
        } catch (RuntimeException e) {
            cancel();
            throw e;
        }
    }

    private LongshoreException failed(SQLException error) {
        return new LongshoreException(server.failure(error).about("on the source"), error);
    }

    private static void quietly(AutoCloseable closing) {
        try {
            closing.close();
        } catch (Exception e) {
            // A connection that cannot be closed is gone, and nothing was written through it.
        }
    }
}
