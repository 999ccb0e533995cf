package io.longshore.assessment.convert;

import io.longshore.assessment.translate.Kind;
import io.longshore.assessment.translate.Value;
import io.longshore.common.errors.Failure;
import io.longshore.common.errors.LongshoreException;
import io.longshore.common.job.Job;
import io.longshore.common.postgres.copy.TextRows;
import io.longshore.common.postgres.session.RowSink;
import io.longshore.common.postgres.session.UnfitRow;
import io.longshore.common.read.Decoding;
import io.longshore.common.read.Read;
import io.longshore.common.read.Slice;
import io.longshore.sources.catalog.BuiltInTypes;
import io.longshore.sources.catalog.ModelIndex;
import io.longshore.sources.catalog.ModelTable;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** Tries the generated columns of one table on the rows that will be loaded, in one pass. */
final class GeneratedTrial implements RowSink {
    private static final int BATCH_ROWS = 5000;
    private static final int BATCH_BYTES = 4 << 20;
    private static final int LARGEST_ROW = 64 << 20;
    private static final String CHECK_VIOLATION = "23514";

    private final TargetTables tables;
    private final List<GeneratedColumn> candidates;
    private final List<TargetTables.Loaded> fields;
    private final Map<GeneratedColumn, String> objections = new HashMap<>();
    private final TextRows text = new TextRows(LARGEST_ROW, "the trial of a generated column can hold");
    private final List<List<Optional<String>>> batch = new ArrayList<>();
    private long batchBytes;
    private long rows;

    private GeneratedTrial(TargetTables tables, List<GeneratedColumn> candidates) {
        this.tables = tables;
        this.candidates = candidates;
        this.fields = candidates.stream()
                .flatMap(each -> each.involved().stream())
                .distinct()
                .toList();
    }

    /** Why each of them that cannot be trusted cannot. */
    static Map<GeneratedColumn, String> run(ModelTable table, List<GeneratedColumn> all, TargetTables tables) {
        Map<GeneratedColumn, String> objections = new HashMap<>();
        all.forEach(column -> obstacle(table, column, tables).ifPresent(reason -> objections.put(column, reason)));
        GeneratedTrial trial = new GeneratedTrial(
                tables,
                all.stream().filter(column -> !objections.containsKey(column)).toList());
        trial.read(table);
        objections.putAll(trial.objections);
        return objections;
    }

    /** Values that the job keeps from the target do not pass through it for a trial either. */
    private static Optional<String> obstacle(ModelTable table, GeneratedColumn column, TargetTables tables) {
        String name = column.source().column();
        Job job = tables.given.job();
        if (job.subset().isPresent()) {
            return Optional.of("it cannot be tried on a subset");
        } else if (column.involved().stream().anyMatch(each -> each.value().is(Value.Trait.MASKED))) {
            return Optional.of("it cannot be tried on masked values");
        } else if (table.rules().indexes().stream()
                        .anyMatch(index -> index.kind() == ModelIndex.Kind.PRIMARY
                                && index.columns().contains(name))
                || table.rules().foreignKeys().stream()
                        .anyMatch(key -> key.columns().contains(name))) {
            return Optional.of("a key needs it to be a column that can be written");
        }
        return Optional.empty();
    }

    /** The first rows go ahead, since a read cannot be given up without harm to the snapshot. */
    private void read(ModelTable table) {
        List<Decoding.Field> decoded = fields.stream()
                .map(field -> new Decoding.Field(
                        field.source().name(),
                        field.source().type(),
                        field.value().kind() == Kind.ENUM ? BuiltInTypes.TEXT : field.type(),
                        Set.of(Decoding.Trait.ROUND)))
                .toList();
        Read read = new Read(
                table.name(),
                List.of(),
                tables.filter(table.name()),
                Slice.WHOLE,
                Read.Format.TEXT,
                List.of(),
                List.of(),
                Optional.empty(),
                Optional.of(new Decoding(table.handle(), decoded)));
        try {
            if (isOpen()) {
                tables.given.probe().sourceRows().readFirst(read, BATCH_ROWS, this);
                flush();
            }
            if (isOpen() && rows >= BATCH_ROWS) {
                tables.given.probe().sourceRows().readAll(read, this);
                flush();
            }
        } catch (LongshoreException e) {
            if (e.failure().kind() != Failure.Kind.PERMANENT) {
                throw e;
            }
            // The load will say more, and knows what it may quote.
            candidates.forEach(column -> objections.putIfAbsent(
                    column,
                    "its rows could not be read for a trial (%s)"
                            .formatted(e.failure().code())));
        }
    }

    @Override
    public void accept(byte[] bytes, int offset, int length, int count) {
        rows += count;
        if (!isOpen()) {
            return;
        }
        text.add(bytes, offset, length, row -> {
            batch.add(row.values());
            text.clear();
        });
        batchBytes += length;
        if (batch.size() >= BATCH_ROWS || batchBytes >= BATCH_BYTES) {
            flush();
        }
    }

    /** Such a row is not loaded. */
    @Override
    public void refuse(UnfitRow row) {
        rows++;
    }

    private boolean isOpen() {
        return objections.size() < candidates.size();
    }

    private void flush() {
        for (GeneratedColumn column : candidates) {
            if (!objections.containsKey(column)) {
                List<Integer> places =
                        column.involved().stream().map(fields::indexOf).toList();
                String sql = column.trial(batch.stream()
                        .map(row -> places.stream().map(row::get).toList())
                        .toList());
                objection(sql, tables).ifPresent(reason -> objections.put(column, reason));
            }
        }
        batch.clear();
        batchBytes = 0;
    }

    /** Runs a trial on the target, and leaves no trace. It violates a check if the values differ. */
    static Optional<String> objection(String sql, TargetTables tables) {
        return tables.given
                .probe()
                .inSandbox(sandbox -> sandbox.attempt(sql))
                .map(failure -> failure.code().equals(CHECK_VIOLATION)
                        ? "its translation gives other values than the source's"
                        : "PostgreSQL refuses its translation: " + failure.message());
    }
}
