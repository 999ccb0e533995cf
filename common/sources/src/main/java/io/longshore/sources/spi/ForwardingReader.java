package io.longshore.sources.spi;

import io.longshore.common.errors.Failure;
import io.longshore.common.names.TableName;
import io.longshore.common.postgres.session.Buckets;
import io.longshore.common.postgres.session.Digest;
import io.longshore.common.postgres.session.RowSink;
import io.longshore.common.postgres.session.RowVersions;
import io.longshore.common.postgres.session.SequencePosition;
import io.longshore.common.postgres.session.SqlRowHashes;
import io.longshore.common.read.LargeObjectColumns;
import io.longshore.common.read.Read;
import io.longshore.common.throttle.ReadMeter;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Optional;

/** Passes every call on to another reader. A subclass overrides those that it changes. */
public abstract class ForwardingReader implements RowReader {
    protected final RowReader source;

    protected ForwardingReader(RowReader source) {
        this.source = source;
    }

    @Override
    public void begin(String snapshot, Collection<TableName> tables) {
        source.begin(snapshot, tables);
    }

    @Override
    public void use(ReadMeter meter) {
        source.use(meter);
    }

    @Override
    public Digest read(Read read, RowSink sink) {
        return source.read(read, sink);
    }

    @Override
    public Optional<String> query(SourceQuery query, SourceQuery.Rows rows) {
        return source.query(query, rows);
    }

    @Override
    public void readFirst(Read read, int rows, RowSink sink) {
        source.readFirst(read, rows, sink);
    }

    @Override
    public Optional<String> misfit(Read read) {
        return source.misfit(read);
    }

    @Override
    public Optional<String> nameRow(Read read, long index) {
        return source.nameRow(read, index);
    }

    @Override
    public void readLargeObjects(Optional<List<LargeObjectColumns>> namedBy, LargeObjectSink sink) {
        source.readLargeObjects(namedBy, sink);
    }

    @Override
    public SqlRowHashes hashes(Comparison comparison) {
        return source.hashes(comparison);
    }

    @Override
    public Digest read(Read read, Comparison comparison, Buckets chosen, RowSink sink) {
        return source.read(read, comparison, chosen, sink);
    }

    @Override
    public Optional<RowVersions> versions(Collection<TableName> tables) {
        return source.versions(tables);
    }

    @Override
    public void confirm() {
        source.confirm();
    }

    @Override
    public void end() {
        source.end();
    }

    @Override
    public List<SequencePosition> positions(List<TableName> sequences) {
        return source.positions(sequences);
    }

    @Override
    public Optional<String> databaseSetting(Optional<String> role, String name) {
        return source.databaseSetting(role, name);
    }

    @Override
    public void requestCancel() {
        source.requestCancel();
    }

    @Override
    public void abort() {
        source.abort();
    }

    @Override
    public Optional<Failure> hang(Duration quiet) {
        return source.hang(quiet);
    }

    @Override
    public void close() {
        source.close();
    }
}
