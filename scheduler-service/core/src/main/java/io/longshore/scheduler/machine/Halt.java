package io.longshore.scheduler.machine;

import io.longshore.common.errors.Failure;

/**
 * Why an epoch ends before its tasks have.
 *
 * @param reason one or more sentences
 */
record Halt(Kind kind, String reason) {

    /** A later kind overrules an earlier one. */
    enum Kind {
        OUTDATED,
        CANCELLED,
        FAILED,
        /** Another process has the run now, so nothing more may be done to the target in its name. */
        TAKEN_OVER
    }

    static final Halt CANCELLED = new Halt(Kind.CANCELLED, "The run was cancelled.");

    static Halt failed(String reason) {
        return new Halt(Kind.FAILED, reason);
    }

    static Halt takenOver(Failure failure) {
        return new Halt(Kind.TAKEN_OVER, "Another process has taken the run over, or ended it: " + failure.message());
    }

    boolean overrules(Halt other) {
        return kind.compareTo(other.kind) > 0;
    }
}
