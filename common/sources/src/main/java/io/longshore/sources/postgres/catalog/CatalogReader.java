package io.longshore.sources.postgres.catalog;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toMap;

import io.longshore.common.errors.LongshoreException;
import io.longshore.common.names.Sql;
import io.longshore.common.names.TableName;
import io.longshore.common.postgres.QuerySession;
import io.longshore.common.postgres.Row;
import io.longshore.common.read.DataType;
import io.longshore.sources.catalog.Catalog;
import io.longshore.sources.catalog.Check;
import io.longshore.sources.catalog.Column;
import io.longshore.sources.catalog.ForeignKey;
import io.longshore.sources.catalog.Hosting;
import io.longshore.sources.catalog.Index;
import io.longshore.sources.catalog.Table;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;

/**
 * Reads the catalog of a PostgreSQL source or target, in a fixed number of queries however many tables it has. The session must
 * be in a REPEATABLE READ transaction, so that the queries agree.
 */
public final class CatalogReader {
    private static final int OLDEST_VERSION = 13_00_00;

    /**
     * An empty search path makes the server qualify every name that it prints. Statistics on the catalogs are often
     * stale, and a nested loop chosen by them would take quadratic time over thousands of tables.
     */
    private static final String SETTINGS = "SET LOCAL search_path = ''; SET LOCAL lock_timeout = '1min';"
            + " SET LOCAL work_mem = '64MB'; SET LOCAL enable_nestloop = off; SET LOCAL max_parallel_workers_per_gather = 0";

    /** Whether to read the SQL that would restore keys and indexes, which only a target needs. */
    public enum Detail {
        /** Of a table only its name, and those of its columns and their types. That waits for no lock. */
        OUTLINE,
        STRUCTURE,
        DEFINITIONS
    }

    /** A table without its columns, keys, indexes and triggers. */
    private record Heading(
            long oid,
            TableName name,
            List<TableName> parents,
            Optional<String> bound,
            Table.Size size,
            Set<Table.Trait> traits) {}

    private final QuerySession session;
    private final Detail detail;

    private CatalogReader(QuerySession session, Detail detail) {
        this.session = session;
        this.detail = detail;
    }

    public static Catalog read(QuerySession session, Detail detail) {
        return session.aside(() -> new CatalogReader(session, detail).catalog());
    }

    /**
     * The type that a name such as {@code numeric(5,2)} stands for, without its modifier. The name is looked up on the
     * search path, which is then emptied for the transaction, so that the answer has schemas.
     */
    public static Optional<DataType> type(QuerySession session, String name) {
        String query = "SELECT to_regtype(%1$s)::oid AS type, -1 AS modifier WHERE to_regtype(%1$s) IS NOT NULL";
        return Types.listed(session, query.formatted(Sql.literal(name)) + "; SET LOCAL search_path = ''").stream()
                .findFirst();
    }

    /** The types of the columns of a table or a view, in their order. */
    public static List<DataType> columnTypes(QuerySession session, String relation) {
        return Types.listed(session, """
                SELECT atttypid AS type, atttypmod AS modifier FROM pg_catalog.pg_attribute
                WHERE attrelid = %s::regclass AND attnum > 0 AND NOT attisdropped ORDER BY attnum""".formatted(Sql.literal(relation)));
    }

    private Catalog catalog() {
        record Overview(Catalog.Server server, Catalog.LargeObjects largeObjects) {}
        Optional<Hosting> hosting = HostingReader.read(session);
        Overview overview = session.one(
                SETTINGS + ";\n" + CatalogSql.of("server"),
                row -> new Overview(
                        server(row, hosting),
                        new Catalog.LargeObjects(row.number("large_objects"), row.number("unreadable_large_objects"))));
        Map<String, Catalog.Schema> schemas = new TreeMap<>();
        query("schemas", CatalogReader::schema).forEach(entry -> schemas.put(entry.getKey(), entry.getValue()));
        return new Catalog(
                overview.server(),
                schemas,
                detail == Detail.OUTLINE ? outlines() : tables(),
                detail == Detail.OUTLINE ? List.of() : query("sequences", CatalogReader::sequence),
                query(
                        "materialized_views",
                        row -> new Catalog.MaterializedView(
                                name(row), row.flag("populated"), row.flag("owned"), row.tables("reads"))),
                new HashSet<>(query(
                        "objects",
                        row -> new Catalog.NamedObject(
                                Catalog.NamedObject.Kind.valueOf(row.text("kind")),
                                row.text("nspname"),
                                row.text("name")))),
                overview.largeObjects(),
                Optional.empty());
    }

    private Map<TableName, Table> outlines() {
        Map<TableName, List<Column>> columns = new TreeMap<>();
        query("outline", row -> {
            String type = row.text("type");
            return columns.computeIfAbsent(name(row), table -> new ArrayList<>())
                    .add(new Column(
                            row.text("attname"),
                            new DataType(
                                    type,
                                    type,
                                    type,
                                    Optional.empty(),
                                    row.text("category").charAt(0),
                                    false,
                                    false,
                                    ""),
                            Set.of()));
        });
        Map<TableName, Table> tables = new TreeMap<>();
        columns.forEach((name, own) -> tables.put(
                name,
                new Table(
                        name,
                        List.of(),
                        Optional.empty(),
                        Table.Size.EMPTY,
                        Set.of(),
                        own,
                        List.of(),
                        List.of(),
                        List.of(),
                        List.of(),
                        List.of(),
                        Optional.empty())));
        return tables;
    }

    private static Map.Entry<String, Catalog.Schema> schema(Row row) throws SQLException {
        return Map.entry(row.text("nspname"), new Catalog.Schema(row.flag("may_use"), row.flag("may_create")));
    }

    private static Catalog.Server server(Row row, Optional<Hosting> hosting) throws SQLException {
        int version = row.integer("version");
        if (version < OLDEST_VERSION) {
            throw LongshoreException.permanent(
                    "OLD_SERVER",
                    "Database %s runs on PostgreSQL %d. Longshore needs 13 or later."
                            .formatted(row.text("database"), version / 1_00_00));
        }
        return new Catalog.Server(
                version,
                row.text("database"),
                row.text("role"),
                row.flag("may_create"),
                row.flag("may_use_temp"),
                (int) Math.min(row.number("lock_slots"), Integer.MAX_VALUE),
                Set.copyOf(row.texts("tablespaces")),
                hosting);
    }

    private Map<TableName, Table> tables() {
        Attributes attributes = Attributes.read(session);
        List<Heading> headings = query("tables", CatalogReader::heading);
        Map<Long, TableName> names = headings.stream().collect(toMap(Heading::oid, Heading::name));
        Map<Long, List<ForeignKey>> keys = byTable("foreign_keys", row -> foreignKey(row, attributes, names));
        Map<Long, List<Index>> indexes = byTable("indexes", row -> index(row, attributes));
        Map<Long, List<Table.Trigger>> triggers = byTable("triggers", CatalogReader::trigger);
        Map<Long, List<Table.Rule>> rules = byTable("rules", CatalogReader::rule);
        Map<Long, List<Check>> checks = byTable("checks", CatalogReader::check);
        Map<TableName, Table> byName = new LinkedHashMap<>();
        headings.stream()
                .sorted(Comparator.comparing(Heading::name))
                .map(table -> new Table(
                        table.name(),
                        table.parents(),
                        table.bound(),
                        table.size(),
                        table.traits(),
                        attributes.of(table.oid()),
                        keys.getOrDefault(table.oid(), List.of()),
                        indexes.getOrDefault(table.oid(), List.of()),
                        triggers.getOrDefault(table.oid(), List.of()),
                        rules.getOrDefault(table.oid(), List.of()),
                        checks.getOrDefault(table.oid(), List.of()),
                        Optional.empty()))
                .forEach(table -> byName.put(table.name(), table));
        return byName;
    }

    private static Heading heading(Row row) throws SQLException {
        return new Heading(
                row.number("oid"),
                name(row),
                row.tables("parents"),
                row.optionalText("bound"),
                new Table.Size(row.number("pages"), row.number("rows"), row.number("bytes")),
                row.flags(Table.Trait.class));
    }

    private static ForeignKey foreignKey(Row row, Attributes attributes, Map<Long, TableName> names)
            throws SQLException {
        long parent = row.number("parent");
        return new ForeignKey(
                row.text("conname"),
                attributes.names(row.number("relation"), row.numbers("columns")),
                requireNonNull(names.get(parent)),
                attributes.names(parent, row.numbers("parent_columns")),
                row.text("parent_index"),
                row.flags(ForeignKey.Trait.class),
                row.optionalText("definition"),
                row.optionalText("comment"));
    }

    private static Index index(Row row, Attributes attributes) throws SQLException {
        long table = row.number("relation");
        List<Long> columns = row.numbers("columns");
        Set<Index.Trait> traits = row.flags(Index.Trait.class);
        if (traits.contains(Index.Trait.UNIQUE_COLUMNS) && attributes.areNotNull(table, columns)) {
            traits.add(Index.Trait.IDENTIFIES_ROWS);
        }
        Optional<String> build = row.optionalText("build_sql");
        Optional<String> finish = row.optionalText("finish_sql");
        return new Index(
                row.text("relname"),
                attributes.names(table, columns),
                traits,
                row.optionalText("drop_sql").map(drop -> new Index.Definition(drop, build, finish)));
    }

    private static Table.Trigger trigger(Row row) throws SQLException {
        return new Table.Trigger(
                row.text("tgname"),
                row.text("tgenabled").charAt(0),
                row.flags(Table.Event.class),
                Optional.of(new Table.Trigger.Action(row.text("proname"), row.text("body"), row.text("call"))),
                row.flag("inherited"),
                row.optionalText("definition"),
                row.optionalText("comment"));
    }

    private static Table.Rule rule(Row row) throws SQLException {
        return new Table.Rule(
                row.text("rulename"), row.text("ev_enabled").charAt(0), Table.Event.valueOf(row.text("event")));
    }

    private static Check check(Row row) throws SQLException {
        return new Check(
                row.text("conname"),
                row.optionalText("domain"),
                row.text("condition"),
                row.text("definition"),
                row.flags(Check.Trait.class),
                row.optionalText("comment"));
    }

    private static Catalog.Sequence sequence(Row row) throws SQLException {
        Optional<TableName> table = row.optionalText("owner_table").map(TableName::parse);
        Optional<String> column = row.optionalText("owner_column");
        return new Catalog.Sequence(
                name(row),
                table.flatMap(owner -> column.map(name -> new Catalog.Sequence.Owner(owner, name))),
                row.tables("used_by"),
                row.flag("may_read"),
                row.flag("may_set"),
                row.flag("may_draw"));
    }

    private static TableName name(Row row) throws SQLException {
        return new TableName(row.text("nspname"), row.text("relname"));
    }

    private <T> Map<Long, List<T>> byTable(String name, QuerySession.Mapper<T> mapper) {
        Map<Long, List<T>> grouped = new HashMap<>();
        query(
                name,
                row -> grouped.computeIfAbsent(row.number("relation"), oid -> new ArrayList<>())
                        .add(mapper.map(row)));
        return grouped;
    }

    private <T> List<T> query(String name, QuerySession.Mapper<T> mapper) {
        String sql = CatalogSql.of(name).replace(":definitions", String.valueOf(detail == Detail.DEFINITIONS));
        return session.list(sql, mapper);
    }
}
