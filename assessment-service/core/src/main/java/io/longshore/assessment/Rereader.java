package io.longshore.assessment;

import io.longshore.assessment.situation.Background;
import io.longshore.common.errors.LongshoreException;
import io.longshore.common.postgres.session.Digest;
import io.longshore.common.postgres.session.RowSink;
import io.longshore.common.postgres.session.UnfitRow;
import io.longshore.common.read.Read;
import io.longshore.sources.spi.RowReader;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import java.util.function.IntSupplier;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** Reads finished chunks from the source again, several at a time, only for their digests. */
record Rereader(Supplier<RowReader> readers, String snapshot, IntSupplier jobs, BooleanSupplier abandoned)
        implements Function<List<Read>, List<Digest>> {

    @Override
    public List<Digest> apply(List<Read> reads) {
        Digest[] digests = new Digest[reads.size()];
        AtomicInteger next = new AtomicInteger();
        CompletableFuture<?>[] workers = Stream.generate(
                        () -> CompletableFuture.runAsync(() -> work(reads, next, digests), Background::start))
                .limit(Math.min(jobs.getAsInt(), reads.size()))
                .toArray(CompletableFuture<?>[]::new);
        Background.await(CompletableFuture.allOf(workers));
        return List.of(digests);
    }

    private void work(List<Read> reads, AtomicInteger next, Digest[] digests) {
        try (RowReader reader = readers.get()) {
            for (int i = next.getAndIncrement(); i < reads.size(); i = next.getAndIncrement()) {
                reader.begin(snapshot, List.of(reads.get(i).table()));
                digests[i] = reader.read(reads.get(i), new Discard(abandoned));
                reader.end();
            }
        } catch (RuntimeException e) {
            next.set(reads.size());
            throw e;
        }
    }

    /** A row that cannot be converted was dealt with when its chunk was loaded. */
    private record Discard(BooleanSupplier abandoned) implements RowSink {
        @Override
        public void accept(byte[] bytes, int offset, int length, int rows) {
            stopIfAbandoned();
        }

        @Override
        public void refuse(UnfitRow row) {
            stopIfAbandoned();
        }

        private void stopIfAbandoned() {
            if (abandoned.getAsBoolean()) {
                throw new LongshoreException(HeldRun.RELEASED);
            }
        }
    }
}
