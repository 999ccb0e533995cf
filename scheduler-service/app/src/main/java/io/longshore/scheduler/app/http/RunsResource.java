package io.longshore.scheduler.app.http;

import io.longshore.common.errors.LongshoreException;
import io.longshore.common.job.Job;
import io.longshore.common.message.RunStatus;
import io.longshore.common.names.RunId;
import io.longshore.scheduler.SchedulerRuntime;
import io.longshore.scheduler.history.RunHistory;
import io.longshore.scheduler.report.AuditEvent;
import io.longshore.scheduler.report.RunRecord;
import io.longshore.scheduler.report.RunReport;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.POST;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.PathParam;
import jakarta.ws.rs.Produces;
import jakarta.ws.rs.core.MediaType;
import jakarta.ws.rs.core.Response;
import java.net.URI;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;

/** Starts, shows, cancels and resumes runs. */
@Path(RunsResource.PATH)
@Produces(MediaType.APPLICATION_JSON)
public final class RunsResource {
    static final String PATH = "/api/runs";

    private static final Duration STORING = Duration.ofSeconds(20);

    public record Accepted(RunId runId) {}

    private final SchedulerRuntime scheduler;
    private final RunHistory history;
    private final JobIntake jobs;

    RunsResource(SchedulerRuntime scheduler, RunHistory history, JobIntake jobs) {
        this.scheduler = scheduler;
        this.history = history;
        this.jobs = jobs;
    }

    /** Takes any media type: JSON is YAML too, and curl calls a body a form unless it is told otherwise. */
    @POST
    public Response submit(byte[] document) {
        Job job = jobs.read(document);
        RunId run = RunId.next(Instant.now());
        return acceptedOnce(scheduler.submit(run, job), run);
    }

    @GET
    @Path("{id}")
    public RunReport report(@PathParam("id") String id) {
        RunId run = new RunId(id);
        return scheduler.report(run).orElseGet(() -> recorded(run).report());
    }

    @GET
    @Path("{id}/events")
    public List<AuditEvent> events(@PathParam("id") String id) {
        return history.auditTrail(report(id).runId());
    }

    /** Cancelling a run that has ended changes nothing, so a caller may repeat it. */
    @POST
    @Path("{id}/cancel")
    public Response cancel(@PathParam("id") String id) {
        RunId run = report(id).runId();
        return acceptedOnce(scheduler.cancel(run), run);
    }

    @POST
    @Path("{id}/resume")
    public Response resume(@PathParam("id") String id) {
        RunId run = new RunId(id);
        RunRecord record = recorded(run);
        RunStatus status = record.report().status();
        if (status == RunStatus.RUNNING) {
            throw new Refusal(Response.Status.CONFLICT, "The run is still running.");
        }
        if (status == RunStatus.SUCCEEDED) {
            throw new Refusal(Response.Status.CONFLICT, "The run has succeeded, so nothing is left to do.");
        }
        if (!record.ledgered()) {
            throw new Refusal(Response.Status.CONFLICT, "The run ended before it wrote anything. Post its job again.");
        }
        jobs.checkConnections(record.job());
        return acceptedOnce(scheduler.resume(run, record.job(), record.epoch() + 1), run);
    }

    private RunRecord recorded(RunId run) {
        try {
            return history.find(run).orElseThrow(() -> new Refusal(Response.Status.NOT_FOUND, "No run has this id."));
        } catch (LongshoreException e) {
            throw new LongshoreException(e.failure().about("The history database"), e);
        }
    }

    /** 202 is a promise that the request survives a crash, so it waits until the request is stored. */
    private static Response acceptedOnce(CompletableFuture<Void> stored, RunId run) {
        try {
            stored.orTimeout(STORING.toSeconds(), TimeUnit.SECONDS).join();
        } catch (CompletionException e) {
            if (e.getCause() instanceof TimeoutException) {
                throw new Refusal(
                        Response.Status.SERVICE_UNAVAILABLE,
                        "The request is not stored yet, and may still take effect. Look at run " + run + " later.");
            }
            throw e.getCause() instanceof LongshoreException known ? known : e;
        }
        return Response.accepted(new Accepted(run))
                .location(URI.create(PATH + "/" + run))
                .build();
    }
}
