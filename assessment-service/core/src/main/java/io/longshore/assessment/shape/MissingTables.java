package io.longshore.assessment.shape;

import static java.util.stream.Collectors.toSet;

import io.longshore.assessment.convert.Conversion;
import io.longshore.assessment.schema.Creation;
import io.longshore.assessment.schema.DumpCreation;
import io.longshore.assessment.schema.ModelCreation;
import io.longshore.assessment.select.Route;
import io.longshore.assessment.select.Selected;
import io.longshore.assessment.select.Selection;
import io.longshore.assessment.select.Sides;
import io.longshore.assessment.situation.Findings;
import io.longshore.assessment.situation.Found;
import io.longshore.assessment.situation.Grants;
import io.longshore.assessment.situation.Journal;
import io.longshore.assessment.situation.LedgerState;
import io.longshore.assessment.situation.Probe;
import io.longshore.common.errors.Failure;
import io.longshore.common.errors.LongshoreException;
import io.longshore.common.names.TableName;
import io.longshore.common.plan.Finding;
import io.longshore.common.text.Words;
import io.longshore.sources.catalog.Catalog;
import io.longshore.sources.catalog.SourceSql;
import io.longshore.sources.catalog.Table;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Decides what becomes of the chosen tables that the target lacks.
 *
 * @param begun what a run that did not finish had set out to create
 * @param ownSchemas those that this run is creating. They also get the tables that the source has gained since it began.
 */
record MissingTables(Selected given, Set<String> schemasWithTables, Set<TableName> begun, Set<String> ownSchemas) {

    static MissingTables of(Selected given) {
        return new MissingTables(
                given,
                given.sides().target().tables().keySet().stream()
                        .filter(table -> given.sides()
                                .target()
                                .server()
                                .hosting()
                                .filter(its -> its.owns(table))
                                .isEmpty())
                        .map(TableName::schema)
                        .collect(toSet()),
                given.ledger().unfinished().stream()
                        .flatMap(run -> created(run.claims()))
                        .collect(toSet()),
                created(given.ledger().claimsOf(given.run()))
                        .map(TableName::schema)
                        .collect(toSet()));
    }

    List<Route> routes() {
        return Route.all(given.sides().selection(), given.sides().target(), this::mayCreate, begun::contains);
    }

    /** The source's tables that are to be created. */
    Found<Set<TableName>> find(List<Route> routes) {
        Findings findings = new Findings();
        Selection selection = given.sides().selection();
        Catalog target = given.sides().target();
        Set<TableName> missing = new HashSet<>();
        List<TableName> forbidden = new ArrayList<>();
        for (Route route : routes) {
            TableName name = route.target();
            if (target.table(name).isPresent()) {
                continue;
            }
            if (target.has(Catalog.NamedObject.Kind.RELATION, name)) {
                findings.error(
                        "NOT_A_TABLE",
                        name,
                        name
                                + " is in the target, but is not a table that rows can be loaded into. Exclude it, or give it another target.");
            } else if (mayCreate(name)) {
                missing.add(route.source().name());
            } else {
                forbidden.add(name);
            }
        }
        // A partitioned table has no route of its own where its partitions have theirs.
        selection.chosen().stream()
                .filter(table -> table.is(Table.Trait.PARTITIONED) && mayCreate(selection.targetName(table.name())))
                .filter(table -> selection.hierarchy().enclosing(table.name()).stream()
                        .allMatch(level -> given.sides().targetOf(level.name()).isEmpty()))
                .forEach(table -> missing.add(table.name()));
        if (!forbidden.isEmpty()) {
            findings.add(Finding.error(
                    "MISSING_TABLE",
                    forbidden,
                    "The target has no table %s. Set createTables: true, or schemaChanges: apply, to have missing tables created, or exclude them."
                            .formatted(Words.some(forbidden))));
        }
        return findings.with(missing);
    }

    /** Empty if the source is PostgreSQL. A mirror's run never finishes, so its later plans do not repeat what its first has said. */
    Optional<Conversion> conversionOf(Set<TableName> missing, List<Route> routes) {
        Set<TableName> earlier = routes.stream()
                .filter(route -> begun.contains(route.target()) && !given.job().isMirror())
                .map(route -> route.source().name())
                .collect(toSet());
        return given.sides().source().model().map(model -> new Conversion(given, model, missing, earlier));
    }

    /** @param forAll whether the tables that exist get what they need too, and every schema is filled */
    Found<Creation> creationOf(Set<TableName> missing, boolean forAll, Map<SourceSql.TableColumn, String> clauses) {
        Sides sides = given.sides();
        Set<String> pending = Journal.pending(given.ledger(), sides.target()).stream()
                .map(entry -> entry.definition().id())
                .collect(toSet());
        Creation.Wants wants =
                new Creation.Wants(missing, schema -> forAll || mayFill(schema), pending, forAll, clauses);
        try {
            return sides.source()
                    .model()
                    .map(model -> ModelCreation.of(model, sides, wants))
                    .orElseGet(() -> fromDump(wants));
        } catch (LongshoreException e) {
            if (e.failure().kind() != Failure.Kind.PERMANENT) {
                throw e;
            }
            // Otherwise the missing right is the cause, and has its own finding with a fix.
            return sides.selection().chosen().stream()
                            .allMatch(table -> Grants.mayRead(table)
                                    && sides.source().mayUse(table.name().schema()))
                    ? Found.of(
                            Creation.NOTHING,
                            Finding.error(
                                    e.failure().code(), List.of(), e.failure().message()))
                    : Found.of(Creation.NOTHING);
        }
    }

    private Found<Creation> fromDump(Creation.Wants wants) {
        Probe probe = given.probe();
        // While pg_dump is still at work.
        DumpCreation.Servers servers = new DumpCreation.Servers(
                probe.sourceInspector().orElseThrow().privileges(),
                probe.inspector().roles(),
                given.searchPath(),
                probe::targetIsSource,
                given.job().rightsOrNone());
        return DumpCreation.of(probe.dump(), given.sides(), servers, wants);
    }

    private boolean mayCreate(TableName table) {
        return given.job()
                .createTables()
                .orElse(given.job().appliesSchemaChanges()
                        || begun.contains(table)
                        || ownSchemas.contains(table.schema())
                        || mayFill(table.schema()));
    }

    private boolean mayFill(String schema) {
        return given.job().createTables().orElse(!schemasWithTables.contains(schema));
    }

    private static Stream<TableName> created(Map<TableName, LedgerState.Claim> claims) {
        return claims.entrySet().stream()
                .filter(claim -> claim.getValue().created())
                .map(Map.Entry::getKey);
    }
}
