package io.longshore.sources.jdbc;

import io.longshore.common.address.ServerUrl;
import io.longshore.common.address.SourceAddress;
import io.longshore.common.address.Url;
import io.longshore.common.errors.Failure;
import io.longshore.common.errors.LongshoreException;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import java.util.Locale;
import java.util.function.Function;

/** A server that is reached by JDBC: what differs between drivers. Any thread may call it. */
public interface JdbcServer {
    SourceAddress url();

    Connection open() throws SQLException;

    /** The statements with which every session begins. */
    List<String> settings(Connection connection) throws SQLException;

    /** Whether trying again can help, and the message without the driver's additions. */
    Failure failure(SQLException error);

    /** Ends the statement that runs, or whose rows are on their way. */
    default void cancel(Connection connection, Statement statement) throws SQLException {
        statement.cancel();
    }

    default SqlSession connect() {
        return connect(session -> session);
    }

    /** Makes something that keeps a new session. If that fails, the session is closed. */
    default <T> T connect(Function<SqlSession, T> owner) {
        try {
            Connection connection = open();
            SqlSession session = new SqlSession(connection, this);
            try {
                settings(connection).forEach(session::run);
                return owner.apply(session);
            } catch (SQLException | RuntimeException e) {
                session.close();
                throw e;
            }
        } catch (SQLException e) {
            throw new LongshoreException(failure(e).about("Cannot connect to the source, " + url()), e);
        }
    }

    /** A parameter of the URL, in lower case. The first of the allowed values is its default. */
    static String choice(ServerUrl url, String parameter, String... allowed) {
        String value = url.parameter(parameter).orElse(allowed[0]).toLowerCase(Locale.ROOT);
        if (!List.of(allowed).contains(value)) {
            throw Url.invalid("Its %s must be one of: %s.".formatted(parameter, String.join(", ", allowed)));
        }
        return value;
    }
}
