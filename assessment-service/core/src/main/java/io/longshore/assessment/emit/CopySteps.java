package io.longshore.assessment.emit;

import io.longshore.assessment.decide.Decided;
import io.longshore.assessment.decide.Rebuild;
import io.longshore.assessment.map.ColumnMapping;
import io.longshore.assessment.map.Load;
import io.longshore.assessment.map.RowFilters;
import io.longshore.common.job.Writer;
import io.longshore.common.plan.Destination;
import io.longshore.common.plan.Step;
import io.longshore.common.quarantine.RowFilter;
import io.longshore.common.read.Read;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;

/** Writes the steps that move a table's rows, straight in or by a {@link StagedWrite}. */
record CopySteps(Decided decided, Writer writer) {

    /** Whether the rows may be written as already frozen, which spares the table a later rewrite by VACUUM. */
    enum Freezing {
        FREEZE,
        PLAIN
    }

    StagedWrite staging(List<Load> loads) {
        Rebuild rebuild = decided.rebuild();
        List<StagedWrite.Member> members = loads.stream()
                .map(load -> new StagedWrite.Member(
                        load,
                        decided.progress(load).mustMerge(),
                        decided.withheld(load),
                        load.foreignKeys().stream().filter(rebuild::isInForce).toList(),
                        rebuild.firesOnInsert(load)))
                .toList();
        return new StagedWrite(
                members, new SweepKeys(decided.loads(), decided.sides().target()));
    }

    List<Step> of(Load load, List<Chunking.Piece> pieces, Freezing freezing) {
        StagedWrite staged = staging(List.of(load));
        if (staged.isNeeded()) {
            return staged.steps((place, stage) -> rows(load, pieces, stage));
        }
        boolean freeze = freezing == Freezing.FREEZE && mayFreeze(load);
        return List.of(rows(load, pieces, new Destination.Into(load.into(), fields(load.written()), freeze)));
    }

    /** FREEZE is refused under a savepoint. */
    boolean mayFreeze(Load load) {
        return load.rejection().quarantine().isEmpty()
                && !staging(List.of(load)).isNeeded();
    }

    List<Step> together(List<Load> cycle, Function<Load, List<Chunking.Piece>> pieces) {
        return staging(cycle).steps((place, stage) -> rows(cycle.get(place), pieces.apply(cycle.get(place)), stage));
    }

    private Step rows(Load load, List<Chunking.Piece> pieces, Destination destination) {
        // A row of no columns has nothing to filter.
        Optional<RowFilter> filter =
                RowFilters.of(load).filter(unused -> !load.written().isEmpty());
        Read.Format format = filter.isPresent() ? Read.Format.TEXT : load.format(writer);
        List<String> withheld = decided.withheld(load);
        List<Read> reads = pieces.stream()
                .map(piece -> load.rows(piece.input(), piece.slice(), withheld, format))
                .toList();
        return new Step.Copy(load.name(), Step.Copy.Part.ROWS, withheld, reads, destination, filter);
    }

    static List<Destination.Field> fields(List<ColumnMapping> columns) {
        return columns.stream()
                .map(column -> new Destination.Field(
                        column.target().name(), column.target().type().unlimited()))
                .toList();
    }

    /** As a stage has them. */
    static List<String> definitions(List<ColumnMapping> columns) {
        return columns.stream().map(column -> column.target().unconstrained()).toList();
    }
}
