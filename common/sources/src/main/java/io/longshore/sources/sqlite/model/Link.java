package io.longshore.sources.sqlite.model;

import static io.longshore.sources.jdbc.Quoting.STANDARD;

import io.longshore.common.read.DataType;
import io.longshore.sources.catalog.BuiltInTypes;
import io.longshore.sources.catalog.Model;
import io.longshore.sources.catalog.ModelColumn;
import io.longshore.sources.sqlite.schema.DeclaredTable;
import java.util.List;
import java.util.Optional;
import java.util.StringJoiner;
import java.util.stream.IntStream;

/** A foreign key whose two ends have been found, with the columns as their tables spell them. */
record Link(
        String name,
        DeclaredTable.Reference declared,
        ProfiledTable child,
        List<String> columns,
        ProfiledTable parent,
        List<String> parentColumns) {
    IntStream places() {
        return IntStream.range(0, columns.size());
    }

    /** Whether PostgreSQL can compare one pair of its columns as they are. */
    boolean joins(int place) {
        DataType own = child.type(columns.get(place));
        DataType other = parent.type(parentColumns.get(place));
        return own.builtIn().equals(other.builtIn())
                || (BuiltInTypes.isInteger(own) && other.category() == 'N')
                || (own.category() == 'S' && other.category() == 'S');
    }

    /** Whether the profiles alone show that every row has its parent, as they often do for a rowid. */
    boolean plainlyHolds() {
        return parent.declared().counter().map(List::of).equals(Optional.of(parentColumns))
                && parent.profile(parentColumns.get(0)).spans(child.profile(columns.get(0)));
    }

    /** Whether the parent finds texts equal that differ, as under NOCASE. */
    boolean isLoose() {
        return parentColumns.stream()
                .map(column -> parent.declared().column(column).orElseThrow().collation())
                .anyMatch(collation -> !collation.equals("binary"));
    }

    /** Whether each such column has NOCASE, and is {@code citext} at both ends in a model whose types are settled. */
    boolean staysLooseIn(Model settled) {
        return places().allMatch(place -> {
            DeclaredTable.Column key =
                    parent.declared().column(parentColumns.get(place)).orElseThrow();
            return key.collation().equals("binary")
                    || (key.ignoresCase()
                            && isCitext(settled, parent, key.name())
                            && isCitext(settled, child, columns.get(place)));
        });
    }

    private static boolean isCitext(Model model, ProfiledTable owner, String name) {
        return model.tables().stream()
                .filter(table -> table.name().equals(owner.name()))
                .flatMap(table -> table.column(name).stream())
                .anyMatch(column -> column.is(ModelColumn.Trait.CITEXT));
    }

    /** Counts the rows that have no parent as SQLite looks for one: under the parent's affinity and collation. */
    String orphans() {
        return countUnless(matching(""), "");
    }

    /** The same, where a parent must also be spelt alike. */
    String strays() {
        return countUnless(matching(""), " AND " + matching(" COLLATE BINARY"));
    }

    private String matching(String collation) {
        StringJoiner all = new StringJoiner(" AND ");
        places().forEach(place -> all.add("p.%s%s = +c.%s"
                .formatted(STANDARD.quote(parentColumns.get(place)), collation, STANDARD.quote(columns.get(place)))));
        return all.toString();
    }

    private String countUnless(String match, String also) {
        StringJoiner complete = new StringJoiner(" AND ");
        columns.forEach(column -> complete.add("c." + STANDARD.quote(column) + " NOT NULL"));
        return "SELECT count(*) FROM %s c LEFT JOIN %s p ON %s%s WHERE %s AND p.%s IS NULL"
                .formatted(
                        STANDARD.quote(child.name()),
                        STANDARD.quote(parent.name()),
                        match,
                        also,
                        complete,
                        STANDARD.quote(parentColumns.get(0)));
    }
}
