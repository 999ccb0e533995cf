package io.longshore.loader.steps;

import static java.util.stream.Collectors.joining;

import io.longshore.common.names.Sql;
import io.longshore.common.postgres.session.Buckets;
import io.longshore.common.postgres.session.RowHashes;
import io.longshore.common.postgres.session.RowSink;
import io.longshore.common.postgres.session.SqlRowHashes;
import io.longshore.common.postgres.session.SummedHashes;
import io.longshore.common.postgres.session.UnfitRow;
import io.longshore.common.read.DataType;
import io.longshore.common.read.Decoding;
import io.longshore.common.read.Read;
import io.longshore.loader.writers.TextBatches;
import io.longshore.sources.spi.RowReader;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.StringJoiner;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The source's side of a comparison, where the loader handles the values. Only PostgreSQL can say how it reads a value,
 * so the rows go to the target in batches, each as the arrays of a query. That takes no right and writes nothing.
 */
final class DecodedHashes implements SummedHashes {
    private static final int REFUSALS_SHOWN = 3;

    private final RowReader reader;
    private final List<Read> reads;
    private final Function<SqlRowHashes.Rows, RowHashes> hashing;
    private final List<String> refusals = new ArrayList<>();
    private long refused;

    /** @param hashing hashes the rows of a query on the target */
    DecodedHashes(RowReader reader, List<Read> reads, Function<SqlRowHashes.Rows, RowHashes> hashing) {
        this.reader = reader;
        this.reads = reads;
        this.hashing = hashing;
    }

    /** Names the rows that the last pass could not convert. No target can hold them. */
    Optional<String> refusals() {
        return refused == 0
                ? Optional.empty()
                : Optional.of("%d of the source's rows cannot be converted: %s%s"
                        .formatted(refused, String.join("; ", refusals), refused > REFUSALS_SHOWN ? "; ..." : ""));
    }

    @Override
    public void forEachPart(Buckets among, Consumer<RowHashes> action) {
        refused = 0;
        refusals.clear();
        for (Read read : reads) {
            List<Decoding.Field> fields = read.decoding().orElseThrow().fields();
            TextBatches batches = new TextBatches(
                    batch -> action.accept(hashing.apply(select(fields, batch))), TextBatches.largestRow());
            reader.read(read, new RowSink() {
                @Override
                public void accept(byte[] bytes, int offset, int length, int rows) {
                    batches.accept(bytes, offset, length);
                }

                @Override
                public void refuse(UnfitRow row) {
                    if (++refused <= REFUSALS_SHOWN) {
                        refusals.add(row.describe());
                    }
                }
            });
            batches.flush();
        }
    }

    private static SqlRowHashes.Rows select(List<Decoding.Field> fields, List<@Nullable String[]> batch) {
        List<String> names =
                IntStream.range(0, fields.size()).mapToObj(i -> "c" + i).toList();
        return new SqlRowHashes.Rows(
                IntStream.range(0, fields.size())
                        .mapToObj(i -> names.get(i) + cast(fields.get(i).to()))
                        .toList(),
                "FROM unnest(%s) AS batch (%s) WHERE true"
                        .formatted(
                                batch.stream().map(DecodedHashes::array).collect(joining(", ")),
                                String.join(", ", names)));
    }

    /** A label is its own text, and one that the enum lacks is a difference rather than an error. */
    private static String cast(DataType type) {
        if (type.base().equals("regclass")) {
            return "::bpchar::regclass"; // The cast from text takes no number, as which a dropped table is printed.
        }
        return type.category() == 'E' ? (type.array() ? "::text[]" : "") : "::" + type.castFromText();
    }

    private static String array(@Nullable String[] values) {
        StringJoiner array = new StringJoiner(",", "{", "}");
        for (String value : values) {
            array.add(value == null ? "NULL" : '"' + value.replace("\\", "\\\\").replace("\"", "\\\"") + '"');
        }
        return Sql.literal(array.toString()) + "::text[]";
    }
}
