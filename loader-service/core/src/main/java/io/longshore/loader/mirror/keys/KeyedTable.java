package io.longshore.loader.mirror.keys;

import io.longshore.common.changes.FollowedTable;
import io.longshore.common.names.TableName;
import io.longshore.sources.changes.Change;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** A followed table, and what the target's keys ask of its changes. Columns are named by their places. */
public final class KeyedTable {

    /** The columns in which its rows hold a key's values, or refer to them. */
    public record Use(Key key, List<Integer> places) {}

    public enum Trait {
        /** A foreign key refers to it. */
        PARENT,
        /** Deleting one of its rows makes the target delete or change others. */
        DELETE_ACTS,
        /** So may an update, even one that leaves the row's own key alone. */
        UPDATE_ACTS,
        /** Deleting a row and inserting it again in one statement does not pass for an update. */
        NO_REINSERT,
        /** A row that is to be deleted may be gone already, by a cascade, or may never have come. */
        MAY_LACK_ROWS,
        MAY_TRUNCATE
    }

    private final FollowedTable followed;
    private final KeyCatalog.Relation relation;
    private final List<String> names;
    private final List<Integer> everyPlace;
    private final List<Integer> identity;
    private final List<Integer> outsideKey;
    private final List<Integer> always;
    final List<Use> holds = new ArrayList<>();
    final List<Use> refers = new ArrayList<>();
    final Set<Integer> ruled = new TreeSet<>();
    final Set<TableName> children = new HashSet<>();
    final Set<TableName> reachedByCascades = new TreeSet<>();
    final Set<Trait> traits = EnumSet.noneOf(Trait.class);

    KeyedTable(FollowedTable followed, KeyCatalog.Relation relation) {
        this.followed = followed;
        this.relation = relation;
        this.names =
                followed.columns().stream().map(FollowedTable.Column::target).toList();
        this.everyPlace = IntStream.range(0, names.size()).boxed().toList();
        this.identity = followed.key().isEmpty() ? everyPlace : followed.key();
        this.outsideKey = everyPlace.stream()
                .filter(place -> !followed.key().contains(place))
                .toList();
        this.always = places(relation.always());
        if (relation.mayTruncate()) {
            traits.add(Trait.MAY_TRUNCATE);
        }
        if (followed.mayLackRows()) {
            traits.add(Trait.MAY_LACK_ROWS);
        }
        if (followed.firesTriggers()) {
            traits.add(Trait.NO_REINSERT);
        }
    }

    public FollowedTable followed() {
        return followed;
    }

    public TableName name() {
        return followed.name();
    }

    /** As it follows FROM or UPDATE: with its partitions, but without its child tables. */
    public String from() {
        return relation.from();
    }

    public FollowedTable.Column column(int place) {
        return followed.columns().get(place);
    }

    public boolean is(Trait trait) {
        return traits.contains(trait);
    }

    public boolean hasKey() {
        return !followed.key().isEmpty();
    }

    /** What a row is found by: its key, or else all its columns. */
    public List<Integer> identity() {
        return identity;
    }

    public List<Integer> outsideKey() {
        return outsideKey;
    }

    /** Whether it is an update after which the row is found by the same values as before. */
    public boolean keepsIdentity(Change change) {
        return change.kind() == Change.Kind.UPDATE && change.before().agreesWith(change.after(), identity);
    }

    /** The columns GENERATED ALWAYS AS IDENTITY, which no UPDATE may set. */
    public List<Integer> always() {
        return always;
    }

    /** The names of all the columns that an INSERT can fill, those that the source lacks among them. */
    public List<String> stored() {
        return relation.stored();
    }

    public List<Use> holds() {
        return holds;
    }

    public List<Use> refers() {
        return refers;
    }

    /** The columns under a rule that only the target can judge: a unique index on an expression, say. */
    public Set<Integer> ruled() {
        return ruled;
    }

    /** The columns whose old values decide when a change can be made. */
    public List<Integer> watched() {
        Set<Integer> watched = new TreeSet<>(ruled);
        watched.addAll(always);
        Stream.concat(holds.stream(), refers.stream()).forEach(use -> watched.addAll(use.places()));
        return List.copyOf(watched);
    }

    /** The tables with a foreign key to it, of any kind. */
    public Set<TableName> children() {
        return children;
    }

    /** Those of its children whose rows the target deletes or changes when one of its own is deleted or gets another key. */
    public Set<TableName> reachedByCascades() {
        return reachedByCascades;
    }

    /** The table itself, and its partitions. */
    public List<TableName> withParts() {
        return Stream.concat(Stream.of(name()), relation.parts().stream()).toList();
    }

    public List<Integer> everyPlace() {
        return everyPlace;
    }

    /** Those of the columns that the source fills. */
    public List<Integer> places(List<String> columns) {
        return columns.stream().map(names::indexOf).filter(place -> place >= 0).toList();
    }

    /** Whether what is declared on the other table holds for all the rows of this one. */
    boolean isWithin(TableName other) {
        return relation.enclosing().contains(other);
    }

    Stream<TableName> relatives() {
        return Stream.concat(relation.enclosing().stream(), relation.parts().stream());
    }
}
