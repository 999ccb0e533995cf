package io.longshore.sources.mysql;

import io.longshore.common.errors.Failure;
import io.longshore.common.errors.LongshoreException;
import io.longshore.sources.jdbc.SqlSession;
import io.longshore.sources.spi.RowReader;
import io.longshore.sources.spi.Snapshot;
import io.longshore.sources.values.RowEncoder;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BooleanSupplier;
import java.util.function.Function;

/**
 * Connections whose transactions all see the source at one moment. MySQL cannot hand a snapshot to a connection that
 * comes later, so the readers of this process borrow these, one read at a time. One that is lost cannot be replaced.
 */
final class SnapshotPool implements AutoCloseable {
    static final String BEGIN = "START TRANSACTION WITH CONSISTENT SNAPSHOT, READ ONLY";

    private static final String PREFIX = "held ";
    private static final Map<String, SnapshotPool> OPEN = new ConcurrentHashMap<>();

    private final String id = PREFIX + UUID.randomUUID();
    private final Set<SqlSession> all;
    private final Deque<SqlSession> idle;

    /** The sessions have begun their transactions. */
    SnapshotPool(List<SqlSession> sessions) {
        all = new HashSet<>(sessions);
        idle = new ArrayDeque<>(sessions);
    }

    /** Lets readers find it, and gives the id by which they do. */
    String publish() {
        OPEN.put(id, this);
        return id;
    }

    static boolean isId(String snapshot) {
        return snapshot.startsWith(PREFIX);
    }

    static SnapshotPool withId(String id) {
        return Optional.ofNullable(OPEN.get(id)).orElseThrow(SnapshotPool::gone);
    }

    <T> T with(Function<SqlSession, T> work) {
        return with(() -> false, work);
    }

    /** Waits for a connection. Whoever makes {@code stopped} true must call {@link #wake()}. */
    <T> T with(BooleanSupplier stopped, Function<SqlSession, T> work) {
        SqlSession session = borrow(stopped);
        boolean sound = false; // After an exception that nobody expected, the driver may be in any state.
        try {
            T result = work.apply(session);
            sound = !session.isAborted();
            return result;
        } catch (RowEncoder.Reached e) {
            sound = isInTransaction(session);
            throw e;
        } catch (LongshoreException e) {
            if (e.failure().kind() == Failure.Kind.OUTDATED
                    && e.failure().code().equals("SNAPSHOT_LOST")) {
                close();
            }
            sound = isInTransaction(session);
            throw e;
        } finally {
            giveBack(session, sound);
        }
    }

    synchronized void wake() {
        notifyAll();
    }

    private synchronized SqlSession borrow(BooleanSupplier stopped) {
        try {
            while (idle.isEmpty() && !all.isEmpty() && !stopped.getAsBoolean()) {
                wait();
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
        if (all.isEmpty()) {
            throw gone();
        }
        if (idle.isEmpty() || stopped.getAsBoolean()) {
            throw RowReader.cancelled();
        }
        return idle.pop();
    }

    private synchronized void giveBack(SqlSession session, boolean sound) {
        if (sound && all.contains(session)) {
            idle.push(session);
        } else {
            all.remove(session);
            session.abort();
        }
        notifyAll();
    }

    /** Some errors roll the transaction back, after which the connection would quietly read newer rows. */
    private static boolean isInTransaction(SqlSession session) {
        try {
            session.run("ROLLBACK TO SAVEPOINT moment");
            return !session.isAborted();
        } catch (LongshoreException e) {
            return false;
        }
    }

    static void begin(SqlSession session) {
        session.run(BEGIN);
        session.run("SAVEPOINT moment");
    }

    private static LongshoreException gone() {
        return Snapshot.lost("the connections that held the run's snapshot are gone");
    }

    @Override
    public synchronized void close() {
        OPEN.remove(id);
        all.forEach(session -> {
            if (idle.contains(session)) {
                session.close();
            } else {
                session.abort();
            }
        });
        all.clear();
        idle.clear();
        notifyAll();
    }
}
