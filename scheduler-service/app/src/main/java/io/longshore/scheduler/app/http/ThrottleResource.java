package io.longshore.scheduler.app.http;

import io.longshore.common.job.Throttle;
import io.longshore.common.names.RunId;
import io.longshore.scheduler.intake.Admissions;
import io.longshore.scheduler.intake.JobIntake;
import jakarta.ws.rs.DELETE;
import jakarta.ws.rs.PUT;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.PathParam;
import jakarta.ws.rs.Produces;
import jakarta.ws.rs.core.MediaType;
import java.util.Objects;
import org.eclipse.microprofile.openapi.annotations.Operation;
import org.eclipse.microprofile.openapi.annotations.responses.APIResponse;
import org.eclipse.microprofile.openapi.annotations.tags.Tag;
import org.jboss.resteasy.reactive.RestResponse;
import org.jspecify.annotations.Nullable;

/** Sets, changes and lifts the throttle of a run that is running. */
@Path(RunsResource.PATH + "/{id}/throttle")
@Produces(MediaType.APPLICATION_JSON)
@Tag(name = "Runs")
public final class ThrottleResource {
    private final Admissions admissions;

    ThrottleResource(Admissions admissions) {
        this.admissions = admissions;
    }

    @PUT
    @Operation(operationId = "setRunThrottle", summary = "Replace a running run's throttle")
    @APIResponse(responseCode = "202", description = "The throttle is stored")
    public RestResponse<Accepted> set(@PathParam("id") String id, byte @Nullable [] keys) {
        return replace(new RunId(id), JobIntake.throttle(Objects.requireNonNullElse(keys, new byte[0])));
    }

    @DELETE
    @Operation(operationId = "liftRunThrottle", summary = "Let a running run go at full speed")
    @APIResponse(responseCode = "202", description = "The request is stored")
    public RestResponse<Accepted> lift(@PathParam("id") String id) {
        return replace(new RunId(id), Throttle.NONE);
    }

    private RestResponse<Accepted> replace(RunId run, Throttle throttle) {
        admissions.setThrottle(run, throttle);
        return Accepted.of(run);
    }
}
