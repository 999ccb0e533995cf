package io.longshore.sources.spi;

import io.longshore.common.changes.Backlog;
import io.longshore.common.changes.FollowedTable;
import io.longshore.common.changes.Shape;
import io.longshore.common.changes.TableScope;
import io.longshore.common.names.TableName;
import io.longshore.common.plan.Finding;
import io.longshore.sources.catalog.Table;
import io.longshore.sources.changes.ChangeStream;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;

/**
 * What a source keeps for one mirror, so that none of its changes is lost: in PostgreSQL, a slot and a publication; otherwise a binary log, or Debezium's topics. One
 * thread calls it at a time, any may close it, and every method throws {@code LongshoreException}.
 */
public interface ChangeFeed extends AutoCloseable {

    /** What keeps the source from giving the changes of these tables, each with its fix. Makes nothing. */
    List<Finding> check(List<Table> tables);

    /** The present shape of each table in the scope. */
    Map<TableName, Shape> shapes(TableScope scope);

    /** As {@link Inspector#schemaRevision} would give it now. Empty unless the source is PostgreSQL. */
    default Optional<String> schemaRevision() {
        return Optional.empty();
    }

    /** From now on the source gives the changes of these tables, and need not give those of others. */
    void cover(List<TableName> tables);

    /** Whether such readers can join the snapshot of a {@link #start}. If not, only a stream can fill the tables. */
    default boolean sharesStartWith(Source.Readers readers) {
        return true;
    }

    /** Starts to keep the changes from the present moment on, and lets go of all earlier ones. */
    Start start(TableScope scope, Source.Opening opening);

    /** Whether {@link #mark} works. */
    default boolean canMark() {
        return false;
    }

    /**
     * Takes a snapshot of the source at a known position, and leaves the feed as it is.
     *
     * @param delayed told many times a second while that has to wait
     */
    default Start mark(TableScope scope, Source.Opening opening, Consumer<Delay> delayed) {
        throw new UnsupportedOperationException();
    }

    /** As {@link #mark}, for the readers of this process alone. Only a feed that does not share its start with others need have it. */
    default Pin pin() {
        throw new UnsupportedOperationException();
    }

    /** Why the source can no longer give every change past the position, if it cannot: the start of a sentence. */
    Optional<String> gapAfter(String position);

    /**
     * Some of these tables that have changes past the position, or are being written to. Empty only if none has. Moves no
     * position, but takes the feed from whoever reads it now.
     */
    Set<TableName> changedAfter(String position, Set<TableName> tables);

    /** Empty if the source keeps nothing for this mirror. */
    Optional<Backlog> backlog(String position);

    /**
     * Takes the feed from whoever reads it now. The stream closes this feed with itself. If some tables are to be
     * reloaded, its first transaction empties and fills them, and brings all the others to the same moment.
     */
    ChangeStream stream(String position, List<FollowedTable> tables, TableScope scope);

    /** Lets go of the changes that are kept, which a first load that has not finished has no use for. */
    void stop();

    /** Removes all that the source has for this mirror. The findings say what is left for someone else to remove. */
    List<Finding> drop();

    @Override
    void close();

    /** What a {@link #mark} is waiting for, and a position that its own will lie past. */
    record Delay(String cause, String passed) {}

    /** A snapshot, by the id that readers join it by. */
    record Pin(String snapshot, String position, Runnable release) {}

    /** One moment of the source: its rows, the position of the changes that follow, and the shapes of its tables. */
    record Start(Snapshot snapshot, String position, Map<TableName, Shape> shapes) {}
}
