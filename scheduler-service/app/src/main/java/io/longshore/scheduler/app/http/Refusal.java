package io.longshore.scheduler.app.http;

import jakarta.ws.rs.core.Response;

/** A request that will not be carried out. The message is for the caller. */
public final class Refusal extends RuntimeException {
    private static final long serialVersionUID = 1L;

    private final Response.Status status;

    Refusal(Response.Status status, String detail) {
        super(detail);
        this.status = status;
    }

    Problem problem() {
        return Problem.of(status, String.valueOf(getMessage()));
    }
}
