package io.longshore.sources.mysql;

import static io.longshore.sources.jdbc.Quoting.BACKTICKS;
import static java.util.stream.Collectors.toMap;
import static java.util.stream.Collectors.toSet;

import io.longshore.common.names.TableName;
import io.longshore.common.plan.Finding;
import io.longshore.sources.catalog.Model;
import io.longshore.sources.catalog.ModelForeignKey;
import io.longshore.sources.catalog.ModelSequence;
import io.longshore.sources.catalog.ModelTable;
import io.longshore.sources.catalog.SourceSql;
import io.longshore.sources.catalog.Table;
import io.longshore.sources.jdbc.SqlSession;
import io.longshore.sources.jdbc.TableBuilder;
import io.longshore.sources.mysql.MySqlTable.IndexPart;
import io.longshore.sources.spi.CatalogRequest;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** Describes a MySQL database in the neutral model. */
final class MySqlCatalog {
    private static final String TABLES = """
            SELECT table_name, table_type, table_rows, data_length, table_comment
            FROM information_schema.tables WHERE table_schema = ?""";

    private static final String TRIGGERS =
            "SELECT event_object_table, trigger_name FROM information_schema.triggers WHERE trigger_schema = ? ORDER BY 2";

    private record Entry(TableName name, String kind, Table.Size size, Optional<String> comment) {}

    private final MySqlServer server;
    private final Grants grants;
    private final WriteDetection writes;
    private final SqlSession session;
    private final CatalogRequest request;
    private final Map<String, List<MySqlColumn>> columns;
    private final List<SourceSql.Item> items = new ArrayList<>();
    private final List<Finding> findings = new ArrayList<>();

    private MySqlCatalog(
            MySqlSnapshot of, SqlSession session, CatalogRequest request, Map<String, List<MySqlColumn>> columns) {
        this.server = of.server();
        this.grants = of.grants();
        this.writes = of.writes();
        this.session = session;
        this.request = request;
        this.columns = columns;
    }

    static Model read(
            MySqlSnapshot snapshot,
            SqlSession session,
            CatalogRequest request,
            Map<String, List<MySqlColumn>> columns) {
        return new MySqlCatalog(snapshot, session, request, columns)
                .model(snapshot.start().findings());
    }

    private Model model(List<Finding> ofSnapshot) {
        String database = server.database();
        List<ModelSequence> sequences = new ArrayList<>();
        MySqlPrograms programs = new MySqlPrograms(session, database);
        List<Entry> tables = new ArrayList<>();
        session.list(TABLES, this::entry, database).stream()
                .sorted(Comparator.comparing(Entry::name))
                .forEach(entry -> {
                    switch (entry.kind()) {
                        case "BASE TABLE", "SYSTEM VERSIONED" -> tables.add(entry);
                        case "SEQUENCE" -> sequences.add(MySqlSequences.sequence(session, entry.name()));
                        default -> items.add(programs.view(entry.name(), columnsOf(entry.name())));
                    }
                });
        items.addAll(programs.routinesAndTriggers());
        List<TableName> taken =
                tables.stream().map(Entry::name).filter(request::takes).toList();
        List<ModelTable> modelled = tables(
                tables, taken, sequences.stream().map(ModelSequence::name).collect(toSet()));
        tables.forEach(table -> columnsOf(table.name()).stream()
                .filter(MySqlColumn::counts)
                .forEach(column -> sequences.add(MySqlSequences.counter(table.name(), column.name()))));
        findings.addAll(ofSnapshot);
        findings.addAll(writes.findings(taken));
        noteHiddenObjects();
        SourceSql sql = new SourceSql(SourceSql.Language.MYSQL, items, Set.of());
        return new Model(
                database, server.url().user(), modelled, sequences, sql, findings, new Binlog(session).hasCascades());
    }

    private List<ModelTable> tables(List<Entry> entries, List<TableName> taken, Set<TableName> sequences) {
        Map<String, List<IndexPart>> indexes = session.grouped(IndexPart.QUERY, IndexPart::of, server.database());
        Map<String, List<String>> triggers = session.grouped(TRIGGERS, row -> row.getString(2), server.database());
        Map<TableName, String> definitions =
                definitions(taken.stream().filter(this::isReadable).toList());
        MySqlTable.Context context = new MySqlTable.Context(session, server.hasBooleans(), sequences);

        List<ModelTable> tables = new ArrayList<>();
        for (Entry entry : entries) {
            TableName name = entry.name();
            TableBuilder table = new TableBuilder(name);
            List<MySqlColumn> own = columnsOf(name);
            CreateTable created = CreateTable.parse(name, definitions.getOrDefault(name, "()"));
            own.stream()
                    .filter(column -> column.knownFormat().isEmpty())
                    .forEach(column -> findings.add(table.unreadableType(column.name(), column.type())));
            triggers.getOrDefault(name.name(), List.of()).forEach(table::addTrigger);
            if (entry.kind().equals("SYSTEM VERSIONED")) {
                table.omit("Its history is not copied, only its present rows.");
            }
            created.foreignKeys().stream().map(this::spelt).forEach(table::add);
            new MySqlTable(table, own, created, context).convert(indexes.getOrDefault(name.name(), List.of()));
            items.addAll(table.sql());
            Optional<WriteMark> mark =
                    definitions.containsKey(name) ? writes.writeMark(session, name) : Optional.empty();
            tables.add(table.build(entry.size(), entry.comment(), MySqlHandle.of(table, own, writes, mark)));
        }
        return tables;
    }

    /** As bytes, since any conversion would put question marks into their strings. */
    private Map<TableName, String> definitions(List<TableName> tables) {
        SqlSession.Mapper<String> text = row -> RawText.decode(row.getBytes(2));
        session.run("SET character_set_results = binary");
        try {
            return tables.stream()
                    .collect(toMap(
                            table -> table, table -> session.one("SHOW CREATE TABLE " + BACKTICKS.quote(table), text)));
        } finally {
            session.run("SET character_set_results = utf8mb4");
        }
    }

    /** A grant on some columns hides the others from the catalog, so the right to read the whole table is tried. */
    private boolean isReadable(TableName table) {
        String quoted = BACKTICKS.quote(table);
        Optional<String> objection = grants.has("SELECT") && !columnsOf(table).isEmpty()
                ? Optional.empty()
                : session.objection("SELECT 1 FROM (SELECT * FROM " + quoted + " LIMIT 0) whole");
        if (objection.isPresent()) {
            findings.add(Finding.error(
                            "MISSING_GRANT", List.of(table), "%s cannot be read: %s".formatted(table, objection.get()))
                    .withFix("GRANT SELECT ON %s TO %s;".formatted(quoted, account())));
        }
        return objection.isEmpty();
    }

    /** A key may spell its parent and the parent's columns in another case than they do. */
    private ModelForeignKey spelt(ModelForeignKey key) {
        TableName parent = !key.parent().schema().equalsIgnoreCase(server.database())
                ? key.parent()
                : name(spelling(key.parent().name(), columns.keySet()));
        List<String> known = columnsOf(parent).stream().map(MySqlColumn::name).toList();
        return new ModelForeignKey(
                key.name(),
                key.columns(),
                parent,
                key.parentColumns().stream()
                        .map(column -> spelling(column, known))
                        .toList(),
                key.onDelete(),
                key.onUpdate(),
                key.deferral(),
                key.valid());
    }

    private static String spelling(String name, Collection<String> known) {
        return known.contains(name)
                ? name
                : known.stream().filter(name::equalsIgnoreCase).findFirst().orElse(name);
    }

    /** A job that lists its tables has said which are wanted. */
    private void noteHiddenObjects() {
        if (!grants.has("SELECT")) {
            String fact = "%s may not read the whole of %s, and the source hides the tables that it has no right on."
                    .formatted(server.url().user(), server.database());
            Finding finding = request.job().include().isEmpty()
                    ? Finding.error(
                            "HIDDEN_OBJECTS", List.of(), fact + " Run the fix, or list the wanted tables in include.")
                    : Finding.info("HIDDEN_OBJECTS", List.of(), fact);
            findings.add(finding.withFix(
                    "GRANT SELECT ON %s.* TO %s;".formatted(BACKTICKS.quote(server.database()), account())));
        }
        if (!grants.has("TRIGGER")) {
            findings.add(Finding.info(
                    "HIDDEN_OBJECTS",
                    List.of(),
                    "%s lacks the TRIGGER privilege, so the source may hide its triggers. None is converted."
                            .formatted(server.url().user())));
        }
    }

    private String account() {
        String account = session.texts("SELECT current_user()").get(0);
        int at = account.lastIndexOf('@');
        return BACKTICKS.quote(account.substring(0, at)) + '@' + BACKTICKS.quote(account.substring(at + 1));
    }

    private List<MySqlColumn> columnsOf(TableName table) {
        return table.schema().equals(server.database()) ? columns.getOrDefault(table.name(), List.of()) : List.of();
    }

    private Entry entry(ResultSet row) throws SQLException {
        Table.Size size = Table.Size.estimated(row.getLong(3), row.getLong(4));
        return new Entry(name(row.getString(1)), row.getString(2), size, MySqlTable.comment(row.getString(5)));
    }

    private TableName name(String table) {
        return new TableName(server.database(), table);
    }
}
