package io.longshore.loader.steps;

import io.longshore.common.plan.Step;
import io.longshore.common.plan.Task;
import io.longshore.common.read.Read;
import io.longshore.common.read.Slice;
import java.time.Duration;
import java.util.Iterator;
import java.util.List;
import java.util.OptionalLong;

/**
 * The reads of a task that is {@link Step.InParts}, within one transaction. They start where the ledger's chunks end, and
 * each is sized by how fast the one before it went, so that the clock is looked at about every second on any link.
 */
public final class Parts implements Iterator<Read> {
    private static final long NANOS_PER_READ = Duration.ofSeconds(1).toNanos();

    /** Buffers along the way make the first reads seem fast. */
    private static final int FASTEST_GROWTH = 4;

    /** Bounds the read during which a link slows down. */
    private static final int MOST_GRAINS_PER_READ = 32;

    /** Several streams would gain less on a shorter rest than its rows lose by not being frozen. */
    private static final long NANOS_WORTH_SHARING = Duration.ofSeconds(3).toNanos();

    private final Read whole;
    private final Step.InParts step;
    private final List<Long> cuts;
    private final Clock clock;
    private OptionalLong from;
    private int grainsRead;
    private int grains;
    private long began;
    private long lastBegan;

    /** Tells a transaction when to end. */
    public interface Clock {
        long nanos();

        boolean isUp();

        /** How much of the bytes that the transaction may hold it has read: 0 if there is no such limit, and 1 if it is full. */
        double filled();

        /** Whether the scheduler has idle slots for what a leading task leaves. */
        boolean givesWay();
    }

    /** @param reached where the chunks that lie in the read's slice end, if there are any */
    public Parts(Task task, OptionalLong reached, Clock clock) {
        this.whole = readOf(task);
        this.step = Step.InParts.of(task).orElseThrow();
        this.clock = clock;
        this.from = reached.isPresent() ? reached : whole.slice().from();
        this.cuts = step.cuts().stream()
                .filter(cut -> reached.isEmpty() || cut > reached.getAsLong())
                .toList();
    }

    public static Step.Copy copyOf(Task task) {
        return task.steps().stream()
                .filter(Step.Copy.class::isInstance)
                .map(Step.Copy.class::cast)
                .findFirst()
                .orElseThrow();
    }

    public static Read readOf(Task task) {
        return copyOf(task).reads().get(0);
    }

    @Override
    public boolean hasNext() {
        if (grainsRead == 0 || grainsLeft() == 0) {
            return grainsRead == 0;
        }
        double nanosLeft = (double) (clock.nanos() - began) / grainsRead * grainsLeft();
        return !clock.isUp()
                && clock.filled() < 1
                && !(step.leads() && clock.givesWay() && nanosLeft > NANOS_WORTH_SHARING);
    }

    @Override
    public Read next() {
        long now = clock.nanos();
        if (grainsRead == 0) {
            began = now;
            grains = 1;
        } else {
            long inTime = grains * NANOS_PER_READ / Math.max(1, now - lastBegan);
            long withRoom = (long) (grainsRead / clock.filled() - grainsRead);
            grains = (int) Math.max(
                    1, Math.min(Math.min(inTime, withRoom), Math.min(MOST_GRAINS_PER_READ, grains * FASTEST_GROWTH)));
        }
        lastBegan = now;
        grainsRead += Math.min(grains, grainsLeft());
        OptionalLong to = grainsLeft() == 0 ? whole.slice().to() : OptionalLong.of(cuts.get(grainsRead - 1));
        Slice slice = new Slice(step.by(), from, to);
        from = to;
        return whole.within(slice);
    }

    /** Where the task must go on in another transaction, if it must. */
    public OptionalLong rest() {
        return step.leads() || grainsLeft() == 0 ? OptionalLong.empty() : from;
    }

    private int grainsLeft() {
        return cuts.size() + 1 - grainsRead;
    }
}
