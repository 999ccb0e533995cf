package io.longshore.sources.postgres.read;

import io.longshore.common.postgres.session.Session;
import io.longshore.common.source.LargeObjectSink;
import java.util.HexFormat;
import java.util.List;

/** Reads large objects: the starts of many in one round trip, since most are small, and the rest piece by piece. */
final class LargeObjects {
    private static final int OBJECTS_AT_ONCE = 64;
    private static final int FIRST_PIECE = 16 * 1024;
    private static final int LATER_PIECE = 512 * 1024;

    /** Before PostgreSQL 18 no function says who may read one. */
    private static final String STARTS = """
            SELECT o.oid, encode(lo_get(o.oid, 0, %d), 'hex')
            FROM (SELECT oid FROM pg_largeobject_metadata
                  WHERE oid > '%d'::oid
                    AND (current_setting('is_superuser')::boolean
                         OR current_setting('lo_compat_privileges')::boolean
                         OR EXISTS (SELECT FROM aclexplode(coalesce(lomacl, acldefault('L', lomowner)))
                                    WHERE privilege_type = 'SELECT'
                                      AND (grantee = 0 OR pg_has_role(grantee, 'USAGE'))))
                  ORDER BY oid LIMIT %d) AS o
            ORDER BY o.oid""";

    private LargeObjects() {}

    static void read(Session session, LargeObjectSink sink) {
        long oid = 0;
        List<List<String>> starts;
        do {
            starts = session.run(STARTS.formatted(FIRST_PIECE, oid, OBJECTS_AT_ONCE));
            for (List<String> start : starts) {
                oid = Long.parseLong(start.get(0));
                byte[] piece = HexFormat.of().parseHex(start.get(1));
                sink.accept(oid, 0, piece);
                if (piece.length == FIRST_PIECE) {
                    readRest(session, oid, sink);
                }
            }
        } while (starts.size() == OBJECTS_AT_ONCE);
    }

    private static void readRest(Session session, long oid, LargeObjectSink sink) {
        long offset = FIRST_PIECE;
        byte[] piece;
        do {
            String query = "SELECT encode(lo_get('%d', %d, %d), 'hex')".formatted(oid, offset, LATER_PIECE);
            piece = HexFormat.of().parseHex(session.run(query).get(0).get(0));
            sink.accept(oid, offset, piece);
            offset += piece.length;
        } while (piece.length == LATER_PIECE);
    }
}
