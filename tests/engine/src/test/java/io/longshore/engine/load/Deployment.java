package io.longshore.engine.load;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.MINUTES;
import static org.assertj.core.api.Assertions.assertThat;

import io.longshore.assessment.AssessmentService;
import io.longshore.common.connections.Connections;
import io.longshore.common.job.Job;
import io.longshore.common.job.reader.JobReader;
import io.longshore.common.json.Json;
import io.longshore.common.message.ToAssessment;
import io.longshore.common.message.ToAssessment.Purpose;
import io.longshore.common.message.ToLoader;
import io.longshore.common.message.ToScheduler;
import io.longshore.common.names.LoaderId;
import io.longshore.common.names.RunId;
import io.longshore.loader.LoaderService;
import io.longshore.scheduler.SchedulerRuntime;
import io.longshore.scheduler.Transport;
import io.longshore.scheduler.history.TargetStore;
import io.longshore.scheduler.machine.Event;
import io.longshore.scheduler.report.RunReport;
import java.time.Clock;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** The three cores, joined by a line that a test can make unreliable, and can cut. It serves one run. */
public final class Deployment implements AutoCloseable {
    public enum Line {
        /** Method calls, as on the command line. */
        CALLS,
        /** As between the services: each message travels as JSON, and arrives late, out of order and twice. */
        JSON
    }

    private static final Duration HEARTBEAT = Duration.ofMillis(250);
    private static final int LATEST_MILLIS = 15;

    private final Line line;
    private final Random random;
    private final Job job;
    private final ScheduledExecutorService post = Executors.newSingleThreadScheduledExecutor();
    private final SchedulerRuntime scheduler;
    private final AssessmentService assessment;
    private final List<LoaderService> loaders;
    private final CompletableFuture<Optional<RunReport>> ending = new CompletableFuture<>();

    private double fatalShare = Double.POSITIVE_INFINITY;
    private int planned;
    private int done;

    public Deployment(JobReader.LocalJob local, Line line, long seed) {
        this.line = line;
        this.random = new Random(seed);
        this.job = local.job();
        Connections connections = local.connections();
        scheduler = new SchedulerRuntime(
                new TargetStore(connections.named(job.target())), new Requests(), Clock.systemUTC());
        assessment = line == Line.JSON
                ? AssessmentService.requiringLedger(connections, this::report)
                : new AssessmentService(connections, this::report);
        loaders = Stream.of("one", "other")
                .map(name -> new LoaderService(new LoaderId(name), 2, connections, this::report, HEARTBEAT))
                .toList();
    }

    /** All falls silent once this share of the plan's tasks is done. Nothing is cleaned up, nor recorded as ended. */
    synchronized Deployment dyingAfter(double share) {
        fatalShare = share;
        return this;
    }

    /** Gives nothing if it dies first. */
    @SuppressWarnings("FutureReturnValueIgnored") // Either outcome is passed on to the ending.
    public Optional<Outcome> run(RunId id, Purpose purpose, int epoch) {
        scheduler.start();
        loaders.forEach(LoaderService::start);
        scheduler
                .begin(new Event.Submit(id, job, purpose, epoch))
                .thenCombine(scheduler.ending(id), (stored, last) -> ending.complete(Optional.of(last)))
                .exceptionally(ending::completeExceptionally);
        return ending.orTimeout(2, MINUTES).join().map(Outcome::new);
    }

    private void report(ToScheduler message) {
        if (isFatal(message)) {
            ending.complete(Optional.empty());
        }
        carry(message, ToScheduler.class, scheduler::accept);
    }

    private synchronized boolean isFatal(ToScheduler message) {
        if (message instanceof ToScheduler.Assessed assessed) {
            planned = assessed.plan().tasks().size();
        } else if (message instanceof ToScheduler.Done finished) {
            done += finished.results().size();
            return done >= fatalShare * planned;
        }
        return false;
    }

    @SuppressWarnings("FutureReturnValueIgnored") // A delivery that throws fails the ending.
    private <T> void carry(T message, Class<T> type, Consumer<T> receiver) {
        if (line == Line.CALLS) {
            deliver(() -> receiver.accept(message));
            return;
        }
        Runnable arrival = () -> {
            T copy = Json.read(Json.write(message), type);
            // JSON keeps only the milliseconds of the times that a mirror measures.
            assertThat(job.isMirror() ? Json.write(copy) : copy)
                    .isEqualTo(job.isMirror() ? Json.write(message) : message);
            receiver.accept(copy);
        };
        deliver(() -> {
            post.schedule(() -> deliver(arrival), random.nextInt(LATEST_MILLIS), MILLISECONDS);
            post.schedule(() -> deliver(arrival), random.nextInt(10 * LATEST_MILLIS), MILLISECONDS);
        });
    }

    private void deliver(Runnable delivery) {
        try {
            if (!ending.isDone()) {
                delivery.run();
            }
        } catch (RuntimeException | AssertionError e) {
            ending.completeExceptionally(e);
        }
    }

    @Override
    public void close() {
        post.shutdownNow();
        loaders.forEach(LoaderService::close);
        assessment.close();
        scheduler.close();
    }

    private final class Requests implements Transport {
        @Override
        public void send(ToAssessment message) {
            carry(message, ToAssessment.class, assessment::accept);
        }

        @Override
        public void send(ToLoader message) {
            carry(message, ToLoader.class, copy -> loaders.forEach(loader -> loader.accept(copy)));
        }
    }
}
