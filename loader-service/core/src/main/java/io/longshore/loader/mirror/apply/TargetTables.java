package io.longshore.loader.mirror.apply;

import static java.util.stream.Collectors.joining;

import io.longshore.common.changes.FollowedTable;
import io.longshore.common.errors.Failure;
import io.longshore.common.errors.LongshoreException;
import io.longshore.common.names.Sql;
import io.longshore.loader.mirror.keys.Key;
import io.longshore.loader.mirror.keys.KeyedTable;
import io.longshore.loader.mirror.order.Statement;
import io.longshore.loader.mirror.order.TargetRows;
import io.longshore.loader.writers.StatementPipe;
import io.longshore.sources.changes.RowImage;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Reads and writes the followed tables, inside the transaction that is open on the pipe. */
final class TargetTables implements TargetRows {

    private static final int ROWS_PER_FETCH = 2_000;

    private record Request(
            String sql,
            List<@Nullable String[]> arrays,
            StatementPipe.Planning planning,
            Consumer<StatementPipe.Answer> taker) {}

    private final StatementPipe pipe;

    TargetTables(StatementPipe pipe) {
        this.pipe = pipe;
    }

    /** Does not wait for the answers. */
    void write(List<Statement> statements) {
        send(statements.stream()
                .map(statement -> request(
                        statement, (sql, arrays) -> new Request(sql.text(), arrays, sql.planning(), sql::check)))
                .toList());
    }

    /** For statements of the quick order. Gives what sends them in such a way that their answers need not be looked at. */
    Runnable selfChecking(List<Statement> statements) {
        List<Request> requests = statements.stream()
                .map(statement -> request(
                        statement,
                        (sql, arrays) -> new Request(sql.selfChecking(), arrays, sql.planning(), answer -> {})))
                .toList();
        return () -> send(requests);
    }

    private void send(List<Request> requests) {
        pipe.prepare(requests.stream().map(Request::sql).toList());
        requests.forEach(request -> pipe.send(request.sql(), request.arrays(), request.planning(), request.taker()));
    }

    private static Request request(
            Statement statement, BiFunction<StatementSql, List<@Nullable String[]>, Request> maker) {
        StatementSql sql = new StatementSql();
        List<@Nullable String[]> arrays = new ArrayList<>();
        Map<List<?>, Integer> twins = new HashMap<>();
        Statement.parts(statement.writes()).forEach((template, writes) -> {
            WriteSql part = new WriteSql(template);
            List<String> columns = part.columns();
            sql.add(
                    part,
                    part.searches()
                            ? "%s AS given (%s)"
                                    .formatted(unnest(arrays.size(), columns.size()), String.join(", ", columns))
                            : given(arrays.size(), columns),
                    writes.size());
            arrays.addAll(part.arrays(writes, twins));
        });
        return maker.apply(sql, arrays);
    }

    /** Writes under a savepoint. If the target refuses for good, undoes it all and gives the reason. */
    Optional<Failure> attempt(List<Statement> statements) {
        pipe.drain(); // An earlier statement's failure is none of theirs.
        pipe.send("SAVEPOINT attempt", answer -> {});
        try {
            write(statements);
            pipe.run("RELEASE attempt");
            return Optional.empty();
        } catch (LongshoreException e) {
            if (e.failure().kind() != Failure.Kind.PERMANENT) {
                throw e;
            }
            pipe.run("ROLLBACK TO attempt; RELEASE attempt");
            return Optional.of(e.failure());
        }
    }

    @Override
    public List<Optional<RowImage>> find(KeyedTable table, List<List<@Nullable String>> keys, List<Integer> columns) {
        List<FollowedTable.Column> key =
                table.identity().stream().map(table::column).toList();
        List<Optional<RowImage>> found = new ArrayList<>(Collections.nCopies(keys.size(), Optional.empty()));
        lookUp(
                "SELECT given.n::text"
                        + texts(table, columns).stream().map(", "::concat).collect(joining())
                        + join(
                                new Key.Place(
                                        table.from(),
                                        key.stream()
                                                .map(FollowedTable.Column::target)
                                                .toList()),
                                key.stream().map(FollowedTable.Column::type).toList()),
                keys,
                row -> found.set(number(row[0]) - 1, Optional.of(values(table, columns, row, 1))));
        return found;
    }

    @Override
    public long[] count(Key key, Key.Place place, List<List<@Nullable String>> values) {
        long[] counts = new long[values.size()];
        lookUp(
                "SELECT given.n::text, count(*)::text" + join(place, key.types()) + " GROUP BY given.n",
                values,
                row -> counts[number(row[0]) - 1] = Long.parseLong(Objects.requireNonNull(row[1])));
        return counts;
    }

    /** Gives every row, of which its identity is known. */
    void scan(KeyedTable table, Consumer<RowImage> reader) {
        read(
                "SELECT %s FROM %s t".formatted(String.join(", ", texts(table, table.identity())), table.from()),
                ROWS_PER_FETCH,
                row -> reader.accept(values(table, table.identity(), row, 0)));
    }

    /** Gives the rows of a query, holding only so many at a time. The reader may use the pipe. */
    void read(String query, int rowsPerFetch, Consumer<@Nullable String[]> reader) {
        pipe.send("DECLARE every_row NO SCROLL CURSOR FOR " + query, answer -> {});
        List<@Nullable String[]> rows = new ArrayList<>();
        do {
            rows.clear();
            pipe.send("FETCH " + rowsPerFetch + " FROM every_row", answer -> rows.addAll(answer.rows()));
            pipe.drain();
            rows.forEach(reader);
        } while (rows.size() == rowsPerFetch);
        pipe.send("CLOSE every_row", answer -> {});
    }

    /** A call of {@code unnest} on so many parameters, which come after some others. */
    static String unnest(int before, int count) {
        return IntStream.rangeClosed(before + 1, before + count)
                .mapToObj(number -> "$" + number + "::text[]")
                .collect(joining(", ", "unnest(", ")"));
    }

    /**
     * The table {@code given}, made of parameters that come after some others. The planner is kept from seeing their length:
     * for thousands of rows it would read a table's whole index, once for each batch of a large transaction.
     */
    static String given(int before, List<String> columns) {
        return IntStream.range(0, columns.size())
                .mapToObj(i -> "unnest((SELECT $%d::text[])) AS %s".formatted(before + i + 1, columns.get(i)))
                .collect(joining(", ", "(SELECT ", ") given"));
    }

    /** As the type's output function prints it, and so as a source does. A cast to text would differ. */
    static String text(String value) {
        return "CASE WHEN num_nulls(%1$s) = 0 THEN concat(%1$s) END".formatted(value);
    }

    /** Turns rows into columns. */
    static List<@Nullable String[]> arrays(List<List<@Nullable String>> values) {
        return IntStream.range(0, values.get(0).size())
                .mapToObj(column ->
                        values.stream().map(value -> value.get(column)).toArray(String[]::new))
                .toList();
    }

    private void lookUp(String sql, List<List<@Nullable String>> values, Consumer<@Nullable String[]> reader) {
        if (values.isEmpty()) {
            return;
        }

        pipe.send(
                sql,
                arrays(values),
                StatementPipe.Planning.ONCE,
                answer -> answer.rows().forEach(reader));
        pipe.drain();
    }

    private static String join(Key.Place place, List<String> types) {
        return " FROM %s WITH ORDINALITY AS given (%s, n) JOIN %s t ON %s"
                .formatted(
                        IntStream.rangeClosed(1, types.size())
                                .mapToObj("(SELECT $%d::text[])"::formatted)
                                .collect(joining(", ", "unnest(", ")")),
                        IntStream.range(0, types.size()).mapToObj(i -> "v" + i).collect(joining(", ")),
                        place.from(),
                        IntStream.range(0, types.size())
                                .mapToObj(i -> "t.%s = given.v%d::%s"
                                        .formatted(
                                                Sql.identifier(place.columns().get(i)), i, types.get(i)))
                                .collect(joining(" AND ")));
    }

    static List<String> texts(KeyedTable table, List<Integer> columns) {
        return columns.stream()
                .map(place -> text("t." + Sql.identifier(table.column(place).target())))
                .toList();
    }

    static RowImage values(KeyedTable table, List<Integer> columns, @Nullable String[] row, int first) {
        RowImage values = RowImage.unknown(table.followed().columns().size());
        for (int i = 0; i < columns.size(); i++) {
            values = values.with(columns.get(i), row[first + i]);
        }
        return values;
    }

    private static int number(@Nullable String text) {
        return Integer.parseInt(Objects.requireNonNull(text));
    }
}
