package io.longshore.common.postgres.session;

import java.util.Iterator;

/** The parts in which a table is scanned, so that the scan keeps to a rate. */
@FunctionalInterface
public interface ScanSteps {
    /**
     * Gives at least one condition. They share the rows out among them, and each comes when its rows may be read.
     *
     * @param statementLength what is sent for each step, beside which a step should be large
     */
    Iterator<String> conditions(int statementLength);
}
