package io.longshore.cli.progress;

import static java.util.stream.Collectors.joining;

import io.longshore.cli.render.FindingsText;
import io.longshore.cli.terminal.Terminal;
import io.longshore.cli.terminal.Terminal.Tone;
import io.longshore.common.message.RunStatus;
import io.longshore.common.names.TableName;
import io.longshore.common.observation.DerivedCycle;
import io.longshore.common.plan.Finding;
import io.longshore.common.text.Printable;
import io.longshore.common.text.Words;
import io.longshore.scheduler.report.Jobs;
import io.longshore.scheduler.report.RunReport;
import io.longshore.scheduler.report.RunReport.TableStatus;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** The last word on a run: how it ended, and why each table that is not complete is not. */
public final class Summary {
    private static final int MOST_CAUSES = 50;
    private static final int MOST_NAMES = 5;

    private Summary() {}

    static void print(Terminal terminal, RunReport report, Activity activity) {
        causes(report, TableStatus.FAILED).forEach(terminal::say);
        causes(report, TableStatus.SKIPPED).forEach(terminal::say);
        if (activity != Activity.DIFF) {
            SyncText.of(report).forEach(terminal::say);
        }
        report.derivedCycles().forEach(cycle -> terminal.say(describe(cycle)));
        MirrorText.of(report).forEach(terminal::say);
        Tone tone = switch (report.status()) {
            case SUCCEEDED -> Tone.GOOD;
            case RUNNING, CANCELLED -> Tone.CAUTION;
            case FAILED, REFUSED -> Tone.BAD;
        };
        outcome(report, activity).lines().forEach(line -> terminal.say(tone, line));
    }

    /** The same, as a result for standard output, with the run's findings. */
    public static String text(RunReport report) {
        List<String> lines = new ArrayList<>();
        lines.add("Run " + report.runId() + " of " + report.jobName() + ": " + Words.of(report.status()) + ", started "
                + report.startedAt().truncatedTo(ChronoUnit.SECONDS)
                + report.resumedAt()
                        .map(at -> ", resumed " + at.truncatedTo(ChronoUnit.SECONDS))
                        .orElse("") + '.');
        lines.addAll(FindingsText.lines(report.findings().stream()
                .filter(finding -> finding.severity() != Finding.Severity.INFO)
                .toList()));
        lines.addAll(causes(report, TableStatus.FAILED));
        lines.addAll(causes(report, TableStatus.SKIPPED));
        lines.addAll(SyncText.of(report));
        report.derivedCycles().forEach(cycle -> lines.add(describe(cycle)));
        lines.addAll(MirrorText.of(report));
        report.jobs().ifPresent(jobs -> lines.add(describe(jobs)));
        if (!report.running().isEmpty()) {
            lines.add("Running: " + Words.some(report.running(), MOST_NAMES));
        }
        outcome(report, Activity.LOAD).lines().forEach(lines::add);
        return lines.stream().map(line -> Printable.line(line) + '\n').collect(joining());
    }

    private static String describe(Jobs jobs) {
        return "Found best: %s at once, %d of them long. The free connections allow %d."
                .formatted(Words.count(jobs.all(), "task"), jobs.longTasks(), jobs.most());
    }

    private static String describe(DerivedCycle cycle) {
        return "Cycle %d (%s): %s, %s, %s."
                .formatted(
                        cycle.sccId(),
                        Words.some(cycle.members(), cycle.members().size()),
                        cycle.monotone() ? "monotone" : "not monotone",
                        Words.count(cycle.lastIterations(), "iteration"),
                        cycle.lastConvergedAt()
                                .map(at -> "last converged " + at.truncatedTo(ChronoUnit.SECONDS))
                                .orElse("has never converged"));
    }

    /** A table's error, without the table's name in front. */
    static String cause(RunReport.Table table) {
        String error = table.error().orElse("no cause was recorded");
        String prefix = table.name() + ": ";
        return error.startsWith(prefix) ? error.substring(prefix.length()) : error;
    }

    private static List<String> causes(RunReport report, TableStatus status) {
        Map<String, List<TableName>> byCause = new LinkedHashMap<>();
        if (report.status() != RunStatus.REFUSED) {
            report.tables().stream()
                    .filter(table -> table.status() == status)
                    .forEach(table -> byCause.computeIfAbsent(cause(table), unused -> new ArrayList<>())
                            .add(table.name()));
        }
        List<String> lines = new ArrayList<>();
        byCause.entrySet().stream().limit(MOST_CAUSES).forEach(entry -> {
            lines.add(Words.of(status) + ' ' + Words.some(entry.getValue(), MOST_NAMES));
            lines.addAll(Printable.lines("  ", entry.getKey()));
        });
        if (byCause.size() > MOST_CAUSES) {
            lines.add(
                    "... and " + Words.count(byCause.size() - MOST_CAUSES, "more cause") + "; --json lists them all.");
        }
        return lines;
    }

    private static String outcome(RunReport report, Activity activity) {
        Totals totals = Totals.of(report);
        long rejected = report.tables().stream()
                .mapToLong(RunReport.Table::rejectedRows)
                .sum();
        String rows = Words.count(totals.rows(), "row")
                + (rejected == 0
                        ? ""
                        : " (" + Words.number(rejected)
                                + (report.replays() ? " more still in quarantine)" : " more rejected)"));
        String time =
                report.timeTaken().map(taken -> " in " + Words.time(taken)).orElse("");
        String tables = totals.tables() == 0 ? "" : "\nTables: " + counts(report) + "; " + rows + time + '.';
        // The run's error often quotes a table's, which stands just above.
        String error = report.error()
                .filter(text -> report.tables().stream()
                        .filter(table -> table.status() == TableStatus.FAILED)
                        .noneMatch(table -> text.contains(cause(table))))
                .map(": "::concat)
                .orElse(".");
        return switch (report.status()) {
            case SUCCEEDED ->
                report.mirror().isPresent()
                        ? MirrorText.caughtUp(report.mirror().get())
                        : activity.done() + ' ' + Words.count(totals.tables(), "table") + ", " + rows + time
                                + (activity == Activity.VERIFY ? ": the target equals the source." : ".");
            case RUNNING -> "Still running." + tables;
            case FAILED -> "Failed" + error + tables;
            case CANCELLED -> "Cancelled." + tables;
            case REFUSED ->
                "Refused, and nothing was written"
                        + (report.findings().stream().anyMatch(Finding::refuses) ? "." : error);
        };
    }

    private static String counts(RunReport report) {
        Map<TableStatus, Integer> counts = new EnumMap<>(TableStatus.class);
        report.tables().forEach(table -> counts.merge(table.status(), 1, Integer::sum));
        return counts.entrySet().stream()
                .map(count -> Words.number(count.getValue()) + ' ' + Words.of(count.getKey()))
                .collect(joining(", "));
    }
}
