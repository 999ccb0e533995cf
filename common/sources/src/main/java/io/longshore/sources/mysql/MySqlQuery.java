package io.longshore.sources.mysql;

import io.longshore.common.errors.Failure;
import io.longshore.common.errors.LongshoreException;
import io.longshore.sources.jdbc.SqlSession;
import io.longshore.sources.spi.SourceQuery;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Types;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Runs a {@link SourceQuery}. The server ends it in time, since that keeps the session's snapshot. */
final class MySqlQuery {
    /** A view may have long values. The server sends on regardless, so a small buffer costs no round trips. */
    private static final int FETCH_ROWS = 4;

    private static final String SETTINGS =
            "SET timestamp = %s, group_concat_max_len = %s /*M!100100 , max_statement_time = %d */ /*!50708 , max_execution_time = %d */";
    private static final Set<Integer> BINARY = Set.of(Types.BINARY, Types.VARBINARY, Types.LONGVARBINARY, Types.BLOB);

    private MySqlQuery() {}

    static Optional<String> run(SqlSession session, SourceQuery query, SourceQuery.Rows rows) {
        String now = query.now()
                .map(time -> String.format(Locale.ROOT, "%d.%06d", time.getEpochSecond(), time.getNano() / 1000))
                .orElse("DEFAULT");
        try {
            // PostgreSQL cuts no list short.
            session.run(SETTINGS.formatted(
                    now, 1 << 24, query.limit().toSeconds(), query.limit().toMillis()));
            session.stream(query.sql(), FETCH_ROWS, row -> rows.accept(values(row)));
            return Optional.empty();
        } catch (LongshoreException e) {
            if (e.failure().kind() != Failure.Kind.PERMANENT) {
                throw e;
            }
            return Optional.of(e.failure().message());
        } finally {
            if (session.answers()) {
                session.run(SETTINGS.formatted("DEFAULT", "DEFAULT", 0, 0));
            }
        }
    }

    /** The driver has no object for a zero date. */
    private static List<@Nullable Object> values(ResultSet row) throws SQLException {
        List<@Nullable Object> values = new ArrayList<>();
        for (int i = 1; i <= row.getMetaData().getColumnCount(); i++) {
            boolean binary = BINARY.contains(row.getMetaData().getColumnType(i))
                    || row.getMetaData().getColumnTypeName(i).equals("BIT");
            values.add(binary ? row.getBytes(i) : row.getString(i));
        }
        return values;
    }
}
