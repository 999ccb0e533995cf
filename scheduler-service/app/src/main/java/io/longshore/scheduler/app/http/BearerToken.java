package io.longshore.scheduler.app.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import jakarta.inject.Provider;
import jakarta.inject.Singleton;
import jakarta.ws.rs.container.ContainerRequestContext;
import jakarta.ws.rs.core.HttpHeaders;
import jakarta.ws.rs.core.Response;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jboss.resteasy.reactive.server.ServerRequestFilter;

/**
 * Demands the token of every request that reaches Quarkus REST, whatever its path, so that a new route cannot be left
 * open by mistake. The health routes are served before that.
 */
@Singleton
public final class BearerToken {
    private static final Pattern BEARER = Pattern.compile("Bearer +(.+)", Pattern.CASE_INSENSITIVE);

    private final Provider<ApiConfig> config;

    /** Quarkus makes filters before it reads the environment, so the token is looked up when it is needed. */
    BearerToken(Provider<ApiConfig> config) {
        this.config = config;
    }

    @ServerRequestFilter(preMatching = true)
    public Optional<Response> refuseStrangers(ContainerRequestContext request) {
        Matcher given =
                BEARER.matcher(Objects.requireNonNullElse(request.getHeaderString(HttpHeaders.AUTHORIZATION), ""));
        if (given.matches() && MessageDigest.isEqual(digest(config.get().token()), digest(given.group(1)))) {
            return Optional.empty();
        }
        return Optional.of(
                Problem.of(Response.Status.UNAUTHORIZED, "Send the API token as Authorization: Bearer TOKEN.")
                        .response()
                        .header(HttpHeaders.WWW_AUTHENTICATE, "Bearer")
                        .build());
    }

    /** Digests have one length, so the time that comparing them takes does not even tell the token's length. */
    private static byte[] digest(String token) {
        try {
            return MessageDigest.getInstance("SHA-256").digest(token.strip().getBytes(UTF_8));
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException("Every JVM has SHA-256", e);
        }
    }
}
