package io.longshore.sources.mysql;

import io.longshore.sources.neutral.Reload;
import io.longshore.sources.spi.RowReader;
import io.longshore.sources.spi.Snapshot;
import io.longshore.sources.spi.Source;

/** Takes snapshots whose exact place in the binary log is known. */
public record LoggedSnapshots(MySqlServer server) {

    public record Anchor(Snapshot snapshot, Binlog.Place place) {}

    public Anchor anchor(Source.Opening opening) {
        MySqlSnapshot snapshot = MySqlSnapshot.open(server, opening, SnapshotStart::takeAtKnownPoint);
        return new Anchor(snapshot, snapshot.start().place().orElseThrow());
    }

    public Reload.Pin pin() {
        SnapshotStart.Result start =
                server.connect(first -> SnapshotStart.on(server, first, Grants.read(first, server.database()))
                        .takeAtKnownPoint(1));
        return new Reload.Pin(
                start.pool().publish(), start.place().orElseThrow().point(), start.pool()::close);
    }

    /** For a {@link #pin}. */
    public RowReader reader() {
        return new MySqlReader(server);
    }
}
