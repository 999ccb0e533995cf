package io.longshore.sources.mysql;

import static io.longshore.sources.jdbc.Quoting.BACKTICKS;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.longshore.common.read.DataType;
import io.longshore.sources.catalog.BuiltInTypes;
import io.longshore.sources.catalog.Identifiers;
import io.longshore.sources.catalog.ModelColumn;
import io.longshore.sources.jdbc.SqlSession;
import io.longshore.sources.jdbc.Token;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.EnumSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;

/**
 * A row of {@code information_schema.columns}, and what it is in PostgreSQL.
 *
 * @param type such as {@code int}
 * @param declared such as {@code int(10) unsigned}
 * @param length of a string, in characters
 * @param precision of a decimal or a bit string; for a time, the digits after the seconds
 * @param extra such as {@code auto_increment}, in lower case
 */
record MySqlColumn(
        String name,
        String type,
        String declared,
        long length,
        int precision,
        int scale,
        Optional<String> collation,
        boolean notNull,
        String extra,
        String comment) {

    private static final String QUERY = """
            SELECT table_name, column_name, data_type, column_type, character_maximum_length,
                   coalesce(numeric_precision, datetime_precision), numeric_scale, collation_name,
                   is_nullable = 'NO', extra, column_comment
            FROM information_schema.columns WHERE table_schema = ? ORDER BY ordinal_position""";

    /** Every byte, or every sequence that the server accepts, has a meaning in these. */
    private static final Pattern WHOLE_CHARACTER_SETS = Pattern.compile("(utf|ucs2|latin1_).*");

    static Map<String, List<MySqlColumn>> byTable(SqlSession session, String database) {
        return session.grouped(QUERY, MySqlColumn::of, database);
    }

    private static MySqlColumn of(ResultSet row) throws SQLException {
        return new MySqlColumn(
                row.getString(2),
                row.getString(3).toLowerCase(Locale.ROOT),
                row.getString(4),
                row.getLong(5),
                row.getInt(6),
                row.getInt(7),
                Optional.ofNullable(row.getString(8)),
                row.getBoolean(9),
                Objects.requireNonNullElse(row.getString(10), "").toLowerCase(Locale.ROOT),
                row.getString(11));
    }

    static Optional<MySqlColumn> named(String name, List<MySqlColumn> columns) {
        return columns.stream().filter(each -> each.name.equalsIgnoreCase(name)).findFirst();
    }

    boolean counts() {
        return extra.contains("auto_increment");
    }

    Set<ModelColumn.Trait> traits() {
        Set<ModelColumn.Trait> traits = EnumSet.noneOf(ModelColumn.Trait.class);
        if (type.matches(".*(char|text)")
                && collation.filter(name -> name.endsWith("_ci")).isPresent()) {
            traits.add(ModelColumn.Trait.IGNORES_CASE);
        }
        if (extra.contains("on update")) {
            traits.add(ModelColumn.Trait.STAMPED);
        }
        return traits;
    }

    boolean isRecoded() {
        return collation
                .filter(name -> !name.startsWith("utf8") && !name.startsWith("ascii"))
                .isPresent();
    }

    boolean isFlag() {
        return declared.matches("tinyint\\(1\\)( unsigned)?") && !counts();
    }

    boolean isUnsignedBigint() {
        return type.equals("bigint") && declared.contains(" unsigned");
    }

    /** The most that a value can take of an entry in a B-tree of PostgreSQL. */
    long mostBytes() {
        if (length == 0 || type.equals("enum")) {
            return 2L * Long.BYTES;
        }
        return collation.filter(name -> !name.startsWith("ascii")).isPresent() ? 4 * length : length;
    }

    /** An identity must be an integer, so a counter of {@code bigint unsigned} is a {@code bigint}. */
    DataType postgresType() {
        boolean unsigned = declared.contains(" unsigned");
        return switch (type) {
            case "tinyint", "year" -> BuiltInTypes.SMALLINT;
            case "smallint" -> unsigned ? BuiltInTypes.INTEGER : BuiltInTypes.SMALLINT;
            case "mediumint" -> BuiltInTypes.INTEGER;
            case "int" -> unsigned ? BuiltInTypes.BIGINT : BuiltInTypes.INTEGER;
            case "bigint" -> unsigned && !counts() ? BuiltInTypes.numeric(20, 0) : BuiltInTypes.BIGINT;
            case "decimal" -> BuiltInTypes.numeric(precision, scale);
            case "float" -> BuiltInTypes.REAL;
            case "double" -> BuiltInTypes.DOUBLE;
            case "bit" -> precision == 1 ? BuiltInTypes.BOOLEAN : BuiltInTypes.bit(precision);
            case "char", "varchar" -> length == 0 ? BuiltInTypes.TEXT : BuiltInTypes.varchar(length);
            case "date" -> BuiltInTypes.DATE;
            case "datetime" -> BuiltInTypes.timestamp(precision);
            case "timestamp" -> BuiltInTypes.timestamptz(precision);
            case "time" -> BuiltInTypes.INTERVAL;
            case "set" -> BuiltInTypes.TEXT_ARRAY;
            case "vector" -> BuiltInTypes.REAL_ARRAY;
            case "json" -> BuiltInTypes.JSONB;
            case "uuid" -> BuiltInTypes.UUID;
            case "inet4", "inet6" -> BuiltInTypes.INET;
            default ->
                format() == ValueFormat.BINARY || format() == ValueFormat.GEOMETRY
                        ? BuiltInTypes.BYTEA
                        : BuiltInTypes.TEXT;
        };
    }

    ValueFormat format() {
        return knownFormat().orElse(ValueFormat.PLAIN);
    }

    /** Empty for a type that is newer than this code, or a plugin's. The driver may not even read its description. */
    Optional<ValueFormat> knownFormat() {
        return Optional.ofNullable(
                switch (type) {
                    case "float" -> ValueFormat.FLOAT;
                    case "bit" -> ValueFormat.BIT;
                    case "date", "datetime" -> ValueFormat.DATE;
                    case "timestamp" -> ValueFormat.TIMESTAMP;
                    case "enum" -> declaredLabels().contains("") ? ValueFormat.PLAIN : ValueFormat.ENUM;
                    case "set" -> ValueFormat.SET;
                    case "binary", "varbinary", "tinyblob", "blob", "mediumblob", "longblob" -> ValueFormat.BINARY;
                    case "vector" -> ValueFormat.VECTOR;
                    case "geometry",
                            "point",
                            "linestring",
                            "polygon",
                            "multipoint",
                            "multilinestring",
                            "multipolygon",
                            "geometrycollection",
                            "geomcollection" -> ValueFormat.GEOMETRY;
                    case "char", "varchar", "tinytext", "text", "mediumtext", "longtext" ->
                        collation.stream().allMatch(WHOLE_CHARACTER_SETS.asMatchPredicate())
                                ? ValueFormat.PLAIN
                                : ValueFormat.LEGACY_TEXT;
                    case "tinyint", "smallint", "mediumint", "int", "decimal", "double" -> ValueFormat.NUMBER;
                    case "bigint" -> isUnsignedBigint() ? ValueFormat.UNSIGNED : ValueFormat.NUMBER;
                    case "time", "year", "json", "uuid", "inet4", "inet6", "xmltype" -> ValueFormat.PLAIN;
                    default -> null;
                });
    }

    /**
     * Those of an enum, if PostgreSQL's can have them all. The catalog shows a character of four bytes as a question
     * mark, so a label with one cannot be trusted.
     */
    List<String> labels() {
        List<String> labels = type.equals("enum") ? declaredLabels() : List.of();
        boolean fit = Set.copyOf(labels).size() == labels.size()
                && labels.stream()
                        .allMatch(label -> label.getBytes(UTF_8).length <= Identifiers.LONGEST_BYTES
                                && label.matches("[^?\\x00]*"));
        return fit ? labels : List.of();
    }

    /** How it is compared with a border. Some types, such as an enum, sort in one way and compare in another. */
    Optional<String> rangeType() {
        return switch (type) {
            case "tinyint", "smallint", "mediumint", "int", "bigint" -> Optional.of(MySqlDialect.INTEGER);
            case "decimal" -> Optional.of(MySqlDialect.DECIMAL);
            case "date", "datetime", "timestamp" -> Optional.of(MySqlDialect.MOMENT);
            case "binary", "varbinary" -> Optional.of(MySqlDialect.BINARY);
            case "char", "varchar" -> collation;
            default -> Optional.empty();
        };
    }

    /** The most bytes that a value can have. */
    long largest() {
        return type.equals("json") || format() == ValueFormat.GEOMETRY
                ? Integer.MAX_VALUE
                : Math.max(Long.BYTES, length);
    }

    private List<String> declaredLabels() {
        return Token.split(declared, BACKTICKS).stream()
                .filter(token -> token.kind() == Token.Kind.STRING)
                .map(Token::text)
                .toList();
    }
}
