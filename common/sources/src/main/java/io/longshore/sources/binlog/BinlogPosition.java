package io.longshore.sources.binlog;

import com.fasterxml.jackson.annotation.JsonInclude;
import io.longshore.common.errors.LongshoreException;
import io.longshore.common.json.Json;
import io.longshore.sources.mysql.Binlog;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * How far a mirror has read. Stored in the target: the file's number and the offset for people, a space, and this as JSON.
 *
 * @param server whose log the file belongs to; empty while only the GTIDs say which of its transactions the mirror has had
 * @param created when the file was begun, in seconds: a log that is reset has the same names, and even the same GTIDs
 * @param gtids empty if the server gives its transactions none
 * @param prepared the XA transactions that have yet to end, each with the tables that it has written
 * @param replicated see {@link LogServer#replicatedUnlogged}
 */
record BinlogPosition(
        int version,
        String server,
        String file,
        long created,
        long offset,
        Optional<String> gtids,
        Map<String, Set<String>> prepared,
        @JsonInclude(JsonInclude.Include.NON_ABSENT) Optional<String> replicated) {
    static final int VERSION = 1;

    /** Of the first event in a file. */
    static final long FIRST_OFFSET = 4;

    private record Head(int version, Optional<String> file) {}

    /** Empty for a position of another kind of mirror. */
    static Optional<BinlogPosition> tryParse(String text) {
        String json = text.substring(text.indexOf(' ') + 1);
        if (!json.startsWith("{")) {
            return Optional.empty();
        }
        Head head = Json.read(json, Head.class);
        if (head.version() > VERSION) {
            throw LongshoreException.permanent(
                    "LEDGER_VERSION",
                    "The mirror's position has format %d, and this Longshore reads up to %d. Use a newer release."
                            .formatted(head.version(), VERSION));
        }
        return head.file().map(unused -> Json.read(json, BinlogPosition.class));
    }

    static BinlogPosition parse(String text) {
        return tryParse(text).orElseThrow();
    }

    /** By its first word alone. One of another kind of mirror lies before all. */
    static long pointOf(String text) {
        int colon = text.indexOf(':');
        int space = text.indexOf(' ');
        return colon < 0 || space < colon
                ? 0
                : Binlog.point(text.substring(0, colon), Long.parseLong(text, colon + 1, space, 10));
    }

    long point() {
        return Binlog.point(file, offset);
    }

    String text() {
        return Binlog.show(point()) + ' ' + Json.write(this);
    }
}
