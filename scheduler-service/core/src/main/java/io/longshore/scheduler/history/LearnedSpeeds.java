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

/**
 * Reads a job's speeds while its run is being planned. This one query uses pgjdbc, which planning has loaded anyway:
 * starting the reactive client takes longer than planning a small load, so its answer would come too late.
 */
final class LearnedSpeeds {

    private static final String EXISTS = """
            SELECT FROM pg_catalog.pg_tables WHERE schemaname = '_longshore' AND tablename = 'speed'""";

    private static final String READ = """
            SELECT table_name, kind, estimated_micros, measured_micros FROM _longshore.speed WHERE job_name = %s""";

    /** By the text, since the server cannot take apart JSON in which an error quotes a zero byte. */
    private static final String JOBS = """
            SELECT jobs FROM (SELECT record FROM _longshore.history WHERE job_name = %s AND status = 'succeeded'
                              ORDER BY started_at DESC LIMIT 1) AS latest,
                             substring(record::text FROM '"jobs":([{]"all":[^}]*[}])') AS jobs
            WHERE jobs IS NOT NULL""";

    private LearnedSpeeds() {}

    static CompletableFuture<Experience> of(Job job, ConnectionSettings database) {
        return CompletableFuture.supplyAsync(() -> read(job, database), work -> {
            Thread reader = new Thread(work, "longshore-speeds");
            reader.setDaemon(true);
            reader.start();
        });
    }

    private static Experience read(Job job, ConnectionSettings database) {
        String name = Sql.literal(job.name());
        try (QuerySession session = QuerySession.open(database, "longshore history", "run history")) {
            return session.givesRows(EXISTS)
                    ? new Experience(
                            session.list(READ.formatted(name), LearnedSpeeds::speed),
                            session.first(JOBS.formatted(name), row -> Json.read(row.text("jobs"), Jobs.class)))
                    : Experience.NONE;
        }
    }

    private static Speed speed(Row row) throws SQLException {
        return new Speed(
                TableName.parse(row.text("table_name")),
                Task.Kind.valueOf(row.text("kind").toUpperCase(Locale.ROOT)),
                Duration.ofNanos(row.number("estimated_micros") * 1000),
                Duration.ofNanos(row.number("measured_micros") * 1000));
    }
}
