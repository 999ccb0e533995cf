package io.longshore.loader;

import io.longshore.common.errors.Failure;
import io.longshore.common.message.ToLoader;
import io.longshore.common.message.ToScheduler;
import io.longshore.common.plan.Recovery;
import io.longshore.common.plan.Step;
import io.longshore.common.plan.Task;
import io.longshore.common.postgres.session.Supervised;
import io.longshore.loader.mirror.Follower;
import io.longshore.loader.mirror.Refresher;
import io.longshore.loader.steps.Progress;
import io.longshore.loader.throttle.AttemptThrottle;
import io.longshore.loader.throttle.ThrottleShare;
import java.time.Clock;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/** Follows a source for an attempt, on connections that the attempt's supervisor watches. */
final class AttemptMirror {

    private static final Failure ENDED = new Failure(Failure.Kind.STOPPED, "CANCELLED", "the mirror has ended");

    private final ToLoader.Assign assign;
    private final Servers servers;
    private final Supervisor supervisor;
    private final ThrottleShare share;
    private final Executor background;
    private volatile @Nullable Attempt refreshing;

    AttemptMirror(
            ToLoader.Assign assign, Servers servers, Supervisor supervisor, ThrottleShare share, Executor background) {
        this.assign = assign;
        this.servers = servers;
        this.supervisor = supervisor;
        this.share = share;
        this.background = background;
    }

    void follow(Step.Follow step, AttemptThrottle throttle, Progress progress) {
        List<Supervised> own = new ArrayList<>();
        try (Refresher refresher = new Refresher(step.refreshes(), this::refresh, Clock.systemUTC())) {
            background.execute(refresher::keepRefreshing);
            Follower.follow(
                    step,
                    new Follower.Context(
                            assign.attempt(),
                            servers.targetSettings(assign),
                            assign.tasks().get(0).searchPath(),
                            () -> servers.feed(assign, step.topics(), step.feed()),
                            connection -> {
                                own.add(connection);
                                supervisor.take(connection);
                            },
                            refresher::warnings,
                            throttle,
                            progress,
                            background));
        } finally {
            Optional.ofNullable(refreshing)
                    .ifPresent(attempt -> attempt.supervisor().stop(ENDED));
        }
        own.forEach(supervisor::drop);
    }

    /** Without a receipt: it is meant to be done again and again, and does no harm if two attempts both do it. */
    private Optional<Failure> refresh(Task task) {
        Attempt attempt = new Attempt(
                new ToLoader.Assign(
                        assign.loader(),
                        assign.attempt(),
                        assign.source(),
                        assign.target(),
                        Optional.empty(),
                        Recovery.MEMORY,
                        List.of(task),
                        List.of(),
                        false,
                        Optional.empty(),
                        Optional.empty()),
                servers,
                share,
                background,
                TransactionClock.LONGEST);
        refreshing = attempt;
        return attempt.run() instanceof ToScheduler.Failed failed ? Optional.of(failed.failure()) : Optional.empty();
    }
}
