package io.longshore.common.postgres.session;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Consumer;

/** The hashes of rows that are hashed in parts, anew for each question. Answers are put together in memory. */
@FunctionalInterface
public interface SummedHashes extends RowHashes {
    /** The question will be about these buckets. */
    void forEachPart(Buckets among, Consumer<RowHashes> question);

    @Override
    default boolean holdsAnswers() {
        return true;
    }

    @Override
    default Checksum total() {
        Checksum[] total = {Checksum.EMPTY};
        forEachPart(Buckets.ALL, part -> total[0] = total[0].plus(part.total()));
        return total[0];
    }

    @Override
    default Iterator<Checksum> checksums(Buckets among, int bits) {
        Map<Integer, Checksum> checksums = new TreeMap<>();
        forEachPart(
                among,
                part -> part.checksums(among, bits)
                        .forEachRemaining(checksum -> checksums.merge(checksum.bucket(), checksum, Checksum::plus)));
        return checksums.values().iterator();
    }

    @Override
    default Iterator<RowHashes.Row> rows(Buckets chosen) {
        List<RowHashes.Row> rows = new ArrayList<>();
        forEachPart(chosen, part -> part.rows(chosen).forEachRemaining(rows::add));
        rows.sort(Comparator.comparingLong(RowHashes.Row::keyHash).thenComparingLong(RowHashes.Row::rowHash));
        return rows.iterator();
    }
}
