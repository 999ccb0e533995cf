package io.longshore.sources.binlog;

import io.airlift.compress.MalformedInputException;
import io.airlift.compress.zstd.ZstdInputStream;
import io.longshore.common.errors.LongshoreException;
import java.io.IOException;
import java.io.InputStream;
import java.io.PushbackInputStream;
import java.util.zip.CRC32;
import java.util.zip.CheckedInputStream;
import org.apache.commons.io.IOUtils;
import org.apache.commons.io.input.BoundedInputStream;
import org.jspecify.annotations.Nullable;

/** The events of a {@link Dump}, checked against their checksums. A compressed transaction is unpacked as it arrives. */
final class Events {
    private static final int HEADER_BYTES = 19;
    private static final int CHECKSUM_BYTES = 4;
    private static final int COMPRESSION_FIELD = 2;
    private static final int ZSTD = 0;

    /** The event of a compressed transaction, and the events that are still in it. */
    private record Payload(Header header, InputStream sent, PushbackInputStream unpacked) {}

    private record Header(long seconds, int type, long serverId, long length, long end, int flags) {
        static Header read(InputStream in) throws IOException {
            Cursor fields = Cursor.of(IOUtils.readFully(in, HEADER_BYTES));
            return new Header(
                    fields.unsigned(4),
                    fields.octet(),
                    fields.unsigned(4),
                    fields.unsigned(4) - HEADER_BYTES,
                    fields.unsigned(4),
                    (int) fields.unsigned(2));
        }

        Event event(long place, byte[] body) {
            return new Event(type, seconds, serverId, place, flags, body);
        }
    }

    private final Dump dump;
    private final CRC32 checksum = new CRC32();
    private boolean checksummed;
    private @Nullable Payload payload;

    Events(Dump dump) {
        this.dump = dump;
    }

    /** Waits for it. An idle server sends heartbeats. */
    Event next() {
        try {
            return payload == null ? sent() : unpacked(payload);
        } catch (IOException e) {
            throw dump.failed(e);
        } catch (MalformedInputException e) {
            throw new LongshoreException(
                    Cursor.unreadable("a compressed transaction cannot be unpacked")
                            .failure(),
                    e);
        }
    }

    private Event sent() throws IOException {
        checksum.reset();
        InputStream in = new CheckedInputStream(dump.nextEvent(), checksum);
        Header header = Header.read(in);
        if (header.type() == Event.FORMAT_DESCRIPTION) {
            // It ends with the algorithm for its file, and with room for a checksum even if there is none.
            byte[] body = IOUtils.readFully(in, (int) header.length());
            checksummed = body[body.length - CHECKSUM_BYTES - 1] == 1;
            return header.event(header.end(), body);
        }
        long length = header.length() - (checksummed ? CHECKSUM_BYTES : 0);
        if (header.type() == Event.TRANSACTION_PAYLOAD) {
            InputStream body = BoundedInputStream.builder()
                    .setInputStream(in)
                    .setMaxCount(length)
                    .get();
            payload = new Payload(header, in, new PushbackInputStream(unpacking(body)));
            return unpacked(payload);
        }
        byte[] body = IOUtils.readFully(in, Math.toIntExact(length));
        verify(in);
        return header.event(header.end(), body);
    }

    /** Its fields are each a type, a length and a value, up to the type 0. */
    private static InputStream unpacking(InputStream body) throws IOException {
        boolean compressed = true;
        for (int field = body.read(); field > 0; field = body.read()) {
            Cursor value = Cursor.of(IOUtils.readFully(body, body.read()));
            if (field == COMPRESSION_FIELD) {
                compressed = value.packed() == ZSTD;
            }
        }
        return compressed ? new ZstdInputStream(body) : body;
    }

    /** The last event, which commits, comes only after the checksum of them all. */
    private Event unpacked(Payload from) throws IOException {
        Header header = Header.read(from.unpacked());
        byte[] body = IOUtils.readFully(from.unpacked(), Math.toIntExact(header.length()));
        int next = from.unpacked().read();
        if (next >= 0) {
            from.unpacked().unread(next);
            return header.event(0, body);
        }
        payload = null;
        verify(from.sent());
        return header.event(from.header().end(), body);
    }

    private void verify(InputStream rest) throws IOException {
        long computed = checksum.getValue();
        if (checksummed && Cursor.of(IOUtils.readFully(rest, CHECKSUM_BYTES)).unsigned(CHECKSUM_BYTES) != computed) {
            throw Cursor.unreadable("an event does not match its checksum");
        }
    }
}
