package io.longshore.sources.postgres.changes;

import static java.util.Objects.requireNonNull;

import io.longshore.common.changes.FollowedTable;
import io.longshore.common.changes.Shape;
import io.longshore.common.changes.TableScope;
import io.longshore.common.names.TableName;
import io.longshore.sources.changes.Change;
import io.longshore.sources.changes.ChangeEncoder;
import io.longshore.sources.changes.ChangeEvent;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/** The tables that a stream follows, by the OIDs of the relations that feed them. */
final class Relations {

    /** A relation of the source, and the place of the table that it feeds. */
    private record Input(int table, Shape planned) {}

    private final List<FollowedTable> tables;
    private final TableScope scope;
    private final Map<Integer, Input> inputs = new HashMap<>();
    private final Map<Integer, Optional<Layout>> layouts = new HashMap<>();
    private final Map<Integer, ChangeEncoder> encoders = new HashMap<>();

    Relations(List<FollowedTable> tables, TableScope scope) {
        this.tables = tables;
        this.scope = scope;
    }

    List<FollowedTable> tables() {
        return tables;
    }

    TableScope scope() {
        return scope;
    }

    /** Finds the relations. Fails as outdated unless they are as the plan has found them. */
    void resolve(Shapes found) {
        Map<TableName, Input> planned = new HashMap<>();
        for (int table = 0; table < tables.size(); table++) {
            for (Map.Entry<TableName, Shape> input : tables.get(table).inputs().entrySet()) {
                planned.put(input.getKey(), new Input(table, input.getValue()));
            }
        }
        Shape.requireUnchanged(FollowedTable.shapes(tables), found.byName());
        found.oids().forEach((oid, name) -> inputs.put(oid, requireNonNull(planned.get(name))));
    }

    void announce(PgOutput.Relation relation) {
        Input input = inputs.get(relation.oid());
        if (input != null) {
            layouts.put(relation.oid(), Layout.of(relation, input.table(), tables.get(input.table()), input.planned()));
        }
    }

    /** Whether the relation feeds one of the tables. */
    boolean follows(int oid) {
        return inputs.containsKey(oid);
    }

    boolean reloads(int oid) {
        return tables.get(requireNonNull(inputs.get(oid)).table()).reload();
    }

    ChangeEvent event(PgOutput.RowChange row) {
        Input input = requireNonNull(inputs.get(row.oid()));
        Optional<Layout> layout = requireNonNull(layouts.get(row.oid()));
        return layout.isPresent() ? transformed(layout.get().change(row)) : ChangeEvent.Altered.unfit(input.table());
    }

    /** The change itself, unless a column of its table has a transform. */
    Change transformed(Change change) {
        FollowedTable table = tables.get(change.table());
        return table.transformed().isEmpty()
                ? change
                : encoders.computeIfAbsent(change.table(), unused -> new ChangeEncoder(table))
                        .transformed(change);
    }

    /** A table that takes the rows of several partitions cannot tell those of one from the others'. */
    List<ChangeEvent> truncations(List<Integer> oids) {
        Map<Integer, Integer> emptiedInputs = new TreeMap<>();
        oids.forEach(oid -> emptiedInputs.merge(requireNonNull(inputs.get(oid)).table(), 1, Integer::sum));
        List<ChangeEvent> events = new ArrayList<>();
        emptiedInputs.forEach((table, count) -> events.add(
                count == tables.get(table).inputs().size()
                        ? Change.truncate(table)
                        : ChangeEvent.Altered.unfit(table)));
        return events;
    }
}
