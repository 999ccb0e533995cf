package io.longshore.sources.sqlite.file;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.sql.Connection;
import java.sql.SQLException;
import java.util.Locale;
import java.util.UUID;
import org.sqlite.Function;

/** Functions that SQLite lacks, and that every connection is given. Each takes a text. */
public final class SqlFunctions {
    /** Gives a number below 2^32. */
    public static final String HASH = "longshore_hash";
    /** Lowers all letters, and not just those of ASCII. */
    public static final String LOWER = "longshore_lower";

    private SqlFunctions() {}

    static void addTo(Connection connection) throws SQLException {
        Function.create(connection, HASH, new Hash(), 1, Function.FLAG_DETERMINISTIC);
        Function.create(connection, LOWER, new Lower(), 1, Function.FLAG_DETERMINISTIC);
    }

    private static final class Hash extends Function {
        @Override
        protected void xFunc() throws SQLException {
            UUID digest = UUID.nameUUIDFromBytes(String.valueOf(value_text(0)).getBytes(UTF_8));
            result(digest.getMostSignificantBits() >>> Integer.SIZE);
        }
    }

    private static final class Lower extends Function {
        @Override
        protected void xFunc() throws SQLException {
            result(String.valueOf(value_text(0)).toLowerCase(Locale.ROOT));
        }
    }
}
