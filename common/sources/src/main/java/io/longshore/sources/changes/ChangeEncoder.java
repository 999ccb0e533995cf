package io.longshore.sources.changes;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.longshore.common.changes.FollowedTable;
import io.longshore.common.errors.Failure;
import io.longshore.common.errors.LongshoreException;
import io.longshore.common.names.TableName;
import io.longshore.common.postgres.copy.TextRows;
import io.longshore.common.postgres.session.RowSink;
import io.longshore.common.postgres.session.UnfitRow;
import io.longshore.common.read.Read;
import io.longshore.common.read.Slice;
import io.longshore.sources.values.RowEncoder;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Passes the rows of one table's changes through a {@link RowEncoder}, so that they have the values that a load writes. */
public final class ChangeEncoder {

    /** One version of a row, as its source has it. */
    public interface Values {
        /** Hands one value to the encoder. Gives false, and hands over nothing, if the change does not repeat it. */
        boolean write(int place, RowEncoder encoder);
    }

    private final FollowedTable table;
    private final RowEncoder encoder;
    private Function<UnfitRow, RowImage> ifUnfit = this::setAside;
    private RowImage written = RowImage.NONE;

    public ChangeEncoder(FollowedTable table) {
        this.table = table;
        this.encoder = new RowEncoder(whole(table), sink(row -> written = row));
    }

    public static Read whole(FollowedTable table) {
        List<String> key = table.key().stream()
                .map(place -> table.columns().get(place).source())
                .toList();
        return Read.decoded(input(table), Slice.WHOLE, key, table.decoding().orElseThrow());
    }

    /** Its first, which is the only one unless the source has partitions. */
    public static TableName input(FollowedTable table) {
        return table.inputs().keySet().iterator().next();
    }

    /** An old value that does not fit is of no harm, unless it is needed to find the row. */
    public RowImage before(Values row) {
        return encode(row, this::key);
    }

    public RowImage after(Values row) {
        return encode(row, this::setAside);
    }

    /** For a change that PostgreSQL has printed. */
    public Change transformed(Change change) {
        return new Change(
                change.table(),
                change.kind(),
                change.findsRow() ? before(printed(change.before())) : change.before(),
                change.leavesRow() ? after(printed(change.after())) : change.after());
    }

    /** Takes what an encoder writes apart again. */
    public RowSink sink(Consumer<RowImage> rows) {
        TextRows lines = new TextRows(Integer.MAX_VALUE / 2, "a mirror can hold.");
        return new RowSink() {
            @Override
            public void accept(byte[] bytes, int offset, int length, int count) {
                lines.add(bytes, offset, length, row -> {
                    @Nullable String[] texts = new String[row.size()];
                    Arrays.setAll(texts, row::text);
                    lines.clear();
                    rows.accept(new RowImage(texts));
                });
            }

            @Override
            public void refuse(UnfitRow row) {
                rows.accept(ifUnfit.apply(row));
            }
        };
    }

    private static Values printed(RowImage row) {
        return (place, encoder) -> {
            String text = row.get(place);
            if (row.knows(place)) {
                encoder.fromPostgres(text == null ? null : text.getBytes(UTF_8));
            }
            return row.knows(place);
        };
    }

    private RowImage encode(Values row, Function<UnfitRow, RowImage> otherwise) {
        ifUnfit = otherwise;
        List<Integer> unknown = new ArrayList<>();
        for (int place = 0; place < table.columns().size(); place++) {
            if (!row.write(place, encoder)) {
                unknown.add(place);
                encoder.none();
            }
        }
        encoder.endRow();
        encoder.finish();
        RowImage values = written;
        for (int place : unknown) {
            values = values.with(place, RowImage.UNKNOWN);
        }
        return values;
    }

    /** The row for the quarantine. Throws if it cannot go there: a row that nothing names could never be superseded. */
    private RowImage setAside(UnfitRow row) {
        RowImage values = key(row);
        if (!table.hasQuarantine()) {
            throw stop(row, ", or enable quarantine");
        }
        for (int place = 0; place < values.width(); place++) {
            Optional<String> text = row.values().get(place);
            values = isAtFault(row, place)
                    ? values.withUnfit(
                            place,
                            new RowImage.Unfit(
                                    text.orElse(""), isNamed(row, place) ? row.reason() : RowEncoder.HAS_NUL))
                    : values.with(place, text.orElse(null));
        }
        return values;
    }

    /** Just the values that name the row. Throws if it has none, or one of them does not fit. */
    private RowImage key(UnfitRow row) {
        if (table.key().isEmpty() || table.key().stream().anyMatch(place -> isAtFault(row, place))) {
            throw stop(row, "");
        }
        RowImage key = RowImage.unknown(table.columns().size());
        for (int place : table.key()) {
            key = key.with(place, row.values().get(place).orElse(null));
        }
        return key;
    }

    /** A refusal names only the first value that does not fit. Another that holds a NUL could not even travel. */
    private boolean isAtFault(UnfitRow row, int place) {
        return isNamed(row, place)
                || row.values()
                        .get(place)
                        .filter(text -> text.contains(RowImage.UNKNOWN))
                        .isPresent();
    }

    private boolean isNamed(UnfitRow row, int place) {
        return row.column().equals(Optional.of(table.columns().get(place).source()));
    }

    private LongshoreException stop(UnfitRow row, String alternative) {
        boolean narrow = table.columns().stream()
                .anyMatch(column -> row.column().equals(Optional.of(column.source()))
                        && column.mask().isEmpty()
                        && column.type().matches("boolean|bigint"));
        return new LongshoreException(
                new Failure(
                        Failure.Kind.PERMANENT,
                        "UNFIT_VALUE",
                        "%s, %s. Correct it in the source and have the table read anew with `longshore mirror reload`%s."
                                .formatted(input(table), row.describe(), alternative)),
                narrow ? new OutOfRange(table.name()) : null);
    }
}
