package io.longshore.sources.oracle;

import static io.longshore.sources.jdbc.Quoting.STANDARD;
import static java.util.stream.Collectors.toSet;

import io.longshore.common.names.TableName;
import io.longshore.common.plan.Finding;
import io.longshore.common.read.DataType;
import io.longshore.sources.catalog.Formula;
import io.longshore.sources.catalog.Model;
import io.longshore.sources.catalog.ModelColumn;
import io.longshore.sources.catalog.ModelSequence;
import io.longshore.sources.catalog.ModelTable;
import io.longshore.sources.catalog.SourceSql;
import io.longshore.sources.catalog.Table;
import io.longshore.sources.jdbc.SqlSession;
import io.longshore.sources.jdbc.TableBuilder;
import io.longshore.sources.spi.CatalogRequest;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;

/** Describes an Oracle schema in the neutral model, from the {@code ALL_} views of 12.1 and later. */
final class OracleCatalog {
    /** Without the tables that only store something else: nested tables, overflow, domain indexes, view logs. */
    private static final String TABLES = """
            SELECT t.table_name, t.num_rows, t.avg_row_len, t.partitioned, t.temporary, m.comments
            FROM all_tables t LEFT JOIN all_tab_comments m ON m.owner = t.owner AND m.table_name = t.table_name
            WHERE t.owner = ? AND t.nested = 'NO' AND t.secondary = 'N' AND t.dropped = 'NO'
              AND (t.iot_type IS NULL OR t.iot_type = 'IOT')
              AND t.table_name NOT LIKE 'MLOG$%' AND t.table_name NOT LIKE 'RUPD$%'
            ORDER BY t.table_name""";

    private static final String OTHERS = """
            SELECT LOWER(object_type), object_name FROM all_objects
            WHERE owner = ? AND generated = 'N'
              AND object_type IN ('VIEW', 'MATERIALIZED VIEW', 'PROCEDURE', 'FUNCTION', 'PACKAGE', 'TYPE', 'SYNONYM')
            UNION ALL SELECT 'external table', table_name FROM all_external_tables WHERE owner = ?
            UNION ALL SELECT 'object table', table_name FROM all_object_tables WHERE owner = ? AND nested = 'NO'
            ORDER BY 1, 2""";
    private static final String TRIGGERS =
            "SELECT table_name, trigger_name FROM all_triggers WHERE table_owner = ? AND table_name IS NOT NULL ORDER BY trigger_name";
    private static final String POLICIES =
            "SELECT object_name, policy_name FROM all_policies WHERE object_owner = ? AND enable = 'YES' AND sel = 'YES' ORDER BY 1, 2";

    private record Entry(Table.Size size, boolean partitioned, boolean temporary, Optional<String> comment) {
        /** A table without statistics counts as empty, and so is read in one piece. */
        static Entry of(ResultSet row) throws SQLException {
            return new Entry(
                    Table.Size.estimated(row.getLong(2), row.getLong(2) * row.getLong(3)),
                    "YES".equals(row.getString(4)),
                    "Y".equals(row.getString(5)),
                    Optional.ofNullable(row.getString(6)));
        }
    }

    private final OracleSnapshot snapshot;
    private final SqlSession session;
    private final CatalogRequest request;
    private final String schema;
    private final String user;
    private final List<SourceSql.Item> items = new ArrayList<>();
    private final List<Finding> findings;

    OracleCatalog(OracleSnapshot snapshot, CatalogRequest request) {
        this.snapshot = snapshot;
        this.session = snapshot.session();
        this.request = request;
        this.schema = snapshot.server().schema();
        this.user = snapshot.server().url().user();
        this.findings = new ArrayList<>(snapshot.findings());
    }

    /** Those of the tables that the model has. */
    static Set<String> tableNames(SqlSession session, String schema) {
        Map<String, Entry> tables = session.map(TABLES, Entry::of, schema);
        tables.values().removeIf(Entry::temporary);
        others(session, schema).forEach(other -> tables.remove(other.name()));
        return tables.keySet();
    }

    Model model() {
        items.addAll(others(session, schema));
        Set<TableName> omitted = items.stream().map(SourceSql.Item::owner).collect(toSet());
        Map<TableName, Entry> entries = new LinkedHashMap<>();
        session.map(TABLES, Entry::of, schema).forEach((table, entry) -> {
            TableName name = new TableName(schema, table);
            if (entry.temporary()) {
                items.add(SourceSql.Leftover.of("temporary table", name, Optional.empty()));
            } else if (!omitted.contains(name)) {
                entries.put(name, entry);
            }
        });
        OracleSequences known = OracleSequences.read(session, schema);
        List<ModelSequence> sequences = new ArrayList<>(known.standalone());
        Map<TableName, ModelTable> tables =
                tables(entries, sequences.stream().map(ModelSequence::name).collect(toSet()));
        sequences.addAll(known.ofIdentities(tables));
        List<String> privileges = session.texts("SELECT privilege FROM session_privs");
        if (!schema.equalsIgnoreCase(user)) {
            findings.add(hiddenObjects(privileges));
        }
        session.grouped(POLICIES, row -> row.getString(2), schema).forEach((table, policies) -> {
            TableName name = new TableName(schema, table);
            if (tables.containsKey(name)) {
                policies.forEach(policy -> findings.add(policy(name, policy, privileges)));
            }
        });
        SourceSql sql = new SourceSql(SourceSql.Language.ORACLE, items, Set.of());
        return new Model(schema, user, List.copyOf(tables.values()), sequences, sql, findings, true);
    }

    private static List<SourceSql.Leftover> others(SqlSession session, String schema) {
        SqlSession.Mapper<SourceSql.Leftover> other = row ->
                SourceSql.Leftover.of(row.getString(1), new TableName(schema, row.getString(2)), Optional.empty());
        return session.list(OTHERS, other, schema, schema, schema);
    }

    private Map<TableName, ModelTable> tables(Map<TableName, Entry> entries, Set<TableName> sequences) {
        Map<String, List<OracleColumn>> columns = OracleColumn.byTable(session, schema);
        Map<String, List<String>> triggers = session.grouped(TRIGGERS, row -> row.getString(2), schema);
        OracleConstraints constraints = OracleConstraints.read(session, schema);
        Map<String, String> versions = OracleObjects.versions(session, schema);
        Map<TableName, ModelTable> tables = new TreeMap<>();
        entries.forEach((name, entry) -> {
            TableBuilder table = new TableBuilder(name);
            Map<String, ValueFormat> formats = new TreeMap<>();
            for (OracleColumn column : columns.getOrDefault(name.name(), List.of())) {
                column.format()
                        .filter(format -> format != ValueFormat.TEXT)
                        .ifPresent(format -> formats.put(column.name(), formatOf(column, format)));
                addColumn(table, column, sequences);
            }
            triggers.getOrDefault(name.name(), List.of()).forEach(table::omitTrigger);
            if (entry.partitioned()) {
                table.omitPartitioning();
            }
            if (request.takes(name)) {
                tryToRead(name);
            }
            constraints.addTo(table);
            items.addAll(table.sql());
            OracleHandle handle = new OracleHandle(formats, Optional.ofNullable(versions.get(name.name())));
            tables.put(name, table.build(entry.size(), entry.comment(), handle));
        });
        return tables;
    }

    private ValueFormat formatOf(OracleColumn column, ValueFormat usual) {
        if (!snapshot.server().emptyLobsAreNull() || !column.isNullableLob()) {
            return usual;
        }
        return usual == ValueFormat.BLOB ? ValueFormat.BLOB_OR_NULL : ValueFormat.CLOB_OR_NULL;
    }

    private void addColumn(TableBuilder table, OracleColumn column, Set<TableName> sequences) {
        String name = column.name();
        DataType type = column.postgresType();
        Optional<Formula> value = Optional.empty();
        if (column.format().isEmpty()) {
            findings.add(table.unreadableType(name, column.type()));
        } else if (column.virtual()) {
            table.omit(
                    "The expression of the virtual column %s is not converted. Its values are copied.".formatted(name));
        } else if (!column.identity() && !OracleDefaults.isNone(column.expression())) {
            value = OracleDefaults.translate(column.expression(), type, sequences, schema);
            if (value.isEmpty()) {
                table.omitDefault(name);
            }
        }
        if (column.isArchiveState()) {
            table.omit(
                    "Row archival is not converted. All rows are copied, and the archived ones have an ORA_ARCHIVE_STATE other than 0.");
        }
        if (column.type().endsWith(") WITH TIME ZONE")) {
            table.omit("The column %s keeps each instant but not its zone. To keep both, give it the type text."
                    .formatted(name));
        }
        table.add(new ModelColumn(
                name, Optional.empty(), type, column.notNull(), value, List.of(), column.comment(), Set.of()));
    }

    /** Reading another user's table as of an SCN takes FLASHBACK as well as SELECT. */
    private void tryToRead(TableName table) {
        session.objection("SELECT 1 FROM %s WHERE ROWNUM = 1"
                        .formatted(snapshot.dialect().from(table)))
                .map(reason -> "%s cannot be read as of an SCN: %s".formatted(table, reason))
                .ifPresent(message -> findings.add(Finding.error("MISSING_GRANT", List.of(table), message)
                        .withFix("GRANT SELECT, FLASHBACK ON %s TO %s;".formatted(STANDARD.quote(table), user))));
    }

    /** A job that lists its tables has said which are wanted. */
    private Finding hiddenObjects(List<String> privileges) {
        String fact = "The source shows %s only those tables and sequences of %s that it has a right on."
                .formatted(user, schema);
        String advice = " Connect as the owner or with READ ANY TABLE, or list the wanted tables in include.";
        boolean seesTables = privileges.contains("SELECT ANY TABLE") || privileges.contains("READ ANY TABLE");
        return seesTables || !request.job().include().isEmpty()
                ? Finding.info("HIDDEN_OBJECTS", List.of(), fact)
                : Finding.error("HIDDEN_OBJECTS", List.of(), fact + advice);
    }

    /** A policy of the Virtual Private Database hides rows, or the values of columns, from the table's owner too. */
    private Finding policy(TableName table, String policy, List<String> privileges) {
        if (privileges.contains("EXEMPT ACCESS POLICY")) {
            return Finding.warning(
                    "NOT_CONVERTED",
                    List.of(table),
                    "%s: The policy %s is not converted. Whoever is granted the target's table sees all its rows."
                            .formatted(table, policy));
        }
        return Finding.error(
                        "ROW_SECURITY",
                        List.of(table),
                        "The policy %s may hide rows or values of %s from %s. Run the fix, or exclude the table."
                                .formatted(policy, table, user))
                .withFix("GRANT EXEMPT ACCESS POLICY TO %s;".formatted(user));
    }
}
