package io.longshore.scheduler;

import java.time.Instant;
import java.util.PriorityQueue;

/** Simulated time. Actions run in the order of their times, and then of their scheduling. */
final class Timeline {

    private static final Instant ORIGIN = Instant.parse("2030-01-01T00:00:00Z");

    private record Action(long millis, long order, Runnable work) implements Comparable<Action> {
        @Override
        public int compareTo(Action other) {
            return millis != other.millis ? Long.compare(millis, other.millis) : Long.compare(order, other.order);
        }
    }

    private final PriorityQueue<Action> actions = new PriorityQueue<>();
    private long millis;
    private long scheduled;

    void after(long delayMillis, Runnable work) {
        actions.add(new Action(millis + delayMillis, scheduled++, work));
    }

    void every(long intervalMillis, Runnable work) {
        after(intervalMillis, () -> {
            work.run();
            every(intervalMillis, work);
        });
    }

    void step() {
        Action next = actions.remove();
        millis = next.millis();
        next.work().run();
    }

    long millis() {
        return millis;
    }

    Instant now() {
        return ORIGIN.plusMillis(millis);
    }
}
