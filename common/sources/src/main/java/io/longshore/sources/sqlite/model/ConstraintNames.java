package io.longshore.sources.sqlite.model;

import java.util.HashSet;
import java.util.Locale;
import java.util.Set;

/** Keeps the names of one table's constraints apart. SQLite needs no name, and takes the same one twice. */
final class ConstraintNames {
    private final Set<String> taken = new HashSet<>();

    String take(String wanted) {
        String name = wanted;
        for (int number = 1; !taken.add(name.toLowerCase(Locale.ROOT)); number++) {
            name = wanted + number;
        }
        return name;
    }
}
