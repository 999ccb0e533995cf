package io.longshore.loader.throttle;

import io.longshore.common.errors.Failure;
import io.longshore.common.postgres.QuerySession;
import io.longshore.common.postgres.SqlFailures;
import io.longshore.common.postgres.Standbys;
import io.longshore.common.text.Printable;
import io.longshore.common.text.Words;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;

/**
 * Tells the writers of one run how far the target's standbys are behind. It asks on a connection and a thread of its own,
 * so that nobody waits for the answer, and only while somebody is writing. Any thread may use it.
 */
final class StandbyWatch implements AutoCloseable {
    /** A fast target writes some megabytes of WAL in this time. */
    private static final Duration INTERVAL = Duration.ofMillis(25);

    /** While the writers wait, or there is no standby. */
    private static final Duration CALM_INTERVAL = Duration.ofMillis(100);

    private static final Duration VALIDITY = Duration.ofMillis(250);

    /**
     * One answer of the target. Times are in nanoseconds.
     *
     * @param missingGrant if there is a standby whose position the role may not see
     * @param failure if the target could not be asked
     */
    record Look(
            long askedAt,
            long answeredAt,
            Optional<StandbyLags.Lag> furthest,
            Optional<String> missingGrant,
            Optional<Failure> failure) {
        /** Why nothing may be written, if so. */
        Optional<String> obstacle(long limit) {
            return missingGrant
                    .map(grant ->
                            "the throttle has a maxReplicaLag, and the target's role may not see its standbys' positions. Lift it, or run there: "
                                    + grant)
                    .or(() -> furthest.filter(lag -> lag.bytes() > limit)
                            .map(lag ->
                                    "the target's standby %s is more than %s behind, which is the throttle's maxReplicaLag"
                                            .formatted(Printable.line(lag.standby()), Words.bytes(limit))));
        }
    }

    private final Supplier<QuerySession> connect;
    private final Executor background;
    private final StandbyLags lags = new StandbyLags();
    private final AtomicBoolean asking = new AtomicBoolean();
    private volatile Optional<Look> last = Optional.empty();
    private volatile Optional<QuerySession> session = Optional.empty();
    private volatile boolean closed;

    StandbyWatch(Supplier<QuerySession> connect, Executor background) {
        this.connect = connect;
        this.background = background;
    }

    /** The last answer, if it is recent. Returns at once, and has the target asked again if that is due. */
    Optional<Look> recent(long limit) {
        Optional<Look> known = last;
        long now = System.nanoTime();
        boolean urgent = known.filter(look ->
                        look.furthest().isPresent() && look.obstacle(limit).isEmpty())
                .isPresent();
        long interval = (urgent ? INTERVAL : CALM_INTERVAL).toNanos();
        if (known.filter(look -> now - look.answeredAt() < interval).isEmpty() && asking.compareAndSet(false, true)) {
            background.execute(this::ask);
        }
        return known.filter(look -> now - look.answeredAt() < VALIDITY.toNanos());
    }

    OptionalLong lastLag() {
        return last.flatMap(Look::furthest).stream()
                .mapToLong(StandbyLags.Lag::bytes)
                .findFirst();
    }

    private void ask() {
        long askedAt = System.nanoTime();
        boolean wasConnected = session.isPresent();
        try {
            last = Optional.of(look(askedAt));
        } catch (RuntimeException e) {
            disconnect();
            // An old connection may have been ended while it lay idle, which the next look mends.
            Failure failure = SqlFailures.of(e).about("while asking for the standbys' positions");
            last = wasConnected
                    ? Optional.empty()
                    : Optional.of(new Look(
                            askedAt, System.nanoTime(), Optional.empty(), Optional.empty(), Optional.of(failure)));
        } finally {
            asking.set(false);
            if (closed) {
                disconnect();
            }
        }
    }

    private Look look(long askedAt) {
        QuerySession target = session.orElseGet(connect);
        session = Optional.of(target);
        Standbys standbys = new Standbys(target);
        List<Standbys.Standby> connected = standbys.connected();
        List<Standbys.Standby> visible =
                connected.stream().filter(Standbys.Standby::visible).toList();
        Optional<String> missingGrant = visible.size() < connected.size() ? standbys.missingGrant() : Optional.empty();
        Optional<StandbyLags.Lag> furthest = lags.furthest(visible, standbys::written, askedAt);
        return new Look(askedAt, System.nanoTime(), furthest, missingGrant, Optional.empty());
    }

    private void disconnect() {
        session.ifPresent(QuerySession::close);
        session = Optional.empty();
    }

    @Override
    public void close() {
        closed = true;
        disconnect();
    }
}
