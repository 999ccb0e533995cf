package io.longshore.scheduler.machine;

import io.longshore.common.message.ToLoader;
import io.longshore.common.names.AttemptId;
import java.time.Instant;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Optional;
import java.util.TreeSet;

/** The attempts of one epoch, with the locks that they hold and the time that they have. */
final class Attempts {

    private final RunContext context;
    private final ReadyQueue queue;
    private final Optional<TableClocks> clocks;
    private final Pace pace;
    private final Map<AttemptId, Attempt> live = new LinkedHashMap<>();
    private final NavigableSet<Attempt> byDeadline = new TreeSet<>(
            Comparator.<Attempt, Instant>comparing(attempt -> attempt.deadline).thenComparingLong(a -> a.id.number()));

    /** Those whose lease ran out. One may still answer, and its commit counts. */
    private final Map<AttemptId, Attempt> lapsed = new HashMap<>();

    private int busiest;

    Attempts(RunContext context, ReadyQueue queue, Optional<TableClocks> clocks, Pace pace) {
        this.pace = pace;
        this.context = context;
        this.queue = queue;
        this.clocks = clocks;
    }

    void begin(Fact.Assigned assigned, List<Node> batch) {
        Instant now = context.now();
        Instant deadline = clocks.map(tables -> tables.start(batch, now)).orElse(Instant.MAX);
        Attempt attempt = new Attempt(assigned, batch, now, deadline);
        batch.forEach(node -> queue.lock(node.task));
        live.put(attempt.id, attempt);
        byDeadline.add(attempt);
        busiest = Math.max(busiest, live.size());
        pace.began(attempt);
        context.began(attempt.id);
        context.tracer().began(attempt);
    }

    /** Ends the attempt, if it is live. */
    Optional<Attempt> end(AttemptId id) {
        Optional<Attempt> ended = Optional.ofNullable(live.remove(id));
        ended.ifPresent(attempt -> {
            byDeadline.remove(attempt);
            pace.ended(attempt);
            attempt.batch.forEach(node -> queue.unlock(node.task));
            clocks.ifPresent(tables -> tables.stop(attempt.batch, context.now()));
        });
        return ended;
    }

    /** Ends a live attempt without its answer. Should it still be at work, it is told to stop. */
    Optional<Attempt> lapse(AttemptId id) {
        Optional<Attempt> ended = end(id);
        ended.ifPresent(attempt -> {
            lapsed.put(id, attempt);
            context.tracer().lapsed(attempt);
            cancel(attempt);
        });
        return ended;
    }

    Optional<Attempt> endLapsed(AttemptId id) {
        return Optional.ofNullable(lapsed.remove(id));
    }

    void cancelAll() {
        live.values().forEach(this::cancel);
    }

    void cancelOverdue() {
        while (!nextDeadline().isAfter(context.now())) {
            Attempt overdue = byDeadline.first();
            overdue.timedOut = true;
            cancel(overdue);
        }
    }

    private void cancel(Attempt attempt) {
        byDeadline.remove(attempt);
        if (attempt.cancelledAt.isEmpty()) {
            attempt.cancelledAt = Optional.of(context.now());
            context.tell(new ToLoader.Cancel(attempt.loader, attempt.id));
        }
    }

    Instant nextDeadline() {
        return byDeadline.isEmpty() ? Instant.MAX : byDeadline.first().deadline;
    }

    Optional<Attempt> live(AttemptId id) {
        return Optional.ofNullable(live.get(id));
    }

    /** Oldest first. */
    Collection<Attempt> live() {
        return live.values();
    }

    /** The most that have been live at once. */
    int busiest() {
        return busiest;
    }

    boolean hasLapsed(AttemptId id) {
        return lapsed.containsKey(id);
    }
}
