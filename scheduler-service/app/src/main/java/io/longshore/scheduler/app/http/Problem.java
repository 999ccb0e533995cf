package io.longshore.scheduler.app.http;

import jakarta.ws.rs.core.Response;

/**
 * The body of every error, as RFC 9457 has it.
 *
 * @param detail what is wrong, and what to do
 */
public record Problem(String title, int status, String detail) {
    static final String MEDIA_TYPE = "application/problem+json";

    static Problem of(Response.StatusType status, String detail) {
        return new Problem(status.getReasonPhrase(), status.getStatusCode(), detail);
    }

    Response.ResponseBuilder response() {
        return Response.status(status).type(MEDIA_TYPE).entity(this);
    }
}
