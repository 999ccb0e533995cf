package io.longshore.assessment.preflight;

import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toSet;

import io.longshore.assessment.findings.Findings;
import io.longshore.assessment.load.Probe;
import io.longshore.assessment.schema.Creation;
import io.longshore.assessment.schema.Definition;
import io.longshore.assessment.selection.Sides;
import io.longshore.common.catalog.Catalog;
import io.longshore.common.errors.Failure;
import io.longshore.common.names.Sql;
import io.longshore.common.names.TableName;
import io.longshore.common.plan.Finding;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;

/**
 * Tries definitions on the target, in a transaction that is rolled back. What tables are built from, such as an
 * extension, is always tried. The tables and their keys are tried only where there is a reason to doubt them.
 */
final class DryRun {
    private static final int LOCKS_PER_DEFINITION = 10;
    private static final Pattern ALREADY_THERE = Pattern.compile("42710|42723|42P0[67]");
    private static final Set<Definition.Kind> OF_TABLES =
            Set.of(Definition.Kind.TABLE, Definition.Kind.INDEX, Definition.Kind.KEY, Definition.Kind.FOREIGN_KEY);

    private final Sides sides;
    private final Creation creation;
    private final Findings findings;

    DryRun(Sides sides, Creation creation, Findings findings) {
        this.sides = sides;
        this.creation = creation;
        this.findings = findings;
    }

    void on(Probe probe) {
        // Without its rights the role can create nothing, and has been told so. No grant brings an extension, though.
        boolean rightsAreMissing = findings.has("MISSING_GRANT");
        boolean withTables = !rightsAreMissing && !findings.has("JOB") && isDoubtful();
        List<Definition> tried = choose(withTables ? sides.target().server().lockSlots() / LOCKS_PER_DEFINITION : 0);
        Map<String, Failure> failures = probe.rehearse(tried);
        for (Definition definition : tried) {
            Failure failure = failures.get(definition.id());
            if (failure == null
                    || definition.kind() == Definition.Kind.EXTRA
                    || ALREADY_THERE.matcher(failure.code()).matches()) {
                continue;
            }
            String reason = failure.message().replaceFirst("\\.?$", ".");
            if (definition.sql().startsWith("CREATE EXTENSION")) {
                findings.add(forAnotherRole("MISSING_EXTENSION", definition, reason));
            } else if (!rightsAreMissing && Collections.disjoint(definition.needs(), failures.keySet())) {
                findings.add(definition
                        .table()
                        .map(table -> Finding.error(
                                "CANNOT_CREATE",
                                List.of(table),
                                "The target cannot create the %s: %s Change the job or the target to suit, or exclude the table."
                                        .formatted(definition.id(), reason)))
                        .orElseGet(() -> forAnotherRole("CANNOT_CREATE", definition, reason)));
            }
        }
    }

    /** Whether SQL that the source has taken may not suit the target. */
    private boolean isDoubtful() {
        Catalog source = sides.source();
        Catalog target = sides.target();
        return target.server().version() / 1_00_00 < source.server().version() / 1_00_00
                || creation.definitions().stream()
                        .anyMatch(definition -> definition.sql().contains(" COLLATE "))
                || creation.tables().stream()
                        .flatMap(table -> sides.selection().ownSettings(table).columns().values().stream())
                        .anyMatch(column -> column.type().isPresent())
                || target.objects().stream()
                        .anyMatch(object -> object.kind() == Catalog.NamedObject.Kind.EXTENSION
                                && !object.name().equals("plpgsql")
                                && source.objects().contains(object));
    }

    /** All the prerequisites that need no table, and up to so many other definitions. None locks a table that exists. */
    private List<Definition> choose(int others) {
        Set<TableName> apart = creation.tables().stream()
                .filter(table -> sides.selection().hierarchy().ancestry(table).stream()
                        .allMatch(level -> creation.tables().contains(level.name())))
                .map(sides.selection()::targetName)
                .collect(toSet());
        Set<String> leftOut = new HashSet<>();
        List<Definition> chosen = new ArrayList<>();
        int room = others;
        for (Definition definition : creation.definitions()) {
            Definition.Kind kind = definition.kind();
            boolean always =
                    kind == Definition.Kind.PREREQUISITE && definition.table().isEmpty();
            boolean ifRoom =
                    (kind == Definition.Kind.PREREQUISITE || kind == Definition.Kind.EXTRA || OF_TABLES.contains(kind))
                            && definition.table().map(apart::contains).orElse(true)
                            && apart.containsAll(definition.related());
            if (Collections.disjoint(definition.needs(), leftOut) && (always || (ifRoom && room > 0))) {
                chosen.add(definition);
                room -= always ? 0 : 1;
            } else {
                leftOut.add(definition.id());
            }
        }
        return chosen;
    }

    /** The fix starts with the object's schema, if the run would have created that too. */
    private Finding forAnotherRole(String code, Definition definition, String reason) {
        String role = Sql.identifier(sides.target().server().role());
        String schemas = creation.definitions().stream()
                .filter(need ->
                        definition.needs().contains(need.id()) && need.sql().startsWith("CREATE SCHEMA"))
                .map(schema -> schema.sql() + " AUTHORIZATION " + role + ";\n")
                .collect(joining());
        return Finding.error(
                        code,
                        List.of(),
                        "A table needs the %s, which this role cannot create in the target: %s Have it created by a role that can."
                                .formatted(definition.id(), reason))
                .withFix(schemas + definition.sql() + ";");
    }
}
