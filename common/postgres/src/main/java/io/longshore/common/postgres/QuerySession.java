package io.longshore.common.postgres;

import static java.util.Objects.requireNonNull;

import io.longshore.common.errors.Failure;
import io.longshore.common.errors.LongshoreException;
import io.longshore.common.postgres.settings.ConnectionSettings;
import io.longshore.common.postgres.settings.Libpq;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;

/** A JDBC connection for short queries, whose failures say which server they came from. */
public final class QuerySession implements AutoCloseable {
    private static final int PING_SECONDS = 10;
    private static final Duration LONGEST_SILENCE = Duration.ofMinutes(2);

    private final Connection connection;
    private final boolean pooled;
    private final ConnectionSettings settings;
    private final String side;

    private QuerySession(Jdbc.Opened opened, String side) {
        this.connection = opened.connection();
        this.pooled = opened.pooled();
        this.settings = opened.settings();
        this.side = side;
    }

    /** Connects. The side is how messages name the server: "source" or "target". */
    public static QuerySession open(ConnectionSettings settings, String applicationName, String side) {
        try {
            QuerySession session = new QuerySession(Jdbc.open(settings, applicationName, Map.of()), side);
            session.waitAtMost(LONGEST_SILENCE);
            return session;
        } catch (LongshoreException e) {
            throw new LongshoreException(e.failure().about(side), e);
        }
    }

    @FunctionalInterface
    public interface Mapper<T> {
        T map(Row row) throws SQLException;
    }

    /** Runs one or more statements. */
    public void execute(String sql) {
        list(sql, row -> true);
    }

    /** Runs one or more statements, and maps the rows of all that return some. */
    public <T> List<T> list(String sql, Mapper<T> mapper) {
        List<T> values = new ArrayList<>();
        try (Statement statement = connection.createStatement()) {
            statement.setEscapeProcessing(false);
            boolean rows = statement.execute(sql);
            while (rows || statement.getUpdateCount() >= 0) {
                if (rows) {
                    ResultSet result = statement.getResultSet();
                    Row row = new Row(result);
                    while (result.next()) {
                        values.add(mapper.map(row));
                    }
                }
                rows = statement.getMoreResults();
            }
            return values;
        } catch (SQLException e) {
            throw new LongshoreException(SqlFailures.of(e).about(side), e);
        }
    }

    public <T> Optional<T> first(String sql, Mapper<T> mapper) {
        return list(sql, mapper).stream().findFirst();
    }

    /** The first row of a query that always gives one. */
    public <T> T one(String sql, Mapper<T> mapper) {
        return list(sql, mapper).get(0);
    }

    public boolean givesRows(String sql) {
        return !list(sql, row -> true).isEmpty();
    }

    /** Runs the work in a transaction, and commits it. */
    public <T> T transaction(String begin, Supplier<T> work) {
        return bracket(begin, work, "COMMIT", "ROLLBACK");
    }

    /** Runs the work in a transaction that is always rolled back. */
    public <T> T withoutTrace(String begin, Supplier<T> work) {
        return bracket(begin, work, "ROLLBACK", "ROLLBACK");
    }

    /** Inside a transaction: runs the work, and then undoes its settings, locks and errors. */
    public <T> T aside(Supplier<T> work) {
        String undo = "ROLLBACK TO aside; RELEASE aside";
        return bracket("SAVEPOINT aside", work, undo, undo);
    }

    /** Inside a transaction: runs statements, or undoes them and gives the error that no retry would cure. */
    public Optional<Failure> attempt(String sql) {
        execute("SAVEPOINT attempt"); // Alone, since a syntax error stops a whole script before it starts.
        try {
            execute(sql + "\n; RELEASE attempt");
            return Optional.empty();
        } catch (LongshoreException e) {
            if (e.failure().kind() != Failure.Kind.PERMANENT) {
                throw e;
            }
            execute("ROLLBACK TO attempt; RELEASE attempt");
            return Optional.of(SqlFailures.of(requireNonNull(e.getCause())));
        }
    }

    /** For a query that may scan a whole table, and so stay silent for longer than a hung connection is given. */
    public <T> T patiently(Supplier<T> work) {
        waitAtMost(Duration.ZERO);
        T result = work.get();
        waitAtMost(LONGEST_SILENCE);
        return result;
    }

    private void waitAtMost(Duration silence) {
        try {
            connection.setNetworkTimeout(Runnable::run, (int) silence.toMillis());
        } catch (SQLException e) {
            throw new LongshoreException(SqlFailures.of(e).about(side), e);
        }
    }

    private <T> T bracket(String open, Supplier<T> work, String close, String undo) {
        T result;
        try {
            execute(open);
            result = work.get();
        } catch (RuntimeException e) {
            try {
                execute(undo);
            } catch (LongshoreException lost) {
                e.addSuppressed(lost);
            }
            throw e;
        }
        execute(close);
        return result;
    }

    /** Those of the very server that it has reached, for connections that must reach the same. */
    public ConnectionSettings settings() {
        return settings;
    }

    /** Whether it goes through a pooler, which gives pg_dump none of Longshore's session settings. */
    public boolean isPooled() {
        return pooled;
    }

    /** What gives pg_dump a session like this one. It cannot try again without our startup options. */
    public Libpq libpq() {
        return Libpq.of(settings, pooled ? settings.options() : SessionSettings.forEveryVersion(settings));
    }

    public boolean answers() {
        try {
            return connection.isValid(PING_SECONDS);
        } catch (SQLException e) {
            return false;
        }
    }

    /** Closes the socket at once. Any thread may call it; a query in flight then fails. */
    @Override
    public void close() {
        try {
            connection.abort(Runnable::run);
        } catch (SQLException e) {
            throw new IllegalStateException("aborting a connection does no I/O that could fail", e);
        }
    }
}
