package io.longshore.loader.steps;

import static java.util.stream.Collectors.joining;

import io.longshore.common.errors.Failure;
import io.longshore.common.errors.LongshoreException;
import io.longshore.common.message.ToScheduler;
import io.longshore.common.names.TableName;
import io.longshore.common.names.TaskId;
import io.longshore.common.plan.Step;
import io.longshore.common.plan.Task;
import io.longshore.common.postgres.session.Digest;
import io.longshore.common.read.Read;
import io.longshore.loader.compare.TableDiff;
import io.longshore.loader.hooks.HookRunner;
import io.longshore.loader.quarantine.FilteredWriter;
import io.longshore.loader.quarantine.StageWriter;
import io.longshore.loader.quarantine.Sweeper;
import io.longshore.loader.quarantine.WaitingRecords;
import io.longshore.loader.writers.Target;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.Executor;
import java.util.function.Consumer;

/** Does the steps of an attempt's tasks, inside its transaction. Statements may be left in the script, unsent. */
public final class StepRunner {
    private static final int MESSAGES_SHOWN = 5;

    private final Script script;
    private final SourceAccess source;
    private final Progress progress;
    private final Executor background;
    private final HookRunner hooks;
    private final List<CopiedChunk> chunks = new ArrayList<>();
    private final List<String> settled = new ArrayList<>();
    private boolean pathIsSet;

    /** The executor runs work on the source while the caller's thread waits for the target. */
    public StepRunner(Script script, SourceAccess source, Progress progress, Executor background, HookRunner hooks) {
        this.script = script;
        this.source = source;
        this.progress = progress;
        this.background = background;
        this.hooks = hooks;
    }

    /** The source's tables that the tasks read. */
    public static Set<TableName> tablesRead(List<Task> tasks) {
        Set<TableName> tables = new TreeSet<>();
        for (Task task : tasks) {
            for (Step step : task.steps()) {
                if (step instanceof Step.Copy copy) {
                    copy.reads().forEach(read -> tables.add(read.table()));
                } else if (step instanceof Step.Compare compare) {
                    compare.reads().forEach(read -> tables.add(read.table()));
                } else if (step instanceof Step.Diff diff) {
                    diff.compare().reads().forEach(read -> tables.add(read.table()));
                } else if (step instanceof Step.Sync sync) {
                    sync.tables().forEach(table -> table.copy().reads().forEach(read -> tables.add(read.table())));
                } else if (step instanceof Step.CopyLargeObjects objects) {
                    objects.namedBy().orElse(List.of()).forEach(rows -> tables.add(rows.table()));
                } else if (step instanceof Step.CompareLargeObjects objects) {
                    objects.namedBy().orElse(List.of()).forEach(rows -> tables.add(rows.table()));
                }
            }
        }
        return tables;
    }

    /** If the task is {@link Step.InParts}, the parts are read in the place of its copy step's own read. */
    public ToScheduler.TaskResult run(Task task, Optional<Parts> parts) {
        Tries tries = new Tries(script, task.id(), progress);
        if (task.searchPath().isPresent() || pathIsSet) {
            script.add(task.id(), "SET LOCAL search_path = " + task.searchPath().orElse("DEFAULT"));
            pathIsSet = task.searchPath().isPresent();
        }
        for (Step step : task.steps()) {
            if (step instanceof Step.Try attempt) {
                tries.add(attempt);
            } else {
                tries.settle();
                run(task.id(), step, parts);
            }
        }
        tries.settle();
        return progress.endTask(task.id());
    }

    /** One for each read of every copy step so far. */
    public List<CopiedChunk> chunks() {
        return List.copyOf(chunks);
    }

    /** The definitions of every settle step so far, which one statement takes out of the journal. */
    public List<String> settled() {
        return List.copyOf(settled);
    }

    private void run(TaskId task, Step step, Optional<Parts> parts) {
        if (step instanceof Step.Execute execute) {
            script.add(task, execute.sql());
        } else if (step instanceof Step.Settle settle) {
            settled.addAll(settle.definitions());
        } else if (step instanceof Step.Expect expect) {
            expect(task, expect);
        } else if (step instanceof Step.Copy copy) {
            Iterator<Read> reads =
                    parts.isPresent() ? parts.get() : copy.reads().iterator();
            onTarget(copy.table(), target -> copy(task, copy, reads, target));
        } else if (step instanceof Step.TryTranslation translation) {
            onTarget(
                    task,
                    target -> new TranslationTrial(translation, source, target)
                            .run()
                            .ifPresent(progress::warn));
        } else if (step instanceof Step.Replay replay) {
            onTarget(replay.filter().policy().table(), target -> replay(replay, target));
        } else if (step instanceof Step.SweepRows rows) {
            onTarget(task, target -> Sweeper.run(rows.sweep(), target).forEach(progress::finish));
        } else if (step instanceof Step.WriteStages stages) {
            onTarget(task, target -> StageWriter.run(stages, target).forEach(progress::finish));
        } else if (step instanceof Step.Compare compare) {
            onTarget(compare.table(), target -> compare(compare, target));
        } else if (step instanceof Step.Diff diff) {
            onTarget(
                    diff.compare().table(),
                    target -> progress.observe(new TableDiff(diff, background).run(source.inSnapshot(), target)));
        } else if (step instanceof Step.Sync sync) {
            onTarget(task, target -> Syncing.run(sync, source, target, progress, background));
        } else if (step instanceof Step.Check check) {
            onTarget(check.table(), target -> DatasetChecks.run(check, target, progress));
        } else if (step instanceof Step.Derive derive) {
            onTarget(task, target -> new Deriving(target, progress).run(derive));
        } else if (step instanceof Step.RunHook hook) {
            onTarget(task, target -> hooks.run(hook, target));
        } else if (step instanceof Step.Post post) {
            onTarget(task, target -> hooks.post(post, task));
        } else if (step instanceof Step.SetSequences set) {
            onTarget(task, target -> new SequenceSteps(source.live(), target).advance(set.sequences()));
        } else if (step instanceof Step.CompareSequences compare) {
            onTarget(task, target -> new SequenceSteps(source.live(), target).compare(compare.sequences()));
        } else if (step instanceof Step.CopySetting setting) {
            onTarget(task, target -> SettingCopy.run(setting, source.live(), target));
        } else if (step instanceof Step.CopyLargeObjects objects) {
            onTarget(task, target -> LargeObjectCopy.run(objects, source.inSnapshot(), target));
        } else if (step instanceof Step.CompareLargeObjects objects) {
            onTarget(task, target -> LargeObjectComparison.run(objects, source.inSnapshot(), target));
        } else if (!(step instanceof Step.Follow
                || step instanceof Step.JoinSnapshot
                || step instanceof Step.MeetMirror
                || step instanceof Step.InParts
                || step instanceof Step.Vacuum)) { // The attempt sees to those.
            throw new IllegalArgumentException("Unknown step " + step);
        }
    }

    private void onTarget(Object subject, Consumer<Target> work) {
        Target target = script.flush();
        try {
            work.accept(target);
        } catch (LongshoreException e) {
            throw Failures.about(subject, e);
        }
    }

    private void expect(TaskId task, Step.Expect expect) {
        List<List<String>> rows = script.ask(task, expect.sql());
        if (rows.isEmpty()) {
            return;
        }
        String shown =
                rows.stream().limit(MESSAGES_SHOWN).map(row -> row.get(0)).collect(joining("; "));
        String more = rows.size() > MESSAGES_SHOWN ? "; and " + (rows.size() - MESSAGES_SHOWN) + " more" : "";
        throw new LongshoreException(new Failure(expect.otherwise(), expect.code(), shown + more).about(task));
    }

    private void copy(TaskId task, Step.Copy copy, Iterator<Read> reads, Target target) {
        RowCopy rows = new RowCopy(copy, reads, source, progress);
        List<Digest> digests = rows.into(target);
        if (copy.part() != Step.Copy.Part.TRIAL) {
            for (int i = 0; i < digests.size(); i++) {
                chunks.add(new CopiedChunk(task, copy, rows.reads().get(i), digests.get(i)));
            }
        }
    }

    private void replay(Step.Replay replay, Target target) {
        FilteredWriter writer = FilteredWriter.open(replay.filter(), replay.stage(), target);
        progress.add(replay.filter().policy().table(), new WaitingRecords(target, writer).replay(source.meter()), 0);
        progress.finish(writer.quarantine());
    }

    private void compare(Step.Compare compare, Target target) {
        progress.add(compare.table(), new TableComparison(compare, background).run(source.inSnapshot(), target), 0);
    }
}
