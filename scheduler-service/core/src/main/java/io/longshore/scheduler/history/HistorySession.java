package io.longshore.scheduler.history;

import io.longshore.common.errors.Failure;
import io.longshore.common.errors.LongshoreException;
import io.longshore.common.postgres.Reactive;
import io.longshore.common.postgres.SqlFailures;
import io.longshore.common.postgres.settings.ConnectionSettings;
import io.vertx.core.Future;
import io.vertx.sqlclient.Row;
import io.vertx.sqlclient.RowSet;
import io.vertx.sqlclient.SqlConnection;
import io.vertx.sqlclient.Tuple;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/**
 * One connection of the reactive client, for a thread that may wait. Every failure is a {@link LongshoreException},
 * after which the session is fit only to be closed.
 */
final class HistorySession implements Statements, AutoCloseable {

    private static final Duration LONGEST_WAIT = Duration.ofSeconds(60);

    private final SqlConnection connection;

    private HistorySession(SqlConnection connection) {
        this.connection = connection;
    }

    static HistorySession open(ConnectionSettings settings, String applicationName) {
        return new HistorySession(await(Reactive.connect(settings, applicationName)));
    }

    @Override
    public void script(String sql) {
        await(connection.query(sql).execute());
    }

    @Override
    public Optional<Integer> integer(String query) {
        return query(query).stream().findFirst().map(row -> row.getInteger(0));
    }

    List<Row> query(String sql, @Nullable Object... parameters) {
        RowSet<Row> answer = await(
                parameters.length == 0
                        ? connection.query(sql).execute()
                        : connection.preparedQuery(sql).execute(Tuple.from(parameters)));
        List<Row> rows = new ArrayList<>();
        answer.forEach(rows::add);
        return rows;
    }

    /** Does not wait: the server rolls back what is open, and frees the locks, when it sees the socket close. */
    @Override
    public void close() {
        connection.close();
    }

    private static <T> T await(Future<T> future) {
        try {
            return future.toCompletionStage().toCompletableFuture().get(LONGEST_WAIT.toSeconds(), TimeUnit.SECONDS);
        } catch (ExecutionException | TimeoutException e) {
            throw new LongshoreException(SqlFailures.of(e).about("run history"), e);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new LongshoreException(new Failure(Failure.Kind.STOPPED, "INTERRUPTED", "interrupted"), e);
        }
    }
}
