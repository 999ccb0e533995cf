package io.longshore.common.postgres.session;

import java.util.Iterator;

/** One side of a comparison: hashes of its rows, worked out where the rows are. Iterators must be read to their end. */
public interface RowHashes {

    /** Whether each answer is held in memory whole, after all. The caller must then ask for few enough checksums or rows. */
    boolean holdsAnswers();

    /** Of all the rows, as bucket 0. */
    Checksum total();

    /** Divides some buckets into those of more bits. Gives the ones that have rows, in order and in bounded memory. */
    Iterator<Checksum> checksums(Buckets among, int bits);

    /** The rows of the chosen buckets, ordered by key hash and then by row hash, in bounded memory. */
    Iterator<Row> rows(Buckets chosen);

    /** The sum of the rows' hashes, in 63 bits, does not depend on their order, and duplicates do not cancel out in it. */
    record Checksum(int bucket, long rows, long sum) {
        public static final Checksum EMPTY = new Checksum(0, 0, 0);

        public Checksum {
            sum &= Long.MAX_VALUE;
        }

        public Checksum plus(Checksum other) {
            return new Checksum(bucket, rows + other.rows, sum + other.sum);
        }
    }

    /** The hashes are those of the key's and the row's text. The key is the start of its text, such as {@code (7,north)} */
    record Row(long keyHash, long rowHash, String key) {}
}
