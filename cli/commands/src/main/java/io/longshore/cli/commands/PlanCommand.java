package io.longshore.cli.commands;

import static java.util.stream.Collectors.joining;

import io.longshore.cli.engine.Runner;
import io.longshore.cli.progress.SyncText;
import io.longshore.cli.render.PlanFormat;
import io.longshore.cli.terminal.Exit;
import io.longshore.cli.terminal.Shell;
import io.longshore.common.plan.Finding;
import io.longshore.common.plan.Plan;
import io.longshore.common.text.Printable;
import io.longshore.scheduler.report.PlanDocument;
import io.longshore.scheduler.report.RunReport;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code longshore plan}. */
@Command(
        name = "plan",
        description = "Assesses a job and prints its plan. Changes nothing.",
        footer = {
            "  longshore plan job.yaml",
            "  longshore plan job.yaml --mode sync --diff",
            "  longshore plan job.yaml --format dot | dot -Tsvg > plan.svg",
            "  longshore plan job.yaml --format sql > review.sql",
            "  longshore plan job.yaml --format html > plan.html",
            "  longshore plan --source postgresql://reader@db1/shop --target postgresql://loader@db2/shop"
        })
public final class PlanCommand implements Callable<Integer> {
    private final Shell shell;

    @Mixin
    private JobOptions options = new JobOptions();

    @Option(
            names = "--format",
            paramLabel = "FORMAT",
            description =
                    "text (the default), json, yaml, dot, mermaid, sql, html, or leftovers: what another system has that is not converted.")
    private PlanFormat format = PlanFormat.TEXT;

    @Mixin
    private DirectionOption direction = new DirectionOption();

    @Option(
            names = "--diff",
            description = "Also count the rows that a sync would insert, update and delete. This reads both sides.")
    private boolean diff;

    public PlanCommand(Shell shell) {
        this.shell = shell;
    }

    @Override
    public Integer call() {
        Request request = direction.of(options.read(shell));
        Plan plan = request.preview();
        PlanFormat chosen = options.json() ? PlanFormat.JSON : format;
        if (diff && !plan.refused()) {
            return withDifferences(
                    plan, chosen, new Runner(shell, request.job(), request.connections(), plan.findings()).diff());
        }
        shell.terminal().result(chosen.render(plan));
        if (chosen != PlanFormat.TEXT) {
            shell.terminal()
                    .findings(plan.findings().stream().filter(Finding::refuses).toList());
        }
        return (plan.refused() ? Exit.REFUSED : Exit.DONE).code();
    }

    /** A format that has no place for the counts leaves them to standard error. */
    private int withDifferences(Plan plan, PlanFormat chosen, RunReport counted) {
        List<String> lines = SyncText.of(counted);
        switch (chosen) {
            case JSON -> shell.terminal().json(PlanDocument.of(plan, counted.tables()));
            case TEXT ->
                shell.terminal()
                        .result(chosen.render(plan)
                                + lines.stream()
                                        .map(line -> Printable.line(line) + '\n')
                                        .collect(joining("", "\n", "")));
            default -> {
                shell.terminal().result(chosen.render(plan));
                lines.forEach(shell.terminal()::say);
            }
        }
        return Exit.of(counted.status()).code();
    }
}
