package io.longshore.scheduler.intake;

import io.longshore.common.errors.Failure;
import io.longshore.common.errors.LongshoreException;
import io.longshore.common.job.Job;
import io.longshore.common.job.Throttle;
import io.longshore.common.json.Json;
import io.longshore.common.message.RunStatus;
import io.longshore.common.message.ToAssessment.Purpose;
import io.longshore.common.names.RunId;
import io.longshore.scheduler.SchedulerRuntime;
import io.longshore.scheduler.history.SavedJobs;
import io.longshore.scheduler.history.ServiceDatabase;
import io.longshore.scheduler.history.ServiceHistory;
import io.longshore.scheduler.machine.Event;
import io.longshore.scheduler.report.Origin;
import io.longshore.scheduler.report.RunRecord;
import io.longshore.scheduler.report.RunReport;
import io.longshore.scheduler.report.RunSummary;
import java.time.Clock;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Predicate;
import java.util.function.Supplier;

/**
 * The one way by which the services' runs start, whether HTTP, Kafka or a schedule asks.
 *
 * <p>Requests pass one at a time, and each is stored before the next is looked at. So the history that decides on a
 * request (is its key taken, is its job running, is there room) holds every run admitted before it. Only the active
 * scheduler can store, which makes that true across processes too.
 *
 * <p>Every method returns once its request would survive a crash. It throws a {@link Refusal} for the caller's mistake,
 * and a {@link LongshoreException} if the request may be tried again.
 */
public final class Admissions {
    private static final Duration PATIENCE = Duration.ofSeconds(20);

    private final SchedulerRuntime scheduler;
    private final ServiceHistory history;
    private final SavedJobs saved;
    private final JobIntake intake;
    private final FollowUpJobs followUps;
    private final int mostRuns;
    private final Clock clock;
    private final Lock turn = new ReentrantLock(true);

    /** Completes, in either way, when the scheduler has dealt with the last request. That may outlast its caller. */
    private Future<?> settled = CompletableFuture.completedFuture(null);

    public Admissions(
            SchedulerRuntime scheduler, ServiceDatabase database, JobIntake intake, int mostRuns, Clock clock) {
        this.scheduler = scheduler;
        this.history = new ServiceHistory(database);
        this.saved = new SavedJobs(database);
        this.intake = intake;
        this.followUps = new FollowUpJobs(history, saved, intake);
        this.mostRuns = mostRuns;
        this.clock = clock;
    }

    /** Runs a job once. Jobs that are not saved may share a name, so it is left to the plan to refuse the second. */
    public RunId start(byte[] document, Origin origin) {
        return start(document, origin, false);
    }

    /** Likewise, and {@linkplain Job#withForce forced} or not. */
    public RunId start(byte[] document, Origin origin, boolean force) {
        JobIntake.Written written = intake.read(document).withForce(force);
        String wanted = identity(written.job());
        return once(
                origin,
                earlier -> loads(earlier) && identity(earlier.job()).equals(wanted),
                () -> submit(written, Purpose.LOAD, origin.oneOff()));
    }

    /** Runs a saved job. A repeated key finds its run even if the job has been changed or deleted since. */
    public RunId startSaved(String name, Origin origin) {
        return startSaved(name, origin, Precondition.NONE, false);
    }

    public RunId startSaved(String name, Origin origin, Precondition expected, boolean force) {
        return startSaved(
                name,
                origin,
                () -> intake.read(expected.require(saved.entry(name))).withForce(force));
    }

    RunId startSaved(String name, Origin origin, Supplier<JobIntake.Written> job) {
        return once(origin, earlier -> loads(earlier) && earlier.job().name().equals(name), () -> {
            JobIntake.Written written = job.get();
            checkIdle(name);
            return submit(written, Purpose.LOAD, origin.ofSavedJob());
        });
    }

    /** Goes on with a run, under the job in the document if there is one, and otherwise under its job as that is now. */
    public void resume(RunId run, Optional<byte[]> document, boolean force) {
        alone(() -> {
            RunRecord record = history.record(run).orElseThrow(Refusal::noSuchRun);
            obstacleToResuming(record.report()).ifPresent(obstacle -> {
                throw new Refusal(Refusal.Reason.CONFLICT, obstacle);
            });
            JobIntake.Written written = followUps.toResume(record, document).withForce(force);
            checkRoom();
            return goOn(record, written, record.origin());
        });
    }

    /**
     * Starts a run that loads the rejected rows of this run's job. If the job is saved, it goes by the rules that are
     * saved now: mending a rule is one way to let rows pass.
     */
    public RunId replay(RunId run, Origin origin) {
        RunRecord ran = history.record(run).orElseThrow(Refusal::noSuchRun);
        String name = ran.job().name();
        return once(
                origin,
                earlier -> earlier.report().replays() && earlier.job().name().equals(name),
                () -> {
                    checkIdle(name);
                    Optional<JobIntake.Written> current = followUps.savedToReplay(ran);
                    JobIntake.Written written = current.orElseGet(() -> followUps.own(ran));
                    intake.checkConnections(written.job());
                    return submit(written, Purpose.REPLAY, current.isPresent() ? origin.ofSavedJob() : origin.oneOff());
                });
    }

    /** Runs a mirror's way back, or gives the run that is doing so. */
    RunId startWayBack(JobIntake.Written written, Origin origin) {
        String name = written.job().name();
        return once(
                origin,
                earlier -> loads(earlier)
                        && earlier.job().isReversed()
                        && earlier.job().name().equals(name),
                () -> history.running().entrySet().stream()
                        .filter(run -> run.getValue().equals(name))
                        .flatMap(run -> history.record(run.getKey()).stream())
                        .filter(run -> run.job().isReversed()
                                && run.report().kind().equals(Optional.of(RunReport.Kind.LOAD))
                                && run.job().target().equals(written.job().target()))
                        .findFirst()
                        .map(run -> run.report().runId())
                        .orElseGet(() -> {
                            checkIdle(name);
                            return submit(written, Purpose.LOAD, origin);
                        }));
    }

    /** Starts a run that compares source and target by this run's own job, beside whatever is running. */
    public RunId verify(RunId run, Purpose purpose, Origin origin) {
        RunRecord ran = history.record(run).orElseThrow(Refusal::noSuchRun);
        boolean ofSavedJob = ran.origin().flatMap(Origin::savedJob).orElse(false);
        return verify(
                ran.job().name(),
                () -> followUps.own(ran),
                purpose,
                ofSavedJob ? origin.ofSavedJob() : origin.oneOff());
    }

    /** The same by a saved job, as that is now. */
    public RunId verifySaved(String name, Precondition expected, Purpose purpose, Origin origin) {
        return verify(name, () -> intake.read(expected.require(saved.entry(name))), purpose, origin.ofSavedJob());
    }

    private RunId verify(String name, Supplier<JobIntake.Written> job, Purpose purpose, Origin origin) {
        return once(
                origin,
                earlier -> earlier.report().verifies() && earlier.job().name().equals(name),
                () -> {
                    JobIntake.Written written = job.get();
                    if (!written.job().hasSource()) {
                        throw new Refusal(Refusal.Reason.CONFLICT, "The job has no source to compare the target with.");
                    }
                    intake.checkConnections(written.job());
                    return submit(written, purpose, origin);
                });
    }

    /** A run's throttle may have been changed since it started. */
    private static String identity(Job job) {
        return Json.write(job.withThrottle(Throttle.NONE));
    }

    private static boolean loads(RunRecord run) {
        return !run.report().replays() && !run.report().verifies();
    }

    /** Makes a run's report show that it has been asked to finish. */
    public void finishing(RunId run) {
        await(scheduler.finishing(run));
    }

    /** Cancelling a run that has ended changes nothing, so a caller may repeat it. */
    public void cancel(RunId run) {
        if (history.summary(run).isEmpty()) {
            throw Refusal.noSuchRun();
        }
        await(scheduler.cancel(run));
    }

    public void setThrottle(RunId run, Throttle throttle) {
        if (history.summary(run).orElseThrow(Refusal::noSuchRun).status() != RunStatus.RUNNING) {
            throw new Refusal(Refusal.Reason.CONFLICT, "The run has ended. Give its job a throttle for the next one.");
        }
        await(scheduler.setThrottle(run, throttle));
    }

    private static Optional<String> obstacleToResuming(RunReport report) {
        return switch (report.status()) {
            case RUNNING -> Optional.of("The run is still running.");
            case SUCCEEDED -> Optional.of("The run has succeeded, so nothing is left to do.");
            case FAILED, CANCELLED, REFUSED ->
                report.resumable() ? Optional.empty() : Optional.of(whyNotResumable(report));
        };
    }

    private static String whyNotResumable(RunReport report) {
        if (report.replays()) {
            return "A replay is not resumed. Replay again: no row is loaded twice.";
        } else if (report.verifies()) {
            return "A comparison is not resumed. Verify again.";
        }
        return report.tables().isEmpty()
                ? "The run ended before it wrote anything. Start its job again."
                : "The run cannot go on: a later run has taken over its tables, or another process has gone on with it. Resume that one, or start a new one.";
    }

    private RunId once(Origin origin, Predicate<RunRecord> same, Supplier<RunId> start) {
        return alone(() -> {
            Optional<RunRecord> earlier = history.startedBy(origin);
            if (earlier.isEmpty()) {
                return start.get();
            }
            RunId run = earlier.get().report().runId();
            if (!same.test(earlier.get())) {
                throw new Refusal(
                        Refusal.Reason.KEY_TAKEN,
                        "This key has started run " + run + ", of another job. Use a new key.");
            }
            return run;
        });
    }

    private RunId submit(JobIntake.Written written, Purpose purpose, Origin origin) {
        checkRoom();
        Optional<RunRecord> unfinished =
                purpose == Purpose.LOAD ? unfinishedFirstLoad(written.job()) : Optional.empty();
        if (unfinished.isPresent()) {
            return goOn(
                    unfinished.get(),
                    written,
                    origin.key().isPresent()
                            ? Optional.of(origin)
                            : unfinished.get().origin());
        }
        return store(
                new Event.Submit(RunId.next(clock.instant()), written.job(), purpose, 1, Optional.of(origin)), written);
    }

    private RunId goOn(RunRecord run, JobIntake.Written written, Optional<Origin> origin) {
        RunReport earlier = run.report();
        return store(
                new Event.Submit(
                        earlier.runId(), written.job(), Purpose.RESUME, run.epoch() + 1, origin, Optional.of(earlier)),
                written);
    }

    /** Until a job that continues its last run has a position, only the run that began it knows where it is. */
    private Optional<RunRecord> unfinishedFirstLoad(Job job) {
        if (!job.continuesLastRun()) {
            return Optional.empty();
        }
        return history.latestThatWrites(job.name())
                .filter(latest ->
                        latest.source().equals(job.source()) && latest.target().equals(job.target()))
                .flatMap(latest -> history.record(latest.runId()))
                .filter(record -> record.job().continuesLastRun()
                        && record.report().mirror().isEmpty()
                        && obstacleToResuming(record.report()).isEmpty());
    }

    /** Refuses while a run of this name has not ended, unless it only compares. */
    public void checkIdle(String jobName) {
        history.running().forEach((run, name) -> {
            if (name.equals(jobName)
                    && !history.summary(run).flatMap(RunSummary::kind).equals(Optional.of(RunReport.Kind.VERIFY))) {
                throw new Refusal(Refusal.Reason.CONFLICT, "The job is still running, as run " + run + ".");
            }
        });
    }

    private void checkRoom() {
        if (history.running().size() >= mostRuns) {
            throw new Refusal(
                    Refusal.Reason.TOO_MANY,
                    "The limit of " + mostRuns + " on runs that have not ended is reached. Try again when one has.");
        }
    }

    private RunId store(Event.Submit submit, JobIntake.Written written) {
        history.keepText(submit.run(), written.text(), clock.instant());
        CompletableFuture<Void> stored = scheduler.begin(submit);
        settled = stored.exceptionally(refused -> null);
        await(stored);
        return submit.run();
    }

    private RunId alone(Supplier<RunId> request) {
        try {
            if (!turn.tryLock(PATIENCE.toSeconds(), TimeUnit.SECONDS)) {
                throw unavailable("Earlier requests are still being stored. Try again in a moment.");
            }
        } catch (InterruptedException e) {
            throw stopping();
        }
        try {
            await(settled);
            return request.get();
        } finally {
            turn.unlock();
        }
    }

    private static void await(Future<?> stored) {
        try {
            stored.get(PATIENCE.toSeconds(), TimeUnit.SECONDS);
        } catch (ExecutionException e) {
            throw e.getCause() instanceof LongshoreException known ? known : new IllegalStateException(e);
        } catch (TimeoutException e) {
            throw unavailable("The request is not stored yet, and may still take effect. Repeat it with the same key.");
        } catch (InterruptedException e) {
            throw stopping();
        }
    }

    static LongshoreException stopping() {
        Thread.currentThread().interrupt();
        return unavailable("This scheduler is stopping. Try again in a moment.");
    }

    static LongshoreException unavailable(String message) {
        return new LongshoreException(new Failure(Failure.Kind.TRANSIENT, "SCHEDULER_UNAVAILABLE", message));
    }
}
