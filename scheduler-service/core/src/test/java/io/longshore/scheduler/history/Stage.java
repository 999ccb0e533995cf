package io.longshore.scheduler.history;

import static java.util.Objects.requireNonNull;

import io.longshore.common.errors.Failure;
import io.longshore.common.message.ToAssessment;
import io.longshore.common.message.ToLoader;
import io.longshore.common.message.ToScheduler;
import io.longshore.common.names.LoaderId;
import io.longshore.common.names.RunId;
import io.longshore.common.plan.Plan;
import io.longshore.common.plan.Recovery;
import io.longshore.common.postgres.settings.ConnectionSettings;
import io.longshore.scheduler.RunStore;
import io.longshore.scheduler.SchedulerRuntime;
import io.longshore.scheduler.Transport;
import io.longshore.scheduler.report.RunEvent;
import io.longshore.scheduler.report.RunReport;
import io.longshore.testkit.TestDatabase;
import java.time.Clock;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;

/** A running scheduler, with an assessment that answers at once and a loader that the test works by hand. */
final class Stage implements Transport, AutoCloseable {

    private static final LoaderId LOADER = new LoaderId("loader");

    final SchedulerRuntime scheduler;

    /** What each plan from now on says that its run has taken over. */
    volatile List<RunId> superseded = List.of();

    /** Why no plan can be made, from now on. */
    volatile Optional<Failure> outage = Optional.empty();

    private final Plan plan;
    private final BlockingQueue<ToLoader.Assign> assigned = new LinkedBlockingQueue<>();
    private final BlockingQueue<RunEvent> events = new LinkedBlockingQueue<>();

    Stage(RunStore store, Plan plan) {
        this.plan = plan;
        this.scheduler = new SchedulerRuntime(store, this, Clock.systemUTC());
        scheduler.start();
        beat();
    }

    static ConnectionSettings settings(TestDatabase database) {
        return ConnectionSettings.parse(database.url(), Map.of());
    }

    @Override
    public void send(ToAssessment message) {
        if (message instanceof ToAssessment.Assess assess && outage.isPresent()) {
            scheduler.accept(new ToScheduler.NotAssessed(assess.run(), assess.epoch(), outage.get()));
        } else if (message instanceof ToAssessment.Assess assess) {
            Plan answer = assess.purpose() == ToAssessment.Purpose.CLEAN_UP
                    ? Plan.withoutGraph(List.of(), List.of(), List.of(), Recovery.LEDGER)
                    : plan;
            scheduler.accept(new ToScheduler.Assessed(
                    assess.run(), assess.epoch(), answer, Optional.empty(), Optional.of(superseded), Optional.empty()));
        } else if (message instanceof ToAssessment.Release release) {
            scheduler.accept(new ToScheduler.Released(release.run(), release.epoch(), List.of()));
        }
    }

    @Override
    public void send(ToLoader message) {
        if (message instanceof ToLoader.Assign assign) {
            assigned.add(assign);
        }
    }

    @Override
    public CompletableFuture<RunEvent> publish(RunEvent event) {
        events.add(event);
        return CompletableFuture.completedFuture(event);
    }

    void beat() {
        scheduler.accept(new ToScheduler.Heartbeat(LOADER, 4, List.of(), Optional.empty()));
    }

    /** Passes over any attempt that the outbox has sent a second time. */
    ToLoader.Assign await(String task) throws InterruptedException {
        return first(assigned, assign -> assign.tasks().get(0).id().value().equals(task));
    }

    RunEvent await(RunEvent.Type type) throws InterruptedException {
        return first(events, event -> event.type() == type);
    }

    private static <T> T first(BlockingQueue<T> queue, Predicate<T> wanted) throws InterruptedException {
        while (true) {
            T next = requireNonNull(queue.poll(1, TimeUnit.MINUTES), "the scheduler sent nothing for a minute");
            if (wanted.test(next)) {
                return next;
            }
        }
    }

    void done(ToLoader.Assign assign) {
        scheduler.accept(new ToScheduler.Done(LOADER, assign.attempt(), List.of()));
    }

    void fail(ToLoader.Assign assign, String message) {
        Failure failure = new Failure(Failure.Kind.PERMANENT, "22021", message);
        scheduler.accept(new ToScheduler.Failed(LOADER, assign.attempt(), failure));
    }

    RunReport complete(RunId run, String... tasks) throws Exception {
        for (String task : tasks) {
            done(await(task));
        }
        return scheduler.ending(run).get(1, TimeUnit.MINUTES);
    }

    @Override
    public void close() {
        scheduler.close();
    }
}
