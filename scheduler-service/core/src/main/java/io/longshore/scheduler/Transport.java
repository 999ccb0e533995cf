package io.longshore.scheduler;

import io.longshore.common.message.ToAssessment;
import io.longshore.common.message.ToLoader;
import io.longshore.scheduler.report.RunEvent;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;

/**
 * How the scheduler reaches the others. It is called on the scheduler's own thread, only after what led to the call is
 * stored, and should return at once. A message may be lost: the scheduler notices, and asks again.
 */
public interface Transport {

    void send(ToAssessment message);

    void send(ToLoader message);

    /** Tells listeners of a run or a table. The event stays in the outbox, and is offered again, until this succeeds. */
    default CompletionStage<?> publish(RunEvent event) {
        return CompletableFuture.completedFuture(event);
    }
}
