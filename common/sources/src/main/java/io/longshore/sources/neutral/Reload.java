package io.longshore.sources.neutral;

import io.longshore.common.changes.DebeziumTable;
import io.longshore.common.changes.FollowedTable;
import io.longshore.common.errors.LongshoreException;
import io.longshore.sources.changes.Change;
import io.longshore.sources.changes.ChangeEncoder;
import io.longshore.sources.spi.RowReader;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Gives all the rows that some tables have in a snapshot as changes: a truncation of each, then the inserts. */
public final class Reload implements AutoCloseable {
    /** Rows change threads in batches of about this size, since each handover may wake a thread. */
    private static final int BATCH_BYTES = 256 * 1024;

    private static final int BATCHES_AHEAD = 2;
    private static final long WAIT_MILLIS = 5;

    /** A snapshot that has every change below a point of the source's log, and no other. Readers in this process join it by its id. */
    public record Pin(String snapshot, long point, Runnable release) {}

    private final Pin pin;
    private final RowReader reader;
    private final BlockingQueue<List<Change>> ready = new ArrayBlockingQueue<>(BATCHES_AHEAD);
    private List<Change> filling = new ArrayList<>();
    private long filledBytes;
    private Iterator<Change> draining = Collections.emptyIterator();
    private CompletableFuture<Void> reading = new CompletableFuture<>();
    private volatile boolean closed;

    private Reload(RowReader reader, Pin pin) {
        this.reader = reader;
        this.pin = pin;
    }

    /** A reader hands its rows over at its own pace, so it has a thread of its own. */
    public static Reload start(RowReader reader, Pin pin, List<FollowedTable> tables, Set<Integer> chosen) {
        Reload reload = new Reload(reader, pin);
        reload.reading = CompletableFuture.runAsync(() -> reload.read(tables, chosen), work -> {
            Thread thread = new Thread(work, "reload");
            thread.setDaemon(true);
            thread.start();
        });
        return reload;
    }

    /**
     * The tables that are asked for, and with them all that the source's cascades join. No event says what a cascade has
     * done, and the target could not repeat one on rows that are of another moment.
     */
    public static Set<Integer> choose(List<FollowedTable> tables) {
        boolean any = tables.stream().anyMatch(FollowedTable::reload);
        return IntStream.range(0, tables.size())
                .filter(place -> tables.get(place).reload()
                        || (any && !tables.get(place).cascades().equals(DebeziumTable.Cascades.NONE)))
                .boxed()
                .collect(Collectors.toCollection(TreeSet::new));
    }

    public boolean isDone() {
        if (!reading.isDone()) {
            return false;
        }
        try {
            reading.join();
        } catch (CompletionException e) {
            throw e.getCause() instanceof RuntimeException cause ? cause : e;
        }
        return ready.isEmpty() && !draining.hasNext();
    }

    public Optional<Change> next() {
        try {
            if (!draining.hasNext()) {
                draining = Objects.requireNonNullElse(ready.poll(WAIT_MILLIS, TimeUnit.MILLISECONDS), List.<Change>of())
                        .iterator();
            }
            return draining.hasNext() ? Optional.of(draining.next()) : Optional.empty();
        } catch (InterruptedException e) {
            throw interrupted(e);
        }
    }

    private void read(List<FollowedTable> tables, Set<Integer> chosen) {
        try (reader) {
            reader.begin(
                    pin.snapshot(),
                    chosen.stream().map(tables::get).map(ChangeEncoder::input).toList());
            chosen.forEach(place -> hand(Change.truncate(place)));
            for (int place : chosen) {
                FollowedTable table = tables.get(place);
                reader.read(
                        ChangeEncoder.whole(table),
                        new ChangeEncoder(table).sink(row -> hand(Change.insert(place, row))));
            }
            reader.end();
            flush();
        }
    }

    private void hand(Change change) {
        filling.add(change);
        filledBytes += change.bytes();
        if (filledBytes >= BATCH_BYTES) {
            flush();
        }
    }

    private void flush() {
        List<Change> batch = filling;
        filling = new ArrayList<>();
        filledBytes = 0;
        try {
            while (!ready.offer(batch, WAIT_MILLIS, TimeUnit.MILLISECONDS)) {
                if (closed) {
                    throw RowReader.cancelled();
                }
            }
        } catch (InterruptedException e) {
            throw interrupted(e);
        }
    }

    private static LongshoreException interrupted(InterruptedException cause) {
        Thread.currentThread().interrupt();
        return new LongshoreException(RowReader.cancelled().failure(), cause);
    }

    /** Any thread may call it. */
    @Override
    public void close() {
        closed = true;
        if (!reading.isDone()) {
            reader.abort();
        }
        pin.release().run();
    }
}
