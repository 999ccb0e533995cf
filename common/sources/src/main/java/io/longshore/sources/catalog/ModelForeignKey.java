package io.longshore.sources.catalog;

import io.longshore.common.names.TableName;
import java.util.List;
import java.util.stream.Stream;

/**
 * A foreign key of the neutral model.
 *
 * @param valid false if some rows may break it, so that it is created NOT VALID
 */
public record ModelForeignKey(
        String name,
        List<String> columns,
        TableName parent,
        List<String> parentColumns,
        Action onDelete,
        Action onUpdate,
        Deferral deferral,
        boolean valid) {

    public enum Action {
        NO_ACTION,
        RESTRICT,
        CASCADE,
        SET_NULL,
        SET_DEFAULT;

        /** From the words of standard SQL, such as {@code SET NULL}. */
        public static Action of(String words) {
            return valueOf(words.replace(' ', '_'));
        }

        public String words() {
            return name().replace('_', ' ');
        }
    }

    /** Whether a change of the parent changes the rows that refer to it. */
    public boolean cascades() {
        return Stream.of(onDelete, onUpdate)
                .anyMatch(action -> action != Action.NO_ACTION && action != Action.RESTRICT);
    }

    public ModelForeignKey notValid() {
        return new ModelForeignKey(name, columns, parent, parentColumns, onDelete, onUpdate, deferral, false);
    }

    public ModelForeignKey named(String other) {
        return new ModelForeignKey(other, columns, parent, parentColumns, onDelete, onUpdate, deferral, valid);
    }
}
