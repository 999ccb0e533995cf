package io.longshore.sources.csv;

import static java.util.Objects.requireNonNull;

import io.longshore.common.job.RowRule;
import io.longshore.common.postgres.copy.TextRow;
import io.longshore.common.quarantine.RowFilter;
import io.longshore.common.read.DataType;
import io.longshore.sources.catalog.BuiltInTypes;
import io.longshore.sources.csv.keys.KeyRows;
import io.longshore.sources.csv.keys.KeyTypes;
import io.longshore.sources.csv.text.CsvRow;
import io.longshore.sources.csv.values.FieldParser;
import io.longshore.sources.csv.values.Nulls;
import io.longshore.sources.csv.values.Unreadable;
import io.longshore.sources.rules.RowRules;
import io.longshore.sources.values.Fit;
import io.longshore.sources.values.Misfit;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Reads some fields of a table's files as the run will, for the search for keys. It passes over a row that cannot be loaded,
 * and one that a rule leaves out.
 *
 * @param types those of the columns, before any key has changed one
 * @param skipping the rules that leave rows out, each by the source's name for its column
 */
record KeyFields(Folder folder, CsvHandle handle, Map<String, DataType> types, List<RowRule> skipping)
        implements KeyRows {

    @Override
    public boolean scan(List<Field> fields, Visitor visitor) {
        for (CsvHandle.Part part : handle.parts()) {
            try (FileRows rows = FileRows.whole(folder, part.file().name(), part.layout(), handle.settings())) {
                Values row = new Values(
                        rows,
                        fields.stream()
                                .map(field -> reader(part, field, KeyTypes.canonical(field.type())))
                                .toArray(FieldReader[]::new));
                Predicate<CsvRow> kept = kept(part);
                while (rows.next()) {
                    if (rows.fault().isEmpty() && kept.test(rows.row()) && row.read() && !visitor.take(row)) {
                        return false;
                    }
                }
            } catch (IOException e) {
                throw FileErrors.of(part.file().name(), e);
            }
        }
        return true;
    }

    private Predicate<CsvRow> kept(CsvHandle.Part part) {
        if (skipping.isEmpty()) {
            return row -> true;
        }
        List<Field> fields = skipping.stream()
                .map(rule -> new Field(rule.field(), requireNonNull(types.get(rule.field()))))
                .toList();
        List<FieldReader> readers = fields.stream()
                .map(field -> reader(part, field, UnaryOperator.identity()))
                .toList();
        RowRules rules = new RowRules(IntStream.range(0, fields.size())
                .mapToObj(i -> new RowFilter.Rule(i, fields.get(i).type().isOneOf("bpchar"), skipping.get(i)))
                .toList());
        return row -> rules.judge(TextRow.of(readers.stream()
                        .map(reader -> Optional.ofNullable(reader.read(row)))
                        .toList()))
                .isEmpty();
    }

    private FieldReader reader(CsvHandle.Part part, Field field, UnaryOperator<String> canonical) {
        int place = part.columns().indexOf(field.column());
        return new FieldReader(
                place,
                new Nulls(handle.settings()),
                new FieldParser(field.type(), part.conventions().get(place), handle.settings()),
                Fit.exact(BuiltInTypes.TEXT, field.type()).fitter(),
                canonical,
                field.type().equals(requireNonNull(types.get(field.column()))));
    }

    /** @param ownType whether the type is the column's own, so that a value which it refuses keeps its row out */
    private record FieldReader(
            int place,
            Nulls nulls,
            FieldParser parser,
            Fit.Fitter fitter,
            UnaryOperator<String> canonical,
            boolean ownType) {

        @Nullable
        String read(CsvRow row) {
            if (place >= row.size()) {
                return null;
            }
            String text = row.text(place);
            if (nulls.spell(text) && !(row.isQuoted(place) && parser.holdsEmpty())) {
                return null;
            }
            try {
                Optional<String> spelt = parser.spelt(text);
                if (spelt.isEmpty()) {
                    return null;
                }
                return text.contains(UNFIT) ? UNFIT + text : canonical.apply(fitter.fitted(spelt.get()));
            } catch (Unreadable | Misfit e) {
                return UNFIT + text;
            }
        }
    }

    private static final class Values implements Row {
        private final FileRows rows;
        private final FieldReader[] readers;
        private final @Nullable String[] values;

        Values(FileRows rows, FieldReader[] readers) {
            this.rows = rows;
            this.readers = readers;
            this.values = new String[readers.length];
        }

        /** Gives whether the row can be loaded. */
        boolean read() {
            for (int i = 0; i < readers.length; i++) {
                String value = readers[i].read(rows.row());
                if (value != null && readers[i].ownType() && value.startsWith(UNFIT)) {
                    return false;
                }
                values[i] = value;
            }
            return true;
        }

        @Override
        public @Nullable String value(int field) {
            return values[field];
        }

        @Override
        public String place() {
            return rows.place();
        }
    }
}
