package io.longshore.loader.mirror;

import static java.util.stream.Collectors.toUnmodifiableMap;

import io.longshore.common.changes.FollowedTable;
import io.longshore.common.errors.Failure;
import io.longshore.common.errors.LongshoreException;
import io.longshore.common.names.AttemptId;
import io.longshore.common.names.Sql;
import io.longshore.common.names.TableName;
import io.longshore.common.plan.Step;
import io.longshore.common.postgres.LoginRole;
import io.longshore.common.postgres.ledger.MirrorEntry;
import io.longshore.common.postgres.ledger.MirrorSchema;
import io.longshore.loader.writers.StatementPipe;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * An attempt's hold on a mirror's position in the target.
 *
 * <p>Each of its transactions begins by moving the position, on the condition that it is still where this attempt left
 * it, that no later attempt has taken over, and that the run's epoch has not ended. So of two appliers at most one
 * commits any change, whichever of them believes that it holds the lease.
 */
final class Checkpoint {

    /** The source forgets what is confirmed to it, so such a commit must not be lost in a crash. */
    private static final String BEGIN = """
            BEGIN ISOLATION LEVEL READ COMMITTED, READ WRITE;
            SELECT set_config('synchronous_commit', 'on', true) WHERE current_setting('synchronous_commit') = 'off';
            """;

    private static final String BEGIN_WITHOUT_DISK = """
            BEGIN ISOLATION LEVEL READ COMMITTED, READ WRITE;
            SET LOCAL synchronous_commit = off;
            """;

    /** Only those with a lower number, so one that was frozen and wakes cannot end its successor. */
    private static final String END_PREDECESSORS = """
            SELECT count(pg_terminate_backend(pid)) FROM pg_catalog.pg_stat_activity
            WHERE datname = current_database() AND starts_with(application_name, %s) AND pg_has_role(usesysid, 'USAGE')
              AND substring(application_name FROM ' ([0-9]{1,18})$')::bigint < %d""";

    /** When a commit returns. */
    enum Durability {
        /** Once it is on the target's disk, and so are all before it. */
        ON_DISK,
        /** At once. A crash may take it back together with its position, so it must not be confirmed to the source. */
        IN_MEMORY
    }

    /** How far the target has come. */
    record Offset(String position, long transactions, long changes) {}

    private final StatementPipe pipe;
    private final String job;
    private final AttemptId attempt;
    private final String run;
    private final List<TableName> quarantines;
    private Set<TableName> inStep = Set.of();
    private volatile Offset offset = new Offset("", 0, 0);
    private volatile Map<TableName, Long> rejected = Map.of();
    private Optional<String> finishRequest = Optional.empty();

    private Checkpoint(StatementPipe pipe, Step.Follow step, AttemptId attempt) {
        this.pipe = pipe;
        this.job = step.job();
        this.attempt = attempt;
        this.run = Sql.literal(attempt.run().value());
        this.quarantines = step.tables().stream()
                .flatMap(table -> table.quarantine().stream())
                .distinct()
                .toList();
    }

    /** Takes the mirror over from every earlier attempt. */
    static Checkpoint takeOver(StatementPipe pipe, Step.Follow step, AttemptId attempt) {
        Checkpoint checkpoint = new Checkpoint(pipe, step, attempt);
        checkpoint.claim();
        checkpoint.recountRejected();
        return checkpoint;
    }

    private void claim() {
        pipe.run(LoginRole.running(
                END_PREDECESSORS.formatted(Sql.literal(MirrorSchema.followerPrefix(attempt.run())), attempt.number())));
        pipe.send(
                BEGIN
                        + update(
                                "run_id = %s, epoch = %d, attempt = %d"
                                        .formatted(run, attempt.epoch(), attempt.number()),
                                "(run_id IS DISTINCT FROM %s OR (epoch, attempt) < (%d, %d))"
                                        .formatted(run, attempt.epoch(), attempt.number())),
                this::requireHeld);
        MirrorEntry entry = MirrorEntry.parse(
                pipe.run(MirrorSchema.entry(job) + ";\nCOMMIT").get(0).get(0));
        inStep = entry.tables().keySet();
        offset = new Offset(entry.position().orElseThrow(), entry.transactions(), entry.changes());
    }

    /** The {@code application_name} of an attempt's connection to the target, by which its successor finds it. */
    static String applicationName(AttemptId attempt) {
        return MirrorSchema.followerPrefix(attempt.run()) + attempt.number();
    }

    /** Any thread may ask. */
    Offset offset() {
        return offset;
    }

    /** How many rejected rows each table lacks. Any thread may ask. */
    Map<TableName, Long> rejected() {
        return rejected;
    }

    /** Between two transactions. They are counted where they are stored, so every attempt finds the same. */
    void recountRejected() {
        rejected = pipe.run(MirrorSchema.rejectedRows(job, quarantines)).stream()
                .collect(toUnmodifiableMap(row -> TableName.parse(row.get(0)), row -> Long.valueOf(row.get(1))));
    }

    /** The latest request that the run end, as of the last commit or poll. No two are equal. */
    Optional<String> finishRequest() {
        return finishRequest;
    }

    /** Takes no more requests to finish. False if there has been another since this one, which asks for a later moment. */
    boolean close(Optional<String> met) {
        commit(offset, () -> {
            pipe.drain();
            if (finishRequest.equals(met)) {
                pipe.run("UPDATE _longshore.mirror SET finishing = " + Sql.literal(MirrorSchema.finished(attempt.run()))
                        + MirrorSchema.of(job));
            }
        });
        return finishRequest.equals(met);
    }

    /** As of the takeover. */
    boolean isInStep(TableName table) {
        return inStep.contains(table);
    }

    /** Commits the work together with a new offset, durably. If it throws, the transaction is still to be rolled back. */
    void commit(Offset next, Runnable work) {
        begin(next);
        work.run();
        end(next);
    }

    /** The first half of {@link #commit}, which does not wait for the target. */
    void begin(Offset next) {
        pipe.send(BEGIN + move(offset, next), this::requireHeld);
    }

    /** For a transaction that was begun at the present offset, since its end was not known yet. */
    void moveTo(Offset next) {
        pipe.send(move(offset, next), this::requireHeld);
    }

    /**
     * Sends a whole transaction behind others that may still fail. The target itself fails this one too, unless it stands at
     * {@code from}.
     *
     * @param work must fail the transaction in the target if anything is wrong
     * @param committed run when the answer says so
     */
    void send(Offset from, Offset next, Durability durability, Runnable work, Runnable committed) {
        pipe.send(
                """
                %sWITH moved AS (%s)
                SELECT CASE count(*) WHEN 1 THEN max(finishing)
                       ELSE concat('Longshore has found ', count(*), ' mirrors at the position of this batch')::integer::text END
                FROM moved""".formatted(durability == Durability.ON_DISK ? BEGIN : BEGIN_WITHOUT_DISK, move(from, next)),
                this::requireHeld);
        work.run();
        pipe.send("COMMIT", answer -> {
            offset = next;
            committed.run();
        });
    }

    /** The second half. It commits only once every answer has come, and has been found right. */
    void end(Offset next) {
        pipe.run("COMMIT");
        offset = next;
    }

    void rollBack() {
        pipe.discard();
        pipe.run("ROLLBACK");
    }

    /** Learns whether the run is to end, without writing. */
    void pollFinishRequest() {
        pipe.send("SELECT finishing FROM _longshore.mirror" + MirrorSchema.of(job), this::requireHeld);
        pipe.drain();
    }

    /** Has the tables reloaded, under the next plan. */
    void requestReload(Collection<TableName> tables) {
        commit(offset, () -> tables.forEach(table -> pipe.run(MirrorSchema.outOfStep(job, table))));
    }

    /** For {@link #commit}: notes that these are the tables in step. */
    void record(List<FollowedTable> tables) {
        pipe.run(MirrorSchema.inStep(job, tables));
    }

    private String move(Offset from, Offset next) {
        return update(
                "position = %s, transactions = %d, changes = %d"
                        .formatted(Sql.literal(next.position()), next.transactions(), next.changes()),
                "(run_id, epoch, attempt, position, changes) = (%s, %d, %d, %s, %d)"
                        .formatted(
                                run, attempt.epoch(), attempt.number(), Sql.literal(from.position()), from.changes()));
    }

    private String update(String assignments, String condition) {
        return """
                UPDATE _longshore.mirror SET %s%s AND %s
                  AND EXISTS (SELECT FROM _longshore.run WHERE run_id = %s AND epoch = %d AND status = 'running' FOR SHARE)
                RETURNING finishing""".formatted(assignments, MirrorSchema.of(job), condition, run, attempt.epoch());
    }

    private void requireHeld(StatementPipe.Answer answer) {
        if (answer.rows().isEmpty()) {
            throw new LongshoreException(
                    new Failure(Failure.Kind.STOPPED, "STALE_EPOCH", "the mirror has been taken over, or dropped"));
        }
        finishRequest =
                Optional.ofNullable(answer.rows().get(0)[0]).filter(request -> request.startsWith(attempt.run() + " "));
    }
}
