package io.longshore.scheduler.machine;

import static io.longshore.scheduler.Plans.jobs;
import static io.longshore.scheduler.Plans.plan;
import static io.longshore.scheduler.Plans.table;
import static io.longshore.scheduler.Plans.task;
import static org.assertj.core.api.Assertions.assertThat;

import io.longshore.common.hooks.Webhook;
import io.longshore.common.json.Json;
import io.longshore.common.message.ToLoader;
import io.longshore.common.message.ToScheduler;
import io.longshore.common.names.AttemptId;
import io.longshore.common.names.TaskId;
import io.longshore.common.observation.CheckOutcome;
import io.longshore.common.observation.Observation;
import io.longshore.common.plan.Step;
import io.longshore.common.plan.TableNotice;
import io.longshore.common.plan.Task;
import java.math.BigDecimal;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Test;

class ObservingTest {
    private static final CheckOutcome OUTCOME =
            new CheckOutcome("rowCount", true, Optional.of(BigDecimal.TEN), Optional.empty());
    private static final List<Observation> CHECKED = List.of(new Observation.Checked(table("a"), OUTCOME, true));

    @Test
    void whatAnAttemptHasObservedShowsWhileItRunsAndCountsOnce() {
        Driver driver = Driver.running(jobs(1), plan(task("a check")));
        AttemptId attempt = driver.take("a check").attempt();

        driver.receive(new ToScheduler.Heartbeat(
                Driver.LOADER, 1, List.of(new ToScheduler.Progress(attempt, List.of(), CHECKED)), Optional.empty()));
        assertThat(driver.table("a").checks()).containsExactly(OUTCOME);

        driver.receive(checked(attempt));
        driver.receive(checked(attempt));
        driver.restartScheduler(1);
        assertThat(driver.table("a").checks()).containsExactly(OUTCOME);
    }

    @Test
    void aWebhookIsGivenItsTablesResult() {
        Webhook webhook = new Webhook(Optional.empty(), Optional.of("loaded"), Duration.ofSeconds(1), 0);
        Task hook = task("a hook")
                .needs("a check")
                .build()
                .withSteps(List.of(new Step.Post(webhook, TableNotice.LOADED, table("a"), Optional.empty())));
        Driver driver = Driver.running(
                jobs(1), plan(task("a copy"), task("a check").needs("a copy")).and(List.of(hook)));
        driver.done("a copy");
        driver.receive(checked(driver.take("a check").attempt()));
        driver.finishAll();

        assertThat(driver.sent(ToLoader.Assign.class).stream()
                        .flatMap(assign -> assign.tasks().get(0).steps().stream()))
                .singleElement()
                .extracting(step -> Json.write(((Step.Post) step).notice()))
                .isEqualTo("""
                        {"event":"longshore.table.loaded","runId":"run","jobName":"nightly","table":"public.a","status":"succeeded",\
                        "rows":10,"rejectedRows":0,"startedAt":"2030-01-01T00:00:00.000Z",\
                        "checks":[{"name":"rowCount","ok":true,"observed":10,"message":null}]}""");
    }

    private static ToScheduler checked(AttemptId attempt) {
        return new ToScheduler.Done(
                Driver.LOADER,
                attempt,
                List.of(new ToScheduler.TaskResult(new TaskId("a check"), List.of(), List.of(), CHECKED)));
    }
}
