package io.longshore.assessment.schema;

import static java.util.stream.Collectors.joining;

import io.longshore.assessment.select.Selection;
import io.longshore.common.job.ColumnSettings;
import io.longshore.common.names.Sql;
import io.longshore.common.names.TableName;
import io.longshore.common.plan.Finding;
import io.longshore.sources.catalog.ModelColumn;
import io.longshore.sources.catalog.ModelColumn.Trait;
import io.longshore.sources.catalog.ModelIndex;
import io.longshore.sources.catalog.ModelIndex.Part;
import io.longshore.sources.catalog.ModelTable;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Function;

/** Chooses the indexes of PostgreSQL that do the work of one index of a neutral model. */
final class IndexMethods {
    /** What follows the table's name in CREATE INDEX. */
    record Index(boolean unique, String keys) {}

    private static final int BYTES_PER_CHARACTER = 4;

    private final Selection selection;
    private final ModelTable source;
    private final ModelIndex index;
    private final TableName table;
    private final List<Finding> findings;

    IndexMethods(Selection selection, ModelTable source, ModelIndex index, List<Finding> findings) {
        this.selection = selection;
        this.source = source;
        this.index = index;
        this.table = selection.targetName(source.name());
        this.findings = findings;
    }

    /** Whether it is a primary or unique key in the target too. */
    boolean isConstraint() {
        return index.isKey()
                && index.parts().stream().noneMatch(part -> column(part).is(Trait.OVERLONG));
    }

    /** Those beside the constraint, if it is one. */
    List<Index> indexes() {
        return switch (index.kind()) {
            case PLAIN -> forLookups();
            case PRIMARY, UNIQUE -> forUniqueness();
            case FULLTEXT -> forWords();
            case SPATIAL -> forShapes();
        };
    }

    private List<Index> forUniqueness() {
        if (isConstraint()) {
            return index.parts().stream().anyMatch(part -> ignoresCase(part) && !isCitext(part))
                    ? List.of(new Index(true, keys(index.parts(), part -> compared(part, 0))))
                    : List.of();
        }
        long prefixes = index.parts().stream().mapToLong(Part::prefix).sum();
        boolean mayOverflow = prefixes * BYTES_PER_CHARACTER > ModelIndex.BTREE_BYTES;
        Function<Part, String> value = part -> column(part).is(Trait.OVERLONG) || (mayOverflow && part.prefix() > 0)
                ? "md5(" + compared(part, part.prefix()) + ")"
                : compared(part, part.prefix());
        List<Index> indexes = new ArrayList<>(List.of(new Index(true, keys(index.parts(), value))));
        if (index.isKey()) {
            findings.add(Finding.warning(
                    "LONG_KEY",
                    List.of(table),
                    "%s: The key %s has values that are too long for a B-tree. It becomes a unique index on their MD5, which no foreign key, upsert or sync can use."
                            .formatted(table, index.name())));
            indexes.addAll(forLookups());
        }
        return indexes;
    }

    /** A B-tree for the short columns, and for each long one a method that takes values of any length. */
    private List<Index> forLookups() {
        List<Index> indexes = new ArrayList<>();
        List<Part> whole = index.parts().stream().filter(part -> !isLong(part)).toList();
        if (!whole.isEmpty()) {
            indexes.add(new Index(false, keys(whole, this::name)));
        }
        index.parts().stream().filter(this::isLong).map(this::ofAnyLength).forEach(indexes::add);
        return indexes;
    }

    /** SP-GiST also serves ranges and LIKE 'x%', but only of text. */
    private Index ofAnyLength(Part part) {
        if (type(part).matches("text|(varchar|character varying).*") && !isCitext(part)) {
            return new Index(false, "USING spgist (" + name(part) + ")");
        } else if (!column(part).is(Trait.REPETITIVE)) {
            return new Index(false, "USING hash (" + name(part) + ")");
        }
        String digest = "md5(" + compared(part, 0) + ")";
        findings.add(Finding.warning(
                "INDEX_USE",
                List.of(table),
                "%s: So many rows share a value of %s that a hash index would take hours to build. The index %s is on %s instead, and serves only queries that compare that."
                        .formatted(table, name(part), index.name(), digest)));
        return new Index(false, "(" + digest + ")");
    }

    private List<Index> forWords() {
        String document = index.parts().stream()
                .map(part -> part.prefix() == 0
                        ? name(part) + "::text"
                        : "left(%s::text, %d)".formatted(name(part), part.prefix()))
                .map(text -> index.parts().size() == 1 ? text : "coalesce(" + text + ", '')")
                .collect(joining(" || ' ' || ", "to_tsvector('simple', ", ")"));
        findings.add(Finding.warning(
                "INDEX_USE",
                List.of(table),
                "%s: The FULLTEXT index %s becomes a GIN index. In place of MATCH ... AGAINST, write: %s @@ websearch_to_tsquery('simple', 'some words')"
                        .formatted(table, index.name(), document)));
        return List.of(new Index(false, "USING gin (" + document + ")"));
    }

    private List<Index> forShapes() {
        Part part = index.parts().get(0);
        if (type(part).matches("(.*\\.)?geo(metry|graphy)\\b.*")) {
            return List.of(new Index(false, "USING gist (" + name(part) + ")"));
        }
        findings.add(Finding.warning(
                        "NOT_CONVERTED",
                        List.of(table),
                        "%s: The SPATIAL index %s is not converted, since its column is not a geometry of PostGIS. A table that is created once the target has PostGIS gets both."
                                .formatted(table, index.name()))
                .withFix("CREATE EXTENSION IF NOT EXISTS postgis;"));
        return List.of();
    }

    /** The value that the source's key compares. */
    private String compared(Part part, int prefix) {
        String value = ignoresCase(part) ? name(part) + "::text" : name(part);
        String cut = prefix == 0 ? value : "substr(%s, 1, %d)".formatted(value, prefix);
        return ignoresCase(part) ? "lower(" + cut + ")" : cut;
    }

    private static String keys(List<Part> parts, Function<Part, String> value) {
        return parts.stream()
                .map(part -> value.apply(part) + (part.descending() ? " DESC" : ""))
                .collect(joining(", ", "(", ")"));
    }

    private boolean isLong(Part part) {
        return part.prefix() > 0 || column(part).is(Trait.OVERLONG);
    }

    /** A type that the job chooses is compared in its own way. */
    private boolean ignoresCase(Part part) {
        return isCitext(part)
                || (column(part).is(Trait.IGNORES_CASE) && chosenType(part).isEmpty());
    }

    private boolean isCitext(Part part) {
        return column(part).is(Trait.CITEXT);
    }

    private String type(Part part) {
        return chosenType(part).orElse(column(part).type().declared()).toLowerCase(Locale.ROOT);
    }

    private Optional<String> chosenType(Part part) {
        return selection
                .settings(source.name())
                .columns()
                .getOrDefault(part.column(), ColumnSettings.NONE)
                .type();
    }

    private String name(Part part) {
        return Sql.identifier(selection.targetColumn(source.name(), part.column()));
    }

    private ModelColumn column(Part part) {
        return source.column(part.column()).orElseThrow();
    }
}
