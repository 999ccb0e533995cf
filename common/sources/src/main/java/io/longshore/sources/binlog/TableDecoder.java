package io.longshore.sources.binlog;

import static java.util.Objects.requireNonNull;

import io.longshore.common.changes.DebeziumTable;
import io.longshore.common.changes.FollowedTable;
import io.longshore.sources.binlog.TableMap.Stored;
import io.longshore.sources.changes.Change;
import io.longshore.sources.changes.ChangeEncoder;
import io.longshore.sources.mysql.ValueWriter;
import java.util.BitSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Turns the rows of one table's events into changes. Their values pass the same checks as those of its first load. */
final class TableDecoder {
    private static final String PARTIAL =
            "A session of the source has logged only parts of its rows; give every session binlog_row_image = FULL and an empty binlog_row_value_options";

    /** The row that is there now ends at the last moment of a timestamp, which MariaDB 11.5 has moved. */
    private static final Set<Long> FOREVER = Set.of(0x7FFF_FFFFL << 24 | 999_999, 0xFFFF_FFFFL << 24 | 999_999);

    private final int place;
    private final FollowedTable table;
    private final List<LoggedColumn> read;
    private final List<ValueWriter> writers;
    private final BinlogTable source;
    private final DebeziumTable.Cascades cascades;
    private final Values values;
    private final ChangeEncoder encoder;
    private List<Stored> layout = List.of();
    private List<Values.Reader> readers = List.of();
    private @Nullable TableMap checked;

    TableDecoder(int place, FollowedTable table, BinlogTable source, DebeziumTable.Cascades cascades, Values values) {
        this.cascades = cascades;
        this.place = place;
        this.table = table;
        this.source = source;
        this.values = values;
        this.writers = ValueWriter.of(table.decoding().orElseThrow());
        this.read =
                writers.stream().map(writer -> source.column(writer.column())).toList();
        this.encoder = new ChangeEncoder(table);
    }

    /** Throws {@link Undecodable}, perhaps after some of the changes. */
    void decode(Rows rows, Consumer<Change> changes) {
        if (rows.arePartial()) {
            throw new Undecodable(PARTIAL);
        }
        adopt(rows.map());
        Rows.Images images = rows.images();
        requireWhole(images.first());
        requireWhole(images.second());
        Change.Kind kind = rows.kind();
        while (images.rows().remaining() > 0) {
            Optional<ChangeEncoder.Values> before =
                    kind == Change.Kind.INSERT ? Optional.empty() : row(images.first(), images.rows());
            Optional<ChangeEncoder.Values> after =
                    kind == Change.Kind.DELETE ? Optional.empty() : row(images.second(), images.rows());
            if (before.isPresent() || after.isPresent()) {
                Change change = before.isEmpty()
                        ? Change.insert(place, encoder.after(after.get()))
                        : after.isEmpty()
                                ? Change.delete(place, encoder.before(before.get()))
                                : Change.update(place, encoder.before(before.get()), encoder.after(after.get()));
                if (change.setsOff(cascades)) {
                    requirePlannedCascades(rows);
                }
                changes.accept(change);
            }
        }
    }

    private void requirePlannedCascades(Rows rows) {
        if (rows.haveSkippedCascades()) {
            throw new Undecodable(
                    "The source has changed a parent row under foreign_key_checks = 0, where the target would cascade");
        } else if (rows.comeWithCascades() != table.cascades().equals(DebeziumTable.Cascades.NONE)) {
            throw new Undecodable("A server of another version has logged a change that cascades");
        }
    }

    /** The server's hidden columns, such as those of an index on an expression, follow the others. */
    private void adopt(TableMap map) {
        if (map.equals(checked)) {
            return;
        }
        List<Stored> stored = map.stored();
        if (!stored.equals(layout)) {
            if (!source.isStoredAs(stored)) {
                throw new Undecodable("The source's log has other columns than its catalog");
            }
            readers = IntStream.range(0, read.size())
                    .mapToObj(i -> values.reader(
                            ChangeEncoder.input(table),
                            read.get(i),
                            stored.get(read.get(i).place()),
                            writers.get(i)))
                    .toList();
            layout = stored;
        }
        checked = map;
    }

    private void requireWhole(BitSet present) {
        for (LoggedColumn column : read) {
            if (!present.get(column.place())) {
                throw new Undecodable(PARTIAL);
            }
        }
        if (source.periodEnd().isPresent() && !present.get(source.periodEnd().getAsInt())) {
            throw new Undecodable(PARTIAL);
        }
    }

    /** Empty for a row of a system-versioned table's history. */
    private Optional<ChangeEncoder.Values> row(BitSet present, Cursor rows) {
        BitSet nulls = rows.bits(present.cardinality());
        @Nullable Cursor[] cells = new Cursor[layout.size()];
        for (int column = present.nextSetBit(0), sent = 0;
                column >= 0;
                column = present.nextSetBit(column + 1), sent++) {
            if (!nulls.get(sent)) {
                cells[column] = rows.slice(layout.get(column).length(rows));
            }
        }
        if (source.periodEnd().isPresent()
                && !FOREVER.contains(requireNonNull(cells[source.periodEnd().getAsInt()])
                        .ahead(0)
                        .bigEndian(7))) {
            return Optional.empty();
        }
        return Optional.of((field, row) -> {
            Cursor cell = cells[read.get(field).place()];
            if (cell == null) {
                row.none();
            } else {
                readers.get(field).read(cell, row);
            }
            return true;
        });
    }
}
