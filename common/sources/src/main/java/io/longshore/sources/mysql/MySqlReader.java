package io.longshore.sources.mysql;

import static io.longshore.sources.jdbc.Quoting.BACKTICKS;
import static java.util.Objects.requireNonNull;

import io.longshore.common.errors.Failure;
import io.longshore.common.errors.LongshoreException;
import io.longshore.common.names.TableName;
import io.longshore.common.postgres.session.RowSink;
import io.longshore.common.postgres.session.SequencePosition;
import io.longshore.common.read.Read;
import io.longshore.sources.jdbc.LazySession;
import io.longshore.sources.jdbc.SqlSession;
import io.longshore.sources.neutral.NeutralReader;
import io.longshore.sources.spi.RowReader;
import io.longshore.sources.spi.Snapshot;
import io.longshore.sources.spi.SourceQuery;
import io.longshore.sources.values.RowEncoder;
import java.time.Duration;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Reads on a connection of the run's {@link SnapshotPool}, or in another process on one of its own, under a {@link RemoteSnapshotId}. */
final class MySqlReader implements NeutralReader {
    /** A table or a column that is no longer there. */
    private static final Set<String> VANISHED = Set.of("42S02", "42S22");

    private final MySqlServer server;
    private final LazySession own;
    private final LazySession aside;
    private volatile @Nullable SnapshotPool pool;
    private volatile @Nullable SqlSession reading;
    private volatile long readingId;
    private volatile boolean stopped;
    private @Nullable RemoteSnapshotId remote;
    private final Set<TableName> unchanged = new HashSet<>();

    MySqlReader(MySqlServer server) {
        this.server = server;
        this.own = new LazySession(server);
        this.aside = new LazySession(server);
    }

    @Override
    public void begin(String snapshot, Collection<TableName> tables) {
        if (SnapshotPool.isId(snapshot)) {
            pool = SnapshotPool.withId(snapshot);
        } else {
            remote = RemoteSnapshotId.parse(snapshot);
            own.get().run(SnapshotPool.BEGIN);
        }
    }

    @Override
    public void scan(Read read, RowEncoder rows) {
        scan(read, "", rows);
    }

    /** A result that is left half read would cost its connection, which a snapshot cannot replace. */
    @Override
    public void readFirst(Read read, int rows, RowSink sink) {
        RowEncoder encoder = new RowEncoder(read, sink);
        scan(read, " LIMIT " + rows, encoder);
        encoder.finish();
    }

    @Override
    public Optional<String> query(SourceQuery query, SourceQuery.Rows rows) {
        SnapshotPool shared = pool;
        return shared != null
                ? shared.with(() -> stopped, session -> query(session, query, rows))
                : query(own.get(), query, rows);
    }

    private Optional<String> query(SqlSession session, SourceQuery query, SourceQuery.Rows rows) {
        readingId = session.one("SELECT connection_id()", row -> row.getLong(1));
        reading = session;
        try {
            return MySqlQuery.run(session, query, rows);
        } finally {
            synchronized (this) {
                reading = null;
            }
        }
    }

    private void scan(Read read, String limit, RowEncoder rows) {
        MySqlHandle handle = MySqlHandle.of(read.decoding().orElseThrow().handle());
        SnapshotPool shared = pool;
        if (shared != null) {
            shared.with(() -> stopped, session -> scan(session, read, limit, handle, rows));
        } else {
            handle.stamp().ifPresent(stamp -> requireUnchanged(read.table(), stamp, rows));
            scan(own.get(), read, limit, handle, rows);
        }
    }

    private boolean scan(SqlSession session, Read read, String limit, MySqlHandle handle, RowEncoder rows) {
        RowDecoder decoder = new RowDecoder(read.decoding().orElseThrow().fields(), handle, rows);
        String query = new MySqlDialect().select(decoder.expressions(), read) + limit;
        // The subquery takes the table's metadata lock.
        String lock = "SELECT connection_id(), (SELECT 1 FROM %s WHERE false)".formatted(BACKTICKS.quote(read.table()));
        try {
            readingId = session.one(lock, row -> row.getLong(1));
            Optional<String> objection =
                    handle.baseline().flatMap(baseline -> baseline.objection(read.table(), session, aside::get));
            if (objection.isPresent()) {
                throw Snapshot.lost(objection.get());
            }
            reading = session;
            requireRunning();
            session.stream(query, handle.fetchRows(), row -> {
                requireRunning();
                decoder.handle(row);
            });
            if (handle.writeMark()
                    .filter(mark -> !mark.holds(session, read.table()))
                    .isPresent()) {
                throw Snapshot.lost("%s has no snapshot, and was written to during the run. %s"
                        .formatted(read.table(), WriteDetection.WAYS_ON));
            }
            return true;
        } catch (LongshoreException e) {
            throw VANISHED.contains(e.failure().code())
                    ? Snapshot.lost(e.failure().message())
                    : e;
        } finally {
            synchronized (this) {
                reading = null;
            }
        }
    }

    /** A request that comes while no statement runs reaches no server. */
    private void requireRunning() {
        if (stopped) {
            throw RowReader.cancelled();
        }
    }

    private void requireUnchanged(TableName table, String stamp, RowEncoder rows) {
        RemoteSnapshotId id = requireNonNull(remote);
        if (unchanged.contains(table) || (UpdateTimes.holds(own.get(), table, stamp) && id.sawNoRestart(own.get()))) {
            unchanged.add(table);
        } else if (id.strict()) {
            throw Snapshot.lost(table + " was written to after the run's snapshot was taken");
        } else if (server.needsOneMoment()) {
            throw LongshoreException.permanent(
                    "SOURCE_CHANGED",
                    "%s was written to during the run, and the services cannot share a MySQL snapshot, as the command line and a mirror can. %s."
                            .formatted(table, WriteDetection.WAYS_ON));
        } else {
            rows.warnOfTable(
                    "the source's table was written to during the run, so its rows may be of several moments. The"
                            + " services cannot share a MySQL snapshot: for one moment, load from the command line or from a paused replica");
        }
    }

    @Override
    public void end() {
        pool = null;
        unchanged.clear();
        if (remote != null) {
            remote = null;
            own.get().run("ROLLBACK");
        }
    }

    @Override
    public List<SequencePosition> positions(List<TableName> sequences) {
        return MySqlSequences.positions(own.get(), server.database(), sequences);
    }

    /** The lock keeps the request from reaching a connection that another reader has borrowed meanwhile. */
    @Override
    public void requestCancel() {
        stop();
        synchronized (this) {
            Optional.ofNullable(reading).ifPresent(SqlSession::cancel);
        }
    }

    @Override
    public void abort() {
        stop();
        Optional.ofNullable(reading).ifPresent(SqlSession::abort);
        own.abort();
    }

    @Override
    public Optional<Failure> hang(Duration quiet) {
        return Optional.ofNullable(reading).flatMap(session -> WatchedSession.hang(server, session, readingId, quiet));
    }

    @Override
    public void close() {
        aside.close();
        own.close();
    }

    private void stop() {
        stopped = true;
        Optional.ofNullable(pool).ifPresent(SnapshotPool::wake);
    }
}
