package io.longshore.loader.mirror;

import io.longshore.common.errors.Failure;
import io.longshore.common.errors.LongshoreException;
import io.longshore.common.observation.MirrorState;
import io.longshore.loader.mirror.apply.Applier;
import io.longshore.loader.mirror.apply.Changes;
import io.longshore.loader.mirror.apply.Transaction;
import io.longshore.loader.mirror.apply.Window;
import io.longshore.loader.mirror.order.NoValidOrder;
import io.longshore.loader.writers.StatementPipe;
import io.longshore.sources.changes.ChangeEvent;
import io.longshore.sources.changes.ChangeStream;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Optional;

/**
 * Commits whole transactions of the source to the target, small ones several at a time, and confirms them to the source.
 * In a backlog, each batch is sent with its COMMIT while the target is still at work on earlier ones, so that it never waits.
 */
final class Committer {
    /** After a slower commit, as with a table that must be searched, or one of many round trips, a batch may fill the window. */
    private static final long SLOW_COMMIT_NANOS = Duration.ofMillis(500).toNanos();

    private record Received(Transaction changes, ChangeEvent.Commit commit) {}

    /** A batch whose commit has not been answered. */
    private record Sent(List<Received> batch, Checkpoint.Offset offset) {}

    private final StatementPipe pipe;
    private final Applier applier;
    private final Checkpoint checkpoint;
    private final ChangeStream stream;
    private final SchemaWatch watch;
    private final List<Received> batch = new ArrayList<>();

    /** While there are any, a later batch is being gathered, whose commit will put them on the disk. */
    private final Deque<Sent> sent = new ArrayDeque<>();

    private Window limit = Window.SMALL;
    private long count;
    private long bytes;

    Committer(StatementPipe pipe, Applier applier, Checkpoint checkpoint, ChangeStream stream, SchemaWatch watch) {
        this.pipe = pipe;
        this.applier = applier;
        this.checkpoint = checkpoint;
        this.stream = stream;
        this.watch = watch;
    }

    /** Takes a transaction over. It may wait for {@link #flush}. */
    void add(Transaction changes, ChangeEvent.Commit commit) {
        boolean repeatsDiffer = !batch.isEmpty() && batch.get(0).commit().mayRepeat() != commit.mayRepeat();
        if (repeatsDiffer || !changes.isSmall()) {
            flush();
        } else if (count > 0 && !limit.holds(count + changes.count(), bytes + changes.bytes())) {
            send(Checkpoint.Durability.IN_MEMORY);
        }
        if (!batch.isEmpty() && batch.get(batch.size() - 1).changes().count() == 0) {
            batch.remove(batch.size() - 1);
        }
        batch.add(new Received(changes, commit));
        count += changes.count();
        bytes += changes.bytes();
        if (!changes.isSmall()) {
            flush();
        }
    }

    boolean hasChanges() {
        return count > 0 || !sent.isEmpty();
    }

    /** When the source committed the first of the changes that wait. */
    Optional<Instant> oldest() {
        List<Received> waiting = sent.isEmpty() ? batch : sent.element().batch();
        return waiting.isEmpty() ? Optional.empty() : waiting.get(0).commit().at();
    }

    /** Returns once all is on the target's disk. Gives whether there was anything to commit. */
    boolean flush() {
        if (batch.isEmpty()) {
            return false;
        }
        send(Checkpoint.Durability.ON_DISK);
        return true;
    }

    /**
     * Writes a large transaction while the source is still sending it, and commits it. Nothing else may be waiting. If that
     * does not work out, the target is as before, and the transaction is to be {@link #add added} once all of it has come.
     */
    boolean commit(Arrival arrival) {
        boolean rejects;
        try {
            checkpoint.begin(checkpoint.offset());
            rejects = apply(arrival, Applier.Rows.IN_STEP, Applier.Manner.HASTY);
            Checkpoint.Offset next =
                    offsetAfter(checkpoint.offset(), List.of(new Received(arrival.transaction(), arrival.commit())));
            checkpoint.moveTo(next);
            end(next);
        } catch (Arrival.BrokenOff e) {
            if (e.getCause() instanceof LongshoreException failure) {
                throw failure;
            }
            checkpoint.rollBack();
            return false;
        } catch (LongshoreException e) {
            rollBackAfter(e);
            return false;
        }
        committed(rejects);
        return true;
    }

    private void send(Checkpoint.Durability durability) {
        List<Received> some = List.copyOf(batch);
        long size = bytes;
        batch.clear();
        count = 0;
        bytes = 0;
        Transaction changes = joined(some);
        Optional<Runnable> writes =
                changes.isSmall() && !watch.isReloading() && !last(some).mayRepeat()
                        ? applier.prepare(changes)
                        : Optional.empty();
        long start = System.nanoTime();
        if (writes.isPresent()) {
            sendAhead(some, writes.get(), size, durability);
        } else {
            orCommitSlowly(pipe::drain);
            commit(some);
        }
        boolean costly = System.nanoTime() - start >= SLOW_COMMIT_NANOS || (writes.isEmpty() && pipe.isDistant());
        limit = costly ? Window.STANDARD : Window.SMALL;
    }

    private void sendAhead(List<Received> some, Runnable writes, long size, Checkpoint.Durability durability) {
        Checkpoint.Offset from =
                sent.isEmpty() ? checkpoint.offset() : sent.getLast().offset();
        Checkpoint.Offset next = offsetAfter(from, some);
        sent.add(new Sent(some, next));
        orCommitSlowly(() -> {
            checkpoint.send(from, next, durability, writes, sent::remove);
            if (durability == Checkpoint.Durability.ON_DISK) {
                pipe.drain();
            } else {
                pipe.endRound(size);
            }
        });
        if (durability == Checkpoint.Durability.ON_DISK) {
            stream.confirm(next.position());
        }
    }

    /** The order of what has been sent is a guess. If the target refuses a batch, it refuses those behind it too, and all take the usual way. */
    private void orCommitSlowly(Runnable step) {
        try {
            step.run();
        } catch (LongshoreException e) {
            rollBackAfter(e);
            while (!sent.isEmpty()) {
                commit(sent.element().batch());
                sent.remove();
            }
        }
    }

    /** Throws it on, unless it is the target's refusal. */
    private void rollBackAfter(LongshoreException failure) {
        if (failure.failure().kind() != Failure.Kind.PERMANENT) {
            throw failure;
        }
        checkpoint.rollBack();
    }

    /** A batch that the target refuses is halved, so that all that comes before the culprit still arrives. */
    private void commit(List<Received> some) {
        ChangeEvent.Commit last = last(some);
        Transaction changes = joined(some);
        Applier.Rows rows = last.mayRepeat() ? Applier.Rows.MAYBE_AHEAD : Applier.Rows.IN_STEP;
        Checkpoint.Offset next = offsetAfter(checkpoint.offset(), some);
        boolean rejects;
        try {
            checkpoint.begin(next);
            rejects = changes.count() > 0 && apply(changes, rows, Applier.Manner.CAREFUL);
            end(next);
        } catch (LongshoreException e) {
            rollBackAfter(e);
            if (some.size() == 1) {
                watch.requireUnchanged(); // The source's schema may be why, and then a new plan knows more.
                watch.reloadUnlessTried(NoValidOrder.tablesToReload(e));
                watch.reloadIfBetweenMigrations(e.failure(), changes);
                throw new LongshoreException(refusal(e.failure(), last), e);
            }
            commit(some.subList(0, some.size() / 2));
            commit(some.subList(some.size() / 2, some.size()));
            return;
        }
        committed(rejects);
    }

    private boolean apply(Changes changes, Applier.Rows rows, Applier.Manner manner) {
        return watch.isReloading()
                ? applier.reload(changes, rows, manner, watch.keepsDroppedColumns())
                : applier.apply(changes, rows, manner);
    }

    private void end(Checkpoint.Offset next) {
        watch.recordReload();
        checkpoint.end(next);
    }

    private void committed(boolean rejects) {
        if (rejects) {
            checkpoint.recountRejected();
        }
        watch.reloaded();
        stream.confirm(checkpoint.offset().position());
    }

    private static Checkpoint.Offset offsetAfter(Checkpoint.Offset from, List<Received> some) {
        long transactions = from.transactions();
        long changes = from.changes();
        for (Received each : some) {
            transactions += Long.signum(each.changes().count());
            changes += each.changes().count();
        }
        return new Checkpoint.Offset(last(some).position(), transactions, changes);
    }

    private static ChangeEvent.Commit last(List<Received> some) {
        return some.get(some.size() - 1).commit();
    }

    private static Transaction joined(List<Received> some) {
        return some.size() == 1
                ? some.get(0).changes()
                : Transaction.of(some.stream().map(Received::changes).toList());
    }

    private static Failure refusal(Failure cause, ChangeEvent.Commit commit) {
        return new Failure(cause.kind(), cause.code(), """
                The source's transaction that ends at %s%s cannot be applied: %s
                The target has all that came before it. Remove the cause and run again, or have the table read anew with `longshore mirror reload`.""".formatted(
                        MirrorState.shown(commit.position()),
                        commit.at().map(at -> ", committed " + at + ",").orElse(""),
                        cause.message()));
    }
}
