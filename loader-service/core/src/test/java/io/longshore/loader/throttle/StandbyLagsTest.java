package io.longshore.loader.throttle;

import static org.assertj.core.api.Assertions.assertThat;

import io.longshore.common.postgres.Standbys;
import java.util.List;
import org.junit.jupiter.api.Test;

class StandbyLagsTest {
    private final StandbyLags lags = new StandbyLags();

    @Test
    void aStandbyThatDisconnectsCountsUntilItIsBackOrHasStayedAway() {
        Standbys.Standby near = new Standbys.Standby(1, "near", true, 90, 100);
        Standbys.Standby far = new Standbys.Standby(2, "far", true, 40, 100);
        Standbys.Standby farAgain = new Standbys.Standby(3, "far", true, 130, 130);

        assertThat(lags.furthest(List.of(near, far), () -> 0, 0)).contains(new StandbyLags.Lag("far", 60));
        assertThat(lags.furthest(List.of(), () -> 120, 1)).contains(new StandbyLags.Lag("far", 80));
        assertThat(lags.furthest(List.of(farAgain), () -> 0, 2)).contains(new StandbyLags.Lag("near", 40));
        assertThat(lags.furthest(List.of(), () -> 500, StandbyLags.GRACE.toNanos() + 3))
                .isEmpty();
    }
}
