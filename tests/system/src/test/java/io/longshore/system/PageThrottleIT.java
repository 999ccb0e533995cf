package io.longshore.system;

import static org.assertj.core.api.Assertions.assertThat;

import io.longshore.testkit.TestDatabase;
import org.junit.jupiter.api.Test;
import org.openqa.selenium.By;

/** A running run's throttle, by the page's dialog and by the routes behind it. */
class PageThrottleIT extends OnThePage {
    private final Api api;

    PageThrottleIT(Cluster cluster) {
        super(cluster);
        this.api = cluster.api;
    }

    @Test
    void aThrottleIsShownChangedAndLifted() {
        TestDatabase target = cluster.target(HeldRun.TABLES);
        String run = visitRunOf(job(target, "throttle: {rate: 1kB/s}"));
        String route = "/api/runs/" + run + "/throttle";
        browser.sees(".notice", "Waiting: the throttle's rate of 1.0 kB/s");
        assertThat(api.report(run).getString("throttle.waiting")).isEqualTo("rate");

        browser.press("Throttle");
        browser.fill("dialog input", "1.1kB/s");
        browser.click(By.cssSelector("dialog[open] .primary"));
        browser.sees(".figures", "at most 1.1 kB/s");
        assertThat(api.request().body("{rate: 100Mbit/s}").put(route).asString())
                .contains("in bits");
        assertThat(api.report(run).getInt("throttle.rate")).isEqualTo(1100);

        api.request().delete(route).then().statusCode(202);
        api.awaitEnd(run, "succeeded");
        assertThat(target.contents()).isEqualTo(cluster.chain.contents());
        Api.assertProblem(api.request().delete(route), 409, "has ended");
    }
}
