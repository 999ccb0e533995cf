package io.longshore.assessment.mirror;

import static java.util.stream.Collectors.toCollection;

import io.longshore.assessment.map.Load;
import io.longshore.assessment.map.Loads;
import io.longshore.assessment.select.Selection;
import io.longshore.assessment.select.Sides;
import io.longshore.assessment.shape.Shaped;
import io.longshore.assessment.situation.Findings;
import io.longshore.assessment.situation.Found;
import io.longshore.common.changes.TableScope;
import io.longshore.common.job.Job;
import io.longshore.common.names.Glob;
import io.longshore.common.names.Sql;
import io.longshore.common.names.TableName;
import io.longshore.common.plan.Finding;
import io.longshore.common.text.Words;
import io.longshore.sources.catalog.Catalog;
import io.longshore.sources.catalog.Column;
import io.longshore.sources.catalog.Table;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Stream;

/** Works out a mirror's {@link Reversal} from its forward loads. Here the source is still the old database. */
final class ReversalPlanner {
    private final Job job;
    private final Sides sides;
    private final Loads loads;

    /** The target's tables that hold mirrored rows, with their partitions and those that they are partitions of. */
    private final Set<TableName> mirrored;

    private ReversalPlanner(Shaped shaped, Loads loads) {
        this.job = shaped.given().job();
        this.sides = shaped.given().sides();
        this.loads = loads;
        this.mirrored = loads.withInputs().stream()
                .flatMap(Load::relatives)
                .map(Table::name)
                .collect(toCollection(TreeSet::new));
    }

    static Found<Reversal> plan(Shaped shaped, Loads loads, String feed, String position) {
        Findings findings = new Findings();
        findings.addAll(Reversibility.of(shaped, loads));
        return findings.with(findings.take(new ReversalPlanner(shaped, loads).reversal(feed, position)));
    }

    private Found<Reversal> reversal(String feed, String position) {
        Map<TableName, Reversal.Original> all = originals();
        List<String> include = include(all.keySet());
        List<String> exclude = exclude(include);
        Optional<String> schema = oldSchema();
        all.entrySet()
                .removeIf(entry -> entry.getValue().hasSameColumns()
                        && entry.getValue()
                                .name()
                                .equals(new TableName(
                                        schema.orElse(entry.getKey().schema()),
                                        entry.getKey().name())));
        return new Found<>(
                new Reversal(feed, position, include, exclude, schema, all),
                check(TableScope.of(include, exclude), all));
    }

    /** Of all that the target has from the source, renamed or not. */
    private Map<TableName, Reversal.Original> originals() {
        Selection selection = sides.selection();
        Map<TableName, Reversal.Original> originals = new TreeMap<>();
        Stream.concat(
                        sides.source().sequences().stream().map(Catalog.Sequence::name),
                        sides.source().materializedViews().stream().map(Catalog.MaterializedView::name))
                .filter(selection::covers)
                .filter(name -> sides.target().has(Catalog.NamedObject.Kind.RELATION, selection.targetName(name)))
                .forEach(name ->
                        originals.put(selection.targetName(name), new Reversal.Original(name, Map.of(), List.of())));
        for (Table table : selection.chosen()) {
            Map<String, String> columns = new TreeMap<>();
            table.columns()
                    .forEach(column -> columns.put(selection.targetColumn(table.name(), column.name()), column.name()));
            List<String> own = sides.targetOf(table.name()).stream()
                    .flatMap(target -> target.columns().stream())
                    .map(Column::name)
                    .filter(column -> !columns.containsKey(column))
                    .toList();
            columns.entrySet().removeIf(names -> names.getKey().equals(names.getValue()));
            if (mirrored.contains(selection.targetName(table.name()))) {
                originals.put(selection.targetName(table.name()), new Reversal.Original(table.name(), columns, own));
            }
        }
        return originals;
    }

    /** Where the tables that the new database gains will go, if the job has moved one schema's into another. */
    private Optional<String> oldSchema() {
        List<String> schemas = sides.selection().chosen().stream()
                .map(table -> table.name().schema())
                .distinct()
                .toList();
        return job.targetSchema().isPresent() && schemas.size() == 1 ? Optional.of(schemas.get(0)) : Optional.empty();
    }

    /** The job's own globs, so that later tables are taken as they would have been; then whatever those miss. */
    private List<String> include(Set<TableName> wanted) {
        if (job.include().isEmpty() && job.targetSchema().isEmpty()) {
            return List.of();
        }
        List<String> globs = new ArrayList<>(moved(job.include().isEmpty() ? List.of("*") : job.include()));
        TableScope scope = TableScope.of(List.copyOf(globs), List.of());
        wanted.stream().filter(name -> !scope.takes(List.of(name))).forEach(name -> globs.add(name.toString()));
        return globs;
    }

    /** Likewise, and then the target's own tables. */
    private List<String> exclude(List<String> include) {
        List<String> globs = new ArrayList<>(moved(MirrorPlanner.scope(job).exclude()));
        globs.removeIf(glob -> mirrored.stream().anyMatch(Glob.of(glob)::matches));
        TableScope scope = TableScope.of(include, List.copyOf(globs));
        sides.target().tables().keySet().stream()
                .filter(table -> !mirrored.contains(table) && takes(scope, table))
                .forEach(table -> globs.add(table.toString()));
        return globs;
    }

    /** The same globs, for the tables' places in the target. */
    private List<String> moved(List<String> globs) {
        return globs.stream()
                .map(Glob::of)
                .map(glob -> job.targetSchema()
                        .map(schema -> new TableName(
                                        schema, glob.parts().get(glob.parts().size() - 1))
                                .toString())
                        .orElse(glob.text()))
                .distinct()
                .toList();
    }

    private boolean takes(TableScope scope, TableName table) {
        return scope.takes(
                loads.target().enclosing(table).stream().map(Table::name).toList());
    }

    private List<Finding> check(TableScope scope, Map<TableName, Reversal.Original> originals) {
        Findings findings = new Findings();
        List<TableName> missed =
                mirrored.stream().filter(table -> !takes(scope, table)).toList();
        if (!missed.isEmpty()) {
            findings.add(
                    Reversibility.refusal(
                            missed,
                            "The target has a table of its own with * or ? in its name, which cannot be told from %s. Rename it."));
        }
        List<String> others = Stream.concat(
                        sides.target().tables().keySet().stream()
                                .filter(table -> !mirrored.contains(table))
                                .map(TableName::toString),
                        originals.entrySet().stream()
                                .flatMap(table -> table.getValue().ownColumns().stream()
                                        .map(column -> table.getKey() + "." + Sql.identifier(column))))
                .toList();
        if (!others.isEmpty()) {
            findings.add(Finding.warning(
                    "NOT_FOLLOWED_BACK",
                    List.of(),
                    "The mirror has not filled %s, so the old database will not get what is written there."
                            .formatted(Words.some(others))));
        }
        return findings.list();
    }
}
