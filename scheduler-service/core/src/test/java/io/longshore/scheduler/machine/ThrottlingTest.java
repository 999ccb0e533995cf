package io.longshore.scheduler.machine;

import static io.longshore.scheduler.Plans.plan;
import static io.longshore.scheduler.Plans.task;
import static org.assertj.core.api.Assertions.assertThat;

import io.longshore.common.errors.Failure;
import io.longshore.common.job.Execution;
import io.longshore.common.job.Throttle;
import io.longshore.common.message.Throttling;
import io.longshore.common.message.ToAssessment.Purpose;
import io.longshore.common.message.ToLoader;
import io.longshore.common.message.ToScheduler;
import io.longshore.common.names.LoaderId;
import io.longshore.scheduler.Plans;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class ThrottlingTest {
    private static final LoaderId OTHER = new LoaderId("other");
    private static final Throttle LIMITS = new Throttle(OptionalLong.of(1000), OptionalLong.of(64_000_000));

    private final Driver driver = Driver.submitted(Execution.DEFAULT, Purpose.LOAD);

    @Test
    void loadersShareTheRateByTheirNeedsAndALostOnesShareComesBack() {
        driver.slots = 1;
        driver.beat();
        driver.handle(new Event.SetThrottle(Driver.RUN, LIMITS));
        driver.answer(plan(task("a"), task("b")));
        assertThat(driver.running.get(0).throttle()).contains(LIMITS);
        assertThat(shareOf(Driver.LOADER)).isEqualTo(LIMITS);

        driver.receive(new ToScheduler.Heartbeat(OTHER, 1, List.of(), Optional.empty()));
        assertThat(rates()).containsExactly(500L, 500L);

        beat(Driver.LOADER, 500, true);
        beat(OTHER, 0, false);
        assertThat(rates()).containsExactly(980L, 20L);
        assertThat(driver.report().waitingFor()).contains("the throttle's rate of 1.0 kB/s");

        beat(OTHER, 20, true);
        assertThat(rates()).containsExactly(500L, 500L);
        assertThat(driver.report().throttle().orElseThrow().currentRate()).hasValue(520);

        driver.running.removeIf(assign -> assign.loader().equals(OTHER));
        driver.pass(Limits.LEASE.toSeconds() + 1);
        assertThat(shareOf(Driver.LOADER)).isEqualTo(LIMITS);
    }

    @Test
    void aChangedThrottleOutlastsARestartAndIsSentUntilTheLoaderHasIt() {
        driver.answer(plan(task("a")));
        assertThat(driver.sent(ToLoader.Allow.class)).isEmpty();
        driver.handle(new Event.SetThrottle(Driver.RUN, LIMITS));

        driver.restartScheduler(1);
        driver.beat();
        assertThat(driver.report().throttle().orElseThrow().rate()).hasValue(1000);
        assertThat(driver.sent(ToLoader.Allow.class)).hasSize(2);
        beat(Driver.LOADER, 1000, true);
        assertThat(driver.sent(ToLoader.Allow.class)).hasSize(2);

        driver.handle(new Event.SetThrottle(Driver.RUN, Throttle.NONE));
        assertThat(shareOf(Driver.LOADER)).isEqualTo(Throttle.NONE);
        assertThat(driver.report().throttle()).isEmpty();
        assertThat(driver.report().waitingFor()).isEmpty();
        driver.finishAll();
        driver.release();
        assertThat(driver.commands(Command.Measured.class))
                .as("speeds under a throttle")
                .isEmpty();
    }

    @Test
    void aCleanUpWaitsForNoStandby() {
        driver.handle(new Event.SetThrottle(Driver.RUN, LIMITS));
        driver.answer(Plans.restoring(plan(task("a"))));
        driver.handle(new Event.Cancel(Driver.RUN));
        driver.fail("a", Failure.Kind.STOPPED);

        driver.answer(plan(task("index")));

        assertThat(driver.running.get(0).throttle()).contains(LIMITS.onlyRate());
        assertThat(shareOf(Driver.LOADER)).isEqualTo(LIMITS.onlyRate());
    }

    private void beat(LoaderId loader, long reading, boolean waits) {
        List<ToScheduler.Progress> running = driver.running.stream()
                .filter(assign -> assign.loader().equals(loader))
                .map(assign -> new ToScheduler.Progress(assign.attempt(), List.of(), List.of()))
                .toList();
        Throttling told =
                new Throttling(Driver.RUN, shareOf(loader), reading, waits, OptionalLong.empty(), Optional.empty());
        driver.receive(new ToScheduler.Heartbeat(loader, 1, running, Optional.of(List.of(told))));
    }

    private List<Long> rates() {
        return Stream.of(Driver.LOADER, OTHER)
                .map(loader -> shareOf(loader).rate().orElseThrow())
                .toList();
    }

    private Throttle shareOf(LoaderId loader) {
        return driver.sent(ToLoader.Allow.class).stream()
                .filter(allow -> allow.loader().equals(loader))
                .reduce((earlier, later) -> later)
                .orElseThrow()
                .share();
    }
}
