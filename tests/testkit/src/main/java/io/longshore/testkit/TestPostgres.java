package io.longshore.testkit;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import io.longshore.embedded.InstalledPrograms;
import io.longshore.embedded.LocalPostgres;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A real server with the {@link Role}s. Tests keep apart by each making databases of their own. */
public final class TestPostgres implements AutoCloseable {
    public static final String PASSWORD = "s3cret-pw";

    /** Tags for tests of what some servers lack. {@code .ci/versions} chooses by them. */
    public static final String NEEDS_14 = "needs-14";

    public static final String NEEDS_18 = "needs-18";
    public static final String NEEDS_ICU = "needs-icu";

    private static final Map<String, String> SETTINGS =
            Map.of("fsync", "off", "full_page_writes", "off", "max_connections", "200", "timezone", "UTC");

    /** Autovacuum would keep visiting hundreds of finished tests' databases, and change statistics under a test. */
    private static final Map<String, String> QUIET = Map.of("autovacuum", "off", "jit", "off");

    private static final AtomicInteger DATABASES = new AtomicInteger();

    private static @Nullable TestPostgres shared;

    private final String host;
    private final int port;
    private final String superuserPassword;
    private final Optional<LocalPostgres> local;
    private String creationOptions = "";

    TestPostgres(String host, int port, String superuserPassword, Optional<LocalPostgres> local) {
        this.host = host;
        this.port = port;
        this.superuserPassword = superuserPassword;
        this.local = local;
    }

    /** The one server of this JVM: a container where Docker answers, else a local one. Do not close it. */
    public static synchronized TestPostgres shared() {
        if (shared == null) {
            shared = DockerPostgres.isAvailable()
                    ? DockerPostgres.start(SETTINGS).withRoles().withShortCuts()
                    : dedicated();
        }
        return shared;
    }

    /** Drops what {@link #database()} has made on the shared server. No test may be using it. */
    public static synchronized void dropSharedDatabases() {
        if (shared == null) {
            return;
        }
        TestDatabase admin = shared.admin();
        try (Connection connection = admin.connect(Role.POSTGRES);
                Statement statement = connection.createStatement()) {
            for (String name : admin.query("SELECT datname FROM pg_database WHERE datname ~ '^db[0-9]+$'")) {
                statement.execute("DROP DATABASE " + name + " WITH (FORCE)");
            }
        } catch (SQLException e) {
            throw new IllegalStateException(e.getMessage(), e);
        }
    }

    /** A local server for a test that crashes or reconfigures it. Close it afterwards. */
    public static TestPostgres dedicated() {
        return dedicated(Map.of());
    }

    public static TestPostgres dedicated(Map<String, String> settings) {
        Map<String, String> all = new HashMap<>(QUIET);
        all.putAll(settings);
        return start(ServerFolder.inMemoryIfThereIsRoom(), all).withShortCuts();
    }

    /** A dedicated server of one of the {@link #installedVersions()}. */
    public static TestPostgres ofVersion(int major, Map<String, String> settings) {
        return launch(
                        ServerFolder.inMemoryIfThereIsRoom(),
                        options(QUIET).withSettings(settings).withVersion(major))
                .withRoles()
                .withShortCuts();
    }

    /** The major versions of this machine's servers, oldest first. The test needs at least one. */
    public static List<Integer> installedVersions() {
        Programs.require("postgres");
        return InstalledPrograms.named("postgres")
                .map(InstalledPrograms::version)
                .distinct()
                .sorted()
                .toList();
    }

    /** A local server for measurements: on disk, with autovacuum, and with logins that cost what they usually do. */
    public static TestPostgres ordinary(Map<String, String> settings) {
        return start(ServerFolder.onDisk(), settings);
    }

    /** A new standby that streams from this dedicated server, which is restarted to be copied. Close it afterwards. */
    public TestPostgres standby(Map<String, String> settings) {
        Path folder = ServerFolder.inMemoryIfThereIsRoom();
        process().stop();
        ServerFolder.copy(requireNonNull(process().dataFolder().getParent()), folder, "data/standby.signal");
        restart();
        Map<String, String> all = new HashMap<>(QUIET);
        all.put(
                "primary_conninfo",
                "host=%s port=%d user=postgres password=%s".formatted(host, port, superuserPassword));
        all.putAll(settings);
        return launch(folder, options(all));
    }

    private static TestPostgres start(Path folder, Map<String, String> settings) {
        return launch(folder, options(settings)).withRoles();
    }

    private static LocalPostgres.Options options(Map<String, String> settings) {
        return LocalPostgres.Options.defaults()
                .withPort(FreePorts.take())
                .withSettings(SETTINGS)
                .withSettings(settings);
    }

    private static TestPostgres launch(Path folder, LocalPostgres.Options options) {
        LocalPostgres local = LocalPostgres.start(folder, options);
        TestPostgres server = new TestPostgres(LocalPostgres.HOST, local.port(), local.password(), Optional.of(local));
        Runtime.getRuntime().addShutdownHook(new Thread(server::close));
        return server;
    }

    public String host() {
        return host;
    }

    public int port() {
        return port;
    }

    /** The database {@code postgres}, for what concerns the whole server. */
    public TestDatabase admin() {
        return new TestDatabase(this, "postgres");
    }

    /** A new, empty database that belongs to {@link Role#OWNER}. */
    public TestDatabase database() {
        String name = "db" + DATABASES.incrementAndGet();
        admin().sql("CREATE DATABASE " + name + " OWNER owner" + creationOptions);
        return new TestDatabase(this, name);
    }

    /** A new database in which its owner has run the script. */
    public TestDatabase database(String script) {
        TestDatabase database = database();
        database.sql(Role.OWNER, script);
        return database;
    }

    public TestDatabase database(Sample sample) {
        return database(sample.script());
    }

    /** A new database with the source's schema and no rows, which {@link Role#WRITER} may fill. Needs pg_dump. */
    public TestDatabase like(TestDatabase source) {
        TestDatabase target = database(source.ddl());
        target.grantWriter();
        return target;
    }

    public void crash() {
        process().crash();
    }

    /** Starts the server again on the same port, after a clean stop if it is running. */
    public void restart() {
        process().restart();
    }

    public LocalPostgres process() {
        return local.orElseThrow(() -> new IllegalStateException("Only a dedicated server can be controlled"));
    }

    @Override
    public synchronized void close() {
        local.filter(server -> Files.exists(server.dataFolder())).ifPresent(server -> {
            server.crash();
            server.close();
            ServerFolder.delete(requireNonNull(server.dataFolder().getParent()));
        });
    }

    /** The same server by another address. It cannot be controlled through that. */
    public TestPostgres reachedAt(String otherHost, int otherPort) {
        return new TestPostgres(otherHost, otherPort, superuserPassword, Optional.empty());
    }

    String password(Role role) {
        return role == Role.POSTGRES ? superuserPassword : PASSWORD;
    }

    private TestPostgres withRoles() {
        admin().sql("""
                CREATE ROLE reader LOGIN REPLICATION PASSWORD '%1$s';
                CREATE ROLE owner LOGIN REPLICATION PASSWORD '%1$s';
                CREATE ROLE writer LOGIN PASSWORD '%1$s'""".formatted(PASSWORD));
        if (admin().count("pg_roles WHERE rolname = 'pg_read_all_data'") > 0) {
            admin().sql("GRANT pg_read_all_data TO reader");
        } else { // PostgreSQL 13
            String grant = "ALTER DEFAULT PRIVILEGES FOR ROLE owner, postgres GRANT %s TO reader;";
            new TestDatabase(this, "template1")
                    .sql(Stream.of("SELECT ON TABLES", "SELECT ON SEQUENCES", "USAGE ON SCHEMAS")
                            .map(grant::formatted)
                            .collect(joining()));
        }
        return this;
    }

    private TestPostgres withShortCuts() {
        admin().sql(Stream.of(Role.values())
                .map(role -> "ALTER ROLE %s PASSWORD '%s'".formatted(role, CheapScram.secret(password(role))))
                .collect(joining(";")));
        // A database's first session writes a cache of the catalogs, which the template's copies then have already.
        if (Integer.parseInt(new TestDatabase(this, "template1").value("SHOW server_version_num")) >= 150_000) {
            creationOptions = " STRATEGY file_copy"; // Older servers have no other way.
        }
        return this;
    }
}
