package io.longshore.assessment.derived;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toMap;

import io.longshore.assessment.hooks.FutureTarget;
import io.longshore.assessment.situation.Definition;
import io.longshore.assessment.situation.Findings;
import io.longshore.assessment.situation.Found;
import io.longshore.assessment.situation.Refused;
import io.longshore.assessment.situation.Sandbox;
import io.longshore.common.job.DerivedSettings;
import io.longshore.common.job.HooksAndChecks;
import io.longshore.common.names.Sql;
import io.longshore.common.names.TableName;
import io.longshore.common.plan.DerivedMark;
import io.longshore.common.plan.Finding;
import io.longshore.common.plan.Refresh;
import io.longshore.common.plan.Step;
import io.longshore.common.text.Words;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * A derived table whose query PostgreSQL has analysed.
 *
 * @param inputs all the relations that it reads, or that its {@code dependsOn} names, through views too
 * @param needs what the run has to create before its query can work
 */
public record DerivedTable(
        Declared declared,
        RowType rowType,
        Optional<Existing> existing,
        Query query,
        List<TableName> inputs,
        List<Definition> needs) {
    /** The table as an earlier run has made it. */
    record Existing(DerivedMark mark, List<DerivedColumn> columns) {
        private static final String READ = """
                SELECT pg_has_role(relowner, 'USAGE')::text,
                       (SELECT obj_description(oid, 'pg_constraint') FROM pg_catalog.pg_constraint
                        WHERE conrelid = c.oid AND conname = %s AND relkind = 'r')
                FROM pg_catalog.pg_class c JOIN pg_catalog.pg_namespace n ON n.oid = relnamespace
                WHERE nspname = %s AND relname = %s""";

        /** Empty if the name is free. Refuses whatever bears it and must not be written to. */
        static Optional<Existing> find(TableName table, Sandbox sandbox) {
            List<List<String>> found = sandbox.rows(READ.formatted(
                    Sql.literal(DerivedMark.CONSTRAINT), Sql.literal(table.schema()), Sql.literal(table.name())));
            if (found.isEmpty()) {
                return Optional.empty();
            }
            DerivedMark mark = DerivedMark.parse(found.get(0).get(1))
                    .filter(its -> table.equals(its.table()))
                    .orElseThrow(() -> refused(
                            table,
                            "%s is in the target, or the run loads it, and Longshore did not make it as a derived table. It is never overwritten: give the derived table another name, or drop this one."
                                    .formatted(table)));
            if (mark.version() > DerivedMark.VERSION) {
                throw refused(
                        table,
                        "%s was derived by a newer release of Longshore. Use that one, or drop the table."
                                .formatted(table));
            } else if (!Boolean.parseBoolean(found.get(0).get(0))) {
                throw refused(
                        table,
                        "Only its owner can refresh the derived table %s. Run the job as that role.".formatted(table));
            }
            List<DerivedColumn> columns = DerivedColumn.of(sandbox, table.toString());
            List<String> added = columns.stream()
                    .map(DerivedColumn::name)
                    .filter(name -> !mark.columns().contains(name))
                    .toList();
            if (!added.isEmpty()) {
                throw refused(
                        table,
                        "The derived table %s has columns that Longshore did not make, and a refresh would lose their values: %s. Move them to a table of their own."
                                .formatted(table, Words.some(added)));
            }
            return Optional.of(new Existing(mark, columns));
        }

        private static Refused refused(TableName table, String message) {
            return new Refused("NOT_DERIVED", table, message);
        }
    }

    /** Leaves every table in the sandbox, with the columns that it will have. Refuses all unless each can be analysed. */
    static Found<List<DerivedTable>> analyse(
            List<Declared> declared, Map<TableName, List<Definition>> needs, FutureTarget target) {
        Findings findings = new Findings();
        Sandbox sandbox = target.sandbox();
        Map<TableName, Existing> existing =
                Refused.all(declared, table -> Existing.find(table.name(), sandbox)).stream()
                        .flatMap(Optional::stream)
                        .collect(toMap(old -> old.mark().table(), old -> old));
        Map<TableName, RowType> rowTypes = RowTypes.of(declared, existing, sandbox);
        List<DerivedTable> tables = findings.take(Refused.each(declared, table -> {
            TableName name = table.name();
            RowType rowType = requireNonNull(rowTypes.get(name));
            Query query = query(table, rowType, "pg_temp.longshore_query_" + declared.indexOf(table), sandbox);
            return new DerivedTable(
                            table,
                            rowType,
                            Optional.ofNullable(existing.get(name)),
                            query,
                            query.reads(),
                            needs.getOrDefault(name, List.of()))
                    .alsoReading(findings.take(stated(table, target)));
        }));
        tables.forEach(table -> table.change().ifPresent(findings::add));
        return findings.with(tables.size() == declared.size() ? tables : List.of());
    }

    private static Query query(Declared table, RowType rowType, String view, Sandbox sandbox) {
        // EXPLAIN tests the casts and the role's rights, which a view does not.
        String sql = "EXPLAIN %s;\nCREATE VIEW %s (%s) AS (\n%s\n)"
                .formatted(rowType.rowsOf(table.query()), view, rowType.numbered(), table.query());
        Refused.ifAny(sandbox.attempt(sql).map(failure -> RowTypes.unusable(table.name(), failure)).stream()
                .toList());
        return Query.of(view, sandbox);
    }

    private static Found<List<TableName>> stated(Declared table, FutureTarget target) {
        Findings findings = new Findings();
        List<TableName> named = findings.take(Refused.each(
                table.settings().dependsOn(), spelled -> target.table(spelled, "dependsOn of " + table.name())));
        Stream<TableName> behind =
                named.stream().flatMap(input -> Query.of(input.toString(), target.sandbox()).reads().stream());
        return findings.with(Stream.concat(named.stream(), behind).toList());
    }

    DerivedTable alsoReading(List<TableName> more) {
        List<TableName> all = Stream.concat(inputs.stream(), more.stream())
                .distinct()
                .sorted()
                .toList();
        return new DerivedTable(declared, rowType, existing, query, all, needs);
    }

    public TableName name() {
        return declared.name();
    }

    public HooksAndChecks hooksAndChecks() {
        return declared.settings().hooksAndChecks();
    }

    /** The SQL that makes it, if it is missing. */
    public Optional<String> creation() {
        return existing.isPresent() ? Optional.empty() : Optional.of(shaping() + ";\n" + mark().statement());
    }

    /** The SQL that changes its columns, if it has others than it needs. */
    public Optional<String> alteration() {
        return existing.isEmpty() || isInShape() ? Optional.empty() : Optional.of(shaping());
    }

    private String shaping() {
        return TableSql.shaping(name(), existing.map(Existing::columns), rowType.columns());
    }

    /** For a table that is in no cycle. */
    Step.Derive refresh() {
        String rows = rowType.rowsOf(declared.query());
        String script = isInShape() && isDifferential()
                ? TableSql.mending(name(), rowType, "SELECT 0, * FROM (%s) AS found".formatted(rows))
                : TableSql.replacing(name(), rows);
        return new Step.Derive(Optional.empty(), List.of(new Refresh(mark(), Optional.of(script))));
    }

    boolean isDifferential() {
        return declared.settings().refresh() == DerivedSettings.Refresh.DIFFERENTIAL;
    }

    /** Whether it is there, with the columns that it needs. */
    private boolean isInShape() {
        return existing.filter(table -> table.columns().equals(rowType.columns()))
                .isPresent();
    }

    /** Whether its rows come from the query that it has now. */
    boolean isOfItsQuery() {
        return isInShape() && existing.orElseThrow().mark().query().equals(declared.query());
    }

    DerivedMark mark() {
        List<String> columns =
                rowType.columns().stream().map(DerivedColumn::name).toList();
        return new DerivedMark(DerivedMark.VERSION, name(), columns, declared.query(), Optional.empty());
    }

    private Optional<Finding> change() {
        if (existing.isEmpty() || isOfItsQuery()) {
            return Optional.empty();
        }
        List<DerivedColumn> old = existing.get().columns();
        List<String> dropped = old.stream()
                .skip(TableSql.kept(old, rowType.columns()))
                .map(DerivedColumn::name)
                .toList();
        String message = dropped.isEmpty()
                ? "The query of %s has changed, and the table follows it.".formatted(name())
                : "The columns of %s have changed. These are dropped or made anew, and lose any index that they have: %s."
                        .formatted(name(), Words.some(dropped));
        Finding.Severity severity = dropped.isEmpty() ? Finding.Severity.INFO : Finding.Severity.WARNING;
        return Optional.of(
                new Finding("DERIVED_CHANGED", severity, List.of(name()), message, Optional.empty(), Optional.empty()));
    }
}
