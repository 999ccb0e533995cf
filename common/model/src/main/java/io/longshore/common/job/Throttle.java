package io.longshore.common.job;

import io.longshore.common.text.Words;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;

/**
 * How much a run may ask of its servers.
 *
 * @param rate bytes a second that are read from the source
 * @param maxReplicaLag bytes of WAL that a standby of the target may be behind, before writing waits
 */
public record Throttle(OptionalLong rate, OptionalLong maxReplicaLag) {
    public static final Throttle NONE = new Throttle(OptionalLong.empty(), OptionalLong.empty());

    public Throttle withRate(long other) {
        return new Throttle(OptionalLong.of(other), maxReplicaLag);
    }

    public Throttle onlyRate() {
        return new Throttle(rate, OptionalLong.empty());
    }

    /** Empty if it limits nothing. */
    public Optional<Throttle> ifAny() {
        return equals(NONE) ? Optional.empty() : Optional.of(this);
    }

    /** {@code reads at most 20 MB/s}. */
    public String inWords() {
        List<String> limits = new ArrayList<>();
        rate.ifPresent(bytes -> limits.add("reads at most " + Words.bytes(bytes) + "/s"));
        maxReplicaLag.ifPresent(
                bytes -> limits.add("waits for standbys that are more than " + Words.bytes(bytes) + " behind"));
        return limits.isEmpty() ? "has no throttle" : String.join(", and ", limits);
    }
}
