package io.longshore.loader.mirror;

import io.longshore.common.changes.FollowedTable;
import io.longshore.common.changes.TableScope;
import io.longshore.common.errors.LongshoreException;
import io.longshore.common.names.AttemptId;
import io.longshore.common.names.TableName;
import io.longshore.common.plan.Step;
import io.longshore.common.postgres.ledger.MirrorEntry;
import io.longshore.common.postgres.ledger.MirrorSchema;
import io.longshore.common.postgres.session.Endpoint;
import io.longshore.common.postgres.session.Supervised;
import io.longshore.common.postgres.settings.ConnectionSettings;
import io.longshore.loader.mirror.apply.Applier;
import io.longshore.loader.mirror.apply.Transaction;
import io.longshore.loader.mirror.apply.Window;
import io.longshore.loader.steps.Progress;
import io.longshore.loader.throttle.AttemptThrottle;
import io.longshore.loader.writers.StatementPipe;
import io.longshore.sources.changes.Change;
import io.longshore.sources.changes.ChangeEvent;
import io.longshore.sources.changes.ChangeStream;
import io.longshore.sources.changes.OutOfRange;
import io.longshore.sources.spi.ChangeFeed;
import io.longshore.sources.throttle.MeteredStream;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.Executor;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.function.Supplier;

/** Follows a source's changes, from the position that the target has, until it is stopped or asked to finish. */
public final class Follower {

    /** Rows are found through their indexes, however small a table was when a statement's plan was made. */
    private static final String SETUP =
            "SET enable_seqscan = off; SET client_min_messages = error; SET work_mem = '32MB'";

    /** How long a transaction waits for others to share a commit with. */
    private static final long LINGER_NANOS = Duration.ofMillis(100).toNanos();

    /** How often an idle mirror moves its position, so that the source can let go of its log. */
    private static final long TICK_NANOS = Duration.ofSeconds(1).toNanos();

    private static final long PAUSE_NANOS = Duration.ofMillis(5).toNanos();

    /** Within a transaction, of which more is sure to come. */
    private static final long BRIEF_PAUSE_NANOS = Duration.ofMillis(1).toNanos();

    /**
     * What an attempt lends its follower.
     *
     * @param feed opens the source's feed
     * @param supervise takes charge of a connection, to watch it and to drop it when the attempt is stopped or has ended
     */
    public record Context(
            AttemptId attempt,
            ConnectionSettings target,
            Optional<String> searchPath,
            Supplier<ChangeFeed> feed,
            Consumer<Supervised> supervise,
            Supplier<List<String>> warnings,
            AttemptThrottle throttle,
            Progress progress,
            Executor background) {}

    private final ChangeStream stream;
    private final Checkpoint checkpoint;
    private final SchemaWatch watch;
    private final Committer committer;
    private final LagMonitor monitor;
    private final Holds holds;
    private Transaction open = new Transaction(Window.STANDARD);
    private String position;
    private Predicate<String> end = reached -> false;
    private Optional<String> heeded = Optional.empty();
    private long lastFlush = System.nanoTime();
    private long lastPoll = System.nanoTime();

    private Follower(
            ChangeStream stream,
            Checkpoint checkpoint,
            SchemaWatch watch,
            Committer committer,
            LagMonitor monitor,
            Holds holds) {
        this.holds = holds;
        this.stream = stream;
        this.checkpoint = checkpoint;
        this.watch = watch;
        this.committer = committer;
        this.monitor = monitor;
        this.position = checkpoint.offset().position();
    }

    /** Returns once the target has all that the source had committed when the mirror was asked to end. */
    public static void follow(Step.Follow step, Context context) {
        String name = Checkpoint.applicationName(context.attempt());
        StatementPipe pipe = StatementPipe.open(
                new Endpoint(context.target(), name, failure -> failure.about("on the target")),
                SETUP + context.searchPath().map("; SET search_path = "::concat).orElse(""),
                context.throttle()::awaitStandbys);
        context.supervise().accept(pipe);
        pipe.run(MirrorSchema.UPGRADE); // The plan may be an older release's.
        Checkpoint checkpoint = Checkpoint.takeOver(pipe, step, context.attempt());
        List<FollowedTable> tables = step.tables().stream()
                .map(table -> table.reloaded(!checkpoint.isInStep(table.name())))
                .toList();
        ChangeStream stream = new MeteredStream(
                open(context.feed().get(), checkpoint.offset().position(), tables, step.scope()),
                context.throttle().meter());
        context.supervise().accept(stream);
        SchemaWatch watch = new SchemaWatch(stream, checkpoint, tables, step.evolving());
        Applier applier = Applier.open(pipe, tables, Window.STANDARD, watch::requireUnchanged);
        LagMonitor monitor = new LagMonitor(stream, checkpoint, context);
        Follower follower = new Follower(
                stream,
                checkpoint,
                watch,
                new Committer(pipe, applier, checkpoint, stream, watch),
                monitor,
                new Holds(pipe::run, step.job(), System::nanoTime));
        try (monitor) {
            context.background().execute(monitor::keepMeasuring);
            if (step.evolving().filter(Step.Follow.Evolving::pauses).isPresent()) {
                follower.runToPresent();
            } else {
                follower.run(step.untilCaughtUp());
            }
        } catch (LongshoreException e) {
            OutOfRange.tableOf(e).filter(unused -> step.evolving().isPresent()).ifPresent(follower::reloadToWiden);
            throw e;
        } finally {
            follower.open.close();
        }
    }

    private static ChangeStream open(ChangeFeed feed, String position, List<FollowedTable> tables, TableScope scope) {
        try {
            feed.gapAfter(position).ifPresent(gap -> {
                throw new LongshoreException(MirrorEntry.lost(gap));
            });
            return feed.stream(position, tables, scope);
        } catch (RuntimeException e) {
            feed.close();
            throw e;
        }
    }

    /** The plan of a reload looks at the table's rows, and widens a column that they have outgrown. */
    private void reloadToWiden(TableName table) {
        committer.flush();
        checkpoint.rollBack();
        watch.reloadUnlessTried(Set.of(table));
    }

    private void run(boolean untilCaughtUp) {
        heedHolds();
        if (untilCaughtUp) {
            endAtPresent();
        }
        do {
            catchUp();
            committer.flush();
            watch.requireUnchanged();
        } while (!checkpoint.close(heeded));
        monitor.noteCaughtUp();
        monitor.close();
        monitor.measure();
        stream.close();
    }

    /** Leaves the target at a moment at which the source had the planned definitions. A request to finish is left to the next plan. */
    private void runToPresent() {
        end = stream.present();
        do {
            step();
        } while (!hasEnded());
        committer.flush();
        watch.requireUnchanged();
        monitor.close();
        monitor.measure();
        stream.close();
    }

    private void step() {
        boolean busy = receive();
        flushIfDue(busy);
        if (!busy) {
            pollIfIdle();
            LockSupport.parkNanos(PAUSE_NANOS);
        }
    }

    private void catchUp() {
        do {
            if (!checkpoint.finishRequest().equals(heeded)) {
                endAtPresent();
            }
            step();
        } while (!hasEnded());
    }

    /** A commit tells of a request to finish, but that comes once the writes have stopped, and the application is waiting. */
    private void pollIfIdle() {
        if (!committer.hasChanges() && System.nanoTime() - lastPoll >= LINGER_NANOS) {
            checkpoint.pollFinishRequest();
            lastPoll = System.nanoTime();
        }
    }

    private void endAtPresent() {
        heeded = checkpoint.finishRequest();
        end = stream.present();
        monitor.noteEnding();
    }

    private boolean hasEnded() {
        return open.count() == 0 && (!watch.isReloading() || committer.hasChanges()) && end.test(position);
    }

    /** Gives whether anything has come. */
    private boolean receive() {
        ChangeEvent event = stream.poll().orElse(null);
        if (event == null) {
            return false;
        }
        boolean wasLarge = open.isSpilled();
        take(event);
        if (!wasLarge && open.isSpilled() && !holds.isRequested()) {
            writeAsItArrives();
        }
        return true;
    }

    private void writeAsItArrives() {
        committer.flush();
        monitor.waitingSince(stream.committedAt().or(() -> Optional.of(Instant.now())));
        Arrival arrival = new Arrival(open, this::awaitEvent);
        if (committer.commit(arrival)) {
            pass(arrival.commit());
        } else {
            arrival.ending().ifPresent(this::take);
        }
    }

    private ChangeEvent awaitEvent() {
        Optional<ChangeEvent> event = stream.poll();
        while (event.isEmpty()) {
            monitor.check();
            LockSupport.parkNanos(BRIEF_PAUSE_NANOS);
            event = stream.poll();
        }
        return event.get();
    }

    private void pass(ChangeEvent.Commit commit) {
        open.close();
        open = new Transaction(Window.STANDARD);
        position = commit.position();
    }

    private void take(ChangeEvent event) {
        if (event instanceof Change change) {
            open.add(change);
        } else if (event instanceof ChangeEvent.Commit commit) {
            if (holds.bars(position, commit.position())) {
                committer.flush();
                holds.awaitPassage(position, commit.position());
            }
            if (!committer.hasChanges() && open.count() > 0) {
                monitor.waitingSince(commit.at());
                lastFlush = System.nanoTime();
            }
            committer.add(open, commit);
            if (committer.oldest().isPresent()) {
                monitor.waitingSince(committer.oldest());
            }
            pass(commit);
        } else if (event instanceof ChangeEvent.Altered altered) {
            committer.flush();
            throw watch.altered(altered);
        }
    }

    private void flushIfDue(boolean busy) {
        long waited = System.nanoTime() - lastFlush;
        if (!busy && !committer.hasChanges() && open.count() == 0) {
            monitor.waitingSince(Optional.empty());
        }
        if (waited >= TICK_NANOS || (waited >= LINGER_NANOS && !busy && committer.hasChanges())) {
            monitor.check();
            if (!committer.flush()) {
                checkpoint.pollFinishRequest();
            }
            watch.lookIfDue();
            heedHolds();
            lastFlush = System.nanoTime();
        }
    }

    /** Until a reload has been committed, the target stands for no position. */
    private void heedHolds() {
        if (!watch.isReloading()) {
            holds.heed(position);
        }
    }
}
