package io.longshore.assessment.mirror;

import io.longshore.assessment.cycles.Edge;
import io.longshore.assessment.cycles.TableGraph;
import io.longshore.assessment.map.Load;
import io.longshore.assessment.map.Loads;
import io.longshore.common.job.Strategy;
import io.longshore.common.names.TableName;
import io.longshore.common.plan.Link;
import io.longshore.common.plan.PlannedTable;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;

/** What the plan of a mirror that follows tells people about its tables. One task keeps them all, whatever their waves. */
record MirrorOutline(Loads loads, List<Edge> edges, Set<Edge> closingCycles) {

    static MirrorOutline of(Loads loads) {
        List<Edge> edges = loads.all().stream()
                .flatMap(child -> child.foreignKeys().stream()
                        .flatMap(key -> loads.filling(key.key().parent()).stream()
                                .map(parent -> Edge.of(child, key, parent, Edge.Force.ENFORCED))))
                .distinct()
                .toList();
        List<Edge> dearestFirst = edges.stream()
                .filter(edge -> !edge.isSelfReference())
                .sorted(Comparator.comparing(edge -> edge.is(Edge.Trait.DEFERRABLE)))
                .toList();
        return new MirrorOutline(
                loads, edges, Set.copyOf(TableGraph.feedbackEdges(dearestFirst, UnaryOperator.identity())));
    }

    /** The rows are those of this run's first load, if it has had one. */
    List<PlannedTable> tables(Map<TableName, Long> loaded) {
        List<Edge> forward = edges.stream()
                .filter(edge -> !edge.isSelfReference() && !closingCycles.contains(edge))
                .toList();
        Map<TableName, List<TableName>> parents = forward.stream()
                .collect(Collectors.groupingBy(Edge::child, Collectors.mapping(Edge::parent, Collectors.toList())));
        List<List<TableName>> waves = new TableGraph(loads.names(), forward).layers();
        List<PlannedTable> tables = new ArrayList<>();
        for (int wave = 1; wave <= waves.size(); wave++) {
            for (TableName name : waves.get(wave - 1)) {
                Load load = loads.get(name);
                tables.add(new PlannedTable(
                        name,
                        wave,
                        load.estimatedRows(),
                        load.estimatedBytes(),
                        loaded.getOrDefault(name, 0L),
                        load.created() ? PlannedTable.Treatment.CREATE : PlannedTable.Treatment.KEEP,
                        parents.getOrDefault(name, List.of()).stream()
                                .distinct()
                                .sorted()
                                .toList(),
                        OptionalLong.empty(),
                        Optional.empty(),
                        Optional.empty()));
            }
        }
        return tables;
    }

    /** The applier defers a key that closes a cycle if it can, and otherwise lets the changes share a statement. */
    List<Link> links() {
        return edges.stream()
                .map(edge -> new Link(
                        edge.child(),
                        edge.parent(),
                        edge.label(),
                        Optional.of(edge.is(Edge.Trait.DEFERRABLE) ? Strategy.DEFERRED : Strategy.STATEMENT)
                                .filter(unused -> closingCycles.contains(edge))))
                .toList();
    }
}
