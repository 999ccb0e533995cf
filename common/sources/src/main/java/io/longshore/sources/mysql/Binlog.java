package io.longshore.sources.mysql;

import io.longshore.common.errors.LongshoreException;
import io.longshore.common.names.TableName;
import io.longshore.sources.jdbc.SqlSession;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Asks a server about its binary log. A point is the number of a file and the place in it, as one number. */
public record Binlog(SqlSession session) {
    private static final int PLACE_BITS = 40;
    private static final int FETCH_ROWS = 1000;
    private static final Pattern TABLE_MAP = Pattern.compile("(?s)table_id: (\\d+) \\((.*)\\)");
    private static final Pattern ROWS = Pattern.compile("table_id: (\\d+)");
    private static final String NAME = "(`(?:[^`]|``)+`|[^\\s`.;/]+)";
    private static final Pattern TRUNCATE = Pattern.compile("(?is)(?:use " + NAME
            + "; )?\\s*(?:/\\*.*?\\*/\\s*)?truncate\\s+(?:table\\s+)?(?:" + NAME + "\\s*\\.\\s*)?" + NAME);

    /**
     * A place between two transactions.
     *
     * @param executed the GTIDs before it, where the server has told them
     */
    public record Place(String file, long offset, String executed) {
        public long point() {
            return Binlog.point(file, offset);
        }
    }

    public static long point(String file, long place) {
        return Long.parseLong(file.substring(file.lastIndexOf('.') + 1)) << PLACE_BITS | place;
    }

    public static String show(long point) {
        return String.format(Locale.ROOT, "%06d:%d", point >> PLACE_BITS, offset(point));
    }

    /** Where the next event will be written. */
    public Place end() {
        return session.one(statusStatement(), Binlog::place);
    }

    /** MySQL 8.4 knows only the second statement, and the older servers only the first. */
    public String statusStatement() {
        return session.objection("SHOW MASTER STATUS").isEmpty() ? "SHOW MASTER STATUS" : "SHOW BINARY LOG STATUS";
    }

    /**
     * Tries to begin snapshots of MySQL while nothing commits, which takes no lock. MySQL logs a transaction before others
     * can see it, and in between the transaction owns its GTID, or counts as anonymous. So if there is none such after the
     * log has reached a place, and the log is still there afterwards, the snapshots have exactly what lies before it.
     */
    Optional<Place> tryBetweenCommits(String statusStatement, Runnable begin) {
        Place before = session.one(statusStatement, Binlog::place);
        if (session.givesRows("SELECT 1 FROM dual WHERE @@global.gtid_owned <> ''")
                || !session.list("SHOW GLOBAL STATUS LIKE 'Ongoing_anonymous_transaction_count'", row -> row.getLong(2))
                        .equals(List.of(0L))) {
            return Optional.empty();
        }
        begin.run();
        return Optional.of(before).filter(session.one(statusStatement, Binlog::place)::equals);
    }

    private static Place place(ResultSet status) throws SQLException {
        boolean hasGtids = status.getMetaData().getColumnCount() > 4;
        return new Place(
                status.getString(1),
                status.getLong(2),
                hasGtids ? Objects.requireNonNullElse(status.getString(5), "") : "");
    }

    /** That of the session's consistent snapshot, which MariaDB and Percona tell, and MySQL does not. */
    Optional<Place> ofSnapshot() {
        // MariaDB passes the answer through a variable that all sessions share, so another's question may overwrite it.
        Optional<Place> place = askOfSnapshot();
        for (Optional<Place> again = askOfSnapshot(); !again.equals(place); again = askOfSnapshot()) {
            place = again;
        }
        return place;
    }

    /** Since MySQL 9.6 the log has the rows that foreign keys delete or change, unless the server leaves those to InnoDB. */
    boolean hasCascades() {
        return session.list("SHOW GLOBAL VARIABLES LIKE 'innodb_native_foreign_keys'", row -> row.getString(2))
                .contains("OFF");
    }

    /** Whether {@link #ofSnapshot} has an answer. */
    boolean placesSnapshots() {
        return askOfSnapshot().isPresent();
    }

    private Optional<Place> askOfSnapshot() {
        Map<String, String> status = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
        status.putAll(session.map("SHOW STATUS LIKE 'binlog\\_snapshot\\_%'", row -> row.getString(2)));
        return Optional.ofNullable(status.get("binlog_snapshot_file"))
                .map(file -> new Place(
                        file.isEmpty() ? ".0" : file,
                        Long.parseLong(status.getOrDefault("binlog_snapshot_position", "0")),
                        status.getOrDefault("binlog_snapshot_gtid_executed", "")));
    }

    /** For each of the tables that has changed between two points, where the last transaction that did so begins. */
    Map<TableName, Long> lastChanges(long from, long to, Set<TableName> tables) {
        if (from >= to) {
            return Map.of();
        }
        List<String> files = session.texts("SHOW BINARY LOGS");
        Scan scan = new Scan(tables, to);
        for (String file : files) {
            long start = point(file, 0);
            if (start >> PLACE_BITS >= from >> PLACE_BITS && start < to) {
                session.stream(
                        "SHOW BINLOG EVENTS IN '%s'%s"
                                .formatted(file.replace("'", "''"), start < from ? " FROM " + offset(from) : ""),
                        FETCH_ROWS,
                        event -> scan.read(point(file, event.getLong(2)), event.getString(3), event.getString(6)));
            }
        }
        if (scan.found.isEmpty() && point(files.get(0), 0) > from) {
            throw LongshoreException.permanent(
                    "BINLOG_PURGED",
                    "The source's binary log no longer goes back to the mirror's last change, so nothing shows that the connector has sent all since then. Change any row of a mirrored table, and run again.");
        }
        return scan.found;
    }

    private static long offset(long point) {
        return point & ((1L << PLACE_BITS) - 1);
    }

    /** A table is mapped whenever a statement might write it, so only an event with rows counts. */
    private static final class Scan {
        private final Map<String, TableName> tables = new HashMap<>();
        private final Map<String, String> mapped = new HashMap<>();
        private final Map<TableName, Long> found = new TreeMap<>();
        private final long limit;
        private long transaction;

        Scan(Set<TableName> wanted, long limit) {
            wanted.forEach(table -> tables.put(table.schema() + '.' + table.name(), table));
            this.limit = limit;
        }

        void read(long point, String type, String info) {
            if (point >= limit) {
                return;
            }
            if (type.endsWith("Gtid")) {
                transaction = point;
                mapped.clear();
            } else if (type.equals("Table_map")) {
                match(TABLE_MAP, info).ifPresent(map -> mapped.put(map.group(1), map.group(2)));
            } else if (type.contains("_rows") && !type.startsWith("Annotate")) {
                match(ROWS, info).map(rows -> mapped.get(rows.group(1))).ifPresent(this::note);
            } else if (type.startsWith("Query")) {
                match(TRUNCATE, info)
                        .ifPresent(words -> Stream.of(words.group(2), words.group(1))
                                .filter(Objects::nonNull)
                                .findFirst()
                                .ifPresent(database -> note(unquoted(database) + '.' + unquoted(words.group(3)))));
            }
        }

        private void note(String name) {
            Optional.ofNullable(tables.get(name)).ifPresent(table -> found.put(table, transaction));
        }

        private static Optional<Matcher> match(Pattern pattern, String info) {
            return Optional.of(pattern.matcher(info)).filter(Matcher::lookingAt);
        }

        private static String unquoted(String name) {
            return name.startsWith("`") ? name.substring(1, name.length() - 1).replace("``", "`") : name;
        }
    }
}
