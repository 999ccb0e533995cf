package io.longshore.scheduler;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.longshore.common.job.Execution;
import io.longshore.common.job.Job;
import io.longshore.common.job.Writer;
import io.longshore.common.job.reader.JobReader;
import io.longshore.common.json.Json;
import io.longshore.common.names.TableName;
import io.longshore.common.names.TaskId;
import io.longshore.common.plan.CycleBreak;
import io.longshore.common.plan.Finding;
import io.longshore.common.plan.Plan;
import io.longshore.common.plan.PlannedTable;
import io.longshore.common.plan.Recovery;
import io.longshore.common.plan.Step;
import io.longshore.common.plan.TableLock;
import io.longshore.common.plan.Task;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.OptionalLong;
import java.util.stream.Stream;

/** Jobs and plans for tests. */
public final class Plans {

    private Plans() {}

    public static Job job(Execution execution) {
        ObjectNode job = Json.MAPPER.valueToTree(
                JobReader.forServices("{name: nightly, source: shop, target: copy}".getBytes(UTF_8)));
        job.set("execution", Json.MAPPER.valueToTree(execution));
        return Json.MAPPER.convertValue(job, Job.class);
    }

    public static Execution jobs(int jobs) {
        return new Execution(OptionalInt.of(jobs), false, false, Optional.empty(), Optional.empty());
    }

    public static TableName table(String name) {
        return new TableName("public", name);
    }

    /** A copy of one second, into the table that the id's first word names. */
    public static Draft task(String id) {
        return new Draft(id);
    }

    public static Plan plan(Draft... drafts) {
        return plan(List.of(drafts));
    }

    /** A plan with a ledger, nothing to restore, and a last task called {@code finish}. */
    public static Plan plan(List<Draft> drafts) {
        Draft finish = task("finish").kind(Task.Kind.FINISH).tables().millis(1);
        drafts.forEach(draft -> finish.after(draft.id));
        List<Task> tasks = Stream.concat(drafts.stream(), Stream.of(finish))
                .map(Draft::build)
                .toList();
        List<PlannedTable> tables = tasks.stream()
                .flatMap(task -> task.tables().stream())
                .distinct()
                .map(name -> planned(name, 0))
                .toList();
        return new Plan(tables, List.of(), List.of(), List.of(), List.of(), tasks, Recovery.LEDGER, false);
    }

    public static PlannedTable planned(TableName name, long keptRows) {
        return planned(name, 10, keptRows);
    }

    public static PlannedTable planned(TableName name, long rows, long keptRows) {
        return new PlannedTable(
                name,
                1,
                rows,
                100,
                keptRows,
                PlannedTable.Treatment.KEEP,
                List.of(),
                OptionalLong.empty(),
                Optional.empty(),
                Optional.empty());
    }

    public static Plan withRecovery(Plan p, Recovery recovery) {
        return new Plan(
                p.tables(), p.links(), p.cycles(), p.criticalPath(), p.findings(), p.tasks(), recovery, p.restores());
    }

    public static Plan restoring(Plan p) {
        return new Plan(
                p.tables(), p.links(), p.cycles(), p.criticalPath(), p.findings(), p.tasks(), p.recovery(), true);
    }

    public static Plan withTables(Plan p, List<PlannedTable> tables) {
        return new Plan(
                tables, p.links(), p.cycles(), p.criticalPath(), p.findings(), p.tasks(), p.recovery(), p.restores());
    }

    public static Plan withFindings(Plan p, List<CycleBreak> cycles, Finding... findings) {
        return new Plan(
                p.tables(),
                p.links(),
                cycles,
                p.criticalPath(),
                List.of(findings),
                p.tasks(),
                p.recovery(),
                p.restores());
    }

    /** A task that is being described. */
    public static final class Draft {
        private final String id;
        private final List<TaskId> needs = new ArrayList<>();
        private final List<TaskId> after = new ArrayList<>();
        private final List<TableLock> locks = new ArrayList<>();
        private final List<String> changes = new ArrayList<>();
        private final List<Step> steps = new ArrayList<>();
        private List<TableName> tables;
        private Task.Kind kind = Task.Kind.COPY;
        private Duration cost = Duration.ofSeconds(1);
        private Writer writer = Writer.COPY;
        private int priority;
        private boolean small;

        private Draft(String id) {
            this.id = id;
            this.tables = List.of(table(id.split(" ", 2)[0]));
        }

        public Draft needs(String task) {
            needs.add(new TaskId(task));
            return this;
        }

        public Draft after(String task) {
            after.add(new TaskId(task));
            return this;
        }

        public Draft locks(String table, TableLock.Level level) {
            locks.add(new TableLock(table(table), level));
            return this;
        }

        public Draft changes(String change) {
            changes.add(change);
            return this;
        }

        public Draft tables(String... names) {
            tables = Stream.of(names).map(Plans::table).toList();
            return this;
        }

        public Draft kind(Task.Kind value) {
            kind = value;
            return this;
        }

        public Draft millis(long value) {
            cost = Duration.ofMillis(value);
            return this;
        }

        public Draft writer(Writer value) {
            writer = value;
            return this;
        }

        public Draft priority(int value) {
            priority = value;
            return this;
        }

        public Draft step(Step step) {
            steps.add(step);
            return this;
        }

        public Draft small() {
            small = true;
            return this;
        }

        public Task build() {
            return new Task(
                    new TaskId(id),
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
                    Optional.empty());
        }
    }
}
