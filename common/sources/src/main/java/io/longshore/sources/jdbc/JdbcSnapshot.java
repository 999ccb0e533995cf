package io.longshore.sources.jdbc;

import io.longshore.common.names.TableName;
import io.longshore.common.read.Slice;
import io.longshore.sources.catalog.Table;
import io.longshore.sources.neutral.NeutralSnapshot;
import io.longshore.sources.spi.RowFinder;
import java.util.List;
import java.util.Optional;
import java.util.StringJoiner;
import java.util.function.Function;

/** A snapshot that answers the planner's questions about rows in its source's own SQL. */
public interface JdbcSnapshot extends NeutralSnapshot {
    Dialect dialect();

    /** Lends a session that sees the snapshot. */
    <T> T ask(Function<SqlSession, T> question);

    @Override
    default Optional<String> objectionTo(TableName table, String where) {
        return Token.objectionTo(where, dialect().quoting())
                .or(() -> ask(session -> session.objection(query(table, "(" + where + "\n)", 0))));
    }

    @Override
    default boolean hasValues(TableName table, List<String> columns, Optional<String> where) {
        StringJoiner all = new StringJoiner(" AND ");
        columns.forEach(column -> all.add(dialect().quoting().quote(column) + " IS NOT NULL"));
        all.add("(" + where.orElse("1 = 1") + "\n)");
        return ask(session -> session.givesRows(query(table, all.toString(), 1)));
    }

    @Override
    default List<Slice> split(Table table, int pieces) {
        return pieces == 1 || table.key().isEmpty()
                ? List.of(Slice.WHOLE)
                : ask(session -> dialect().split(session, table, pieces));
    }

    @Override
    default void ping() {
        ask(SqlSession::answers);
    }

    @Override
    default Optional<RowFinder> rowFinder() {
        return Optional.of(new JdbcRowFinder(this));
    }

    private String query(TableName table, String condition, int rows) {
        return "SELECT 1 FROM " + dialect().from(table) + " WHERE " + condition + ' '
                + dialect().limit(rows);
    }
}
