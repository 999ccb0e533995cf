package io.longshore.common.catalog;

import java.util.Arrays;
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
 */
public record DataType(
        String declared,
        String scalar,
        String bare,
        Optional<String> builtIn,
        char category,
        boolean array,
        boolean binary,
        String fields) {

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

    /** The type that text can be cast to without being trimmed or rounded. */
    public String unlimited() {
        return array ? bare + "[]" : bare;
    }
}
