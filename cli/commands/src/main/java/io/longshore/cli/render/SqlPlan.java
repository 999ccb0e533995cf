package io.longshore.cli.render;

import io.longshore.common.plan.Finding;
import io.longshore.common.plan.Plan;
import io.longshore.common.plan.Step;
import io.longshore.common.plan.Task;
import io.longshore.common.postgres.ledger.LedgerSchema;
import io.longshore.common.text.Printable;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The DDL of a plan as a script: one transaction for each task that has some, in an order that the run may take. */
final class SqlPlan {
    /** The start of a statement that does more than add or change rows, unless it is on one of the run's own tables. */
    private static final Pattern DDL = Pattern.compile(
            "(?i)(?:^|;)\\s*+(?![^;(]*\\b(?:pg_temp|" + LedgerSchema.NAME + ")\\b)"
                    + "(?:CREATE (?!TEMP)|(?:ALTER|DROP|TRUNCATE|DELETE|GRANT|REVOKE|COMMENT|SECURITY|REFRESH|LOCK|DO) )");

    private SqlPlan() {}

    static List<String> lines(Plan plan) {
        List<String> lines = new ArrayList<>();
        lines.add(
                plan.refused()
                        ? "-- The run would be refused, and execute nothing."
                        : "-- The DDL of this run. It takes tasks in any order that their needs allow, and several at once.");
        plan.findings().stream()
                .filter(finding -> finding.severity() != Finding.Severity.INFO)
                .forEach(finding -> lines.add(comment(finding.code() + ": " + finding.message())));
        if (!plan.refused()) {
            lines.add("SET check_function_bodies = off;");
        }
        plan.tasks().forEach(task -> lines.addAll(of(task)));
        return lines;
    }

    private static List<String> of(Task task) {
        if (task.steps().stream().allMatch(step -> ddl(step).isEmpty() && !(step instanceof Step.CopySetting))) {
            return List.of();
        }
        List<String> lines = new ArrayList<>(List.of("", comment(task.id()), "BEGIN;"));
        task.searchPath().ifPresent(path -> lines.add(shown("SET LOCAL search_path = " + path + ';')));
        for (Step step : task.steps()) {
            // The statement may end in a comment.
            ddl(step)
                    .ifPresent(sql -> lines.add(
                            shown(sql) + (sql.lines().reduce("", (a, b) -> b).contains("--") ? "\n;" : ";")));
            if (step instanceof Step.Copy copy && copy.part() == Step.Copy.Part.ROWS) {
                lines.add(comment("The rows of " + copy.table() + " are copied here."));
            } else if (step instanceof Step.CopySetting setting) {
                lines.add(comment(setting.statement() + "'...'; with the source's value, which may be a secret"));
            }
        }
        lines.add("COMMIT;");
        return lines;
    }

    private static Optional<String> ddl(Step step) {
        if (step instanceof Step.TryTranslation translation) {
            return Optional.of(translation.sql());
        } else if (step instanceof Step.Try attempt) {
            return Optional.of(attempt.sql().strip());
        }
        String sql = step instanceof Step.Execute execute ? execute.sql() : "";
        return Optional.of(sql.strip())
                .filter(text -> DDL.matcher(text.replaceAll("'[^']*+'", "''")).find());
    }

    private static String comment(Object text) {
        return "-- " + Printable.line(text);
    }

    /** Keeps its line breaks and tabs. Any other control character could hide a statement from whoever reviews it. */
    private static String shown(String sql) {
        return Pattern.compile("[^\\n\\t\\r]++|\\r(?!\\n)")
                .matcher(sql)
                .replaceAll(text -> Matcher.quoteReplacement(Printable.line(text.group())));
    }
}
