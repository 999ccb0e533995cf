package io.longshore.common.read;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;

/**
 * A column's type, and what lies under its domains and its array.
 *
 * @param declared as the table has it: {@code public.price[]}
 * @param scalar the base type of a value or an element: {@code numeric(5,2)}
 * @param bare the same with no length or precision: {@code numeric}
 * @param builtIn the scalar's name in {@code pg_type}, such as {@code int4}; empty if a user or an extension made it
 * @param category the scalar's {@code typcategory}
 * @param binary whether its binary form means the same in any database
 * @param fields the field types of a composite, or the subtype of a range
 * @param nested if a scalar is made of other values
 */
public record DataType(
        String declared,
        String scalar,
        String bare,
        Optional<String> builtIn,
        char category,
        boolean array,
        boolean binary,
        String fields,
        Optional<Nested> nested) {

    /** The types that a value is made of: a composite's fields, a range's subtype, and so on. */
    public record Nested(Kind kind, List<DataType> parts) {
        public enum Kind {
            COMPOSITE,
            RANGE,
            MULTIRANGE,
            /** Under a domain that is itself an array's element. */
            ARRAY
        }
    }

    /** A type that is made of no others. */
    public DataType(
            String declared,
            String scalar,
            String bare,
            Optional<String> builtIn,
            char category,
            boolean array,
            boolean binary,
            String fields) {
        this(declared, scalar, bare, builtIn, category, array, binary, fields, Optional.empty());
    }

    /** The same type under other names. */
    public DataType spelt(String otherDeclared, String otherScalar, String otherBare) {
        return new DataType(otherDeclared, otherScalar, otherBare, builtIn, category, array, binary, fields, nested);
    }

    public DataType with(Optional<Nested> parts) {
        return new DataType(declared, scalar, bare, builtIn, category, array, binary, fields, parts);
    }

    /** Whether its values name objects of the database, as {@code regclass} does. */
    public boolean namesObjects() {
        return builtIn.filter(name -> name.startsWith("reg")).isPresent();
    }

    public boolean isOneOf(String... builtInNames) {
        return builtIn.filter(Arrays.asList(builtInNames)::contains).isPresent();
    }

    /** The type without its domains. */
    public String base() {
        return array ? scalar + "[]" : scalar;
    }

    /** What text is cast to, to be read as COPY would. A cast to a bit string's length would pad or cut it without a word. */
    public String castFromText() {
        return isOneOf("bit", "varbit") ? unlimited() : base();
    }

    /** The type that text can be cast to without being trimmed or rounded. */
    public String unlimited() {
        return array ? bare + "[]" : bare;
    }
}
