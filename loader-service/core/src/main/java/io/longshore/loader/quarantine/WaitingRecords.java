package io.longshore.loader.quarantine;

import io.longshore.common.names.Sql;
import io.longshore.common.postgres.copy.TextRow;
import io.longshore.common.postgres.session.Session;
import io.longshore.common.quarantine.QuarantineTable;
import io.longshore.common.quarantine.QuarantineTable.Status;
import io.longshore.common.quarantine.RejectionPolicy;
import io.longshore.common.quarantine.Rejections;
import io.longshore.common.throttle.ReadMeter;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * Reads the rejected rows of one table back, for a replay. It marks them as replayed first, which locks them against
 * another replay; those that are rejected again get their status back in the same transaction.
 */
public final class WaitingRecords {
    private static final int PAGE_ROWS = 1000;
    private static final int PAGE_BYTES = 1024 * 1024;

    /** The rows are cut into pages by their size, so that none is fetched that memory cannot hold. */
    private static final String TAKE = """
            CREATE TEMPORARY TABLE pg_temp.longshore_waiting (id bigint, data jsonb, page bigint) ON COMMIT DROP;
            WITH taken AS (
                UPDATE %1$s SET status = %2$s WHERE %3$s AND "unfitHash" IS DISTINCT FROM %4$s RETURNING id, "row")
            INSERT INTO pg_temp.longshore_waiting
            SELECT id, "row", sum(greatest(octet_length("row"::text), %5$d)) OVER (ORDER BY id) / %6$d FROM taken;
            CREATE INDEX ON pg_temp.longshore_waiting (page);
            SELECT count(*)::text FROM %1$s WHERE %3$s""";

    private static final String PAGE = """
            SELECT page::text, id::text,
                   CASE WHEN jsonb_typeof(data) = 'object' THEN (data - %s = '{}')::text ELSE 'false' END%s
            FROM pg_temp.longshore_waiting
            WHERE page = (SELECT min(page) FROM pg_temp.longshore_waiting WHERE page > %d) ORDER BY longshore_waiting.id""";

    private static final int FIRST_VALUE = 3;

    private final RejectionPolicy policy;
    private final Session target;
    private final FilteredWriter writer;
    private final Quarantine quarantine;

    public WaitingRecords(Session target, FilteredWriter writer) {
        this.target = target;
        this.writer = writer;
        this.quarantine = writer.quarantine();
        this.policy = quarantine.policy();
    }

    /** Gives how many rows it has read. */
    public long replay(ReadMeter meter) {
        String waiting = QuarantineTable.waiting(policy.job(), policy.table());
        long uncorrected = Long.parseLong(target.run(TAKE.formatted(
                        policy.quarantine().orElseThrow(),
                        Status.REPLAYED.sql(),
                        waiting,
                        QuarantineTable.unfitHash(policy.table(), "\"row\"", "\"unfitColumn\""),
                        PAGE_BYTES / PAGE_ROWS,
                        PAGE_BYTES))
                .get(0)
                .get(0));
        quarantine.count(new Rejections(uncorrected, 0, uncorrected));
        long read = 0;
        for (List<List<String>> page = pageAfter(-1);
                !page.isEmpty();
                page = pageAfter(Long.parseLong(page.get(0).get(0)))) {
            meter.received(page.stream()
                    .flatMap(List::stream)
                    .mapToLong(String::length)
                    .sum());
            page.forEach(this::offer);
            writer.flush();
            read += page.size();
        }
        target.run("DROP TABLE pg_temp.longshore_waiting");
        return read;
    }

    private List<List<String>> pageAfter(long page) {
        String values = policy.columns().isEmpty() ? "" : ",\n" + RowJson.select("data", policy.columns());
        return target.run(PAGE.formatted(Sql.textArray(policy.columns()), values, page));
    }

    private void offer(List<String> record) {
        Optional<String> id = Optional.of(record.get(1));
        if (!Boolean.parseBoolean(record.get(2))) {
            keep(id, "column", "the row is no JSON object, or has a key that is no column of " + policy.table());
            return;
        }
        List<Optional<String>> values = new ArrayList<>();
        for (String column : policy.columns()) {
            Optional<byte[]> value = RowJson.value(record.get(FIRST_VALUE + values.size()));
            Optional<String> text = value.flatMap(RowJson::text);
            if (value.isPresent() && text.isEmpty()) {
                keep(id, "type", "the value of column %s is not valid text".formatted(Sql.identifier(column)));
                return;
            }
            values.add(text);
        }
        values.add(id);
        TextRow.of(values).sendTo(writer);
    }

    private void keep(Optional<String> id, String rule, String reason) {
        quarantine.reject(TextRow.of(List.of(id)), new Cause(rule, reason));
    }
}
