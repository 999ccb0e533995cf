package io.longshore.sources.binlog;

import io.longshore.sources.binlog.TableMap.Stored;
import io.longshore.sources.jdbc.SqlSession;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * What the catalog says of a column, and the log does not.
 *
 * @param place among the columns of a row in the log, from 0
 * @param type such as {@code int}
 * @param declared such as {@code int(10) unsigned}
 * @param characterSet empty unless it holds text
 * @param endsPeriod whether it is the end of a system-versioned row's life
 */
record LoggedColumn(String name, int place, String type, String declared, String characterSet, boolean endsPeriod) {
    private static final String QUERY = """
            SELECT table_name, column_name, ordinal_position - 1, lower(data_type), column_type, coalesce(character_set_name, ''),
                   coalesce(generation_expression, '') = 'ROW END'
            FROM information_schema.columns WHERE table_schema = ? ORDER BY ordinal_position""";

    static Map<String, List<LoggedColumn>> byTable(SqlSession session, String database) {
        return session.grouped(
                QUERY,
                row -> new LoggedColumn(
                        row.getString(2),
                        row.getInt(3),
                        row.getString(4),
                        row.getString(5),
                        row.getString(6),
                        row.getBoolean(7)),
                database);
    }

    /** All that decides what its stored values mean. */
    String definition() {
        return (declared + ' ' + characterSet).strip();
    }

    /** The numbers in its brackets. */
    List<Integer> sizes() {
        Matcher sizes = Pattern.compile("\\w+\\((\\d+(?:,\\d+)?)\\)").matcher(declared);
        return sizes.lookingAt()
                ? Arrays.stream(sizes.group(1).split(",", 2))
                        .map(Integer::valueOf)
                        .toList()
                : List.of();
    }

    /** Whether the log has it as it has a column of this type. If not, the table was altered, and the log not told. */
    boolean isStoredAs(Stored stored) {
        return switch (stored.type()) {
            case Stored.TINY -> type.equals("tinyint");
            case Stored.SHORT -> type.equals("smallint");
            case Stored.INT24 -> type.equals("mediumint");
            case Stored.LONG -> type.equals("int");
            case Stored.LONGLONG -> type.equals("bigint");
            case Stored.FLOAT -> type.equals("float");
            case Stored.DOUBLE -> type.equals("double");
            case Stored.DECIMAL ->
                type.equals("decimal") && sizes().equals(List.of(stored.precision(), stored.scale()));
            case Stored.YEAR -> type.equals("year");
            case Stored.DATE -> type.equals("date");
            case Stored.TIME, Stored.OLD_TIME -> type.equals("time");
            case Stored.DATETIME, Stored.OLD_DATETIME -> type.equals("datetime");
            case Stored.TIMESTAMP, Stored.OLD_TIMESTAMP -> type.equals("timestamp");
            case Stored.BIT -> type.equals("bit");
            case Stored.ENUM -> type.equals("enum");
            case Stored.SET -> type.equals("set");
            case Stored.JSON -> type.equals("json");
            case Stored.VECTOR -> type.equals("vector");
            case Stored.STRING -> type.matches("char|binary|uuid|inet4|inet6");
            case Stored.VARCHAR, Stored.COMPRESSED_VARCHAR -> type.matches("varchar|varbinary|vector");
            case Stored.BLOB, Stored.COMPRESSED_BLOB -> type.matches(".*(text|blob)|xmltype");
            case Stored.GEOMETRY -> type.matches("geom.*|.*(point|linestring|polygon)");
            default -> false;
        };
    }
}
