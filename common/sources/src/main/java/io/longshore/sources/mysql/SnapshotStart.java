package io.longshore.sources.mysql;

import io.longshore.common.errors.Failure;
import io.longshore.common.errors.LongshoreException;
import io.longshore.common.plan.Finding;
import io.longshore.sources.jdbc.SqlSession;
import io.longshore.sources.spi.Source;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeSet;

/**
 * Starts several transactions at one moment, by holding back the source's writers while they start. Where that cannot
 * be done, the run reads through one connection, which is slower but just as consistent.
 */
final class SnapshotStart {
    /** Below this, parallel reads gain less than the lock would cost others. */
    private static final long BYTES_WORTH_A_LOCK = 4 << 20;

    private static final int FEWEST_READERS = 4;
    private static final long BYTES_PER_FURTHER_READER = 256 << 20;

    /** Each lengthens the lock by its round trips. */
    private static final int MOST_READERS = 32;

    private static final Duration TIMEOUT = Duration.ofSeconds(2);

    /** For so long, a mirror tries to do without the lock before it asks for one. */
    private static final Duration FIRST_TRIES = Duration.ofMillis(200);

    /** A mirror cannot do without its snapshot's place. */
    private static final Duration MIRRORS_TIMEOUT = Duration.ofMinutes(1);

    private static final String TABLES = """
            SELECT table_name, coalesce(data_length, 0) FROM information_schema.tables
            WHERE table_schema = ? AND table_type IN ('BASE TABLE', 'SYSTEM VERSIONED')""";

    /**
     * The transactions, and what the user should know of how they were started.
     *
     * @param place their place in the binary log, if that was asked for
     */
    record Result(SnapshotPool pool, Optional<Binlog.Place> place, List<Finding> findings) {}

    private final MySqlServer server;
    private final SqlSession first;
    private final ReadLock lock;
    private final Map<String, Long> sizes;
    private final List<SqlSession> readers = new ArrayList<>();
    private final List<Finding> findings = new ArrayList<>();

    private SnapshotStart(MySqlServer server, ReadLock lock, Map<String, Long> sizes) {
        this.server = server;
        this.first = lock.session();
        this.lock = lock;
        this.sizes = sizes;
    }

    /** The result takes over the session. */
    static SnapshotStart on(MySqlServer server, SqlSession first, Grants grants) {
        return new SnapshotStart(
                server, ReadLock.on(first, grants), first.map(TABLES, row -> row.getLong(2), server.database()));
    }

    /** For a plan that is only shown, it says what a run would do, and locks nothing. */
    Result take(Source.Opening opening) {
        int wanted = readersFor(opening);
        if (opening.readers() != Source.Readers.NONE) {
            return take(wanted);
        } else if (isWorthTrying(wanted)) {
            noteLock(wanted);
        }
        return take(1);
    }

    Result takeAtKnownPoint(Source.Opening opening) {
        return takeAtKnownPoint(opening.readers() == Source.Readers.NONE ? 1 : readersFor(opening));
    }

    /** Where the server does not tell a snapshot's place, that is the log's end while nothing commits. */
    Result takeAtKnownPoint(int wanted) {
        Binlog log = new Binlog(first);
        if (log.placesSnapshots()) {
            SnapshotPool pool = take(wanted).pool();
            try {
                return new Result(pool, pool.with(inside -> new Binlog(inside).ofSnapshot()), findings);
            } catch (RuntimeException e) {
                pool.close();
                throw e;
            }
        }
        long deadline = System.nanoTime() + MIRRORS_TIMEOUT.toNanos();
        Optional<Binlog.Place> place = betweenCommits(wanted, FIRST_TRIES);
        while (place.isEmpty() && System.nanoTime() - deadline < 0) {
            place = endUnderLock(wanted).or(() -> betweenCommits(1, TIMEOUT));
        }
        if (place.isEmpty()) {
            throw new LongshoreException(
                    new Failure(
                            Failure.Kind.TRANSIENT,
                            "SOURCE_BUSY",
                            "A mirror's snapshot must begin while the source commits nothing, and for a minute there was no such instant. Run it again at a quieter time, or let it hold the writers back briefly: that takes the RELOAD privilege, a URL without lock=none, and a time without long statements."));
        }
        return new Result(new SnapshotPool(readers), place, findings);
    }

    /** Empty if the lock is not to be had. A hosted server may refuse it whatever the grants say. */
    private Optional<Binlog.Place> endUnderLock(int wanted) {
        List<Binlog.Place> end = new ArrayList<>();
        try {
            if (server.mayLock() && lock.isPermitted()) {
                underLock(wanted, TIMEOUT, () -> end.add(new Binlog(first).end()));
            }
            return end.stream().findFirst();
        } catch (LongshoreException e) {
            return Optional.empty();
        }
    }

    private Optional<Binlog.Place> betweenCommits(int wanted, Duration timeout) {
        Binlog log = new Binlog(first);
        Optional<Binlog.Place> place = Optional.empty();
        try {
            String status = log.statusStatement();
            while (readers.size() < wanted) {
                readers.add(server.connect());
            }
            long deadline = System.nanoTime() + timeout.toNanos();
            do {
                place = log.tryBetweenCommits(status, () -> readers.forEach(SnapshotPool::begin));
            } while (place.isEmpty() && System.nanoTime() - deadline < 0);
            return place;
        } finally {
            if (place.isPresent()) {
                first.close();
            } else {
                readers.forEach(SqlSession::close);
                readers.clear();
            }
        }
    }

    private Result take(int wanted) {
        if (isWorthTrying(wanted)) {
            try {
                underLock(wanted, TIMEOUT, () -> {});
            } catch (LongshoreException e) {
                noteOneReader(e.failure().message());
            }
        }
        if (readers.isEmpty()) {
            SnapshotPool.begin(first);
            readers.add(first);
        }
        return new Result(new SnapshotPool(readers), Optional.empty(), findings);
    }

    /** How many connections are worth having. */
    private int readersFor(Source.Opening opening) {
        boolean gains = server.mayLock()
                && opening.readers() != Source.Readers.OTHER_PROCESSES
                && sizes.values().stream().mapToLong(Long::longValue).sum() > BYTES_WORTH_A_LOCK;
        return gains ? opening.job().execution().jobs().orElseGet(this::readersToSpare) : 1;
    }

    /** None can join later, so these are all that the run may find a use for. */
    private int readersToSpare() {
        long bytes = sizes.values().stream().mapToLong(Long::longValue).sum();
        long bySize = Math.min(MOST_READERS, FEWEST_READERS + bytes / BYTES_PER_FURTHER_READER);
        return (int) Math.min(bySize, MySqlHeadroom.of(first).tasks(1));
    }

    private boolean isWorthTrying(int wanted) {
        if (wanted > 1 && !lock.isPermitted()) {
            noteOneReader(server.url().user() + " lacks RELOAD");
            return false;
        }
        return wanted > 1;
    }

    /** The readers connect beforehand, so that the lock lasts for a round trip or two for each. */
    private void underLock(int wanted, Duration timeout, Runnable meanwhile) {
        try (lock) {
            while (readers.size() < wanted) {
                readers.add(server.connect());
            }
            lock.take(new TreeSet<>(sizes.keySet()), timeout);
            readers.forEach(SnapshotPool::begin);
            meanwhile.run();
        } catch (RuntimeException e) {
            readers.forEach(SqlSession::close);
            readers.clear();
            throw e;
        }
        first.close();
        noteLock(wanted);
    }

    private void noteLock(int connections) {
        findings.add(Finding.info(
                "SOURCE_LOCK",
                List.of(),
                "The source's writers wait while %d connections start at one moment: an instant, or 2 s if a long write is in the way. With ?lock=none, one connection reads and nothing is locked."
                        .formatted(connections)));
    }

    private void noteOneReader(String reason) {
        findings.add(Finding.warning(
                "ONE_READER",
                List.of(),
                "Several connections can share a consistent snapshot only if they start under a lock, and that cannot be had (%s). One connection reads everything: at one moment, but more slowly."
                        .formatted(reason)));
    }
}
