package io.longshore.scheduler.history;

import io.longshore.common.errors.LongshoreException;
import io.longshore.common.postgres.QuerySession;
import java.util.Optional;

/** What the history's tables are made through, on either client. Every failure is a {@link LongshoreException}. */
interface Statements {
    /** Runs any number of statements in one round trip. */
    void script(String sql);

    /** The one integer of the query's first row. */
    Optional<Integer> integer(String query);

    static Statements on(QuerySession session) {
        return new Statements() {
            @Override
            public void script(String sql) {
                session.execute(sql);
            }

            @Override
            public Optional<Integer> integer(String query) {
                return session.first(query, row -> Integer.valueOf(row.asTexts().get(0)));
            }
        };
    }
}
