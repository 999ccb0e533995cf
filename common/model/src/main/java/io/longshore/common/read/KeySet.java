package io.longshore.common.read;

import java.util.Optional;

/**
 * Where the names of the rows that a subset takes of one table are kept. They come in batches, each a condition in the
 * source's dialect. No row meets two, and they hold only under the snapshot that they were found in.
 *
 * @param store has the sets of all the subset's tables
 * @param rows how many all the batches give
 * @param secret in a job that has masks, the fingerprint of the secret that seals whatever is kept of the set
 */
public record KeySet(String store, int number, int batches, long rows, Optional<String> secret) {
    /** Stands for the filter until a batch replaces it. It is no SQL, so a reader that overlooks the set takes no row. */
    public static final String NO_BATCH = "a subset needs a newer loader";

    /** Stands for all its batches in the text of a query. It is no SQL either. */
    public String placeholder() {
        return "the rows of the set %d of %s;".formatted(number, store);
    }
}
