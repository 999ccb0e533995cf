package io.longshore.sources.csv.keys;

import io.longshore.sources.catalog.BuiltInTypes;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** The primary keys that a table's names suggest, and how much its rows must add to that. */
final class KeyCandidates {
    /** Fewer rows than this are often unique in a column that is no key. */
    static final int MANY_ROWS = 30;

    /** Where chance would repeat so many keys, it leaves none repeated only once in twenty times. */
    private static final double MANY_REPEATS = 3;

    /** For two references at the start of a table whose rows have no time, which is how a junction looks. */
    private static final double SOME_REPEATS = 0.5;

    private static final int WIDEST = 4;

    /** With its parent's name, such a word names a table that has one row for each part: order_items. */
    private static final Set<String> PARTS = Set.of("item", "line", "detail", "member");

    private final Names names;
    private final KeyTable table;
    private final List<String> identifiers;

    /**
     * A key that the rows may bear out.
     *
     * @param rows the fewest that it needs
     * @param repeats how many pairs of rows must be expected to agree in it, were its columns drawn independently
     */
    record Candidate(List<String> columns, long rows, double repeats) {
        static Candidate named(List<String> columns) {
            return new Candidate(columns, 1, 0);
        }

        boolean isNamed() {
            return rows == 1 && repeats == 0;
        }
    }

    private KeyCandidates(Names names, KeyTable table) {
        this.names = names;
        this.table = table;
        this.identifiers = names.columns(table).stream()
                .filter(column ->
                        heading(column).identifies() && !heading(column).isPosition())
                .toList();
    }

    /** The likeliest first. */
    static List<Candidate> of(Names names, KeyTable table) {
        return new KeyCandidates(names, table).all();
    }

    private List<Candidate> all() {
        List<Candidate> all = new ArrayList<>();
        names.ids(table).forEach(id -> all.add(Candidate.named(List.of(id))));
        position().ifPresent(all::add);
        first().ifPresent(all::add);
        List<String> leading = table.columns().stream()
                .takeWhile(this::mayBePart)
                .map(KeyTable.Column::name)
                .limit(WIDEST)
                .toList();
        for (int width = 2; width <= leading.size(); width++) {
            composite(leading.subList(0, width)).ifPresent(all::add);
        }
        if (identifiers.size() == 2 || identifiers.size() == 3) {
            composite(identifiers).ifPresent(all::add);
        }
        return all.stream()
                .distinct()
                .sorted(Comparator.comparing(candidate -> !candidate.isNamed()))
                .toList();
    }

    /** A parent's key, and the row's number within that parent. */
    private Optional<Candidate> position() {
        return names.columns(table).stream()
                .filter(column ->
                        isPosition(table.column(column)) && heading(column).isCounter())
                .findFirst()
                .flatMap(position -> identifiers.stream()
                        .findFirst()
                        .filter(parent -> !heading(parent).noun().isEmpty())
                        .map(parent -> Candidate.named(List.of(parent, position))));
    }

    /** An identifier that comes first, but is not named for the table. If it is another table's, each may have one row here. */
    private Optional<Candidate> first() {
        return identifiers.stream()
                .filter(column ->
                        names.isFirst(table, column) && names.ids(table).isEmpty())
                .findFirst()
                .map(column -> {
                    long parents = names.called(heading(column).noun()).stream()
                            .mapToLong(KeyTable::size)
                            .max()
                            .orElse(0);
                    // Among n rows that draw on N parents, about n * n / 2N pairs draw the same.
                    return new Candidate(
                            List.of(column), Math.max(MANY_ROWS, (long) Math.sqrt(2 * MANY_REPEATS * parents)), 0);
                });
    }

    private Optional<Candidate> composite(List<String> columns) {
        if (columns.stream().noneMatch(identifiers::contains)) {
            return Optional.empty();
        }
        String last = columns.get(columns.size() - 1);
        boolean leads = names.isFirst(table, columns.get(0));
        if (leads && (names.ids(table).contains(last) || isPosition(table.column(last)))) {
            return Optional.of(Candidate.named(columns));
        }
        boolean junction = identifiers.containsAll(columns) && names.ids(table).isEmpty();
        if (junction && (columns.size() == table.columns().size() || isNamedFor(columns))) {
            return Optional.of(Candidate.named(columns));
        }
        boolean timeless = table.columns().stream()
                .flatMap(column -> column.type().stream())
                .noneMatch(KeyTypes::isDated);
        boolean references = columns.stream()
                .noneMatch(column -> names.called(heading(column).noun()).isEmpty());
        return Optional.of(
                new Candidate(columns, 1, junction && leads && timeless && references ? SOME_REPEATS : MANY_REPEATS));
    }

    /** As film_actor is for film_id and actor_id, or order_items for order_id and product_id. */
    private boolean isNamedFor(List<String> columns) {
        Nouns own = names.nouns(table);
        long named = columns.stream()
                .map(column -> heading(column).noun())
                .filter(noun -> own.contain(noun) || own.heads().contains(noun))
                .count();
        return named == columns.size()
                || (named == 1
                        && columns.size() == 2
                        && own.whole().stream().anyMatch(noun -> PARTS.stream().anyMatch(noun::endsWith)));
    }

    private boolean mayBePart(KeyTable.Column column) {
        Heading heading = heading(column.name());
        return column.type().isPresent()
                && (heading.identifies()
                        || heading.isDimension()
                        || isPosition(column)
                        || column.type().filter(KeyTypes::isDated).isPresent());
    }

    private boolean isPosition(KeyTable.Column column) {
        return heading(column.name()).isPosition()
                && column.type().filter(BuiltInTypes::isInteger).isPresent();
    }

    private Heading heading(String column) {
        return names.heading(table, column);
    }
}
