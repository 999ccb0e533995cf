package io.longshore.sources.mysql;

import io.longshore.common.errors.Failure;
import io.longshore.common.errors.LongshoreException;
import io.longshore.sources.jdbc.LazySession;
import io.longshore.sources.jdbc.SqlSession;
import java.time.Duration;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** A {@link LazySession} of which another thread can ask whether it hangs. */
public final class WatchedSession implements AutoCloseable {
    private final MySqlServer server;
    private final LazySession session;
    private volatile @Nullable SqlSession open;
    private volatile long id;

    public WatchedSession(MySqlServer server) {
        this.server = server;
        this.session = new LazySession(server);
    }

    public SqlSession get() {
        SqlSession connected = session.get();
        if (open == null) {
            open = connected;
            id = connected.one("SELECT connection_id()", row -> row.getLong(1));
        }
        return connected;
    }

    public Optional<Failure> hang(Duration quiet) {
        return Optional.ofNullable(open).flatMap(connected -> hang(server, connected, id, quiet));
    }

    /** A query hangs if the server is out of reach, or is not at work on it. The id is that of the session's connection. */
    static Optional<Failure> hang(MySqlServer server, SqlSession session, long id, Duration quiet) {
        if (!session.isSilentFor(quiet)) {
            return Optional.empty();
        }
        try (SqlSession other = server.connect()) {
            String busy =
                    "SELECT 1 FROM information_schema.processlist WHERE id = %d AND (command <> 'Sleep' OR time < %d)";
            if (other.givesRows(busy.formatted(id, quiet.toSeconds()))) {
                return Optional.empty();
            }
        } catch (LongshoreException e) {
            if (!e.failure().code().equals("08000")) {
                return Optional.empty(); // The server is there, though it will not say what it is doing.
            }
        }
        return Optional.of(
                        new Failure(Failure.Kind.TRANSIENT, "08006", "on the source: the server has stopped answering"))
                .filter(unused -> session.isSilentFor(quiet));
    }

    /** Never blocks. */
    public void abort() {
        session.abort();
    }

    @Override
    public void close() {
        session.close();
    }
}
