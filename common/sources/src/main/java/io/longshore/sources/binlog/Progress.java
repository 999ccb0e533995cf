package io.longshore.sources.binlog;

import io.longshore.sources.mysql.Binlog;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;

/** The place that the events of a {@link Dump} have reached, and the GTIDs that they have brought. */
final class Progress {
    private static final long LOW_BITS = 0xFFFF_FFFFL;

    private final String server;
    private final Optional<String> replicated;

    /** From here on, the log has no transaction that the mirror has had from another server. */
    private final long settledAt;

    private Optional<Gtids> gtids;
    private String file;
    private long fileStart;
    private long offset;
    private OptionalLong created = OptionalLong.empty();

    Progress(LogServer log, BinlogPosition from, long settledAt, Optional<String> replicated) {
        this.replicated = replicated;
        this.server = log.identity();
        this.settledAt = settledAt;
        this.gtids = from.gtids().map(log::gtids);
        this.file = from.file();
    }

    /** A rotation is also what the server begins with, to say where it reads. */
    void pass(Event event) {
        if (event.type() == Event.ROTATE) {
            Cursor body = event.body();
            offset = body.unsigned(8);
            file = body.text(body.remaining());
            fileStart = Binlog.point(file, 0);
            created = OptionalLong.empty();
        } else if (event.type() == Event.FORMAT_DESCRIPTION) {
            created = OptionalLong.of(created.orElse(event.seconds()));
            offset = Math.max(offset, event.end());
        } else if (event.type() == Event.HEARTBEAT) {
            // One that has crossed a rotation speaks of the file before.
            offset = event.body().text(event.bytes().length).endsWith(file) ? Math.max(offset, event.end()) : offset;
        } else if (event.end() != 0) {
            // A huge transaction takes a file past 4 GB, where an event's header has room only for the low bits.
            long next = (offset & ~LOW_BITS) | event.end();
            offset = next < offset - (LOW_BITS >> 1) ? next + LOW_BITS + 1 : Math.max(offset, next);
        }
    }

    void add(Event begin) {
        gtids = gtids.filter(had -> had.add(begin));
    }

    long point() {
        return fileStart | offset;
    }

    /** Empty between a rotation and the first event of the next file. Due between two transactions. */
    Optional<BinlogPosition> position(Map<String, Set<String>> prepared) {
        return created.isEmpty()
                ? Optional.empty()
                : Optional.of(new BinlogPosition(
                        BinlogPosition.VERSION,
                        point() >= settledAt ? server : "",
                        file,
                        created.getAsLong(),
                        offset,
                        gtids.map(Gtids::text),
                        prepared,
                        replicated));
    }
}
