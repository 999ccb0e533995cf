package io.longshore.bench;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import io.longshore.common.json.Json;
import io.longshore.testkit.FreePorts;
import java.net.URI;
import java.net.URLEncoder;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Supplier;

/** A client of the scheduler that a benchmark starts with this port and token. */
final class Api {
    private static final Duration POLL = Duration.ofMillis(200);
    private static final Duration PATIENCE = Duration.ofMinutes(5);

    private final HttpClient client =
            HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();
    private final String token = UUID.randomUUID().toString();
    private final int port = FreePorts.take();

    int port() {
        return port;
    }

    String token() {
        return token;
    }

    void awaitReady() {
        await(() -> call(request("/q/health/ready")));
    }

    void awaitLoaders(int count) {
        await(() -> send(request("/q/metrics"))
                .filter(metrics -> metrics.lines().anyMatch(("longshore_loaders " + count + ".0")::equals)));
    }

    /** Loads one named connection into another, and returns the run's id once it has succeeded. */
    String load(String source, String target) {
        String run = call(request("/api/runs")
                        .header("Content-Type", "application/json")
                        .POST(HttpRequest.BodyPublishers.ofString(
                                Json.write(Map.of("source", source, "target", target)))))
                .orElseThrow()
                .path("runId")
                .asText();
        JsonNode report = await(() -> call(request("/api/runs/" + run))
                .filter(found -> !found.path("status").asText().equals("running")));
        if (!report.path("status").asText().equals("succeeded")) {
            throw new IllegalStateException("The run did not succeed: " + report);
        }
        return run;
    }

    int tasks(String run) {
        int tasks = 0;
        for (String query = ""; ; ) {
            JsonNode page = call(request("/api/runs/" + run + "/tasks" + query)).orElseThrow();
            for (JsonNode attempt : page.path("items")) {
                tasks += attempt.path("tasks").size();
            }
            if (!page.path("next").isTextual()) {
                return tasks;
            }
            query = "?cursor=" + URLEncoder.encode(page.path("next").asText(), UTF_8);
        }
    }

    private HttpRequest.Builder request(String path) {
        return HttpRequest.newBuilder(URI.create("http://127.0.0.1:" + port + path))
                .header("Authorization", "Bearer " + token);
    }

    private Optional<JsonNode> call(HttpRequest.Builder request) {
        return send(request).map(answer -> Json.read(answer, JsonNode.class));
    }

    /** Empty unless the answer is a success. */
    private Optional<String> send(HttpRequest.Builder request) {
        return client.sendAsync(request.build(), HttpResponse.BodyHandlers.ofString())
                .thenApply(answer -> Optional.of(answer.body()).filter(body -> answer.statusCode() < 300))
                .exceptionally(notListening -> Optional.empty())
                .join();
    }

    private static <T> T await(Supplier<Optional<T>> answer) {
        for (long polls = PATIENCE.dividedBy(POLL); polls > 0; polls--) {
            Optional<T> found = answer.get();
            if (found.isPresent()) {
                return found.get();
            }
            LockSupport.parkNanos(POLL.toNanos());
        }
        throw new IllegalStateException("The services gave no answer. Their logs are in tests/bench/target.");
    }
}
