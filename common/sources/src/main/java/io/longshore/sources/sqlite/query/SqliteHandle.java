package io.longshore.sources.sqlite.query;

import static io.longshore.sources.jdbc.Quoting.STANDARD;

import io.longshore.common.json.Json;
import io.longshore.sources.sqlite.values.Unit;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * What a reader must know of a SQLite table.
 *
 * @param encoding of its text
 * @param order the columns by which it is stored: its rowid, or else its primary key
 * @param units of the columns whose numbers are times, or lengths of time
 * @param wrappings of the columns whose values are not selected as they are stored
 */
public record SqliteHandle(
        String encoding,
        List<String> order,
        boolean hasRowid,
        Map<String, Unit> units,
        Map<String, Wrapping> wrappings) {
    /** A form in which a value is stored, with the SQL that takes it out. */
    public enum Wrapping {
        BINARY_JSON("CASE WHEN typeof(%1$s) = 'blob' AND json_valid(%1$s, 8) THEN json(%1$s) ELSE %1$s END"),
        /** Rails puts this date before every time of day. */
        DATED_TIME("CASE WHEN typeof(%1$s) = 'text' AND %1$s GLOB '2000-01-01 *' THEN substr(%1$s, 12) ELSE %1$s END");

        private final String sql;

        Wrapping(String sql) {
            this.sql = sql;
        }
    }

    public static SqliteHandle of(String json) {
        return Json.read(json, SqliteHandle.class);
    }

    public Optional<Unit> unit(String column) {
        return Optional.ofNullable(units.get(column));
    }

    /** What is selected for the column. */
    public String expression(String column) {
        String name = STANDARD.quote(column);
        Wrapping wrapping = wrappings.get(column);
        return wrapping == null ? name : wrapping.sql.formatted(name);
    }
}
