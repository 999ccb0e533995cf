package io.longshore.sources.binlog;

import io.longshore.common.changes.Backlog;
import io.longshore.common.changes.FollowedTable;
import io.longshore.common.changes.Shape;
import io.longshore.common.changes.TableScope;
import io.longshore.common.errors.Failure;
import io.longshore.common.names.TableName;
import io.longshore.sources.changes.ChangeEvent;
import io.longshore.sources.changes.ChangeStream;
import io.longshore.sources.jdbc.SqlSession;
import io.longshore.sources.mysql.LoggedSnapshots;
import io.longshore.sources.mysql.MySqlServer;
import io.longshore.sources.mysql.WatchedSession;
import io.longshore.sources.neutral.Reload;
import io.longshore.sources.spi.RowReader;
import io.longshore.sources.spi.Snapshot;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;

/**
 * The transactions of a binary log. A thread of its own reads and decodes them. The log does not name a row's columns, so
 * they are taken to be those of the plan; that holds until the log has a statement about the table, which ends the stream.
 */
final class BinlogStream implements ChangeStream {
    private final BinlogFeed feed;
    private final MySqlServer server;
    private final TableScope scope;
    private final String identity;
    private final Optional<String> replicated;
    private final WatchedSession ofReader;
    private final Dump dump;
    private final Handover handover = new Handover();
    private volatile Optional<RowReader> reloading = Optional.empty();

    private BinlogStream(BinlogFeed feed, LogServer log, TableScope scope) {
        this.feed = feed;
        this.server = log.server();
        this.scope = scope;
        this.identity = log.identity();
        this.replicated = log.replicatedUnlogged();
        this.ofReader = new WatchedSession(server);
        this.dump = new Dump(server);
    }

    static ChangeStream start(
            BinlogFeed feed, LogServer log, BinlogPosition from, List<FollowedTable> tables, TableScope scope) {
        BinlogStream stream = new BinlogStream(feed, log, scope);
        Thread reader = new Thread(() -> stream.readAll(from, tables), "binlog");
        reader.setDaemon(true);
        reader.setUncaughtExceptionHandler((thread, failure) -> stream.handover.fail(failure));
        reader.start();
        return stream;
    }

    private void readAll(BinlogPosition from, List<FollowedTable> tables) {
        try {
            SqlSession session = ofReader.get();
            Map<TableName, BinlogTable> catalog = BinlogTable.read(session, server.database(), scope);
            Shape.requireUnchanged(FollowedTable.shapes(tables), BinlogTable.shapes(catalog));
            Translator translator = new Translator(tables, catalog, session, server.database(), handover::put);
            dump.beforeWaiting(handover::flush);
            Transactions transactions =
                    Transactions.open(LogServer.of(server, session), dump, from, translator.names(), translator);
            if (!Reload.choose(tables).isEmpty()) {
                reload(tables, transactions, translator);
            }
            while (translator.altered().isEmpty()) {
                transactions.advance();
            }
            handover.put(translator.altered().orElseThrow());
        } finally {
            dump.close();
            handover.flush();
        }
    }

    /** The rows are read last, since a query that waits would hold up the source's DDL, and its writers behind that. */
    private void reload(List<FollowedTable> tables, Transactions transactions, Translator translator) {
        Set<Integer> chosen = Reload.choose(tables);
        LoggedSnapshots snapshots = new LoggedSnapshots(server);
        Reload.Pin pin = snapshots.pin();
        try {
            translator.beginReload(chosen);
            while (translator.point() < pin.point()) {
                transactions.advance();
            }
            if (translator.point() > pin.point()) {
                throw Snapshot.lost("the source's log has no end of a transaction at the snapshot's place");
            } else if (translator.altered().isEmpty()) {
                RowReader reader = snapshots.reader();
                reloading = Optional.of(reader);
                handOver(Reload.start(reader, pin, tables, chosen));
                translator.endReload();
            }
        } finally {
            reloading = Optional.empty();
            pin.release().run();
        }
    }

    private void handOver(Reload rows) {
        try (rows) {
            while (!rows.isDone()) {
                handover.requireOpen();
                rows.next().ifPresent(handover::put);
            }
        }
    }

    @Override
    public Optional<ChangeEvent> poll() {
        return handover.take();
    }

    /** The server keeps its log by age, whoever has read it. */
    @Override
    public void confirm(String position) {}

    @Override
    public Predicate<String> present() {
        long end = feed.end();
        // It is asked at every change, so the whole position is read only once its first word is far enough.
        return position -> BinlogPosition.pointOf(position) >= end
                && BinlogPosition.parse(position).server().equals(identity);
    }

    /** It is asked now and then, and before the mirror ends. A primary can become a replica without dropping a connection. */
    @Override
    public Map<TableName, Shape> shapes() {
        feed.requireLogged(replicated);
        return feed.shapes(scope);
    }

    @Override
    public void keepAlive() {}

    @Override
    public Backlog backlog(String position) {
        return feed.backlog(position).orElseThrow();
    }

    @Override
    public void requestCancel() {
        abort();
    }

    @Override
    public void abort() {
        handover.close();
        dump.close();
        ofReader.abort();
        feed.abort();
    }

    /** On the log's own connection a server sends heartbeats, and the socket's timeout notices their absence. */
    @Override
    public Optional<Failure> hang(Duration quiet) {
        return feed.hang(quiet)
                .or(() -> ofReader.hang(quiet))
                .or(() -> reloading.flatMap(reader -> reader.hang(quiet)));
    }

    @Override
    public void close() {
        handover.close();
        dump.close();
        ofReader.close();
        feed.close();
    }
}
