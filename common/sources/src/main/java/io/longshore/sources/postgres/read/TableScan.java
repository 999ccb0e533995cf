package io.longshore.sources.postgres.read;

import com.fasterxml.jackson.databind.JsonNode;
import io.longshore.common.json.Json;
import io.longshore.common.names.Sql;
import io.longshore.common.postgres.session.ScanSteps;
import io.longshore.common.postgres.session.Session;
import io.longshore.common.read.Read;
import io.longshore.common.read.Slice;
import io.longshore.common.throttle.ReadMeter;
import java.util.Iterator;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.function.LongConsumer;
import java.util.function.Predicate;

/**
 * A read's way through its table under a rate: in ranges of pages, each of which is paid for before it is asked for. Merely
 * taking the rows slowly would not do. The sockets hold megabytes, and a query that filters or hashes sends next to nothing.
 *
 * @param pages the table's; every row of the snapshot lies in one
 * @param pageBytes what one stands for, with its share of the values that are stored out of line
 * @param hasRanges whether the server can scan a range of pages, as it can since PostgreSQL 14
 * @param pay for so many bytes
 */
record TableScan(Slice slice, long pages, long pageBytes, boolean hasRanges, ReadMeter meter, LongConsumer pay)
        implements ScanSteps {
    static final ScanSteps AT_ONCE = length -> List.of("true").iterator();

    private static final int STEPS_A_SECOND = 10;
    private static final long LEAST_STEP_BYTES = 32 << 10;
    private static final long MOST_STEP_BYTES = 32 << 20;
    private static final int STEP_BYTES_PER_STATEMENT_BYTE = 10;
    private static final Set<String> SCANS_OF_ALL_PAGES = Set.of("Seq Scan", "Tid Range Scan");

    /** Only a heap has pages, and only a grant on the whole table shows a row's address. */
    private static final String SURVEY = """
            SELECT pg_relation_size(c.oid) / block,
                   pg_relation_size(c.oid) + coalesce(pg_relation_size(nullif(c.reltoastrelid, 0)), 0),
                   (current_setting('server_version_num')::integer >= 140000)::text,
                   (c.relam IN (SELECT oid FROM pg_am WHERE amhandler = 'heap_tableam_handler'::regproc)
                    AND has_table_privilege(c.oid, 'SELECT'))::text
            FROM pg_class c, CAST(current_setting('block_size') AS integer) AS block WHERE c.oid = %s::regclass""";

    /** Every address that the pages can have. A row takes 28 bytes at the least. */
    private static final String ADDRESSES = """
            ctid = ANY (ARRAY(SELECT ('(' || page || ',' || line || ')')::pg_catalog.tid
                              FROM pg_catalog.generate_series(%d, %d) AS page,
                                   pg_catalog.generate_series(1, pg_catalog.current_setting('block_size')::integer / 28) AS line))""";

    /** For a copy, whose rows must come in the order that one query would give: a digest depends on that. */
    static ScanSteps forCopy(Session session, Read read, ReadMeter meter) {
        if (read.where().isPresent() || read.since().isPresent()) {
            return of(session, read, meter, plan -> !plan.has("Plans") && scansAllPages(plan, read));
        }
        Optional<TableScan> scan = survey(session, read, meter, meter::willReceive);
        return scan.isPresent() && scan.get().hasRanges && read.slice().by().equals(Slice.PAGES) ? scan.get() : AT_ONCE;
    }

    /** For a query that looks at every row, in any order. */
    static ScanSteps forQuery(Session session, Read read, ReadMeter meter) {
        return of(
                session,
                read,
                meter,
                plan -> plan.findParents("Node Type").stream().anyMatch(node -> scansAllPages(node, read)));
    }

    /** Where an index finds the rows, going through all the pages would be the greater burden. */
    private static ScanSteps of(Session session, Read read, ReadMeter meter, Predicate<JsonNode> mayBeCut) {
        String explained = session.run("EXPLAIN (FORMAT JSON) " + ReadQueries.select(read))
                .get(0)
                .get(0);
        JsonNode plan = Json.read(explained, JsonNode.class).path(0).path("Plan");
        Optional<TableScan> scan =
                mayBeCut.test(plan) ? survey(session, read, meter, meter::willScan) : Optional.empty();
        if (scan.isPresent()) {
            return scan.get();
        }
        long expected =
                plan.path("Plan Rows").asLong() * plan.path("Plan Width").asLong();
        return length -> {
            meter.willScan(expected);
            return AT_ONCE.conditions(length);
        };
    }

    private static boolean scansAllPages(JsonNode node, Read read) {
        return SCANS_OF_ALL_PAGES.contains(node.path("Node Type").asText())
                && node.path("Relation Name").asText().equals(read.table().name());
    }

    private static Optional<TableScan> survey(Session session, Read read, ReadMeter meter, LongConsumer pay) {
        List<String> row = session.run(SURVEY.formatted(Sql.literal(read.table().toString())))
                .get(0);
        long pages = Long.parseLong(row.get(0));
        if (pages == 0 || !Boolean.parseBoolean(row.get(3))) {
            return Optional.empty();
        }
        Slice slice = read.slice().by().equals(Slice.PAGES) ? read.slice() : Slice.WHOLE;
        return Optional.of(new TableScan(
                slice, pages, Long.parseLong(row.get(1)) / pages, Boolean.parseBoolean(row.get(2)), meter, pay));
    }

    @Override
    public Iterator<String> conditions(int statementLength) {
        long start = slice.from().orElse(0);
        long end = Math.min(pages, slice.to().orElse(pages));
        return new Iterator<>() {
            private long page = start;
            private boolean ended;

            @Override
            public boolean hasNext() {
                return !ended;
            }

            @Override
            public String next() {
                if (ended) {
                    throw new NoSuchElementException();
                }
                long from = page;
                OptionalLong rate = meter.rate();
                page = rate.isEmpty() ? end : Math.min(end, from + pagesOfAStep(rate.getAsLong(), statementLength));
                ended = page >= end;
                pay.accept(Math.max(0, page - from) * pageBytes);
                if (ended && from == start) {
                    return "true";
                }
                return hasRanges || rate.isEmpty()
                        ? "ctid >= '(%d,0)'::tid AND ctid < '(%d,0)'::tid".formatted(from, page)
                        : ADDRESSES.formatted(from, page - 1);
            }
        };
    }

    private long pagesOfAStep(long rate, int statementLength) {
        long bytes = Math.max(rate / STEPS_A_SECOND, (long) statementLength * STEP_BYTES_PER_STATEMENT_BYTE);
        return Math.max(1, Math.min(MOST_STEP_BYTES, Math.max(LEAST_STEP_BYTES, bytes)) / pageBytes);
    }
}
