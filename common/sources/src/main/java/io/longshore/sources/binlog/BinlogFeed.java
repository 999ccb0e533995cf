package io.longshore.sources.binlog;

import static java.util.stream.Collectors.toSet;

import io.longshore.common.changes.Backlog;
import io.longshore.common.changes.FollowedTable;
import io.longshore.common.changes.Shape;
import io.longshore.common.changes.TableScope;
import io.longshore.common.errors.Failure;
import io.longshore.common.errors.LongshoreException;
import io.longshore.common.names.TableName;
import io.longshore.common.plan.Finding;
import io.longshore.common.postgres.ledger.MirrorEntry;
import io.longshore.sources.catalog.Table;
import io.longshore.sources.changes.ChangeStream;
import io.longshore.sources.mysql.Binlog;
import io.longshore.sources.mysql.LoggedSnapshots;
import io.longshore.sources.mysql.MySqlServer;
import io.longshore.sources.mysql.WatchedSession;
import io.longshore.sources.neutral.Reload;
import io.longshore.sources.spi.ChangeFeed;
import io.longshore.sources.spi.Source;
import java.time.Duration;
import java.time.Instant;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The changes of a MySQL or MariaDB database, from the server's binary log. The server keeps nothing for a mirror's sake. */
public final class BinlogFeed implements ChangeFeed {
    private final MySqlServer server;
    private final WatchedSession session;
    private volatile @Nullable Dump scanning;

    public BinlogFeed(MySqlServer server) {
        this.server = server;
        this.session = new WatchedSession(server);
    }

    @Override
    public List<Finding> check(List<Table> tables) {
        return Prerequisites.of(log(), tables);
    }

    /** This and {@link #backlog} are asked by two threads of a stream. */
    @Override
    public synchronized Map<TableName, Shape> shapes(TableScope scope) {
        return BinlogTable.shapes(BinlogTable.read(session.get(), server.database(), scope));
    }

    @Override
    public void cover(List<TableName> tables) {}

    @Override
    public boolean sharesStartWith(Source.Readers readers) {
        return readers != Source.Readers.OTHER_PROCESSES;
    }

    /** The shapes are read first, so that a change of them is either noticed or in the log past the position. */
    @Override
    public Start start(TableScope scope, Source.Opening opening) {
        Map<TableName, Shape> shapes = shapes(scope);
        LoggedSnapshots.Anchor anchor = new LoggedSnapshots(server).anchor(opening);
        try {
            return new Start(anchor.snapshot(), log().position(anchor.place()).text(), shapes);
        } catch (RuntimeException e) {
            anchor.snapshot().close();
            throw e;
        }
    }

    @Override
    public boolean canMark() {
        return true;
    }

    @Override
    public Start mark(TableScope scope, Source.Opening opening, Consumer<Delay> delayed) {
        Map<TableName, Shape> shapes = shapes(scope);
        LoggedSnapshots.Anchor anchor = new LoggedSnapshots(server).anchor(opening);
        return new Start(anchor.snapshot(), Binlog.show(anchor.place().point()), shapes);
    }

    @Override
    public Pin pin() {
        Reload.Pin pin = new LoggedSnapshots(server).pin();
        return new Pin(pin.snapshot(), Binlog.show(pin.point()), pin.release());
    }

    @Override
    public Optional<String> gapAfter(String position) {
        Optional<BinlogPosition> own = BinlogPosition.tryParse(position);
        if (own.isEmpty()) {
            return Optional.of(
                    "The mirror began with another source, or with Debezium's topics under changes, and its position means nothing in the binary log");
        }
        return log().wayOnFrom(own.get()) instanceof LogServer.Way.Lost lost
                ? Optional.of(lost.reason())
                : Optional.empty();
    }

    /** The log has nothing of a transaction that is still open, unless it is prepared. */
    @Override
    public Set<TableName> changedAfter(String position, Set<TableName> tables) {
        LogServer log = log();
        long end = log.end();
        Written written = new Written();
        try (Dump dump = new Dump(server)) {
            scanning = dump;
            Transactions transactions = Transactions.open(
                    log,
                    dump,
                    BinlogPosition.parse(position),
                    tables.stream().map(TableName::name).toList(),
                    written);
            while (written.tables.isEmpty() && written.point < end) {
                transactions.advance();
            }
        }
        return tables.stream()
                .filter(table -> written.tables.contains(table.name()) || written.prepared.contains(table.name()))
                .collect(toSet());
    }

    @Override
    public synchronized Optional<Backlog> backlog(String position) {
        long point = BinlogPosition.pointOf(position);
        long unread = 0;
        for (Map.Entry<String, Long> file :
                session.get().map("SHOW BINARY LOGS", row -> row.getLong(2)).entrySet()) {
            unread += Math.max(0, Math.min(file.getValue(), Binlog.point(file.getKey(), file.getValue()) - point));
        }
        Instant now = session.get()
                .one("SELECT round(unix_timestamp(now(3)) * 1000)", row -> Instant.ofEpochMilli(row.getLong(1)));
        return Optional.of(new Backlog(unread, 0, now));
    }

    @Override
    public ChangeStream stream(String position, List<FollowedTable> tables, TableScope scope) {
        LogServer log = log();
        Prerequisites.ofServer(log).stream().findFirst().ifPresent(refusal -> {
            throw LongshoreException.permanent(refusal.code(), refusal.message());
        });
        return BinlogStream.start(this, log, BinlogPosition.parse(position), tables, scope);
    }

    @Override
    public void stop() {}

    @Override
    public List<Finding> drop() {
        return List.of();
    }

    @Override
    public void close() {
        Optional.ofNullable(scanning).ifPresent(Dump::close);
        session.close();
    }

    Optional<Failure> hang(Duration quiet) {
        return session.hang(quiet);
    }

    /** Fails if the server has gone on from there by changes that its log lacks. */
    synchronized void requireLogged(Optional<String> replicated) {
        replicated.flatMap(earlier -> log().unloggedSince(earlier)).ifPresent(reason -> {
            throw new LongshoreException(MirrorEntry.lost(reason));
        });
    }

    void abort() {
        session.abort();
    }

    synchronized long end() {
        return new Binlog(session.get()).end().point();
    }

    private LogServer log() {
        return LogServer.of(server, session.get());
    }

    private static final class Written implements Transactions.Listener {
        private final Set<String> tables = new HashSet<>();
        private Set<String> prepared = Set.of();
        private long point;

        @Override
        public void rows(String table, Rows rows) {
            tables.add(table);
        }

        @Override
        public void truncated(String table) {
            tables.add(table);
        }

        @Override
        public void unlogged(Set<String> written, String cause) {
            tables.addAll(written);
        }

        @Override
        public void reached(BinlogPosition position, Optional<Instant> committed) {
            point = position.point();
            prepared =
                    position.prepared().values().stream().flatMap(Set::stream).collect(toSet());
        }
    }
}
