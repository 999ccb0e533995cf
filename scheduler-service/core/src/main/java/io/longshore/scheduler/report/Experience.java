package io.longshore.scheduler.report;

import java.util.List;
import java.util.Optional;

/**
 * What a job's earlier runs have measured.
 *
 * @param jobs what the latest of them found
 */
public record Experience(List<Speed> speeds, Optional<Jobs> jobs) {
    public static final Experience NONE = new Experience(List.of(), Optional.empty());
}
