package io.longshore.loader.mirror.order;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * Writes that the target does as one. It checks unique keys row by row, but foreign keys only at the end.
 *
 * @param groups do not depend on each other, whereas the writes of one group need each other
 */
public record Statement(List<List<RowWrite>> groups) {

    /** One for each template, in the order of their first writes. */
    static List<Statement> byTemplate(List<RowWrite> writes) {
        List<Statement> statements = new ArrayList<>();
        for (List<RowWrite> alike : parts(writes).values()) {
            List<List<RowWrite>> groups = new ArrayList<>(alike.size());
            for (RowWrite write : alike) {
                groups.add(List.of(write));
            }
            statements.add(new Statement(groups));
        }
        return statements;
    }

    public static Map<RowWrite.Template, List<RowWrite>> parts(List<RowWrite> writes) {
        Map<RowWrite.Template, List<RowWrite>> parts = new LinkedHashMap<>();
        RowWrite previous = null;
        List<RowWrite> part = new ArrayList<>();
        for (RowWrite write : writes) {
            if (previous == null || !write.sharesTemplate(previous)) {
                part = parts.computeIfAbsent(write.template(), unused -> new ArrayList<>());
            }
            part.add(write);
            previous = write;
        }
        return parts;
    }

    public List<RowWrite> writes() {
        List<RowWrite> writes = new ArrayList<>(groups.size());
        for (List<RowWrite> group : groups) {
            for (int i = 0; i < group.size(); i++) {
                writes.add(group.get(i));
            }
        }
        return writes;
    }
}
