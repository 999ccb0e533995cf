package io.longshore.bench;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.LongSupplier;

/** What links had carried at each moment of a load. */
record Traffic(List<Reading> readings) {
    private static final Duration INTERVAL = Duration.ofMillis(20);

    /** After the last row, only statements and their answers pass. */
    private static final double SHARE_OF_ROWS = 0.99;

    record Reading(double seconds, long bytes) {}

    static Traffic during(Runnable load, LongSupplier counter) {
        List<Reading> readings = new ArrayList<>();
        long before = counter.getAsLong();
        long began = System.nanoTime();
        CompletableFuture<Void> loading = CompletableFuture.runAsync(load);
        do {
            loading.copy()
                    .completeOnTimeout(null, INTERVAL.toMillis(), TimeUnit.MILLISECONDS)
                    .join();
            readings.add(new Reading((System.nanoTime() - began) / 1e9, counter.getAsLong() - before));
        } while (!loading.isDone());
        loading.join();
        return new Traffic(readings);
    }

    Reading end() {
        return readings.get(readings.size() - 1);
    }

    Reading lastRow() {
        return readings.stream()
                .filter(reading -> reading.bytes() >= SHARE_OF_ROWS * end().bytes())
                .findFirst()
                .orElseThrow();
    }

    /** From that second of the load to its last row. */
    double bytesPerSecondFrom(double seconds) {
        Reading first = readings.stream()
                .filter(reading -> reading.seconds() >= seconds)
                .findFirst()
                .orElseThrow();
        return (lastRow().bytes() - first.bytes()) / (lastRow().seconds() - first.seconds());
    }

    /** The bytes of each whole second, in order. */
    List<Long> bySecond() {
        List<Long> moved = new ArrayList<>();
        long before = 0;
        for (Reading reading : readings) {
            if (reading.seconds() >= moved.size() + 1) {
                moved.add(reading.bytes() - before);
                before = reading.bytes();
            }
        }
        return moved;
    }
}
