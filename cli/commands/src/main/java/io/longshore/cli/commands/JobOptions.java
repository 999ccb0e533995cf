package io.longshore.cli.commands;

import io.longshore.cli.terminal.Exit;
import io.longshore.cli.terminal.Shell;
import io.longshore.common.errors.LongshoreException;
import io.longshore.common.job.reader.Overrides;
import io.longshore.common.job.reader.RemoteJob;
import io.longshore.scheduler.report.RunReport;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** What every command that takes a job accepts. Values stay text here: the job's reader checks them as it does keys. */
final class JobOptions {
    @Parameters(arity = "0..1", paramLabel = "JOB", description = "A YAML or JSON file. The options override it.")
    private @Nullable String file;

    @Option(
            names = "--source",
            paramLabel = "URL",
            description =
                    "postgresql://, mysql://, mariadb:// or oracle://user@host:port/database, a SQLite file, or a CSV file or folder.")
    private @Nullable String source;

    @Option(
            names = "--target",
            paramLabel = "URL",
            description = "postgresql://user@host:port/database. PGPASSWORD, ~/.pgpass and sslmode work.")
    private @Nullable String target;

    @Option(
            names = "--mode",
            paramLabel = "MODE",
            description =
                    "append, truncate, upsert, sync, blue_green, incremental_watermark or cdc_mirror. With no mode, the tables must be missing or empty.")
    private @Nullable String mode;

    @Option(
            names = "--constraints",
            paramLabel = "HOW",
            description = "auto (the default); keep keys in force; or rebuild them after the rows.")
    private @Nullable String constraints;

    @Option(names = "--triggers", paramLabel = "HOW", description = "auto (the default), fire or disable.")
    private @Nullable String triggers;

    @Option(
            names = "--jobs",
            paramLabel = "N",
            description = "How many tasks run at once. By default, the run finds the number.")
    private @Nullable String jobs;

    @Option(names = "--rate", paramLabel = "RATE", description = "Read no faster than this, such as 20MB/s; or none.")
    private @Nullable String rate;

    @Option(
            names = "--max-replica-lag",
            paramLabel = "SIZE",
            description = "Wait while a standby of the target is further behind, such as 64MB; or none.")
    private @Nullable String maxReplicaLag;

    @Option(names = "--include", paramLabel = "GLOB", description = "Only these tables. May be repeated.")
    private List<String> include = new ArrayList<>();

    @Option(names = "--exclude", paramLabel = "GLOB", description = "Not these tables. May be repeated.")
    private List<String> exclude = new ArrayList<>();

    @Option(names = "--json", description = "Print the result as one JSON document.")
    private boolean json;

    boolean json() {
        return json;
    }

    Request read(Shell shell) {
        return read(shell, Overrides.NONE);
    }

    /** The same job, with the keys that a command's own options stand for. */
    Request read(Shell shell, Overrides more) {
        requireJob();
        return Request.read(Optional.ofNullable(file), overrides(more), shell.environment());
    }

    /** The job as the services must get it, whose source and target are names of connections. */
    RemoteJob readForServer(Shell shell, Overrides more) {
        requireJob();
        return RemoteJob.read(Request.contents(Optional.ofNullable(file)), overrides(more), shell.environment());
    }

    /** Prints the report if JSON was asked for, and returns the exit code. */
    int conclude(Shell shell, RunReport report) {
        if (json) {
            shell.terminal().json(report);
        }
        return Exit.of(report.status()).code();
    }

    private void requireJob() {
        if (file == null && source == null && target == null) {
            throw LongshoreException.permanent("USAGE", "Name a job file, or give --source and --target.");
        }
    }

    private Overrides overrides(Overrides more) {
        return more.with("source", source)
                .with("target", target)
                .with("mode", mode)
                .with("constraints", constraints)
                .with("triggers", triggers)
                .with("jobs", jobs)
                .with("throttle.rate", rate)
                .with("throttle.maxReplicaLag", maxReplicaLag)
                .withAll("include", include)
                .withAll("exclude", exclude);
    }
}
