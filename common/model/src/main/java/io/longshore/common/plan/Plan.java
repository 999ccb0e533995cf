package io.longshore.common.plan;

import io.longshore.common.names.TableName;
import io.longshore.common.observation.Observation;
import java.util.List;
import java.util.stream.Stream;

/**
 * What is left to do in one epoch of a run. The same input gives the same plan.
 *
 * @param tables every table of the run, finished ones too, by wave and then by name
 * @param criticalPath the tables along the longest chain of tasks
 * @param tasks each one after all that it waits for; empty if the plan is refused
 * @param restores whether the run drops or disables something, so that a failure calls for a clean-up plan
 * @param observed what the report starts from, before any task has observed anything
 */
public record Plan(
        List<PlannedTable> tables,
        List<Link> links,
        List<CycleBreak> cycles,
        List<TableName> criticalPath,
        List<Finding> findings,
        List<Task> tasks,
        Recovery recovery,
        boolean restores,
        List<Observation> observed) {

    /** A plan that has observed nothing. */
    public Plan(
            List<PlannedTable> tables,
            List<Link> links,
            List<CycleBreak> cycles,
            List<TableName> criticalPath,
            List<Finding> findings,
            List<Task> tasks,
            Recovery recovery,
            boolean restores) {
        this(tables, links, cycles, criticalPath, findings, tasks, recovery, restores, List.of());
    }

    /** A plan that shows no links and drops nothing. It has no tasks if a finding refuses it. */
    public static Plan withoutGraph(
            List<PlannedTable> tables, List<Finding> findings, List<Task> tasks, Recovery recovery) {
        List<Task> allowed = findings.stream().anyMatch(Finding::refuses) ? List.of() : tasks;
        return new Plan(tables, List.of(), List.of(), List.of(), findings, allowed, recovery, false);
    }

    /** A plan that is nothing but the reasons why there is none. */
    public static Plan refusal(List<Finding> findings) {
        return new Plan(List.of(), List.of(), List.of(), List.of(), findings, List.of(), Recovery.NONE, false);
    }

    /** With more tasks at its end. */
    public Plan and(List<Task> more) {
        return withTasks(Stream.concat(tasks.stream(), more.stream()).toList());
    }

    public Plan withTasks(List<Task> all) {
        return new Plan(tables, links, cycles, criticalPath, findings, all, recovery, restores, observed);
    }

    public boolean refused() {
        return findings.stream().anyMatch(Finding::refuses);
    }
}
