package io.longshore.sources.spi;

import io.longshore.common.connections.Brokers;
import io.longshore.common.errors.LongshoreException;
import io.longshore.common.job.ChangeTopics;
import io.longshore.common.job.Job;
import io.longshore.common.job.Mode;
import io.longshore.common.read.Read;
import java.util.stream.Stream;

/**
 * A place that tables are read from. Making one connects to nothing, and loads no driver. It holds no state, so any
 * thread may call it; whoever opens a snapshot, a reader or a feed closes it.
 */
public interface Source {
    /** Fixes the source at the present moment. */
    Snapshot snapshot(Opening opening);

    /** The same source, but of several servers only the one that has this snapshot. */
    default Source holding(String snapshot) {
        return this;
    }

    /** All that a reader needs to know of the job comes with each {@link Read}. */
    RowReader reader(String applicationName);

    /** What the source keeps, or would keep, for the mirror of this name. */
    default ChangeFeed changes(String name, String applicationName) {
        throw LongshoreException.permanent(
                "MIRROR_SOURCE",
                "This kind of source keeps no changes for a mirror. For Oracle, name Debezium's topics with changes: {kafka, topicPrefix}. Load files in another mode than cdc_mirror.");
    }

    /** Its changes, as a Debezium connector writes them to Kafka. */
    default ChangeFeed changes(ChangeTopics topics, Brokers brokers) {
        throw LongshoreException.permanent(
                "MIRROR_SOURCE", "Only MySQL and Oracle are followed through Debezium. Remove changes from the job.");
    }

    /**
     * What a snapshot is taken for.
     *
     * @param retaken whether the run has lost a snapshot before
     */
    record Opening(Job job, String applicationName, Readers readers, boolean retaken) {
        /** Whether the snapshot should come with a {@link WatermarkProbe}. */
        public boolean wantsWatermarkProbe() {
            return Stream.concat(
                            job.mode().stream(), job.tables().values().stream().flatMap(table -> table.mode().stream()))
                    .anyMatch(Mode.INCREMENTAL_WATERMARK::equals);
        }
    }

    /** Who will read under a snapshot. It matters to a source whose snapshots cannot be handed on. */
    enum Readers {
        /** The plan is only shown. */
        NONE,
        THIS_PROCESS,
        OTHER_PROCESSES
    }
}
