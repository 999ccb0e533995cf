package io.longshore.assessment.golden;

import io.longshore.assessment.closure.Closure;
import io.longshore.assessment.postgres.ServerProbe;
import io.longshore.assessment.select.JobCatalogRequest;
import io.longshore.assessment.situation.Probe;
import io.longshore.common.job.reader.JobReader;
import io.longshore.common.job.reader.Overrides;
import io.longshore.common.postgres.QuerySession;
import io.longshore.common.postgres.settings.ConnectionSettings;
import io.longshore.common.throttle.ReadMeter;
import io.longshore.sources.Sources;
import io.longshore.sources.catalog.Catalog;
import io.longshore.sources.catalog.DumpEntry;
import io.longshore.sources.postgres.catalog.CatalogReader;
import io.longshore.sources.spi.Snapshot;
import io.longshore.sources.spi.Source;
import io.longshore.testkit.Role;
import io.longshore.testkit.TestDatabase;
import io.longshore.testkit.TestMariaDb;
import io.longshore.testkit.TestPostgres;
import io.longshore.testkit.oracle.OracleStandIn;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;

/** One of the schemas on a real server. It is made only while catalogs are saved. */
record LiveServer(String url) {
    private static final Path SCHEMAS = GoldenPlansTest.FOLDER.resolve("schemas");

    /** A schema is PostgreSQL's, unless it is named after another source. */
    static LiveServer of(String name) {
        try {
            return new LiveServer(
                    switch (name) {
                        case "csv" -> files();
                        case "mysql" -> mariaDb(script(name));
                        case "oracle" -> oracle(script(name));
                        default -> postgres(name.replace('-', '_'), script(name));
                    });
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    Catalog asSource(Catalog target) {
        return underSnapshot(snapshot -> snapshot.catalog(
                new JobCatalogRequest(job().job(), () -> target, () -> target, Set::of, statement -> true)));
    }

    List<DumpEntry> dump() {
        return underSnapshot(snapshot -> snapshot.definitions(List.of()).join());
    }

    Catalog asTarget() {
        return inSession(session -> session.withoutTrace(
                "BEGIN READ ONLY", () -> CatalogReader.read(session, CatalogReader.Detail.DEFINITIONS)));
    }

    /** For the questions to a target. */
    <T> T probe(Function<Probe, T> question) {
        Catalog catalog = asTarget();
        return inSession(session -> underSnapshot(snapshot -> question.apply(new ServerProbe(
                session,
                catalog,
                snapshot,
                reads -> List.of(),
                null,
                List::of,
                walk -> Closure.of(walk, snapshot.rowFinder().orElseThrow(), ReadMeter.unlimited())))));
    }

    private <T> T inSession(Function<QuerySession, T> work) {
        try (QuerySession session = QuerySession.open(ConnectionSettings.parse(url, Map.of()), "test", "target")) {
            return work.apply(session);
        }
    }

    private <T> T underSnapshot(Function<Snapshot, T> work) {
        JobReader.LocalJob local = job();
        try (Snapshot snapshot = Sources.of(
                        local.connections().source(local.job().source()))
                .snapshot(new Source.Opening(local.job(), "test", Source.Readers.NONE, false))) {
            return work.apply(snapshot);
        }
    }

    private JobReader.LocalJob job() {
        return JobReader.forCommandLine(
                new byte[0],
                Overrides.NONE.with("source", url).with("target", "postgresql://owner@target.invalid/unused"),
                Map.of());
    }

    private static String script(String name) throws IOException {
        return Files.readString(SCHEMAS.resolve(name + ".sql"));
    }

    private static String postgres(String name, String script) {
        TestPostgres.shared().admin().sql("CREATE DATABASE " + name + " OWNER owner");
        TestDatabase database = new TestDatabase(TestPostgres.shared(), name);
        database.sql(Role.OWNER, script);
        return database.url();
    }

    private static String mariaDb(String script) {
        return TestMariaDb.shared().database(script).url();
    }

    private static String oracle(String script) {
        OracleStandIn schema = OracleStandIn.schema();
        schema.sql(script);
        return schema.url();
    }

    /** A catalog says when each file was changed, so it is made from copies with a fixed time. */
    private static String files() throws IOException {
        Path folder = Files.createDirectories(Path.of("target", "golden-csv"));
        try (Stream<Path> files = Files.list(SCHEMAS.resolve("csv"))) {
            for (Path file : files.toList()) {
                Path copy = Files.write(folder.resolve(file.getFileName()), Files.readAllBytes(file));
                Files.setLastModifiedTime(copy, FileTime.fromMillis(0));
            }
        }
        return folder.toString();
    }
}
