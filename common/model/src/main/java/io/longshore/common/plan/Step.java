package io.longshore.common.plan;

import static java.util.stream.Collectors.toSet;

import com.fasterxml.jackson.annotation.JsonProperty;
import com.fasterxml.jackson.annotation.JsonTypeInfo;
import io.longshore.common.changes.FollowedTable;
import io.longshore.common.changes.TableScope;
import io.longshore.common.checks.Measure;
import io.longshore.common.errors.Failure;
import io.longshore.common.hooks.Webhook;
import io.longshore.common.job.ChangeTopics;
import io.longshore.common.job.Schedule;
import io.longshore.common.names.TableName;
import io.longshore.common.observation.Observation;
import io.longshore.common.quarantine.RowFilter;
import io.longshore.common.quarantine.Sweep;
import io.longshore.common.read.LargeObjectColumns;
import io.longshore.common.read.Read;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** One thing that a loader does inside a task's transaction. */
@JsonTypeInfo(use = JsonTypeInfo.Id.SIMPLE_NAME, property = "step")
public sealed interface Step {
    /** Whether it reads the same tables in many statements, which must not see what others commit in between. */
    default boolean needsOneSnapshot() {
        return false;
    }

    /** Runs one or more statements. Neighbouring steps of this kind may travel in one round trip. */
    record Execute(String sql) implements Step {}

    /**
     * Runs statements under a savepoint. A tolerated error undoes only them, and becomes a warning.
     *
     * @param subject what they make, for the warning: {@code function public.f(integer)}
     */
    record Try(String subject, String sql, Tolerate tolerate) implements Step {
        public enum Tolerate {
            /** Only that the object is there already. */
            DUPLICATE,
            /** Only that the object is not there. */
            ABSENCE,
            /** Every error that a retry would not cure, but for the server's own, such as a full disk. */
            ANY
        }
    }

    /**
     * Creates what was translated from another system's SQL. If that fails, or its trial does, it is undone with a warning.
     *
     * @param subject the start of that warning's sentence
     * @param text what the warning adds to the file of {@link Leftovers}
     */
    record TryTranslation(String subject, List<TableName> tables, String sql, Optional<RowTrial> trial, String text)
            implements Step {}

    /**
     * Marks a table's pages as visible, so that an index can be read without them. No transaction may do that, so it
     * comes before its task's own. It only saves time: if it fails, the task goes on.
     */
    record Vacuum(TableName table) implements Step {}

    /**
     * Says that the one read of the task's {@link Copy} may be cut, so that no transaction need last long. The task copies
     * what the ledger's chunks of this epoch leave of it, and all its steps are repeated for each part that it commits.
     *
     * @param by what the cuts are bounds of, as in a slice
     * @param cuts ascending, and inside the read's slice
     * @param leads whether the task ends with its first part. The table's other tasks then copy the rest.
     */
    record InParts(String by, List<Long> cuts, boolean leads) implements Step {
        public static Optional<InParts> of(Task task) {
            return task.steps().stream()
                    .filter(InParts.class::isInstance)
                    .map(InParts.class::cast)
                    .findFirst();
        }
    }

    /** Takes definitions that the task has made out of the ledger's journal. */
    record Settle(List<String> definitions) implements Step {}

    /** Runs a statement that returns one text column. Each row is the message of a failure of the given kind. */
    record Expect(String sql, Failure.Kind otherwise, String code) implements Step {}

    /**
     * Moves rows. A destination that is a table gets all the reads in one COPY, so that its keys are checked once, at
     * the end. The step fails unless as many rows are written as were read. Each read leaves a chunk in the ledger.
     *
     * @param table the target table that the rows are meant for, whatever the destination
     * @param withheld the target's columns that these rows leave NULL, or that a backfill sets
     * @param filter with one, rows may be rejected, and the others go in by several statements
     */
    record Copy(
            TableName table,
            Part part,
            List<String> withheld,
            List<Read> reads,
            Destination destination,
            @JsonProperty("sieve") Optional<RowFilter> filter)
            implements Step {
        public Copy(TableName table, Part part, List<String> withheld, List<Read> reads, Destination destination) {
            this(table, part, withheld, reads, destination, Optional.empty());
        }

        public enum Part {
            /** Rows of the table; they count as loaded. */
            ROWS,
            /** The key and the withheld columns of rows that are loaded already. */
            BACKFILL,
            /** Rows that go into a temporary table, to be tried or to serve another step. They leave no chunk. */
            TRIAL
        }
    }

    /**
     * Runs a hook's SQL, in a session that is never used again.
     *
     * @param settings SET statements that come first
     */
    record RunHook(List<String> settings, String sql, Scope scope) implements Step {
        public enum Scope {
            /** In the task's transaction, and so exactly once, unless it turns out to commit by itself. */
            TASK,
            /** Outside any transaction, as VACUUM must be. A new attempt runs it again. */
            OWN_SESSION
        }
    }

    /**
     * Posts a table's result. A new attempt posts it again.
     *
     * @param notice added by the scheduler when it assigns the task
     */
    record Post(Webhook webhook, String event, TableName table, Optional<TableNotice> notice) implements Step {
        public Post with(TableNotice result) {
            return new Post(webhook, event, table, Optional.of(result));
        }
    }

    /**
     * Makes a table's data-set checks, and fails if one that aborts does not hold.
     *
     * @param reportedAs the tables of the run's report that get the outcomes
     */
    record Check(TableName table, List<TableName> reportedAs, List<Measure> measures) implements Step {}

    /** Fills a stage with the rows that wait in quarantine for its table. */
    record Replay(@JsonProperty("sieve") RowFilter filter, Destination.Into stage) implements Step {}

    /** Takes out the rows that keys would refuse. */
    record SweepRows(Sweep sweep) implements Step {}

    /**
     * Runs a statement that reads swept stages through their views, and rejects the rows that the target refuses. Each
     * row that it returns is the message of a failure.
     */
    record WriteStages(Sweep sweep, String sql) implements Step {}

    /**
     * Brings derived tables up to date: one, or all the members of a cycle.
     *
     * @param fixpoint finds a cycle's rows, before its tables are refreshed
     */
    record Derive(Optional<Fixpoint> fixpoint, List<Refresh> tables) implements Step {
        @Override
        public boolean needsOneSnapshot() {
            return fixpoint.flatMap(Fixpoint::next).isPresent();
        }
    }

    /** Moves each target sequence forward to where its source stands now. None ever moves back. One that is missing, because its table has failed to be created, is passed over. */
    record SetSequences(List<SequencePair> sequences) implements Step {}

    /**
     * Copies large objects, each under its own OID.
     *
     * @param replace whether one that the target already has under that OID is overwritten
     * @param namedBy the source's rows that name those to be copied; empty for all
     * @param kept where some of those rows are dropped on their way: a query on the target for the OIDs that the others name
     */
    record CopyLargeObjects(boolean replace, Optional<List<LargeObjectColumns>> namedBy, Optional<String> kept)
            implements Step {}

    /**
     * Fails, naming them, unless the target has the source's large objects, byte for byte. It may have others.
     *
     * @param namedBy as for {@link CopyLargeObjects}
     * @param kept likewise
     */
    record CompareLargeObjects(Optional<List<LargeObjectColumns>> namedBy, Optional<String> kept) implements Step {}

    /**
     * Fails, naming the keys that differ, unless the target table holds just the rows that the reads give.
     *
     * @param inherited whether the target's partitions count as its rows
     * @param columns the target's columns, in the order of each read's expressions
     * @param key the columns that name a row; empty if there are none
     * @param rejected where the rows that the job has rejected wait, if it has a quarantine
     * @param amongOthers true if the table may hold further rows, as from before the run
     */
    record Compare(
            TableName table,
            boolean inherited,
            List<Compared> columns,
            List<String> key,
            List<Read> reads,
            Optional<Rejected> rejected,
            Optional<Boolean> amongOthers)
            implements Step {
        /**
         * A column that is compared.
         *
         * @param castTo a built-in type that the source's value takes first, where the two sides' types differ
         * @param builtIn its type's name in {@code pg_type}, if that is built in and no array
         */
        public record Compared(String name, Optional<String> castTo, Optional<String> builtIn) {}

        /** The quarantine table may not exist yet. */
        public record Rejected(TableName quarantine, String job) {}
    }

    /** Has its task read the target under a snapshot that another session has exported. The transaction begins with that. */
    record JoinSnapshot(String snapshot) implements Step {}

    /** Has its task take snapshots of its own, of the source and of the target of the job's running mirror, both at one position. */
    record MeetMirror(String job) implements Step {}

    /**
     * Finds the buckets in which a table differs from its source, for the {@link Sync} that follows.
     *
     * @param rowBytes about how large a row is
     * @param memory a fingerprint of what is compared. With one, rows are passed over that neither side has written since
     *     the ledger last knew the two to be equal.
     * @param remembers whether the ledger is told if they are equal now
     */
    record Diff(Compare compare, long rowBytes, Optional<String> memory, boolean remembers) implements Step {}

    /**
     * Gives tables that refer to each other just their sources' rows, by writing only those that differ.
     *
     * @param tables parents first
     * @param sweep over their stages, if rows may be rejected
     * @param compared added by the scheduler when it assigns the task. A table goes by its last, and is read whole without any.
     */
    record Sync(List<SyncedTable> tables, Optional<Sweep> sweep, Goal goal, List<Observation.Compared> compared)
            implements Step {
        public enum Goal {
            WRITE,
            /**
             * For one chunk of one table, most of whose rows differ: makes those updates that no key can object to.
             * Otherwise it does nothing.
             */
            UPDATE_AHEAD,
            /** Writes nothing, and fails if a table would lose too many rows. */
            JUDGE,
            /** Writes nothing, and reports what it would write. */
            COUNT
        }

        @Override
        public boolean needsOneSnapshot() {
            return true;
        }

        /** Takes those that concern its tables. */
        public Sync with(List<Observation.Compared> comparisons) {
            Set<TableName> own = tables.stream().map(SyncedTable::name).collect(toSet());
            return new Sync(
                    tables,
                    sweep,
                    goal,
                    comparisons.stream()
                            .filter(seen -> own.contains(seen.table()))
                            .toList());
        }
    }

    /**
     * Gives the target's database a setting whose value may be a secret, and so is read from the source only now.
     *
     * @param role the source's, if the setting is one role's
     * @param statement what makes it, up to its value
     */
    record CopySetting(Optional<String> role, String name, String statement) implements Step {}

    /** Fails, naming them, if any target sequence is behind its source. */
    record CompareSequences(List<SequencePair> sequences) implements Step {}

    /**
     * Follows the source's changes, from the position that the target has, until the mirror is asked to end. It commits
     * as it goes, so it comes before its task's own transaction, and is the task's only step.
     *
     * @param feed the name of what the source keeps for the mirror
     */
    record Follow(
            String job,
            String feed,
            Optional<ChangeTopics> topics,
            List<FollowedTable> tables,
            TableScope scope,
            List<Scheduled> refreshes,
            boolean untilCaughtUp,
            Optional<Evolving> evolving)
            implements Step {
        /**
         * For a mirror that applies changes of the schema.
         *
         * @param revision of the source's definitions, if it has one. Any other ends the plan.
         * @param pauses whether the step ends at the source's present position without finishing, so that new constraints can follow
         */
        public record Evolving(Optional<String> revision, boolean pauses) {}

        /** Tasks that are run beside it, in this order, whenever a schedule is due. */
        public record Scheduled(Schedule schedule, List<Task> tasks) {}

        public static Optional<Follow> of(Task task) {
            return !task.steps().isEmpty() && task.steps().get(0) instanceof Follow follow
                    ? Optional.of(follow)
                    : Optional.empty();
        }
    }
}
