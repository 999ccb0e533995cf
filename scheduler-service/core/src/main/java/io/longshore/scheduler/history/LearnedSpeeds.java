package io.longshore.scheduler.history;

import io.longshore.common.job.Job;
import io.longshore.common.json.Json;
import io.longshore.common.names.Sql;
import io.longshore.common.names.TableName;
import io.longshore.common.plan.Task;
import io.longshore.common.postgres.QuerySession;
import io.longshore.common.postgres.Row;
import io.longshore.common.postgres.settings.ConnectionSettings;
import io.longshore.scheduler.report.Experience;
import io.longshore.scheduler.report.Jobs;
import io.longshore.scheduler.report.Speed;
import java.sql.SQLException;
import java.time.Duration;
import java.util.Locale;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;

/** Reads what a job's earlier runs have measured, while its run is being planned. */
final class LearnedSpeeds {

    private static final String EXISTS = """
            SELECT FROM pg_catalog.pg_tables WHERE schemaname = '_longshore' AND tablename = 'speed'""";

    private static final String READ = """
            SELECT table_name, kind, estimated_micros, measured_micros FROM _longshore.speed WHERE job_name = %s""";

    private static final String JOBS = """
            SELECT jobs FROM (SELECT record FROM _longshore.history WHERE job_name = %s AND status = 'succeeded'
                              ORDER BY started_at DESC LIMIT 1) AS latest,
                             json_extract_path_text(record, 'report', 'jobs') AS jobs
            WHERE jobs IS NOT NULL""";

    private LearnedSpeeds() {}

    /** On a connection of its own. */
    static CompletableFuture<Experience> of(Job job, ConnectionSettings database) {
        return aside(() -> {
            try (QuerySession session = connect(database)) {
                return read(job, session);
            }
        });
    }

    static CompletableFuture<Experience> aside(Supplier<Experience> reading) {
        return CompletableFuture.supplyAsync(reading, work -> {
            Thread reader = new Thread(work, "longshore-speeds");
            reader.setDaemon(true);
            reader.start();
        });
    }

    static QuerySession connect(ConnectionSettings database) {
        return QuerySession.open(database, "longshore history", "run history");
    }

    static Experience read(Job job, QuerySession session) {
        String name = Sql.literal(job.name());
        return session.givesRows(EXISTS)
                ? new Experience(
                        session.list(READ.formatted(name), LearnedSpeeds::speed),
                        session.first(JOBS.formatted(name), row -> Json.read(row.text("jobs"), Jobs.class)))
                : Experience.NONE;
    }

    private static Speed speed(Row row) throws SQLException {
        return new Speed(
                TableName.parse(row.text("table_name")),
                Task.Kind.valueOf(row.text("kind").toUpperCase(Locale.ROOT)),
                Duration.ofNanos(row.number("estimated_micros") * 1000),
                Duration.ofNanos(row.number("measured_micros") * 1000));
    }
}
