package io.longshore.sources.csv.keys;

import static java.util.Objects.requireNonNull;

import io.longshore.common.names.TableName;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/** The names of a folder's tables and columns, as people mean them. */
final class Names {
    /** A word that fewer tables share may as well be what they are about. */
    private static final int FEWEST_SHARING = 3;

    private final List<KeyTable> tables;
    private final Map<TableName, Nouns> nouns = new HashMap<>();
    private final Map<String, List<KeyTable>> byNoun = new HashMap<>();
    private final Map<TableName, Map<String, Heading>> headings = new HashMap<>();
    private final Map<TableName, List<String>> ids = new HashMap<>();

    Names(List<KeyTable> tables) {
        this.tables = tables;
        Set<String> shared = sharedWords(tables);
        for (KeyTable table : tables) {
            nouns.put(table.name(), Nouns.of(table.spellings(), shared));
            nouns(table)
                    .whole()
                    .forEach(noun -> byNoun.computeIfAbsent(noun, unused -> new ArrayList<>())
                            .add(table));
            headings.put(table.name(), read(table));
        }
        tables.forEach(table -> ids.put(table.name(), findIds(table)));
    }

    List<KeyTable> tables() {
        return tables;
    }

    Nouns nouns(KeyTable table) {
        return requireNonNull(nouns.get(table.name()));
    }

    /** Those whose whole name it is. */
    List<KeyTable> called(String noun) {
        return byNoun.getOrDefault(noun, List.of());
    }

    /** Those whose name it shortens, or ends. The items of an order are not called items, if there are orders too. */
    List<KeyTable> like(String noun) {
        return tables.stream()
                .filter(table -> nouns(table).whole().stream()
                                .anyMatch(whole -> Nouns.abbreviates(noun, whole)
                                        && nouns(table).heads().isEmpty())
                        || (nouns(table).heads().contains(noun)
                                && nouns(table).qualifiers().stream().noneMatch(byNoun::containsKey)))
                .toList();
    }

    Heading heading(KeyTable table, String column) {
        return requireNonNull(requireNonNull(headings.get(table.name())).get(column));
    }

    /** The columns whose values can be compared, in order. */
    List<String> columns(KeyTable table) {
        return table.columns().stream()
                .filter(column -> column.type().isPresent())
                .map(KeyTable.Column::name)
                .toList();
    }

    boolean isFirst(KeyTable table, String column) {
        return table.columns().get(0).name().equals(column);
    }

    /** The columns that are named as the identifier of the table's own rows, the likeliest first. */
    List<String> ids(KeyTable table) {
        return requireNonNull(ids.get(table.name()));
    }

    private List<String> findIds(KeyTable table) {
        return columns(table).stream()
                .filter(column -> isId(table, column))
                .sorted(Comparator.comparing(
                                (String column) -> !heading(table, column).isSurrogate())
                        .thenComparing(column -> !heading(table, column).text().equals("id")))
                .toList();
    }

    private boolean isId(KeyTable table, String column) {
        Heading heading = heading(table, column);
        String noun = heading.noun();
        Nouns own = nouns(table);
        if (!heading.identifies() || heading.numbered() || heading.isPosition()) {
            return false;
        } else if (noun.isEmpty()) {
            return Set.of("id", "pk", "uuid").contains(heading.ending())
                    || (isFirst(table, column) && Set.of("key", "code").contains(heading.ending()))
                    || (isFirst(table, column)
                            && heading.ending().equals("sku")
                            && own.whole().contains("product"))
                    || (isFirst(table, column)
                            && heading.ending().equals("isbn")
                            && own.whole().contains("book"));
        }
        return own.whole().contains(noun)
                || (isFirst(table, column)
                        && called(noun).isEmpty()
                        && (own.heads().contains(noun)
                                || (own.heads().isEmpty() ? own.whole() : own.heads())
                                        .stream().anyMatch(name -> Nouns.abbreviates(noun, name))));
    }

    /** Of a column's spellings, the first that names an identifier counts. */
    private static Map<String, Heading> read(KeyTable table) {
        List<List<String>> words = table.columns().stream()
                .map(column -> Heading.words(column.name()))
                .toList();
        boolean marked = words.size() > 1
                && words.stream()
                        .allMatch(own -> own.size() > 1
                                && own.get(0).equals(words.get(0).get(0))
                                && Heading.mayMarkTable(own.get(0)));
        Map<String, Heading> read = new LinkedHashMap<>();
        for (KeyTable.Column column : table.columns()) {
            List<Heading> meanings = column.spellings().stream()
                    .map(Heading::words)
                    .map(own -> marked
                                    && own.size() > 1
                                    && own.get(0).equals(words.get(0).get(0))
                            ? own.subList(1, own.size())
                            : own)
                    .map(Heading::of)
                    .toList();
            read.put(
                    column.name(),
                    Stream.concat(meanings.stream().filter(Heading::identifies), meanings.stream())
                            .findFirst()
                            .orElseThrow());
        }
        return read;
    }

    private static Set<String> sharedWords(List<KeyTable> tables) {
        if (tables.size() < FEWEST_SHARING) {
            return Set.of();
        }
        Set<String> shared = new HashSet<>(Heading.words(tables.get(0).name().name()));
        tables.forEach(table -> shared.retainAll(Heading.words(table.name().name())));
        return shared;
    }
}
