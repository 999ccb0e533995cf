package io.longshore.loader.mirror.apply;

import io.longshore.common.errors.LongshoreException;
import io.longshore.common.text.Words;
import io.longshore.loader.mirror.keys.KeyedTable;
import io.longshore.loader.mirror.order.RowWrite.Form;
import io.longshore.loader.writers.StatementPipe;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.StringJoiner;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Puts the SQL of one or more templates into one statement, and checks how many rows each has reached. */
final class StatementSql {

    /** The code of the failure when a change does not find its row. */
    static final String ROW_MISSING = "ROW_MISSING";

    /** @param given what follows FROM, named {@code given} */
    private record Part(WriteSql sql, String given, long rows) {
        boolean mayFindFewer() {
            return sql.form() == Form.DELETE && sql.table().is(KeyedTable.Trait.MAY_LACK_ROWS);
        }
    }

    private final List<Part> parts = new ArrayList<>();

    void add(WriteSql sql, String given, long rows) {
        parts.add(new Part(sql, given, rows));
        parts.sort(Comparator.comparing(part -> part.sql().form()));
    }

    /** The main query reads its WITH queries from left to right, which makes them run in that order. */
    String text() {
        if (isPlain()) {
            return parts.get(0).sql().statement(parts.get(0).given());
        }
        StringJoiner queries = new StringJoiner(",\n", "WITH ", "\n");
        for (int i = 0; i < parts.size(); i++) {
            WriteSql sql = parts.get(i).sql();
            String statement = sql.statement(parts.get(i).given());
            if (sql.form() == Form.REINSERT) {
                queries.add("w%d AS (%s RETURNING %s)".formatted(i, statement, sql.reinsertedRow()));
                queries.add("back%d AS (%s RETURNING 1)".formatted(i, sql.reinsert("w" + i)));
            } else {
                queries.add("w%d AS (%s RETURNING 1)".formatted(i, statement));
            }
        }
        Stream<String> reinserts = IntStream.range(0, parts.size())
                .filter(i -> parts.get(i).sql().form() == Form.REINSERT)
                .mapToObj(i -> "back" + i);
        return Stream.concat(IntStream.range(0, parts.size()).mapToObj(i -> "w" + i), reinserts)
                .map(query -> "(SELECT count(*) FROM " + query + ")")
                .collect(Collectors.joining(", ", queries + "SELECT array_to_string(ARRAY[", "], ' ')"));
    }

    /**
     * For one template that is no reinsert, whose rows are the elements of the first parameter. The target itself fails it
     * where {@link #check} would, so a COMMIT may follow before the answer has come. SQL can raise an error only by a cast.
     */
    String selfChecking() {
        Part part = parts.get(0);
        return """
                WITH written AS (%s RETURNING 1)
                SELECT concat('Longshore has reached ', count(*), ' rows, and will try another order')::integer::text
                FROM written HAVING count(*) %s cardinality($1::text[])""".formatted(part.sql().statement(part.given()), part.mayFindFewer() ? ">" : "<>");
    }

    StatementPipe.Planning planning() {
        return parts.stream().anyMatch(part -> part.sql().searches())
                ? StatementPipe.Planning.EACH_TIME
                : StatementPipe.Planning.ONCE;
    }

    /** Fails unless each write has reached one row. */
    void check(StatementPipe.Answer answer) {
        List<Long> counts = isPlain()
                ? List.of(answer.affected())
                : Pattern.compile(" ")
                        .splitAsStream(Objects.requireNonNull(answer.rows().get(0)[0]))
                        .map(Long::valueOf)
                        .toList();
        for (int i = 0; i < parts.size(); i++) {
            Part part = parts.get(i);
            KeyedTable table = part.sql().table();
            if (counts.get(i) > part.rows() || (counts.get(i) < part.rows() && !part.mayFindFewer())) {
                throw LongshoreException.permanent(
                        ROW_MISSING,
                        "%s: the source has changed %s, and the same change has reached %d in the target. Something else has written to that table, or a trigger or policy is in the way."
                                .formatted(table.name(), Words.count(part.rows(), "row"), counts.get(i)));
            }
        }
    }

    private boolean isPlain() {
        return parts.size() == 1 && parts.get(0).sql().form() != Form.REINSERT;
    }
}
