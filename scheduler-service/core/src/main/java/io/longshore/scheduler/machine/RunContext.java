package io.longshore.scheduler.machine;

import io.longshore.common.job.Job;
import io.longshore.common.job.Throttle;
import io.longshore.common.message.RunStatus;
import io.longshore.common.message.ToAssessment;
import io.longshore.common.message.ToLoader;
import io.longshore.common.names.AttemptId;
import io.longshore.common.names.RunId;
import io.longshore.common.names.TableName;
import io.longshore.common.plan.CycleBreak;
import io.longshore.common.plan.Finding;
import io.longshore.common.plan.Plan;
import io.longshore.common.text.Words;
import io.longshore.scheduler.report.AuditEvent;
import io.longshore.scheduler.report.Origin;
import io.longshore.scheduler.report.RunEvent;
import java.time.Instant;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;

/** Where all the parts of a run send their commands, findings and audit trail, and where they read the time. */
final class RunContext {

    /** Keeps a resumed run's attempt numbers above those of its earlier lives, which nobody remembers. */
    private static final long ATTEMPTS_PER_EPOCH = 10_000_000;

    private final RunId run;

    private final int firstEpoch;
    private final Optional<Origin> origin;
    private final Consumer<Command> commands;
    private final Set<Finding> findings = new LinkedHashSet<>();
    private final Set<CycleBreak> cycles = new HashSet<>();
    private final RunThrottle throttle = new RunThrottle();
    private Job job;
    private Instant now;
    private long attempts;
    private long published;

    RunContext(RunId run, Fact.Submitted submitted, Instant now, Consumer<Command> commands) {
        this.run = run;
        this.job = submitted.job();
        this.firstEpoch = submitted.epoch();
        this.origin = submitted.origin();
        this.commands = commands;
        this.now = now;
        this.attempts = (firstEpoch - 1) * ATTEMPTS_PER_EPOCH;
    }

    RunId run() {
        return run;
    }

    /** With the throttle that the run has now. */
    Job job() {
        return job;
    }

    void setThrottle(Throttle limits) {
        job = job.withThrottle(limits);
        audit(AuditEvent.Type.THROTTLE_CHANGED, List.of(), "From now on the run " + limits.inWords() + ".");
    }

    RunThrottle throttle() {
        return throttle;
    }

    Optional<Origin> origin() {
        return origin;
    }

    Tracer tracer() {
        return new Tracer(this);
    }

    /** The time of the fact that is being applied. */
    Instant now() {
        return now;
    }

    void advanceTo(Instant time) {
        now = time;
    }

    AttemptId nextAttempt(int epoch) {
        return new AttemptId(run, epoch, attempts + 1);
    }

    void began(AttemptId attempt) {
        attempts = attempt.number();
    }

    void command(Command command) {
        commands.accept(command);
    }

    void tell(ToAssessment message) {
        command(new Command.TellAssessment(message));
    }

    void tell(ToLoader message) {
        command(new Command.TellLoaders(message));
    }

    void audit(AuditEvent.Type type, List<TableName> tables, String message) {
        command(new Command.Audit(new AuditEvent(run, now, type, tables, message)));
    }

    void publish(RunEvent.Type type, RunStatus status, Optional<TableName> table, Optional<String> error) {
        String id = run + "/" + firstEpoch + "/" + ++published;
        Optional<String> requestId = origin.flatMap(Origin::requestId);
        command(new Command.Publish(new RunEvent(id, type, now, run, job.name(), status, requestId, table, error)));
    }

    /** Notes what a plan has to say, unless an earlier plan of the run has said it. */
    void note(Plan plan) {
        plan.findings().forEach(this::note);
        for (CycleBreak cycle : plan.cycles()) {
            if (cycles.add(cycle)) {
                String strategy = Words.of(cycle.strategy());
                String keys = String.join(", ", cycle.deferredFk());
                audit(
                        AuditEvent.Type.CYCLE_BREAK,
                        cycle.cycle(),
                        "The cycle is broken at " + keys + " (" + strategy + ").");
            }
        }
    }

    void note(Finding finding) {
        if (!findings.add(finding)) {
            return;
        }
        if (finding.code().equals("POLYMORPHIC_FK")) {
            audit(AuditEvent.Type.POLYMORPHIC_FK_WARNING, finding.tables(), finding.message());
        } else if (finding.severity() == Finding.Severity.WARNING) {
            audit(AuditEvent.Type.WARNING, finding.tables(), finding.message());
        }
    }

    List<Finding> findings() {
        return List.copyOf(findings);
    }
}
