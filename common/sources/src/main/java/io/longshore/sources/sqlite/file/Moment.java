package io.longshore.sources.sqlite.file;

import static java.util.Objects.requireNonNull;

import io.longshore.common.errors.LongshoreException;
import io.longshore.sources.jdbc.SqlSession;
import io.longshore.sources.spi.RowReader;
import io.longshore.sources.spi.Snapshot;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** A database at one moment, which lends connections that all see just that. Any thread may use it, and close it. */
public final class Moment implements AutoCloseable {
    private static final Map<String, Moment> PUBLISHED = new ConcurrentHashMap<>();
    private static final long LOOK_MILLIS = 50;

    private final String id;
    private final Deque<Connector.Session> idle;
    private final Optional<Connector> more;
    private final Runnable requireUnchanged;
    private final Runnable release;
    private int lent;
    private volatile boolean closed;

    /**
     * @param begun connections whose transactions hold the moment
     * @param more absent if a connection that comes later would see a later moment
     * @param requireUnchanged throws once what is read is no longer of the moment
     * @param release runs when the last connection has been closed
     */
    Moment(
            String id,
            List<Connector.Session> begun,
            Optional<Connector> more,
            Runnable requireUnchanged,
            Runnable release) {
        this.id = id;
        this.idle = new ArrayDeque<>(begun);
        this.more = more;
        this.requireUnchanged = requireUnchanged;
        this.release = release;
    }

    /** That of a snapshot which this process has taken. Only the snapshot closes it. */
    public static Optional<Moment> published(String id) {
        return Optional.ofNullable(PUBLISHED.get(id));
    }

    Moment publish() {
        PUBLISHED.put(id, this);
        return this;
    }

    public String id() {
        return id;
    }

    public boolean holds() {
        try {
            return with(SqlSession::answers);
        } catch (LongshoreException e) {
            return false;
        }
    }

    public <T> T with(Function<SqlSession, T> work) {
        return with(() -> false, work);
    }

    /** Waits for a connection. Once {@code stopped} gives true, the work soon ends as cancelled. */
    public <T> T with(BooleanSupplier stopped, Function<SqlSession, T> work) {
        requireUnchanged.run();
        Connector.Session session = borrow(stopped);
        boolean sound = true;
        try {
            if (session == null) {
                session = more.orElseThrow().session();
                session.begin();
            }
            session.stopped().set(() -> closed || stopped.getAsBoolean());
            T result = work.apply(session.sql());
            requireUnchanged.run();
            return result;
        } catch (LongshoreException e) {
            sound = false;
            if (closed) {
                throw gone();
            }
            requireUnchanged.run(); // A file that is being written to looks damaged.
            sound = more.isEmpty() && requireNonNull(session).isInTransaction();
            throw e;
        } finally {
            giveBack(session, sound);
        }
    }

    /** Null if the caller is to open one. */
    private synchronized Connector.@Nullable Session borrow(BooleanSupplier stopped) {
        try {
            while (idle.isEmpty() && more.isEmpty() && lent > 0 && !closed && !stopped.getAsBoolean()) {
                wait(LOOK_MILLIS);
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw RowReader.cancelled();
        }
        if (stopped.getAsBoolean()) {
            throw RowReader.cancelled();
        } else if (closed || (idle.isEmpty() && more.isEmpty())) {
            throw gone();
        }
        lent++;
        return idle.poll();
    }

    private synchronized void giveBack(Connector.@Nullable Session session, boolean sound) {
        if (session != null && sound && !closed) {
            session.stopped().set(() -> false);
            idle.push(session);
        } else if (session != null) {
            session.close();
        }
        if (--lent == 0 && closed) {
            release.run();
        }
        notifyAll();
    }

    private static LongshoreException gone() {
        return Snapshot.lost("the connections that held the run's snapshot are gone");
    }

    @Override
    public synchronized void close() {
        if (closed) {
            return;
        }
        closed = true;
        PUBLISHED.remove(id, this);
        idle.forEach(Connector.Session::close);
        idle.clear();
        if (lent == 0) {
            release.run();
        }
        notifyAll();
    }
}
