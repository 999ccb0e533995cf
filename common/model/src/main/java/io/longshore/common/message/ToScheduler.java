package io.longshore.common.message;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonTypeInfo;
import io.longshore.common.errors.Failure;
import io.longshore.common.names.AttemptId;
import io.longshore.common.names.LoaderId;
import io.longshore.common.names.RunId;
import io.longshore.common.names.TableName;
import io.longshore.common.names.TaskId;
import io.longshore.common.observation.MirrorReading;
import io.longshore.common.observation.Observation;
import io.longshore.common.plan.Finding;
import io.longshore.common.plan.Plan;
import io.longshore.common.plan.SuggestedMasks;
import io.longshore.common.quarantine.QuarantinePage;
import java.util.List;
import java.util.Optional;

/** What assessment and the loaders report. Any of these may be lost, or arrive twice, or late. */
@JsonTypeInfo(use = JsonTypeInfo.Id.SIMPLE_NAME, property = "type")
public sealed interface ToScheduler {
    /** What assessment says to a {@link ToAssessment} of this run, or of the id that stands for a question. */
    interface Answer {
        RunId run();
    }

    /**
     * The plan of an epoch, which may be a refusal, and the snapshot that its reads use.
     *
     * @param superseded the unfinished runs whose tables this one has taken over
     * @param capacity absent if the job sets {@code jobs}, or nothing is to run
     */
    record Assessed(
            RunId run,
            int epoch,
            Plan plan,
            Optional<String> snapshot,
            Optional<List<RunId>> superseded,
            @JsonInclude(JsonInclude.Include.NON_ABSENT) Optional<Capacity> capacity)
            implements ToScheduler, Answer {}

    /**
     * Sent every few seconds while the making of a plan waits for a table's lock.
     *
     * @param lock the table and who holds it; empty once the wait is over
     */
    record Waiting(RunId run, int epoch, Optional<String> lock) implements ToScheduler {}

    /** No plan could be made: a server does not answer, say. */
    record NotAssessed(RunId run, int epoch, Failure failure) implements ToScheduler, Answer {}

    /** The answer to {@code ListQuarantine}: the one message that holds values of rows. */
    record Listed(RunId run, QuarantinePage page) implements ToScheduler, Answer {}

    /** The answer to {@code Finish}: whether the request is in the target's ledger, as it can be once the run has a plan. */
    record Finishing(RunId run, boolean recorded) implements ToScheduler, Answer {}

    /** The answer to {@code ReadMirror}. Empty if the job has no mirror with a position, as after a drop. */
    record MirrorRead(RunId run, Optional<MirrorReading> mirror) implements ToScheduler, Answer {}

    /** The answer to {@code DropMirror}. The findings say what is left for the user to do. */
    record MirrorDropped(RunId run, List<Finding> findings) implements ToScheduler, Answer {}

    /** The answer to {@code ReverseMirror}. A finding of severity {@code ERROR} has refused it. */
    record MirrorReversed(RunId run, List<Finding> findings) implements ToScheduler, Answer {}

    /** The answer to {@code SuggestMasks}. */
    record MasksSuggested(RunId run, SuggestedMasks masks) implements ToScheduler, Answer {}

    /**
     * The run has been let go. The findings say what the target still lacks, if anything.
     *
     * @param mirror where the run has left its mirror
     */
    record Released(RunId run, int epoch, List<Finding> findings, Optional<MirrorReading> mirror)
            implements ToScheduler, Answer {

        public Released(RunId run, int epoch, List<Finding> findings) {
            this(run, epoch, findings, Optional.empty());
        }
    }

    /**
     * Sent when a loader starts, and then at a steady pace. It renews the lease of each attempt that it lists.
     *
     * @param slots how many attempts the loader runs at once; 0 while it drains
     * @param throttling one for each run that it throttles
     */
    record Heartbeat(
            LoaderId loader,
            int slots,
            List<Progress> running,
            @JsonInclude(JsonInclude.Include.NON_ABSENT) Optional<List<Throttling>> throttling)
            implements ToScheduler {}

    /** The attempt has committed, or found the receipts of an earlier one that did. */
    record Done(LoaderId loader, AttemptId attempt, List<TaskResult> results) implements ToScheduler {}

    /** The attempt has ended without a commit that it knows of. */
    record Failed(LoaderId loader, AttemptId attempt, Failure failure, List<Observation> observed)
            implements ToScheduler {
        public Failed(LoaderId loader, AttemptId attempt, Failure failure) {
            this(loader, attempt, failure, List.of());
        }
    }

    /** What an attempt has moved and observed so far. */
    record Progress(AttemptId attempt, List<Moved> moved, List<Observation> observed) {}

    record TaskResult(TaskId task, List<Moved> moved, List<Finding> warnings, List<Observation> observed) {
        public TaskResult(TaskId task, List<Moved> moved, List<Finding> warnings) {
            this(task, moved, warnings, List.of());
        }
    }

    /** Rows that were loaded into a table, or compared with it. A backfill moves none. */
    record Moved(TableName table, long rows, long bytes) {}
}
