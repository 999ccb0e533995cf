package io.longshore.scheduler.machine;

import io.longshore.common.plan.Task;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;

/** A task, and where it stands in its epoch. */
final class Node {

    /** Who goes first: by priority, then by the longest remaining path, then as the plan lists them. */
    static final Comparator<Node> URGENCY = (one, other) -> {
        if (one.priority != other.priority) {
            return Integer.compare(other.priority, one.priority);
        }
        return one.path != other.path ? Long.compare(other.path, one.path) : Integer.compare(one.index, other.index);
    };

    enum State {
        WAITING,
        READY,
        BACKING_OFF,
        RUNNING,
        SUCCEEDED,
        FAILED,
        SKIPPED
    }

    final Task task;
    final int index;
    final List<Node> prerequisites = new ArrayList<>();

    /** The tasks that need this one to succeed. */
    final List<Node> neededBy = new ArrayList<>();

    /** The tasks that only need it to end. */
    final List<Node> followedBy = new ArrayList<>();

    State state = State.WAITING;
    int unendedPrerequisites;

    /** Why it must be skipped, once a task that it needs has ended without success. */
    Optional<String> obstacle = Optional.empty();

    /** Its own, or that of the most urgent task that waits for it. */
    int priority;

    /** In microseconds. */
    long cost;

    /** The cost of the longest chain of tasks that starts here. */
    long path;

    /** The largest batch that it may be part of. Halved by each batch that fails with it. */
    int largestBatch;

    int assignments;
    int failures;
    int lapses;

    Node(Task task, int index) {
        this.task = task;
        this.index = index;
        this.largestBatch = task.small() ? BatchLimit.MOST_TASKS : 1;
    }

    boolean ended() {
        return state == State.SUCCEEDED || state == State.FAILED || state == State.SKIPPED;
    }

    /** What to call it in a message. */
    String subject() {
        return task.tables().size() == 1 ? task.tables().get(0).toString() : "\"" + task.id() + "\"";
    }
}
