package io.longshore.sources.mysql;

import io.longshore.sources.catalog.Deferral;
import io.longshore.sources.catalog.ModelIndex;
import io.longshore.sources.catalog.ModelIndex.Kind;
import io.longshore.sources.catalog.ModelIndex.Part;
import java.util.ArrayList;
import java.util.List;

/**
 * MySQL looks a value up by an index on its first characters, and PostgreSQL does not. So a column is indexed whole
 * wherever every value that it can hold fits into a B-tree.
 */
record Prefixes(List<MySqlColumn> columns) {
    /** Their words fit into a tsvector, which holds a megabyte. */
    private static final int SEARCHED_CHARACTERS = 100_000;

    /** A unique prefix has two jobs, which take two indexes. */
    List<ModelIndex> convert(ModelIndex index) {
        boolean cut = index.parts().stream().anyMatch(part -> part.prefix() > 0);
        return switch (index.kind()) {
            case PLAIN -> List.of(forLookups(index.name(), index));
            case UNIQUE -> cut ? List.of(index, forLookups(index.name() + "_lookup", index)) : List.of(index);
            case PRIMARY ->
                cut
                        ? List.of(index, new ModelIndex("primary_prefix", Kind.UNIQUE, index.parts(), Deferral.NONE))
                        : List.of(index);
            case FULLTEXT ->
                List.of(new ModelIndex(
                        index.name(),
                        index.kind(),
                        index.parts().stream().map(this::searched).toList(),
                        Deferral.NONE));
            case SPATIAL -> List.of(index);
        };
    }

    private Part searched(Part part) {
        return new Part(part.column(), column(part).length() > SEARCHED_CHARACTERS ? SEARCHED_CHARACTERS : 0, false);
    }

    /** A whole column that even ASCII can make too long is treated as a prefix. */
    private ModelIndex forLookups(String name, ModelIndex index) {
        List<Part> given = index.parts().stream()
                .map(part -> part.prefix() == 0 && column(part).length() > ModelIndex.BTREE_BYTES
                        ? new Part(part.column(), ModelIndex.BTREE_BYTES, part.descending())
                        : part)
                .toList();
        long room = ModelIndex.BTREE_BYTES
                - given.stream()
                        .filter(part -> part.prefix() == 0)
                        .mapToLong(part -> column(part).mostBytes())
                        .sum();
        List<Part> parts = new ArrayList<>();
        for (Part part : given) {
            boolean widened = part.prefix() > 0 && column(part).mostBytes() <= room;
            room -= widened ? column(part).mostBytes() : 0;
            parts.add(widened ? new Part(part.column(), 0, part.descending()) : part);
        }
        return new ModelIndex(name, Kind.PLAIN, parts, Deferral.NONE);
    }

    private MySqlColumn column(Part part) {
        return MySqlColumn.named(part.column(), columns).orElseThrow();
    }
}
