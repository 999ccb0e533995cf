package io.longshore.assessment;

import io.longshore.assessment.postgres.Ledger;
import io.longshore.assessment.postgres.QuarantineReader;
import io.longshore.assessment.postgres.RunLocks;
import io.longshore.assessment.situation.Background;
import io.longshore.common.connections.Connections;
import io.longshore.common.errors.Failure;
import io.longshore.common.job.Job;
import io.longshore.common.message.RunStatus;
import io.longshore.common.message.ToAssessment;
import io.longshore.common.message.ToScheduler;
import io.longshore.common.names.RunId;
import io.longshore.common.plan.Plan;
import io.longshore.common.plan.SuggestedMasks;
import io.longshore.common.postgres.QuerySession;
import io.longshore.common.postgres.SqlFailures;
import io.longshore.common.quarantine.QuarantinePage;
import io.longshore.sources.spi.Source;
import java.time.Instant;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Answers the scheduler's requests for plans, and holds each run's snapshot and locks until it is released. */
public final class AssessmentService implements AutoCloseable {
    private static final int RELEASES_REMEMBERED = 1000;

    private final Connections connections;
    private final Source.Readers readers;
    private final Consumer<ToScheduler> out;

    private final Map<RunId, RunQueue> queues = new HashMap<>();

    /** The last epoch of each run that has ended, so that a late copy of a request does not start it again. */
    private final Map<RunId, Integer> released = new LinkedHashMap<>();

    /** The questions that are being answered, and so need not be when they are sent again. */
    private final Set<RunId> questions = ConcurrentHashMap.newKeySet();

    /** The requests of one run, which are served in order. */
    private static final class RunQueue {
        final HeldRun held;
        CompletableFuture<?> last = CompletableFuture.completedFuture(null);
        int epoch;

        /** The answer for that epoch; absent while it is being worked out. */
        @Nullable
        ToScheduler answer;

        RunQueue(HeldRun held) {
            this.held = held;
        }
    }

    public AssessmentService(Connections connections, Consumer<ToScheduler> out) {
        this(connections, out, Source.Readers.THIS_PROCESS);
    }

    private AssessmentService(Connections connections, Consumer<ToScheduler> out, Source.Readers readers) {
        this.readers = readers;
        this.connections = connections;
        this.out = out;
    }

    /** For the services, whose loaders are other processes. It refuses a target that can keep no ledger. */
    public static AssessmentService requiringLedger(Connections connections, Consumer<ToScheduler> out) {
        return new AssessmentService(connections, out, Source.Readers.OTHER_PROCESSES);
    }

    /** Returns at once; the answer goes to the consumer, on another thread. */
    public synchronized void accept(ToAssessment message) {
        if (message instanceof ToAssessment.Assess request) {
            assess(request);
        } else if (message instanceof ToAssessment.Release request) {
            release(request);
        } else if (message instanceof ToAssessment.ListQuarantine request) {
            answerAside(
                    request, () -> new ToScheduler.Listed(request.run(), quarantined(request.job(), request.query())));
        } else if (message instanceof ToAssessment.SuggestMasks request) {
            answerAside(request, () -> new ToScheduler.MasksSuggested(request.run(), suggestMasks(request.job())));
        } else if (message instanceof ToAssessment.Finish request) {
            answerAside(
                    request,
                    () -> new ToScheduler.Finishing(
                            request.run(), new Mirror(connections, request.job()).finish(request.mirror())));
        } else if (message instanceof ToAssessment.ReadMirror request) {
            answerAside(
                    request,
                    () -> new ToScheduler.MirrorRead(request.run(), new Mirror(connections, request.job()).read()));
        } else if (message instanceof ToAssessment.DropMirror request) {
            answerAside(
                    request,
                    () -> new ToScheduler.MirrorDropped(request.run(), new Mirror(connections, request.job()).drop()));
        } else if (message instanceof ToAssessment.ReverseMirror request) {
            answerAside(request, () -> {
                Mirror mirror = new Mirror(connections, request.job());
                return new ToScheduler.MirrorReversed(
                        request.run(), request.checkOnly() ? mirror.checkReversal() : mirror.reverse());
            });
        }
    }

    /** The plan that a new run of the job would have. Blocks, and writes nothing. */
    public Plan preview(Job job) {
        RunId run = RunId.next(Instant.now());
        try (HeldRun held = new HeldRun(run, connections, readers)) {
            held.throttle(job);
            return plan(held, new ToAssessment.Assess(run, 1, ToAssessment.Purpose.PREVIEW, job))
                    .plan();
        }
    }

    /** The masks that the job lacks. Blocks, and writes nothing. */
    public SuggestedMasks suggestMasks(Job job) {
        try (HeldRun held = new HeldRun(RunId.next(Instant.now()), connections, readers)) {
            return MaskAssessment.suggest(held, job);
        }
    }

    /** Reads the job's quarantine. Blocks. */
    public QuarantinePage quarantined(Job job, QuarantinePage.Query query) {
        try (QuerySession target = openTarget(job)) {
            return new QuarantineReader(target, job).page(query);
        }
    }

    public Optional<RecordedRun> latestRun(Job job) {
        return recorded(job, ledger -> ledger.latest(job.name()));
    }

    /** The run that a resume means: the latest that can go on, or failing that the latest of all. */
    public Optional<RecordedRun> runToResume(Job job) {
        return recorded(job, ledger -> ledger.latestResumable(job.name()).or(() -> ledger.latest(job.name())));
    }

    public Optional<RecordedRun> recordedRun(Job job, RunId run) {
        return recorded(job, ledger -> ledger.entry(run));
    }

    private Optional<RecordedRun> recorded(Job job, Function<Ledger, Optional<Ledger.Entry>> find) {
        try (QuerySession target = openTarget(job)) {
            return find.apply(Ledger.of(target))
                    .map(entry -> new RecordedRun(
                            entry.id(),
                            entry.jobName(),
                            entry.epoch(),
                            entry.runStatus(),
                            new RunLocks(target).isHeld(entry.id()),
                            !entry.superseded() && entry.runStatus() != RunStatus.SUCCEEDED));
        }
    }

    /** For a question that belongs to no run's queue. */
    private void answerAside(ToAssessment question, Supplier<ToScheduler> answer) {
        if (!questions.add(question.run())) {
            return;
        }
        Background.start(() -> {
            try {
                out.accept(answer.get());
            } catch (RuntimeException | Error e) {
                out.accept(new ToScheduler.NotAssessed(question.run(), 1, SqlFailures.of(e)));
            } finally {
                questions.remove(question.run());
            }
        });
    }

    private QuerySession openTarget(Job job) {
        return QuerySession.open(connections.named(job.target()), "longshore", "target");
    }

    private void assess(ToAssessment.Assess request) {
        if (request.epoch() <= released.getOrDefault(request.run(), 0)) {
            return;
        }
        RunQueue queue =
                queues.computeIfAbsent(request.run(), run -> new RunQueue(new HeldRun(run, connections, readers)));
        if (request.epoch() >= queue.epoch) {
            queue.held.throttle(request.job());
        }
        ToScheduler earlier = queue.answer;
        if (request.epoch() > queue.epoch
                || (request.epoch() == queue.epoch && earlier instanceof ToScheduler.NotAssessed)) {
            queue.epoch = request.epoch();
            queue.answer = null;
            enqueue(queue, () -> answered(queue, request, answer(queue.held, request)));
        } else if (request.epoch() == queue.epoch && earlier != null) {
            enqueue(queue, () -> out.accept(earlier));
        }
    }

    private ToScheduler.Assessed plan(HeldRun held, ToAssessment.Assess request) {
        return new LockWatch(connections, held, request, out)
                .over(() -> Assessment.answer(held, WayBack.completed(held, request), out));
    }

    private ToScheduler answer(HeldRun held, ToAssessment.Assess request) {
        try {
            return plan(held, request);
        } catch (RuntimeException | Error e) { // An Error too: the run would wait a day for its plan.
            Failure failure = SqlFailures.of(e);
            // A snapshot lost while planning calls for nothing but another try.
            return new ToScheduler.NotAssessed(
                    request.run(),
                    request.epoch(),
                    failure.kind() == Failure.Kind.OUTDATED
                            ? new Failure(Failure.Kind.TRANSIENT, failure.code(), failure.message())
                            : failure);
        }
    }

    private void answered(RunQueue queue, ToAssessment.Assess request, ToScheduler answer) {
        synchronized (this) {
            if (queue.epoch == request.epoch()) {
                queue.answer = answer;
            }
            if (request.purpose() == ToAssessment.Purpose.PREVIEW) {
                queues.remove(request.run());
                queue.held.close();
            }
        }
        out.accept(answer);
    }

    private void release(ToAssessment.Release request) {
        RunQueue known = queues.get(request.run());
        if (known != null && known.epoch > request.epoch()) {
            return;
        }
        queues.remove(request.run());
        released.merge(request.run(), request.epoch(), Math::max);
        if (released.size() > RELEASES_REMEMBERED) {
            released.remove(released.keySet().iterator().next());
        }
        RunQueue queue = known == null ? new RunQueue(new HeldRun(request.run(), connections, readers)) : known;
        boolean planning = known != null && known.answer == null;
        if (planning) {
            queue.held.close();
        }
        HeldRun held = planning ? new HeldRun(request.run(), connections, readers) : queue.held;
        enqueue(queue, () -> out.accept(RunEnd.record(held, connections, request)));
    }

    private static void enqueue(RunQueue queue, Runnable work) {
        queue.last = queue.last.handleAsync(
                (unused, earlierFailure) -> {
                    work.run();
                    return null;
                },
                Background::start);
    }

    @Override
    public synchronized void close() {
        queues.values().forEach(queue -> queue.held.close());
        queues.clear();
    }
}
