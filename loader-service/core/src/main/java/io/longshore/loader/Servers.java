package io.longshore.loader;

import io.longshore.common.connections.Connections;
import io.longshore.common.connections.WebhookHosts;
import io.longshore.common.errors.Failure;
import io.longshore.common.errors.LongshoreException;
import io.longshore.common.job.ChangeTopics;
import io.longshore.common.job.Writer;
import io.longshore.common.masks.Keyring;
import io.longshore.common.message.ToLoader;
import io.longshore.common.names.RunId;
import io.longshore.common.plan.Recovery;
import io.longshore.common.postgres.Jdbc;
import io.longshore.common.postgres.QuerySession;
import io.longshore.common.postgres.ledger.LedgerSchema;
import io.longshore.common.postgres.session.Endpoint;
import io.longshore.common.postgres.session.Supervised;
import io.longshore.common.postgres.settings.ConnectionSettings;
import io.longshore.loader.writers.Target;
import io.longshore.sources.Sources;
import io.longshore.sources.spi.ChangeFeed;
import io.longshore.sources.spi.RowReader;
import io.longshore.sources.spi.Source;
import io.longshore.sources.subset.StoredKeySets;
import io.longshore.sources.subset.SubsetReader;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Optional;
import java.util.function.Predicate;

/** Lends connections to attempts, and keeps them in between. A slot uses one of a kind at a time, which bounds their number. */
final class Servers {

    /** What a connection may be used for again. A new epoch ends the backends of the old one, so it shares none. */
    private record Use(RunId run, int epoch, String kind) {}

    private record Idle(Use use, Supervised connection, long since) {}

    private final Connections connections;
    private final Deque<Idle> idle = new ArrayDeque<>();
    private boolean closed;

    Servers(Connections connections) {
        this.connections = connections;
        connections.maskSecret().ifPresent(Keyring::add);
    }

    Target target(ToLoader.Assign assign) {
        Recovery recovery = assign.recovery();
        return take(targetUse(assign))
                .map(Target.class::cast)
                .orElseGet(() -> Target.open(
                        writer(assign),
                        new Endpoint(
                                targetSettings(assign),
                                applicationName(assign, "writer"),
                                failure -> onTarget(failure, recovery))));
    }

    RowReader reader(ToLoader.Assign assign) {
        return take(readerUse(assign)).map(RowReader.class::cast).orElseGet(() -> {
            Source source = Sources.of(connections.source(assign.source()));
            return new SubsetReader(
                    assign.snapshot().map(source::holding).orElse(source).reader(applicationName(assign, "reader")),
                    new StoredKeySets(() ->
                            QuerySession.open(targetSettings(assign), applicationName(assign, "keys"), "target")));
        });
    }

    /** Of several hosts, the one on which the run was planned. Where that cannot be seen, the ledger tells. */
    ConnectionSettings targetSettings(ToLoader.Assign assign) {
        ConnectionSettings settings = connections.named(assign.target());
        if (settings.servers().size() == 1) {
            return settings;
        }
        return Jdbc.beside(LedgerSchema.holderName(assign.attempt().run()), settings)
                .orElseGet(() -> {
                    if (assign.recovery() == Recovery.LEDGER) {
                        return Jdbc.choose(settings, applicationName(assign, "writer"));
                    }
                    throw new LongshoreException(
                            new Failure(
                                    Failure.Kind.OUTDATED,
                                    "SERVER_CHANGED",
                                    "none of the target's hosts that answer is known to be the one on which the run was planned"));
                });
    }

    /** For questions about the target's server, outside any attempt's transaction. */
    QuerySession besideTarget(ToLoader.Assign assign) {
        return QuerySession.open(targetSettings(assign), "longshore throttle", "target");
    }

    ChangeFeed feed(ToLoader.Assign assign, Optional<ChangeTopics> topics, String name) {
        return Sources.changes(connections, assign.source(), topics, name, applicationName(assign, "feed"));
    }

    /** Takes back a connection that is outside a transaction. */
    void keep(ToLoader.Assign assign, Target target) {
        keep(targetUse(assign), target);
    }

    void keep(ToLoader.Assign assign, RowReader reader) {
        keep(readerUse(assign), reader);
    }

    WebhookHosts webhookHosts() {
        return connections.webhookHosts();
    }

    void forget(RunId run) {
        closeIf(entry -> entry.use().run().equals(run));
    }

    void closeIdleFor(Duration age) {
        long now = System.nanoTime();
        closeIf(entry -> now - entry.since() > age.toNanos());
    }

    synchronized void close() {
        closed = true;
        closeIf(entry -> true);
    }

    /** The one that was used last, so that those that are not needed grow old. */
    private synchronized Optional<Supervised> take(Use use) {
        Optional<Idle> found =
                idle.stream().filter(entry -> entry.use().equals(use)).findFirst();
        found.ifPresent(idle::remove);
        return found.map(Idle::connection);
    }

    private synchronized void keep(Use use, Supervised connection) {
        idle.addFirst(new Idle(use, connection, System.nanoTime()));
        closeIf(entry -> closed);
    }

    /** Closing an idle connection sends a few bytes and waits for nothing. */
    private synchronized void closeIf(Predicate<Idle> unwanted) {
        idle.stream().filter(unwanted).forEach(entry -> entry.connection().close());
        idle.removeIf(unwanted);
    }

    private static Failure onTarget(Failure failure, Recovery recovery) {
        if (recovery != Recovery.NONE || !Endpoint.isLoss(failure)) {
            return failure.about("on the target");
        }
        return new Failure(
                Failure.Kind.PERMANENT,
                failure.code(),
                "on the target: " + failure.message() + ". The run has no ledger, so it cannot tell whether the target"
                        + " has crashed and emptied its UNLOGGED tables. Empty the tables and run again.");
    }

    private static Writer writer(ToLoader.Assign assign) {
        return assign.tasks().get(0).writer();
    }

    private static String applicationName(ToLoader.Assign assign, String role) {
        return LedgerSchema.workerPrefix(assign.attempt().run()) + role;
    }

    private static Use targetUse(ToLoader.Assign assign) {
        return use(assign, writer(assign) + " " + assign.recovery() + " " + assign.target());
    }

    private static Use readerUse(ToLoader.Assign assign) {
        return use(assign, "reader " + assign.source());
    }

    private static Use use(ToLoader.Assign assign, String kind) {
        return new Use(assign.attempt().run(), assign.attempt().epoch(), kind);
    }
}
