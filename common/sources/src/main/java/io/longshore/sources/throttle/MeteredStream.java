package io.longshore.sources.throttle;

import io.longshore.common.changes.Backlog;
import io.longshore.common.changes.Shape;
import io.longshore.common.errors.Failure;
import io.longshore.common.names.TableName;
import io.longshore.common.throttle.ReadMeter;
import io.longshore.sources.changes.Change;
import io.longshore.sources.changes.ChangeEvent;
import io.longshore.sources.changes.ChangeStream;
import java.time.Duration;
import java.time.Instant;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;

/** Keeps any source's changes to a rate, those of a reload too. While it waits, another thread keeps the stream alive. */
public record MeteredStream(ChangeStream stream, ReadMeter meter) implements ChangeStream {
    /** About what a source sends for an event, besides its values. */
    private static final int EVENT_BYTES = 40;

    @Override
    public Optional<ChangeEvent> poll() {
        Optional<ChangeEvent> event = stream.poll();
        if (meter.rate().isPresent() && event.isPresent()) {
            meter.received(EVENT_BYTES
                    + (event.get() instanceof Change change
                            ? change.before().sentBytes() + change.after().sentBytes()
                            : 0));
        }
        return event;
    }

    @Override
    public Optional<Instant> committedAt() {
        return stream.committedAt();
    }

    @Override
    public void confirm(String position) {
        stream.confirm(position);
    }

    @Override
    public Predicate<String> present() {
        return stream.present();
    }

    @Override
    public Map<TableName, Shape> shapes() {
        return stream.shapes();
    }

    @Override
    public Optional<String> schemaRevision() {
        return stream.schemaRevision();
    }

    @Override
    public void keepAlive() {
        stream.keepAlive();
    }

    @Override
    public Backlog backlog(String position) {
        return stream.backlog(position);
    }

    @Override
    public void requestCancel() {
        stream.requestCancel();
    }

    @Override
    public void abort() {
        stream.abort();
    }

    @Override
    public Optional<Failure> hang(Duration quiet) {
        return stream.hang(quiet);
    }

    @Override
    public void close() {
        stream.close();
    }
}
