package io.longshore.sources.sqlite.schema;

import static io.longshore.sources.sqlite.file.SqliteErrors.unlessRefused;
import static io.longshore.sources.sqlite.schema.SqliteTokens.folded;
import static java.util.Objects.requireNonNullElse;

import io.longshore.common.names.TableName;
import io.longshore.sources.catalog.SourceSql;
import io.longshore.sources.jdbc.SqlSession;
import io.longshore.sources.jdbc.Token;
import java.nio.charset.Charset;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * All that a database's schema says.
 *
 * @param others its views, its triggers, and what makes its virtual tables more than tables
 */
public record DeclaredSchema(Charset encoding, List<DeclaredTable> tables, List<SourceSql.Item> others) {
    public static final String NAME = "main";

    /** Modules that keep rows of their own. Any other shows what lies elsewhere, or is not known here. */
    private static final Set<String> STORING = Set.of("fts3", "fts4", "fts5", "rtree", "rtree_i32");

    private record Entry(String type, String name, String table, String sql) {}

    public static DeclaredSchema read(SqlSession session) {
        List<Entry> entries = session.list(
                "SELECT type, name, tbl_name, sql FROM sqlite_schema WHERE name NOT LIKE 'sqlite\\_%' ESCAPE '\\' ORDER BY name",
                row -> new Entry(
                        row.getString(1),
                        row.getString(2),
                        row.getString(3),
                        requireNonNullElse(row.getString(4), "")));
        Map<String, String> kinds =
                session.map("SELECT name, type FROM pragma_table_list WHERE schema = 'main'", row -> row.getString(2));
        TableDescription description = new TableDescription(
                session,
                new HashSet<>(session.texts("SELECT name FROM pragma_table_list WHERE wr")),
                session.map(
                        "SELECT name, sql FROM sqlite_schema WHERE type = 'index' AND sql NOT NULL",
                        row -> row.getString(2)));
        List<DeclaredTable> tables = new ArrayList<>();
        List<SourceSql.Item> others = new ArrayList<>();
        for (Entry entry : entries) {
            TableName name = new TableName(NAME, entry.name());
            switch (entry.type().equals("table") ? kinds.getOrDefault(entry.name(), "table") : entry.type()) {
                case "table" -> tables.add(description.ofOrdinary(name, entry.sql()));
                case "view" -> others.add(view(session, name, entry.sql()));
                case "trigger" -> others.add(trigger(entry, entries));
                case "virtual" -> {
                    Optional<DeclaredTable> rows = module(entry.sql())
                            .flatMap(module -> unlessRefused(() -> description.ofVirtual(name, module)));
                    rows.ifPresent(tables::add);
                    String kind = rows.isPresent() ? "search index of the virtual table" : "virtual table";
                    others.add(SourceSql.Leftover.of(kind, name, Optional.of(entry.sql())));
                }
                default -> {} // Indexes come with their tables, and a shadow table holds a virtual one's insides.
            }
        }
        return new DeclaredSchema(
                Charset.forName(session.texts("PRAGMA encoding").get(0)), tables, others);
    }

    /** In any case. */
    public Optional<DeclaredTable> table(String spelt) {
        return tables.stream()
                .filter(table -> isSameName(table.name().name(), spelt))
                .findFirst();
    }

    private static boolean isSameName(String one, String other) {
        return one.equalsIgnoreCase(other) && folded(one).equals(folded(other));
    }

    /** Empty unless it keeps rows of its own. With the option {@code content}, a full-text table is only an index. */
    private static Optional<String> module(String sql) {
        List<Token> using = SqliteTokens.after(SqliteTokens.split(sql), "using");
        boolean indexOnly = SqliteTokens.listed(using).stream()
                .anyMatch(option -> option.size() > 1
                        && option.get(0).is("content")
                        && option.get(1).is("="));
        return using.stream()
                .findFirst()
                .map(module -> folded(module.text()))
                .filter(module -> STORING.contains(module) && !indexOnly);
    }

    /** SQLite keeps a view whose tables are gone, or which calls a function of the application's. */
    private static SourceSql.Item view(SqlSession session, TableName name, String sql) {
        String query = Token.written(SqliteTokens.after(SqliteTokens.split(sql), "as"));
        return unlessRefused(() -> session.texts("SELECT name FROM pragma_table_xinfo(?)", name.name()))
                .filter(columns -> !columns.isEmpty())
                .<SourceSql.Item>map(columns -> new SourceSql.View(name, columns, query))
                .orElseGet(() -> SourceSql.Leftover.of("view", name, Optional.of(sql)));
    }

    private static SourceSql.Item trigger(Entry trigger, List<Entry> entries) {
        String owner = entries.stream()
                .filter(entry -> !entry.type().equals("trigger") && isSameName(entry.name(), trigger.table()))
                .map(Entry::name)
                .findFirst()
                .orElse(trigger.table());
        return new SourceSql.Leftover(
                new TableName(NAME, owner), "trigger", trigger.name(), Optional.of(trigger.sql()));
    }
}
