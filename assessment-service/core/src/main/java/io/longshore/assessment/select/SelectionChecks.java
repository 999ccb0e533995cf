package io.longshore.assessment.select;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.longshore.assessment.situation.Findings;
import io.longshore.assessment.sql.Lexer;
import io.longshore.common.job.Job;
import io.longshore.common.job.TableSettings;
import io.longshore.common.names.DottedName;
import io.longshore.common.names.Glob;
import io.longshore.common.names.TableName;
import io.longshore.common.plan.Finding;
import io.longshore.common.postgres.ledger.LedgerSchema;
import io.longshore.sources.catalog.Catalog;
import io.longshore.sources.catalog.Column;
import io.longshore.sources.catalog.Model;
import io.longshore.sources.catalog.Table;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;

/** Finds the mistakes in what a job says about the source's tables. */
public record SelectionChecks(Selection selection, Catalog source, Optional<Naming> naming) {

    private static final int LONGEST_NAME_BYTES = 63;

    List<Finding> ofGlobs(Job job) {
        List<Finding> unmatched = Stream.of(
                        unmatched("include", job.include()),
                        unmatched("exclude", job.exclude()),
                        unmatched("excludeRows", job.excludeRows()))
                .flatMap(Function.identity())
                .filter(mistake -> !job.isReversed()) // Nobody has written those globs, or could mend them.
                .toList();
        if (!unmatched.isEmpty() || !selection.chosen().isEmpty()) {
            return unmatched;
        }
        return List.of(Finding.error(
                "NO_TABLES",
                List.of(),
                source.tables().keySet().stream().allMatch(selection::isProviders)
                        ? "The source, database %s, has no tables%s."
                                .formatted(
                                        source.server().database(),
                                        source.tables().isEmpty() ? "" : " but its provider's")
                        : "Between them, include and exclude leave no table to load."));
    }

    private Stream<Finding> unmatched(String key, List<String> globs) {
        List<String> names =
                source.tables().keySet().stream().map(TableName::name).toList();
        return globs.stream()
                .map(Glob::of)
                .filter(glob -> source.objects().stream()
                        .filter(object -> object.kind() == Catalog.NamedObject.Kind.RELATION)
                        .noneMatch(object -> selection.fits(glob, new TableName(object.schema(), object.name()))))
                .map(glob -> mistake("%s: %s matches nothing in the source.%s"
                        .formatted(
                                key,
                                glob.text(),
                                TableLookup.suggestion(
                                        glob.parts().get(glob.parts().size() - 1), names))));
    }

    List<Finding> ofSettings(TableName table, TableSettings said) {
        Findings findings = new Findings();
        List<String> columns = source.table(table).orElseThrow().columns().stream()
                .map(Column::name)
                .toList();
        said.columns().forEach((column, change) -> {
            if (!naming.map(names -> names.column(table, column).isPresent()).orElse(columns.contains(column))) {
                findings.error(
                        "JOB",
                        table,
                        "columns: %s has no column %s.%s"
                                .formatted(table, column, TableLookup.suggestion(column, columns)));
            }
            change.name().flatMap(SelectionChecks::ofName).ifPresent(findings::add);
        });
        said.target()
                .filter(name -> DottedName.parts(name).size() > 2)
                .ifPresent(name -> findings.error(
                        "JOB",
                        table,
                        "target: %s is neither table nor schema.table. Put a name with a dot in double quotes."
                                .formatted(name)));
        said.where()
                .flatMap(Lexer::whyNotSelfContained)
                .ifPresent(reason -> findings.error(
                        "BAD_FILTER",
                        table,
                        "where, for %s, must be one SQL expression, but %s.".formatted(table, reason)));
        return findings.sorted();
    }

    List<Finding> ofTargetNames() {
        List<Finding> findings = new ArrayList<>();
        Map<TableName, TableName> taken = new HashMap<>();
        for (Table table : selection.chosen()) {
            TableName target = selection.targetName(table.name());
            findings.addAll(ofTargetName(target));
            TableName other = taken.putIfAbsent(target, table.name());
            if (other != null) {
                findings.add(Finding.error(
                        "NAME_COLLISION",
                        List.of(target),
                        "Both %s and %s would be loaded into %s. Give one of them another target, or exclude it."
                                .formatted(other, table.name(), target)));
            }
        }
        return findings;
    }

    /** What a source that is not PostgreSQL has said about the chosen tables, and which of their names had to change. */
    List<Finding> ofModel() {
        List<Finding> findings = new ArrayList<>();
        for (Finding finding : source.model().map(Model::findings).orElse(List.of())) {
            List<TableName> chosen = finding.tables().stream()
                    .filter(selection::isChosen)
                    .map(selection::targetName)
                    .toList();
            if (finding.tables().isEmpty() || !chosen.isEmpty()) {
                findings.add(new Finding(
                        finding.code(),
                        finding.severity(),
                        chosen,
                        finding.message(),
                        finding.fix(),
                        finding.leftover()));
            }
        }
        naming.ifPresent(names -> findings.addAll(names.changes(selection)));
        return findings;
    }

    /** Why a table of the target may not have this name. */
    public static List<Finding> ofTargetName(TableName target) {
        List<Finding> findings = new ArrayList<>();
        if (target.schema().equals(LedgerSchema.NAME) || target.schema().startsWith("pg_")) {
            findings.add(mistake("The schema %s is reserved. Load into another.".formatted(target.schema())));
        }
        ofName(target.schema()).or(() -> ofName(target.name())).ifPresent(findings::add);
        return findings;
    }

    /** PostgreSQL would cut a longer name short without an error. */
    private static Optional<Finding> ofName(String name) {
        return name.isEmpty() || name.getBytes(UTF_8).length > LONGEST_NAME_BYTES
                ? Optional.of(mistake("\"%s\" cannot be a name in PostgreSQL, which takes 1 to %d bytes."
                        .formatted(name, LONGEST_NAME_BYTES)))
                : Optional.empty();
    }

    private static Finding mistake(String message) {
        return Finding.error("JOB", List.of(), message);
    }
}
