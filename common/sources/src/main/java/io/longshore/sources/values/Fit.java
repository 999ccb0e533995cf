package io.longshore.sources.values;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.longshore.common.read.DataType;
import io.longshore.sources.catalog.BuiltInTypes;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/**
 * Whether a value of one type arrives unchanged in another. PostgreSQL rounds and trims its input without a word, so
 * that must be asked. The loader asks it of a value that it handles itself, and a server of one that passes unparsed.
 * Both answers come from the target type's {@link TypeFit}.
 *
 * @param rounds whether the job accepts that a value is rounded or trimmed
 */
public record Fit(DataType from, DataType to, boolean rounds) {
    private static final Pattern MODIFIERS = Pattern.compile("\\(\\s*(\\d+)\\s*(?:,\\s*(-?\\d+)\\s*)?\\)");

    public static Fit exact(DataType from, DataType to) {
        return new Fit(from, to, false);
    }

    /** The same for any text that the target's type takes at all. */
    public Fit ofText() {
        return new Fit(BuiltInTypes.TEXT, to, rounds);
    }

    /** The value as the target should be given it. */
    public String fitted(String value) throws Misfit {
        return typeFit().fitted(value);
    }

    /** {@link #fitted}, for many values. */
    public Fitter fitter() {
        TypeFit fit = typeFit();
        return value -> {
            byte[] utf8 = value.getBytes(UTF_8);
            return fit.plainly(utf8, 0, utf8.length) ? value : fit.fitted(value);
        };
    }

    @FunctionalInterface
    public interface Fitter {
        String fitted(String value) throws Misfit;
    }

    /** A quick look at a value's UTF-8. It may say no to one that fits, but never yes to one that does not. */
    public Predicate<byte[]> quickTest() {
        TypeFit fit = typeFit();
        return value -> fit.plainly(value, 0, value.length);
    }

    /**
     * SQL that holds where the value arrives unchanged. Absent if every value does, or is refused by the target itself.
     * It may raise an error on a value that the target would refuse.
     */
    public Optional<String> condition(String value) {
        return rounds || holdsAll() ? Optional.empty() : typeFit().condition(to.array() ? value : value + "::text");
    }

    /** The same for a value that is cast, where others are read from their text. */
    public Optional<String> conditionOfCast(String value) {
        String array = from.array() ? "[]" : "";
        if (to.category() == 'N' && !to.isOneOf("money") && from.isOneOf("money", "jsonb")) {
            return new Fit(BuiltInTypes.NUMERIC, to, rounds).condition(value + "::numeric" + array);
        }
        // These casts drop the host's bits, and make true of every number but zero.
        if ((from.isOneOf("inet") && to.isOneOf("cidr")) || (from.isOneOf("int4") && to.isOneOf("bool"))) {
            return Optional.of("%1$s::%2$s%4$s::%3$s%4$s = %1$s".formatted(value, to.bare(), from.bare(), array));
        }
        return condition(value);
    }

    TypeFit typeFit() {
        TypeFit scalar = scalarFit();
        return to.array() ? ArrayFit.of(scalar) : scalar;
    }

    private TypeFit scalarFit() {
        return switch (to.builtIn().orElse("")) {
            case "bool" -> new BooleanFit();
            case "int2", "int4", "int8" -> new IntegerFit(this);
            case "numeric", "money" -> new NumericFit(this);
            case "float4", "float8" -> rounds || from.builtIn().equals(to.builtIn()) ? TypeFit.ANY : new FloatFit(to);
            case "varchar", "bpchar", "name", "char" -> StringFit.of(this);
            case "date", "timestamp", "timestamptz" -> new MomentFit(this);
            case "time", "timetz", "interval" -> rounds ? TypeFit.ANY : new TimeFit(to);
            case "jsonb" -> new JsonFit(this);
            default -> to.nested().isPresent() ? NestedFit.of(this) : TypeFit.ANY;
        };
    }

    /** Whether the types alone show that no value can change. */
    private boolean holdsAll() {
        if (to.nested().isPresent()) {
            List<DataType> parts = to.nested().get().parts();
            List<DataType> given = from.nested().map(DataType.Nested::parts).orElse(List.of());
            return given.size() == parts.size()
                    && IntStream.range(0, parts.size())
                            .allMatch(i -> exact(given.get(i), parts.get(i))
                                    .condition("part")
                                    .isEmpty());
        }
        boolean unlimited = to.scalar().equals(to.bare());
        boolean sameType = from.array() == to.array() && from.builtIn().equals(to.builtIn());
        return sameType
                ? unlimited || from.scalar().equals(to.scalar()) || hasWiderModifier()
                : unlimited && scalarFit().holdsEvery(from);
    }

    /** The last number decides: a length, a time's precision, or a numeric's scale. Overflow is an error anyway. */
    private boolean hasWiderModifier() {
        int place = to.isOneOf("numeric") ? 2 : 1;
        return !to.isOneOf("interval")
                && modifier(to, place).orElse(Integer.MIN_VALUE)
                        >= modifier(from, place).orElse(Integer.MAX_VALUE);
    }

    /** One of the numbers in a type's brackets, counted from 1. */
    static OptionalInt modifier(DataType type, int place) {
        Matcher numbers = MODIFIERS.matcher(type.scalar());
        return numbers.find() && numbers.group(place) != null
                ? OptionalInt.of(Integer.parseInt(numbers.group(place)))
                : OptionalInt.empty();
    }
}
