package io.longshore.scheduler.report;

import io.longshore.common.names.TableName;
import io.longshore.common.plan.Task;
import java.time.Duration;

/** How long one kind of work on one table took, beside what its plan expected. */
public record Speed(TableName table, Task.Kind kind, Duration estimated, Duration measured) {}
