package io.longshore.sources.postgres.changes;

import io.longshore.common.changes.Backlog;
import io.longshore.common.changes.FollowedTable;
import io.longshore.common.changes.Shape;
import io.longshore.common.errors.Failure;
import io.longshore.common.errors.LongshoreException;
import io.longshore.common.names.TableName;
import io.longshore.common.postgres.settings.ConnectionSettings;
import io.longshore.sources.changes.ChangeEvent;
import io.longshore.sources.changes.ChangeStream;
import io.longshore.sources.postgres.catalog.PostgresInspector;
import java.nio.ByteBuffer;
import java.sql.SQLException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.postgresql.replication.LogSequenceNumber;
import org.postgresql.replication.PGReplicationStream;

/**
 * The transactions of a logical slot.
 *
 * <p>A reload takes its snapshot from a second, temporary slot, and so knows its exact place in the log. Until that
 * place, the reloaded tables' own changes are left out and the others' are joined into one transaction, since only
 * there do all the tables fit together again.
 */
final class SlotStream implements ChangeStream {

    private static final long NOT_JOINING = -1;

    private final ConnectionSettings settings;
    private final String applicationName;
    private final Slot slot;
    private final Relations relations;
    private final Replication replication;
    private final Deque<ChangeEvent> ready = new ArrayDeque<>();

    /** Guards the ordinary connection. This object's own lock guards the replication connection. */
    private final Object asking = new Object();

    private volatile @Nullable PGReplicationStream messages;
    private volatile @Nullable Reload reload;
    private long position;
    private String confirmed = Lsn.text(0);
    private long joinUntil = NOT_JOINING;

    /** Of the transaction whose changes are coming. */
    private PgOutput.@Nullable Begin begun;

    SlotStream(
            ConnectionSettings settings,
            String applicationName,
            Slot slot,
            Replication replication,
            Relations relations,
            long position) {
        this.settings = settings;
        this.applicationName = applicationName;
        this.slot = slot;
        this.relations = relations;
        this.position = position;
        this.replication = replication;
    }

    @Override
    public Optional<ChangeEvent> poll() {
        PGReplicationStream stream = messages;
        if (stream == null) {
            stream = start();
        }
        Reload reloading = reload;
        if (reloading != null) {
            Optional<ChangeEvent> row = reloading.next().map(relations::transformed);
            if (row.isPresent()) {
                return row;
            }
            reloading.close();
            reload = null;
        }
        while (ready.isEmpty()) {
            ByteBuffer message = receive(stream);
            if (message == null) {
                // A keepalive says how far the source has read, and comes after all that it found on the way.
                if (begun == null) {
                    reach(stream.getLastReceiveLSN().asLong(), Optional.empty());
                }
                break;
            }
            take(PgOutput.decode(message));
        }
        return Optional.ofNullable(ready.poll());
    }

    /** Not in the constructor: a reload waits for the source's open transactions, and must be able to be stopped. */
    private PGReplicationStream start() {
        synchronized (asking) {
            relations.resolve(Shapes.readNow(slot.session(), slot.name(), relations.scope()));
        }
        if (relations.tables().stream().anyMatch(FollowedTable::reload)) {
            Replication.Anchor anchor = replication.createTemporarySlot();
            synchronized (asking) {
                relations.resolve(Shapes.readUnder(anchor.snapshot(), slot.session(), slot.name(), relations.scope()));
            }
            reload = Reload.open(settings, applicationName, anchor.snapshot(), relations.tables());
            joinUntil = anchor.position();
            replication.dropTemporarySlot();
        }
        PGReplicationStream started = replication.start(slot.name(), position);
        messages = started;
        confirm(Lsn.text(position));
        return started;
    }

    private synchronized @Nullable ByteBuffer receive(PGReplicationStream stream) {
        try {
            return stream.readPending();
        } catch (SQLException e) {
            throw Replication.failed(e);
        }
    }

    private void take(PgOutput message) {
        if (message instanceof PgOutput.RowChange row && isWanted(row.oid())) {
            ready.add(relations.event(row));
        } else if (message instanceof PgOutput.Begin begin) {
            if (joinUntil != NOT_JOINING && begin.commit() >= joinUntil) {
                reach(joinUntil, Optional.empty());
            }
            begun = begin;
        } else if (message instanceof PgOutput.Commit commit) {
            begun = null;
            reach(commit.end(), Optional.of(commit.at()));
        } else if (message instanceof PgOutput.Relation relation) {
            relations.announce(relation);
        } else if (message instanceof PgOutput.Truncate truncate) {
            ready.addAll(relations.truncations(
                    truncate.oids().stream().filter(this::isWanted).toList()));
        }
    }

    private boolean isWanted(int oid) {
        return relations.follows(oid) && (joinUntil == NOT_JOINING || !relations.reloads(oid));
    }

    private void reach(long reached, Optional<Instant> at) {
        if (reached > position && reached >= joinUntil) {
            position = reached;
            joinUntil = NOT_JOINING;
            ready.add(new ChangeEvent.Commit(Lsn.text(reached), at, false));
        }
    }

    @Override
    public Optional<Instant> committedAt() {
        return Optional.ofNullable(begun).map(PgOutput.Begin::at);
    }

    @Override
    public void confirm(String committed) {
        PGReplicationStream stream = Objects.requireNonNull(messages);
        confirmed = committed;
        stream.setFlushedLSN(LogSequenceNumber.valueOf(committed));
        stream.setAppliedLSN(LogSequenceNumber.valueOf(committed));
        keepAlive();
    }

    @Override
    public Predicate<String> present() {
        synchronized (asking) {
            long mark = Lsn.present(slot.session());
            return reached -> Lsn.parse(reached) >= mark;
        }
    }

    @Override
    public Map<TableName, Shape> shapes() {
        synchronized (asking) {
            return Shapes.readNow(slot.session(), slot.name(), relations.scope())
                    .byName();
        }
    }

    @Override
    public Optional<String> schemaRevision() {
        synchronized (asking) {
            return Optional.of(new PostgresInspector(slot.session()).schemaRevision());
        }
    }

    /** Also asks the sender how far it has read, which it would not say while the mirrored tables are idle. */
    @Override
    public synchronized void keepAlive() {
        PGReplicationStream stream = messages;
        try {
            if (stream != null) {
                stream.forceUpdateStatus();
            }
        } catch (SQLException e) {
            throw Replication.failed(e);
        }
    }

    @Override
    public Backlog backlog(String committed) {
        synchronized (asking) {
            return slot.backlog(committed).orElseThrow(() -> new LongshoreException(senderGone()));
        }
    }

    /** A sender whose reader has fallen silent ends by itself, whether or not the reader hears of that. */
    @Override
    public Optional<Failure> hang(Duration quiet) {
        synchronized (asking) {
            try {
                return messages == null || slot.isActive() ? Optional.empty() : Optional.of(senderGone());
            } catch (LongshoreException e) {
                return Optional.of(e.failure());
            }
        }
    }

    private Failure senderGone() {
        return new Failure(Failure.Kind.TRANSIENT, "08006", "the source no longer sends the slot " + slot.name());
    }

    @Override
    public void requestCancel() {
        // The sender ends as soon as its socket does.
    }

    @Override
    public void abort() {
        replication.close();
        slot.session().close();
        Optional.ofNullable(reload).ifPresent(Reload::close);
    }

    /** Dropping the socket at once might take the last confirmation with it. */
    @Override
    public void close() {
        synchronized (asking) {
            slot.awaitConfirmation(confirmed);
        }
        abort();
    }
}
