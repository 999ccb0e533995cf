package io.longshore.assessment.translate;

import static java.util.stream.Collectors.toSet;

import io.longshore.common.names.Sql;
import io.longshore.common.read.DataType;
import java.math.BigDecimal;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * An expression in PostgreSQL's SQL, with what the source would know about it.
 *
 * @param sql safe to use as an operand
 * @param scale the digits that the source shows after the point, of a decimal or of a moment's seconds
 * @param constant the text of a string or a number, if it is one
 * @param labels an enum's
 */
public record Value(
        String sql, Kind kind, int scale, Optional<String> constant, List<String> labels, Set<Trait> traits) {
    static final int ANY_SCALE = -1;
    static final Value NULL = of("NULL", Kind.NULL);

    public enum Trait {
        IGNORES_CASE,
        HEEDS_CASE,
        /** Its collation was named, and so outranks a column's. */
        COLLATED,
        /** Its type in the target ignores case by itself. */
        CITEXT,
        COLUMN,
        /** A column that the job may mask, or one of a query that only passes that on. */
        MASKED,
        /** A quotient with more digits than its scale. MySQL keeps them for as long as it calculates. */
        UNROUNDED,
        /** It holds a list whose order the query leaves open. */
        UNORDERED
    }

    static Value of(String sql, Kind kind) {
        return new Value(sql, kind, kind == Kind.DECIMAL ? ANY_SCALE : 0, Optional.empty(), List.of(), Set.of());
    }

    public static Value column(String name, DataType type, List<String> labels, Set<Trait> traits) {
        Kind kind = Kind.of(type);
        Matcher digits = Pattern.compile(kind == Kind.DECIMAL ? ",\\s*(\\d+)\\)" : "^timestamp\\w*\\((\\d)\\)")
                .matcher(type.scalar());
        Value plain = new Value(Sql.identifier(name), kind, of("", kind).scale, Optional.empty(), labels, traits);
        return (digits.find() ? plain.scaled(Integer.parseInt(digits.group(1))) : plain).with(Trait.COLUMN);
    }

    static Value string(String text) {
        if (text.indexOf('\0') >= 0) {
            throw new Untranslatable("PostgreSQL's text cannot hold the character zero");
        }
        return new Value(Sql.literal(text), Kind.TEXT, 0, Optional.of(text), List.of(), Set.of());
    }

    static Value number(BigDecimal number) {
        String digits = number.toPlainString();
        boolean whole = number.scale() <= 0 && number.toBigInteger().bitLength() < Long.SIZE;
        return new Value(
                number.signum() < 0 ? '(' + digits + ')' : digits,
                whole ? Kind.INTEGER : Kind.DECIMAL,
                Math.max(0, number.scale()),
                Optional.of(digits),
                List.of(),
                Set.of());
    }

    public boolean is(Trait trait) {
        return traits.contains(trait);
    }

    /** Another expression of the same type. */
    public Value as(String other) {
        return new Value(other, kind, scale, Optional.empty(), labels, traits);
    }

    Value cast(Kind other) {
        return of(sql + "::" + other.widest(), other);
    }

    Value scaled(int digits) {
        return new Value(sql, kind, digits, constant, labels, traits);
    }

    Value with(Trait trait) {
        return with(Stream.concat(traits.stream(), Stream.of(trait)).collect(toSet()));
    }

    Value without(Trait... some) {
        return with(traits.stream().filter(own -> !List.of(some).contains(own)).collect(toSet()));
    }

    private Value with(Set<Trait> others) {
        return new Value(sql, kind, scale, constant, labels, others);
    }

    /** With the collation that MySQL derives from these operands. */
    Value collatedLike(List<Value> operands) {
        List<Value> named =
                operands.stream().filter(each -> each.is(Trait.COLLATED)).toList();
        return Stream.of(Trait.HEEDS_CASE, Trait.IGNORES_CASE)
                .filter(trait -> (named.isEmpty() ? operands : named).stream().anyMatch(each -> each.is(trait)))
                .findFirst()
                .map(this::with)
                .orElse(this);
    }

    /** As the source shows it. */
    Value rounded() {
        return is(Trait.UNROUNDED) ? as("round(%s, %d)".formatted(sql, scale)).without(Trait.UNROUNDED) : this;
    }

    /** For an argument that decides how a call is translated. */
    String requireConstant() {
        return constant.orElseThrow(
                () -> new Untranslatable("a format, a path or a pattern can only be translated if it is a constant"));
    }
}
