package io.longshore.sources.binlog;

import io.longshore.common.errors.LongshoreException;
import io.longshore.common.text.Words;
import io.longshore.sources.jdbc.SqlSession;
import io.longshore.sources.mysql.Binlog;
import io.longshore.sources.mysql.MySqlServer;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;

/** What a server says of its log: who it is, which files it has, and whether a mirror can go on from a position. */
record LogServer(MySqlServer server, SqlSession session, Map<String, String> variables) {
    private static final String VARIABLES = """
            SHOW GLOBAL VARIABLES WHERE variable_name LIKE '%log%' OR variable_name IN
              ('version', 'server_id', 'server_uuid', 'gtid_mode', 'basedir', 'aurora_version', 'wsrep_on', 'lower_case_table_names')""";

    /** How a mirror goes on. */
    sealed interface Way {
        /** The server still has the very file that the mirror was reading. */
        record ByFile() implements Way {}

        record ByGtid() implements Way {}

        /** The reason is the start of a sentence. */
        record Lost(String reason) implements Way {}
    }

    static LogServer of(MySqlServer server, SqlSession session) {
        return new LogServer(
                server, session, session.map(VARIABLES, row -> Objects.requireNonNullElse(row.getString(2), "")));
    }

    /** Empty if it has none of that name. */
    String variable(String name) {
        return variables.getOrDefault(name, "");
    }

    boolean isMariaDb() {
        return variable("version").contains("MariaDB");
    }

    String identity() {
        return isMariaDb() ? "server_id " + variable("server_id") : variable("server_uuid");
    }

    Gtids gtids(String text) {
        return isMariaDb() ? Gtids.OfMariaDb.parse(text) : Gtids.OfMySql.parse(text);
    }

    long end() {
        return new Binlog(session).end().point();
    }

    /** With their sizes, the oldest first. */
    Map<String, Long> files() {
        return session.map("SHOW BINARY LOGS", row -> row.getLong(2));
    }

    BinlogPosition position(Binlog.Place place) {
        Optional<String> gtids = isMariaDb()
                ? gtidsOfMariaDb(place.file(), place.offset())
                : Optional.of(place.executed()).filter(unused -> hasGtids());
        return new BinlogPosition(
                BinlogPosition.VERSION,
                identity(),
                place.file(),
                created(place.file()),
                place.offset(),
                gtids.map(text -> gtids(text).text()),
                Map.of(),
                replicatedUnlogged());
    }

    /** Only the file's first event tells, and only a replica is sent its time. */
    long created(String file) {
        try (Dump dump = new Dump(server)) {
            dump.from(file, BinlogPosition.FIRST_OFFSET);
            Events events = new Events(dump);
            Event event = events.next();
            while (event.type() != Event.FORMAT_DESCRIPTION) {
                event = events.next();
            }
            return event.seconds();
        }
    }

    Way wayOnFrom(BinlogPosition position) {
        if (!variable("log_bin").equals("ON")) {
            return new Way.Lost("The source no longer keeps a binary log");
        } else if (!position.server().equals(identity())) {
            return afterFailover(position);
        }
        Optional<String> unlogged = position.replicated().flatMap(this::unloggedSince);
        if (unlogged.isPresent()) {
            return new Way.Lost(unlogged.get());
        }
        Map<String, Long> files = files();
        String oldest = files.keySet().iterator().next();
        if (files.getOrDefault(position.file(), -1L) >= position.offset()
                && created(position.file()) == position.created()) {
            return new Way.ByFile();
        } else if (position.point() >= Binlog.point(oldest, 0)) {
            return new Way.Lost(
                    "The source's binary log is no longer the one that the mirror was reading at %s: it was reset, cut short by a crash, or restored from a backup"
                            .formatted(Binlog.show(position.point())));
        }
        Optional<Gtids> purged = isMariaDb()
                ? gtidsOfMariaDb(oldest, BinlogPosition.FIRST_OFFSET).map(this::gtids)
                : Optional.of(global("gtid_purged"));
        boolean missesNothing = hasGtids()
                && position.gtids()
                        .map(this::gtids)
                        .flatMap(had -> purged.filter(gone -> gone.isWithin(had) && had.isWithin(gone)))
                        .isPresent();
        return missesNothing
                ? new Way.ByGtid()
                : new Way.Lost(
                        "The source has purged %s, which the mirror had not read to its end. Have it keep its binary log for longer"
                                .formatted(position.file()));
    }

    boolean logsWhatItReplicates() {
        return variable("log_slave_updates").equals("ON")
                || variable("log_replica_updates").equals("ON");
    }

    /** How far it has replicated another server, if its log would not show that. */
    Optional<String> replicatedUnlogged() {
        return logsWhatItReplicates() ? Optional.empty() : Optional.of(replicated());
    }

    /** The start of a sentence, if it has replicated something since {@link #replicatedUnlogged} said this. */
    Optional<String> unloggedSince(String earlier) {
        return replicated().equals(earlier)
                ? Optional.empty()
                : Optional.of(
                        "The source has become a replica while log_slave_updates was off, so its binary log lacks what it has replicated");
    }

    boolean isReplica() {
        return isMariaDb()
                ? variable("wsrep_on").equals("ON")
                        || session.one("SHOW GLOBAL STATUS LIKE 'Slaves_running'", row -> row.getLong(2) > 0)
                : session.givesRows(
                        session.objection("SHOW REPLICA STATUS").isEmpty()
                                ? "SHOW REPLICA STATUS"
                                : "SHOW SLAVE STATUS");
    }

    /** MariaDB counts what it has replicated apart from what it has written. MySQL only says whether it is a replica. */
    private String replicated() {
        return isMariaDb() ? global("gtid_slave_pos").text() : isReplica() ? "replica" : "";
    }

    private Way afterFailover(BinlogPosition position) {
        Optional<Gtids> had =
                position.gtids().filter(text -> !text.isEmpty() && hasGtids()).map(this::gtids);
        if (had.filter(gtids -> !gtids.text().isEmpty()).isEmpty()) {
            return new Way.Lost(
                    "The source is another server than the one whose binary log the mirror was reading, and without GTIDs nothing shows where to go on in this one's");
        } else if (!had.get().isWithin(global(isMariaDb() ? "gtid_binlog_pos" : "gtid_executed"))) {
            return new Way.Lost(
                    "The source is another server now, whose binary log lacks transactions that the mirror has applied (%s). If it is a replica that is still catching up, run the job again later"
                            .formatted(Words.shortened(had.get().text(), 200)));
        }
        return serverRefusal(had.get())
                .<Way>map(reason -> new Way.Lost(
                        "The source is another server now, and cannot go on from the mirror's GTIDs: " + reason))
                .orElseGet(Way.ByGtid::new);
    }

    private Optional<String> serverRefusal(Gtids had) {
        try (Dump dump = new Dump(server)) {
            dump.after(had);
            new Events(dump).next();
            return Optional.empty();
        } catch (LongshoreException e) {
            if (!e.failure().code().equals("CHANGES_LOST")) {
                throw e;
            }
            return Optional.of(e.failure().message());
        }
    }

    private boolean hasGtids() {
        return isMariaDb() || variable("gtid_mode").equals("ON");
    }

    private Gtids global(String variable) {
        return gtids(session.texts("SELECT @@global." + variable).get(0));
    }

    private Optional<String> gtidsOfMariaDb(String file, long offset) {
        return session.one(
                "SELECT binlog_gtid_pos(?, %d)".formatted(offset), row -> Optional.ofNullable(row.getString(1)), file);
    }
}
