package io.longshore.cli.commands;

import io.longshore.assessment.RecordedRun;
import io.longshore.cli.terminal.Shell;
import io.longshore.scheduler.report.RunReport;
import java.util.Optional;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code longshore run}. */
@Command(
        name = "run",
        description = "Plans a job and loads it.",
        footer = {
            "  longshore run --source postgresql://reader@db1/shop --target postgresql://loader@db2/shop",
            "  longshore run job.yaml --include 'sales.*' --jobs 8 --verify",
            "  longshore run job.yaml --resume --json"
        })
public final class RunCommand implements Callable<Integer> {
    private final Shell shell;

    @Mixin
    private JobOptions options = new JobOptions();

    @Option(names = "--resume", description = "Finish the job's latest run instead, if it is unfinished.")
    private boolean resume;

    @Option(names = "--run", paramLabel = "ID", description = "Finish this run instead.")
    private Optional<String> run = Optional.empty();

    @Option(names = "--verify", description = "Compare every table with the source before the run ends.")
    private boolean verify;

    public RunCommand(Shell shell) {
        this.shell = shell;
    }

    @Override
    public Integer call() {
        Request request = verify ? options.readVerifying(shell) : options.read(shell);
        Loading loading = new Loading(shell, request);
        RunReport report;
        if (run.isPresent()) {
            report = loading.finish(request.recorded(run.get()));
        } else {
            Optional<RecordedRun> latest = resume ? request.latest() : Optional.empty();
            report = latest.filter(RecordedRun::resumable).map(loading::finish).orElseGet(loading::start);
        }
        return options.conclude(shell, report);
    }
}
