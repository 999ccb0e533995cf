package io.longshore.sources.neutral;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toMap;

import io.longshore.common.job.Names;
import io.longshore.common.names.TableName;
import io.longshore.common.read.DataType;
import io.longshore.sources.catalog.BuiltInTypes;
import io.longshore.sources.catalog.Deferral;
import io.longshore.sources.catalog.Identifiers;
import io.longshore.sources.catalog.Model;
import io.longshore.sources.catalog.ModelColumn;
import io.longshore.sources.catalog.ModelForeignKey;
import io.longshore.sources.catalog.ModelIndex;
import io.longshore.sources.catalog.ModelTable;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/** Leaves out the foreign keys that PostgreSQL cannot have, and gives the columns of the others types that it can join. */
final class ForeignKeys {
    private record Place(TableName table, String column) {}

    private final Map<TableName, ModelTable> tables;
    private final Names names;
    private final Map<Place, ModelColumn> changed = new HashMap<>();

    private ForeignKeys(Map<TableName, ModelTable> tables, Names names) {
        this.tables = tables;
        this.names = names;
    }

    static Model adapt(Model model, Names names) {
        return new ForeignKeys(
                        model.tables().stream().collect(toMap(ModelTable::name, table -> table, (first, last) -> last)),
                        names)
                .adapt(model);
    }

    private Model adapt(Model model) {
        Map<Place, Place> parents = new LinkedHashMap<>();
        for (ModelTable table : model.tables()) {
            for (ModelForeignKey key : table.rules().foreignKeys()) {
                for (int i = 0; i < key.columns().size() && obstacle(key).isEmpty(); i++) {
                    parents.putIfAbsent(
                            new Place(table.name(), key.columns().get(i)),
                            new Place(key.parent(), key.parentColumns().get(i)));
                }
            }
        }
        // Each enum column has a type of its own, and no two such types can be compared.
        Stream.concat(parents.keySet().stream(), parents.values().stream())
                .filter(place -> !column(place).labels().isEmpty())
                .forEach(place -> changed.put(place, column(place).withType(BuiltInTypes.TEXT)));
        // A change travels down a chain of keys by at least one link in each round.
        boolean moving = true;
        for (int round = 0; moving && round <= parents.size(); round++) {
            moving = false;
            for (Map.Entry<Place, Place> link : parents.entrySet()) {
                moving |= follow(link.getKey(), column(link.getValue()).type());
            }
        }
        return new Model(
                model.database(),
                model.role(),
                model.tables().stream().map(this::adapted).toList(),
                model.sequences(),
                model.sql(),
                model.findings(),
                model.logsCascades());
    }

    /** Every value of a child is one of its parent's, so the parent's type holds them all. */
    private boolean follow(Place child, DataType parent) {
        DataType own = column(child).type();
        boolean joins = own.builtIn().equals(parent.builtIn())
                || (BuiltInTypes.isInteger(own) && parent.category() == 'N')
                || (own.category() == parent.category() && "SD".indexOf(own.category()) >= 0);
        if (!joins) {
            changed.put(child, column(child).withType(parent));
        }
        return !joins;
    }

    private ModelTable adapted(ModelTable table) {
        List<String> omissions = new ArrayList<>(table.omissions());
        List<ModelForeignKey> keys = new ArrayList<>();
        for (ModelForeignKey key : table.rules().foreignKeys()) {
            obstacle(key)
                    .ifPresentOrElse(
                            reason ->
                                    omissions.add("The foreign key %s is left out: %s.".formatted(key.name(), reason)),
                            () -> keys.add(key.named(Identifiers.shortened(names.apply(key.name())))));
        }
        return new ModelTable(
                table.name(),
                table.target(),
                table.size(),
                table.columns().stream()
                        .map(column -> changed.getOrDefault(new Place(table.name(), column.name()), column))
                        .toList(),
                new ModelTable.Rules(
                        table.rules().indexes(), keys, table.rules().triggers()),
                table.comment(),
                omissions,
                table.handle());
    }

    private Optional<String> obstacle(ModelForeignKey key) {
        ModelTable parent = tables.get(key.parent());
        if (parent == null) {
            return Optional.of("its parent, %s, is not among the source's tables".formatted(key.parent()));
        }
        List<ModelIndex> unique = parent.rules().indexes().stream()
                .filter(index -> index.isKey() && Set.copyOf(index.columns()).equals(Set.copyOf(key.parentColumns())))
                .toList();
        String columns = "%s (%s)".formatted(key.parent(), String.join(", ", key.parentColumns()));
        if (unique.isEmpty()) {
            return Optional.of(columns + " is not unique, as PostgreSQL requires");
        }
        if (key.parentColumns().stream()
                .flatMap(name -> parent.column(name).stream())
                .anyMatch(column -> column.is(ModelColumn.Trait.OVERLONG))) {
            return Optional.of(columns + " has values that are too long for a key of PostgreSQL");
        }
        return unique.stream().anyMatch(index -> index.deferral() == Deferral.NONE)
                ? Optional.empty()
                : Optional.of("the key on " + columns + " is deferrable, which PostgreSQL does not allow of a parent");
    }

    private ModelColumn column(Place place) {
        ModelColumn column = changed.get(place);
        return column != null
                ? column
                : requireNonNull(tables.get(place.table()))
                        .column(place.column())
                        .orElseThrow();
    }
}
