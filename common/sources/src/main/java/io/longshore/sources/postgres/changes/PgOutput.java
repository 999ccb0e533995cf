package io.longshore.sources.postgres.changes;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.longshore.common.errors.LongshoreException;
import io.longshore.sources.changes.Change;
import io.longshore.sources.changes.RowImage;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A message of the pgoutput plugin, in version 1 of its protocol, which sends a transaction once it has committed. */
sealed interface PgOutput {

    /** Says where the transaction's commit record starts. */
    record Begin(long commit, Instant at) implements PgOutput {}

    /** Says where that record ends. */
    record Commit(long end, Instant at) implements PgOutput {}

    /** Comes before a table's first change, and again whenever its definition may have changed. */
    record Relation(int oid, List<Column> columns) implements PgOutput {

        /** @param identifying whether it is part of the replica identity */
        record Column(String name, boolean identifying) {}
    }

    /**
     * An insert, an update or a delete, by the places of its relation's columns. A large value that an update has left
     * alone is not sent, and so not known.
     *
     * @param before sent by a delete, by an update of the key, and by every update under REPLICA IDENTITY FULL; it
     *     means nothing outside the replica identity
     */
    record RowChange(int oid, Change.Kind kind, RowImage before, RowImage after) implements PgOutput {}

    record Truncate(List<Integer> oids) implements PgOutput {}

    /** The name of a type or of a transaction's origin. */
    record Remark() implements PgOutput {}

    Instant EPOCH = Instant.parse("2000-01-01T00:00:00Z");

    static PgOutput decode(ByteBuffer message) {
        char tag = (char) message.get();
        return switch (tag) {
            case 'B' -> new Begin(message.getLong(), EPOCH.plus(message.getLong(), ChronoUnit.MICROS));
            case 'C' -> {
                skip(message, Byte.BYTES + Long.BYTES); // Flags, and the start of the record.
                yield new Commit(message.getLong(), EPOCH.plus(message.getLong(), ChronoUnit.MICROS));
            }
            case 'R' -> relation(message);
            case 'I' -> rowChange(Change.Kind.INSERT, message);
            case 'U' -> rowChange(Change.Kind.UPDATE, message);
            case 'D' -> rowChange(Change.Kind.DELETE, message);
            case 'T' -> truncate(message);
            case 'Y', 'O' -> new Remark();
            default -> throw unknown("message", tag);
        };
    }

    private static Relation relation(ByteBuffer message) {
        int oid = message.getInt();
        name(message); // Its schema and its name may change; its OID does not.
        name(message);
        skip(message, Byte.BYTES); // The kind of its replica identity, which the columns' flags imply.
        List<Relation.Column> columns = new ArrayList<>();
        for (int left = message.getShort(); left > 0; left--) {
            boolean identifying = (message.get() & 1) != 0;
            columns.add(new Relation.Column(name(message), identifying));
            skip(message, 2 * Integer.BYTES); // Its type and modifier.
        }
        return new Relation(oid, columns);
    }

    private static RowChange rowChange(Change.Kind kind, ByteBuffer message) {
        int oid = message.getInt();
        RowImage before = RowImage.NONE;
        RowImage after = RowImage.NONE;
        while (message.hasRemaining()) {
            char tag = (char) message.get();
            switch (tag) {
                case 'K', 'O' -> before = tuple(message);
                case 'N' -> after = tuple(message);
                default -> throw unknown("row", tag);
            }
        }
        return new RowChange(oid, kind, before, after);
    }

    private static RowImage tuple(ByteBuffer message) {
        @Nullable String[] texts = new String[message.getShort()];
        for (int place = 0; place < texts.length; place++) {
            char tag = (char) message.get();
            texts[place] = switch (tag) {
                case 'n' -> null;
                case 'u' -> RowImage.UNKNOWN;
                case 't' -> text(message, message.getInt());
                default -> throw unknown("value", tag);
            };
        }
        return new RowImage(texts);
    }

    private static Truncate truncate(ByteBuffer message) {
        int count = message.getInt();
        skip(message, Byte.BYTES); // CASCADE has listed its tables already, and sequences only move forward.
        List<Integer> oids = new ArrayList<>();
        while (oids.size() < count) {
            oids.add(message.getInt());
        }
        return new Truncate(oids);
    }

    private static String name(ByteBuffer message) {
        int length = 0;
        while (message.get(message.position() + length) != 0) {
            length++;
        }
        String name = text(message, length);
        skip(message, Byte.BYTES);
        return name;
    }

    @SuppressWarnings("ByteBufferBackingArray") // The driver wraps an array, whose offset is allowed for.
    private static String text(ByteBuffer message, int length) {
        String text = new String(message.array(), message.arrayOffset() + message.position(), length, UTF_8);
        skip(message, length);
        return text;
    }

    private static void skip(ByteBuffer message, int bytes) {
        message.position(message.position() + bytes);
    }

    private static LongshoreException unknown(String what, char tag) {
        return LongshoreException.permanent(
                "PGOUTPUT",
                "The source has sent a %s of kind '%c', which this release cannot read.".formatted(what, tag));
    }
}
