package io.longshore.scheduler.machine;

import static java.util.Objects.requireNonNull;

import io.longshore.common.message.ToScheduler;
import io.longshore.common.names.TaskId;
import io.longshore.common.plan.Task;
import io.longshore.scheduler.machine.Node.State;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;

/** The tasks of one plan. Decides which are ready and which are skipped, as others end. */
final class TaskGraph {

    private static final int NO_PRIORITY = Integer.MIN_VALUE;

    private final List<Node> nodes = new ArrayList<>();
    private final Map<TaskId, Node> byId = new HashMap<>();
    private final ReadyQueue ready;
    private final Outcomes outcomes;
    private Function<Task, Optional<String>> reasonToSkip = task -> Optional.empty();
    private int unended;
    private long unendedCost;

    TaskGraph(List<Task> tasks, Estimates estimates, ReadyQueue ready, Outcomes outcomes) {
        this.ready = ready;
        this.outcomes = outcomes;
        tasks.forEach(this::add);
        unended = nodes.size();
        rank(estimates);
        nodes.stream().filter(node -> node.unendedPrerequisites == 0).forEach(this::offer);
    }

    /** What makes a list of tasks impossible to run, if anything does. */
    static Optional<String> flaw(List<Task> tasks) {
        Set<TaskId> earlier = new HashSet<>();
        for (Task task : tasks) {
            if (!earlier.containsAll(task.needs()) || !earlier.containsAll(task.after())) {
                return Optional.of("\"" + task.id() + "\" waits for a task that does not come before it");
            }
            if (!earlier.add(task.id())) {
                return Optional.of("two tasks are called \"" + task.id() + "\"");
            }
        }
        return Optional.empty();
    }

    private void add(Task task) {
        Node node = new Node(task, nodes.size());
        for (TaskId needed : task.needs()) {
            node(needed).neededBy.add(node);
            node.prerequisites.add(node(needed));
        }
        for (TaskId earlier : task.after()) {
            node(earlier).followedBy.add(node);
            node.prerequisites.add(node(earlier));
        }
        node.unendedPrerequisites = node.prerequisites.size();
        nodes.add(node);
        byId.put(task.id(), node);
    }

    Node node(TaskId id) {
        return requireNonNull(byId.get(id), id.value());
    }

    /** Works out costs, paths and priorities, from the last task back to the first. */
    void rank(Estimates estimates) {
        List<Node> queued =
                nodes.stream().filter(node -> node.state == State.READY).toList();
        queued.forEach(ready::remove);
        unendedCost = 0;
        for (Node node : nodes) {
            node.cost = estimates.microsFor(node.task);
            node.path = node.cost;
            // Work on the run as a whole waits for everything, and must not lift every negative priority to its 0.
            boolean indifferent = node.task.tables().isEmpty() && node.task.priority() == 0;
            node.priority = indifferent ? NO_PRIORITY : node.task.priority();
            unendedCost += node.ended() ? 0 : node.cost;
        }
        for (int i = nodes.size() - 1; i >= 0; i--) {
            Node node = nodes.get(i);
            for (Node prerequisite : node.prerequisites) {
                prerequisite.path = Math.max(prerequisite.path, prerequisite.cost + node.path);
                prerequisite.priority = Math.max(prerequisite.priority, node.priority);
            }
            node.priority = node.priority == NO_PRIORITY ? 0 : node.priority;
        }
        queued.forEach(ready::add);
    }

    /** Queues a task whose prerequisites have ended, or whose attempt has, unless it is to be skipped. */
    void offer(Node node) {
        Deque<Node> candidates = new ArrayDeque<>();
        candidates.add(node);
        offerAll(candidates);
    }

    private void offerAll(Deque<Node> candidates) {
        while (!candidates.isEmpty()) {
            Node node = candidates.remove();
            Optional<String> reason = node.obstacle.or(() -> reasonToSkip.apply(node.task));
            if (reason.isPresent()) {
                outcomes.skipped(node.task, reason.get());
                end(node, State.SKIPPED, reason, candidates);
            } else {
                move(node, State.READY);
            }
        }
    }

    void succeed(Node node, ToScheduler.TaskResult result) {
        outcomes.succeeded(node.task, result);
        Deque<Node> released = new ArrayDeque<>();
        end(node, State.SUCCEEDED, Optional.empty(), released);
        offerAll(released);
    }

    void fail(Node node, String error) {
        outcomes.failed(node.task, error);
        Deque<Node> released = new ArrayDeque<>();
        end(node, State.FAILED, Optional.of(node.subject() + " failed"), released);
        offerAll(released);
    }

    /**
     * From now on, skips each task that the rule gives a reason for. Like every skip, it happens only when the task's
     * turn comes, so that a task that comes after a skipped one still comes after all that that one waited for.
     */
    void skipFromNowOn(Function<Task, Optional<String>> rule) {
        reasonToSkip = rule;
        for (Node node : nodes) {
            if ((node.state == State.READY || node.state == State.BACKING_OFF)
                    && rule.apply(node.task).isPresent()) {
                offer(node);
            }
        }
    }

    void move(Node node, State state) {
        if (node.state == State.READY) {
            ready.remove(node);
        }
        node.state = state;
        if (state == State.READY) {
            ready.add(node);
        }
    }

    private void end(Node node, State state, Optional<String> obstacle, Deque<Node> released) {
        move(node, state);
        unended--;
        unendedCost -= node.cost;
        for (Node dependent : node.neededBy) {
            dependent.obstacle = dependent.obstacle.isPresent() ? dependent.obstacle : obstacle;
            release(dependent, released);
        }
        node.followedBy.forEach(follower -> release(follower, released));
    }

    private static void release(Node node, Deque<Node> released) {
        if (--node.unendedPrerequisites == 0) {
            released.add(node);
        }
    }

    boolean ended() {
        return unended == 0;
    }

    long unendedCost() {
        return unendedCost;
    }

    /** The tasks whose receipts an attempt at these must find. */
    static List<TaskId> receiptsFor(List<Node> batch) {
        return batch.stream()
                .flatMap(node -> node.prerequisites.stream())
                .filter(prerequisite -> prerequisite.state == State.SUCCEEDED)
                .distinct()
                .map(prerequisite -> prerequisite.task.id())
                .toList();
    }
}
