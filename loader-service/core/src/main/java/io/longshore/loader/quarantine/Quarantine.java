package io.longshore.loader.quarantine;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import io.longshore.common.errors.Failure;
import io.longshore.common.errors.LongshoreException;
import io.longshore.common.job.RowRule;
import io.longshore.common.names.Sql;
import io.longshore.common.names.TableName;
import io.longshore.common.plan.Finding;
import io.longshore.common.postgres.copy.TextRow;
import io.longshore.common.postgres.session.Session;
import io.longshore.common.postgres.session.UnfitRow;
import io.longshore.common.quarantine.QuarantineTable;
import io.longshore.common.quarantine.QuarantineTable.Status;
import io.longshore.common.quarantine.RejectionPolicy;
import io.longshore.common.quarantine.Rejections;
import io.longshore.sources.rules.RowRules;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Takes the rows of one table that are not loaded, counts them, and records them in the caller's transaction. Records
 * are held back until {@link #flush()}, since the connection may be in the middle of a COPY, or under a savepoint.
 */
public final class Quarantine {
    private static final int MOST_BYTES_HELD = 1024 * 1024;

    /** Two tasks that end at once must not both take the last of the allowance. */
    private static final String ONE_AT_A_TIME = "SELECT pg_advisory_xact_lock(1280527180, hashtext(%s))";

    private static final String REJECTED_BY_RUN =
            "SELECT coalesce(sum(rejected), 0)::text FROM _longshore.rejection WHERE run_id = %s";

    private record Held(TextRow row, Status status, Cause cause) {}

    private final RejectionPolicy policy;
    private final Session target;
    private final List<Held> held = new ArrayList<>();
    private final Set<Finding> warnings = new LinkedHashSet<>();
    private RowJson.@Nullable Repertoire repertoire;
    private Rejections counts = Rejections.NONE;
    private long bytesHeld;
    private long rejectedByOthers;

    public Quarantine(RejectionPolicy policy, Session target) {
        this.policy = policy;
        this.target = target;
    }

    public RejectionPolicy policy() {
        return policy;
    }

    /**
     * Does what the rules say about a row that breaks them.
     *
     * @return whether the row is to be loaded
     * @throws LongshoreException if one of them aborts. In a replay, the row just stays where it is.
     */
    public boolean admits(TextRow row, List<RowRules.Breach> breaches) {
        boolean replayed = policy.is(RejectionPolicy.Trait.REPLAYED);
        Optional<RowRules.Breach> abort = RowRules.Breach.first(breaches, RowRule.OnFail.ABORT);
        if (abort.isPresent() && !replayed) {
            throw LongshoreException.permanent(
                    "RULE_BROKEN",
                    "%s%s, which breaks the rule %s. Correct it, or set onFail: skip to load the other rows."
                            .formatted(
                                    name(row),
                                    abort.get().reason(),
                                    abort.get().rule().id()));
        }
        Optional<RowRules.Breach> skip = abort.or(() -> RowRules.Breach.first(breaches, RowRule.OnFail.SKIP));
        if (skip.isPresent()) {
            reject(row, Cause.of(skip.get()));
            return false;
        }
        for (RowRules.Breach breach : breaches) {
            warn(
                    "RULE_BROKEN",
                    "Rows of %s break the rule %s, and were loaded.",
                    breach.rule().id());
            if (!replayed) {
                hold(row, Status.WARNED, Cause.of(breach));
            }
        }
        return true;
    }

    public void reject(TextRow row, Cause cause) {
        count(new Rejections(1, 0, 0));
        hold(row, Status.REJECTED, cause);
    }

    /** Takes a row that its source could not convert, if there is a table for it. */
    public void reject(UnfitRow row) {
        if (policy.quarantine().isEmpty()) {
            throw row.failure();
        }
        count(new Rejections(1, 0, 1));
        Optional<String> column = row.column()
                .map(policy.sourceColumns()::indexOf)
                .filter(place -> place >= 0)
                .map(policy.columns()::get);
        hold(TextRow.of(row.values()), Status.REJECTED, new Cause(Cause.SOURCE, row.describe(), column));
    }

    /** Whether it is time to flush, so that memory stays bounded. */
    public boolean isFull() {
        return bytesHeld > MOST_BYTES_HELD;
    }

    public void flush() {
        if (!held.isEmpty()) {
            String rows = held.stream()
                    .map(this::values)
                    .collect(joining(
                            ",\n",
                            "(VALUES ",
                            ") AS gone (record, rule, data, status, reason, parent, unfit, unfit_column)"));
            target.run(recording(rows));
            held.clear();
            bytesHeld = 0;
        }
        checkLimit("");
    }

    /** Flushes, and puts the counts into the ledger. Nothing may be rejected afterwards. */
    public Rejections finish() {
        flush();
        if (policy.is(RejectionPolicy.Trait.LEDGERED)) {
            checkLimit(ONE_AT_A_TIME.formatted(run()) + ";\n");
            target.run("INSERT INTO _longshore.rejection VALUES (%s, %s, %s, %s, %d, %d, %d)"
                    .formatted(
                            run(),
                            Sql.literal(policy.table().toString()),
                            Sql.literal(policy.rules()),
                            policy.is(RejectionPolicy.Trait.SWEPT),
                            counts.rejected(),
                            counts.dropped(),
                            counts.unfit()));
        }
        if (counts.rejected() > 0) {
            warn(
                    "ROWS_REJECTED",
                    "Rows of %s were rejected, and %s.",
                    policy.quarantine().map("are in %s"::formatted).orElse("not kept, since it has no quarantine"));
        }
        return counts;
    }

    /** What the run should report. The same words come from every chunk, so that they are said once. */
    public List<Finding> warnings() {
        return List.copyOf(warnings);
    }

    /** The message takes the table's name, and then the detail. */
    void warn(String code, String message, String detail) {
        warnings.add(Finding.warning(code, List.of(policy.table()), message.formatted(policy.table(), detail)));
    }

    void count(Rejections more) {
        counts = counts.plus(more);
        requireWithinLimit();
    }

    /**
     * The statement that records rejected rows.
     *
     * @param rows a FROM item named gone, as {@link QuarantineTable#insert} takes it, with the column record as well
     */
    String recording(String rows) {
        TableName table = policy.quarantine().orElseThrow();
        return policy.is(RejectionPolicy.Trait.REPLAYED)
                ? """
                        UPDATE %s q SET (status, "ruleId", reason, parent) = (gone.status, gone.rule, gone.reason, gone.parent)
                        FROM %s WHERE q.id = gone.record""".formatted(table, rows)
                : QuarantineTable.insert(table, policy, rows);
    }

    /** What a message about the row begins with: {@code row (id)=(7): }, or nothing if the table has no key. */
    String name(TextRow row) {
        return policy.key().isEmpty()
                ? ""
                : policy.key().stream()
                        .map(column -> String.valueOf(row.text(policy.columns().indexOf(column))))
                        .collect(joining(",", "row (" + Sql.identifiers(policy.key()) + ")=(", "): "));
    }

    private void hold(TextRow row, Status status, Cause cause) {
        if (policy.quarantine().isPresent()) {
            bytesHeld += row.length()
                    + (long) Long.BYTES * row.size()
                    + cause.reason().length();
            held.add(new Held(row.copy(), status, cause));
        }
    }

    private String values(Held record) {
        boolean replayed = policy.is(RejectionPolicy.Trait.REPLAYED);
        TextRow row = record.row();
        Cause cause = record.cause();
        return "(%d, %s, %s::jsonb, %s, %s, NULL::jsonb, %s, %s::text)"
                .formatted(
                        replayed ? Long.parseLong(requireNonNull(row.text(row.size() - 1))) : 0,
                        Sql.literal(repertoire().fit(cause.rule())),
                        replayed ? "NULL" : Sql.literal(RowJson.write(policy.columns(), row, repertoire())),
                        record.status().sql(),
                        Sql.literal(repertoire().fit(cause.reason())),
                        cause.rule().equals(Cause.SOURCE),
                        cause.column().map(Sql::literal).orElse("NULL"));
    }

    private RowJson.Repertoire repertoire() {
        if (repertoire == null) {
            boolean unicode = target.run("SHOW server_encoding").get(0).get(0).equals("UTF8");
            repertoire = unicode ? RowJson.Repertoire.UNICODE : RowJson.Repertoire.ASCII;
        }
        return repertoire;
    }

    private void checkLimit(String first) {
        if (policy.limit().isPresent() && policy.is(RejectionPolicy.Trait.LEDGERED) && counts.rejected() > 0) {
            List<List<String>> answer = target.run(first + REJECTED_BY_RUN.formatted(run()));
            rejectedByOthers = Long.parseLong(answer.get(answer.size() - 1).get(0));
            requireWithinLimit();
        }
    }

    private void requireWithinLimit() {
        long limit = policy.limit().orElse(Long.MAX_VALUE);
        if (counts.rejected() + rejectedByOthers > limit) {
            String example = held.stream()
                    .filter(row -> row.status() == Status.REJECTED)
                    .findFirst()
                    .map(row -> " One of them: " + row.cause().reason().replaceFirst("\\.?$", "."))
                    .orElse("");
            throw LongshoreException.permanent(
                    Failure.HOPELESS,
                    "the run has rejected more than %d rows.%s Correct the source, or raise maxRejectedRows and resume."
                            .formatted(limit, example));
        }
    }

    private String run() {
        return Sql.literal(policy.run().value());
    }
}
