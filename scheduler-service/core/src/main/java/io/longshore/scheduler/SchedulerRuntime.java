package io.longshore.scheduler;

import io.longshore.common.errors.Failure;
import io.longshore.common.errors.LongshoreException;
import io.longshore.common.job.Throttle;
import io.longshore.common.message.ToScheduler;
import io.longshore.common.names.RunId;
import io.longshore.scheduler.machine.Event;
import io.longshore.scheduler.report.Experience;
import io.longshore.scheduler.report.Occupancy;
import io.longshore.scheduler.report.RunReport;
import java.lang.System.Logger.Level;
import java.time.Clock;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;

/**
 * Runs the scheduler on a thread of its own. Every method may be called from any thread, and all but {@link #close}
 * return at once. While another scheduler is active, or the store is away, this one stands by.
 *
 * <p>The future of a request completes once the request is stored. It fails with a transient {@link LongshoreException}
 * of code {@code SCHEDULER_UNAVAILABLE} if that is not known to have happened.
 */
public final class SchedulerRuntime implements AutoCloseable {

    private static final Duration TICK = Duration.ofMillis(100);
    private static final Duration STANDBY_POLL = Duration.ofSeconds(1);
    private static final Duration CLOSING = Duration.ofSeconds(5);
    private static final int INBOX_SIZE = 100_000;
    private static final int EVENTS_PER_TURN = 2_000;
    private static final int ENDED_RUNS_KEPT = 16;

    private record Request(Event event, CompletableFuture<Void> stored) {}

    private final RunStore store;
    private final Transport transport;
    private final Clock clock;
    private final BlockingQueue<Request> inbox = new LinkedBlockingQueue<>(INBOX_SIZE);
    private final Thread thread = new Thread(this::serve, "longshore-scheduler");
    private final CountDownLatch closing = new CountDownLatch(1);

    /** Of the runs that were submitted here: those that are running, and the last few that have ended. */
    private final Map<RunId, CompletableFuture<RunReport>> endings = new ConcurrentHashMap<>();

    private final Deque<RunId> ended = new ArrayDeque<>();
    private volatile Optional<Term> term = Optional.empty();
    private String lastTrouble = "";

    public SchedulerRuntime(RunStore store, Transport transport, Clock clock) {
        this.store = store;
        this.transport = transport;
        this.clock = clock;
    }

    public void start() {
        thread.setDaemon(true);
        thread.start();
    }

    /** Starts a run of any kind. Does nothing while a run of that id is running, but starts an ended one again. */
    public CompletableFuture<Void> begin(Event.Submit submit) {
        endings.compute(submit.run(), (run, old) -> old == null || old.isDone() ? new CompletableFuture<>() : old);
        return request(submit);
    }

    /** Asks a run to stop and to put back what it can. Does nothing if it is not running. */
    public CompletableFuture<Void> cancel(RunId run) {
        return request(new Event.Cancel(run));
    }

    /** Replaces a run's throttle. Does nothing if it is not running. */
    public CompletableFuture<Void> setThrottle(RunId run, Throttle throttle) {
        return request(new Event.SetThrottle(run, throttle));
    }

    /** Notes in a run's report that the target's ledger has the request to finish it. */
    public CompletableFuture<Void> finishing(RunId run) {
        return request(new Event.Receive(new ToScheduler.Finishing(run, true)));
    }

    /** A message that finds the inbox full, or this scheduler standing by, is lost, as any message may be. */
    public void accept(ToScheduler message) {
        post(new Event.Receive(message));
    }

    /** The report of a run that is running here, or has just ended here. History has the others. */
    public Optional<RunReport> report(RunId run) {
        return term.flatMap(current -> current.report(run))
                .or(() -> Optional.ofNullable(endings.get(run))
                        .filter(ending -> ending.isDone() && !ending.isCompletedExceptionally())
                        .map(CompletableFuture::join));
    }

    /** The last report of a run that was submitted here. Fails if this scheduler stops being the active one first. */
    public CompletableFuture<RunReport> ending(RunId run) {
        CompletableFuture<RunReport> ending = endings.get(run);
        return ending == null
                ? CompletableFuture.failedFuture(new IllegalArgumentException(run + " was not submitted here"))
                : ending.copy();
    }

    public Occupancy occupancy() {
        return term.map(Term::occupancy).orElse(Occupancy.NONE);
    }

    /** How many events are stored, and have not reached their listeners yet. */
    public int unpublished() {
        return term.map(Term::unpublished).orElse(0);
    }

    /** Whether this is the active scheduler, and so can take a run. */
    public boolean active() {
        return term.isPresent();
    }

    /** Stops without ending any run, and closes the store. */
    @Override
    public void close() {
        closing.countDown();
        post(new Event.Tick());
        try {
            thread.join(CLOSING.toMillis());
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
        store.close();
    }

    private CompletableFuture<Void> request(Event event) {
        Request request = new Request(event, new CompletableFuture<>());
        if (closing.getCount() == 0 || !inbox.offer(request)) {
            request.stored().completeExceptionally(unavailable("it is stopping, or overloaded"));
        }
        return request.stored();
    }

    private void post(Event event) {
        inbox.offer(new Request(event, new CompletableFuture<>()));
    }

    private void serve() {
        try {
            while (closing.getCount() > 0) {
                standBy(leadIfPossible());
                closing.await(STANDBY_POLL.toMillis(), TimeUnit.MILLISECONDS);
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        } finally {
            closing.countDown();
            standBy("it has stopped");
        }
    }

    /** Returns why this scheduler is not the active one, or no longer. */
    private String leadIfPossible() throws InterruptedException {
        try {
            term = Term.begin(store, transport, clock.instant());
            if (term.isEmpty()) {
                return "another one is active";
            }
            lastTrouble = "";
            while (closing.getCount() > 0) {
                turn(term.orElseThrow());
            }
            return "it is stopping";
        } catch (RuntimeException e) {
            String trouble =
                    e instanceof LongshoreException known ? known.failure().message() : e.toString();
            if (!trouble.equals(lastTrouble)) {
                System.getLogger(SchedulerRuntime.class.getName())
                        .log(Level.WARNING, "Standing by: " + trouble, e instanceof LongshoreException ? null : e);
            }
            lastTrouble = trouble;
            return trouble;
        }
    }

    private void turn(Term current) throws InterruptedException {
        List<Request> requests = new ArrayList<>();
        Optional.ofNullable(inbox.poll(TICK.toMillis(), TimeUnit.MILLISECONDS)).ifPresent(requests::add);
        inbox.drainTo(requests, EVENTS_PER_TURN);
        try {
            current.turn(requests.stream().map(Request::event).toList(), clock.instant())
                    .forEach(this::keep);
        } catch (RuntimeException e) {
            requests.forEach(
                    request -> request.stored().completeExceptionally(unavailable("it could not store the request")));
            throw e;
        }
        for (Request request : requests) {
            request.stored().complete(null);
            if (request.event() instanceof Event.Submit submit
                    && !submit.purpose().verifies()) {
                learn(submit);
            }
        }
    }

    @SuppressWarnings("FutureReturnValueIgnored") // Without speeds, the plan's own estimates serve.
    private void learn(Event.Submit submit) {
        store.experience(submit.job()).thenAccept(known -> {
            if (!known.equals(Experience.NONE)) {
                post(new Event.Learn(submit.run(), known.speeds(), known.jobs()));
            }
        });
    }

    private void keep(RunReport last) {
        endings.computeIfAbsent(last.runId(), run -> new CompletableFuture<>()).complete(last);
        ended.add(last.runId());
        if (ended.size() > ENDED_RUNS_KEPT) {
            endings.computeIfPresent(ended.remove(), (run, ending) -> ending.isDone() ? null : ending);
        }
    }

    private void standBy(String reason) {
        term = Optional.empty();
        LongshoreException error = unavailable(reason);
        List<Request> requests = new ArrayList<>();
        inbox.drainTo(requests);
        requests.forEach(request -> request.stored().completeExceptionally(error));
        endings.values().forEach(ending -> ending.completeExceptionally(error));
        // Another scheduler may resume a run that has ended here, so even those reports go stale.
        if (closing.getCount() > 0) {
            endings.values().removeIf(CompletableFuture::isDone);
        }
    }

    private static LongshoreException unavailable(String reason) {
        String message = "This scheduler is not available: " + reason + ". Try again in a moment.";
        return new LongshoreException(new Failure(Failure.Kind.TRANSIENT, "SCHEDULER_UNAVAILABLE", message));
    }
}
