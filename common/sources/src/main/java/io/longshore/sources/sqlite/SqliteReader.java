package io.longshore.sources.sqlite;

import static io.longshore.sources.jdbc.Quoting.STANDARD;
import static java.util.Objects.requireNonNull;

import io.longshore.common.errors.Failure;
import io.longshore.common.errors.LongshoreException;
import io.longshore.common.names.TableName;
import io.longshore.common.postgres.session.SequencePosition;
import io.longshore.common.read.Decoding;
import io.longshore.common.read.Read;
import io.longshore.sources.jdbc.SqlSession;
import io.longshore.sources.neutral.NeutralReader;
import io.longshore.sources.spi.SourceQuery;
import io.longshore.sources.sqlite.file.Capture;
import io.longshore.sources.sqlite.file.Moment;
import io.longshore.sources.sqlite.file.SqliteErrors;
import io.longshore.sources.sqlite.query.SqliteDialect;
import io.longshore.sources.sqlite.query.SqliteHandle;
import io.longshore.sources.sqlite.values.Cell;
import io.longshore.sources.sqlite.values.Speller;
import io.longshore.sources.values.RowEncoder;
import java.nio.charset.Charset;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** Reads at the moment of the run's snapshot: on its connections, or in another process on some of its own. */
final class SqliteReader implements NeutralReader {
    private final Path path;
    private @Nullable Moment moment;
    private volatile @Nullable Moment own;
    private volatile boolean stopped;

    SqliteReader(Path path) {
        this.path = path;
    }

    @Override
    public void begin(String snapshot, Collection<TableName> tables) {
        moment = Moment.published(snapshot).orElseGet(() -> {
            Moment joined = Capture.joining(path, snapshot);
            own = joined;
            return joined;
        });
    }

    @Override
    public void scan(Read read, RowEncoder rows) {
        Decoding decoding = read.decoding().orElseThrow();
        SqliteHandle handle = SqliteHandle.of(decoding.handle());
        Speller[] spellers = decoding.fields().stream()
                .map(field -> new Speller(field.to(), handle.unit(field.column())))
                .toArray(Speller[]::new);
        Cell cell = new Cell(Charset.forName(handle.encoding()));
        Cell.Visitor visitor = (column, value) -> spellers[column].encode(value, rows);
        requireNonNull(moment).with(() -> stopped, session -> {
            session.stream(new SqliteDialect().select(read, handle), 0, row -> {
                cell.visit(row, spellers.length, visitor);
                rows.endRow();
            });
            return true;
        });
    }

    @Override
    public Optional<String> query(SourceQuery query, SourceQuery.Rows rows) {
        long end = System.nanoTime() + query.limit().toNanos();
        BooleanSupplier late = () -> System.nanoTime() - end > 0;
        try {
            return requireNonNull(moment).with(() -> stopped || late.getAsBoolean(), session -> {
                session.stream(query.sql(), 0, row -> rows.accept(SourceQuery.values(row)));
                return Optional.empty();
            });
        } catch (LongshoreException e) {
            boolean timedOut = !stopped && late.getAsBoolean() && e.failure().kind() == Failure.Kind.STOPPED;
            return Optional.of(timedOut ? "it takes too long on the source" : SqliteErrors.refusal(e));
        }
    }

    @Override
    public void end() {
        moment = null;
        close();
    }

    @Override
    public List<SequencePosition> positions(List<TableName> sequences) {
        try (Moment now = Capture.forGlance(path)) {
            return now.with(session ->
                    sequences.stream().map(table -> position(session, table)).toList());
        }
    }

    /** A counter goes by its table's name. With AUTOINCREMENT, SQLite remembers the ids of rows that are gone. */
    private static SequencePosition position(SqlSession session, TableName table) {
        String column = session.texts("SELECT name FROM pragma_table_xinfo(?) WHERE pk", table.name()).stream()
                .findFirst()
                .orElse("rowid");
        long highest = session.one(
                "SELECT max(%s) FROM %s".formatted(STANDARD.quote(column), STANDARD.quote(table)),
                row -> row.getLong(1));
        long remembered = SqliteErrors.unlessRefused(() -> session.one(
                        "SELECT max(CAST(seq AS INTEGER)) FROM sqlite_sequence WHERE name = ?",
                        row -> row.getLong(1),
                        table.name()))
                .orElse(0L);
        long last = Math.max(highest, remembered);
        return new SequencePosition(Math.max(last, 1), last > 0);
    }

    @Override
    public void requestCancel() {
        stopped = true;
    }

    @Override
    public void abort() {
        stopped = true;
    }

    @Override
    public Optional<Failure> hang(Duration quiet) {
        return Optional.empty();
    }

    @Override
    public void close() {
        Optional.ofNullable(own).ifPresent(Moment::close);
    }
}
