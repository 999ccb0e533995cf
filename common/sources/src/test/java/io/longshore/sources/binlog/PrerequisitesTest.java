package io.longshore.sources.binlog;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.Test;

/** Amazon's servers, by the variables that they show. */
class PrerequisitesTest {
    private static final Map<String, String> RDS =
            Map.of("basedir", "/rdsdbbin/mysql-8.0.39.R1/", "log_bin", "ON", "binlog_format", "MIXED");

    @Test
    void theirSettingsAreMendedInAParameterGroup() {
        assertThat(Prerequisites.settings(RDS)).singleElement().satisfies(finding -> {
            assertThat(finding.message()).contains("binlog_format = 'ROW'", "parameter group");
            assertThat(finding.fix()).isEmpty();
        });
        assertThat(Prerequisites.settings(Map.of("aurora_version", "3.08.0", "log_bin", "OFF"))
                        .get(0)
                        .message())
                .contains("cluster's parameter group");
    }

    @Test
    void theyMustBeToldToKeepTheirLog() {
        assertThat(Prerequisites.retention(RDS, () -> Optional.of(Duration.ZERO)))
                .singleElement()
                .satisfies(finding -> {
                    assertThat(finding.refuses()).isTrue();
                    assertThat(finding.fix())
                            .contains("CALL mysql.rds_set_configuration('binlog retention hours', 168);");
                });
        assertThat(Prerequisites.retention(RDS, Optional::empty))
                .singleElement()
                .matches(finding -> !finding.refuses());
        assertThat(Prerequisites.retention(RDS, () -> Optional.of(Duration.ofHours(2)))
                        .get(0)
                        .message())
                .contains("120 minutes");
        assertThat(Prerequisites.retention(RDS, () -> Optional.of(Duration.ofHours(24))))
                .isEmpty();
    }
}
