package io.longshore.assessment.evolve;

import static java.util.Collections.disjoint;
import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toSet;

import io.longshore.assessment.shape.SchemaDifference;
import io.longshore.assessment.situation.Findings;
import io.longshore.assessment.situation.Found;
import io.longshore.assessment.situation.Journal;
import io.longshore.assessment.sql.Lexer;
import io.longshore.assessment.sql.PrintedSql;
import io.longshore.assessment.sql.Secrets;
import io.longshore.common.names.Sql;
import io.longshore.common.names.TableName;
import io.longshore.common.plan.Finding;
import io.longshore.sources.catalog.Catalog;
import io.longshore.sources.catalog.Column;
import io.longshore.sources.catalog.ForeignKey;
import io.longshore.sources.catalog.SchemaObject;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.EnumSet;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * Takes off the target what would refuse the source's rows or alter them, where that is beyond doubt: an earlier form of a
 * constraint, and whatever ties the rows to a table or a column that the source has dropped. Any other constraint that the
 * source has lost stays, and can only refuse a row aloud.
 *
 * @param differences as the target is now
 * @param converted for a table, the columns that get another kind of type
 */
record Obstacles(
        Twins twins,
        AlteredTarget altered,
        Map<TableName, List<SchemaDifference>> differences,
        Function<Twins.Twin, Set<String>> converted) {
    private static final Pattern ACTION =
            Pattern.compile(" ON (?:DELETE|UPDATE) (?:CASCADE|SET (?:NULL|DEFAULT)(?: \\([^()]*\\))?)");
    private static final Pattern MINDS_NULL = Pattern.compile("(?i)null|coalesce|distinct|\\bcase\\b|\\bis\\b");
    private static final Pattern UNIQUE_VALUES = Pattern.compile("nextval\\(|uuid|AS IDENTITY");
    private static final Set<SchemaObject.Kind> UNIQUE =
            EnumSet.of(SchemaObject.Kind.KEY, SchemaObject.Kind.UNIQUE_INDEX);
    private static final Set<SchemaObject.Kind> RESTRICTING = EnumSet.of(
            SchemaObject.Kind.KEY,
            SchemaObject.Kind.UNIQUE_INDEX,
            SchemaObject.Kind.CHECK,
            SchemaObject.Kind.FOREIGN_KEY);

    Found<List<SchemaChange>> changes() {
        Findings findings = new Findings();
        List<SchemaChange> changes = new ArrayList<>();
        List<SchemaObject> lifted = new ArrayList<>();
        for (Twins.Twin twin : twins.all()) {
            for (SchemaObject object : twins.inTarget(twin.target())) {
                if (isInTheWay(twin, object)) {
                    lifted.add(object);
                } else {
                    disarm(twin, object).or(() -> rename(twin, object)).ifPresent(changes::add);
                }
            }
        }
        if (!twins.isFromPostgres() && twins.given().job().isMirror()) {
            twins.all()
                    .forEach(twin -> twin.target()
                            .foreignKeys()
                            .forEach(key -> stopLostCascade(
                                            twin, key, key.definition().orElse(""))
                                    .ifPresent(changes::add)));
        }
        // Foreign keys go before the keys that they refer to.
        List<SchemaObject> all = new ArrayList<>(findings.take(referringKeys(lifted)));
        all.addAll(lifted);
        all.stream()
                .distinct()
                .sorted(Comparator.comparing(object -> object.kind() != SchemaObject.Kind.FOREIGN_KEY))
                .forEach(object -> {
                    altered.remove(object);
                    changes.add(SchemaChange.on(tableOf(object), "take off the " + subject(object), removal(object)));
                });
        return findings.with(changes);
    }

    /** The constraints that the source no longer has, and that stay. */
    List<SchemaObject> leftovers() {
        return twins.all().stream()
                .flatMap(twin -> altered.remaining(twins.inTarget(twin.target())).stream()
                        .filter(object -> RESTRICTING.contains(object.kind()) && isLeftOver(twin, object))
                        .filter(object -> disjoint(columnsOf(twin, object.definition()), twins.lostColumns(twin)))
                        .filter(object -> wasInSource(object)
                                || twins.history().table(twin.name()).objects().isEmpty()))
                .toList();
    }

    private boolean isInTheWay(Twins.Twin twin, SchemaObject object) {
        if (!RESTRICTING.contains(object.kind())
                && object.kind() != SchemaObject.Kind.INDEX
                && object.kind() != SchemaObject.Kind.TRIGGER) {
            return false;
        }
        Optional<SchemaObject> namesake = namesake(twin, object);
        if (namesake.isPresent()) {
            return isRedefined(twin, namesake.get(), object) || hindersConversion(twin, object);
        }
        return RESTRICTING.contains(object.kind())
                && isLeftOver(twin, object)
                && (isSuperseded(twin, object) || tiesToLost(twin, object));
    }

    private boolean isRedefined(Twins.Twin twin, SchemaObject source, SchemaObject target) {
        Optional<String> earlier = twins.history().table(twin.name()).digest(SourceHistory.key(source));
        boolean changed = earlier.filter(digest -> !digest.equals(SourceHistory.digest(source.definition())))
                .isPresent();
        if (target.kind() == SchemaObject.Kind.TRIGGER
                && (earlier.equals(Optional.of(SourceHistory.LOST))
                        || target.definition().contains(Journal.GUARD_MARK))) {
            return changed;
        }
        boolean differs = ofTable(twin)
                .anyMatch(found -> found.state() == SchemaDifference.State.DIFFERENT
                        && found.object().equals(Optional.of(source)));
        return (differs || changed || (source.kind() != target.kind() && lacks(twin, source)))
                && !areAlike(twin, source, target);
    }

    /** Its expression, or the table that it refers to, goes by the old type. It comes back as the source has it. */
    private boolean hindersConversion(Twins.Twin twin, SchemaObject object) {
        if (object.kind() == SchemaObject.Kind.FOREIGN_KEY) {
            return key(object)
                    .filter(key -> !disjoint(key.columns(), converted.apply(twin))
                            || twins.of(key.parent())
                                    .filter(parent -> !disjoint(key.parentColumns(), converted.apply(parent)))
                                    .isPresent())
                    .isPresent();
        }
        boolean plain = object.kind() != SchemaObject.Kind.CHECK
                && object.kind() != SchemaObject.Kind.TRIGGER
                && PrintedSql.parts(object.definition()).stream()
                        .noneMatch(part -> part.contains("WHERE") || part.lastIndexOf('(') > 0);
        return !plain && PrintedSql.mentions(object.definition(), converted.apply(twin));
    }

    private boolean isLeftOver(Twins.Twin twin, SchemaObject object) {
        return namesake(twin, object).isEmpty()
                && twins.inSource(twin.source()).stream().noneMatch(source -> areAlike(twin, source, object));
    }

    /** Whether the source has put another in its place, under another name. */
    private boolean isSuperseded(Twins.Twin twin, SchemaObject old) {
        Set<String> columns = columnsOf(twin, old.definition());
        return twins.inSource(twin.source()).stream()
                .filter(source -> source.kind() == old.kind() || UNIQUE.containsAll(List.of(source.kind(), old.kind())))
                .filter(source -> twins.inTarget(twin.target()).stream()
                        .noneMatch(own -> own.name().equals(source.name()) || areAlike(twin, source, own)))
                .anyMatch(source -> switch (old.kind()) {
                    case FOREIGN_KEY ->
                        twins.translated(twin, source.definition())
                                .startsWith(old.definition()
                                        .substring(0, old.definition().indexOf(") REFERENCES ") + 1));
                    case CHECK ->
                        wasInSource(old)
                                && !disjoint(columns, columnsOf(twin, twins.translated(twin, source.definition())));
                    default ->
                        (isPrimary(old) && isPrimary(source) && lacks(twin, source))
                                || (wasInSource(old)
                                        && columnsOf(twin, twins.translated(twin, source.definition()))
                                                .containsAll(columns));
                });
    }

    /** A lost column is NULL or has its default in new rows, and keeps its last value in old ones. */
    private boolean tiesToLost(Twins.Twin twin, SchemaObject object) {
        Set<String> lost = twins.lostColumns(twin);
        if (object.kind() == SchemaObject.Kind.FOREIGN_KEY) {
            return key(object)
                    .filter(key -> twins.isLost(key.parent())
                            || twins.of(key.parent())
                                    .filter(parent -> !disjoint(key.columns(), lost)
                                            || !disjoint(key.parentColumns(), twins.lostColumns(parent)))
                                    .isPresent())
                    .isPresent();
        }
        Set<String> columns = columnsOf(twin, object.definition());
        if (disjoint(columns, lost)) {
            return false;
        }
        List<Optional<String>> values = columns.stream()
                .map(name -> twin.target().column(name).orElseThrow().clauses().value())
                .toList();
        if (UNIQUE.contains(object.kind())
                && values.stream().flatMap(Optional::stream).anyMatch(UNIQUE_VALUES.asPredicate())
                && lost.containsAll(columns)) {
            return false;
        }
        return !lost.containsAll(columns)
                || isPrimary(object)
                || values.stream().anyMatch(Optional::isPresent)
                || MINDS_NULL.matcher(object.definition()).find();
    }

    /** What the source has dropped must not go on changing the target's rows. */
    private Optional<SchemaChange> disarm(Twins.Twin twin, SchemaObject object) {
        String name = Sql.identifier(object.name());
        if (object.kind() == SchemaObject.Kind.TRIGGER
                && namesake(twin, object).isEmpty()
                && wasInSource(object)
                && !wasLostBefore(object)) {
            String unguard = twins.pending().stream()
                    .filter(definition -> definition.id().equals(Journal.guardId(twin.name(), object.name())))
                    .map(definition -> definition.sql() + ";\n")
                    .collect(joining());
            return Optional.of(SchemaChange.on(
                    twin.name(),
                    "disable the " + subject(object),
                    unguard + "ALTER TABLE %s DISABLE TRIGGER %s".formatted(twin.name(), name)));
        }
        return key(object)
                .flatMap(key -> stopLostCascade(twin, key, object.definition()))
                .filter(unused -> !losesItsKey(object));
    }

    private Optional<SchemaChange> stopLostCascade(Twins.Twin twin, ForeignKey key, String definition) {
        boolean lost = ACTION.matcher(definition).find()
                && twins.of(key.parent()).isPresent()
                && twin.source().foreignKeys().stream()
                        .noneMatch(source -> twins.selection()
                                .targetColumns(twin.source().name(), source.columns())
                                .equals(key.columns()));
        String name = Sql.identifier(key.name());
        return lost
                ? Optional.of(SchemaChange.on(
                        twin.name(),
                        "stop the cascade of the %s %s on %s"
                                .formatted(SchemaObject.Kind.FOREIGN_KEY.words(), name, twin.name()),
                        "ALTER TABLE %s DROP CONSTRAINT %s, ADD CONSTRAINT %s %s"
                                .formatted(
                                        twin.name(),
                                        name,
                                        name,
                                        ACTION.matcher(definition).replaceAll(""))))
                : Optional.empty();
    }

    private Optional<SchemaChange> rename(Twins.Twin twin, SchemaObject object) {
        if (namesake(twin, object).isPresent()
                || !wasInSource(object)
                || !SourceHistory.key(object).startsWith("constraint ")) {
            return Optional.empty();
        }
        List<SchemaObject> own = twins.inTarget(twin.target());
        boolean alone = own.stream()
                        .filter(other -> other.kind() == object.kind()
                                && other.definition().equals(object.definition()))
                        .count()
                == 1;
        return twins.inSource(twin.source()).stream()
                .filter(source -> alone
                        && areAlike(twin, source, object)
                        && own.stream().noneMatch(other -> other.name().equals(source.name())))
                .map(SchemaObject::name)
                .filter(name -> !twins.sides()
                        .target()
                        .has(Catalog.NamedObject.Kind.RELATION, twin.name().schema(), name))
                .findFirst()
                .map(name -> SchemaChange.on(
                        twin.name(),
                        "rename the %s to %s".formatted(subject(object), Sql.identifier(name)),
                        (isIndex(object)
                                        ? "ALTER INDEX %s RENAME TO "
                                                .formatted(new TableName(object.schema(), object.name()))
                                        : "ALTER TABLE %s RENAME CONSTRAINT %s TO "
                                                .formatted(twin.name(), Sql.identifier(object.name())))
                                + Sql.identifier(name)));
    }

    /** The foreign keys that refer to a key which goes, and those of lost tables, which would hold on to the source's rows. */
    private Found<List<SchemaObject>> referringKeys(List<SchemaObject> lifted) {
        Findings findings = new Findings();
        Set<TableName> indexes = lifted.stream()
                .filter(object -> UNIQUE.contains(object.kind()))
                .map(object -> new TableName(object.schema(), object.name()))
                .collect(toSet());
        List<SchemaObject> keys = new ArrayList<>();
        for (SchemaObject object : twins.schemas().target()) {
            key(object).ifPresent(key -> {
                boolean losesKey = indexes.contains(new TableName(key.parent().schema(), key.parentIndex()));
                if (twins.isLost(tableOf(object))
                        ? twins.of(key.parent()).isPresent()
                        : losesKey && twins.of(tableOf(object)).isPresent()) {
                    keys.add(object);
                } else if (losesKey) {
                    findings.add(Finding.error(
                                    "SCHEMA_CHANGED",
                                    List.of(key.parent()),
                                    "The source has replaced the key %s of %s, to which %s refers. That table is not the job's, so drop its foreign key yourself, and run again."
                                            .formatted(
                                                    Sql.identifier(key.parentIndex()), key.parent(), tableOf(object)))
                            .withFix(removal(object) + ';'));
                }
            });
        }
        return findings.with(keys);
    }

    private boolean losesItsKey(SchemaObject key) {
        return key(key).flatMap(found -> twins.of(found.parent())
                        .flatMap(parent -> twins.inTarget(parent.target()).stream()
                                .filter(index -> index.name().equals(found.parentIndex())
                                        && UNIQUE.contains(index.kind())
                                        && isInTheWay(parent, index))
                                .findAny()))
                .isPresent();
    }

    private Optional<ForeignKey> key(SchemaObject object) {
        return object.kind() != SchemaObject.Kind.FOREIGN_KEY
                ? Optional.empty()
                : twins.sides()
                        .target()
                        .table(tableOf(object))
                        .flatMap(table -> table.foreignKeys().stream()
                                .filter(key -> key.name().equals(object.name()))
                                .findFirst());
    }

    private Optional<SchemaObject> namesake(Twins.Twin twin, SchemaObject object) {
        return twins.inSource(twin.source()).stream()
                .filter(source -> SourceHistory.key(source).equals(SourceHistory.key(object)))
                .findFirst();
    }

    private boolean areAlike(Twins.Twin twin, SchemaObject source, SchemaObject target) {
        return source.kind() == target.kind()
                && PrintedSql.alike(twins.translated(twin, source.definition()), Secrets.masked(target.definition()));
    }

    private boolean lacks(Twins.Twin twin, SchemaObject source) {
        return ofTable(twin).anyMatch(found -> found.object().equals(Optional.of(source)));
    }

    private Stream<SchemaDifference> ofTable(Twins.Twin twin) {
        return differences.getOrDefault(twin.name(), List.of()).stream();
    }

    private boolean wasInSource(SchemaObject object) {
        return twins.history()
                .table(tableOf(object))
                .digest(SourceHistory.key(object))
                .isPresent();
    }

    private boolean wasLostBefore(SchemaObject object) {
        return twins.history()
                .table(tableOf(object))
                .digest(SourceHistory.key(object))
                .equals(Optional.of(SourceHistory.LOST));
    }

    private static Set<String> columnsOf(Twins.Twin twin, String definition) {
        Set<String> names = new HashSet<>();
        Lexer.tokens(definition).forEach(token -> token.name().ifPresent(names::add));
        return Stream.concat(
                        twin.target().columns().stream().map(Column::name),
                        twin.columns().map(twin::nameOf))
                .filter(names::contains)
                .collect(toSet());
    }

    private static boolean isPrimary(SchemaObject object) {
        return object.definition().startsWith("PRIMARY KEY");
    }

    private static boolean isIndex(SchemaObject object) {
        return object.kind() == SchemaObject.Kind.INDEX || object.kind() == SchemaObject.Kind.UNIQUE_INDEX;
    }

    private static TableName tableOf(SchemaObject object) {
        return object.parent().orElseThrow();
    }

    static String subject(SchemaObject object) {
        return object.kind().words() + ' ' + Sql.identifier(object.name()) + " on " + tableOf(object);
    }

    static String removal(SchemaObject object) {
        String name = Sql.identifier(object.name());
        if (isIndex(object)) {
            return "DROP INDEX " + new TableName(object.schema(), object.name());
        }
        return object.kind() == SchemaObject.Kind.TRIGGER
                ? "DROP TRIGGER %s ON %s".formatted(name, tableOf(object))
                : "ALTER TABLE %s DROP CONSTRAINT %s".formatted(tableOf(object), name);
    }
}
