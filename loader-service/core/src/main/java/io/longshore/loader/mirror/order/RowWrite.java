package io.longshore.loader.mirror.order;

import io.longshore.loader.mirror.keys.KeyedTable;
import io.longshore.sources.changes.Change;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * What is done to one row of the target: a change, or the sum of several.
 *
 * @param set the places of the columns that get a value
 */
public record RowWrite(KeyedTable table, Form form, List<Integer> set, Change change) {

    /** In the order in which one statement does them. */
    public enum Form {
        DELETE,
        /** An update that deletes the row and inserts it again, for what an UPDATE cannot do. */
        REINSERT,
        UPDATE,
        INSERT
    }

    /** Writes that have this in common share a piece of SQL. */
    public record Template(KeyedTable table, Form form, List<Integer> set) {
        /** Written out, since it is asked for each row, and a record's own is slow until it is fully compiled. */
        @Override
        public int hashCode() {
            return 31 * (31 * table.hashCode() + form.hashCode()) + set.size();
        }

        @Override
        public boolean equals(@Nullable Object other) {
            return other instanceof Template that && table == that.table && form == that.form && set.equals(that.set);
        }
    }

    /** Empty for an update that sets nothing. */
    static Optional<RowWrite> of(KeyedTable table, Change change) {
        if (change.kind() == Change.Kind.DELETE) {
            return Optional.of(new RowWrite(table, Form.DELETE, List.of(), change));
        } else if (change.kind() == Change.Kind.INSERT) {
            return Optional.of(new RowWrite(table, Form.INSERT, table.everyPlace(), change));
        } else if (!table.outsideKey().isEmpty()
                && table.hasKey()
                && table.always().isEmpty()
                && table.keepsIdentity(change)
                && change.after().isComplete()) {
            return Optional.of(new RowWrite(table, Form.UPDATE, table.outsideKey(), change));
        }
        List<Integer> set = new ArrayList<>();
        Form form = Form.UPDATE;
        for (int place = 0; place < change.after().width(); place++) {
            boolean always = table.always().contains(place);
            boolean differs = change.before().knows(place)
                    && !Objects.equals(
                            change.before().get(place), change.after().get(place));
            if (change.after().knows(place)
                    && (differs || !(always || table.followed().key().contains(place)))) {
                set.add(place);
                form = always ? Form.REINSERT : form;
            }
        }
        if (!set.isEmpty()) {
            return Optional.of(new RowWrite(table, form, set, change));
        }
        // An UPDATE would show whether these have changed by finding no row, but there is nothing for it to set.
        List<Integer> unseen = table.always().stream()
                .filter(place -> !change.before().knows(place))
                .toList();
        return unseen.isEmpty() ? Optional.empty() : Optional.of(new RowWrite(table, Form.REINSERT, unseen, change));
    }

    public Template template() {
        return new Template(table, form, set);
    }

    boolean sharesTemplate(RowWrite other) {
        return table == other.table && form == other.form && set.equals(other.set);
    }

    /** As a reinsert, if it can be one: all of those delete their rows before any other write takes their unique values. */
    public RowWrite makingRoom() {
        return form == Form.UPDATE && !table.is(KeyedTable.Trait.NO_REINSERT)
                ? new RowWrite(table, Form.REINSERT, set, change)
                : this;
    }
}
