package io.longshore.scheduler.app.watch;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.longshore.common.errors.Failure;
import io.longshore.common.job.Job;
import io.longshore.common.job.Writer;
import io.longshore.common.job.reader.JobReader;
import io.longshore.common.json.Json;
import io.longshore.common.message.ToAssessment;
import io.longshore.common.message.ToLoader;
import io.longshore.common.message.ToScheduler;
import io.longshore.common.names.LoaderId;
import io.longshore.common.names.RunId;
import io.longshore.common.names.TableName;
import io.longshore.common.names.TaskId;
import io.longshore.common.plan.Plan;
import io.longshore.common.plan.PlannedTable;
import io.longshore.common.plan.Recovery;
import io.longshore.common.plan.Task;
import io.longshore.scheduler.Changes;
import io.longshore.scheduler.RunStore;
import io.longshore.scheduler.SchedulerRuntime;
import io.longshore.scheduler.Transport;
import io.longshore.scheduler.WatchedStore;
import io.longshore.scheduler.machine.Event;
import io.longshore.scheduler.report.Experience;
import io.longshore.scheduler.report.Origin;
import io.longshore.scheduler.report.RunRecord;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.binder.jvm.JvmMemoryMetrics;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.micrometer.prometheus.PrometheusConfig;
import io.micrometer.prometheus.PrometheusMeterRegistry;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.snakeyaml.engine.v2.api.Load;
import org.snakeyaml.engine.v2.api.LoadSettings;

/** A real scheduler, with a plan of 600 tables in as many waves and a loader that answers at once, as Prometheus sees it. */
class RunMetersTest {
    private static final Path HOME = Path.of("../..");
    private static final int TABLES = 600;
    private static final LoaderId LOADER = new LoaderId("loader");
    private static String scrape = "";

    @BeforeAll
    static void run() {
        scrape = new MeteredRun().scrape();
    }

    @Test
    void countersAddUpAndLabelsAreBounded() {
        assertThat(values("longshore_rows_total")).containsExactly(10.0 * (TABLES - 1));
        assertThat(values("longshore_bytes_total")).containsExactly(100.0 * (TABLES - 1));
        assertThat(values("longshore_retries_total")).containsExactly(1.0);
        assertThat(values("tables_loaded_total{status=\"succeeded\"")).containsExactly(TABLES - 1.0);
        assertThat(values("tables_loaded_total{status=\"failed\"")).containsExactly(1.0);
        assertThat(values("longshore_runs_total{status=\"failed\"")).containsExactly(1.0);
        assertThat(values("longshore_runs_total{status=\"refused\"")).containsExactly(0.0);
        assertThat(values("total_loading_duration_seconds_count")).containsExactly(1.0);
        assertThat(values("table_load_duration_seconds_count")).hasSize(501);
        assertThat(values("table_load_duration_seconds_count{table_name=\"other\""))
                .containsExactly(100.0);
        assertThat(values("wave_execution_duration_seconds_count")).hasSize(51);
    }

    @Test
    void aMirrorHasGaugesUntilItIsDropped() {
        assertThat(values("longshore_mirror_lag_bytes{job_name=\"move\"")).containsExactly(30.0);
        assertThat(values("longshore_mirror_retained_bytes")).containsExactly(400.0);

        MeteredRun ended = new MeteredRun();
        ended.mirrors("running", 0);
        ended.mirrors("failed", 0);
        assertThat(ended.registry.scrape()).contains("longshore_mirror_retained_bytes{job_name=\"move\"");
        ended.meters.mirrorsAtRest(List.of());
        assertThat(ended.registry.scrape()).doesNotContain("longshore_mirror");
    }

    @Test
    void aMirrorsLagGrowsWhileNoReportComes() {
        Instant[] now = {Instant.EPOCH};
        MeterRegistry registry = new SimpleMeterRegistry();
        MirrorMeters meters = new MirrorMeters(registry, registry.counter("rows"), () -> now[0]);
        meters.reported(mirror("running", 0).report());

        now[0] = now[0].plusSeconds(100);

        assertThat(registry.get("longshore.mirror.lag.seconds").gauge().value()).isEqualTo(102);
    }

    @Test
    void aMirrorsChangesCountAsRowsFromItsFirstReadingOn() {
        MeteredRun run = new MeteredRun();

        run.mirrors("running", 100);
        run.mirrors("running", 130);
        run.mirrors("running", 130);
        assertThat(run.registry.scrape()).contains("longshore_rows_total 30.0");

        run.mirrors("failed", 135);
        assertThat(run.registry.scrape()).contains("longshore_rows_total 35.0");
    }

    @Test
    void theDashboardAndTheAlertsNameOnlyMetricsAndLabelsThatExist() throws IOException {
        JsonNode dashboard = Json.MAPPER.readTree(
                HOME.resolve("k8s/monitoring/dashboard.json").toFile());
        JsonNode alerts =
                Json.MAPPER.valueToTree(new Load(LoadSettings.builder().build())
                        .loadFromString(Files.readString(HOME.resolve("k8s/monitoring/alerts.yaml"))));

        for (JsonNode file : List.of(dashboard, alerts)) {
            assertThat(file.findValuesAsText("expr")).isNotEmpty().allSatisfy(query -> {
                // A name with an underscore that is neither a function nor a variable.
                List<String> names = matches("(?<![$\\w])[a-z]+_\\w++(?!\\()", query);
                assertThat(names).isNotEmpty().allMatch(RunMetersTest::isMetricOrLabel);
            });
        }
    }

    @Test
    void theManualListsExactlyTheSchedulersMetrics() throws IOException {
        String rows = String.join(
                "\n",
                matches(
                        "(?m)^\\| `.*` \\|(?= (counter|gauge|summary|histogram) )",
                        Files.readString(HOME.resolve("docs/services.md"))));

        assertThat(matches("(?m)(?<=^# TYPE )(?!jvm_|\\w+_max )\\w+", scrape))
                .isNotEmpty()
                .isSubsetOf(matches("(?<=`)\\w+", rows));
    }

    private static RunRecord mirror(String status, long changes) {
        return Json.read("""
                {"report": {"runId": "mirror", "jobName": "move", "status": "%s", "tables": [],
                 "mirror": {"position": "0/1", "lagSeconds": 2, "lagBytes": 30, "retainedBytes": 400, "changes": %d}}}""".formatted(status, changes), RunRecord.class);
    }

    private static boolean isMetricOrLabel(String name) {
        return !matches("(?m)^" + name + "[ {]|[{,]" + name + "=", scrape).isEmpty();
    }

    private static List<Double> values(String series) {
        return scrape.lines()
                .filter(line -> line.startsWith(series))
                .map(line -> Double.valueOf(line.substring(line.lastIndexOf(' ') + 1)))
                .toList();
    }

    private static List<String> matches(String pattern, String text) {
        return Pattern.compile(pattern)
                .matcher(text)
                .results()
                .map(MatchResult::group)
                .toList();
    }

    /** The first attempt is tried again, and the last table fails. */
    private static final class MeteredRun implements Transport, RunStore {
        private final PrometheusMeterRegistry registry = new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);
        private final RunMeters meters = new RunMeters(registry);
        private final SchedulerRuntime scheduler =
                new SchedulerRuntime(new WatchedStore(this, List.of(meters::count)), this, Clock.systemUTC());

        String scrape() {
            new JvmMemoryMetrics().bindTo(registry);
            meters.gauge(scheduler);
            RunId run = new RunId("run");
            Job job = JobReader.forServices("{source: a, target: b}".getBytes(UTF_8));
            Origin origin = new Origin(Origin.Channel.HTTP, Optional.empty(), Optional.empty());
            try (scheduler) {
                scheduler.start();
                scheduler.accept(new ToScheduler.Heartbeat(LOADER, 4, List.of(), Optional.empty()));
                scheduler
                        .begin(new Event.Submit(run, job, ToAssessment.Purpose.LOAD, 1, Optional.of(origin)))
                        .join();
                scheduler.ending(run).orTimeout(1, TimeUnit.MINUTES).join();
                mirrors("running", 0);
                return registry.scrape();
            }
        }

        /** Reports a mirror whose figures are an hour old. */
        void mirrors(String status, long changes) {
            RunRecord record = mirror(status, changes);
            meters.count(new Changes(
                    List.of(),
                    List.of(),
                    List.of(record),
                    List.of(),
                    List.of(),
                    List.of(),
                    new TreeMap<>(),
                    List.of()));
        }

        @Override
        public void send(ToAssessment message) {
            scheduler.accept(
                    message instanceof ToAssessment.Assess
                            ? new ToScheduler.Assessed(
                                    message.run(), 1, plan(), Optional.empty(), Optional.empty(), Optional.empty())
                            : new ToScheduler.Released(message.run(), 1, List.of()));
        }

        @Override
        public void send(ToLoader message) {
            if (message instanceof ToLoader.Assign assign) {
                Task task = assign.tasks().get(0);
                var moved = List.of(new ToScheduler.Moved(task.tables().get(0), 10, 100));
                if (assign.attempt().number() == 1) {
                    fail(assign, Failure.Kind.TRANSIENT);
                } else if (task.id().value().equals("t" + TABLES)) {
                    fail(assign, Failure.Kind.PERMANENT);
                } else {
                    scheduler.accept(new ToScheduler.Done(
                            LOADER,
                            assign.attempt(),
                            List.of(new ToScheduler.TaskResult(task.id(), moved, List.of()))));
                }
            }
        }

        private void fail(ToLoader.Assign assign, Failure.Kind kind) {
            scheduler.accept(
                    new ToScheduler.Failed(LOADER, assign.attempt(), new Failure(kind, "XX000", "It failed.")));
        }

        private static Plan plan() {
            List<PlannedTable> tables = new ArrayList<>();
            List<Task> tasks = new ArrayList<>();
            for (int n = 1; n <= TABLES; n++) {
                TableName name = new TableName("public", "t" + n);
                tables.add(new PlannedTable(
                        name,
                        n,
                        10,
                        100,
                        0,
                        PlannedTable.Treatment.KEEP,
                        List.of(),
                        OptionalLong.empty(),
                        Optional.empty(),
                        Optional.empty()));
                tasks.add(new Task(
                        new TaskId("t" + n),
                        Task.Kind.COPY,
                        List.of(name),
                        List.of(),
                        List.of(),
                        List.of(),
                        Duration.ofSeconds(1),
                        0,
                        false,
                        Writer.COPY,
                        List.of(),
                        List.of(),
                        Optional.empty()));
            }
            return new Plan(tables, List.of(), List.of(), List.of(), List.of(), tasks, Recovery.LEDGER, false);
        }

        @Override
        public Optional<Unfinished> takeOver() {
            return Optional.of(Unfinished.nothing());
        }

        @Override
        public void write(Changes changes) {
            // Only the watchers matter here.
        }

        @Override
        public CompletableFuture<Experience> experience(Job job) {
            return CompletableFuture.completedFuture(Experience.NONE);
        }

        @Override
        public void close() {
            // It holds nothing.
        }
    }
}
