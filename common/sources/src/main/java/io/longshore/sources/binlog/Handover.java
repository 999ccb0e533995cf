package io.longshore.sources.binlog;

import io.longshore.common.errors.LongshoreException;
import io.longshore.sources.changes.Change;
import io.longshore.sources.changes.ChangeEvent;
import io.longshore.sources.spi.RowReader;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/** Passes events from the thread that reads the log to the one that applies them, in batches, and holds only so many. */
final class Handover {
    private static final int BATCH_EVENTS = 512;
    private static final int BATCH_BYTES = 1 << 20;
    private static final int BATCHES = 8;
    private static final long WAIT_MILLIS = 5;

    private final BlockingQueue<List<ChangeEvent>> batches = new ArrayBlockingQueue<>(BATCHES);
    private List<ChangeEvent> filling = new ArrayList<>();
    private long bytes;
    private Iterator<ChangeEvent> draining = Collections.emptyIterator();
    private volatile @Nullable Throwable failure;
    private volatile boolean closed;

    /** A commit without changes takes the place of another such just before it. */
    void put(ChangeEvent event) {
        int last = filling.size() - 1;
        if (event instanceof ChangeEvent.Commit
                && last > 0
                && filling.get(last) instanceof ChangeEvent.Commit
                && filling.get(last - 1) instanceof ChangeEvent.Commit) {
            filling.remove(last);
        }
        filling.add(event);
        bytes += event instanceof Change change ? change.bytes() : 0;
        if (filling.size() >= BATCH_EVENTS || bytes >= BATCH_BYTES) {
            flush();
        }
    }

    /** Waits for room. After a batch with a very large row, it waits until that has been taken. */
    void flush() {
        if (filling.isEmpty()) {
            return;
        }
        while (!waiting(() -> batches.offer(filling, WAIT_MILLIS, TimeUnit.MILLISECONDS))) {
            requireOpen();
        }
        while (bytes > (long) BATCHES * BATCH_BYTES && !batches.isEmpty()) {
            requireOpen();
            LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(WAIT_MILLIS));
        }
        filling = new ArrayList<>();
        bytes = 0;
    }

    /** It is thrown to the taker, once that has all that was flushed before. */
    void fail(Throwable cause) {
        failure = cause;
    }

    Optional<ChangeEvent> take() {
        if (!draining.hasNext()) {
            requireOpen();
            Throwable cause = failure;
            draining = waiting(() -> Optional.ofNullable(batches.poll(WAIT_MILLIS, TimeUnit.MILLISECONDS)))
                    .orElse(List.of())
                    .iterator();
            if (!draining.hasNext() && cause instanceof Error error) {
                throw error;
            } else if (!draining.hasNext() && cause instanceof RuntimeException exception) {
                throw exception;
            }
        }
        return draining.hasNext() ? Optional.of(draining.next()) : Optional.empty();
    }

    /** Any thread may call it. */
    void close() {
        closed = true;
    }

    void requireOpen() {
        if (closed) {
            throw RowReader.cancelled();
        }
    }

    private interface Wait<T> {
        T get() throws InterruptedException;
    }

    private static <T> T waiting(Wait<T> wait) {
        try {
            return wait.get();
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new LongshoreException(RowReader.cancelled().failure(), e);
        }
    }
}
