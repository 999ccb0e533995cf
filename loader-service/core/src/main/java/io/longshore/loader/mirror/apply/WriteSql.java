package io.longshore.loader.mirror.apply;

import static java.util.stream.Collectors.joining;

import io.longshore.common.names.Sql;
import io.longshore.loader.mirror.keys.KeyedTable;
import io.longshore.loader.mirror.order.RowWrite;
import io.longshore.loader.mirror.order.RowWrite.Form;
import io.longshore.sources.changes.Change;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.IntFunction;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The SQL for writes of one template. It reads them from a table named {@code given}, all of whose columns are text: the
 * old values that find each row, then its new ones.
 */
final class WriteSql {

    private final KeyedTable table;
    private final Form form;
    private final List<Integer> set;
    private final List<Integer> match;

    WriteSql(RowWrite.Template template) {
        this.table = template.table();
        this.form = template.form();
        this.set = template.set();
        // An UPDATE that cannot set a column finds no row if that column should have changed.
        this.match = switch (form) {
            case INSERT -> List.of();
            case UPDATE ->
                Stream.concat(table.identity().stream(), table.always().stream())
                        .distinct()
                        .toList();
            case DELETE, REINSERT -> table.identity();
        };
    }

    KeyedTable table() {
        return table;
    }

    Form form() {
        return form;
    }

    /** Whether it has to search the table, having no key to go by. */
    boolean searches() {
        return form != Form.INSERT && !table.hasKey();
    }

    /** The columns of {@code given}. */
    List<String> columns() {
        List<String> columns = new ArrayList<>();
        match.forEach(place -> columns.add("old" + place));
        set.forEach(place -> columns.add("new" + place));
        if (searches()) {
            columns.add("twin");
        }
        return columns;
    }

    /**
     * Their values, an array for each column.
     *
     * @param twins counts the rows of the whole statement that look alike, so that each write takes another
     */
    List<@Nullable String[]> arrays(List<RowWrite> writes, Map<List<?>, Integer> twins) {
        List<@Nullable String[]> arrays = new ArrayList<>();
        for (int place : match) {
            @Nullable String[] values = new String[writes.size()];
            for (int row = 0; row < values.length; row++) {
                Change change = writes.get(row).change();
                values[row] = (change.before().knows(place) ? change.before() : change.after()).get(place);
            }
            arrays.add(values);
        }
        for (int place : set) {
            @Nullable String[] values = new String[writes.size()];
            for (int row = 0; row < values.length; row++) {
                values[row] = writes.get(row).change().after().get(place);
            }
            arrays.add(values);
        }
        if (searches()) {
            @Nullable String[] values = new String[writes.size()];
            for (int row = 0; row < values.length; row++) {
                values[row] = twins.merge(
                                List.of(table, writes.get(row).change().before()), 1, Integer::sum)
                        .toString();
            }
            arrays.add(values);
        }
        return arrays;
    }

    /** The statement, without RETURNING. Of a reinsert it is the delete. */
    String statement(String given) {
        return switch (form) {
            case INSERT ->
                "INSERT INTO %s (%s) OVERRIDING SYSTEM VALUE SELECT %s FROM %s"
                        .formatted(table.name(), each(set, ", ", this::name), each(set, ", ", this::fresh), given);
            case UPDATE ->
                "UPDATE %s t SET %s FROM %s"
                        .formatted(
                                table.from(),
                                each(set, ", ", place -> name(place) + " = " + fresh(place)),
                                finding(given));
            case DELETE, REINSERT -> "DELETE FROM %s t USING %s".formatted(table.from(), finding(given));
        };
    }

    /** What the delete of a reinsert returns: the whole row as it will be. */
    String reinsertedRow() {
        return table.stored().stream()
                .map(column -> table.places(List.of(column)).stream()
                        .filter(set::contains)
                        .findFirst()
                        .map(this::fresh)
                        .orElse("t." + Sql.identifier(column)))
                .collect(joining(", "));
    }

    String reinsert(String deleted) {
        return "INSERT INTO %s (%s) OVERRIDING SYSTEM VALUE SELECT * FROM %s"
                .formatted(table.name(), Sql.identifiers(table.stored()), deleted);
    }

    /** Without a key, rows are compared by their text: some types have no equality, and others too generous a one. */
    private String finding(String given) {
        if (table.hasKey()) {
            return given + " WHERE "
                    + each(
                            match,
                            " AND ",
                            place -> "t.%s = given.old%d::%s"
                                    .formatted(
                                            name(place),
                                            place,
                                            table.column(place).type()));
        }
        String old = each(
                match,
                ", ",
                place -> "given.old%d::%s".formatted(place, table.column(place).declared()));
        return """
                %1$s JOIN (
                    SELECT *, row_number() OVER (PARTITION BY image ORDER BY part, address) AS twin
                    FROM (SELECT tableoid AS part, ctid AS address, ROW(%2$s)::text AS image FROM %3$s) seen
                    WHERE image IN (SELECT ROW(%4$s)::text FROM %1$s)
                ) found ON found.image = ROW(%4$s)::text AND found.twin = given.twin::bigint
                WHERE t.tableoid = found.part AND t.ctid = found.address""".formatted(given, each(match, ", ", this::name), table.from(), old);
    }

    private String name(int place) {
        return Sql.identifier(table.column(place).target());
    }

    private String fresh(int place) {
        return "given.new" + place + "::" + table.column(place).type();
    }

    private static String each(List<Integer> places, String separator, IntFunction<String> text) {
        return places.stream().map(text::apply).collect(joining(separator));
    }
}
