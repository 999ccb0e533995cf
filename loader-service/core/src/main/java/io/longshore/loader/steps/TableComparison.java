package io.longshore.loader.steps;

import io.longshore.common.errors.LongshoreException;
import io.longshore.common.plan.Step;
import io.longshore.common.postgres.session.Buckets;
import io.longshore.common.postgres.session.RowHash;
import io.longshore.common.postgres.session.RowHashes;
import io.longshore.common.postgres.session.SqlRowHashes;
import io.longshore.loader.compare.BothSides;
import io.longshore.loader.compare.HashedTable;
import io.longshore.loader.compare.Narrowing;
import io.longshore.loader.writers.Target;
import io.longshore.sources.spi.RowReader;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Executor;
import java.util.stream.IntStream;

/**
 * Does a {@link Step.Compare}. Equal tables cost one scan on each server, and no row travels. Otherwise further scans
 * find the buckets that differ, and a last one sends the hashes of only their rows.
 */
final class TableComparison {
    /** Rows that pass through the loader or keep to a rate are slow to read anew, so they are divided only once. */
    private static final int DECODED_BITS = 12;

    /** What a row's key and hashes take on the network. */
    private static final int NAMED_ROW_BYTES = 64;

    /** How many of them are held in order to name those that differ. */
    private static final long MOST_HELD_ROWS = 300_000;

    private final Step.Compare step;
    private final Executor background;
    private final HashedTable table;

    TableComparison(Step.Compare step, Executor background) {
        this.step = step;
        this.table = new HashedTable(step);
        // Where the target hashes both sides, they take turns on its connection.
        this.background = isDecoded(step) ? Runnable::run : background;
    }

    /** Returns how many rows there are, if both sides hold the same. */
    long run(RowReader reader, Target connection) {
        String usualSettings = HashedTable.usualSettings(connection);
        RowHash hash = table.hash();
        Optional<DecodedHashes> decoded = isDecoded(step)
                ? Optional.of(new DecodedHashes(
                        reader,
                        step.reads(),
                        batch -> new SqlRowHashes(
                                connection,
                                hash,
                                List.of(batch),
                                new SqlRowHashes.Around(HashedTable.SETTINGS, "", ""))))
                : Optional.empty();
        BothSides sides = new BothSides(
                decoded.isPresent() ? decoded.get() : reader.hashes(table.comparison(connection)),
                table.inTarget(connection),
                background);

        BothSides.Answers<RowHashes.Checksum> totals = sides.ask(RowHashes::total);
        List<String> differences = new ArrayList<>();
        if (!totals.agree()) {
            long rows = Math.max(totals.source().rows(), totals.target().rows());
            name(sides, differing(sides, rows), connection).ifPresent(differences::add);
        }
        decoded.flatMap(DecodedHashes::refusals).ifPresent(differences::add);
        if (differences.isEmpty()) {
            // A value that the target's type rounds or trims has hashed as what is left of it.
            step.reads().stream()
                    .flatMap(read -> reader.misfit(read).stream())
                    .findFirst()
                    .ifPresent(misfit -> differences.add("the target differs from the source: " + misfit));
        }
        if (!differences.isEmpty()) {
            reader.confirm();
            throw LongshoreException.permanent("DIFFERENT", String.join("; ", differences));
        }
        connection.run(usualSettings);
        return totals.source().rows();
    }

    private static boolean isDecoded(Step.Compare step) {
        return step.reads().stream().anyMatch(read -> read.decoding().isPresent());
    }

    /** In portions, of which memory can hold the rows if it must. */
    private List<Buckets> differing(BothSides sides, long rows) {
        if (!sides.source().holdsAnswers()) {
            return List.of(new Narrowing(sides, rows, NAMED_ROW_BYTES).differing());
        }
        List<RowHashes.Checksum> unequal = new ArrayList<>();
        Narrowing.merge(sides.ask(side -> side.checksums(Buckets.ALL, DECODED_BITS)), equal -> {}, unequal::add);
        List<Buckets> portions = new ArrayList<>();
        for (Iterator<RowHashes.Checksum> left = unequal.iterator(); left.hasNext(); ) {
            IntStream.Builder chosen = IntStream.builder();
            for (long held = 0; left.hasNext() && held < MOST_HELD_ROWS; ) {
                RowHashes.Checksum checksum = left.next();
                chosen.add(checksum.bucket());
                held += checksum.rows();
            }
            portions.add(Buckets.of(DECODED_BITS, chosen.build()));
        }
        return portions;
    }

    /** Empty if the rows' text is the same after all, or if the target only has more rows, and may have them. */
    private Optional<String> name(BothSides sides, List<Buckets> portions, Target connection) {
        List<String> naming = table.key().isEmpty() ? table.columns() : table.key();
        Map<Long, Long> rejected = step.rejected()
                .map(where -> RejectedKeys.of(where, step.table(), naming, connection))
                .orElse(Map.of());
        boolean amongOthers = step.amongOthers().orElse(false);
        for (Buckets chosen : portions) {
            BothSides.Answers<Iterator<RowHashes.Row>> rows = sides.ask(side -> side.rows(chosen));
            Differences found = Differences.between(rows.source(), rows.target(), rejected);
            if (found.lacksAny() || (!amongOthers && found.hasExtra())) {
                int parts = portions.stream().mapToInt(Buckets::size).sum();
                return Optional.of((amongOthers ? found.describeLacking(naming) : found.describe(naming))
                        + (portions.size() > 1
                                ? "; that is in %d of the %d parts of the table that differ"
                                        .formatted(chosen.size(), parts)
                                : ""));
            }
        }
        return Optional.empty();
    }
}
