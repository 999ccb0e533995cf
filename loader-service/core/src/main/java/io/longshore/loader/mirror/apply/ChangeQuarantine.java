package io.longshore.loader.mirror.apply;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import io.longshore.common.errors.LongshoreException;
import io.longshore.common.names.Sql;
import io.longshore.common.postgres.copy.TextRow;
import io.longshore.common.postgres.ledger.MirrorSchema;
import io.longshore.common.postgres.session.UnfitRow;
import io.longshore.common.quarantine.QuarantineTable;
import io.longshore.common.quarantine.QuarantineTable.Status;
import io.longshore.common.quarantine.RejectionPolicy;
import io.longshore.loader.mirror.keys.KeyedTable;
import io.longshore.loader.quarantine.Cause;
import io.longshore.loader.quarantine.Quarantine;
import io.longshore.loader.quarantine.RowJson;
import io.longshore.loader.writers.StatementPipe;
import io.longshore.sources.changes.RowImage;
import io.longshore.sources.rules.RowRules;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The quarantine of one followed table. A row has at most one record that waits, and that holds its latest version: the
 * next change of the row supersedes it, so no replay brings back what the source no longer has.
 */
final class ChangeQuarantine {

    private final StatementPipe pipe;
    private final KeyedTable table;
    private final RejectionPolicy policy;
    private @Nullable Quarantine open;
    private boolean superseded;

    /** Whether any record may wait. Null until the target has been asked. */
    private @Nullable Boolean anyWaiting;

    ChangeQuarantine(StatementPipe pipe, KeyedTable table, RejectionPolicy policy) {
        this.pipe = pipe;
        this.table = table;
        this.policy = policy;
    }

    /** A value that is not known becomes NULL. */
    static TextRow encoded(RowImage row) {
        return TextRow.of(IntStream.range(0, row.width())
                .mapToObj(place -> row.unfit(place)
                        .map(RowImage.Unfit::text)
                        .or(() -> Optional.ofNullable(row.get(place)).filter(unused -> row.knows(place))))
                .toList());
    }

    /** Does what the rules say, and gives whether the row is to be written. */
    boolean admits(RowImage row, RowImage origin, List<RowRules.Breach> breaches) {
        boolean admitted = quarantine().admits(whole(row, origin), breaches);
        held();
        return admitted;
    }

    /** @param origin names the row as the target has it, which holds the values that the source has not repeated */
    void reject(RowImage row, RowImage origin, Cause cause) {
        quarantine().reject(whole(row, origin), cause);
        held();
    }

    /** For a row whose value at this place its source could not convert. */
    void rejectUnfit(RowImage row, RowImage origin, int place) {
        String key = table.identity().stream()
                .map(column -> table.column(column).source())
                .collect(joining(", "));
        String name = table.identity().stream().map(row::get).collect(joining(",", "row (" + key + ")=(", ")"));
        quarantine()
                .reject(new UnfitRow(
                        whole(row, origin).values(),
                        Optional.of(table.column(place).source()),
                        row.unfit(place).orElseThrow().reason(),
                        name));
        held();
    }

    /** Supersedes the records of the rows that have these identities, and gives what they held. */
    List<RowImage> supersede(List<List<@Nullable String>> identities) {
        if (!anyWaiting() || identities.isEmpty()) {
            return List.of();
        }
        flush();
        List<Integer> identity = table.identity();
        List<RowImage> rows = new ArrayList<>();
        pipe.send(
                "%s AND ROW(%s)::text IN (SELECT ROW(given.*)::text FROM %s AS given) RETURNING %s"
                        .formatted(
                                superseding(),
                                fields(identity),
                                TargetTables.unnest(0, identity.size()),
                                RowJson.select("\"row\"", policy.columns())),
                TargetTables.arrays(identities),
                StatementPipe.Planning.EACH_TIME,
                answer -> answer.rows().forEach(row -> rows.add(image(row))));
        pipe.drain();
        superseded |= !rows.isEmpty();
        return rows;
    }

    void supersedeAll() {
        if (anyWaiting()) {
            pipe.run(superseding());
        }
        pipe.run(MirrorSchema.forgetSkipped(policy.job(), policy.table()));
        superseded = true;
    }

    /** Records what is held, and gives whether the target's transaction changes how many rows the table lacks. */
    boolean finish() {
        long rejected = open == null ? 0 : open.finish().rejected();
        if (rejected > 0 && policy.quarantine().isEmpty()) {
            pipe.run(MirrorSchema.skip(policy.job(), policy.table(), rejected));
        }
        boolean changed = rejected > 0 || superseded;
        forget();
        return changed;
    }

    /** After a rollback. */
    void forget() {
        open = null;
        superseded = false;
    }

    private boolean anyWaiting() {
        if (anyWaiting == null) {
            anyWaiting = policy.quarantine()
                    .filter(records -> !pipe.run("SELECT 1 FROM %s WHERE %s LIMIT 1".formatted(records, waiting()))
                            .isEmpty())
                    .isPresent();
        }
        return anyWaiting;
    }

    private void held() {
        anyWaiting = policy.quarantine().isPresent();
        if (quarantine().isFull()) {
            flush();
        }
    }

    private void flush() {
        if (open != null) {
            open.flush();
        }
    }

    private Quarantine quarantine() {
        if (open == null) {
            open = new Quarantine(policy, pipe);
        }
        return open;
    }

    private TextRow whole(RowImage row, RowImage origin) {
        RowImage filled = row.isComplete() || policy.quarantine().isEmpty()
                ? row
                : row.over(
                        new TargetTables(pipe)
                                .find(table, List.of(origin.at(table.identity())), table.everyPlace())
                                .get(0)
                                .orElseThrow(
                                        () -> LongshoreException.permanent(
                                                StatementSql.ROW_MISSING,
                                                table.name()
                                                        + ": a row cannot be quarantined, since neither its change nor the target has all its values.")));
        return encoded(filled);
    }

    private String superseding() {
        return "UPDATE %s SET status = %s WHERE %s"
                .formatted(policy.quarantine().orElseThrow(), Status.SUPERSEDED.sql(), waiting());
    }

    private String waiting() {
        return QuarantineTable.waiting(policy.job(), policy.table());
    }

    /** A value that holds a NUL stays unfit for as long as the source leaves it alone. */
    private static RowImage image(@Nullable String[] selected) {
        RowImage row = RowImage.unknown(selected.length);
        for (int place = 0; place < selected.length; place++) {
            String text = RowJson.value(Objects.requireNonNull(selected[place]))
                    .map(value -> new String(value, UTF_8))
                    .orElse(null);
            row = text != null && text.indexOf('\0') >= 0
                    ? row.withUnfit(place, new RowImage.Unfit(text, "it holds a NUL character"))
                    : row.with(place, text);
        }
        return row;
    }

    private String fields(List<Integer> places) {
        return places.stream()
                .map(place -> "\"row\" ->> " + Sql.literal(table.column(place).target()))
                .collect(joining(", "));
    }
}
