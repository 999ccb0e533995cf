package io.longshore.sources.catalog;

import io.longshore.common.names.TableName;
import java.util.Comparator;
import java.util.EnumSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/**
 * A table. A partitioned one has no rows of its own.
 *
 * @param parents the table that it is a partition of, or those that it inherits from
 * @param bound which rows it takes, if it is a partition: its parent's key, and its own values
 * @param foreignKeys those declared on it; a partition is also subject to its parents'
 * @param triggers the user's own, whether enabled or not
 * @param rules those that are enabled
 * @param handle for a source that is not PostgreSQL, what its readers need to know of the table; only they look inside
 */
public record Table(
        TableName name,
        List<TableName> parents,
        Optional<String> bound,
        Size size,
        Set<Trait> traits,
        List<Column> columns,
        List<ForeignKey> foreignKeys,
        List<Index> indexes,
        List<Trigger> triggers,
        List<Rule> rules,
        List<Check> checks,
        Optional<String> handle) {

    /** The same with other triggers and rules, and the traits that follow from those. */
    public Table with(List<Trigger> otherTriggers, List<Rule> otherRules) {
        Set<Trait> others = EnumSet.noneOf(Trait.class);
        others.addAll(traits);
        if (otherRules.stream().noneMatch(rule -> rule.event() == Event.INSERT)) {
            others.remove(Trait.INSERT_RULES);
        }
        if (otherRules.stream().noneMatch(rule -> rule.event() == Event.UPDATE)) {
            others.remove(Trait.UPDATE_RULES);
        }
        return new Table(
                name,
                parents,
                bound,
                size,
                others,
                columns,
                foreignKeys,
                indexes,
                otherTriggers,
                otherRules,
                checks,
                handle);
    }

    public Table with(Size other) {
        return new Table(
                name, parents, bound, other, traits, columns, foreignKeys, indexes, triggers, rules, checks, handle);
    }

    public Table withColumns(List<Column> others) {
        return new Table(
                name, parents, bound, size, traits, others, foreignKeys, indexes, triggers, rules, checks, handle);
    }

    public boolean is(Trait trait) {
        return traits.contains(trait);
    }

    public Optional<Column> column(String columnName) {
        return columns.stream()
                .filter(column -> column.name().equals(columnName))
                .findFirst();
    }

    /** For FROM, UPDATE and the like: the table's own rows, or its partitions', but not its child tables'. */
    public String only() {
        return (is(Trait.PARTITIONED) ? "" : "ONLY ") + name;
    }

    public Optional<TableName> partitionOf() {
        return bound.map(unused -> parents.get(0));
    }

    /** The columns that name a row: the primary key, or else a unique index without NULLs. May be empty. */
    public List<String> key() {
        return indexes.stream()
                .filter(index -> index.is(Index.Trait.IDENTIFIES_ROWS))
                .min(Comparator.comparing(index -> !index.is(Index.Trait.PRIMARY)))
                .map(Index::columns)
                .orElse(List.of());
    }

    /**
     * How large a table is.
     *
     * @param pages of its heap, exactly: with none it has no rows
     * @param rows an estimate
     * @param bytes with values stored out of line
     */
    public record Size(long pages, long rows, long bytes) {
        public static final Size EMPTY = new Size(0, 0, 0);

        private static final int PAGE_BYTES = 8192;

        /** For a source without pages. It may have rows, whatever the estimates say. */
        public static Size estimated(long rows, long bytes) {
            return new Size(bytes / PAGE_BYTES + 1, rows, bytes);
        }
    }

    public enum Trait {
        PARTITIONED,
        UNLOGGED,
        /** The role has the owner's rights. */
        OWNED,
        MAY_DELETE,
        MAY_TRUNCATE,
        /** Policies limit what this role sees and writes. */
        ROW_SECURITY,
        /** Rules rewrite an INSERT. COPY ignores them. */
        INSERT_RULES,
        UPDATE_RULES,
        /** A publication sends its changes on. */
        PUBLISHED
    }

    /** A statement that fires triggers and rules. */
    public enum Event {
        INSERT,
        UPDATE,
        DELETE,
        TRUNCATE
    }

    /**
     * A trigger.
     *
     * @param state as {@code pg_trigger.tgenabled}
     * @param action unknown for a source that is not PostgreSQL
     * @param inherited whether it is a partition's copy of its parent's trigger
     * @param definition its CREATE TRIGGER; read only on a target, and only if the role could run it
     */
    public record Trigger(
            String name,
            char state,
            Set<Event> events,
            Optional<Action> action,
            boolean inherited,
            Optional<String> definition,
            Optional<String> comment) {

        /**
         * What a trigger does, in terms that hold across schemas and databases.
         *
         * @param function its name, without its schema
         * @param body a hash of the function's source
         * @param call when it is called, and with which arguments
         */
        public record Action(String function, String body, String call) {}

        /** One of another system, of which only the name is known. */
        public static Trigger named(String name) {
            return new Trigger(name, 'O', Set.of(), Optional.empty(), false, Optional.empty(), Optional.empty());
        }

        public boolean enabled() {
            return state == 'O' || state == 'A';
        }

        public boolean onInsert() {
            return events.contains(Event.INSERT);
        }

        public boolean onUpdate() {
            return events.contains(Event.UPDATE);
        }

        public boolean onEmptying() {
            return events.contains(Event.DELETE) || events.contains(Event.TRUNCATE);
        }

        public Trigger disabled() {
            return new Trigger(name, 'D', events, action, inherited, definition, comment);
        }
    }

    /**
     * A rule.
     *
     * @param state as {@code pg_rewrite.ev_enabled}
     */
    public record Rule(String name, char state, Event event) {}
}
