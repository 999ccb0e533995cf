package io.longshore.assessment;

import io.longshore.common.message.RunStatus;
import io.longshore.common.names.RunId;

/**
 * A run as the target's ledger knows it.
 *
 * @param held whether some process is at work on it now; a running run that nobody holds was interrupted
 */
public record RecordedRun(RunId id, String jobName, int epoch, RunStatus status, boolean held) {}
