package io.longshore.sources.binlog;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.longshore.common.errors.LongshoreException;
import java.util.Arrays;
import java.util.BitSet;
import java.util.zip.DataFormatException;
import java.util.zip.Inflater;

/** Reads the fields of an event in turn. Numbers have their lowest byte first, unless a method says otherwise. */
final class Cursor {
    private final byte[] bytes;
    private final int end;
    private int at;

    Cursor(byte[] bytes, int from, int end) {
        this.bytes = bytes;
        this.at = from;
        this.end = end;
    }

    static Cursor of(byte[] bytes) {
        return new Cursor(bytes, 0, bytes.length);
    }

    int remaining() {
        return end - at;
    }

    /** Another that starts so far ahead of this one, which stays where it is. */
    Cursor ahead(long distance) {
        return new Cursor(bytes, at, end).skip(distance);
    }

    /** Another for just the next bytes, which this one passes. */
    Cursor slice(long length) {
        int from = advance(length);
        return new Cursor(bytes, from, at);
    }

    Cursor skip(long length) {
        advance(length);
        return this;
    }

    int octet() {
        return bytes[advance(1)] & 0xFF;
    }

    long unsigned(int length) {
        int from = advance(length);
        long value = 0;
        for (int i = length - 1; i >= 0; i--) {
            value = value << Byte.SIZE | (bytes[from + i] & 0xFF);
        }
        return value;
    }

    long signed(int length) {
        int spare = Long.SIZE - length * Byte.SIZE;
        return unsigned(length) << spare >> spare;
    }

    long bigEndian(int length) {
        int from = advance(length);
        long value = 0;
        for (int i = 0; i < length; i++) {
            value = value << Byte.SIZE | (bytes[from + i] & 0xFF);
        }
        return value;
    }

    /** The protocol's "length-encoded integer". */
    long packed() {
        int first = octet();
        return switch (first) {
            case 252 -> unsigned(2);
            case 253 -> unsigned(3);
            case 254 -> unsigned(8);
            default -> first;
        };
    }

    byte[] take(long length) {
        int from = advance(length);
        return Arrays.copyOfRange(bytes, from, at);
    }

    String text(long length) {
        int from = advance(length);
        return new String(bytes, from, at - from, UTF_8);
    }

    BitSet bits(int count) {
        return BitSet.valueOf(take((count + 7) / Byte.SIZE));
    }

    /**
     * All the rest, as MariaDB compresses events and columns: a byte that has the size of the length in its low bits, the
     * length, and zlib's data. In a column, the fourth bit says that those lack their header.
     */
    byte[] inflated() {
        int header = octet();
        byte[] plain = new byte[Math.toIntExact(bigEndian(header & 7))];
        Inflater inflater = new Inflater((header & 8) != 0);
        try {
            inflater.setInput(bytes, at, remaining());
            if (inflater.inflate(plain) != plain.length) {
                throw unreadable("compressed data is cut short");
            }
            return plain;
        } catch (DataFormatException e) {
            throw new LongshoreException(
                    unreadable("compressed data is damaged").failure(), e);
        } finally {
            inflater.end();
        }
    }

    static LongshoreException unreadable(String reason) {
        return LongshoreException.permanent(
                "BINLOG_UNREADABLE",
                "The source's binary log cannot be read past the mirror's position: %s. If another run fails too, run `longshore mirror drop`, empty the target's tables, and run the job again."
                        .formatted(reason));
    }

    private int advance(long length) {
        if (length < 0 || length > end - at) {
            throw unreadable("an event ends before its last field");
        }
        int from = at;
        at += (int) length;
        return from;
    }
}
