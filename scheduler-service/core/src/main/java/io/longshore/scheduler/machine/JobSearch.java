package io.longshore.scheduler.machine;

import java.time.Duration;
import java.time.Instant;
import java.util.Optional;

/**
 * Finds how many attempts of one sort are worth running at once. It measures their throughput, tries twice or half as
 * many, and keeps whichever is better. After a trial that changes nothing, it waits twice as long for the next.
 */
final class JobSearch {
    /** Further attempts stay if each adds this share of what one did before. */
    private static final double WORTH_ADDING = 0.3;

    /** They go again only below this, so that noise does not take the number to and fro. */
    private static final double WORTH_KEEPING = 0.1;

    private static final int FEWEST_SAMPLES = 3;
    private static final int MOST_RESTS = 32;

    /** A trial costs connections, and slows the longest task. Less work than fills this many measurements does not repay it. */
    private static final int MEASUREMENTS_LEFT = 10;

    private final Duration shortest;
    private final int most;
    private int fewest;
    private int found;
    private int limit;
    private Instant since;
    private Throughput measured = new Throughput();
    private Optional<Throughput> beforeTrial = Optional.empty();
    private boolean upwards = true;
    private int restsAfterTrial;
    private int rests;

    /** Halving a number that has just proved itself would only cost time. */
    private int restsBeforeFewer;

    /** @param shortest the least that one measurement lasts */
    JobSearch(int fewest, int first, int most, Duration shortest, Instant now) {
        this.fewest = Math.min(fewest, most);
        this.most = most;
        this.shortest = shortest;
        this.since = now;
        this.found = bounded(first);
        this.limit = found;
    }

    /** The best number so far. */
    int found() {
        return found;
    }

    /** The same, or the one that is on trial. */
    int limit() {
        return limit;
    }

    /** Goes on from a number that was found elsewhere. */
    void adopt(int number, Instant now) {
        if (bounded(number) != found) {
            found = bounded(number);
            restart(now);
        }
    }

    void keepAtLeast(int number, Instant now) {
        fewest = Math.min(number, most);
        adopt(found, now);
    }

    /** Forgets what it has measured since the last decision. */
    void restart(Instant now) {
        beforeTrial = Optional.empty();
        measureAt(found, now);
    }

    /** @param workLeft the cost of the tasks that have not ended, in microseconds */
    void add(Throughput.Sample sample, double workLeft) {
        // After the limit has fallen, attempts linger.
        if (sample.from().isBefore(since) || !sample.to().isAfter(sample.from()) || sample.beside() > 1.25 * limit) {
            return;
        }
        measured.add(sample);
        Duration lasted = Duration.between(since, sample.to());
        if (measured.samples() < Math.max(FEWEST_SAMPLES, limit) || lasted.compareTo(shortest) < 0) {
            return;
        }
        beforeTrial.ifPresent(this::judge);
        restsBeforeFewer--;
        boolean isOfFound = limit == found;
        boolean pays = workLeft > measured.rate() * MEASUREMENTS_LEFT * shortest.toNanos() / 1e3;
        int next = isOfFound && rests-- <= 0 && pays ? nextTrial() : found;
        beforeTrial = next == found ? Optional.empty() : Optional.of(measured);
        measureAt(next, sample.to());
    }

    private void judge(Throughput before) {
        boolean better = limit > found
                ? measured.gainOver(before).orElse(0) >= WORTH_ADDING
                : before.gainOver(measured).orElse(1) < WORTH_KEEPING;
        upwards = better == limit > found;
        restsBeforeFewer = upwards ? MOST_RESTS : restsBeforeFewer;
        found = better ? limit : found;
        restsAfterTrial = better ? 0 : Math.min(MOST_RESTS, 2 * restsAfterTrial + 1);
        rests = restsAfterTrial;
    }

    /** A limit that the tasks or the loaders' slots do not reach holds nothing back. */
    private int nextTrial() {
        if (measured.attempts() < 0.75 * found) {
            return found;
        }
        int more = bounded(2 * found);
        int fewer = restsBeforeFewer > 0 ? found : bounded(found / 2);
        return (upwards && more > found) || fewer == found ? more : fewer;
    }

    private void measureAt(int number, Instant now) {
        limit = number;
        since = now;
        measured = new Throughput();
    }

    private int bounded(int number) {
        return Math.max(fewest, Math.min(most, number));
    }
}
