package io.longshore.sources.spi;

import io.longshore.common.errors.Failure;
import io.longshore.common.errors.LongshoreException;
import io.longshore.common.names.TableName;
import io.longshore.common.plan.Finding;
import io.longshore.common.postgres.Headroom;
import io.longshore.common.read.Slice;
import io.longshore.sources.catalog.Catalog;
import io.longshore.sources.catalog.DumpEntry;
import io.longshore.sources.catalog.Table;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/**
 * A source at one moment, for as long as this stays open. Readers in any process join it by its id. One thread calls
 * it at a time, {@link #catalog} before any method that names a table. Every method throws {@link LongshoreException}.
 */
public interface Snapshot extends AutoCloseable {

    String id();

    Catalog catalog(CatalogRequest request);

    /** What a plan must say of reading these tables from this very server. */
    default List<Finding> findings(Collection<Table> chosen) {
        return List.of();
    }

    /** False if its readers only check that nothing has been written since, and so cannot read while the source is in use. */
    default boolean canBeJoined() {
        return true;
    }

    /** Whether readers can still join it, and find every table as it was. Does not throw. */
    boolean intact();

    /** Starts to fetch the SQL that creates the source's schema, without the given tables. */
    CompletableFuture<List<DumpEntry>> definitions(List<TableName> without);

    /** Empty unless the source is PostgreSQL. It sees the source as of this snapshot. */
    default Optional<Inspector> inspector() {
        return Optional.empty();
    }

    /** Why the source cannot filter the table by this, if it cannot. The caller has made sure that it is one expression. */
    Optional<String> objectionTo(TableName table, String where);

    /** Whether some row of the table passes the filter and has a value in each of the columns. */
    boolean hasValues(TableName table, List<String> columns, Optional<String> where);

    /** Empty if the source cannot be asked for some of its rows by their keys. */
    default Optional<RowFinder> rowFinder() {
        return Optional.empty();
    }

    /** Cuts a table into at most so many slices, in order. The first has no lower bound and the last no upper one. */
    List<Slice> split(Table table, int pieces);

    /** A query that gives a row on a PostgreSQL database only if this source is that database, or its standby. */
    String sameDatabaseQuery();

    /** The source just before this snapshot. Only that of a job with a watermark need tell anything. */
    default WatermarkProbe watermarkProbe() {
        return WatermarkProbe.unknown();
    }

    /** Makes one round trip to the source's server, if it has one. */
    default void ping() {}

    /** Empty if more readers take no more of a server's connections. */
    default Optional<Headroom> headroom() {
        return Optional.empty();
    }

    @Override
    void close();

    /** The source can no longer be read as it was, so the run needs a new plan. */
    static LongshoreException lost(String reason) {
        return new LongshoreException(new Failure(Failure.Kind.OUTDATED, "SNAPSHOT_LOST", reason));
    }
}
