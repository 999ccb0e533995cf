package io.longshore.sources.mysql;

import static io.longshore.sources.jdbc.Quoting.BACKTICKS;
import static java.util.stream.Collectors.joining;

import io.longshore.common.job.Throttle;
import io.longshore.common.names.TableName;
import io.longshore.sources.jdbc.JdbcSnapshot;
import io.longshore.sources.jdbc.SqlSession;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Finds out which conditions some row meets. All that are put to one table share a scan, which begins anew without a
 * condition as soon as that is met. Tables are read side by side where the snapshot has several connections.
 */
final class RowSurvey {
    record Question(TableName table, String condition) {}

    private final JdbcSnapshot snapshot;
    private final Throttle throttle;
    private final Map<TableName, Set<String>> asked = new LinkedHashMap<>();

    RowSurvey(JdbcSnapshot snapshot, Throttle throttle) {
        this.snapshot = snapshot;
        this.throttle = throttle;
    }

    /** Nothing can slow a scan that sends no rows, so under a rate they at least take turns. */
    <T> Stream<T> each(Collection<T> scans) {
        return throttle.rate().isPresent() ? scans.stream() : scans.parallelStream();
    }

    Question ask(TableName table, String condition) {
        asked.computeIfAbsent(table, unused -> new LinkedHashSet<>()).add(condition);
        return new Question(table, condition);
    }

    /** The questions whose answer is yes. */
    Set<Question> run() {
        return Set.copyOf(each(asked.entrySet())
                .flatMap(table -> met(table.getKey(), table.getValue()).stream()
                        .map(condition -> new Question(table.getKey(), condition)))
                .toList());
    }

    private List<String> met(TableName table, Set<String> conditions) {
        List<String> open = new ArrayList<>(conditions);
        List<String> met = new ArrayList<>();
        while (!open.isEmpty()) {
            String query = "SELECT %s FROM %s WHERE %s LIMIT 1"
                    .formatted(joined(open, ", "), BACKTICKS.quote(table), joined(open, " OR "));
            List<List<String>> rows = list(query, row -> metBy(row, open));
            if (rows.isEmpty() || !open.removeAll(rows.get(0))) {
                break;
            }
            met.addAll(rows.get(0));
        }
        return met;
    }

    private static List<String> metBy(ResultSet row, List<String> conditions) throws SQLException {
        List<String> met = new ArrayList<>();
        for (int i = 0; i < conditions.size(); i++) {
            if (row.getInt(i + 1) == 1) {
                met.add(conditions.get(i));
            }
        }
        return met;
    }

    private static String joined(List<String> conditions, String separator) {
        return conditions.stream().map(condition -> '(' + condition + ')').collect(joining(separator));
    }

    boolean givesRows(String query) {
        return !list(query, row -> true).isEmpty();
    }

    <T> List<T> list(String query, SqlSession.Mapper<T> mapper) {
        return snapshot.ask(session -> session.list(query, mapper));
    }

    /** A text in lower case, to be compared byte by byte. This collation has the newest letters that every server knows. */
    static String folded(String text) {
        return "cast(lower(convert(%s USING utf8mb4) COLLATE utf8mb4_unicode_520_ci) AS binary)".formatted(text);
    }

    static String bytes(String text) {
        return "length(convert(%s USING utf8mb4))".formatted(text);
    }

    static String isAscii(String text) {
        return "%s = char_length(%s)".formatted(bytes(text), text);
    }
}
