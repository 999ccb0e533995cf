package io.longshore.sources.sqlite.schema;

import static io.longshore.sources.jdbc.Quoting.STANDARD;
import static io.longshore.sources.sqlite.schema.SqliteTokens.folded;

import io.longshore.common.names.TableName;
import io.longshore.sources.catalog.ModelForeignKey.Action;
import io.longshore.sources.jdbc.SqlSession;
import io.longshore.sources.jdbc.Token;
import io.longshore.sources.sqlite.schema.DeclaredTable.Column;
import io.longshore.sources.sqlite.schema.DeclaredTable.Index;
import io.longshore.sources.sqlite.schema.DeclaredTable.Reference;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Puts a table together from SQLite's pragmas and from the text of its statements.
 *
 * @param indexTexts each CREATE INDEX, by its name
 */
record TableDescription(SqlSession session, Set<String> withoutRowid, Map<String, String> indexTexts) {
    private record Listed(String name, boolean unique, String origin) {}

    private record Link(
            String parent, String column, Optional<String> parentColumn, Action onDelete, Action onUpdate) {}

    DeclaredTable ofOrdinary(TableName name, String sql) {
        CreateTable created = CreateTable.of(sql);
        List<Column> columns = columns(name, created);
        List<String> key = session.texts("SELECT name FROM pragma_table_xinfo(?) WHERE pk ORDER BY pk", name.name());
        List<Index> indexes = session
                .list(
                        "SELECT name, \"unique\", origin FROM pragma_index_list(?) ORDER BY origin <> 'pk', name",
                        row -> new Listed(row.getString(1), row.getBoolean(2), row.getString(3)),
                        name.name())
                .stream()
                .map(this::index)
                .toList();
        // Only a key that is the rowid needs no index.
        Optional<String> counter = key.stream()
                .findFirst()
                .filter(unused -> indexes.stream().noneMatch(index -> index.origin() == Index.Origin.PRIMARY_KEY));
        Optional<String> rowid =
                withoutRowid.contains(name.name()) ? Optional.empty() : counter.or(() -> rowid(columns));
        return new DeclaredTable(name, columns, rowid, key, counter, indexes, references(name, created), created);
    }

    /** Other tables refer to a full-text table's rows by their rowids, so that becomes a column. An R*Tree's first is one. */
    DeclaredTable ofVirtual(TableName name, String module) {
        CreateTable nothing = CreateTable.of("");
        List<Column> columns = new ArrayList<>(columns(name, nothing));
        if (module.startsWith("fts")) {
            rowid(columns)
                    .ifPresent(rowid -> columns.add(
                            0, new Column(rowid, "INTEGER", true, Optional.empty(), "binary", Optional.empty())));
        }
        Optional<String> key = Optional.of(columns.get(0).name());
        return new DeclaredTable(name, columns, key, List.of(key.get()), key, List.of(), List.of(), nothing);
    }

    private List<Column> columns(TableName table, CreateTable created) {
        return session.list(
                "SELECT name, type, \"notnull\", dflt_value FROM pragma_table_xinfo(?) WHERE hidden <> 1",
                row -> new Column(
                        row.getString(1),
                        row.getString(2),
                        row.getBoolean(3),
                        Optional.ofNullable(row.getString(4)),
                        created.collation(row.getString(1)),
                        created.expression(row.getString(1))),
                table.name());
    }

    /** A column may have taken any of its names. */
    private static Optional<String> rowid(List<Column> columns) {
        return Stream.of("rowid", "_rowid_", "oid")
                .filter(name -> columns.stream().noneMatch(column -> name.equalsIgnoreCase(column.name())))
                .findFirst();
    }

    private Index index(Listed index) {
        List<Token> tokens = SqliteTokens.split(indexTexts.getOrDefault(index.name(), ""));
        List<List<Token>> written = SqliteTokens.listed(tokens);
        List<Index.Key> keys = session.list(
                "SELECT seqno, name, coll, \"desc\" FROM pragma_index_xinfo(?) WHERE key ORDER BY seqno",
                row -> {
                    Optional<String> column = Optional.ofNullable(row.getString(2));
                    String expression =
                            column.isPresent() ? STANDARD.quote(column.get()) : unordered(written.get(row.getInt(1)));
                    return new Index.Key(column, expression, folded(row.getString(3)), row.getBoolean(4));
                },
                index.name());
        Index.Origin origin = switch (index.origin()) {
            case "pk" -> Index.Origin.PRIMARY_KEY;
            case "u" -> Index.Origin.UNIQUE_KEY;
            default -> Index.Origin.STATEMENT;
        };
        Optional<String> where = Optional.of(Token.written(SqliteTokens.after(tokens, "where")));
        return new Index(index.name(), origin, index.unique(), keys, where.filter(text -> !text.isEmpty()));
    }

    private static String unordered(List<Token> key) {
        Token last = key.get(key.size() - 1);
        return Token.written(last.is("asc") || last.is("desc") ? key.subList(0, key.size() - 1) : key);
    }

    private List<Reference> references(TableName table, CreateTable created) {
        List<Reference> references = new ArrayList<>();
        session.grouped(
                        "SELECT id, \"table\", \"from\", \"to\", on_delete, on_update FROM pragma_foreign_key_list(?) ORDER BY id DESC, seq",
                        row -> new Link(
                                row.getString(2),
                                row.getString(3),
                                Optional.ofNullable(row.getString(4)),
                                Action.of(row.getString(5)),
                                Action.of(row.getString(6))),
                        table.name())
                .forEach((id, links) -> {
                    CreateTable.Reference written = created.reference(Integer.parseInt(id));
                    references.add(new Reference(
                            written.name(),
                            links.stream().map(Link::column).toList(),
                            links.get(0).parent(),
                            links.stream()
                                    .flatMap(link -> link.parentColumn().stream())
                                    .toList(),
                            links.get(0).onDelete(),
                            links.get(0).onUpdate(),
                            written.deferral()));
                });
        return references;
    }
}
