package io.longshore.sources.changes;

import io.longshore.common.changes.Backlog;
import io.longshore.common.changes.Shape;
import io.longshore.common.names.TableName;
import io.longshore.common.postgres.session.Supervised;
import java.time.Instant;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;

/**
 * The committed transactions of a source, in order, from some position on. One thread reads; another calls
 * {@link #keepAlive} and {@link #backlog}. Every method throws {@code LongshoreException}.
 */
public interface ChangeStream extends Supervised {

    /** The next event, if it has come. Waits for a few milliseconds at most, unless an event is on its way. */
    Optional<ChangeEvent> poll();

    /** When the source committed the transaction whose changes are coming, if it says so before their end. */
    default Optional<Instant> committedAt() {
        return Optional.empty();
    }

    /** Lets the source forget all up to a position, which the target has committed durably. */
    void confirm(String position);

    /** Notes the present moment. The test says whether a position lies past every transaction committed until now. */
    Predicate<String> present();

    /** The shapes of the tables in the stream's scope, as they are now. */
    Map<TableName, Shape> shapes();

    /** As {@code Inspector.schemaRevision} would give it now. Empty unless the source is PostgreSQL. */
    default Optional<String> schemaRevision() {
        return Optional.empty();
    }

    /** Due about once a second, so that the source does not take a reader that is busy for one that is gone. */
    void keepAlive();

    Backlog backlog(String position);
}
