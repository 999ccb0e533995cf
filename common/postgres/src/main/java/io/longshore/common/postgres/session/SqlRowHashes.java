package io.longshore.common.postgres.session;

import static java.util.stream.Collectors.joining;

import io.longshore.common.postgres.Row;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Base64;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.function.Consumer;
import java.util.function.Function;

/** Hashes rows on a PostgreSQL server, inside a transaction. It runs nothing until it is asked. */
public final class SqlRowHashes implements RowHashes {
    private static final int PAGE_ROWS = 5_000;
    private static final int PAGE_PACKS = 16;
    private static final int LONGEST_KEY = 200;
    private static final String CURSOR = "longshore_hashes";
    private static final String SUM = "(sum(row_hash) % 9223372036854775808)::bigint";

    /** Checksums travel in packs, since a row of the protocol takes more bytes than a checksum does. */
    private static final String PACKED = """
            SELECT encode(string_agg(int4send(bucket) || int4send(least(rows, 2147483647)::integer) || int8send(sum), '' ORDER BY bucket), 'base64')
            FROM (SELECT *, row_number() OVER (ORDER BY bucket) / 2048 AS pack
                  FROM (SELECT bucket, count(*) AS rows, %s AS sum FROM (%s) AS r (bucket, row_hash) GROUP BY bucket) AS summed) AS numbered
            GROUP BY pack ORDER BY pack""";

    /** The planner takes each row for a bucket of its own, and would sort them all. */
    private static final String HASHING = "SET LOCAL enable_sort = off";

    private static final String AS_USUAL = "SET LOCAL enable_sort TO DEFAULT";

    /**
     * Some of the rows.
     *
     * @param from what follows the values in their query: FROM and WHERE
     */
    public record Rows(List<String> values, String from) {}

    /**
     * Statements that are run around each query.
     *
     * @param beforeParsing before the server resolves the query's names
     * @param afterParsing after that, and before it reads a row. Any costs the query its parallel workers.
     */
    public record Around(String beforeParsing, String afterParsing, String afterwards) {
        public static final Around NOTHING = new Around("", "", "");
    }

    private final Session session;
    private final RowHash hash;
    private final List<Rows> inputs;
    private final Around around;
    private final Function<List<String>, String> rowHash;
    /** One for each input, or none. */
    private final List<ScanSteps> steps;

    /** There is at least one input. */
    public SqlRowHashes(Session session, RowHash hash, List<Rows> inputs, Around around) {
        this(session, hash, inputs, around, hash::ofRow, List.of());
    }

    private SqlRowHashes(
            Session session,
            RowHash hash,
            List<Rows> inputs,
            Around around,
            Function<List<String>, String> rowHash,
            List<ScanSteps> steps) {
        this.session = session;
        this.hash = hash;
        this.inputs = inputs;
        this.around = around;
        this.rowHash = rowHash;
        this.steps = steps;
    }

    /** The same, where each input is scanned in its steps. Without any, a question is one query. */
    public SqlRowHashes in(List<ScanSteps> ofEachInput) {
        return new SqlRowHashes(session, hash, inputs, around, rowHash, ofEachInput);
    }

    @Override
    public boolean holdsAnswers() {
        return !steps.isEmpty();
    }

    private void forEachStep(Buckets among, Consumer<? super SqlRowHashes> question) {
        for (int i = 0; i < inputs.size(); i++) {
            Rows input = inputs.get(i);
            steps.get(i)
                    .conditions(input.from().length() + among.condition("").length())
                    .forEachRemaining(step -> {
                        List<Rows> part = List.of(new Rows(input.values(), input.from() + " AND " + step));
                        question.accept(new SqlRowHashes(session, hash, part, around, rowHash, List.of()));
                    });
        }
    }

    private SummedHashes summed() {
        return this::forEachStep;
    }

    /** The checksum of all the rows' keys, and how many of the rows may have been written since some moment. */
    public record Census(Checksum keys, long written) {
        Census plus(Census other) {
            return new Census(keys.plus(other.keys), written + other.written);
        }
    }

    public Census census(RowVersions since) {
        if (holdsAnswers()) {
            Census[] all = {new Census(Checksum.EMPTY, 0)};
            forEachStep(Buckets.ALL, step -> all[0] = all[0].plus(step.census(since)));
            return all[0];
        }
        List<String> row = one(
                "SELECT count(*)::text, coalesce(%s, 0)::text, (count(*) FILTER (WHERE written))::text FROM (%s) AS r (row_hash, written)"
                        .formatted(
                                SUM, select(Buckets.ALL, values -> hash.ofKey(values) + ", " + since.writtenSince())));
        return new Census(
                new Checksum(0, Long.parseLong(row.get(0)), Long.parseLong(row.get(1))), Long.parseLong(row.get(2)));
    }

    /** The keys alone, of the rows that may have been written since then. */
    public RowHashes keysWritten(RowVersions since) {
        return keys(values -> since.writtenSince());
    }

    /** The keys alone, of the rows in all other buckets. */
    public RowHashes keysOutside(Buckets some) {
        return keys(values -> some.exclusion(hash.ofKey(values)));
    }

    private RowHashes keys(Function<List<String>, String> condition) {
        List<Rows> some = inputs.stream()
                .map(rows -> new Rows(rows.values(), rows.from() + " AND " + condition.apply(rows.values())))
                .toList();
        return new SqlRowHashes(session, hash, some, around, hash::ofKey, steps);
    }

    @Override
    public Checksum total() {
        if (holdsAnswers()) {
            return summed().total();
        }
        List<String> row = one("SELECT count(*)::text, coalesce(%s, 0)::text FROM (%s) AS r (row_hash)"
                .formatted(SUM, select(Buckets.ALL, rowHash)));
        return new Checksum(0, Long.parseLong(row.get(0)), Long.parseLong(row.get(1)));
    }

    @Override
    public Iterator<Checksum> checksums(Buckets among, int bits) {
        if (holdsAnswers()) {
            return summed().checksums(among, bits);
        }
        String hashed = select(
                among, values -> Buckets.bucket(hash.ofKey(values), bits) + "::integer, " + rowHash.apply(values));
        return new Pages<>(
                String.join(";\n", HASHING, declare(PACKED.formatted(SUM, hashed)), AS_USUAL),
                PAGE_PACKS,
                SqlRowHashes::unpack);
    }

    @Override
    public Iterator<Row> rows(Buckets chosen) {
        if (holdsAnswers()) {
            return summed().rows(chosen);
        }
        String query = """
                SELECT key_hash::text AS k, row_hash::text AS r, left(key_text, %d)
                FROM (SELECT %s AS key_hash, %s AS row_hash, key_text FROM (%s) AS r (key_text, row_text)) AS h
                ORDER BY key_hash, row_hash""".formatted(
                        LONGEST_KEY,
                        shortDigest("key_text"),
                        shortDigest("row_text"),
                        select(chosen, values -> hash.keyText(values) + ", " + hash.rowText(values)));
        return new Pages<>(
                declare(query),
                PAGE_ROWS,
                row -> List.of(new Row(Long.parseLong(row.get(0)), Long.parseLong(row.get(1)), row.get(2))));
    }

    private List<String> one(String query) {
        List<List<String>> answer = session.run(
                around.afterParsing().isEmpty()
                        ? String.join(";\n", around.beforeParsing(), query, around.afterwards())
                        : declare(query) + "; FETCH ALL " + CURSOR + "; CLOSE " + CURSOR);
        return answer.get(answer.size() - 1);
    }

    private String select(Buckets among, Function<List<String>, String> list) {
        return inputs.stream()
                .map(rows -> "SELECT %s %s AND %s"
                        .formatted(list.apply(rows.values()), rows.from(), among.condition(hash.ofKey(rows.values()))))
                .collect(joining("\nUNION ALL "));
    }

    private String declare(String query) {
        return String.join(
                ";\n",
                around.beforeParsing(),
                "DECLARE " + CURSOR + " NO SCROLL CURSOR FOR " + query,
                around.afterParsing(),
                around.afterwards());
    }

    private static String shortDigest(String text) {
        return "('x' || encode(substr(%s, 1, 8), 'hex'))::bit(64)::bigint".formatted(RowHash.digest(text));
    }

    private static List<Checksum> unpack(List<String> row) {
        ByteBuffer pack = ByteBuffer.wrap(Base64.getMimeDecoder().decode(row.get(0)));
        List<Checksum> checksums = new ArrayList<>();
        while (pack.hasRemaining()) {
            checksums.add(new Checksum(pack.getInt(), pack.getInt(), pack.getLong()));
        }
        return checksums;
    }

    /** Fetches its first page at once, and closes the cursor when it has been read to its end. */
    private final class Pages<T> implements Iterator<T> {
        private final int size;
        private final Function<List<String>, List<T>> reading;
        private Iterator<T> page = Collections.emptyIterator();
        private boolean open = true;

        Pages(String declaration, int size, Function<List<String>, List<T>> reading) {
            this.size = size;
            this.reading = reading;
            fetch(declaration + ";\n");
        }

        @Override
        public boolean hasNext() {
            if (!page.hasNext() && open) {
                fetch("");
            }
            return page.hasNext();
        }

        @Override
        public T next() {
            if (!hasNext()) {
                throw new NoSuchElementException();
            }
            return page.next();
        }

        private void fetch(String first) {
            List<List<String>> rows = session.run(first + "FETCH " + size + " " + CURSOR);
            page = rows.stream().flatMap(row -> reading.apply(row).stream()).iterator();
            open = rows.size() == size;
            if (!open) {
                session.run("CLOSE " + CURSOR);
            }
        }
    }
}
