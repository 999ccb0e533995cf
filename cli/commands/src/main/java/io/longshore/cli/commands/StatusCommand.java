package io.longshore.cli.commands;

import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.annotation.JsonUnwrapped;
import io.longshore.assessment.Mirror;
import io.longshore.assessment.RecordedRun;
import io.longshore.cli.progress.Summary;
import io.longshore.cli.terminal.Exit;
import io.longshore.cli.terminal.Shell;
import io.longshore.common.errors.LongshoreException;
import io.longshore.common.plan.Leftovers;
import io.longshore.common.text.Printable;
import io.longshore.common.text.Words;
import io.longshore.scheduler.report.AuditEvent;
import io.longshore.scheduler.report.RunReport;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code longshore status}. It exits with 0 whenever it can show the run, however the run has fared. */
@Command(
        name = "status",
        description = "Shows the job's latest run, from the history in its target.",
        footer = {"  longshore status job.yaml", "  longshore status job.yaml --run mjm9x2k1-5f3a9c1e --events"})
public final class StatusCommand implements Callable<Integer> {
    record WithEvents(@JsonUnwrapped RunReport run, List<AuditEvent> events) {}

    private final Shell shell;

    @Mixin
    private JobOptions options = new JobOptions();

    @Option(names = "--run", paramLabel = "ID", description = "This run, and not the job's latest.")
    private Optional<String> run = Optional.empty();

    @Option(names = "--events", description = "Print the run's audit trail too.")
    private boolean events;

    @Option(
            names = "--leftovers",
            description = "Print only what the run has not converted from another system, with its source text.")
    private boolean leftovers;

    public StatusCommand(Shell shell) {
        this.shell = shell;
    }

    @Override
    public Integer call() {
        Request written = options.read(shell);
        // Until the way back has had a run, the last one forward is the job's latest.
        Request request = Optional.of(written.inItsDirection())
                .filter(way -> !way.job().isReversed()
                        || run.map(way::records).orElseGet(() -> way.latest().isPresent()))
                .orElse(written);
        RecordedRun recorded = run.map(request::recorded)
                .or(request::latest)
                .orElseThrow(() -> LongshoreException.permanent(
                        "NO_RUN",
                        "The target records no run of " + request.job().name() + ". Start one with `longshore run`."));
        RunReport report = withMirrorAtRest(request, request.report(recorded));
        List<AuditEvent> trail = events ? request.history().auditTrail(recorded.id()) : List.of();
        if (leftovers) {
            shell.terminal().result(Leftovers.file(report.findings()));
        } else if (options.json()) {
            shell.terminal().json(events ? new WithEvents(report, trail) : report);
        } else {
            shell.terminal().result(trail.stream().map(StatusCommand::line).collect(joining()) + Summary.text(report));
        }
        new Loading(shell, request).suggestResuming(report);
        return Exit.DONE.code();
    }

    /** The log that a source keeps goes on growing after the run has ended, so the source is asked. */
    private static RunReport withMirrorAtRest(Request request, RunReport report) {
        return request.job().isMirror() && report.ended()
                ? report.withMirror(new Mirror(request.connections(), request.job()).read(), Instant.now())
                : report;
    }

    private static String line(AuditEvent event) {
        String time = event.at().truncatedTo(ChronoUnit.MILLIS).toString();
        boolean namesItsTables =
                event.tables().stream().allMatch(table -> event.message().contains(table.toString()));
        String tables = namesItsTables ? "" : Words.some(event.tables(), 3) + ": ";
        return String.format(
                Locale.ROOT, "%-24s  %-15s  %s%s\n", time, event.type(), tables, Printable.line(event.message()));
    }
}
