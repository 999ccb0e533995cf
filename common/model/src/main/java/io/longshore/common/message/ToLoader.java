package io.longshore.common.message;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonTypeInfo;
import io.longshore.common.job.Throttle;
import io.longshore.common.names.AttemptId;
import io.longshore.common.names.LoaderId;
import io.longshore.common.names.RunId;
import io.longshore.common.names.TaskId;
import io.longshore.common.plan.Recovery;
import io.longshore.common.plan.Task;
import java.util.List;
import java.util.Optional;

/** What the scheduler asks of the loaders. Any of these may arrive twice, or late. */
@JsonTypeInfo(use = JsonTypeInfo.Id.SIMPLE_NAME, property = "type")
public sealed interface ToLoader {

    /**
     * Asks one loader to run tasks in one transaction, in this order. They have one writer.
     *
     * @param source the name of a connection
     * @param target likewise
     * @param requires tasks of the same epoch whose receipts must be there, or the attempt fails as {@code OUTDATED}
     * @param repeated whether any of the tasks was assigned before, so that a predecessor may still be at work
     * @param masked whether the job has masks, so that no error of the source may be quoted
     * @param throttle the whole run's. Under a rate, nothing is read until the loader has its share, by an {@link Allow}.
     */
    record Assign(
            LoaderId loader,
            AttemptId attempt,
            String source,
            String target,
            Optional<String> snapshot,
            Recovery recovery,
            List<Task> tasks,
            List<TaskId> requires,
            boolean repeated,
            @JsonInclude(JsonInclude.Include.NON_ABSENT) Optional<Boolean> masked,
            @JsonInclude(JsonInclude.Include.NON_ABSENT) Optional<Throttle> throttle)
            implements ToLoader {}

    /** Gives a loader its share of a run's throttle, in the place of the one that it has. */
    record Allow(LoaderId loader, RunId run, Throttle share) implements ToLoader {}

    /** Ends an attempt's statements on the servers. The attempt reports as usual: it may have committed. */
    record Cancel(LoaderId loader, AttemptId attempt) implements ToLoader {}

    /** Asks an attempt whose task {@link Task#leads} to leave the rest of its rows to others, unless they are few. */
    record GiveWay(LoaderId loader, AttemptId attempt) implements ToLoader {}

    /** Tells every loader that it may close the connections that it keeps for a run. */
    record Forget(RunId run) implements ToLoader {}
}
