package io.longshore.sources.spi;

import io.longshore.common.errors.Failure;
import io.longshore.common.errors.LongshoreException;
import io.longshore.common.names.TableName;
import io.longshore.common.postgres.session.Buckets;
import io.longshore.common.postgres.session.Digest;
import io.longshore.common.postgres.session.RowSink;
import io.longshore.common.postgres.session.RowVersions;
import io.longshore.common.postgres.session.SequencePosition;
import io.longshore.common.postgres.session.SqlRowHashes;
import io.longshore.common.postgres.session.Supervised;
import io.longshore.common.read.LargeObjectColumns;
import io.longshore.common.read.Read;
import io.longshore.common.throttle.ReadMeter;
import java.util.Collection;
import java.util.List;
import java.util.Optional;

/**
 * One connection that reads rows from a source. Calls go {@code begin}, any reads, {@code end}, and may then start
 * again, all on one thread at a time. Every method throws {@link LongshoreException}, after which the reader can only be
 * closed.
 */
public interface RowReader extends Supervised {

    /**
     * Joins a snapshot and locks the tables that will be read. Fails as {@code OUTDATED} if the snapshot is gone, or
     * if one of the tables has been truncated, rewritten or replaced since it was taken, or one of its columns has.
     */
    void begin(String snapshot, Collection<TableName> tables);

    /**
     * Gives the meter of the calls that follow. Whoever takes the rows charges it for those. A reader charges it only for
     * what its server reads without sending it, or to pay ahead.
     */
    default void use(ReadMeter meter) {}

    /** Streams the rows to the sink, in bounded memory. */
    Digest read(Read read, RowSink sink);

    /** Streams about so many of the first rows, in text, and costs no more in a large table than in a small one. */
    void readFirst(Read read, int rows, RowSink sink);

    /** Describes a row of the read for which one of its guards does not hold. Only PostgreSQL's reads have guards. */
    default Optional<String> misfit(Read read) {
        return Optional.empty();
    }

    /**
     * Names a row by its key, as {@code (id)=(7)}. Empty if the read has no key.
     *
     * @param index the row's place among those that {@link #read} gives, from 0
     */
    Optional<String> nameRow(Read read, long index);

    /**
     * Runs a query at the snapshot, in bounded memory. Only a source whose model has translatable SQL is asked.
     *
     * @return why not all its rows were given, if the source refused it or its time ran out. The reader can then still be used.
     */
    default Optional<String> query(SourceQuery query, SourceQuery.Rows rows) {
        return Optional.of("this source takes no queries");
    }

    /** Streams the large objects that these rows name, or else all, in bounded pieces. */
    void readLargeObjects(Optional<List<LargeObjectColumns>> namedBy, LargeObjectSink sink);

    /**
     * The source's side of a comparison. Valid until another method of this reader is called. Only PostgreSQL can say how
     * it reads a value, so neither this nor the next two methods serve a read that has a decoding.
     */
    default SqlRowHashes hashes(Comparison comparison) {
        throw hashedOnTheTarget();
    }

    /** Streams those rows of one of a comparison's reads that lie in the chosen buckets. */
    default Digest read(Read read, Comparison comparison, Buckets chosen, RowSink sink) {
        throw hashedOnTheTarget();
    }

    /** The snapshot's moment, for these tables. */
    default Optional<RowVersions> versions(Collection<TableName> tables) {
        throw hashedOnTheTarget();
    }

    private static IllegalArgumentException hashedOnTheTarget() {
        return new IllegalArgumentException("A read with a decoding is hashed on the target");
    }

    /**
     * Fails as {@code OUTDATED} if the reads since {@code begin} did not mean what they would have at the snapshot's
     * moment, through a change that the locks do not prevent: to a type, or to what a filter reads.
     */
    default void confirm() {}

    /** Leaves the snapshot and frees the locks. */
    void end();

    /** Where each sequence stands now. Sequences know no snapshots, so this needs no {@code begin}. */
    List<SequencePosition> positions(List<TableName> sequences);

    /**
     * The value of a setting that a PostgreSQL source's database has, for one role or for all. It needs no {@code begin}.
     */
    default Optional<String> databaseSetting(Optional<String> role, String name) {
        return Optional.empty();
    }

    /** What a call throws once another thread has stopped the reader. */
    static LongshoreException cancelled() {
        return new LongshoreException(new Failure(Failure.Kind.STOPPED, "CANCELLED", "the read was cancelled"));
    }
}
