package io.longshore.sources.csv.keys;

import io.longshore.sources.csv.keys.KeyRows.Field;
import io.longshore.sources.csv.keys.Link.Hint;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** Looks for the parent of each of a child's rows, under one choice of types. */
final class LinkTrial {
    /** Among so many of the first rows, a hierarchy must have no cycle. */
    private static final int TRACED_ROWS = 5000;

    /** Counts, grades and flags stay below it. */
    private static final int SMALL_DIGITS = 4;

    private final Typed typed;
    private final UniqueValues parents;
    private final int[] fields;
    private final int[] ownKey;
    private final Map<String, String> above = new HashMap<>();
    private Optional<Objection> objection = Optional.empty();
    private boolean unseenParents;
    private boolean reachesFar;
    private long values;
    private boolean whole;
    private boolean borneOut;

    /** A link, with the types in which its two ends are read. */
    record Typed(Link link, List<Field> child, List<Field> parent, boolean alters) {}

    private LinkTrial(Typed typed, UniqueValues parents, List<Field> read) {
        this.typed = typed;
        this.parents = parents;
        this.fields = places(typed.child(), read);
        this.ownKey = places(typed.link().hint() == Hint.HIERARCHY ? typed.parent() : List.of(), read);
    }

    /**
     * Tries them all in one reading of the child.
     *
     * @param limit the most rows to read
     */
    static List<LinkTrial> run(KeyTable child, Map<Typed, UniqueValues> links, long limit) {
        List<Field> read = new ArrayList<>();
        List<LinkTrial> trials = links.entrySet().stream()
                .map(link -> new LinkTrial(link.getKey(), link.getValue(), read))
                .toList();
        long[] rows = {0};
        boolean whole = trials.isEmpty() || child.rows().scan(read, row -> rows[0]++ < limit && takeAll(trials, row));
        trials.forEach(trial -> trial.end(whole));
        return trials;
    }

    Typed typed() {
        return typed;
    }

    Optional<Objection> objection() {
        return objection;
    }

    /** Whether no row contradicts it, and more than coincidence supports it. */
    boolean isBorneOut() {
        return borneOut;
    }

    /** Whether every row of both tables has been read. */
    boolean isWhole() {
        return whole;
    }

    /** Gives whether any of them is still open. */
    private static boolean takeAll(List<LinkTrial> trials, KeyRows.Row row) {
        boolean open = false;
        for (LinkTrial trial : trials) {
            if (trial.objection.isEmpty()) {
                trial.take(row);
                open |= trial.objection.isEmpty();
            }
        }
        return open;
    }

    private void take(KeyRows.Row row) {
        String key = UniqueValues.key(row, fields);
        if (key == null) {
            return;
        }
        if (!parents.has(key)) {
            unseenParents = true;
            if (parents.isWhole() || key.startsWith(KeyRows.UNFIT)) {
                Link link = typed.link();
                objection = Optional.of(
                        new Objection.Orphan(link.child(), link.columns(), link, row.place(), UniqueValues.shown(key)));
            }
        }
        reachesFar = reachesFar
                || key.length() > SMALL_DIGITS
                || !KeyTypes.isNatural(key)
                || 2L * Integer.parseInt(key) >= parents.rows();
        if (values++ < TRACED_ROWS && ownKey.length > 0) {
            String own = String.valueOf(UniqueValues.key(row, ownKey));
            if (!own.equals(key)) { // Some roots name themselves.
                above.put(own, key);
            }
        }
    }

    private void end(boolean everyRow) {
        Hint hint = typed.link().hint();
        whole = everyRow && parents.isWhole();
        borneOut = objection.isEmpty()
                && values >= hint.rows
                && switch (hint) {
                    case NAME -> true;
                    case HIERARCHY -> formsTrees();
                    case LIKENESS -> reachesFar && !unseenParents;
                    case COLUMNS, LIST -> !unseenParents;
                };
        above.clear();
    }

    private boolean formsTrees() {
        Set<String> rooted = new HashSet<>();
        for (String start : above.keySet()) {
            Set<String> path = new HashSet<>();
            for (String at = start; at != null && !rooted.contains(at); at = above.get(at)) {
                if (!path.add(at)) {
                    return false;
                }
            }
            rooted.addAll(path);
        }
        return !above.isEmpty();
    }

    /** Where these fields are among those that are read, to which it adds any that are not. */
    private static int[] places(List<Field> wanted, List<Field> read) {
        wanted.stream().filter(field -> !read.contains(field)).forEachOrdered(read::add);
        return wanted.stream().mapToInt(read::indexOf).toArray();
    }
}
