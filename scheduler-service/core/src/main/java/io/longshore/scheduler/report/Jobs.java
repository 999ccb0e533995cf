package io.longshore.scheduler.report;

import com.fasterxml.jackson.annotation.JsonProperty;

/**
 * How many tasks at once a run has found best, where its job does not set {@code jobs}.
 *
 * @param longTasks how many of them may take over a tenth of a second
 * @param most what the servers' free connections allow
 */
public record Jobs(int all, @JsonProperty("long") int longTasks, int most) {}
