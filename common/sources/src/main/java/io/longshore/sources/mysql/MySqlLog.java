package io.longshore.sources.mysql;

import static io.longshore.sources.jdbc.Quoting.BACKTICKS;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import io.longshore.common.changes.Shape;
import io.longshore.common.changes.TableScope;
import io.longshore.common.names.TableName;
import io.longshore.common.plan.Finding;
import io.longshore.common.read.Decoding;
import io.longshore.common.text.Words;
import io.longshore.sources.catalog.Table;
import io.longshore.sources.debezium.Datum;
import io.longshore.sources.debezium.SourceLog;
import io.longshore.sources.jdbc.LazySession;
import io.longshore.sources.neutral.Reload;
import io.longshore.sources.spi.RowReader;
import io.longshore.sources.spi.Source;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** MySQL or MariaDB as the source of a mirror. */
final class MySqlLog implements SourceLog {
    private static final String LOGS_WHOLE_ROWS =
            "SELECT 1 FROM dual WHERE @@log_bin AND @@global.binlog_format = 'ROW' AND @@global.binlog_row_image = 'FULL'";
    private static final List<Obstacle> OBSTACLES = List.of(
            new Obstacle(
                    "SELECT table_name FROM information_schema.tables WHERE table_schema = ? AND table_type = 'SYSTEM VERSIONED'",
                    "The log has the history of %s mixed with its rows, since it is system-versioned. Exclude it."),
            new Obstacle(
                    """
                    SELECT t.table_name FROM information_schema.tables t JOIN information_schema.engines e ON e.engine = t.engine
                    WHERE t.table_schema = ? AND e.transactions <> 'YES'""",
                    "No snapshot holds %s still, so its first load could not meet its changes. Convert it to InnoDB, or exclude it."));

    /** A kind of table that cannot be mirrored: the query that finds them, and what is said of them. */
    private record Obstacle(String query, String message) {}

    private final MySqlServer server;
    private final LazySession session;

    MySqlLog(MySqlServer server) {
        this.server = server;
        this.session = new LazySession(server);
    }

    @Override
    public boolean has(Trait trait) {
        return trait == Trait.ZERO_DATES;
    }

    @Override
    public List<Finding> check(List<Table> tables) {
        List<Finding> findings = new ArrayList<>();
        if (!session.get().givesRows(LOGS_WHOLE_ROWS)) {
            findings.add(Finding.error(
                            "BINLOG",
                            List.of(),
                            "The source must keep a binary log of whole rows. Start it with log_bin, and run the fix.")
                    .withFix("SET GLOBAL binlog_format = 'ROW', GLOBAL binlog_row_image = 'FULL';"));
        } else {
            session.get()
                    .objection("SHOW BINARY LOGS")
                    .or(() -> session.get().objection("SHOW BINLOG EVENTS LIMIT 1"))
                    .ifPresent(reason -> findings.add(Finding.error(
                                    "NO_REPLICATION",
                                    List.of(),
                                    "A mirror reads where the source's binary log stands, and may not: " + reason)
                            .withFix("GRANT REPLICATION CLIENT, REPLICATION SLAVE ON *.* TO %s;"
                                    .formatted(BACKTICKS.quote(server.url().user())))));
        }
        findings.addAll(checkGrants());
        for (Obstacle obstacle : OBSTACLES) {
            Set<String> found = Set.copyOf(session.get().texts(obstacle.query(), server.database()));
            List<TableName> names = tables.stream()
                    .map(Table::name)
                    .filter(table -> found.contains(table.name()))
                    .toList();
            if (!names.isEmpty()) {
                findings.add(
                        Finding.error("MIRROR_TABLE", names, obstacle.message().formatted(Words.some(names, 10))));
            }
        }
        return findings;
    }

    private List<Finding> checkGrants() {
        List<Finding> findings = new ArrayList<>();
        Grants grants = Grants.read(session.get(), server.database());
        String user = BACKTICKS.quote(server.url().user());
        if (!grants.seesProcesses()) {
            findings.add(Finding.error(
                            "NO_REPLICATION",
                            List.of(),
                            "Debezium says nothing of a partition that is truncated or exchanged. A mirror sees that in InnoDB's catalog, which takes the PROCESS privilege.")
                    .withFix("GRANT PROCESS ON *.* TO %s;".formatted(user)));
        }
        return findings;
    }

    @Override
    public Map<TableName, Shape> shapes(TableScope scope) {
        return MySqlShapes.read(session.get(), server.database(), scope);
    }

    @Override
    public Anchor anchor(Source.Opening opening) {
        LoggedSnapshots.Anchor anchor = new LoggedSnapshots(server).anchor(opening);
        return new Anchor(anchor.snapshot(), anchor.place().point());
    }

    @Override
    public Reload.Pin pin() {
        return new LoggedSnapshots(server).pin();
    }

    @Override
    public RowReader reader() {
        return new MySqlReader(server);
    }

    @Override
    public long end() {
        return new Binlog(session.get()).end().point();
    }

    @Override
    public Map<TableName, Long> goals(long from, long to, Set<TableName> tables) {
        return new Binlog(session.get()).lastChanges(from, to, tables);
    }

    @Override
    public long point(JsonNode source) {
        return Binlog.point(source.path("file").asText(), source.path("pos").asLong());
    }

    @Override
    public String show(long point) {
        return Binlog.show(point);
    }

    @Override
    public ValueWriter writer(Decoding decoding) {
        MySqlHandle handle = MySqlHandle.of(decoding.handle());
        return (value, field, row) -> {
            ValueFormat format = handle.format(field.column()).into(field.to());
            if (format == ValueFormat.TEXT_AS_BYTES
                    && handle.recoded().contains(field.column())
                    && value instanceof Datum.Text text) {
                row.unfit(
                        text.text(), "Debezium sends its characters and not its bytes; give the column the type text");
            } else {
                format.encode(new RawRow(stored(value, format)), field, row);
            }
        };
    }

    @Override
    public void close() {
        session.close();
    }

    /** The value as the server would have sent it. */
    private static byte[] stored(Datum value, ValueFormat format) {
        if (value instanceof Datum.Bytes bytes) {
            return bytes.bytes();
        }
        String text = ((Datum.Text) value).text();
        return format == ValueFormat.BIT ? new BigInteger(text).toByteArray() : text.getBytes(UTF_8);
    }
}
