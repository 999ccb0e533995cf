package io.longshore.sources.mysql;

import static io.longshore.sources.jdbc.Quoting.BACKTICKS;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toMap;

import io.longshore.common.job.Job;
import io.longshore.common.names.TableName;
import io.longshore.common.plan.Finding;
import io.longshore.sources.catalog.Model;
import io.longshore.sources.catalog.ModelColumn;
import io.longshore.sources.catalog.ModelForeignKey;
import io.longshore.sources.catalog.ModelTable;
import io.longshore.sources.spi.CatalogRequest;
import io.longshore.sources.spi.Placement;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.StringJoiner;
import java.util.stream.IntStream;

/**
 * Finds rows for which PostgreSQL would find no parent: those that {@code foreign_key_checks = 0} let in, and those that
 * have one only under a collation. Their key is created NOT VALID, which keeps them and checks new rows, as MySQL does.
 */
record UnmatchedRows(Map<TableName, ModelTable> tables, Job job, Placement target, RowSurvey survey) {
    private static final int SHOWN = 3;

    /** With the queries for such rows, which can then be run side by side. */
    private record Key(ModelTable child, ModelForeignKey key, Optional<String> orphans, Optional<String> strays) {}

    static Model settle(Model model, CatalogRequest request, Placement target, RowSurvey survey) {
        Map<TableName, ModelTable> tables = model.tables().stream()
                .filter(table -> request.takes(table.name()))
                .collect(toMap(ModelTable::name, table -> table));
        UnmatchedRows rows = new UnmatchedRows(tables, request.job(), target, survey);
        List<Key> keys = model.tables().stream()
                .flatMap(table -> table.rules().foreignKeys().stream()
                        .filter(key -> rows.hasParent(key))
                        .map(key -> new Key(table, key, rows.orphans(table, key), rows.strays(table, key))))
                .toList();
        List<List<Finding>> found = survey.each(keys).map(rows::findings).toList();
        List<Key> broken = IntStream.range(0, keys.size())
                .filter(i -> !found.get(i).isEmpty())
                .mapToObj(keys::get)
                .toList();
        return model.withTables(table -> table.withForeignKeys(key -> broken.stream()
                                .anyMatch(other -> other.child().name().equals(table.name())
                                        && other.key().equals(key))
                        ? key.notValid()
                        : key))
                .withFindings(found.stream().flatMap(List::stream).toList());
    }

    /** With checks off, a key may name a table or a column that is gone. */
    private boolean hasParent(ModelForeignKey key) {
        ModelTable parent = tables.get(key.parent());
        return parent != null
                && key.parentColumns().stream()
                        .allMatch(name -> parent.column(name).isPresent());
    }

    private List<Finding> findings(Key key) {
        List<Finding> findings = new ArrayList<>();
        TableName child = key.child().name();
        ModelForeignKey rule = key.key();
        if (key.orphans().filter(survey::givesRows).isPresent()) {
            findings.add(Finding.warning(
                    "ORPHANS",
                    List.of(child),
                    "Rows of %s have no parent in %s, as foreign_key_checks = 0 allows. They are loaded, and the foreign key %s is created NOT VALID, so it checks only new rows. To leave them out, set orphans: drop or nullify."
                            .formatted(child, rule.parent(), rule.name())));
        }
        List<String> strays = key.strays()
                .map(query -> survey.list(query, row -> "(" + new String(row.getBytes(1), UTF_8) + ")"))
                .orElse(List.of());
        if (strays.isEmpty()) {
            return findings;
        }
        String opening =
                "Rows of %s match their parent in %s only under a collation that ignores case, accents or trailing spaces, such as (%s)=%s. "
                        .formatted(child, rule.parent(), String.join(", ", rule.columns()), String.join(", ", strays));
        if (job.isMirror() && target.creates(child) && rule.cascades()) {
            findings.add(Finding.error(
                    "CASE_BLIND_KEY",
                    List.of(child),
                    opening
                            + "The cascade of the foreign key %s would reach them in the source but not in the target, and the mirror would not notice. Spell them as the parent does."
                                    .formatted(rule.name())));
        } else {
            findings.add(Finding.warning(
                    "CASE_BLIND_KEY",
                    List.of(child),
                    opening
                            + "PostgreSQL finds no parent for them: if the run creates the foreign key %s it is NOT VALID, and if it exists it refuses them. Spell them as the parent does."
                                    .formatted(rule.name())));
        }
        return findings;
    }

    /** The key's own index gives its distinct values, so each is looked up once. */
    private Optional<String> orphans(ModelTable child, ModelForeignKey key) {
        if (!target.creates(child.name()) || target.setsOrphansAside(child.name())) {
            return Optional.empty();
        }
        return Optional.of(
                "SELECT 1 FROM (SELECT DISTINCT %s FROM %s) c LEFT JOIN %s p ON %s WHERE %s AND p.%s IS NULL LIMIT 1"
                        .formatted(
                                each(key.columns(), "%s", ", "),
                                BACKTICKS.quote(child.name()),
                                BACKTICKS.quote(key.parent()),
                                join(key),
                                each(key.columns(), "c.%s IS NOT NULL", " AND "),
                                BACKTICKS.quote(key.parentColumns().get(0))));
    }

    private Optional<String> strays(ModelTable child, ModelForeignKey key) {
        StringJoiner equal = new StringJoiner(" AND ");
        for (int i = 0; i < key.columns().size(); i++) {
            ModelColumn parent = Optional.ofNullable(tables.get(key.parent()))
                    .orElseThrow()
                    .column(key.parentColumns().get(i))
                    .orElseThrow();
            if (parent.type().category() == 'S') {
                equal.add(equalInTarget(
                        "c." + BACKTICKS.quote(key.columns().get(i)), "p." + BACKTICKS.quote(parent.name()), parent));
            }
        }
        // A join, since MariaDB caches the answer of a subquery for all values that the collation takes for equal.
        return equal.length() == 0
                ? Optional.empty()
                : Optional.of("""
                        SELECT DISTINCT cast(convert(concat_ws(',', %s) USING utf8mb4) AS binary)
                        FROM %s c JOIN %s p ON %s WHERE NOT (%s) LIMIT %d""".formatted(
                                each(key.columns(), "c.%s", ", "),
                                BACKTICKS.quote(child.name()),
                                BACKTICKS.quote(key.parent()),
                                join(key),
                                equal,
                                SHOWN));
    }

    private String equalInTarget(String own, String parents, ModelColumn parent) {
        String exact = "cast(%s AS binary) = cast(%s AS binary)".formatted(own, parents);
        if (!parent.is(ModelColumn.Trait.CITEXT)) {
            return exact;
        }
        String folded = RowSurvey.folded(own) + " = " + RowSurvey.folded(parents);
        return target.knowsCaseBeyondAscii()
                ? "(%s OR %s)".formatted(exact, folded)
                : "(%s OR %s AND %s AND %s)"
                        .formatted(exact, folded, RowSurvey.isAscii(own), RowSurvey.isAscii(parents));
    }

    private static String join(ModelForeignKey key) {
        return IntStream.range(0, key.columns().size())
                .mapToObj(i -> "c.%s = p.%s"
                        .formatted(
                                BACKTICKS.quote(key.columns().get(i)),
                                BACKTICKS.quote(key.parentColumns().get(i))))
                .collect(joining(" AND "));
    }

    private static String each(List<String> columns, String format, String separator) {
        return columns.stream()
                .map(column -> format.formatted(BACKTICKS.quote(column)))
                .collect(joining(separator));
    }
}
