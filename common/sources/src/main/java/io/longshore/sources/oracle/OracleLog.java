package io.longshore.sources.oracle;

import static io.longshore.sources.jdbc.Quoting.STANDARD;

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
import io.longshore.sources.jdbc.SqlSession;
import io.longshore.sources.neutral.MirrorScope;
import io.longshore.sources.neutral.Reload;
import io.longshore.sources.spi.RowReader;
import io.longshore.sources.spi.Snapshot;
import io.longshore.sources.spi.Source;
import io.longshore.sources.values.RowEncoder;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** Oracle as the source of a mirror. A point is the SCN of a commit. */
final class OracleLog implements SourceLog {
    /** The SCN moves while nothing changes, so only a later change can show that the connector has passed one. */
    private static final String HEARTBEAT = "LONGSHORE_HEARTBEAT";

    private static final String LOGGED =
            "SELECT table_name FROM all_log_groups WHERE owner = ? AND log_group_type = 'ALL COLUMN LOGGING'";
    private static final String ALL_LOGGED = "SELECT 1 FROM v$database WHERE supplemental_log_data_all = 'YES'";
    private static final String FORCED = "SELECT 1 FROM v$database WHERE force_logging = 'YES'";
    private static final String STORAGE = "SELECT table_name, iot_type, logging FROM all_tables WHERE owner = ?";

    /** A fraction of a second, less the zeros that the first load leaves out, and the era. */
    private static final Pattern SECONDS_END = Pattern.compile("(?<=:\\d\\d)(?:(\\.\\d*[1-9])0*|\\.0+)?( BC)?$");

    private final OracleServer server;
    private final LazySession session;

    OracleLog(OracleServer server) {
        this.server = server;
        this.session = new LazySession(server);
    }

    @Override
    public boolean has(Trait trait) {
        return trait == Trait.COUNTED_TRUNCATIONS || trait == Trait.PORTABLE_SNAPSHOTS;
    }

    @Override
    public List<Finding> check(List<Table> tables) {
        List<Finding> findings = new ArrayList<>();
        List<TableName> names = tables.stream().map(Table::name).toList();
        if (!names.contains(heartbeat())) {
            findings.add(Finding.error(
                            "NO_HEARTBEAT",
                            List.of(),
                            "A mirror knows that it has caught up with Oracle only by a later change. Create this table, let the job and the connector take it, and have heartbeat.action.query update it.")
                    .withFix(
                            "CREATE TABLE %1$s (id NUMBER(1) PRIMARY KEY, beat DATE);\nINSERT INTO %1$s VALUES (1, SYSDATE);"
                                    .formatted(STANDARD.quote(heartbeat()))));
        }
        List<TableName> partly = partlyLogged(names);
        if (!partly.isEmpty()) {
            findings.add(Finding.error(
                            "SUPPLEMENTAL_LOG",
                            partly,
                            "The log lacks the columns that an update leaves alone in %s."
                                    .formatted(Words.some(partly, 10)))
                    .withFix(partly.stream()
                            .map(table -> "ALTER TABLE %s ADD SUPPLEMENTAL LOG DATA (ALL) COLUMNS;"
                                    .formatted(STANDARD.quote(table)))
                            .collect(Collectors.joining("\n"))));
        }
        Map<String, List<OracleColumn>> columns = OracleColumn.byTable(session.get(), server.schema());
        Map<String, Set<CaptureLimits.Trait>> traits = traits();
        tables.forEach(table -> findings.addAll(CaptureLimits.check(
                table,
                traits.getOrDefault(table.name().name(), Set.of()),
                columns.getOrDefault(table.name().name(), List.of()),
                server.emptyLobsAreNull())));
        return findings;
    }

    private Map<String, Set<CaptureLimits.Trait>> traits() {
        boolean forced = isTrue(FORCED);
        SqlSession.Mapper<Set<CaptureLimits.Trait>> storage = row -> {
            Set<CaptureLimits.Trait> traits = EnumSet.noneOf(CaptureLimits.Trait.class);
            if (row.getString(2) != null) {
                traits.add(CaptureLimits.Trait.INDEX_ORGANIZED);
            }
            if (!forced && "NO".equals(row.getString(3))) {
                traits.add(CaptureLimits.Trait.UNLOGGED);
            }
            return traits;
        };
        return session.get().map(STORAGE, storage, server.schema());
    }

    @Override
    public Map<TableName, Shape> shapes(TableScope scope) {
        Set<String> tables = OracleCatalog.tableNames(session.get(), server.schema());
        Map<String, List<String>> facts = OracleObjects.facts(session.get(), server.schema());
        Map<TableName, Shape> shapes = new HashMap<>();
        OracleColumn.byTable(session.get(), server.schema()).forEach((name, columns) -> {
            TableName table = new TableName(server.schema(), name);
            if (tables.contains(name) && MirrorScope.takes(scope, table)) {
                List<Map.Entry<String, String>> typed = columns.stream()
                        .map(column -> Map.entry(
                                column.name(),
                                column.type() + ' ' + column.postgresType().declared()))
                        .toList();
                shapes.put(table, SourceLog.shape(typed, facts.getOrDefault(name, List.of()), "", ""));
            }
        });
        return shapes;
    }

    @Override
    public Anchor anchor(Source.Opening opening) {
        Snapshot snapshot = OracleSnapshot.open(server);
        return new Anchor(snapshot, Long.parseLong(snapshot.id()) + 1);
    }

    @Override
    public Reload.Pin pin() {
        long point = end();
        return new Reload.Pin(Long.toString(point - 1), point, () -> {});
    }

    @Override
    public RowReader reader() {
        return new OracleReader(server, server.connect());
    }

    @Override
    public long end() {
        String query = OracleSnapshot.exactScnQuery(session.get()).orElseThrow();
        return session.get().one(query, row -> row.getBigDecimal(1).longValueExact()) + 1;
    }

    @Override
    public Map<TableName, Long> goals(long from, long to, Set<TableName> tables) {
        return Map.of(heartbeat(), to);
    }

    /** Not every adapter of the connector names the commit. */
    @Override
    public long point(JsonNode source) {
        JsonNode scn = source.path(source.hasNonNull("commit_scn") ? "commit_scn" : "scn");
        return Long.parseLong(scn.asText());
    }

    @Override
    public String show(long point) {
        return Long.toString(point);
    }

    @Override
    public ValueWriter writer(Decoding decoding) {
        OracleHandle handle = OracleHandle.of(decoding.handle());
        return (value, field, row) -> {
            if (value instanceof Datum.Bytes bytes) {
                row.binary(bytes.bytes());
            } else if (value instanceof Datum.Text text) {
                write(text.text(), handle.format(field.column()), field, row);
            }
        };
    }

    private static void write(String text, ValueFormat format, Decoding.Field field, RowEncoder row) {
        if (format == ValueFormat.ZONED && field.to().category() == 'S') {
            row.unfit(text, "Debezium does not send the name of its zone; give the column the type timestamptz");
        } else if (format == ValueFormat.ZONED || format == ValueFormat.TIMESTAMP) {
            row.string(SECONDS_END.matcher(text).replaceFirst(format == ValueFormat.ZONED ? "$1+00$2" : "$1$2"));
        } else {
            ReplacementCharacters.check(text, field, row);
            row.string(text);
        }
    }

    @Override
    public void close() {
        session.close();
    }

    private List<TableName> partlyLogged(List<TableName> tables) {
        if (isTrue(ALL_LOGGED)) {
            return List.of();
        }
        Set<String> logged = Set.copyOf(session.get().texts(LOGGED, server.schema()));
        return tables.stream().filter(table -> !logged.contains(table.name())).toList();
    }

    /** False too if the user may not ask. */
    private boolean isTrue(String query) {
        return session.get().objection(query).isEmpty() && session.get().givesRows(query);
    }

    private TableName heartbeat() {
        return new TableName(server.schema(), HEARTBEAT);
    }
}
