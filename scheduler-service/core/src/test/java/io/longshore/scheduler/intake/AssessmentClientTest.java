package io.longshore.scheduler.intake;

import static io.longshore.scheduler.Plans.plan;
import static io.longshore.scheduler.Plans.task;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.longshore.common.errors.Failure;
import io.longshore.common.job.Job;
import io.longshore.common.message.ToAssessment;
import io.longshore.common.message.ToScheduler;
import io.longshore.common.names.RunId;
import io.longshore.common.plan.Finding;
import io.longshore.common.plan.Plan;
import io.longshore.scheduler.Plans;
import java.time.Clock;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class AssessmentClientTest {
    private static final Job JOB = Plans.job(Plans.jobs(1));

    private final BlockingQueue<ToAssessment> asked = new LinkedBlockingQueue<>();

    @Test
    void aLostQuestionIsAskedAgainAndOnlyItsOwnAnswerIsTaken() throws Exception {
        AssessmentClient assessment = new AssessmentClient(asked::add, Duration.ofMillis(500), Clock.systemUTC());
        Plan plan = plan(task("a"));
        CompletableFuture<Plan> preview = preview(assessment);
        RunId id = asked.take().run();

        assertThat(asked.take()).isEqualTo(new ToAssessment.Assess(id, 1, ToAssessment.Purpose.PREVIEW, JOB));
        assertThat(assessment.answer(new ToScheduler.Assessed(
                        new RunId("a run"), 1, plan, Optional.empty(), Optional.empty(), Optional.empty())))
                .isFalse();
        assertThat(assessment.answer(
                        new ToScheduler.Assessed(id, 1, plan, Optional.empty(), Optional.empty(), Optional.empty())))
                .isTrue();
        assertThat(preview.get()).isEqualTo(plan);
    }

    @Test
    void oneTooManyIsRefusedAtOnceAndAFailureBecomesARefusedPlan() throws Exception {
        AssessmentClient assessment = new AssessmentClient(asked::add, Duration.ofHours(1), Clock.systemUTC());
        List<CompletableFuture<Plan>> previews =
                Stream.generate(() -> preview(assessment)).limit(8).toList();
        List<RunId> ids = new ArrayList<>();
        while (ids.size() < previews.size()) {
            ids.add(asked.take().run());
        }

        assertThatThrownBy(() -> assessment.preview(JOB))
                .isInstanceOf(Refusal.class)
                .hasMessageContaining("busy");

        Failure failure = new Failure(Failure.Kind.TRANSIENT, "08001", "The source does not answer.");
        ids.forEach(id -> assessment.answer(new ToScheduler.NotAssessed(id, 1, failure)));
        assertThat(previews)
                .extracting(CompletableFuture::join)
                .containsOnly(Plan.refusal(List.of(Finding.error("08001", List.of(), failure.message()))));
    }

    @Test
    void itGivesUpOnAnAssessmentThatIsAway() {
        AssessmentClient assessment = new AssessmentClient(asked::add, Duration.ZERO, Clock.systemUTC());

        assertThatThrownBy(() -> assessment.preview(JOB)).hasMessageContaining("did not answer");
    }

    private static CompletableFuture<Plan> preview(AssessmentClient assessment) {
        return CompletableFuture.supplyAsync(() -> assessment.preview(JOB), work -> new Thread(work).start());
    }
}
