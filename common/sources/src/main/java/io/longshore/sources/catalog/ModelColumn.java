package io.longshore.sources.catalog;

import io.longshore.common.names.TableName;
import io.longshore.common.read.DataType;
import java.util.EnumSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/**
 * A column of the neutral model.
 *
 * @param target its name in the target unless the job gives one, where the source knows better than the usual rule
 * @param labels if there are any, it gets an enum type of its own in place of {@code type}
 */
public record ModelColumn(
        String name,
        Optional<String> target,
        DataType type,
        boolean notNull,
        Optional<Formula> defaultValue,
        List<String> labels,
        Optional<String> comment,
        Set<Trait> traits) {

    public enum Trait {
        /** Said by the source: it compares the column's text without regard to case. */
        IGNORES_CASE,
        /** Said by {@code CaseBlindColumns}: the target has the column as {@code citext}, or will create it so. */
        CITEXT,
        /** It gets the present time whenever another column of its row changes. */
        STAMPED,
        /** Some of its values are too long for a B-tree, though the source indexes them whole. */
        OVERLONG,
        /** Very many of its rows have one value. */
        REPETITIVE,
        /** It is a boolean or a bigint that the source does not hold to that range, and nobody has looked at its rows. */
        UNSURVEYED,
        /** The target has it as a boolean or a bigint, which its rows no longer fit, and the run is to widen that. */
        OUTGROWN
    }

    /** A column that takes NULL, and has no default. */
    public static ModelColumn plain(String name, Optional<String> target, DataType type) {
        return new ModelColumn(name, target, type, false, Optional.empty(), List.of(), Optional.empty(), Set.of());
    }

    /** What its enum type is called until the plan has found it a name in the target. */
    public TableName enumType(TableName table) {
        return new TableName("enum of " + table, name);
    }

    public ModelColumn withType(DataType other) {
        return new ModelColumn(name, target, other, notNull, defaultValue, List.of(), comment, traits);
    }

    public ModelColumn required() {
        return new ModelColumn(name, target, type, true, defaultValue, labels, comment, traits);
    }

    public boolean is(Trait trait) {
        return traits.contains(trait);
    }

    public ModelColumn with(Trait trait) {
        Set<Trait> more = EnumSet.of(trait);
        more.addAll(traits);
        return new ModelColumn(name, target, type, notNull, defaultValue, labels, comment, more);
    }

    public ModelColumn without(Trait trait) {
        Set<Trait> fewer = EnumSet.noneOf(Trait.class);
        fewer.addAll(traits);
        fewer.remove(trait);
        return new ModelColumn(name, target, type, notNull, defaultValue, labels, comment, fewer);
    }
}
