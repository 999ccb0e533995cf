package io.longshore.common.throttle;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.OptionalLong;
import org.junit.jupiter.api.Test;

/** On a clock that moves only while somebody naps. */
class RateLimiterTest {
    private static final long MB = 1_000_000;
    private static final long SECOND = 1_000_000_000;

    private long now;
    private final RateLimiter limiter = new RateLimiter(() -> now, nanos -> now += nanos);
    private final ReadMeter meter = new ReadMeter(limiter, () -> {});

    @Test
    void theRateHoldsFromTheFirstByteAndIsUsedUp() {
        now += 60 * SECOND;
        limiter.setRate(OptionalLong.of(MB));
        long start = now;

        for (long read = 100; read <= 10 * MB; read += 100) {
            meter.received(100);
            assertThat(now - start).isGreaterThanOrEqualTo(read * SECOND / MB);
        }

        assertThat(now - start).isLessThan(10 * SECOND + SECOND / 100);
        assertThat(limiter.holdsBack()).isTrue();
    }

    @Test
    void aPauseSavesUpNextToNothing() {
        limiter.setRate(OptionalLong.of(MB));
        now += 60 * SECOND;

        meter.received(MB);

        assertThat(now).isGreaterThan(60 * SECOND + SECOND * 8 / 10);
    }

    @Test
    void aWaitEndsWhenTheRateIsLiftedOrTheWorkIsStopped() {
        limiter.setRate(OptionalLong.of(0));
        assertThatThrownBy(() -> limiter.take(100 * MB, () -> {
                    throw new IllegalStateException("stopped");
                }))
                .hasMessage("stopped");
        limiter.setRate(OptionalLong.of(MB));
        meter.received(MB);
        assertThat(now).as("nobody pays for the stopped one").isEqualTo(SECOND);

        limiter.take(100 * MB, () -> limiter.setRate(OptionalLong.empty()));

        assertThat(now).isLessThan(SECOND + SECOND / 10);
    }

    @Test
    void aScanCostsItsPagesAndRowsThatWereExpectedCostOnlyWhatArrives() {
        limiter.setRate(OptionalLong.of(MB));
        for (int step = 0; step < 4; step++) {
            meter.willScan(MB);
            meter.received(MB / 2);
        }
        assertThat(now).isEqualTo(4 * SECOND);

        for (int step = 0; step < 4; step++) {
            meter.willReceive(MB);
            meter.received(MB / 2);
        }
        assertThat(now).as("half a step is still paid ahead").isEqualTo(4 * SECOND + 5 * SECOND / 2);
    }
}
