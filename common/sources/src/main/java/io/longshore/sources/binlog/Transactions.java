package io.longshore.sources.binlog;

import static java.util.stream.Collectors.toSet;

import io.longshore.common.errors.LongshoreException;
import java.time.Instant;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** Reads the log from a position on, and tells what its committed transactions have done to the mirrored tables. */
final class Transactions {
    private static final long LARGEST_OFFSET = 0xFFFF_FFFFL;
    private static final int MARIADB_STANDALONE = 1;
    private static final int MARIADB_PREPARED_XA = 64;

    /** Is told of a transaction's effects in order, and then of its end. Tables have the catalog's names. */
    interface Listener {
        void rows(String table, Rows rows);

        void truncated(String table);

        /** The tables have changed in a way that the log's rows do not describe. The cause lacks its full stop. */
        void unlogged(Set<String> tables, String cause);

        /** Also comes when the log has moved on without a transaction, and then has no time. */
        void reached(BinlogPosition position, Optional<Instant> committed);
    }

    private enum State {
        BETWEEN,
        /** After a GTID: one statement follows, unless that is a BEGIN. */
        ANNOUNCED,
        OPEN,
        XA
    }

    private record Mapped(String table, TableMap map) {}

    private final Events events;
    private final Progress progress;
    private final MirroredNames names;
    private final Statements statements;
    private final PreparedTransactions prepared;
    private final Listener listener;
    private final Map<Long, Optional<Mapped>> mapped = new HashMap<>();
    private final Map<String, Boolean> programs = new HashMap<>();
    private final Set<String> written = new HashSet<>();
    private State state = State.BETWEEN;
    private Optional<Event> begin = Optional.empty();

    /** What lies up to here has been told, or is the mirror's already. */
    private long told;

    private Transactions(
            LogServer log,
            Dump dump,
            BinlogPosition from,
            Progress progress,
            Collection<String> tables,
            Listener listener) {
        this.events = new Events(dump);
        this.progress = progress;
        this.names = new MirroredNames(
                log.server().database(),
                tables,
                !log.variable("lower_case_table_names").equals("0"));
        this.statements = new Statements(
                names, database -> programs.computeIfAbsent(database, new Programs(log.session())::test));
        this.prepared = new PreparedTransactions(from.prepared());
        this.listener = listener;
    }

    /** Uses the server's session from now on. */
    static Transactions open(
            LogServer log, Dump dump, BinlogPosition from, Collection<String> tables, Listener listener) {
        Optional<String> replicated =
                log.replicatedUnlogged(); // Before the way is checked, so that nothing slips between.
        LogServer.Way way = log.wayOnFrom(from);
        if (way instanceof LogServer.Way.Lost lost) {
            throw LongshoreException.permanent("CHANGES_LOST", lost.reason() + '.');
        }
        boolean byFile = way instanceof LogServer.Way.ByFile;
        Transactions transactions = new Transactions(
                log, dump, from, new Progress(log, from, byFile ? 0 : log.end(), replicated), tables, listener);
        if (byFile) {
            // The request has only 32 bits for the offset.
            dump.from(from.file(), from.offset() > LARGEST_OFFSET ? BinlogPosition.FIRST_OFFSET : from.offset());
            transactions.told = from.point() - 1;
            while (from.offset() > LARGEST_OFFSET && transactions.progress.point() < from.point()) {
                transactions.progress.pass(transactions.events.next());
            }
        } else {
            dump.after(log.gtids(from.gtids().orElseThrow()));
        }
        return transactions;
    }

    /** Reads one event, and waits for it. */
    void advance() {
        Event event = events.next();
        progress.pass(event);
        switch (event.type()) {
            case Event.GTID, Event.TAGGED_GTID, Event.ANONYMOUS_GTID -> begin(event, State.ANNOUNCED);
            case Event.MARIADB_GTID -> {
                int flags = event.body().skip(12).octet();
                begin(
                        event,
                        (flags & MARIADB_PREPARED_XA) != 0
                                ? State.XA
                                : (flags & MARIADB_STANDALONE) != 0 ? State.ANNOUNCED : State.OPEN);
            }
            case Event.TABLE_MAP -> {
                TableMap map = TableMap.of(event);
                mapped.put(map.id(), names.find(map.database(), map.table()).map(table -> new Mapped(table, map)));
            }
            case Event.XID -> end(event);
            case Event.XA_PREPARE -> prepare(event);
            case Event.INCIDENT -> {
                unlogged(names.all(), "The source has noted that its binary log lacks some changes");
                endIfAlone(event);
            }
            default -> other(event);
        }
    }

    private void other(Event event) {
        if (Rows.areIn(event)) {
            rows(event);
        } else if (Query.isIn(event)) {
            query(event);
        } else if (!event.hasNoEffect()) {
            unlogged(names.all(), "The source has logged an event of the unknown type " + event.type());
        } else if (event.type() == Event.FORMAT_DESCRIPTION) {
            abandon();
        }
        if (state == State.BETWEEN && progress.point() > told) {
            tell(Optional.empty());
        }
    }

    private void begin(Event event, State next) {
        abandon();
        begin = Optional.of(event);
        state = next;
    }

    /** A transaction that has no end was cut off by a crash, and rolled back. */
    private void abandon() {
        if (state == State.XA) {
            prepared.prepare("");
            prepared.end("");
        }
        takeBack();
        forget();
    }

    private void rows(Event event) {
        long id = Rows.tableId(event);
        if (!mapped.containsKey(id)) {
            unlogged(names.all(), "The source has logged rows without naming their table");
        } else {
            mapped.get(id).ifPresent(of -> rows(of.table(), new Rows(of.map(), event)));
        }
    }

    private void rows(String table, Rows rows) {
        if (state == State.XA) {
            prepared.add(table, rows);
        } else {
            written.add(table);
            listener.rows(table, rows);
        }
    }

    private void query(Event event) {
        Query query = Query.of(event);
        if (query.has(0, "BEGIN")) {
            state = state == State.XA ? state : State.OPEN;
        } else if (query.has(0, "COMMIT")) {
            end(event);
        } else if (query.has(0, "ROLLBACK")) {
            takeBack();
            if (query.words().size() == 1) {
                end(event);
            }
        } else if (query.has(0, "XA")) {
            xa(query, event);
        } else {
            statement(query);
            endIfAlone(event);
        }
    }

    private void statement(Query query) {
        if (query.has(0, "CREATE", "ALTER", "RENAME")) {
            programs.clear();
        }
        Statements.Effect effect = statements.effect(query);
        if (effect instanceof Statements.Effect.Truncated truncated) {
            listener.truncated(truncated.table());
        } else if (effect instanceof Statements.Effect.Unlogged unlogged) {
            unlogged(unlogged.tables(), unlogged.cause());
        }
        // MySQL logs CREATE TABLE ... SELECT as a definition that ends with these words, and then its rows.
        int last = query.words().size() - 1;
        if (query.has(0, "CREATE") && query.has(last - 1, "START") && query.has(last, "TRANSACTION")) {
            state = State.OPEN;
        }
    }

    /** The server drops the rows of a rollback by itself, unless the transaction has also done what cannot be undone. */
    private void takeBack() {
        if (state == State.XA) {
            prepared.addUnlogged(Set.of());
        }
        unlogged(Set.copyOf(written), "The source has logged rows and then rolled them back");
    }

    private void unlogged(Set<String> tables, String cause) {
        if (tables.isEmpty()) {
            return;
        }
        if (state == State.XA) {
            prepared.addUnlogged(tables);
        } else {
            listener.unlogged(tables, cause);
        }
    }

    private void xa(Query query, Event event) {
        if (query.has(1, "START", "BEGIN")) {
            state = State.XA;
        } else if (query.has(1, "COMMIT")) {
            commitPrepared(Query.xid(event));
            end(event);
        } else if (query.has(1, "ROLLBACK")) {
            prepared.end(Query.xid(event));
            end(event);
        }
    }

    private void prepare(Event event) {
        Cursor body = event.body();
        boolean commits = body.octet() != 0;
        long format = body.signed(4);
        long globalLength = body.unsigned(4);
        long branchLength = body.unsigned(4);
        String xid = HexFormat.of().formatHex(body.take(globalLength))
                + ','
                + HexFormat.of().formatHex(body.take(branchLength))
                + ','
                + format;
        prepared.prepare(xid);
        if (commits) {
            commitPrepared(xid);
        }
        end(event);
    }

    private void commitPrepared(String xid) {
        state = State.OPEN;
        PreparedTransactions.Written done =
                prepared.end(xid).orElseGet(() -> new PreparedTransactions.Written(names.all(), Optional.empty()));
        done.rows()
                .ifPresentOrElse(
                        all -> all.forEach(rows -> rows(
                                names.find(rows.map().database(), rows.map().table())
                                        .orElseThrow(),
                                rows)),
                        () -> unlogged(
                                done.tables().stream()
                                        .filter(names.all()::contains)
                                        .collect(toSet()),
                                "The source has committed an XA transaction that is too large to wait in memory, or was prepared before the mirror last started"));
    }

    private void endIfAlone(Event event) {
        if (state == State.BETWEEN || state == State.ANNOUNCED) {
            end(event);
        }
    }

    private void end(Event event) {
        begin.ifPresent(progress::add);
        forget();
        tell(Optional.of(Instant.ofEpochSecond(event.seconds())));
    }

    private void forget() {
        state = State.BETWEEN;
        begin = Optional.empty();
        mapped.clear();
        written.clear();
    }

    private void tell(Optional<Instant> committed) {
        progress.position(prepared.tables()).ifPresent(position -> {
            told = progress.point();
            listener.reached(position, committed);
        });
    }
}
