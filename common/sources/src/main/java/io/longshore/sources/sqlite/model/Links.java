package io.longshore.sources.sqlite.model;

import static io.longshore.sources.sqlite.file.SqliteErrors.unlessRefused;
import static io.longshore.sources.sqlite.schema.SqliteTokens.folded;

import io.longshore.common.job.Rejecting;
import io.longshore.common.names.TableName;
import io.longshore.common.plan.Finding;
import io.longshore.common.read.DataType;
import io.longshore.common.text.Words;
import io.longshore.sources.catalog.ModelForeignKey;
import io.longshore.sources.sqlite.schema.DeclaredTable;
import io.longshore.sources.sqlite.values.ColumnProfile;
import io.longshore.sources.sqlite.values.Wish;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;

/** Makes foreign keys that PostgreSQL can have. SQLite enforces none unless it is told to, so each is held against the rows. */
final class Links {
    /** What a table gets. */
    record Outcome(List<ModelForeignKey> keys, List<String> omissions, List<Finding> findings) {}

    private final Profiler profiler;
    private final Map<String, ProfiledTable> tables = new HashMap<>();
    private final Map<TableName, Outcome> outcomes = new HashMap<>();
    private final List<Link> links = new ArrayList<>();

    private Links(Profiler profiler) {
        this.profiler = profiler;
    }

    /** Also gives the columns of children their parents' types, by putting other profiles in their tables. */
    static Links of(List<ProfiledTable> tables, Profiler profiler) {
        Links all = new Links(profiler);
        tables.forEach(table -> all.tables.put(folded(table.name().name()), table));
        tables.forEach(all::resolve);
        all.unifyTypes();
        all.links.removeIf(link -> !all.keepsTypes(link));
        all.links.forEach(link -> all.add(link, Optional.empty()));
        return all;
    }

    /**
     * Marks the keys that some rows break. Until then all count as valid.
     *
     * @param staysLoose whether the target will ignore case in a key just as SQLite does
     */
    void holdAgainstRows(Predicate<Link> staysLoose) {
        List<Optional<Finding>> doubts =
                links.parallelStream().map(link -> doubt(link, staysLoose)).toList();
        outcomes.values().forEach(outcome -> outcome.keys().clear());
        for (int i = 0; i < links.size(); i++) {
            add(links.get(i), doubts.get(i));
        }
    }

    boolean haveLooseKeys() {
        return links.stream().anyMatch(Link::isLoose);
    }

    Outcome of(ProfiledTable table) {
        return outcomes.computeIfAbsent(
                table.name(), unused -> new Outcome(new ArrayList<>(), new ArrayList<>(), new ArrayList<>()));
    }

    private void resolve(ProfiledTable child) {
        ConstraintNames names = new ConstraintNames();
        for (DeclaredTable.Reference key : child.declared().references()) {
            String name = names.take(
                    key.name().orElse(child.name().name() + '_' + String.join("_", key.columns()) + "_fkey"));
            ProfiledTable parent = tables.get(folded(key.parent()));
            if (parent == null) {
                omit(child, name, "there is no table " + key.parent());
                continue;
            }
            List<String> wanted =
                    key.parentColumns().isEmpty() ? parent.declared().primaryKey() : key.parentColumns();
            List<String> columns = spelt(child, key.columns());
            List<String> parents = spelt(parent, wanted);
            if (Set.of(key.columns().size()).containsAll(List.of(columns.size(), parents.size(), wanted.size()))) {
                links.add(new Link(name, key, child, columns, parent, parents));
            } else {
                omit(child, name, key.parent() + " has no such key");
            }
        }
    }

    private static List<String> spelt(ProfiledTable table, List<String> columns) {
        return columns.stream()
                .flatMap(column -> table.declared().column(column).stream())
                .map(DeclaredTable.Column::name)
                .filter(table.profiles()::containsKey)
                .toList();
    }

    /** A type travels down a chain of keys. Each column tries each type once, so this ends. */
    private void unifyTypes() {
        Set<List<Object>> tried = new HashSet<>();
        for (boolean moving = true; moving; ) {
            moving = false;
            for (Link link : links) {
                for (int place : link.places().filter(at -> !link.joins(at)).toArray()) {
                    String column = link.columns().get(place);
                    DataType type = link.parent().type(link.parentColumns().get(place));
                    if (!link.child().profile(column).wish().fixed()
                            && tried.add(List.of(link.child().name(), column, type))) {
                        moving |= follow(link, place, type);
                    }
                }
            }
        }
    }

    /** Only if every value fits the parent's type. An orphan's may not. */
    private boolean follow(Link link, int place, DataType type) {
        String column = link.columns().get(place);
        ColumnProfile parent = link.parent().profile(link.parentColumns().get(place));
        ColumnProfile own = link.child().profile(column);
        ColumnProfile other = new ColumnProfile(new Wish(Optional.of(type), Wish.Origin.PARENT, false, parent.unit()));
        if (own.values() > 0 || link.child().hasNulls(column)) {
            profiler.fill(link.child(), Map.of(column, other));
        }
        boolean fits = other.type().builtIn().equals(type.builtIn())
                || (type.category() == 'S' && other.type().category() == 'S');
        if (fits) {
            link.child().profiles().put(column, other);
        }
        return fits;
    }

    /** Where the target or the job has settled a type, the model's own rule for keys takes over. */
    private boolean keepsTypes(Link link) {
        boolean joins = link.places()
                .allMatch(place -> link.joins(place)
                        || link.child()
                                .profile(link.columns().get(place))
                                .wish()
                                .fixed());
        if (!joins) {
            omit(
                    link.child(),
                    link.name(),
                    "some values of %s are not of their parent's type, so they have no parent. Correct them, or give the column that type under columns and turn on quarantine"
                            .formatted(String.join(", ", link.columns())));
        }
        return joins;
    }

    /** Why the rows may not keep the key. A job that says what becomes of orphans takes them out before it is added. */
    private Optional<Finding> doubt(Link link, Predicate<Link> staysLoose) {
        Destination destination = link.child().destination();
        if (!link.child().taken()
                || link.plainlyHolds()
                || destination.hasQuarantine()
                || destination.job().rejecting().orphans() != Rejecting.Orphans.FAIL) {
            return Optional.empty();
        }
        Optional<Long> orphans = count(link.orphans());
        String outcome = link.child().isNew()
                ? "the foreign key %s is created NOT VALID".formatted(link.name())
                : "a foreign key in the target will refuse them";
        if (orphans.isEmpty()) {
            return warning(
                    "ORPHANS",
                    link,
                    "Rows of %s may have no parent in %s, which only the application's own collation can tell, so %s.",
                    outcome);
        } else if (orphans.get() > 0) {
            return warning(
                    "ORPHANS",
                    link,
                    "%s has " + Words.count(orphans.get(), "row")
                            + " with no parent in %s, so %s. To leave them out, set orphans: drop or nullify, or turn on quarantine.",
                    outcome);
        }
        return link.isLoose() && !staysLoose.test(link) && count(link.strays()).orElse(0L) > 0
                ? warning(
                        "CASE_BLIND_KEY",
                        link,
                        "Rows of %s match their parent in %s only under its collation, so %s. Spell them as the parent does.",
                        outcome)
                : Optional.empty();
    }

    private static Optional<Finding> warning(String code, Link link, String message, String outcome) {
        TableName child = link.child().name();
        return Optional.of(Finding.warning(
                code,
                List.of(child),
                String.format(message, child.name(), link.parent().name().name(), outcome)));
    }

    private Optional<Long> count(String query) {
        return profiler.moment().with(session -> unlessRefused(() -> session.one(query, row -> row.getLong(1))));
    }

    private void add(Link link, Optional<Finding> doubt) {
        Outcome outcome = of(link.child());
        doubt.ifPresent(outcome.findings()::add);
        outcome.keys()
                .add(new ModelForeignKey(
                        link.name(),
                        link.columns(),
                        link.parent().name(),
                        link.parentColumns(),
                        link.declared().onDelete(),
                        link.declared().onUpdate(),
                        link.declared().deferral(),
                        doubt.isEmpty()));
    }

    private void omit(ProfiledTable child, String key, String reason) {
        of(child).omissions().add("The foreign key %s is left out: %s.".formatted(key, reason));
    }
}
