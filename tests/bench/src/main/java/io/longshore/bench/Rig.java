package io.longshore.bench;

import io.longshore.testkit.TestDatabase;
import io.longshore.testkit.TestPostgres;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Two durable servers, each at the end of a link of its own, as they might be tuned for a migration, and the databases to load from. */
final class Rig implements AutoCloseable {
    static final String LAUNCHER = Path.of("longshore").toAbsolutePath().toString();

    private static final Map<String, String> SETTINGS = Map.of(
            "fsync",
            "on",
            "full_page_writes",
            "on",
            "shared_buffers",
            "2GB",
            "maintenance_work_mem",
            "512MB",
            "max_wal_size",
            "16GB",
            "checkpoint_timeout",
            "30min",
            "max_connections",
            "100");

    private final List<TestPostgres> servers = new ArrayList<>();
    private final Host sourcesHost = Host.open();
    private final Host targetsHost = Host.open();
    private final TestPostgres sources = start(sourcesHost, Map.of("wal_level", "logical"));
    private final TestPostgres targets = start(targetsHost, Map.of());
    private final Map<String, TestDatabase> made = new HashMap<>();
    private final Map<TestDatabase, Map<String, String>> contents = new HashMap<>();

    TestPostgres sources() {
        return sources;
    }

    TestPostgres targets() {
        return targets;
    }

    Host sourcesHost() {
        return sourcesHost;
    }

    private TestPostgres start(Host host, Map<String, String> more) {
        Map<String, String> settings = new HashMap<>(SETTINGS);
        settings.putAll(more);
        TestPostgres server = TestPostgres.ordinary(settings);
        servers.add(server);
        return host.take(server);
    }

    TestDatabase shop(String scale) {
        return generate("shop", "scale=" + scale);
    }

    TestDatabase erp(int tables) {
        return generate("erp", "tables=" + tables);
    }

    TestDatabase sales(String rows) {
        return generate("sales", "rows=" + rows);
    }

    private TestDatabase generate(String script, String variable) {
        return made.computeIfAbsent(script + variable, unused -> {
            TestDatabase database = sources.database();
            Timing.of(
                    "psql -Xq -v ON_ERROR_STOP=1 -v \"$VARIABLE\" -f \"$SCRIPT\" \"$DST\"",
                    Map.of(
                            "VARIABLE",
                            variable,
                            "SCRIPT",
                            Path.of("tests/bench", script + ".sql")
                                    .toAbsolutePath()
                                    .toString(),
                            "DST",
                            database.url()));
            database.sql("CHECKPOINT");
            return database;
        });
    }

    /** A time counts only if the copy is right. */
    void requireCopy(TestDatabase source, TestDatabase target, String by) {
        if (!contents.computeIfAbsent(source, TestDatabase::contents).equals(target.contents())
                || !source.ddl().equals(target.ddl())) {
            throw new IllegalStateException(by + " did not make an exact copy");
        }
    }

    void drop(TestDatabase target) {
        targets.admin().sql("DROP DATABASE " + target.name() + " WITH (FORCE)");
    }

    @Override
    public void close() {
        servers.forEach(TestPostgres::close);
        sourcesHost.close();
        targetsHost.close();
    }
}
