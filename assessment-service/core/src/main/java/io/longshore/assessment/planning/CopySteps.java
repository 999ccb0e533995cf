package io.longshore.assessment.planning;

import static java.util.stream.Collectors.joining;

import io.longshore.assessment.conversion.ColumnRoute;
import io.longshore.assessment.cycles.Backfill;
import io.longshore.assessment.load.Load;
import io.longshore.common.errors.Failure;
import io.longshore.common.job.Writer;
import io.longshore.common.names.Sql;
import io.longshore.common.names.TableName;
import io.longshore.common.plan.Destination;
import io.longshore.common.plan.Step;
import io.longshore.common.source.Read;
import java.util.ArrayList;
import java.util.List;
import java.util.StringJoiner;
import java.util.function.Function;

/** Writes the steps that move a table's rows, straight in or by way of a temporary table. */
final class CopySteps {
    private CopySteps() {}

    /** Whether the rows may be written as already frozen, which spares the table a later rewrite by VACUUM. */
    enum Freezing {
        FREEZE,
        PLAIN
    }

    static Step into(Load load, List<Chunking.Piece> pieces, List<String> withheld, Writer writer, Freezing freezing) {
        return rows(
                load,
                pieces,
                withheld,
                writer,
                new Destination.Into(load.name(), fields(load.written()), freezing == Freezing.FREEZE));
    }

    /**
     * Loads several tables in one statement. Foreign keys are checked when a statement ends, so even a cycle that is
     * NOT NULL and not deferrable gets through.
     */
    static List<Step> inOneStatement(
            List<Load> loads,
            Function<Load, List<Chunking.Piece>> pieces,
            Function<Load, List<String>> withheld,
            Writer writer) {
        List<Step> steps = new ArrayList<>();
        StringJoiner inserts = new StringJoiner(",\n", "WITH ", "\n");
        StringJoiner complaints = new StringJoiner("\nUNION ALL ");
        for (int i = 0; i < loads.size(); i++) {
            Load load = loads.get(i);
            TableName stage = new TableName("pg_temp", "longshore_stage_" + i);
            String columns = Sql.identifiers(load.written().stream()
                    .map(column -> column.target().name())
                    .toList());
            steps.add(createStage(stage, load.written()));
            steps.add(rows(
                    load,
                    pieces.apply(load),
                    withheld.apply(load),
                    writer,
                    new Destination.Into(stage, fields(load.written()), false)));
            inserts.add("i%1$d AS (INSERT INTO %2$s (%3$s) OVERRIDING SYSTEM VALUE SELECT %3$s FROM %4$s RETURNING 1)"
                    .formatted(i, load.name(), columns, stage));
            complaints.add("SELECT %s WHERE (SELECT count(*) FROM i%d) <> (SELECT count(*) FROM %s)"
                    .formatted(
                            Sql.literal("A trigger of " + load.name()
                                    + " swallowed some of its rows. Set triggers: disable to load them all."),
                            i,
                            stage));
        }
        steps.add(new Step.Expect(inserts + complaints.toString(), Failure.Kind.PERMANENT, "ROWS_SWALLOWED"));
        return steps;
    }

    static List<Step> backfill(Backfill backfill, Writer writer) {
        List<ColumnRoute> columns = backfill.load().backfillColumns(backfill.columns());
        return List.of(
                createStage(Backfill.STAGE, columns),
                backfillRows(backfill, writer, new Destination.Into(Backfill.STAGE, fields(columns), false)),
                new Step.Execute(backfill.query()),
                new Step.Execute("DROP TABLE " + Backfill.STAGE)); // The next task of a batch may want the name.
    }

    static Step backfillWithoutStage(Backfill backfill) {
        return backfillRows(backfill, Writer.REACTIVE, new Destination.Through(backfill.queryOverArrays()));
    }

    private static Step backfillRows(Backfill backfill, Writer writer, Destination destination) {
        Load load = backfill.load();
        List<Read> reads = load.inputs().stream()
                .map(input -> load.backfill(input, backfill.columns(), load.format(writer)))
                .toList();
        return new Step.Copy(load.name(), Step.Copy.Part.BACKFILL, backfill.columns(), reads, destination);
    }

    private static Step rows(
            Load load, List<Chunking.Piece> pieces, List<String> withheld, Writer writer, Destination destination) {
        List<Read> reads = pieces.stream()
                .map(piece -> load.rows(piece.input(), piece.slice(), withheld, load.format(writer)))
                .toList();
        return new Step.Copy(load.name(), Step.Copy.Part.ROWS, withheld, reads, destination);
    }

    private static Step createStage(TableName stage, List<ColumnRoute> columns) {
        return new Step.Execute(columns.stream()
                .map(column -> Sql.identifier(column.target().name())
                        + ' '
                        + column.target().type().base())
                .collect(joining(", ", "CREATE TEMPORARY TABLE " + stage + " (", ") ON COMMIT DROP")));
    }

    private static List<Destination.Field> fields(List<ColumnRoute> columns) {
        return columns.stream()
                .map(column -> new Destination.Field(
                        column.target().name(), column.target().type().unlimited()))
                .toList();
    }
}
