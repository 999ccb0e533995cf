package io.longshore.assessment;

import io.longshore.assessment.situation.SourceRows;
import io.longshore.common.message.ToAssessment;
import io.longshore.common.names.TableName;
import io.longshore.common.postgres.session.RowSink;
import io.longshore.common.read.Read;
import io.longshore.sources.spi.RowReader;
import io.longshore.sources.spi.SourceQuery;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;

/** Opens a reader for each question, since few plans have any. */
record SnapshotRows(Supplier<RowReader> readers, String snapshot, ToAssessment.Purpose purpose) implements SourceRows {
    @Override
    public void readFirst(Read read, int rows, RowSink sink) {
        try (RowReader reader = begin(List.of(read.table()))) {
            reader.readFirst(read, rows, sink);
            reader.end();
        }
    }

    @Override
    public void readAll(Read read, RowSink sink) {
        if (purpose != ToAssessment.Purpose.PREVIEW) {
            try (RowReader reader = begin(List.of(read.table()))) {
                reader.read(read, sink);
                reader.end();
            }
        }
    }

    @Override
    public Optional<String> query(SourceQuery query, SourceQuery.Rows rows) {
        try (RowReader reader = begin(List.of())) {
            Optional<String> objection = reader.query(query, rows);
            reader.end();
            return objection;
        }
    }

    private RowReader begin(List<TableName> tables) {
        RowReader reader = readers.get();
        try {
            reader.begin(snapshot, tables);
            return reader;
        } catch (RuntimeException e) {
            reader.close();
            throw e;
        }
    }
}
