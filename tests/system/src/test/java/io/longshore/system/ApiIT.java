package io.longshore.system;

import static io.longshore.system.Api.assertProblem;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.hamcrest.Matchers.hasItems;

import io.longshore.testkit.TestDatabase;
import io.longshore.testkit.TestPostgres;
import io.restassured.path.json.JsonPath;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Cluster.Shared
class ApiIT {
    private final Cluster cluster;
    private final Api api;

    ApiIT(Cluster cluster) {
        this.cluster = cluster;
        this.api = cluster.api;
    }

    @Test
    void aJobInYamlLoadsASchemaWithCycles() {
        TestDatabase target = cluster.target(cluster.cycles.ddl());
        String job = "source: cycles\ntarget: " + target.name() + "\nconstraints: keep\n";

        String run = api.request()
                .contentType("application/yaml")
                .body(job.getBytes(UTF_8))
                .post("/api/runs")
                .then()
                .statusCode(202)
                .extract()
                .path("runId");

        JsonPath report = api.awaitEnd(run, "succeeded");
        assertThat(target.contents()).isEqualTo(cluster.cycles.contents());
        assertThat(report.getList("tables.name"))
                .containsExactlyInAnyOrderElementsOf(target.contents().keySet());
        api.request()
                .get("/api/runs/{id}/events", run)
                .then()
                .body("items.type", hasItems("cycle_break", "run_finished"));
        assertThat(api.request().get("/api/runs/{id}/leftovers", run).asString())
                .isEqualTo("-- Nothing is left to convert.\n");
        assertProblem(api.request().post("/api/runs/{id}/resume", run), 409, "nothing is left");
    }

    @Test
    void aSyncMendsACopyAndReportsWhatItHasWritten() {
        TestDatabase target = cluster.target(HeldRun.TABLES);
        target.sql("INSERT INTO kind VALUES (1), (-1)");

        String run = api.request()
                .contentType("application/yaml")
                .body(("source: chain\ntarget: " + target.name() + "\ninclude: kind\nmode: sync\nmaxDeletedRows: 50%\n")
                        .getBytes(UTF_8))
                .post("/api/runs")
                .then()
                .statusCode(202)
                .extract()
                .path("runId");

        JsonPath report = api.awaitEnd(run, "succeeded");
        assertThat(report.getLong("tables[0].inserted")).isEqualTo(9);
        assertThat(target.query("SELECT id FROM kind ORDER BY 1"))
                .containsExactly("0", "1", "2", "3", "4", "5", "6", "7", "8", "9");
        assertThat(report.getLong("tables[0].deleted")).isOne();
    }

    @Test
    void aCancelledRunCanBeResumed() {
        HeldRun run = HeldRun.start(cluster);
        assertProblem(api.request().post("/api/runs/{id}/resume", run.id()), 409, "still running");

        api.request().post("/api/runs/{id}/cancel", run.id()).then().statusCode(202);
        api.awaitEnd(run.id(), "cancelled");
        assertThat(run.target().count("log")).isZero();

        run.openGate();
        api.request().post("/api/runs/{id}/resume", run.id()).then().statusCode(202);
        run.assertEveryRowLandedOnce(api);
    }

    @Test
    void aRoleThatCannotCreateTheLedgerIsRefusedWithTheFix() {
        TestDatabase target = cluster.target(HeldRun.TABLES);
        target.grantWriter();

        JsonPath report = api.awaitEnd(api.submit("chain", Cluster.asWriter(target)), "refused");

        assertThat(target.count("kind")).isZero();
        target.sql(report.getString("findings.find { it.code == 'LEDGER_UNAVAILABLE' }.fix"));
        api.awaitEnd(api.submit("chain", Cluster.asWriter(target)), "succeeded");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {"/api/runs/any", "/api/runs/any/events", "/api/runs/any/plan", "/api/jobs/any", "/api/nothing"})
    void everyRouteNeedsTheToken(String path) {
        assertProblem(api.anonymous().get(path), 401, "Bearer");
        assertProblem(new Api(api.port(), Cluster.TOKEN + "x").request().get(path), 401, "Bearer");
        assertProblem(api.request().get(path), 404, "");
    }

    @Test
    void healthNeedsNoToken() {
        assertThat(List.of(api.health("live"), api.health("ready"))).containsOnly(200);
    }

    @Test
    void aJobMayOnlyNameConnectionsInTheirRoles() {
        String job = """
                {"source": "%s", "target": "%s"}""";

        assertProblem(api.post(job.formatted(cluster.chain.url(), "cycles")), 400, "not a URL");
        assertProblem(api.post(job.formatted("/var/orders.csv", "cycles")), 400, "not a URL or a path");
        assertProblem(api.post(job.formatted("unknown", "cycles")), 400, "Use one of [chain, cycles");
        assertProblem(api.post(job.formatted("chain", "cycles")), 400, "No target is named cycles");
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "[]", "{}", "{\"source\": ", "{\"source\": \"chain\", \"targte\": \"x\"}"})
    void whatIsNotAJobIsRefused(String body) {
        assertProblem(api.post(body), 400, "");
    }

    @Test
    void noProcessShowsAPasswordOrTheToken() {
        String commandLines = cluster.serve
                .process()
                .handle()
                .descendants()
                .map(child -> child.info().commandLine().orElse(""))
                .collect(joining("\n"));

        assertThat(commandLines).contains("assessment-service", "scheduler-service", "loader-service");
        assertThat(commandLines + cluster.serve.process().output())
                .doesNotContain(TestPostgres.PASSWORD, Cluster.TOKEN);
    }
}
