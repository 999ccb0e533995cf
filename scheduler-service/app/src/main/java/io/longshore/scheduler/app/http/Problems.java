package io.longshore.scheduler.app.http;

import io.longshore.common.errors.LongshoreException;
import jakarta.ws.rs.WebApplicationException;
import jakarta.ws.rs.core.Response;
import org.jboss.logging.Logger;
import org.jboss.resteasy.reactive.server.ServerExceptionMapper;

/** Answers every exception with a {@link Problem}. */
public final class Problems {
    private static final Logger LOG = Logger.getLogger(Problems.class);

    @ServerExceptionMapper
    public Response refused(Refusal refusal) {
        return refusal.problem().response().build();
    }

    /** Quarkus REST throws these for an unknown route, method or media type. */
    @ServerExceptionMapper
    public Response unrouted(WebApplicationException exception) {
        return answer(exception.getResponse().getStatusInfo(), "The API has no route for this path, method and type.");
    }

    /** This scheduler is standing by, or cannot use the history database. Neither is the caller's doing. */
    @ServerExceptionMapper
    public Response unavailable(LongshoreException exception) {
        return answer(Response.Status.SERVICE_UNAVAILABLE, exception.failure().message());
    }

    @ServerExceptionMapper
    public Response broke(RuntimeException fault) {
        LOG.error("A request failed.", fault);
        return answer(Response.Status.INTERNAL_SERVER_ERROR, "This is a fault in Longshore. Its log says more.");
    }

    private static Response answer(Response.StatusType status, String detail) {
        return Problem.of(status, detail).response().build();
    }
}
