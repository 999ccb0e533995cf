package io.longshore.assessment.emit;

import static java.util.stream.Collectors.groupingBy;

import io.longshore.assessment.decide.Decided;
import io.longshore.assessment.decide.Removal;
import io.longshore.assessment.map.Load;
import io.longshore.assessment.recover.Slices;
import io.longshore.common.names.TableName;
import io.longshore.common.plan.Recovery;
import io.longshore.common.plan.Step;
import io.longshore.common.read.Slice;
import io.longshore.sources.catalog.Table;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.LongStream;

/** Cuts what is left of a table into pieces that are worth a task each, and says where a loader may cut those. */
record Chunking(Decided decided, long allBytes, Map<TableName, Long> removedIndexes) {
    /** The most that one transaction holds, but for one that {@link Step.InParts#leads}. */
    private static final long LARGEST_BYTES = 256L << 20;

    /** Shorter work gains less from a task of its own than the task costs. */
    private static final Duration SHORTEST = Duration.ofMillis(800);

    /** With foreign keys in force, each transaction locks the parents' rows anew. */
    private static final Duration SHORTEST_WITH_KEYS = Duration.ofSeconds(5);

    /** Costs assume a fast link. For slow ones to end together, a chunk has about one in so many of the run's bytes. */
    private static final int SHARES = 32;

    /** Between two cuts: seconds, even on a slow link. Under a throttle, it is at most a second of the rate. */
    private static final long GRAIN_BYTES = 2L << 20;

    /** A table of fewer grains is not cut. */
    private static final int FEWEST_GRAINS = 4;

    /** A table with more has coarser ones, which keeps its plan small. */
    private static final int MOST_FINE_GRAINS = 1024;

    private static final long COARSEST_GRAIN_BYTES = 16L << 20;

    /** @param cuts the slices that it may be read in, if there are several and a ledger can record them */
    record Piece(Load.Input input, Slice slice, Duration cost, List<Slice> cuts) {
        Optional<Step> inParts(boolean leads) {
            List<Long> bounds =
                    cuts.stream().skip(1).map(cut -> cut.from().orElseThrow()).toList();
            return cuts.stream().findFirst().map(first -> new Step.InParts(first.by(), bounds, leads));
        }
    }

    static Chunking of(Decided decided) {
        return new Chunking(
                decided,
                decided.loads().all().stream().mapToLong(Load::estimatedBytes).sum(),
                decided.rebuild().removals().stream()
                        .filter(removal -> removal.kind() == Removal.Kind.INDEX)
                        .collect(groupingBy(Removal::table, Collectors.counting())));
    }

    /** As few as there can be, for a table that must go in by one statement. */
    List<Piece> unsplit(Load load) {
        return decided.progress(load).gaps().stream()
                .map(gap -> new Piece(gap.input(), gap.slice(), cost(load, gap.input()), List.of()))
                .toList();
    }

    /** A subset's rows lie anywhere, so each range of the table would need all their keys. */
    List<Piece> split(Load load) {
        if (load.inputs().stream().anyMatch(input -> input.keys().isPresent())) {
            return unsplit(load);
        }
        List<Piece> pieces = new ArrayList<>();
        for (Piece whole : unsplit(load)) {
            int grains = grainCount(whole.input().table());
            int count = Math.max(pieceCount(whole, load), Math.min(grains / 2, shares(whole, load)));
            List<Slice> fine = slices(load, whole.input().table(), Math.max(count, grains));
            List<Slice> coarse = join(fine, count);
            boolean inParts = grains > 1 && fine.size() > 1;
            List<Slice> cuts = Slices.cut(whole.slice(), fine);
            int next = 0;
            for (Slice slice : Slices.cut(whole.slice(), coarse)) {
                int first = next;
                while (!cuts.get(next++).to().equals(slice.to())) {
                    // Every bound of a piece is a bound of a grain.
                }
                Duration cost = whole.cost().dividedBy(coarse.size());
                pieces.add(new Piece(whole.input(), slice, cost, inParts ? cuts.subList(first, next) : List.of()));
            }
        }
        return pieces;
    }

    /** The first rows of the pieces, which are all of one input, for a task that copies as many as it has time for. */
    static Piece beginning(List<Piece> pieces) {
        List<Slice> cuts = pieces.stream()
                .flatMap(piece -> piece.cuts().stream())
                .limit(MOST_FINE_GRAINS)
                .toList();
        long all = pieces.stream().mapToLong(piece -> piece.cuts().size()).sum();
        Duration cost = pieces.stream().map(Piece::cost).reduce(Duration.ZERO, Duration::plus);
        return new Piece(
                pieces.get(0).input(),
                span(cuts),
                cost.multipliedBy(cuts.size()).dividedBy(all),
                cuts);
    }

    /** Into at most so many slices of about equal width. */
    private static List<Slice> join(List<Slice> slices, int most) {
        long count = Math.min(most, slices.size());
        return LongStream.range(0, count)
                .mapToObj(i -> span(
                        slices.subList((int) (i * slices.size() / count), (int) ((i + 1) * slices.size() / count))))
                .toList();
    }

    private static Slice span(List<Slice> slices) {
        Slice first = slices.get(0);
        Slice all = new Slice(
                first.by(), first.from(), slices.get(slices.size() - 1).to());
        return all.from().isEmpty() && all.to().isEmpty() ? Slice.WHOLE : all;
    }

    private int grainCount(Table table) {
        long bytes = table.size().bytes();
        long grain = Math.min(GRAIN_BYTES, decided.job().throttleOrNone().rate().orElse(GRAIN_BYTES));
        long grains = Math.max(Math.min(bytes / grain, MOST_FINE_GRAINS), bytes / COARSEST_GRAIN_BYTES);
        return decided.recovery() == Recovery.LEDGER && grains >= FEWEST_GRAINS ? (int) grains : 1;
    }

    /** The bounds of a range of the key are its true values, and plans and the ledger hold them. */
    private List<Slice> slices(Load load, Table table, int pieces) {
        List<Slice> slices = decided.given().probe().split(table, pieces);
        boolean byPages = slices.stream().allMatch(slice -> slice.by().equals(Slice.PAGES));
        return byPages || decided.job().masks().isEmpty() || load.mayShow(table.key()) ? slices : List.of(Slice.WHOLE);
    }

    /**
     * How many of a table's chunks may be copied at once, if the job sets {@code jobs}. Checking a foreign key locks the
     * parent's row, and a row that several transactions lock costs each of them more, so such a table gets half.
     */
    int streams(Load load) {
        int jobs = decided.job().execution().mostJobs();
        boolean halved = decided.job().execution().jobs().isPresent() && checksKeys(load);
        return halved ? Math.min(jobs, Math.max(2, jobs / 2)) : jobs;
    }

    boolean checksKeys(Load load) {
        return !decided.rebuild().enforcedParents(load).isEmpty();
    }

    /** Merging and checking keys are too slow for a link to matter. */
    private int shares(Piece whole, Load load) {
        boolean onlyMoves = !checksKeys(load)
                && !decided.progress(load).mustMerge()
                && !decided.progress(load).isReconciled();
        return onlyMoves && streams(load) > 1
                ? (int) (whole.input().table().size().bytes() * SHARES / Math.max(1, allBytes))
                : 1;
    }

    /** One, or else whole rounds of the streams, so that the last chunk does not run alone. */
    private int pieceCount(Piece whole, Load load) {
        long forSize = whole.input().table().size().bytes() / LARGEST_BYTES + 1;
        long forSpeed = whole.cost().dividedBy(SHORTEST);
        if (decided.job().execution().jobs().isEmpty()) {
            // The number that the run finds is most often a power of two.
            long worthATask = checksKeys(load) ? whole.cost().dividedBy(SHORTEST_WITH_KEYS) : forSpeed;
            forSpeed = Long.highestOneBit(Math.max(worthATask, Math.min(2, forSpeed)));
        }
        long round = Math.min(streams(load), Math.max(forSize, forSpeed));
        return (int) ((forSize + round - 1) / round * round);
    }

    private Duration cost(Load load, Load.Input input) {
        long indexes =
                load.created() ? 0 : load.table().indexes().size() - removedIndexes.getOrDefault(load.into(), 0L);
        return Costs.copy(
                input.table().size(),
                indexes,
                decided.rebuild().enforcedParents(load).size());
    }
}
