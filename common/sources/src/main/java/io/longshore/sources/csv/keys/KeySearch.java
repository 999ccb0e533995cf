package io.longshore.sources.csv.keys;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toMap;

import io.longshore.common.names.TableName;
import io.longshore.common.read.DataType;
import io.longshore.sources.csv.keys.KeyCandidates.Candidate;
import io.longshore.sources.csv.keys.KeyRows.Field;
import io.longshore.sources.csv.keys.LinkTrial.Typed;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Finds the keys that names suggest and rows bear out: first each table's primary key, then the foreign keys. A foreign key may
 * need another type at one end, under which that column's other keys may not hold, so the search is repeated until no type
 * changes. What has been tried is not read again, and a table is usually read twice.
 */
public final class KeySearch {
    private final Map<TableName, KeyTable> tables = new LinkedHashMap<>();
    private final Names names;
    private final long limit;
    private final Map<Place, DataType> retyped = new HashMap<>();
    private final Map<Columns, UniqueValues> values = new ConcurrentHashMap<>();
    private final Map<Typed, LinkTrial> trials = new ConcurrentHashMap<>();

    private record Place(TableName table, String column) {}

    private record Columns(TableName table, List<Field> fields) {}

    /** The foreign keys of one table that hold, and why others do not. */
    private record Links(List<LinkTrial> held, List<Objection> objections) {}

    private KeySearch(List<KeyTable> all, long limit) {
        all.forEach(table -> tables.put(table.name(), table));
        this.names = new Names(all);
        this.limit = limit;
    }

    /** Reads at most so many rows of each table. */
    public static Map<TableName, FoundKeys> of(List<KeyTable> tables, long limit) {
        KeySearch search = new KeySearch(tables, limit);
        try {
            return search.run();
        } finally {
            search.values.values().forEach(UniqueValues::close);
        }
    }

    private Map<TableName, FoundKeys> run() {
        while (true) {
            Map<TableName, List<String>> keys = forEachTable(this::primaryKey);
            LinkCandidates candidates = new LinkCandidates(names, keys);
            Map<TableName, Links> links = forEachTable(table -> links(table, candidates.of(table)));
            List<LinkTrial> held = withoutMutual(tables.keySet().stream()
                    .flatMap(table -> requireNonNull(links.get(table)).held().stream())
                    .toList());
            if (!retype(held)) {
                return forEachTable(table -> found(
                        table,
                        requireNonNull(keys.get(table.name())),
                        held,
                        requireNonNull(links.get(table.name())).objections()));
            }
        }
    }

    /** Waits for all of them before it throws, since nothing may touch a mapped file once that is closed. */
    private <T> Map<TableName, T> forEachTable(Function<KeyTable, T> work) {
        Map<TableName, RuntimeException> failures = new ConcurrentHashMap<>();
        Map<TableName, T> results = new ConcurrentHashMap<>();
        List.copyOf(tables.values()).parallelStream().forEach(table -> {
            try {
                results.put(table.name(), work.apply(table));
            } catch (RuntimeException e) {
                failures.put(table.name(), e);
            }
        });
        failures.entrySet().stream().min(Map.Entry.comparingByKey()).ifPresent(first -> {
            throw first.getValue();
        });
        return results;
    }

    /** One that the target has is not tried, unless a child needs its values. */
    private List<String> primaryKey(KeyTable table) {
        if (!table.declaredKey().isEmpty()) {
            return isComparable(table, table.declaredKey()) ? table.declaredKey() : List.of();
        }
        return candidates(table)
                .filter(candidate -> values(table, candidate.columns()).bearsOut(candidate))
                .map(Candidate::columns)
                .findFirst()
                .orElse(List.of());
    }

    private Stream<Candidate> candidates(KeyTable table) {
        List<Candidate> named = KeyCandidates.of(names, table);
        if (table.upsertKey().isEmpty()) {
            return named.stream();
        }
        return takesKeys(table)
                ? Stream.concat(
                        named.stream()
                                .filter(candidate -> candidate.isNamed()
                                        && candidate.columns().size() == 1),
                        Stream.of(Candidate.named(table.upsertKey())))
                : Stream.empty();
    }

    /** An upsert merges rows that share its key, so those that stay are not known here. */
    private boolean takesKeys(KeyTable table) {
        List<String> key = table.upsertKey();
        return key.isEmpty() || (isComparable(table, key) && values(table, key).bearsOut(Candidate.named(key)));
    }

    private Links links(KeyTable child, List<List<Link>> candidates) {
        Map<Typed, UniqueValues> untried = new LinkedHashMap<>();
        candidates.stream()
                .flatMap(List::stream)
                .flatMap(link -> typings(link).stream())
                .filter(typed -> !trials.containsKey(typed)
                        && takesKeys(table(typed.link().parent())))
                .forEach(typed -> {
                    UniqueValues parents = values(new Columns(typed.link().parent(), typed.parent()));
                    if (parents.objection().isEmpty() && parents.rows() > 0) {
                        untried.put(typed, parents);
                    }
                });
        LinkTrial.run(child, untried, limit).forEach(trial -> trials.put(trial.typed(), trial));
        Links links = new Links(new ArrayList<>(), new ArrayList<>());
        candidates.forEach(rivals -> judge(rivals, links));
        return links;
    }

    private void judge(List<Link> rivals, Links into) {
        List<LinkTrial> held = rivals.stream()
                .flatMap(link -> tried(link)
                        .filter(trial -> trial.isBorneOut() && !trial.typed().alters())
                        .limit(1))
                .toList();
        Link first = rivals.get(0);
        if (held.size() == 1) {
            into.held().add(held.get(0));
        } else if (held.size() > 1) {
            into.objections()
                    .add(new Objection.Rivals(
                            first.child(),
                            first.columns(),
                            held.stream().map(trial -> trial.typed().link()).toList()));
        } else if (first.hint() == Link.Hint.NAME || first.hint() == Link.Hint.HIERARCHY) {
            objectionTo(first).ifPresent(into.objections()::add);
        }
    }

    private Optional<Objection> objectionTo(Link link) {
        if (typings(link).isEmpty()) {
            return Optional.of(new Objection.Unjoinable(link.child(), link.columns(), link));
        }
        return tried(link)
                .reduce((earlier, last) -> last)
                .flatMap(trial -> trial.isBorneOut()
                        ? Optional.of(new Objection.SpeltOtherwise(
                                link.child(),
                                link.columns(),
                                link,
                                trial.typed()
                                        .child()
                                        .get(link.columns().size() - 1)
                                        .type()
                                        .declared()))
                        : trial.objection());
    }

    private Stream<LinkTrial> tried(Link link) {
        return typings(link).stream().flatMap(typed -> Stream.ofNullable(trials.get(typed)));
    }

    /** The choices of types under which the link may hold, the best first. */
    private List<Typed> typings(Link link) {
        List<List<KeyTypes.Join>> joins = IntStream.range(0, link.columns().size())
                .mapToObj(i -> KeyTypes.joins(
                        end(link.child(), link.columns().get(i)),
                        end(link.parent(), link.parentColumns().get(i))))
                .toList();
        int choices = joins.contains(List.of())
                ? 0
                : joins.stream().mapToInt(List::size).max().orElseThrow();
        List<Typed> typings = new ArrayList<>();
        for (int choice = 0; choice < choices; choice++) {
            List<Field> child = new ArrayList<>();
            List<Field> parent = new ArrayList<>();
            boolean alters = false;
            for (int i = 0; i < joins.size(); i++) {
                KeyTypes.Join join =
                        joins.get(i).get(Math.min(choice, joins.get(i).size() - 1));
                child.add(new Field(link.columns().get(i), join.child()));
                parent.add(new Field(link.parentColumns().get(i), join.parent()));
                alters |= join.alters();
            }
            typings.add(new Typed(link, child, parent, alters));
        }
        return typings;
    }

    /** Where each of two tables would be the other's parent by the same columns, nothing says which is. */
    private static List<LinkTrial> withoutMutual(List<LinkTrial> held) {
        return held.stream()
                .filter(trial -> held.stream()
                        .noneMatch(other ->
                                trial.typed().link().reverses(other.typed().link())))
                .toList();
    }

    /** Gives whether any type has changed. None changes twice. */
    private boolean retype(List<LinkTrial> held) {
        int before = retyped.size();
        for (LinkTrial trial : held) {
            Typed typed = trial.typed();
            typed.child().forEach(field -> retype(typed.link().child(), field));
            typed.parent().forEach(field -> retype(typed.link().parent(), field));
        }
        return retyped.size() > before;
    }

    private void retype(TableName table, Field field) {
        if (!end(table, field.column()).type().equals(field.type())) {
            retyped.putIfAbsent(new Place(table, field.column()), field.type());
        }
    }

    private FoundKeys found(KeyTable table, List<String> key, List<LinkTrial> held, List<Objection> ofLinks) {
        List<LinkTrial> own = held.stream()
                .filter(trial -> trial.typed().link().child().equals(table.name()))
                .toList();
        List<List<String>> referenced = held.stream()
                .map(trial -> trial.typed().link())
                .filter(link -> link.parent().equals(table.name()))
                .map(Link::parentColumns)
                .distinct()
                .toList();
        boolean declared = !table.declaredKey().isEmpty();
        List<String> primary = declared
                ? referenced.contains(key) ? key : List.of()
                : key.isEmpty() ? referenced.stream().findFirst().orElse(key) : key;
        List<List<String>> unique = Stream.concat(
                        referenced.stream(),
                        declared || primary.isEmpty() ? Stream.empty() : Stream.of(table.upsertKey()))
                .filter(columns -> !columns.isEmpty() && !Set.copyOf(columns).equals(Set.copyOf(primary)))
                .distinct()
                .toList();
        return new FoundKeys(
                primary,
                unique,
                own.stream().map(trial -> trial.typed().link()).toList(),
                retyped.entrySet().stream()
                        .filter(entry -> entry.getKey().table().equals(table.name()))
                        .collect(toMap(entry -> entry.getKey().column(), Map.Entry::getValue)),
                Stream.concat(
                                primary.isEmpty() && !declared ? whyNoKey(table).stream() : Stream.empty(),
                                ofLinks.stream())
                        .toList(),
                own.stream().allMatch(LinkTrial::isWhole)
                        && Stream.concat(Stream.of(primary), unique.stream())
                                .allMatch(columns -> columns.isEmpty()
                                        || values(table, columns).isWhole()));
    }

    private Optional<Objection> whyNoKey(KeyTable table) {
        Stream<List<String>> named = takesKeys(table)
                ? candidates(table).filter(Candidate::isNamed).map(Candidate::columns)
                : Stream.of(table.upsertKey()).filter(key -> isComparable(table, key));
        return named.findFirst().flatMap(columns -> values(table, columns).objection());
    }

    private boolean isComparable(KeyTable table, List<String> columns) {
        return names.columns(table).containsAll(columns);
    }

    private UniqueValues values(KeyTable table, List<String> columns) {
        return values(new Columns(
                table.name(),
                columns.stream()
                        .map(column ->
                                new Field(column, end(table.name(), column).type()))
                        .toList()));
    }

    private UniqueValues values(Columns columns) {
        return values.computeIfAbsent(
                columns, unused -> UniqueValues.of(table(columns.table()), columns.fields(), limit));
    }

    private KeyTypes.End end(TableName table, String name) {
        KeyTable.Column column = table(table).column(name);
        DataType changed = retyped.get(new Place(table, name));
        return new KeyTypes.End(
                changed != null ? changed : column.type().orElseThrow(),
                column.fixed() || changed != null,
                column.fixed());
    }

    private KeyTable table(TableName name) {
        return requireNonNull(tables.get(name));
    }
}
