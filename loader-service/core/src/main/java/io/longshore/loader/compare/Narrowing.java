package io.longshore.loader.compare;

import io.longshore.common.postgres.session.Buckets;
import io.longshore.common.postgres.session.RowHashes.Checksum;
import java.util.Iterator;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Finds the buckets in which two sides differ. It divides those that do, again and again, for as long as that costs
 * fewer bytes than their rows would. Each division is one scan on each side, which hashes only their rows.
 */
public final class Narrowing {
    /** A division asks for about so many checksums, or else for {@link #LEAST_STEP} more bits. */
    private static final int USUAL_BITS = 14;

    private static final int LEAST_STEP = 5;

    /** What is held in memory, and sent back to the servers. With more, the coarser buckets stand. */
    static final int MOST_BUCKETS = 1 << 20;

    /** Where the checksums of a division are all in memory at once. */
    private static final int MOST_HELD_BITS = 18;
    /** A checksum takes 22 bytes, so finer buckets save nothing. */
    private static final int SMALLEST_BUCKET_BYTES = 400;

    private static final int BYTES_WORTH_A_SCAN = 8192;

    /** Where this share of the buckets differs, they do not tell whether one row in a hundred does, or all. */
    private static final double SATURATED = 0.9;

    private static final int SAMPLE_DIVISOR = 128;

    private final BothSides sides;
    private final long bytes;
    private final int finest;

    /**
     * The buckets that differ, of some that were divided.
     *
     * @param share of the divided buckets' rows, how many lie in those
     */
    private record Division(Buckets differing, double share) {}

    /**
     * @param rows of the larger side
     * @param rowBytes what the caller would move for each row of a bucket that differs
     */
    public Narrowing(BothSides sides, long rows, long rowBytes) {
        this.sides = sides;
        this.bytes = rows * rowBytes;
        int most = sides.source().holdsAnswers() ? MOST_HELD_BITS : Buckets.MOST_BITS;
        this.finest = Math.min(most, Math.min(log2(rows) + 2, log2(bytes / SMALLEST_BUCKET_BYTES)));
    }

    /** Every row that differs lies in one of these. */
    public Buckets differing() {

        Buckets suspects = Buckets.ALL;
        while (suspects.bits() < finest && bytes * suspects.share() > BYTES_WORTH_A_SCAN) {
            int bits = Math.min(finest, suspects.bits() + Math.max(LEAST_STEP, USUAL_BITS - log2(suspects.size())));
            if (suspects.bits() > 0 && suspects.share() > SATURATED) {
                if (divide(sides, suspects.first(suspects.size() / SAMPLE_DIVISOR + 1), finest)
                                .share()
                        > 0.5) {
                    break;
                }
            } else if (suspects.bits() > 0 && finest - suspects.bits() < 2) {
                break;
            }
            Buckets finer = divide(sides, suspects, bits).differing();
            if (finer.size() > MOST_BUCKETS) {
                break;
            }
            suspects = finer;
        }
        return suspects.share() > SATURATED ? Buckets.ALL : suspects;
    }

    /** Those of the finest buckets in which the sides differ, by one division. */
    Buckets among(Buckets suspects) {
        return divide(sides, suspects, finest).differing();
    }

    /** The finest buckets that have rows on either side. */
    Buckets occupied() {
        IntStream.Builder numbers = IntStream.builder();
        Consumer<Checksum> adding = checksum -> numbers.add(checksum.bucket());
        merge(sides.ask(side -> side.checksums(Buckets.ALL, finest)), adding, adding);
        return Buckets.of(finest, numbers.build());
    }

    private static Division divide(BothSides sides, Buckets among, int bits) {
        IntStream.Builder differing = IntStream.builder();
        long[] buckets = {0};
        long[] rows = {0, 0};
        merge(sides.ask(side -> side.checksums(among, bits)), equal -> rows[0] += equal.rows(), unequal -> {
            rows[1] += unequal.rows();
            if (buckets[0]++ <= MOST_BUCKETS) {
                differing.add(unequal.bucket());
            }
        });
        return new Division(Buckets.of(bits, differing.build()), rows[1] / (double) Math.max(1, rows[0] + rows[1]));
    }

    /** Gives each bucket that has rows on either side to one of the two, in order: the source's checksum, if it has one. */
    public static void merge(
            BothSides.Answers<Iterator<Checksum>> checksums, Consumer<Checksum> equal, Consumer<Checksum> unequal) {
        Checksum inTarget = next(checksums.target());
        while (checksums.source().hasNext()) {
            Checksum inSource = checksums.source().next();
            for (; inTarget != null && inTarget.bucket() < inSource.bucket(); inTarget = next(checksums.target())) {
                unequal.accept(inTarget);
            }
            (inSource.equals(inTarget) ? equal : unequal).accept(inSource);
            if (inTarget != null && inTarget.bucket() == inSource.bucket()) {
                inTarget = next(checksums.target());
            }
        }
        for (; inTarget != null; inTarget = next(checksums.target())) {
            unequal.accept(inTarget);
        }
    }

    private static @Nullable Checksum next(Iterator<Checksum> checksums) {
        return checksums.hasNext() ? checksums.next() : null;
    }

    /** Rounded down, and 0 for 0. */
    private static int log2(long number) {
        return Long.SIZE - 1 - Long.numberOfLeadingZeros(Math.max(1, number));
    }
}
