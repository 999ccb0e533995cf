package io.longshore.common.postgres.session;

import io.longshore.common.errors.Failure;
import io.longshore.common.errors.LongshoreException;
import io.longshore.common.postgres.Jdbc;
import io.longshore.common.read.Read;
import java.io.IOException;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import org.postgresql.copy.CopyOut;
import org.postgresql.core.BaseConnection;

/** A session on pgjdbc. Its user sends BEGIN and COMMIT as SQL, so that they share round trips with the work. */
public final class JdbcSession implements Session {
    private static final int SETUP_MILLIS = 30_000;

    private final Endpoint endpoint;
    private final BaseConnection connection;
    private final Wire wire;
    private final Watchdog watchdog;
    private @Nullable RowBuffer buffer;

    private JdbcSession(Endpoint endpoint, BaseConnection connection, Wire wire, Watchdog watchdog) {
        this.endpoint = endpoint;
        this.connection = connection;
        this.wire = wire;
        this.watchdog = watchdog;
    }

    /** Connects, and runs the statements that make the session's own settings. */
    public static JdbcSession open(Endpoint endpoint, String setup) {
        try {
            Jdbc.Opened opened = Jdbc.open(endpoint.settings(), endpoint.applicationName(), Map.of());
            BaseConnection connection = opened.connection().unwrap(BaseConnection.class);
            Wire wire = Wire.of(connection.getQueryExecutor());
            try {
                // Nobody can watch the session until it knows its backend.
                connection.setNetworkTimeout(Runnable::run, SETUP_MILLIS);
                Watchdog watchdog = new Watchdog(
                        endpoint.at(opened.settings()), execute(connection, setup + ";\n" + Watchdog.IDENTIFY));
                connection.setNetworkTimeout(Runnable::run, 0);
                return new JdbcSession(endpoint, connection, wire, watchdog);
            } catch (SQLException e) {
                wire.abort();
                throw e;
            }
        } catch (SQLException | LongshoreException e) {
            throw endpoint.failed(e);
        }
    }

    @Override
    public List<List<String>> run(String sql) {
        return await(() -> execute(connection, sql));
    }

    /** Runs one statement, and returns how many rows it has affected. */
    public long update(String sql) {
        return await(() -> {
            try (Statement statement = connection.createStatement()) {
                statement.setEscapeProcessing(false);
                return statement.executeLargeUpdate(sql);
            }
        });
    }

    /**
     * The options of a COPY in this format. A database in SQL_ASCII holds bytes in no stated encoding, which pass as they
     * are, and need not be UTF-8.
     */
    public String copyOptions(Read.Format format) {
        boolean raw =
                format == Read.Format.TEXT && "SQL_ASCII".equals(connection.getParameterStatus("server_encoding"));
        return "FORMAT " + format + (raw ? ", ENCODING 'SQL_ASCII'" : "");
    }

    /** Runs a {@code COPY ... TO STDOUT} in the given format to its end. */
    public Digest copyOut(String sql, Read.Format format, RowSink sink) {
        return copyOut(List.of("").iterator(), unused -> sql, format, sink);
    }

    /** Runs one for each of at least one step. The sink gets what one statement for all their rows would give, and so does the digest. */
    public Digest copyOut(Iterator<String> steps, UnaryOperator<String> statement, Read.Format format, RowSink sink) {
        if (buffer == null) {
            buffer = new RowBuffer();
        }
        RowBuffer rows = buffer;
        rows.start((bytes, offset, length, count) -> {
            // Time spent in the sink is not the source's silence.
            watchdog.answered();
            sink.accept(bytes, offset, length, count);
            watchdog.waiting();
        });
        Digest soFar;
        do {
            String sql = statement.apply(steps.next());
            soFar = await(() -> new OutgoingCopy(wire, rows, format)
                    .drain(connection.getCopyAPI().copyOut(sql)));
        } while (steps.hasNext());
        return soFar;
    }

    /** Starts a {@code COPY ... TO STDOUT} in text format. What it returns gives each row with its line feed, and then nothing. */
    public Supplier<Optional<byte[]>> copyRows(String sql) {
        CopyOut copy = await(() -> connection.getCopyAPI().copyOut(sql));
        Exchange<Optional<byte[]>> next = () -> Optional.ofNullable(copy.readFromCopy());
        return () -> await(next);
    }

    /** Starts a {@code COPY ... FROM STDIN} in the given format. */
    public IncomingCopy copyIn(String sql, Read.Format format) {
        return await(() -> new IncomingCopy(this, wire, connection.getCopyAPI().copyIn(sql), format).begin());
    }

    @Override
    public void requestCancel() {
        watchdog.cancel();
        try {
            connection.getQueryExecutor().sendQueryCancel();
        } catch (SQLException e) {
            // The server cannot be reached; dropping the socket is all that is left.
        }
    }

    @Override
    public void abort() {
        wire.abort();
    }

    @Override
    public Optional<Failure> hang(Duration quiet) {
        return watchdog.hang(quiet);
    }

    @Override
    public void close() {
        try {
            connection.close();
        } catch (SQLException e) {
            abort();
        }
    }

    /** Does something that waits for the server. */
    <T> T await(Exchange<T> exchange) {
        watchdog.waiting();
        try {
            return exchange.perform();
        } catch (SQLException | IOException e) {
            throw endpoint.failed(e);
        } finally {
            watchdog.answered();
        }
    }

    private static List<List<String>> execute(Connection connection, String sql) throws SQLException {
        try (Statement statement = connection.createStatement()) {
            statement.setEscapeProcessing(false);
            List<List<String>> rows = new ArrayList<>();
            boolean isQuery = statement.execute(sql);
            while (isQuery || statement.getLargeUpdateCount() != -1) {
                if (isQuery) {
                    rows.addAll(rows(statement.getResultSet()));
                }
                isQuery = statement.getMoreResults();
            }
            return rows;
        }
    }

    private static List<List<String>> rows(ResultSet result) throws SQLException {
        int width = result.getMetaData().getColumnCount();
        List<List<String>> rows = new ArrayList<>();
        while (result.next()) {
            List<String> row = new ArrayList<>(width);
            for (int column = 1; column <= width; column++) {
                row.add(Objects.requireNonNullElse(result.getString(column), ""));
            }
            rows.add(row);
        }
        return rows;
    }

    @FunctionalInterface
    interface Exchange<T> {
        T perform() throws SQLException, IOException;
    }
}
