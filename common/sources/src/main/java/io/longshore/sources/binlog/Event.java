package io.longshore.sources.binlog;

import java.util.Set;

/**
 * One event of the log.
 *
 * @param seconds when its statement began, since 1970
 * @param end the low 32 bits of the place after it in its file; 0 if it does not say
 * @param bytes all after its header, but for the checksum
 */
@SuppressWarnings("ArrayRecordComponent") // It is never compared.
record Event(int type, long seconds, long serverId, long end, int flags, byte[] bytes) {
    static final int QUERY = 2;
    static final int STOP = 3;
    static final int ROTATE = 4;
    static final int FORMAT_DESCRIPTION = 15;
    static final int XID = 16;
    static final int EXECUTE_LOAD_QUERY = 18;
    static final int TABLE_MAP = 19;
    static final int INCIDENT = 26;
    static final int HEARTBEAT = 27;
    static final int GTID = 33;
    static final int ANONYMOUS_GTID = 34;
    static final int XA_PREPARE = 38;
    static final int TRANSACTION_PAYLOAD = 40;
    static final int TAGGED_GTID = 42;
    static final int MARIADB_GTID = 162;
    static final int COMPRESSED_QUERY = 165;

    private static final int IGNORABLE = 0x80;

    /** Those that change no row: a statement's variables, files and text, and the bookkeeping of replication and of the log. */
    private static final Set<Integer> WITHOUT_EFFECT = Set.of(
            STOP, ROTATE, 5, 9, 11, 13, 14, FORMAT_DESCRIPTION, 17, HEARTBEAT, 28, 29, 35, 36, 37, 160, 161, 163, 164);

    Cursor body() {
        return Cursor.of(bytes);
    }

    boolean hasNoEffect() {
        return WITHOUT_EFFECT.contains(type) || (flags & IGNORABLE) != 0;
    }
}
