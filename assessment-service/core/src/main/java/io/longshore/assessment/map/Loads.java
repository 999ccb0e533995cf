package io.longshore.assessment.map;

import static java.util.Objects.requireNonNull;

import io.longshore.assessment.select.Hierarchy;
import io.longshore.common.names.TableName;
import io.longshore.common.read.KeySet;
import io.longshore.sources.catalog.Table;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/**
 * All the tables that a run loads. A table is found by either of its names, where it has a sibling.
 *
 * @param byTable in the order of their names, by the tables that their rows go into
 * @param target the target's tables, as they will be when the run has created the missing ones
 */
public record Loads(Map<TableName, Load> byTable, Hierarchy target, Siblings siblings) {

    public static final Loads NONE = of(List.of(), new Hierarchy(Map.of()), Siblings.NONE);

    static Loads of(List<Load> loads, Hierarchy target, Siblings siblings) {
        Map<TableName, Load> byTable = new LinkedHashMap<>();
        loads.forEach(load -> byTable.put(load.into(), load));
        return new Loads(Collections.unmodifiableMap(byTable), target, siblings);
    }

    Loads map(UnaryOperator<Load> change) {
        return of(all().stream().map(change).toList(), target, siblings);
    }

    /** For work that is undone: it records rejected rows in this table, and counts them in no ledger. */
    public Loads rejectingInto(TableName scratch) {
        return map(load -> {
            RejectionRules own = load.rejection();
            return load.with(new RejectionRules(
                    own.policy().map(policy -> policy.into(scratch)), own.rules(), own.orphans(), own.traits()));
        });
    }

    public Collection<Load> all() {
        return byTable.values();
    }

    /** Those that take rows from the source. */
    public List<Load> withInputs() {
        return all().stream().filter(load -> !load.inputs().isEmpty()).toList();
    }

    public List<TableName> names() {
        return all().stream().map(Load::name).toList();
    }

    public Load get(TableName name) {
        return requireNonNull(byTable.get(standIn(name)));
    }

    public List<Load> get(List<TableName> names) {
        return names.stream().map(this::get).toList();
    }

    /** Whether the job rejects rows of any table. If so, every load has a policy for them. */
    public boolean mayReject() {
        return all().stream().anyMatch(load -> load.rejection().policy().isPresent());
    }

    /** The table that has this one's rows while they are loaded: its sibling if it is swapped, or else itself. */
    public TableName standIn(TableName table) {
        return siblings.standIn(table);
    }

    /** The name that people know the table by. */
    public TableName knownAs(TableName table) {
        return siblings.knownAs(table);
    }

    public boolean isSwapped(TableName table) {
        return !standIn(table).equals(table);
    }

    /** The loads that put rows into this table: its own, its partitions', or that of the table it is a partition of. */
    public List<Load> filling(TableName name) {
        TableName table = standIn(name);
        Load own = byTable.get(table);
        if (own != null && own.enclosing().size() == 1 && own.parts().size() == 1) {
            return List.of(own); // The usual case, which is asked for several times for each key.
        }
        return among(Stream.concat(
                target.enclosing(table).stream(),
                target.partitions(table).stream().skip(1)));
    }

    /** As {@link #filling}, with its child tables' too: all that a statement on the table may reach. */
    public List<Load> reachedFrom(TableName name) {
        TableName table = standIn(name);
        return among(Stream.concat(
                target.enclosing(table).stream(), target.family(table).stream().skip(1)));
    }

    List<Load> among(Stream<Table> tables) {
        return tables.map(table -> byTable.get(table.name()))
                .filter(Objects::nonNull)
                .toList();
    }

    /** By the source's tables, of which a subset takes only some rows. */
    public Map<TableName, KeySet> subsets() {
        Map<TableName, KeySet> sets = new HashMap<>();
        all().stream()
                .flatMap(load -> load.inputs().stream())
                .forEach(input ->
                        input.keys().ifPresent(keys -> sets.put(input.table().name(), keys)));
        return sets;
    }
}
