package io.longshore.loader.mirror.apply;

import io.longshore.common.changes.FollowedTable;
import io.longshore.common.errors.Failure;
import io.longshore.common.errors.LongshoreException;
import io.longshore.common.names.TableName;
import io.longshore.common.plan.Task;
import io.longshore.loader.mirror.keys.KeyedTable;
import io.longshore.loader.mirror.keys.TargetKeys;
import io.longshore.loader.writers.StatementPipe;
import io.longshore.sources.changes.Change;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;

/** Writes the changes of any source to the target, whose keys stay in force. It neither begins nor commits. */
public final class Applier {

    /** What is known of the target's rows. */
    public enum Rows {
        /** They are as the source had them before the changes. */
        IN_STEP,
        /** Some of the changes may have been made already. */
        MAYBE_AHEAD
    }

    /** What a wrong guess at the order of the changes costs. */
    public enum Manner {
        /** Little: each piece is written under a savepoint, and the next waits for the target's answer. */
        CAREFUL,
        /** The whole transaction, which is then to be applied again with care. The target works on one piece while the next is read. */
        HASTY
    }

    private final StatementPipe pipe;
    private final TargetKeys keys;
    private final Window window;
    private final Conversions conversions;
    private final ChangeFilters filters;
    private final ForcedPolicies policies;
    private final OrderedWriter writer;

    /** The tables whose rows the target may lack, or have older versions of. */
    private final Set<KeyedTable> incomplete;

    /** The places of the tables with conversions or rules, which need the target's answers on the way. */
    private final BitSet asking = new BitSet();

    private Applier(StatementPipe pipe, TargetKeys keys, Window window, Runnable beforeRejecting) {
        this.pipe = pipe;
        this.keys = keys;
        this.window = window;
        this.conversions = new Conversions(pipe, keys);
        this.filters = new ChangeFilters(pipe, keys, beforeRejecting);
        this.policies = ForcedPolicies.read(pipe, keys);
        this.writer = new OrderedWriter(pipe, keys, filters);
        this.incomplete = keys.tables().stream()
                .filter(table -> table.followed().mayLackRows())
                .collect(Collectors.toSet());
        for (int place = 0; place < keys.tables().size(); place++) {
            FollowedTable table = keys.table(place).followed();
            asking.set(
                    place,
                    table.filter().isPresent()
                            || table.columns().stream()
                                    .anyMatch(column -> column.conversion().isPresent()));
        }
    }

    /**
     * Reads the target's keys.
     *
     * @param beforeRejecting run before a row is quarantined; throws if something else may be why it is refused
     */
    public static Applier open(
            StatementPipe pipe, List<FollowedTable> followed, Window window, Runnable beforeRejecting) {
        pipe.run("SET " + FollowedTable.SESSION_SETTING + " = on");
        pipe.run("SET " + Task.LOADING_SETTING + " = on");
        return new Applier(pipe, TargetKeys.read(pipe, followed), window, beforeRejecting);
    }

    /**
     * Works out the quick order of small changes for a target that is {@link Rows#IN_STEP}, without using the pipe. What it
     * gives sends them all, and waits for no answer: the target fails its transaction unless all is well. If so, roll back and
     * {@link #apply} them.
     */
    public Optional<Runnable> prepare(Transaction small) {
        List<Change> changes = new ArrayList<>();
        small.read(Window.UNLIMITED, changes::addAll);
        for (Change change : changes) {
            if (asking.get(change.table())
                    || change.setsOff(keys.of(change).followed().cascades())) {
                return Optional.empty();
            }
        }
        return writer.prepare(changes).filter(writes -> policies.areNone()).map(writes -> () -> {
            setConstraints();
            writes.run();
        });
    }

    private void setConstraints() {
        pipe.send("SET CONSTRAINTS ALL " + (keys.defers() ? "DEFERRED" : "IMMEDIATE"), answer -> {});
    }

    /**
     * Must come before any other write to the tables in the target's transaction. Returns once all is written.
     *
     * @return whether it has rejected rows, or superseded rejected ones
     */
    public boolean apply(Changes changes, Rows rows, Manner manner) {
        return policies.liftedDuring(() -> write(changes, Set.of(), Set.of(), rows, manner));
    }

    /**
     * As {@link #apply}, for the transaction that brings the reloaded tables' rows. It writes only their differences where it can.
     * Some have no valid order, as when two parents have exchanged a unique value; emptied tables may still take those rows.
     */
    public boolean reload(Changes changes, Rows rows, Manner manner, boolean keepsOtherColumns) {
        return policies.liftedDuring(() -> {
            Set<Integer> compared = Differences.comparable(pipe, keys, changes.truncated());
            if (manner == Manner.HASTY || compared.isEmpty()) {
                return reload(changes, compared, rows, manner, keepsOtherColumns);
            }
            pipe.send("SAVEPOINT comparing", answer -> {});
            try {
                return reload(changes, compared, rows, manner, keepsOtherColumns);
            } catch (LongshoreException e) {
                if (e.failure().kind() != Failure.Kind.PERMANENT) {
                    throw e;
                }
                pipe.discard();
                pipe.run("ROLLBACK TO comparing");
                return reload(changes, Set.of(), rows, manner, keepsOtherColumns);
            }
        });
    }

    private boolean reload(
            Changes changes, Set<Integer> compared, Rows rows, Manner manner, boolean keepsOtherColumns) {
        return new UnmirroredRows(pipe, keys)
                .keptDuring(
                        changes.truncated().stream().map(keys::table).toList(),
                        () -> new UnmirroredColumns(pipe)
                                .keptDuring(
                                        keepsOtherColumns
                                                ? emptied(changes, compared).stream()
                                                        .map(keys::table)
                                                        .toList()
                                                : List.of(),
                                        () -> write(changes, changes.truncated(), compared, rows, manner)));
    }

    /** @param compared the reloaded tables that keep the rows which come again */
    private boolean write(Changes changes, Set<Integer> reloaded, Set<Integer> compared, Rows rows, Manner wanted) {
        setConstraints();
        filters.begin(changes.truncated().stream().map(keys::table).toList());
        Manner manner =
                keys.defers() ? wanted : Manner.CAREFUL; // Or each row for the quarantine would cost the transaction.
        Pass.Context context = new Pass.Context(
                pipe, keys, writer, window, rows == Rows.MAYBE_AHEAD ? Set.copyOf(keys.tables()) : incomplete, manner);
        Window piece =
                changes.isSmall() ? Window.UNLIMITED : manner == Manner.HASTY ? window.atMost(Window.SMALL) : window;
        Differences differences = new Differences(pipe, keys, window, compared);
        ReloadCheck check = new ReloadCheck(pipe, keys, reloaded, compared);
        try (CascadeSegments segments = new CascadeSegments(keys, () -> new Pass(context, piece, filters::filter))) {
            empty(emptied(changes, compared), segments);
            changes.read(
                    piece,
                    some -> conversions.convert(some).forEach(change -> {
                        check.add(change);
                        differences.add(change, segments);
                    }));
            differences.give(segments);
            segments.write();
        }
        pipe.drain();
        check.requireAsGiven();
        return filters.finish();
    }

    private static List<Integer> emptied(Changes changes, Set<Integer> compared) {
        return changes.truncated().stream()
                .filter(table -> !compared.contains(table))
                .toList();
    }

    /** TRUNCATE refuses a table that others refer to. Its rows are then deleted one by one, each when its turn has come. */
    private void empty(List<Integer> truncated, CascadeSegments deletes) {
        List<KeyedTable> emptied = truncated.stream().map(keys::table).toList();
        Set<TableName> names =
                emptied.stream().flatMap(table -> table.withParts().stream()).collect(Collectors.toSet());
        if (emptied.stream()
                .allMatch(table -> table.is(KeyedTable.Trait.MAY_TRUNCATE) && names.containsAll(table.children()))) {
            if (!emptied.isEmpty()) {
                pipe.run(emptied.stream().map(KeyedTable::from).collect(Collectors.joining(", ", "TRUNCATE ", "")));
            }
            return;
        }
        TargetTables tables = new TargetTables(pipe);
        truncated.stream()
                .sorted(Comparator.comparingInt(table -> -keys.rank(keys.table(table))))
                .forEach(table -> tables.scan(keys.table(table), row -> deletes.addPlain(Change.delete(table, row))));
    }
}
