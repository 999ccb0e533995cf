package io.longshore.assessment;

import io.longshore.common.message.RunStatus;
import io.longshore.common.names.RunId;

/**
 * A run as the target's ledger knows it.
 *
 * @param held whether some process is at work on it now; a running run that nobody holds was interrupted
 * @param resumable false once it has succeeded, or a later run has taken over its tables
 */
public record RecordedRun(RunId id, String jobName, int epoch, RunStatus status, boolean held, boolean resumable) {}
