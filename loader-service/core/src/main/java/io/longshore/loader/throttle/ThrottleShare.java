package io.longshore.loader.throttle;

import io.longshore.common.errors.LongshoreException;
import io.longshore.common.job.Throttle;
import io.longshore.common.message.Throttling;
import io.longshore.common.names.RunId;
import io.longshore.common.postgres.QuerySession;
import io.longshore.common.throttle.RateLimiter;
import java.time.Duration;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.concurrent.Executor;
import java.util.concurrent.Semaphore;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Predicate;
import java.util.function.Supplier;

/** One loader's share of one run's throttle, which all its attempts for that run keep to together. Any thread may use it. */
public final class ThrottleShare implements AutoCloseable {
    private static final long NAP_NANOS = Duration.ofMillis(10).toNanos();
    /** How long a wait is still reported after its end, so that one which comes and goes is seen. */
    private static final long REPORTED_NANOS = Duration.ofSeconds(1).toNanos();

    private record Wait(String reason, long at) {}

    private final RateLimiter limiter = RateLimiter.unlimited();
    private final StandbyWatch standbys;
    private final Semaphore turn = new Semaphore(1);
    private volatile Throttle share = Throttle.NONE;
    private volatile Optional<Wait> lastWait = Optional.empty();

    public ThrottleShare(Supplier<QuerySession> target, Executor background) {
        this.standbys = new StandbyWatch(target, background);
    }

    public synchronized void set(Throttle given) {
        share = given;
        limiter.setRate(given.rate());
        if (given.maxReplicaLag().isEmpty()) {
            lastWait = Optional.empty();
        }
    }

    /** An assignment may be late, so it only adds the limits that are missing. The scheduler sees to the rest. */
    public synchronized void require(Throttle whole) {
        set(new Throttle(
                share.rate().isEmpty() && whole.rate().isPresent() ? OptionalLong.of(0) : share.rate(),
                share.maxReplicaLag().isPresent() ? share.maxReplicaLag() : whole.maxReplicaLag()));
    }

    /** Empty while it limits nothing. */
    public Optional<Throttling> report(RunId run) {
        long now = System.nanoTime();
        return share.ifAny()
                .map(limits -> new Throttling(
                        run,
                        limits,
                        limiter.bytesPerSecond(),
                        limiter.holdsBack(),
                        limits.maxReplicaLag().isPresent() ? standbys.lastLag() : OptionalLong.empty(),
                        lastWait.filter(wait -> now - wait.at() < REPORTED_NANOS)
                                .map(Wait::reason)));
    }

    OptionalLong maxReplicaLag() {
        return share.maxReplicaLag();
    }

    RateLimiter limiter() {
        return limiter;
    }

    /** Returns when no standby is too far behind. Meanwhile it runs the check, which ends the wait by throwing. */
    void awaitStandbys(Runnable check) {
        if (share.maxReplicaLag().isPresent()) {
            await(check, look -> true);
        }
    }

    /**
     * Nothing can slow a statement that has begun, so large ones go one at a time while there is a standby, each after a
     * look that has seen the one before.
     *
     * @return whether the caller has the turn, and must end it
     */
    boolean awaitTurn(Runnable check) {
        boolean[] taken = {false};
        long[] takenAt = {0};
        try {
            await(check, look -> {
                if (!taken[0] && look.furthest().isPresent() && turn.tryAcquire()) {
                    taken[0] = true;
                    takenAt[0] = System.nanoTime();
                }
                return look.furthest().isEmpty() || (taken[0] && look.askedAt() - takenAt[0] > 0);
            });
            return taken[0];
        } catch (RuntimeException e) {
            if (taken[0]) {
                endTurn();
            }
            throw e;
        }
    }

    void endTurn() {
        turn.release();
    }

    private void await(Runnable check, Predicate<StandbyWatch.Look> mayGo) {
        for (OptionalLong limit = share.maxReplicaLag(); limit.isPresent(); limit = share.maxReplicaLag()) {
            check.run();
            Optional<StandbyWatch.Look> look = standbys.recent(limit.getAsLong());
            if (look.isPresent() && isClear(look.get(), limit.getAsLong()) && mayGo.test(look.get())) {
                return;
            }
            LockSupport.parkNanos(NAP_NANOS);
        }
    }

    private boolean isClear(StandbyWatch.Look look, long limit) {
        look.failure().ifPresent(failure -> {
            throw new LongshoreException(failure);
        });
        Optional<String> obstacle = look.obstacle(limit);
        obstacle.ifPresent(reason -> lastWait = Optional.of(new Wait(reason, System.nanoTime())));
        return obstacle.isEmpty();
    }

    @Override
    public void close() {
        standbys.close();
    }
}
