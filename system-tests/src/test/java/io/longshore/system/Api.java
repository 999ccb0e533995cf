package io.longshore.system;

import static org.assertj.core.api.Assertions.assertThat;

import io.restassured.RestAssured;
import io.restassured.http.ContentType;
import io.restassured.path.json.JsonPath;
import io.restassured.response.Response;
import io.restassured.specification.RequestSpecification;
import java.io.IOException;
import java.net.HttpURLConnection;
import java.net.Proxy;
import java.net.URI;

/** A service's HTTP routes, as a caller sees them. */
record Api(int port, String token) {

    RequestSpecification anonymous() {
        return RestAssured.given().baseUri("http://127.0.0.1").port(port);
    }

    RequestSpecification request() {
        return anonymous().header("Authorization", "Bearer " + token);
    }

    Response post(String job) {
        return request().contentType(ContentType.JSON).body(job).post("/api/runs");
    }

    String submit(String source, String target) {
        String job = """
                {"source": "%s", "target": "%s", "constraints": "keep"}""".formatted(source, target);
        return post(job).then().statusCode(202).extract().path("runId");
    }

    JsonPath report(String run) {
        return request()
                .get("/api/runs/{id}", run)
                .then()
                .statusCode(200)
                .extract()
                .jsonPath();
    }

    JsonPath awaitEnd(String run, String status) {
        Eventually.holds(
                "the end of " + run, () -> !report(run).getString("status").equals("running"));
        JsonPath report = report(run);
        assertThat(report.getString("status")).as(report::prettify).isEqualTo(status);
        return report;
    }

    void awaitReady() {
        Eventually.holds("readiness on port " + port, () -> health("ready") == 200);
    }

    /** The status of a health route, or 0 while nothing listens. */
    int health(String route) {
        try {
            URI uri = URI.create("http://127.0.0.1:" + port + "/q/health/" + route);
            return ((HttpURLConnection) uri.toURL().openConnection(Proxy.NO_PROXY)).getResponseCode();
        } catch (IOException nothingListens) {
            return 0;
        }
    }
}
