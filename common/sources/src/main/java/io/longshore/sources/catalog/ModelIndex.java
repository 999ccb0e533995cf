package io.longshore.sources.catalog;

import java.util.List;

/** A primary key, a unique key or an index. Its name need be unique only in its table. */
public record ModelIndex(String name, Kind kind, List<Part> parts, Deferral deferral) {
    /** How long the values of one entry of a B-tree may be together, with room for its headers. */
    public static final int BTREE_BYTES = 2600;

    public enum Kind {
        PRIMARY,
        UNIQUE,
        PLAIN,
        /** Of the words in its columns. */
        FULLTEXT,
        SPATIAL;

        /** Whether it serves comparisons of its columns' values. */
        public boolean compares() {
            return this != FULLTEXT && this != SPATIAL;
        }
    }

    /** The prefix is how many characters or bytes are indexed, and zero for all. */
    public record Part(String column, int prefix, boolean descending) {
        public static Part of(String column) {
            return new Part(column, 0, false);
        }
    }

    public List<String> columns() {
        return parts.stream().map(Part::column).toList();
    }

    /** Whether PostgreSQL can have it as a constraint. A primary key is one in any case, on its whole columns. */
    public boolean isKey() {
        return kind == Kind.PRIMARY || (kind == Kind.UNIQUE && parts.stream().allMatch(part -> part.prefix() == 0));
    }
}
