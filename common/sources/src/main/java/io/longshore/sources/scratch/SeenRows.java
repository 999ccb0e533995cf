package io.longshore.sources.scratch;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.nio.LongBuffer;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.security.SecureRandom;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.LongPredicate;

/**
 * The rows that have been found so far, as a hash table that moves into a mapped file once it is large. It holds their addresses, or else 126 bits of each
 * name's digest, salted by what only this object knows. So the file tells nothing of a key.
 */
public final class SeenRows implements AutoCloseable {
    private static final int FIRST_BITS = 6;
    private static final int HEAP_BITS = 13;
    private static final int SEGMENT_BITS = 24;
    private static final int SLOT_BYTES = 2 * Long.BYTES;
    public static final int ADDRESS_BITS = 48;
    private static final int NEIGHBOUR_BITS = 6;

    /** Odd, so no two products are the same. */
    private static final long SCATTERING = 0x9E3779B97F4A7C15L;

    private static final SecureRandom SALTS = new SecureRandom();

    private final byte[] salt = new byte[16];
    private final MessageDigest digest;
    private Slots slots = new Slots(FIRST_BITS);
    private long size;

    public SeenRows() {
        SALTS.nextBytes(salt);
        try {
            digest = MessageDigest.getInstance("SHA-256");
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException("Every Java platform has SHA-256", e);
        }
    }

    /** Gives whether the row is new. */
    public boolean add(int table, String name) {
        ByteBuffer hash = hash(table, name);
        long high = hash.getLong() | 1;
        long low = hash.getLong() | 1;
        return set(high, low, slots.find(high, other -> other == low));
    }

    /** The same by the row's address. Sixty-four neighbours share a slot, with a bit each. */
    public boolean add(int table, long address) {
        long high = neighbourhood(table, address);
        return set(high, 1L << (address % Long.SIZE), slots.find(high, any -> true));
    }

    /** Any thread may ask, once nothing more is added. */
    public boolean has(int table, String name) {
        ByteBuffer hash = hash(table, name);
        long high = hash.getLong() | 1;
        long low = hash.getLong() | 1;
        return slots.low(slots.find(high, other -> other == low)) != 0;
    }

    public boolean has(int table, long address) {
        return (slots.low(slots.find(neighbourhood(table, address), any -> true)) & (1L << (address % Long.SIZE))) != 0;
    }

    private synchronized ByteBuffer hash(int table, String name) {
        digest.update(salt);
        return ByteBuffer.wrap(digest.digest((table + " " + name).getBytes(UTF_8)));
    }

    private static long neighbourhood(int table, long address) {
        return (((table + 1L) << (ADDRESS_BITS - NEIGHBOUR_BITS)) | (address >>> NEIGHBOUR_BITS)) * SCATTERING;
    }

    private boolean set(long high, long bits, long slot) {
        long before = slots.low(slot);
        slots.put(slot, high, before | bits);
        if (before == 0 && ++size > (3L << slots.bits) / 4) {
            Slots larger = new Slots(slots.bits + 1);
            for (long at = 0; at < 1L << slots.bits; at++) {
                if (slots.high(at) != 0) {
                    larger.put(larger.find(slots.high(at), any -> false), slots.high(at), slots.low(at));
                }
            }
            slots.file.ifPresent(ScratchFile::close);
            slots = larger;
        }
        return (before & bits) != bits;
    }

    @Override
    public void close() {
        slots.file.ifPresent(ScratchFile::close);
    }

    /** A slot whose first half is zero is free. */
    private static final class Slots {
        private final Optional<ScratchFile> file;
        private final List<LongBuffer> segments = new ArrayList<>();
        private final int bits;

        Slots(int bits) {
            this.bits = bits;
            this.file = bits > HEAP_BITS ? Optional.of(new ScratchFile()) : Optional.empty();
            file.ifPresentOrElse(this::map, () -> segments.add(LongBuffer.allocate(2 << bits)));
        }

        private void map(ScratchFile into) {
            byte[] zeros = new byte[SLOT_BYTES << HEAP_BITS];
            long segmentBytes = (long) SLOT_BYTES << Math.min(bits, SEGMENT_BITS);
            try {
                for (long piece = 0; piece < 1L << (bits - HEAP_BITS); piece++) {
                    into.append(zeros);
                }
                for (long start = 0; start < (long) SLOT_BYTES << bits; start += segmentBytes) {
                    segments.add(into.map(start, segmentBytes));
                }
            } catch (RuntimeException e) {
                into.close();
                throw e;
            }
        }

        /** The slot that has this first half and a fitting second one, or else the free one where it belongs. */
        long find(long high, LongPredicate fits) {
            long slot = high >>> (Long.SIZE - bits);
            while (high(slot) != 0 && !(high(slot) == high && fits.test(low(slot)))) {
                slot = (slot + 1) & ((1L << bits) - 1);
            }
            return slot;
        }

        long high(long slot) {
            return segment(slot).get(place(slot));
        }

        long low(long slot) {
            return segment(slot).get(place(slot) + 1);
        }

        void put(long slot, long high, long low) {
            segment(slot).put(place(slot), high).put(place(slot) + 1, low);
        }

        private LongBuffer segment(long slot) {
            return segments.get((int) (slot >>> SEGMENT_BITS));
        }

        private static int place(long slot) {
            return 2 * (int) (slot & ((1 << SEGMENT_BITS) - 1));
        }
    }
}
