package io.longshore.common.message;

import java.time.Duration;

/**
 * What the servers tell of how much a run may ask of them, for a job that does not set {@code jobs}.
 *
 * @param attempts the most at once, by the free connections
 * @param parallelWorkers the target's {@code max_parallel_workers}, which its administrator sets by its cores
 * @param roundTrip to the farther server
 */
public record Capacity(int attempts, int parallelWorkers, Duration roundTrip) {}
