package io.longshore.sources;

import io.longshore.common.postgres.Connections;
import io.longshore.common.source.RowReader;
import io.longshore.common.source.Snapshot;
import io.longshore.sources.postgres.PostgresSnapshot;
import io.longshore.sources.postgres.read.PostgresRowReader;

/** The one place that picks the kind of a source. */
public final class Sources {
    private Sources() {}

    /** Fixes the source that has this name at the present moment. */
    public static Snapshot snapshot(Connections connections, String name, String applicationName) {
        return PostgresSnapshot.open(connections.named(name), applicationName);
    }

    /** Connects to the source that has this name. */
    public static RowReader reader(Connections connections, String name, String applicationName) {
        return PostgresRowReader.open(connections.named(name), applicationName);
    }
}
