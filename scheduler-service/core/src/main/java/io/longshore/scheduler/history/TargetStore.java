package io.longshore.scheduler.history;

import io.longshore.common.errors.LongshoreException;
import io.longshore.common.job.Job;
import io.longshore.common.postgres.QuerySession;
import io.longshore.common.postgres.settings.ConnectionSettings;
import io.longshore.scheduler.Changes;
import io.longshore.scheduler.RunStore;
import io.longshore.scheduler.machine.Command;
import io.longshore.scheduler.report.AuditEvent;
import io.longshore.scheduler.report.Experience;
import io.longshore.scheduler.report.RunRecord;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;

/**
 * The command line's store, for one run. It keeps no facts and no outbox: after a crash the target's ledger knows what
 * is left. History goes to the target's {@code _longshore} schema in the background, once the run has a ledger there.
 * Nothing that goes wrong here fails the run. It uses pgjdbc, which planning has loaded anyway: starting the reactive
 * client costs as much as a small load.
 */
public final class TargetStore implements RunStore {

    /** Leaves the processors to the first tasks. */
    private static final Duration HEAD_START = Duration.ofMillis(200);

    private static final Duration SHORTEST_PAUSE = Duration.ofSeconds(1);
    private static final Duration LONGEST_PAUSE = Duration.ofSeconds(5);
    private static final int PAUSES_PER_WRITE = 20;
    private static final Duration CLOSING = Duration.ofSeconds(10);
    private static final int MOST_QUEUED = 200_000;

    private record History(List<RunRecord> runs, List<AuditEvent> audit, List<Command.Measured> measured) {}

    private final ConnectionSettings target;
    private final BlockingQueue<History> queue = new LinkedBlockingQueue<>(MOST_QUEUED);
    private final CountDownLatch finishing = new CountDownLatch(1);
    private final Thread writer = new Thread(this::writeUntilFinished, "longshore-history");
    private volatile Optional<String> trouble = Optional.empty();

    private List<RunRecord> early = List.of();
    private volatile Optional<CompletableFuture<Experience>> reading = Optional.empty();

    // The writer's own, once the reading has ended.
    private HistoryRows unwritten = new HistoryRows();
    private Duration lastWrite = Duration.ZERO;
    private Optional<QuerySession> session = Optional.empty();
    private boolean installed;

    public TargetStore(ConnectionSettings target) {
        this.target = target;
        writer.setDaemon(true);
    }

    @Override
    public Optional<Unfinished> takeOver() {
        return Optional.of(Unfinished.nothing());
    }

    @Override
    public void write(Changes changes) {
        if (changes.audit().isEmpty() && changes.runs().isEmpty()) {
            return;
        }
        // A run may never get a ledger, and must not pile up reports and messages that nobody will take.
        List<RunRecord> ledgered =
                changes.runs().stream().filter(RunRecord::ledgered).toList();
        queue.offer(new History(ledgered, changes.audit(), changes.measured()));
        if (reading.isEmpty() && ledgered.isEmpty()) {
            early = changes.runs();
        }
        if (writer.getState() == Thread.State.NEW && !ledgered.isEmpty()) {
            writer.start();
        }
        if (!changes.ended().isEmpty()) {
            finishing.countDown();
        }
    }

    @Override
    public CompletableFuture<Experience> experience(Job job) {
        if (reading.isPresent() || writer.getState() != Thread.State.NEW || finishing.getCount() == 0) {
            return LearnedSpeeds.of(job, target);
        }
        // The writer goes on with this connection, which spares a login.
        reading = Optional.of(LearnedSpeeds.aside(() -> LearnedSpeeds.read(job, connected())));
        // The first report takes long to write as JSON, and planning leaves a core idle for it.
        List<RunRecord> sample = early;
        var unused = reading.orElseThrow().thenRun(() -> HistoryRows.json(sample));
        return reading.orElseThrow();
    }

    /** After {@link #close}: why history lacks the end of the run, if it does. Worth a warning. */
    public Optional<String> trouble() {
        return trouble;
    }

    @Override
    public void close() {
        finishing.countDown();
        if (writer.getState() == Thread.State.NEW) {
            var unused = afterReading().thenRun(this::disconnect);
        }
        try {
            writer.join(CLOSING.toMillis());
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
        if (writer.isAlive()) {
            trouble = Optional.of("run history: the target did not answer in time");
            writer.interrupt();
        }
    }

    private void writeUntilFinished() {
        try {
            afterReading().join();
            Duration pause = HEAD_START;
            while (!finishing.await(pause.toMillis(), TimeUnit.MILLISECONDS)) {
                flush();
                pause = pauseAfterWriting();
            }
            // A connection that a restart of the target has broken shows it only when it is used.
            boolean mayBeStale = session.isPresent();
            flush();
            if (mayBeStale && trouble.isPresent()) {
                flush();
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        } finally {
            disconnect();
        }
    }

    /** A report of thousands of tables is written less often, so that writing it takes little from the load. */
    private Duration pauseAfterWriting() {
        Duration wanted = lastWrite.multipliedBy(PAUSES_PER_WRITE);
        return Collections.min(List.of(LONGEST_PAUSE, Collections.max(List.of(SHORTEST_PAUSE, wanted))));
    }

    private void flush() {
        for (History next = queue.poll(); next != null; next = queue.poll()) {
            unwritten.add(next.runs(), next.audit(), next.measured());
        }
        if (unwritten.isEmpty()) {
            return;
        }
        try {
            if (!installed) {
                HistorySchema.installInTarget(Statements.on(connected()));
                installed = true;
            }
            long began = System.nanoTime();
            unwritten.writeTo(connected());
            lastWrite = Duration.ofNanos(System.nanoTime() - began);
            unwritten = new HistoryRows();
            trouble = Optional.empty();
        } catch (LongshoreException e) {
            trouble = Optional.of(e.failure().message());
            disconnect();
        }
    }

    private CompletableFuture<Experience> afterReading() {
        return reading.orElse(CompletableFuture.completedFuture(Experience.NONE))
                .exceptionally(failure -> Experience.NONE);
    }

    private QuerySession connected() {
        session = session.or(() -> Optional.of(LearnedSpeeds.connect(target)));
        return session.orElseThrow();
    }

    private void disconnect() {
        installed = false;
        session.ifPresent(QuerySession::close);
        session = Optional.empty();
    }
}
