package io.longshore.scheduler.machine;

import io.longshore.common.names.TableName;
import io.longshore.common.plan.TableLock;
import io.longshore.common.plan.Task;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Optional;
import java.util.TreeSet;
import java.util.function.Predicate;

/**
 * The tasks that could start, most urgent first, and the locks of those that have.
 *
 * <p>A task that meets a lock is parked at that table, so that it is not looked at again and again. A release wakes
 * only the first task parked there, which wakes the next when it leaves the queue. So a thousand tasks that wait for
 * one table cost no more for each release than one does.
 */
final class ReadyQueue {

    private final NavigableSet<Node> longCopies = new TreeSet<>(Node.URGENCY);
    private final NavigableSet<Node> longOthers = new TreeSet<>(Node.URGENCY);
    private final NavigableSet<Node> shortAlone = new TreeSet<>(Node.URGENCY);
    private final NavigableSet<Node> smallCopied = new TreeSet<>(Node.URGENCY);
    private final NavigableSet<Node> smallReactive = new TreeSet<>(Node.URGENCY);
    private final List<NavigableSet<Node>> lanes =
            List.of(longCopies, longOthers, shortAlone, smallCopied, smallReactive);
    private final Map<TableName, Gate> gates = new HashMap<>();
    private final Map<Node, Gate> parkedAt = new HashMap<>();
    private final Map<Node, Gate> wokenBy = new HashMap<>();
    private int small;

    /** The locks on one table, and who waits for them. */
    private static final class Gate {
        final NavigableSet<Node> parked = new TreeSet<>(Node.URGENCY);
        int holders;
        int exclusiveHolders;

        boolean admits(TableLock lock) {
            return lock.level() == TableLock.Level.SHARED ? exclusiveHolders == 0 : holders == 0;
        }
    }

    void add(Node node) {
        small += node.task.small() ? 1 : 0;
        lane(node).add(node);
    }

    void remove(Node node) {
        small -= node.task.small() ? 1 : 0;
        Gate gate = parkedAt.remove(node);
        if (gate == null) {
            leaveLane(node);
        } else {
            gate.parked.remove(node);
            wakeFirst(gate);
        }
    }

    /** Counts the parked ones too. */
    int smallTasks() {
        return small;
    }

    /** Those that are not known to wait for a lock. */
    int unparkedTasks() {
        return lanes.stream().mapToInt(NavigableSet::size).sum();
    }

    /** The most urgent task that no lock holds up, of those that are admitted. The test must be the same for a whole lane. */
    Optional<Node> first(Predicate<Task> admitted) {
        // Parking a task in one lane may wake a task in another.
        while (true) {
            Optional<Node> first = lanes.stream()
                    .filter(lane -> !lane.isEmpty())
                    .map(NavigableSet::first)
                    .filter(node -> admitted.test(node.task))
                    .min(Node.URGENCY);
            if (first.isEmpty() || !parkIfLocked(first.get())) {
                return first;
            }
        }
    }

    /** Takes the first task out of its lane, with those that may share its transaction. All must then be started. */
    List<Node> takeBatch(Node first, BatchLimit limit) {
        NavigableSet<Node> lane = lane(first);
        List<Node> batch = new ArrayList<>();
        batch.add(first);
        leaveLane(first);
        int room = limit.tasks();
        long micros = limit.micros();
        while (batch.size() < room && !lane.isEmpty()) {
            Node next = lane.first();
            if (parkIfLocked(next)) {
                continue;
            }
            if (next.cost > micros || next.largestBatch <= batch.size() || next.priority != first.priority) {
                break;
            }
            leaveLane(next);
            batch.add(next);
            micros -= next.cost;
            room = Math.min(room, next.largestBatch);
        }
        return batch;
    }

    void lock(Task task) {
        for (TableLock lock : task.locks()) {
            Gate gate = gate(lock);
            gate.holders++;
            gate.exclusiveHolders += lock.level() == TableLock.Level.EXCLUSIVE ? 1 : 0;
        }
    }

    void unlock(Task task) {
        for (TableLock lock : task.locks()) {
            Gate gate = gate(lock);
            gate.holders--;
            gate.exclusiveHolders -= lock.level() == TableLock.Level.EXCLUSIVE ? 1 : 0;
            wakeFirst(gate);
        }
    }

    private boolean parkIfLocked(Node node) {
        for (TableLock lock : node.task.locks()) {
            Gate gate = gate(lock);
            if (!gate.admits(lock)) {
                leaveLane(node);
                gate.parked.add(node);
                parkedAt.put(node, gate);
                return true;
            }
        }
        return false;
    }

    private void leaveLane(Node node) {
        lane(node).remove(node);
        Gate gate = wokenBy.remove(node);
        if (gate != null) {
            wakeFirst(gate);
        }
    }

    private void wakeFirst(Gate gate) {
        if (gate.parked.isEmpty()) {
            return;
        }
        Node node = gate.parked.first();
        if (node.task.locks().stream().allMatch(lock -> gate(lock) != gate || gate.admits(lock))) {
            gate.parked.remove(node);
            parkedAt.remove(node);
            wokenBy.put(node, gate);
            lane(node).add(node);
        }
    }

    private Gate gate(TableLock lock) {
        return gates.computeIfAbsent(lock.table(), table -> new Gate());
    }

    private NavigableSet<Node> lane(Node node) {
        if (node.task.isLong()) {
            return node.task.kind() == Task.Kind.COPY ? longCopies : longOthers;
        } else if (!node.task.small()) {
            return shortAlone;
        }
        return switch (node.task.writer()) {
            case COPY -> smallCopied;
            case REACTIVE -> smallReactive;
        };
    }
}
