package io.longshore.sources.changes;

import java.time.Instant;
import java.util.Optional;
import java.util.Set;

/** What a {@link ChangeStream} gives: the changes of one transaction, then its commit, then those of the next. */
public sealed interface ChangeEvent permits Change, ChangeEvent.Commit, ChangeEvent.Altered {

    /**
     * Ends a transaction. One without changes says that nothing has happened up to its position.
     *
     * @param position where a stream starts in order to give what comes after this; only the stream can read it. What comes before a space in it is for people.
     * @param at by the source's clock, if it is a real transaction
     * @param mayRepeat whether the target may have these changes already, as where a stream overlaps the first load
     */
    record Commit(String position, Optional<Instant> at, boolean mayRepeat) implements ChangeEvent {}

    /**
     * The stream cannot bring these tables any further, and gives nothing more.
     *
     * @param cause a sentence without its full stop
     */
    record Altered(Set<Integer> tables, String cause) implements ChangeEvent {
        /** The next changes of a table do not fit its columns or its key in the plan. */
        public static Altered unfit(int table) {
            return new Altered(Set.of(table), "The source's changes do not fit the plan");
        }
    }
}
