package io.longshore.sources.debezium;

import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toMap;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import io.longshore.common.changes.DebeziumTable;
import io.longshore.common.changes.FollowedTable;
import io.longshore.common.changes.TableScope;
import io.longshore.common.json.Json;
import io.longshore.common.names.TableName;
import io.longshore.common.observation.MirrorState;
import io.longshore.common.read.DataType;
import io.longshore.common.read.Decoding;
import io.longshore.sources.catalog.BuiltInTypes;
import io.longshore.sources.changes.Change;
import io.longshore.sources.changes.ChangeEvent;
import io.longshore.sources.oracle.OracleLogs;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.junit.jupiter.api.Test;

/** The stream over events in the shape that Debezium's Oracle connector gives them. No Oracle server has sent these. */
class OracleEventsTest {
    private static final long LOADED = 100;
    private static final String UNAVAILABLE = "__debezium_unavailable_value";

    private record Column(String name, String form, DataType type, String schema) {}

    private static final Column ID = new Column("ID", "NUMBER", BuiltInTypes.BIGINT, "'type':'int64'");
    private static final Column BODY = new Column("BODY", "CLOB", BuiltInTypes.TEXT, "'type':'string'");

    private final Recording kafka = new Recording();
    private List<Column> columns = List.of(ID, BODY);

    @Test
    void valuesGetTheTextOfTheFirstLoad() {
        columns = List.of(
                ID,
                new Column(
                        "PRICE",
                        "NUMBER",
                        BuiltInTypes.numeric(7, 2),
                        "'type':'bytes','name':'org.apache.kafka.connect.data.Decimal','parameters':{'scale':'2'}"),
                new Column("RATIO", "DOUBLE", BuiltInTypes.DOUBLE, "'type':'double'"),
                new Column(
                        "DAY", "DATE", BuiltInTypes.timestamp(0), "'type':'int64','name':'io.debezium.time.Timestamp'"),
                new Column(
                        "SEEN",
                        "TIMESTAMP",
                        BuiltInTypes.timestamp(6),
                        "'type':'int64','name':'io.debezium.time.MicroTimestamp'"),
                new Column(
                        "PAID",
                        "ZONED",
                        BuiltInTypes.timestamptz(6),
                        "'type':'string','name':'io.debezium.time.ZonedTimestamp'"),
                new Column(
                        "TERM", "MONTHS", BuiltInTypes.INTERVAL, "'type':'string','name':'io.debezium.time.Interval'"),
                new Column("HASH", "RAW", BuiltInTypes.BYTEA, "'type':'bytes'"));
        event(
                "0a00",
                101,
                "c",
                null,
                "{'ID':-7,'PRICE':'z8c=','RATIO':'NaN','DAY':0,'SEEN':1500000,'PAID':'2024-01-01T00:30:00.000000+02:00','TERM':'P-3Y-6M0DT0H0M0S','HASH':'AP8='}");
        end("0a00");

        assertThat(read(1))
                .containsExactly(
                        "INSERT [] [-7, -123.45, NaN, 1970-01-01 00:00:00, 1970-01-01 00:00:01.5, 2023-12-31 22:30:00+00, P-3Y-6M0DT0H0M0S, \\x00ff]",
                        "commit 101");
    }

    @Test
    void aTruncationIsATransactionThatItsEndCounts() {
        event("0a00", 101, "t", null, null);
        end("0a00");
        event("0300", 102, "c", null, row(1, "a"));
        end("0300");

        assertThat(read(2)).containsExactly("TRUNCATE [] []", "commit 101", "INSERT [] [1, a]", "commit 102");
    }

    @Test
    void transactionsMayShareAnScnAndComeTwice() {
        event("0900", 99, "c", null, row(0, "loaded"));
        end("0900");
        for (int time = 0; time < 2; time++) {
            event("0b00", 101, "c", null, row(1, "a"));
            end("0b00");
            event("0200", 101, "c", null, row(2, "b"));
            end("0200");
        }
        event("0100", 102, "d", row(1, UNAVAILABLE), null);
        end("0100");

        assertThat(read(3))
                .containsExactly(
                        "INSERT [] [1, a]",
                        "commit 101",
                        "INSERT [] [2, b]",
                        "commit 101",
                        "DELETE [1, ?] []",
                        "commit 102");
    }

    @Test
    void aLargeObjectThatTheLogLacksIsUnknownInAnUpdateAndStopsAnInsert() {
        event("0a00", 101, "u", row(1, UNAVAILABLE), row(1, UNAVAILABLE));
        end("0a00");
        event("0b00", 102, "c", null, row(2, UNAVAILABLE));
        end("0b00");

        assertThat(read(1)).containsExactly("UPDATE [1, ?] [1, ?]", "commit 101");
        assertThatThrownBy(() -> read(2)).hasMessageContainingAll("ERP.T", "lob.enabled=true");
    }

    @Test
    void aNullThatMayBeATimeOutOfRangeStopsIt() {
        columns = List.of(
                ID,
                new Column(
                        "SEEN",
                        "TIMESTAMP",
                        BuiltInTypes.timestamp(6),
                        "'type':'int64','name':'io.debezium.time.NanoTimestamp'"));

        assertThatThrownBy(() -> decode("{'ID':1,'SEEN':null}")).hasMessageContaining("time.precision.mode=structured");
    }

    @Test
    void aReplacementCharacterDoesNotFit() {
        assertThatThrownBy(() -> decode(row(1, "caf\uFFFD"))).hasMessageContainingAll("U+FFFD", "round: true");
    }

    /** Without a stream, which would ask the source whether a failure is due to a new type. */
    private Change decode(String inserted) {
        Map<String, JsonNode> fields = columns.stream()
                .collect(toMap(Column::name, column -> Json.read(json('{' + column.schema() + '}'), JsonNode.class)));
        JsonNode row = Json.read(json(inserted), JsonNode.class);
        return new RowDecoder(table(), OracleLogs.unconnected())
                .change(new Event(0, 'c', 101, 0, "0a00", 1, 1, false, row, row, fields));
    }

    private static String row(int id, String body) {
        return "{'ID':%d,'BODY':'%s'}".formatted(id, body);
    }

    private void event(String transaction, long commit, String operation, String before, String after) {
        String fields = columns.stream()
                .map(column -> "{%s,'field':'%s'}".formatted(column.schema(), column.name()))
                .collect(joining(","));
        String schema =
                "{'type':'struct','fields':[{'type':'struct','fields':[%s],'field':'after'}]}".formatted(fields);
        String payload = """
                {'before':%s,'after':%s,'op':'%s',
                 'source':{'connector':'oracle','db':'PDB','schema':'ERP','table':'T','scn':'50','commit_scn':'%d'},
                 'transaction':{'id':'%s','total_order':1,'data_collection_order':1}}""".formatted(before, after, operation, commit, transaction);
        kafka.add("ERP.T", json(schema), json(payload));
    }

    private void end(String transaction) {
        String payload =
                "{'status':'END','id':'%s','ts_ms':1,'data_collections':[{'data_collection':'PDB.ERP.T','event_count':1}]}"
                        .formatted(transaction);
        kafka.add("transaction", "{}", json(payload));
    }

    private static String json(String singleQuoted) {
        return singleQuoted.replace('\'', '"');
    }

    /** From the start, up to so many transactions. A stream that waits in vain fails by itself. */
    private List<String> read(int transactions) {
        SourceLog log = OracleLogs.unconnected();
        String start = new TopicPosition(
                        TopicPosition.VERSION, Recording.PREFIX, LOADED, 0, List.of(), Map.of(), Map.of())
                .text(log);
        List<String> events = new ArrayList<>();
        try (TopicStream stream =
                TopicStream.open(log, kafka.cluster(), start, List.of(table()), TableScope.EVERYTHING)) {
            for (int left = transactions; left > 0; ) {
                ChangeEvent event = stream.poll().orElse(null);
                if (event instanceof Change change) {
                    events.add(change.kind() + " " + change.before() + " " + change.after());
                } else if (event instanceof ChangeEvent.Commit commit
                        && commit.at().isPresent()) {
                    events.add("commit " + MirrorState.shown(commit.position()));
                    left--;
                }
                assertThat(event instanceof ChangeEvent.Altered)
                        .as("whether it has given up")
                        .isFalse();
            }
        }
        return events;
    }

    private FollowedTable table() {
        TableName name = new TableName("ERP", "T");
        String handle = columns.stream()
                .map(column -> json("'%s':'%s'".formatted(column.name(), column.form())))
                .collect(joining(",", "{\"forms\":{", "}}"));
        List<Decoding.Field> fields = columns.stream()
                .map(column -> new Decoding.Field(column.name(), column.type(), column.type(), Set.of()))
                .toList();
        return new FollowedTable(
                name,
                Map.of(
                        name,
                        SourceLog.shape(
                                columns.stream()
                                        .map(column -> Map.entry(column.name(), column.form()))
                                        .toList(),
                                List.of(),
                                "",
                                "")),
                columns.stream()
                        .map(column -> new FollowedTable.Column(column.name(), column.name(), "", "", Optional.empty()))
                        .toList(),
                List.of(0),
                false,
                false,
                Optional.empty(),
                Optional.of(new DebeziumTable(new Decoding(handle, fields), DebeziumTable.Cascades.NONE)),
                Optional.empty());
    }
}
