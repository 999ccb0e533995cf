package io.longshore.sources.mysql;

import static io.longshore.sources.jdbc.Quoting.BACKTICKS;
import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.toSet;

import io.longshore.common.names.TableName;
import io.longshore.common.read.DataType;
import io.longshore.sources.catalog.BuiltInTypes;
import io.longshore.sources.catalog.Deferral;
import io.longshore.sources.catalog.Formula;
import io.longshore.sources.catalog.ModelColumn;
import io.longshore.sources.catalog.ModelIndex;
import io.longshore.sources.catalog.SourceSql;
import io.longshore.sources.jdbc.SqlSession;
import io.longshore.sources.jdbc.TableBuilder;
import io.longshore.sources.jdbc.Token;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Converts the indexes, columns and checks of one table. */
record MySqlTable(TableBuilder table, List<MySqlColumn> columns, CreateTable created, Context context) {
    /** What the conversion of each table depends on. */
    record Context(SqlSession session, boolean hasBooleans, Set<TableName> sequences) {}

    /** A row of {@code information_schema.statistics}. An index on an expression has no column. */
    record IndexPart(String index, boolean unique, String method, Optional<ModelIndex.Part> part) {
        static final String QUERY = """
                SELECT table_name, index_name, non_unique = 0, index_type, column_name, sub_part, collation = 'D'
                FROM information_schema.statistics WHERE table_schema = ? ORDER BY seq_in_index""";

        ModelIndex.Kind kind() {
            return switch (method) {
                case "FULLTEXT" -> ModelIndex.Kind.FULLTEXT;
                case "SPATIAL", "RTREE" -> ModelIndex.Kind.SPATIAL;
                default ->
                    index.equals("PRIMARY")
                            ? ModelIndex.Kind.PRIMARY
                            : unique ? ModelIndex.Kind.UNIQUE : ModelIndex.Kind.PLAIN;
            };
        }

        static IndexPart of(ResultSet row) throws SQLException {
            String column = row.getString(5);
            Optional<ModelIndex.Part> part = column == null
                    ? Optional.empty()
                    : Optional.of(new ModelIndex.Part(column, row.getInt(6), row.getBoolean(7)));
            return new IndexPart(row.getString(2), row.getBoolean(3), row.getString(4), part);
        }
    }

    void convert(List<IndexPart> parts) {
        Map<String, List<IndexPart>> indexes = new TreeMap<>(parts.stream().collect(groupingBy(IndexPart::index)));
        indexes.forEach(this::addIndex);
        Set<String> primary = visible(indexes.getOrDefault("PRIMARY", List.of())).stream()
                .map(ModelIndex.Part::column)
                .collect(toSet());
        columns.forEach(column -> table.add(column(column, primary)));
        created.expressionIndexes().forEach(table::add);
        if (created.isPartitioned()) {
            table.omitPartitioning();
        }
        if (created.forbidsOverlaps()) {
            table.omit("WITHOUT OVERLAPS is not converted. In PostgreSQL that takes an exclusion constraint.");
        }
        created.checks().stream()
                .filter(check -> columns.stream().noneMatch(column -> isJson(check, column)))
                .forEach(this::addCheck);
    }

    private ModelColumn column(MySqlColumn column, Set<String> primary) {
        DataType type = isFlag(column) && context.hasBooleans()
                ? BuiltInTypes.BOOLEAN
                : created.checks().stream().anyMatch(check -> isJson(check, column))
                        ? BuiltInTypes.JSONB
                        : column.postgresType();
        Optional<List<Token>> given = created.defaultOf(column.name()).map(tokens -> unrounded(tokens, column));
        boolean zero = type.category() == 'D'
                && given.filter(MySqlDefaults::isZeroDate).isPresent();
        boolean loosened = zero && column.notNull() && !primary.contains(column.name());
        Optional<Formula> value =
                given.flatMap(tokens -> MySqlDefaults.translate(tokens, column, type, context.sequences()));
        if (loosened) {
            table.omit(
                    "The column %s takes NULL, which stands for its default, the zero date.".formatted(column.name()));
        } else if (given.isPresent() && value.isEmpty() && !zero) {
            addUnknownDefault(column, given.get());
        }
        created.expressionOf(column.name())
                .ifPresent(sql -> table.add(new SourceSql.Generated(table.name(), column.name(), sql)));
        if (column.type().equals("enum") && column.labels().isEmpty()) {
            table.omit("The enum %s becomes text, since PostgreSQL could not be given all its labels."
                    .formatted(column.name()));
        }
        return new ModelColumn(
                column.name(),
                Optional.empty(),
                type,
                column.notNull() && !loosened,
                value,
                column.labels(),
                comment(column.comment()),
                column.traits());
    }

    /** A constant that is in doubt would pass its trial, which evaluates the same text. */
    private void addUnknownDefault(MySqlColumn column, List<Token> value) {
        if (value.stream().anyMatch(token -> token.is("("))) {
            table.add(new SourceSql.Default(table.name(), column.name(), Token.written(value)));
        } else {
            table.omitDefault(column.name());
        }
    }

    /** A definition shows six digits of a FLOAT's default. The join gives a row of an empty table, but then NULL for a NOT NULL column. */
    private List<Token> unrounded(List<Token> value, MySqlColumn column) {
        if (column.format() != ValueFormat.FLOAT
                || column.extra().contains("default_generated")
                || !Token.joined(value).matches("-?[\\d.]*[1-9][\\d.e+-]*")) {
            return value;
        }
        String query = "SELECT default(t.%s) + 0e0 FROM (SELECT 1) one LEFT JOIN %s t ON true LIMIT 1"
                .formatted(BACKTICKS.quote(column.name()), BACKTICKS.quote(table.name()));
        return context.session()
                .one(query, row -> Optional.ofNullable(row.getString(1)))
                .map(digits -> List.of(
                        new Token(Token.Kind.STRING, Float.toString((float) Double.parseDouble(digits)), digits)))
                .orElse(value);
    }

    /** A default such as 3 shows that a {@code tinyint(1)} is a number. */
    private boolean isFlag(MySqlColumn column) {
        return column.isFlag()
                && (hasDefaultOf(BuiltInTypes.BOOLEAN, column) || !hasDefaultOf(BuiltInTypes.SMALLINT, column));
    }

    private boolean hasDefaultOf(DataType type, MySqlColumn column) {
        return created.defaultOf(column.name())
                .flatMap(tokens -> MySqlDefaults.translate(tokens, column, type, Set.of()))
                .isPresent();
    }

    /** MariaDB's JSON is a longtext with this check. */
    private static boolean isJson(CreateTable.Check check, MySqlColumn column) {
        List<Token> tokens = check.condition();
        return column.type().equals("longtext")
                && tokens.size() == 4
                && tokens.get(0).is("json_valid")
                && tokens.get(2).text().equals(column.name());
    }

    private void addCheck(CreateTable.Check check) {
        if (check.enforced()) {
            table.add(new SourceSql.Check(table.name(), check.name(), Token.written(check.condition()), true));
        } else {
            table.omit("The check %s is not enforced in the source, and is left out.".formatted(check.name()));
        }
    }

    private void addIndex(String name, List<IndexPart> parts) {
        IndexPart first = parts.get(0);
        if (first.method().equals("VECTOR")) {
            table.omit("The %s index %s is not converted.".formatted(first.method(), name));
        } else if (parts.stream().allMatch(part -> part.part().isPresent())) {
            ModelIndex index = new ModelIndex(name, first.kind(), visible(parts), Deferral.NONE);
            new Prefixes(columns).convert(index).forEach(table::add);
        }
    }

    /** A system-versioned table adds the end of its period, which may be hidden, to each of its keys. */
    private List<ModelIndex.Part> visible(List<IndexPart> parts) {
        boolean extended = parts.size() > 1 && parts.get(0).unique();
        return parts.stream()
                .flatMap(part -> part.part().stream())
                .filter(part -> MySqlColumn.named(part.column(), columns).isPresent())
                .filter(part -> !(extended && created.endsSystemTime(part.column())))
                .toList();
    }

    static Optional<String> comment(@Nullable String text) {
        return Optional.ofNullable(text).map(given -> given.replace("\0", "")).filter(kept -> !kept.isEmpty());
    }
}
