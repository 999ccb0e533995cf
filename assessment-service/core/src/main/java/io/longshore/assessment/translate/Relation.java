package io.longshore.assessment.translate;

import java.util.List;
import java.util.Optional;

/**
 * A table, a view or a subquery.
 *
 * @param sql what names it in the target
 */
public record Relation(String sql, List<Field> fields) {
    /** A column under its name in the source. */
    public record Field(String name, Value value) {}

    /** Finds what a query reads. It throws {@link Untranslatable} if the target will not have that. */
    @FunctionalInterface
    public interface Lookup {
        Relation find(Optional<String> schema, String name);
    }

    Optional<Field> field(String name) {
        return fields.stream()
                .filter(field -> field.name().equals(name))
                .findFirst()
                .or(() -> fields.stream()
                        .filter(field -> field.name().equalsIgnoreCase(name))
                        .findFirst());
    }
}
