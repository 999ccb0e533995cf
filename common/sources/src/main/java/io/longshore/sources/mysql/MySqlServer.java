package io.longshore.sources.mysql;

import io.longshore.common.address.ServerUrl;
import io.longshore.common.address.Url;
import io.longshore.common.errors.Failure;
import io.longshore.sources.jdbc.JdbcServer;
import io.longshore.sources.spi.Snapshot;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Properties;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import javax.net.ssl.SSLException;

/** Connects to the server of a URL. Every session is read-only, runs in UTC, and has no timeout. */
public record MySqlServer(ServerUrl url, String tls, boolean hasBooleans, boolean mayLock, boolean needsOneMoment)
        implements JdbcServer {
    static final int LOCK_WAIT_SECONDS = 60;

    private static final int DEFAULT_PORT = 3306;
    private static final String PREFERRED = "preferred";

    /** Spares a server without TLS a failed handshake before each connection. */
    private static final Set<String> WITHOUT_TLS = ConcurrentHashMap.newKeySet();

    /** An empty sql_mode fixes how names and strings are quoted, and keeps CHAR from being padded. */
    private static final String SETTINGS = """
            SET SESSION sql_mode = '', time_zone = '+00:00', character_set_results = utf8mb4, sql_quote_show_create = 1,
                sql_select_limit = 18446744073709551615, sql_big_selects = 1, sql_auto_is_null = 0,
                wait_timeout = 2147483, net_write_timeout = 2147483, lock_wait_timeout = %d""".formatted(LOCK_WAIT_SECONDS);

    private static final String MARIADB_SETTINGS =
            ", max_statement_time = 0 /*M!100300 , idle_transaction_timeout = 0, idle_readonly_transaction_timeout = 0 */";
    private static final String MYSQL_SETTINGS =
            " /*!50708 , max_execution_time = 0 */ /*!80003 , information_schema_stats_expiry = 0 */";

    /** Too many connections, a shutdown, a lock's timeout, a deadlock, and a killed query or connection. */
    private static final Set<Integer> PASSING = Set.of(1040, 1053, 1203, 1205, 1213, 1317, 1927, 4031);

    private static final int TABLE_REBUILT = 1412;

    static MySqlServer of(ServerUrl url) {
        url.allowOnly(List.of("ssl-mode", "ssl-ca", "server-public-key-path", "tinyint1", "lock", "consistency"));
        return new MySqlServer(
                url,
                tlsMode(url),
                JdbcServer.choice(url, "tinyint1", "boolean", "smallint").equals("boolean"),
                JdbcServer.choice(url, "lock", "brief", "none").equals("brief"),
                JdbcServer.choice(url, "consistency", "strict", "none").equals("strict"));
    }

    public int port() {
        return url.port().orElse(DEFAULT_PORT);
    }

    public String database() {
        return url.database();
    }

    @Override
    public List<String> settings(Connection connection) throws SQLException {
        boolean mariaDb = connection.getMetaData().getDatabaseProductVersion().contains("MariaDB");
        return List.of(
                SETTINGS + (mariaDb ? MARIADB_SETTINGS : MYSQL_SETTINGS),
                "SET SESSION TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY");
    }

    @Override
    public Failure failure(SQLException error) {
        String state = Objects.requireNonNullElse(error.getSQLState(), "HY000");
        String message = String.valueOf(error.getMessage()).replaceFirst("^\\(conn=-?\\d+\\) ", "");
        if (error.getErrorCode() == TABLE_REBUILT) {
            return Snapshot.lost("a table was truncated, rebuilt or replaced after the run's snapshot was taken")
                    .failure();
        }
        boolean lost = state.startsWith("08") && !(error.getCause() instanceof SSLException) && !lacksTls(error);
        return new Failure(
                lost || PASSING.contains(error.getErrorCode()) ? Failure.Kind.TRANSIENT : Failure.Kind.PERMANENT,
                state,
                message);
    }

    /** The driver's own {@code cancel} does nothing between two fetches. */
    @Override
    public void cancel(Connection connection, Statement statement) throws SQLException {
        connection.unwrap(org.mariadb.jdbc.Connection.class).cancelCurrentQuery();
    }

    /** An authority is named in order to have the server's certificate checked, and only two modes do that. */
    private static String tlsMode(ServerUrl url) {
        String mode =
                JdbcServer.choice(url, "ssl-mode", PREFERRED, "disabled", "required", "verify_ca", "verify_identity");
        Optional<String> authority = url.parameter("ssl-ca");
        if (authority.filter(String::isBlank).isPresent()) {
            throw Url.invalid("Its ssl-ca names no file.");
        } else if (authority.isEmpty() || mode.startsWith("verify")) {
            return mode;
        } else if (url.parameter("ssl-mode").isPresent()) {
            throw Url.invalid(
                    "Its ssl-mode, %s, checks no certificate, so ssl-ca would be ignored. Leave one out, or set ssl-mode=verify_ca."
                            .formatted(mode));
        }
        return "verify_ca";
    }

    @Override
    public Connection open() throws SQLException {
        boolean optional = tls.equals(PREFERRED);
        if (!optional || !WITHOUT_TLS.contains(url.address())) {
            try {
                return open(tls);
            } catch (SQLException e) {
                if (!optional || !lacksTls(e)) {
                    throw e;
                }
                WITHOUT_TLS.add(url.address());
            }
        }
        return open("disabled");
    }

    private Connection open(String tlsMode) throws SQLException {
        System.setProperty("mariadb.logging.disable", "true"); // It would print every error that it also throws.
        Properties settings = new Properties();
        settings.setProperty("user", url.user());
        url.password().ifPresent(password -> settings.setProperty("password", password));
        settings.setProperty("database", url.database());
        settings.setProperty(
                "sslMode",
                switch (tlsMode) {
                    case "disabled" -> "disable";
                    case "verify_ca" -> "verify-ca";
                    case "verify_identity" -> "verify-full";
                    default -> "trust";
                });
        url.parameter("ssl-ca").ifPresent(file -> settings.setProperty("serverSslCert", file));
        url.parameter("server-public-key-path").ifPresent(file -> settings.setProperty("serverRsaPublicKeyFile", file));
        settings.setProperty("connectTimeout", "20000");
        settings.setProperty("socketFactory", AbortableSockets.class.getName());
        settings.setProperty("allowLocalInfile", "false");
        settings.setProperty("tinyInt1isBit", "false");
        settings.setProperty("yearIsDateType", "false");
        return new org.mariadb.jdbc.Driver().connect("jdbc:mariadb://%s:%d/".formatted(url.host(), port()), settings);
    }

    /** The driver has no mode that prefers TLS, and no code for a server that lacks it. */
    private static boolean lacksTls(SQLException error) {
        return String.valueOf(error.getMessage()).contains("ssl not enabled in the server");
    }
}
