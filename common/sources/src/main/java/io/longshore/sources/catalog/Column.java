package io.longshore.sources.catalog;

import io.longshore.common.names.Sql;
import io.longshore.common.read.DataType;
import java.util.EnumSet;
import java.util.Optional;
import java.util.Set;

/**
 * A column of a table.
 *
 * @param looseCollation its collation as SQL names it, if that takes different strings for equal
 */
public record Column(String name, DataType type, Set<Trait> traits, Optional<String> looseCollation, Clauses clauses) {

    /**
     * What its declaration says beside its type and NOT NULL.
     *
     * @param collation as SQL names it, unless it is its type's
     * @param value its DEFAULT or GENERATED clause
     */
    public record Clauses(Optional<String> collation, Optional<String> value) {
        public static final Clauses NONE = new Clauses(Optional.empty(), Optional.empty());
    }

    public Column(String name, DataType type, Set<Trait> traits) {
        this(name, type, traits, Optional.empty(), Clauses.NONE);
    }

    /** For CREATE TABLE: a column that has none of this one's constraints, and finds the same values equal. */
    public String unconstrained() {
        return Sql.identifier(name)
                + ' '
                + type.base()
                + looseCollation.map(" COLLATE "::concat).orElse("");
    }

    public Column with(Set<Trait> more) {
        Set<Trait> all = EnumSet.copyOf(more);
        all.addAll(traits);
        return new Column(name, type, all, looseCollation, clauses);
    }

    public boolean is(Trait trait) {
        return traits.contains(trait);
    }

    public enum Trait {
        /** By its own constraint or by its domain's. */
        NOT_NULL,
        /** It gets a value when an INSERT gives none. */
        HAS_DEFAULT,
        /** It is computed from other columns, and cannot be written. */
        GENERATED,
        /** GENERATED ALWAYS AS IDENTITY: an INSERT may override it, and an UPDATE may not. */
        ALWAYS_IDENTITY,
        /** A CHECK, a unique or exclusion rule, a generated column or a partition key looks at its value. */
        WATCHED,
        /** An expression in the key of a unique index reads it. */
        IN_UNIQUE_EXPRESSION,
        /** A unique index with NULLS NOT DISTINCT has it. */
        NULL_IS_UNIQUE,
        MAY_SELECT,
        MAY_INSERT,
        MAY_UPDATE,
        MAY_REFERENCE
    }
}
