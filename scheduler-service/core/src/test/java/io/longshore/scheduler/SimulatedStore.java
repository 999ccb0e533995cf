package io.longshore.scheduler;

import io.longshore.common.job.Job;
import io.longshore.common.json.Json;
import io.longshore.common.names.RunId;
import io.longshore.scheduler.machine.Command;
import io.longshore.scheduler.report.AuditEvent;
import io.longshore.scheduler.report.Experience;
import io.longshore.scheduler.report.RunRecord;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;

/** A durable store in memory, which can fail on either side of a commit. */
final class SimulatedStore implements RunStore {

    /** A write whose outcome the scheduler does not learn. */
    static final class Unanswered extends RuntimeException {
        private static final long serialVersionUID = 1L;

        Unanswered() {
            super("the store did not answer", null, false, false);
        }
    }

    final Map<RunId, RunRecord> history = new HashMap<>();
    final List<AuditEvent> audit = new ArrayList<>();

    private final Simulation world;
    private final Invariants invariants;
    private final List<Command.Remember> facts = new ArrayList<>();
    private final NavigableMap<Long, Command.Outgoing> outbox = new TreeMap<>();

    SimulatedStore(Simulation world, Invariants invariants) {
        this.world = world;
        this.invariants = invariants;
    }

    /** Now and then by way of JSON, which is too slow to do always. */
    @Override
    public Optional<Unfinished> takeOver() {
        Unfinished stored = new Unfinished(List.copyOf(facts), List.of(), new TreeMap<>(outbox));
        return Optional.of(world.random.nextInt(30) == 0 ? Json.read(Json.write(stored), Unfinished.class) : stored);
    }

    @Override
    public void write(Changes changes) {
        boolean unanswered = world.unlucky(1);
        if (!unanswered || world.random.nextBoolean()) {
            commit(changes);
        }
        if (unanswered) {
            throw new Unanswered();
        }
    }

    private void commit(Changes changes) {
        invariants.stored(changes);
        changes.ended()
                .forEach(run ->
                        facts.removeIf(fact -> fact.run().equals(run.report().runId())));
        facts.addAll(changes.facts());
        audit.addAll(changes.audit());
        changes.runs().forEach(run -> history.put(run.report().runId(), run));
        changes.delivered().forEach(outbox::remove);
        changes.outbox()
                .forEach((id, message) ->
                        Invariants.check(outbox.put(id, message) == null, () -> "outbox id " + id + " is used twice"));
    }

    @Override
    public CompletableFuture<Experience> experience(Job job) {
        return CompletableFuture.completedFuture(Experience.NONE);
    }

    @Override
    public void close() {
        // Nothing is held.
    }
}
