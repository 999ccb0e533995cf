package io.longshore.sources.sqlite;

import io.longshore.common.address.FileAddress;
import io.longshore.common.address.SqliteAddress;
import io.longshore.common.connections.Brokers;
import io.longshore.common.errors.LongshoreException;
import io.longshore.common.job.ChangeTopics;
import io.longshore.sources.spi.ChangeFeed;
import io.longshore.sources.spi.RowReader;
import io.longshore.sources.spi.Snapshot;
import io.longshore.sources.spi.Source;
import io.longshore.sources.sqlite.file.Capture;
import io.longshore.sources.sqlite.file.DatabaseFile;
import java.util.Optional;

/** A SQLite database: one file, which may be in use. */
public record SqliteSource(SqliteAddress address) implements Source {
    /** Empty unless the path leads to such a file. */
    public static Optional<Source> at(FileAddress file) {
        return DatabaseFile.isOne(file.path())
                ? Optional.of(new SqliteSource(new SqliteAddress(file, Optional.empty())))
                : Optional.empty();
    }

    @Override
    public Snapshot snapshot(Opening opening) {
        if (opening.job().isMirror()) {
            throw noChanges();
        }
        return SqliteSnapshot.of(address, Capture.forRun(address.file().path(), opening));
    }

    @Override
    public RowReader reader(String applicationName) {
        return new SqliteReader(address.file().path());
    }

    @Override
    public ChangeFeed changes(String name, String applicationName) {
        throw noChanges();
    }

    @Override
    public ChangeFeed changes(ChangeTopics topics, Brokers brokers) {
        throw noChanges();
    }

    private static LongshoreException noChanges() {
        return LongshoreException.permanent(
                "MIRROR_SOURCE",
                "SQLite keeps no log of changes that a mirror could follow. To keep a copy current, run the job again and again with mode: sync.");
    }
}
