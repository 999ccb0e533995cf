package io.longshore.scheduler.machine;

/**
 * How far a batch may grow. Sharing a transaction saves round trips and commits, but every task in it then ends when
 * the last one does.
 *
 * @param micros the most that the tasks after the first may cost
 */
record BatchLimit(int tasks, long micros) {

    static final BatchLimit ALONE = new BatchLimit(1, 0);

    static final int MOST_TASKS = 100;

    /** All running transactions together must fit in the server's lock table. */
    private static final int MOST_TASKS_AT_ONCE = 400;

    private static final long LONGEST_MICROS = 1_000_000;
    private static final long NEGLIGIBLE_MICROS = 50_000;

    /**
     * Gives a batch one slot's share of what is ready, so that batches shrink toward the end and the slots finish
     * together, and no more time than its first task can lose without delaying the run.
     *
     * @param slots how many attempts the run can have at once
     * @param workLeft the cost of all tasks that have not ended
     */
    static BatchLimit of(Node first, int readyTasks, long workLeft, int slots, int jobs, int runningTasks) {
        int share = (readyTasks + slots - 1) / slots;
        // Batches that began while fewer jobs were allowed are larger than their share is now.
        int room = Math.min(MOST_TASKS_AT_ONCE / jobs, MOST_TASKS_AT_ONCE * 3 / 2 - runningTasks);
        int tasks = Math.min(share, Math.min(first.largestBatch, room));
        long slack = workLeft / slots - first.path;
        long affordable = Math.max(NEGLIGIBLE_MICROS, Math.max(slack / 2, first.path / 100));
        return new BatchLimit(tasks, Math.min(affordable, LONGEST_MICROS - first.cost));
    }
}
