package io.longshore.sources.csv.keys;

import io.longshore.common.names.TableName;
import io.longshore.sources.csv.keys.Link.Hint;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/** The foreign keys that names suggest. Only the closest likeness counts: if the rows refute it, no looser one is tried. */
final class LinkCandidates {
    /** Such an id is another system's, however well it fits. */
    private static final Set<String> ELSEWHERE = Set.of("external", "ext", "legacy", "remote", "foreign", "import");

    private static final Set<String> ABOVE = Set.of("replyto", "inreplyto");
    private static final Set<String> ABOVE_PEOPLE =
            Set.of("reportsto", "manager", "mgr", "supervisor", "boss", "mentor", "referredby", "referrer");
    private static final Set<String> PEOPLE =
            Set.of("employee", "emp", "staff", "person", "user", "worker", "member", "customer", "agent");

    /** With any of them, or none, a table's name may mean its primary key, whatever that is called. */
    private static final Set<String> ANY_KEY = Set.of("", "id", "key", "sk", "fk", "ref", "code");

    /** A shorter noun at the end of a word is more often chance: the order in border_id. */
    private static final int SHORTEST_GLUED = 6;

    private final Names names;
    private final Map<TableName, List<String>> keys;
    private final Map<String, List<Parent>> byHeading = new HashMap<>();

    private record Parent(KeyTable table, String column, Hint hint) {}

    /** @param keys the primary key of each table that has one */
    LinkCandidates(Names names, Map<TableName, List<String>> keys) {
        this.names = names;
        this.keys = keys;
        for (KeyTable table : names.tables()) {
            listed(table)
                    .ifPresent(parent -> byHeading
                            .computeIfAbsent(
                                    names.heading(table, parent.column()).text(), unused -> new ArrayList<>())
                            .add(parent));
        }
    }

    /** For each set of columns that may be a foreign key, the parents that its names suggest equally. */
    List<List<Link>> of(KeyTable child) {
        Map<Set<String>, List<Link>> rivals = new LinkedHashMap<>();
        Stream.concat(
                        names.columns(child).stream().flatMap(column -> single(child, column)),
                        names.tables().stream().flatMap(parent -> composite(child, parent).stream()))
                .forEach(link -> rivals.computeIfAbsent(Set.copyOf(link.columns()), unused -> new ArrayList<>())
                        .add(link));
        rivals.keySet().removeAll(child.declaredLinks());
        return rivals.values().stream().map(LinkCandidates::nearest).toList();
    }

    private static List<Link> nearest(List<Link> rivals) {
        List<Link> near = rivals.stream()
                .filter(link -> link.parent().schema().equals(link.child().schema()))
                .toList();
        return near.isEmpty() ? rivals : near;
    }

    /** The column by whose own name other tables may refer to this one, as to people by player_id. */
    private Optional<Parent> listed(KeyTable table) {
        List<String> key = key(table);
        List<String> identifiers = names.columns(table).stream()
                .filter(column -> names.heading(table, column).identifies()
                        && names.called(names.heading(table, column).noun()).stream()
                                .allMatch(named -> named.name().equals(table.name())))
                .toList();
        if (key.size() == 1 && identifiers.contains(key.get(0))) {
            return Optional.of(new Parent(table, key.get(0), Hint.NAME));
        }
        return key.isEmpty() && identifiers.size() == 1 && names.isFirst(table, identifiers.get(0))
                ? Optional.of(new Parent(table, identifiers.get(0), Hint.LIST))
                : Optional.empty();
    }

    private Stream<Link> single(KeyTable child, String column) {
        Heading heading = names.heading(child, column);
        if (names.ids(child).contains(column) || heading.stem().stream().anyMatch(ELSEWHERE::contains)) {
            return Stream.empty();
        }
        return parents(child, column, heading).stream()
                .filter(parent -> child.leftEmpty() || !parent.table().leftEmpty())
                .filter(parent -> !parent.table().name().equals(child.name())
                        || !parent.column().equals(column))
                .map(parent -> new Link(
                        child.name(), List.of(column), parent.table().name(), List.of(parent.column()), parent.hint()));
    }

    private List<Parent> parents(KeyTable child, String column, Heading heading) {
        String noun = heading.noun();
        if (noun.isEmpty()) {
            return Set.of("sku", "isbn").contains(heading.ending()) ? alike(child, column, heading.text()) : List.of();
        }
        for (int role = 0; heading.identifies() && role < heading.stem().size(); role++) {
            List<KeyTable> called = names.called(heading.nounFrom(role));
            List<Parent> alike = alike(child, column, heading.nounFrom(role) + heading.ending());
            if (!called.isEmpty() || !alike.isEmpty()) {
                return called.isEmpty() ? alike : keysOf(called, heading, Hint.NAME);
            }
        }
        if (isPolymorphic(child, noun)) {
            return List.of();
        } else if (!names.called(noun).isEmpty()) {
            // A plural counts things, and a table's own name is that of its rows' label.
            boolean refers =
                    !noun.matches(".*[^su]s") && !names.nouns(child).whole().contains(noun);
            return refers ? keysOf(names.called(noun), heading, Hint.LIKENESS) : List.of();
        } else if (namesRowAbove(child, heading)) {
            return keysOf(List.of(child), heading, Hint.HIERARCHY);
        }
        return heading.identifies() ? keysOf(resembled(child, noun), heading, Hint.LIKENESS) : List.of();
    }

    /** Where two tables have the same key and neither is named for it, nothing says which is the parent. */
    private List<Parent> alike(KeyTable child, String column, String text) {
        return byHeading.getOrDefault(text, List.of()).stream()
                .filter(parent -> names.ids(parent.table()).contains(parent.column())
                        || !key(child).equals(List.of(column)))
                .filter(parent -> !parent.table().name().equals(child.name())
                        || !parent.column().equals(column))
                .toList();
    }

    private List<KeyTable> resembled(KeyTable child, String noun) {
        for (int start = 1; start <= noun.length() - SHORTEST_GLUED; start++) {
            if (!names.called(noun.substring(start)).isEmpty()) {
                return names.called(noun.substring(start));
            }
        }
        return names.like(noun).stream()
                .filter(table -> !table.name().equals(child.name()))
                .toList();
    }

    /** The columns that the heading may mean in those tables: country_code the code, and country_id the id. */
    private List<Parent> keysOf(List<KeyTable> tables, Heading heading, Hint hint) {
        List<Parent> parents = new ArrayList<>();
        for (KeyTable table : tables) {
            List<String> meant = names.columns(table).stream()
                    .filter(column -> heading.identifies()
                            && names.heading(table, column).ending().equals(heading.ending())
                            && (names.ids(table).contains(column)
                                    || names.heading(table, column).noun().isEmpty()))
                    .toList();
            meant.forEach(column -> parents.add(new Parent(table, column, hint)));
            if (meant.isEmpty() && key(table).size() == 1 && ANY_KEY.contains(heading.ending())) {
                boolean loose = hint == Hint.NAME && heading.ending().equals("code");
                parents.add(new Parent(table, key(table).get(0), loose ? Hint.LIKENESS : hint));
            }
        }
        return parents;
    }

    private boolean namesRowAbove(KeyTable table, Heading heading) {
        Nouns own = names.nouns(table);
        boolean ofPeople =
                Stream.concat(own.whole().stream(), own.heads().stream()).anyMatch(PEOPLE::contains);
        List<String> stem = heading.stem();
        return stem.get(stem.size() - 1).equals("parent")
                || (stem.get(0).equals("parent") && !heading.identifies())
                || ABOVE.contains(heading.noun())
                || (ofPeople && ABOVE_PEOPLE.contains(heading.noun()));
    }

    /** Beside owner_type, owner_id has a parent in any of several tables. */
    private boolean isPolymorphic(KeyTable table, String noun) {
        return table.columns().stream()
                .anyMatch(column -> names.heading(table, column.name()).text().equals(noun + "type"));
    }

    private Optional<Link> composite(KeyTable child, KeyTable parent) {
        List<String> key = key(parent);
        if (key.size() < 2 || parent.name().equals(child.name()) || (parent.leftEmpty() && !child.leftEmpty())) {
            return Optional.empty();
        }
        List<String> columns = key.stream()
                .flatMap(part -> counterpart(child, parent, part).stream())
                .distinct()
                .toList();
        // Two tables with one key are siblings, unless one is named for the other.
        boolean siblings = Set.copyOf(columns).equals(Set.copyOf(key(child)))
                && names.nouns(parent).whole().stream().noneMatch(names.nouns(child)::contain);
        if (columns.size() < key.size() || siblings) {
            return Optional.empty();
        }
        boolean named = key.stream()
                .anyMatch(part -> names.ids(parent).contains(part)
                        || names.heading(parent, part).isPosition());
        return Optional.of(new Link(child.name(), columns, parent.name(), key, named ? Hint.NAME : Hint.COLUMNS));
    }

    /** The child's column for one part of a key: by the same name, or with the parent's before it. */
    private Optional<String> counterpart(KeyTable child, KeyTable parent, String part) {
        Heading wanted = names.heading(parent, part);
        Nouns nouns = names.nouns(parent);
        Stream<String> prefixes = wanted.noun().isEmpty()
                ? nouns.whole().stream()
                : Stream.of(Set.of(""), nouns.whole(), nouns.qualifiers()).flatMap(Set::stream);
        return prefixes.sorted()
                .map(prefix -> prefix + wanted.text())
                .flatMap(text -> names.columns(child).stream()
                        .filter(column -> names.heading(child, column).text().equals(text)))
                .findFirst();
    }

    private List<String> key(KeyTable table) {
        return keys.getOrDefault(table.name(), List.of());
    }
}
