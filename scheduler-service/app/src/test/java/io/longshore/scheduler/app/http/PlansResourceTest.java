package io.longshore.scheduler.app.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.longshore.common.message.ToAssessment;
import io.longshore.common.message.ToScheduler;
import io.longshore.common.plan.Plan;
import io.longshore.scheduler.intake.AssessmentClient;
import io.longshore.scheduler.intake.JobIntake;
import java.time.Clock;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Test;

class PlansResourceTest {
    private final List<String> assessed = new ArrayList<>();
    private final AssessmentClient assessment =
            new AssessmentClient(this::assess, Duration.ofMinutes(1), Clock.systemUTC());

    /** A mirror's position and a job's quarantine go by its name, which the text of a saved job need not hold. */
    @Test
    void aJobIsPlannedUnderTheNameThatItWouldBeSavedAs() {
        PlansResource plans = new PlansResource(new JobIntake(List.of("shop"), List.of("copy")), assessment);
        byte[] job = "{source: shop, target: copy}".getBytes(UTF_8);

        plans.plan(Optional.of("nightly"), job);
        plans.plan(Optional.empty(), job);

        assertThat(assessed).containsExactly("nightly", "shop-to-copy");
    }

    private void assess(ToAssessment question) {
        assessed.add(((ToAssessment.Assess) question).job().name());
        assessment.answer(new ToScheduler.Assessed(
                question.run(), 1, Plan.refusal(List.of()), Optional.empty(), Optional.empty(), Optional.empty()));
    }
}
