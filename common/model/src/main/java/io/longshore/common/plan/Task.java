package io.longshore.common.plan;

import com.fasterxml.jackson.annotation.JsonIgnore;
import io.longshore.common.job.Writer;
import io.longshore.common.names.TableName;
import io.longshore.common.names.TaskId;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Steps that commit together, with a receipt, on one connection to the target.
 *
 * @param tables the tables whose result it is part of; empty for work on the run as a whole
 * @param needs tasks that must have succeeded; if one has not, this task is skipped
 * @param after tasks that must have ended, in any way
 * @param locks the scheduler never runs two attempts whose locks conflict, so they do not wait on the server
 * @param cost how long it is expected to take
 * @param small whether it may share a transaction with other small tasks that are ready and have the same writer
 * @param changes what it does to the target's schema, in words, for the audit trail
 * @param searchPath under which it runs, unless that is the session's own
 */
public record Task(
        TaskId id,
        Kind kind,
        List<TableName> tables,
        List<TaskId> needs,
        List<TaskId> after,
        List<TableLock> locks,
        Duration cost,
        int priority,
        boolean small,
        Writer writer,
        List<String> changes,
        List<Step> steps,
        Optional<String> searchPath) {

    /** Longer work computes more than it waits, and gains nothing from sharing a transaction. */
    public static final Duration LONG = Duration.ofMillis(100);

    /** It is on wherever a run writes the source's rows, and off in the job's hooks. Triggers for ON UPDATE look at it. */
    public static final String LOADING_SETTING = "longshore.loading";

    /** For people, and for learning speeds. Neither the scheduler's order nor the loader depends on it. */
    public enum Kind {
        SCHEMA,
        COPY,
        BACKFILL,
        INDEX,
        FOREIGN_KEY,
        ANALYZE,
        VERIFY,
        HOOK,
        CHECK,
        DERIVE,
        OTHER,
        /** The last task. It waits for all the others, checks their receipts, and commits synchronously. */
        FINISH
    }

    /** Whether it may go on for ever, and keeps what it has done when an attempt fails. */
    public boolean lasts() {
        return Step.Follow.of(this).isPresent();
    }

    @JsonIgnore
    public boolean isLong() {
        return !small && cost.compareTo(LONG) >= 0;
    }

    /** Whether it may leave some of its rows to the tasks that follow it. */
    public boolean leads() {
        return Step.InParts.of(this).filter(Step.InParts::leads).isPresent();
    }

    public Task needing(TaskId other) {
        return needs.contains(other)
                ? this
                : with(
                        Stream.concat(needs.stream(), Stream.of(other)).toList(),
                        after.stream().filter(id -> !id.equals(other)).toList(),
                        steps);
    }

    public Task following(TaskId other) {
        return needs.contains(other) || after.contains(other)
                ? this
                : with(needs, Stream.concat(after.stream(), Stream.of(other)).toList(), steps);
    }

    public Task notWaitingFor(Set<TaskId> others) {
        return with(
                needs.stream().filter(id -> !others.contains(id)).toList(),
                after.stream().filter(id -> !others.contains(id)).toList(),
                steps);
    }

    public Task under(String path) {
        return new Task(
                id,
                kind,
                tables,
                needs,
                after,
                locks,
                cost,
                priority,
                small,
                writer,
                changes,
                steps,
                Optional.of(path));
    }

    public Task withSteps(List<Step> others) {
        return with(needs, after, others);
    }

    private Task with(List<TaskId> needed, List<TaskId> followed, List<Step> work) {
        return new Task(
                id, kind, tables, needed, followed, locks, cost, priority, small, writer, changes, work, searchPath);
    }
}
