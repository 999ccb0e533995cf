package io.longshore.assessment.shape;

import static java.util.stream.Collectors.joining;

import io.longshore.assessment.convert.Conversion;
import io.longshore.assessment.schema.Creation;
import io.longshore.assessment.select.Route;
import io.longshore.assessment.select.Selected;
import io.longshore.assessment.situation.Findings;
import io.longshore.assessment.situation.Found;
import io.longshore.assessment.situation.Grants;
import io.longshore.common.names.Sql;
import io.longshore.common.names.TableName;
import io.longshore.common.plan.Finding;
import io.longshore.common.text.Words;
import io.longshore.sources.catalog.Catalog;
import io.longshore.sources.catalog.Table;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** Finds each chosen table its place in the target, and works out what must be created there. */
public final class ShapePass {
    private ShapePass() {}

    public static Found<Shaped> run(Selected given) {
        return run(given, true);
    }

    /** For a target that is still to get the columns of this catalog, so that nothing can be tried on it. */
    public static Found<Shaped> ahead(Selected given) {
        return run(given, false);
    }

    private static Found<Shaped> run(Selected given, boolean tries) {
        Findings findings = new Findings();
        MissingTables missing = MissingTables.of(given);
        List<Route> routes = missing.routes();
        SourceChecks source = new SourceChecks(given.sides(), given.probe(), routes);
        boolean filtersAreValid = findings.take(source.all());
        Set<TableName> absent = findings.take(missing.find(routes));
        Optional<Conversion> conversion = missing.conversionOf(filtersAreValid ? absent : Set.of(), routes);
        Creation wanted = absent.isEmpty()
                ? Creation.NOTHING
                : findings.take(missing.creationOf(
                        absent, false, conversion.map(Conversion::clauses).orElse(Map.of())));
        Found<Map<TableName, Table>> described = CreatedTables.of(given, wanted);
        Map<TableName, Table> plain = findings.take(described);
        Map<TableName, Table> created =
                conversion.map(own -> own.describe(plain)).orElse(plain);
        List<Finding> missingRights = checkRights(given.sides().target(), wanted);
        findings.addAll(missingRights);
        DryRun.Known known = !missingRights.isEmpty() || !source.grants().isEmpty()
                ? DryRun.Known.MISSING_RIGHTS
                : given.refused() || described.refuses() ? DryRun.Known.MISTAKE : DryRun.Known.NOTHING;
        Creation rehearsed = tries
                ? findings.take(new DryRun(given.sides(), wanted, given.job().rightsOrNone()).on(given.probe(), known))
                : wanted;
        Creation creation =
                conversion.map(own -> findings.take(own.addTo(rehearsed))).orElse(rehearsed);
        findings.addAll(source.foreignPartitions(creation));
        return findings.with(
                new Shaped(given, routes, creation, created, filtersAreValid, given.refused() || findings.refuse()));
    }

    /** For a comparison, which takes the target as it is. */
    public static Found<Shaped> withoutCreating(Selected given) {
        Findings findings = new Findings();
        List<Route> routes =
                Route.all(given.sides().selection(), given.sides().target(), table -> false, table -> false);
        boolean filtersAreValid = findings.take(new SourceChecks(given.sides(), given.probe(), routes).all());
        return findings.with(new Shaped(
                given, routes, Creation.NOTHING, Map.of(), filtersAreValid, given.refused() || findings.refuse()));
    }

    private static List<Finding> checkRights(Catalog target, Creation creation) {
        Findings findings = new Findings();
        Grants grants = Grants.onTarget(target);
        findings.addAll(grants.onSchemas("USAGE", creation.schemas().stream(), Catalog.Schema::mayUse));
        findings.addAll(grants.onSchemas("CREATE", creation.schemas().stream(), Catalog.Schema::mayCreate));
        List<String> missing = creation.schemas().stream()
                .filter(schema -> !target.schemas().containsKey(schema))
                .map(Sql::identifier)
                .toList();
        if (!missing.isEmpty() && !target.server().mayCreateSchemas()) {
            String role = grants.role();
            findings.add(Finding.error(
                            "MISSING_GRANT",
                            List.of(),
                            "The target has no schema %s, and %s may not create one."
                                    .formatted(Words.some(missing), role))
                    .withFix(missing.stream()
                            .map(schema -> "CREATE SCHEMA %s AUTHORIZATION %s;".formatted(schema, role))
                            .collect(joining("\n"))));
        }
        return findings.list();
    }
}
