package io.longshore.sources.sqlite.model;

import static io.longshore.sources.jdbc.Quoting.STANDARD;

import io.longshore.common.job.ColumnSettings;
import io.longshore.common.read.DataType;
import io.longshore.common.read.Slice;
import io.longshore.sources.catalog.BuiltInTypes;
import io.longshore.sources.catalog.Column;
import io.longshore.sources.jdbc.KeyRange;
import io.longshore.sources.sqlite.file.Moment;
import io.longshore.sources.sqlite.file.SqliteErrors;
import io.longshore.sources.sqlite.query.SqliteDialect;
import io.longshore.sources.sqlite.query.SqliteHandle;
import io.longshore.sources.sqlite.schema.DeclaredTable;
import io.longshore.sources.sqlite.values.Cell;
import io.longshore.sources.sqlite.values.ColumnProfile;
import io.longshore.sources.sqlite.values.DeclaredTypes;
import io.longshore.sources.sqlite.values.Unit;
import io.longshore.sources.sqlite.values.Wish;
import java.nio.charset.Charset;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/**
 * Reads every value of the tables that a job takes, to learn their columns' types.
 *
 * @param dates what numbers count that stand for times, if the user has said so
 */
record Profiler(Moment moment, Charset encoding, Optional<Unit> dates) {
    private static final SqliteDialect DIALECT = new SqliteDialect();
    private static final long ROWIDS_IN_A_PIECE = 100_000;

    /** Its profiles have seen no value yet. */
    ProfiledTable prepare(DeclaredTable table, Destination destination, boolean taken) {
        Map<String, ColumnProfile> profiles = new LinkedHashMap<>();
        table.columns().stream()
                .filter(column -> column.expression().isEmpty() || canCompute(table, column))
                .forEach(column -> profiles.put(column.name(), new ColumnProfile(wish(table, column, destination))));
        Map<String, SqliteHandle.Wrapping> wrappings = new TreeMap<>();
        for (DeclaredTable.Column column : table.columns()) {
            if (declaredType(table, column).equals(Optional.of(BuiltInTypes.JSONB))) {
                wrappings.put(column.name(), SqliteHandle.Wrapping.BINARY_JSON);
            } else if (destination.framework() == Framework.RAILS
                    && wish(table, column, destination)
                            .type()
                            .filter(type -> type.isOneOf("time"))
                            .isPresent()) {
                wrappings.put(column.name(), SqliteHandle.Wrapping.DATED_TIME);
            }
        }
        SqliteHandle layout = new SqliteHandle(
                encoding.name(),
                table.rowid().map(List::of).orElse(table.primaryKey()),
                table.rowid().isPresent(),
                Map.of(),
                wrappings);
        return new ProfiledTable(table, destination, taken, layout, profiles);
    }

    /** A generated column may call a function that only the application has. */
    private boolean canCompute(DeclaredTable table, DeclaredTable.Column column) {
        String query = "SELECT %s FROM %s LIMIT 0".formatted(STANDARD.quote(column.name()), DIALECT.from(table.name()));
        return moment.with(session -> SqliteErrors.unlessRefused(() -> session.givesRows(query)))
                .isPresent();
    }

    private static Optional<DataType> declaredType(DeclaredTable table, DeclaredTable.Column column) {
        return table.created().checks().stream().anyMatch(check -> check.asksOnlyForJsonIn(column.name()))
                ? Optional.of(BuiltInTypes.JSONB)
                : DeclaredTypes.of(column.type());
    }

    private Wish wish(DeclaredTable table, DeclaredTable.Column column, Destination destination) {
        ColumnSettings said = destination.settings(column.name());
        Optional<DataType> existing = destination.existing(column.name()).map(Column::type);
        Optional<DataType> type = existing.isPresent()
                ? existing.filter(DeclaredTypes::isCheckable)
                : said.type().isPresent() ? DeclaredTypes.known(said.type().get()) : declaredType(table, column);
        Optional<Unit> unit = type.flatMap(wanted -> wanted.category() == 'D'
                ? dates.or(() -> destination.framework().unit(wanted))
                : destination.framework().unit(wanted).filter(unused -> wanted.isOneOf("interval")));
        Wish.Origin origin =
                existing.isPresent() || said.type().isPresent() ? Wish.Origin.SETTLED : Wish.Origin.DECLARATION;
        return new Wish(type, origin, said.round(), unit);
    }

    /** Adds the table's values to these profiles, which are by column. */
    void fill(ProfiledTable table, Map<String, ColumnProfile> profiles) {
        List<ColumnProfile> whole = List.copyOf(profiles.values());
        List<String> expressions =
                profiles.keySet().stream().map(table.layout()::expression).toList();
        List<ColumnProfile[]> parts = slices(table).parallelStream()
                .map(slice -> DIALECT.select(expressions, table.name(), slice, Optional.empty(), table.layout()))
                .map(query -> scan(query, whole))
                .toList();
        for (ColumnProfile[] part : parts) {
            for (int i = 0; i < part.length; i++) {
                whole.get(i).addAll(part[i]);
            }
        }
    }

    private List<Slice> slices(ProfiledTable table) {
        Optional<String> rowid = table.declared().rowid();
        if (rowid.isEmpty()) {
            return List.of(Slice.WHOLE);
        }
        List<Long> ends = moment.with(session -> DIALECT.ends(session, table.name(), rowid.get()));
        long pieces = ends.get(1) / ROWIDS_IN_A_PIECE - ends.get(0) / ROWIDS_IN_A_PIECE;
        return KeyRange.evenly(
                rowid.get(), ends.get(0), ends.get(1), (int) Math.max(1, Math.min(pieces, KeyRange.MOST_PIECES)));
    }

    private ColumnProfile[] scan(String query, List<ColumnProfile> like) {
        ColumnProfile[] profiles =
                like.stream().map(profile -> new ColumnProfile(profile.wish())).toArray(ColumnProfile[]::new);
        Cell cell = new Cell(encoding);
        Cell.Visitor visitor = (column, value) -> profiles[column].add(value);
        return moment.with(session -> {
            session.stream(query, 0, row -> cell.visit(row, profiles.length, visitor));
            return profiles;
        });
    }
}
