package io.longshore.scheduler.app.http;

import io.longshore.common.job.Job;
import io.longshore.common.message.RunStatus;
import io.longshore.common.names.RunId;
import io.longshore.common.plan.Finding;
import io.longshore.common.plan.Leftovers;
import io.longshore.common.plan.Plan;
import io.longshore.page.Drawing;
import io.longshore.page.Graph;
import io.longshore.scheduler.SchedulerRuntime;
import io.longshore.scheduler.history.SavedJobs;
import io.longshore.scheduler.history.ServiceHistory;
import io.longshore.scheduler.intake.Admissions;
import io.longshore.scheduler.intake.AssessmentClient;
import io.longshore.scheduler.intake.FollowUpJobs;
import io.longshore.scheduler.intake.IdleMirrors;
import io.longshore.scheduler.intake.JobIntake;
import io.longshore.scheduler.intake.Refusal;
import io.longshore.scheduler.report.AttemptRecord;
import io.longshore.scheduler.report.AuditEvent;
import io.longshore.scheduler.report.Page;
import io.longshore.scheduler.report.PlanDocument;
import io.longshore.scheduler.report.RunRecord;
import io.longshore.scheduler.report.RunReport;
import io.longshore.scheduler.report.RunSummary;
import io.vertx.ext.web.RoutingContext;
import jakarta.ws.rs.BeanParam;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.POST;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.PathParam;
import jakarta.ws.rs.Produces;
import jakarta.ws.rs.QueryParam;
import jakarta.ws.rs.core.Context;
import jakarta.ws.rs.core.MediaType;
import jakarta.ws.rs.core.Response;
import java.util.List;
import java.util.Optional;
import org.eclipse.microprofile.openapi.annotations.Operation;
import org.eclipse.microprofile.openapi.annotations.responses.APIResponse;
import org.eclipse.microprofile.openapi.annotations.tags.Tag;
import org.jboss.resteasy.reactive.RestResponse;
import org.jspecify.annotations.Nullable;

/** Starts, shows, cancels and resumes runs. */
@Path(RunsResource.PATH)
@Produces(MediaType.APPLICATION_JSON)
@Tag(name = "Runs")
public final class RunsResource {
    static final String PATH = "/api/runs";

    /**
     * A run's job, with its text as it was written.
     *
     * @param changed whether the run is a saved job's, and that has another text now
     * @param savedJob as in the run's origin
     */
    public record RunJob(
            String name, String source, String target, String text, boolean changed, Optional<Boolean> savedJob) {}

    /** What a drop has left for the user to do. */
    public record Dropped(List<Finding> findings) {}

    private final SchedulerRuntime scheduler;
    private final Admissions admissions;
    private final ServiceHistory history;
    private final AssessmentClient assessment;
    private final IdleMirrors mirrors;
    private final FollowUpJobs followUps;

    RunsResource(
            SchedulerRuntime scheduler,
            Admissions admissions,
            ServiceHistory history,
            AssessmentClient assessment,
            IdleMirrors mirrors,
            SavedJobs saved,
            JobIntake intake) {
        this.scheduler = scheduler;
        this.admissions = admissions;
        this.history = history;
        this.assessment = assessment;
        this.mirrors = mirrors;
        this.followUps = new FollowUpJobs(history, saved, intake);
    }

    /** Takes any media type: JSON is YAML too, and curl calls a body a form unless it is told otherwise. */
    @POST
    @Operation(operationId = "startRun", summary = "Run a job once")
    @APIResponse(responseCode = "202", description = "The run is stored")
    public RestResponse<Accepted> start(
            @BeanParam IdempotencyHeader idempotency,
            @BeanParam ForceParameter force,
            @Context RoutingContext http,
            byte[] job) {
        return Accepted.of(admissions.start(job, idempotency.origin(http), force.forced()));
    }

    @GET
    @Operation(operationId = "listRuns", summary = "List runs, newest first")
    public Page<RunSummary> list(
            @QueryParam("job") Optional<String> job,
            @QueryParam("status") Optional<String> status,
            @BeanParam Paging paging) {
        return history.runs(job, status.map(word -> Choice.of("status", word, RunStatus.class)), paging.few());
    }

    @GET
    @Path("{id}")
    @Operation(operationId = "getRun", summary = "Show where a run stands")
    public RunReport report(@PathParam("id") String id) {
        RunId run = new RunId(id);
        return scheduler
                .report(run)
                .filter(live -> !live.ended())
                .or(() -> history.record(run).map(RunRecord::report))
                .map(report -> mirrors.refreshed(
                        report,
                        () -> history.record(run)
                                .orElseThrow(Refusal::noSuchRun)
                                .job()))
                .orElseThrow(Refusal::noSuchRun);
    }

    @GET
    @Path("{id}/job")
    @Operation(operationId = "getRunJob", summary = "Show a run's job")
    public RunJob job(@PathParam("id") String id) {
        RunRecord run = history.record(new RunId(id)).orElseThrow(Refusal::noSuchRun);
        Job job = run.job();
        return new RunJob(
                job.name(),
                job.source(),
                job.target(),
                history.text(new RunId(id)).orElseThrow(Refusal::noSuchRun),
                followUps.hasChanged(run),
                summary(id).origin().savedJob());
    }

    @GET
    @Path("{id}/plan")
    @Operation(operationId = "getRunPlan", summary = "Show a run's latest plan")
    public PlanDocument plan(@PathParam("id") String id) {
        RunSummary run = summary(id);
        return history.plan(run.runId()).orElseGet(() -> {
            if (run.status() == RunStatus.REFUSED) {
                return PlanDocument.of(Plan.refusal(report(id).findings()));
            }
            throw new Refusal(
                    Refusal.Reason.NOT_FOUND,
                    run.status() == RunStatus.RUNNING
                            ? "The run has no plan yet."
                            : "The run ended before it had a plan.");
        });
    }

    @GET
    @Path("{id}/leftovers")
    @Produces({MediaType.TEXT_PLAIN, MediaType.WILDCARD})
    @Operation(operationId = "downloadLeftovers", summary = "Download what a run has not converted from another system")
    @APIResponse(responseCode = "200", description = "One SQL file")
    public Response leftovers(@PathParam("id") String id) {
        return Response.ok(Leftovers.file(report(id).findings()), "text/plain; charset=utf-8")
                .header("Content-Disposition", "attachment; filename=leftovers.sql")
                .build();
    }

    @GET
    @Path("{id}/drawing")
    @Operation(operationId = "getRunDrawing", summary = "Lay out the graph of a run's latest plan")
    public Drawing drawing(@PathParam("id") String id) {
        return Graph.of(plan(id)).draw();
    }

    @GET
    @Path("{id}/tasks")
    @Operation(operationId = "listRunAttempts", summary = "List a run's attempts, oldest first")
    public Page<AttemptRecord> attempts(@PathParam("id") String id, @BeanParam Paging paging) {
        return history.attempts(summary(id).runId(), paging.many());
    }

    @GET
    @Path("{id}/events")
    @Operation(operationId = "listRunEvents", summary = "List a run's audit trail, oldest first")
    public Page<AuditEvent> events(@PathParam("id") String id, @BeanParam Paging paging) {
        return history.auditTrail(summary(id).runId(), paging.many());
    }

    @POST
    @Path("{id}/cancel")
    @Operation(operationId = "cancelRun", summary = "Stop a run, and put back what it has dropped")
    @APIResponse(responseCode = "202", description = "The request is stored, or the run had ended")
    public RestResponse<Accepted> cancel(@PathParam("id") String id) {
        admissions.cancel(new RunId(id));
        return Accepted.of(new RunId(id));
    }

    @POST
    @Path("{id}/resume")
    @Operation(operationId = "resumeRun", summary = "Finish a run that failed or was cancelled")
    @APIResponse(responseCode = "202", description = "The run is running again")
    public RestResponse<Accepted> resume(
            @PathParam("id") String id, @BeanParam ForceParameter force, byte @Nullable [] job) {
        admissions.resume(
                new RunId(id), Optional.ofNullable(job).filter(document -> document.length > 0), force.forced());
        return Accepted.of(new RunId(id));
    }

    @POST
    @Path("{id}/finish")
    @Operation(operationId = "finishRun", summary = "End a mirror once it has caught up with its source")
    @APIResponse(responseCode = "202", description = "The request is stored, or the run has succeeded")
    public RestResponse<Accepted> finish(@PathParam("id") String id) {
        assessment.finish(history.record(new RunId(id)).orElseThrow(Refusal::noSuchRun));
        admissions.finishing(new RunId(id));
        return Accepted.of(new RunId(id));
    }

    @POST
    @Path("{id}/drop")
    @Operation(operationId = "dropMirror", summary = "Remove a stopped mirror's slot and publication from its source")
    public Dropped drop(@PathParam("id") String id, @BeanParam ForceParameter force) {
        Job job = history.record(new RunId(id)).orElseThrow(Refusal::noSuchRun).job();
        admissions.checkIdle(job.name());
        List<Finding> left = assessment.drop(job.withForce(force.forced()));
        mirrors.forget(job);
        return new Dropped(left);
    }

    private RunSummary summary(String id) {
        return history.summary(new RunId(id)).orElseThrow(Refusal::noSuchRun);
    }
}
