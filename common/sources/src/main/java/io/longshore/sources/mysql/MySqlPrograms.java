package io.longshore.sources.mysql;

import io.longshore.common.errors.Failure;
import io.longshore.common.errors.LongshoreException;
import io.longshore.common.names.TableName;
import io.longshore.sources.catalog.SourceSql;
import io.longshore.sources.jdbc.Quoting;
import io.longshore.sources.jdbc.SqlSession;
import io.longshore.sources.jdbc.Token;
import java.util.List;
import java.util.Optional;

/** Reads the text of a database's views, routines, triggers and events. The source hides what the user has no right on. */
record MySqlPrograms(SqlSession session, String database) {
    private static final String PROGRAMS = """
            SELECT lower(routine_type), routine_name, routine_name FROM information_schema.routines WHERE routine_schema = ?
            UNION ALL SELECT 'event', event_name, event_name FROM information_schema.events WHERE event_schema = ?
            UNION ALL SELECT 'trigger', trigger_name, event_object_table FROM information_schema.triggers WHERE trigger_schema = ?
            ORDER BY 1, 2""";

    List<SourceSql.Leftover> routinesAndTriggers() {
        return session
                .list(
                        PROGRAMS,
                        row -> List.of(row.getString(1), row.getString(2), row.getString(3)),
                        database,
                        database,
                        database)
                .stream()
                .map(row -> new SourceSql.Leftover(
                        new TableName(database, row.get(2)), row.get(0), row.get(1), text(row.get(0), row.get(1))))
                .toList();
    }

    /** A view that the source cannot read any more has no columns. */
    SourceSql.Item view(TableName name, List<MySqlColumn> columns) {
        Optional<String> text = text("view", name.name());
        if (text.isEmpty() || columns.isEmpty()) {
            return SourceSql.Leftover.of("view", name, text);
        }
        List<Token> query = Token.split(text.get(), Quoting.BACKTICKS).stream()
                .dropWhile(token -> !token.is("AS"))
                .skip(1)
                .toList();
        return new SourceSql.View(name, columns.stream().map(MySqlColumn::name).toList(), Token.written(query));
    }

    private Optional<String> text(String kind, String name) {
        int place = kind.equals("view") ? 2 : kind.equals("event") ? 4 : 3;
        try {
            return session.one(
                    "SHOW CREATE %s %s".formatted(kind, Quoting.BACKTICKS.quote(new TableName(database, name))),
                    row -> Optional.ofNullable(row.getString(place)).map(text -> text.replace("\0", "\\0")));
        } catch (LongshoreException e) {
            if (e.failure().kind() != Failure.Kind.PERMANENT) {
                throw e;
            }
            return Optional.empty();
        }
    }
}
