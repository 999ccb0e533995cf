package io.longshore.sources.debezium;

import com.fasterxml.jackson.databind.JsonNode;
import io.longshore.common.changes.Shape;
import io.longshore.common.changes.TableScope;
import io.longshore.common.names.TableName;
import io.longshore.common.plan.Finding;
import io.longshore.common.read.Decoding;
import io.longshore.sources.catalog.Table;
import io.longshore.sources.neutral.Reload;
import io.longshore.sources.spi.RowReader;
import io.longshore.sources.spi.Snapshot;
import io.longshore.sources.spi.Source;
import io.longshore.sources.values.RowEncoder;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/**
 * What differs between the databases that Debezium reads. A <em>point</em> is a place in the database's log, as a number
 * that no later commit has a lower one of. It connects when it is first asked. One thread calls it, and any may close it.
 */
public interface SourceLog extends AutoCloseable {

    enum Trait {
        /** A date may be {@code 0000-00-00}, or have a month or a day of 0. */
        ZERO_DATES,
        /** A truncation is a transaction like any other, with an end that counts it. */
        COUNTED_TRUNCATIONS,
        /** A reader in any process can join a snapshot. */
        PORTABLE_SNAPSHOTS
    }

    /** A snapshot that has every change below the point, and no other. */
    record Anchor(Snapshot snapshot, long point) {}

    /** Hands the encoder one value that is not NULL, as the first load would have. */
    @FunctionalInterface
    interface ValueWriter {
        void write(Datum value, Decoding.Field field, RowEncoder row);
    }

    boolean has(Trait trait);

    /** What keeps the log from having all the changes of these tables, each with its fix. */
    List<Finding> check(List<Table> tables);

    Map<TableName, Shape> shapes(TableScope scope);

    Anchor anchor(Source.Opening opening);

    Reload.Pin pin();

    RowReader reader();

    /** No change that has been committed lies above this point. */
    long end();

    /**
     * A stream has every change between two points once it has given, for each table of the answer, a change at or past
     * its point.
     */
    Map<TableName, Long> goals(long from, long to, Set<TableName> tables);

    /** Of an event, by its {@code source} block. */
    long point(JsonNode source);

    /** For people; without a space. */
    String show(long point);

    ValueWriter writer(Decoding decoding);

    @Override
    void close();

    /** Any change of the columns, a new one too, calls for a reload: no catalog says what the older rows have in it. */
    static Shape shape(
            List<Map.Entry<String, String>> namesAndTypes, List<String> facts, String storage, String revision) {
        List<Shape.Column> columns = new ArrayList<>();
        namesAndTypes.forEach(column -> columns.add(
                new Shape.Column(columns.size() + 1, column.getKey(), column.getValue(), Optional.empty())));
        return new Shape(
                columns,
                Optional.empty(),
                Stream.concat(Stream.of(columns.size() + " columns"), facts.stream())
                        .toList(),
                storage,
                revision,
                columns.stream().map(Shape.Column::name).toList());
    }
}
