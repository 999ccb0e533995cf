package io.longshore.common.job.reader;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.longshore.common.job.Throttle;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ThrottleKeysTest {
    private static final byte[] JOB = """
            source: shop
            target: copy
            throttle: {rate: "${RATE}", maxReplicaLag: 64MB}
            """.getBytes(UTF_8);

    @ParameterizedTest
    @CsvSource({
        "20MB/s, 20000000",
        "20 MiB/s, 20971520",
        "500kB/s, 500000",
        "500 KB / sec, 500000",
        "1.5GB/s, 1500000000",
        "2MBps, 2000000",
        "4096 bytes/s, 4096"
    })
    void aRateIsReadAsPeopleWriteIt(String written, long bytes) {
        assertThat(read("rate: " + written).rate()).hasValue(bytes);
    }

    @Test
    void aSizeIsReadLikewise() {
        assertThat(read("maxReplicaLag: 1.5GB").maxReplicaLag()).hasValue(1_500_000_000);
        assertThat(read("maxReplicaLag: 16 MiB").maxReplicaLag()).hasValue(16 << 20);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            rate: 100Mbit/s        | rate is in bits
            rate: 100 Mbps         | rate is in bits
            rate: 20mb/s           | with a capital B
            maxReplicaLag: 64Mb    | maxReplicaLag is in bits
            rate: 20MB             | must be a rate such as 20MB/s
            rate: 20               | must be a rate such as 20MB/s
            rate: -1MB/s           | must be a rate such as 20MB/s
            rate: 1GB/h            | must be a rate such as 20MB/s
            rate: 1,5MB/s          | must be a rate such as 20MB/s
            rate: 0MB/s            | must be at least 1.0 kB/s
            maxReplicaLag: 30s     | must be a size such as 64MB
            maxReplicaLag: 64MB/s  | must be a size such as 64MB
            maxReplicaLag: 8kB     | must be at least 1.0 MB
            rat: 1MB/s             | Did you mean "rate"?
            """)
    void anythingElseIsRefused(String document, String complaint) {
        assertThatThrownBy(() -> read(document)).hasMessageContaining(complaint);
    }

    @Test
    void aFlagReplacesOneKeyAndLeavesTheOther() {
        RemoteJob remote =
                RemoteJob.read(JOB, Overrides.NONE.with("throttle.maxReplicaLag", "none"), Map.of("RATE", "3MB/s"));

        assertThat(remote.job().throttle()).contains(Throttle.NONE.withRate(3_000_000));
        assertThat(JobReader.forServices(remote.document())).isEqualTo(remote.job());
    }

    @Test
    void aThrottleWithoutLimitsIsNone() {
        Overrides lifted = Overrides.NONE.with("throttle.rate", "none").with("throttle.maxReplicaLag", "none");

        assertThat(JobReader.forServices(JOB, lifted).throttle()).isEmpty();
    }

    private static Throttle read(String document) {
        return JobReader.throttle(document.getBytes(UTF_8));
    }
}
