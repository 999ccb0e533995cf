package io.longshore.scheduler.machine;

import static io.longshore.scheduler.Plans.jobs;
import static io.longshore.scheduler.Plans.plan;
import static io.longshore.scheduler.Plans.table;
import static io.longshore.scheduler.Plans.task;
import static org.assertj.core.api.Assertions.assertThat;

import io.longshore.common.changes.Backlog;
import io.longshore.common.errors.Failure;
import io.longshore.common.message.ToScheduler;
import io.longshore.common.observation.MirrorReading;
import io.longshore.common.observation.MirrorState;
import io.longshore.common.observation.MirrorState.State;
import io.longshore.common.observation.Observation;
import io.longshore.common.plan.Plan;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.Test;

/** A mirror's figures in its run's report, through every way in which an attempt can end. */
class MirrorFiguresTest {

    private static final Failure AWAY =
            new Failure(Failure.Kind.TRANSIENT, "08006", "on the source: the connection was lost");

    private final Driver driver = Driver.running(jobs(1), following());
    private int measurements;

    @Test
    void theLagGrowsThroughAnOutageUntilThePositionMovesAgain() {
        measure("0/5", 40, 0);

        driver.fail(driver.take("t"), AWAY);
        driver.pass(90);

        assertThat(mirror().state()).contains(State.RECONNECTING);
        assertThat(mirror().error()).contains(AWAY.message());
        assertThat(mirror().lagSeconds()).isEqualTo(90);
        assertThat(mirror().changes()).isEqualTo(40);

        measure("0/5", 40, 100);
        assertThat(mirror().state()).contains(State.FOLLOWING);
        assertThat(mirror().lagSeconds()).isEqualTo(90);

        measure("0/9", 41, 100);
        assertThat(mirror().lagSeconds()).isZero();
        assertThat(mirror().error()).isEmpty();
    }

    @Test
    void theLagGrowsWhileALoaderRepeatsAnOldMeasurement() {
        measure("0/5", 40, 0);

        driver.pass(10);
        assertThat(mirror().lagSeconds()).isZero();
        driver.pass(60);
        assertThat(mirror().lagSeconds()).isEqualTo(70);
    }

    @Test
    void neitherALapseNorANewSchedulerTakesTheFiguresBackToThePlans() {
        measure("0/5", 40, 0);
        driver.take("t");
        driver.pass(Limits.LEASE.toSeconds() + 1);

        assertThat(mirror().state()).contains(State.RECONNECTING);
        assertThat(mirror().changes()).isEqualTo(40);

        driver.restartScheduler(1);

        assertThat(mirror().position()).isEqualTo("0/5");
        assertThat(driver.table("t").rejectedRows()).isEqualTo(4);
    }

    @Test
    void aCancelledRunEndsWithWhatTheTargetHasStored() {
        measure("0/5", 40, 0);
        driver.handle(new Event.Cancel(Driver.RUN));
        assertThat(mirror().changes()).isEqualTo(40);
        driver.fail("t", Failure.Kind.STOPPED);
        assertThat(mirror().changes()).isEqualTo(40);

        driver.receive(new ToScheduler.Released(Driver.RUN, 1, List.of(), Optional.of(reading("0/7", 50, 0))));

        assertThat(mirror().state()).contains(State.STOPPED);
        assertThat(mirror().position()).isEqualTo("0/7");
        assertThat(driver.table("t").rejectedRows()).isEqualTo(5);
    }

    private MirrorState mirror() {
        return driver.report().mirror().orElseThrow();
    }

    private void measure(String position, long changes, long unread) {
        List<Observation> seen =
                followed(reading(position, changes, unread), Instant.EPOCH.plusSeconds(++measurements));
        driver.receive(new ToScheduler.Heartbeat(
                Driver.LOADER,
                8,
                List.of(new ToScheduler.Progress(driver.running.get(0).attempt(), List.of(), seen)),
                Optional.empty()));
    }

    private static Plan following() {
        Plan p = plan(task("t"));
        List<Observation> observed = followed(reading("0/1", 0, 0), Instant.EPOCH);
        return new Plan(
                p.tables(),
                p.links(),
                p.cycles(),
                p.criticalPath(),
                p.findings(),
                p.tasks(),
                p.recovery(),
                p.restores(),
                observed);
    }

    private static List<Observation> followed(MirrorReading reading, Instant at) {
        return List.of(new Observation.Followed(
                MirrorState.of(reading, at).in(State.FOLLOWING, Optional.empty()), reading.rejectedRows()));
    }

    /** One change in ten has been rejected. */
    private static MirrorReading reading(String position, long changes, long unread) {
        return new MirrorReading(
                position,
                changes,
                changes,
                Map.of(table("t"), changes / 10),
                Optional.of(new Backlog(unread, unread, Instant.EPOCH)),
                Optional.empty());
    }
}
