package io.longshore.sources;

import io.longshore.common.address.FileAddress;
import io.longshore.common.address.SourceAddress;
import io.longshore.common.address.SqliteAddress;
import io.longshore.common.connections.Connections;
import io.longshore.common.errors.LongshoreException;
import io.longshore.common.job.ChangeTopics;
import io.longshore.common.postgres.settings.ConnectionSettings;
import io.longshore.sources.binlog.BinlogFeed;
import io.longshore.sources.csv.CsvSource;
import io.longshore.sources.mysql.MySqlSource;
import io.longshore.sources.oracle.OracleSource;
import io.longshore.sources.postgres.PostgresSource;
import io.longshore.sources.spi.ChangeFeed;
import io.longshore.sources.spi.Source;
import io.longshore.sources.sqlite.SqliteSource;
import java.util.Optional;

/** The one place that picks the kind of a source. A kind's classes are loaded only when it is picked. */
public final class Sources {
    private Sources() {}

    /** The feed of a mirror: the source's own, or the topics that its job names. */
    public static ChangeFeed changes(
            Connections connections,
            String source,
            Optional<ChangeTopics> topics,
            String name,
            String applicationName) {
        Source own = of(connections.source(source));
        if (topics.isPresent()) {
            return own.changes(topics.get(), connections.brokers());
        }
        // The log's reader builds on the source, which therefore cannot know it.
        return own instanceof MySqlSource mySql ? new BinlogFeed(mySql.server()) : own.changes(name, applicationName);
    }

    /** Connects to nothing, but refuses an address that its kind cannot use. */
    public static Source of(SourceAddress address) {
        return switch (address.scheme()) {
            case ConnectionSettings.SCHEME -> new PostgresSource((ConnectionSettings) address);
            case FileAddress.SCHEME ->
                SqliteSource.at((FileAddress) address).orElseGet(() -> new CsvSource((FileAddress) address));
            case SqliteAddress.SCHEME -> new SqliteSource((SqliteAddress) address);
            case "mysql", "mariadb" -> MySqlSource.of(address);
            case "oracle" -> OracleSource.of(address);
            default ->
                throw LongshoreException.permanent(
                        "CONNECTION",
                        "There is no source of the kind " + address.scheme()
                                + ". Use postgresql://, mysql://, mariadb://, oracle://, or the path of a SQLite file, a CSV file or a folder.");
        };
    }
}
