package io.longshore.common.postgres.ledger;

import io.longshore.common.names.Sql;
import io.longshore.common.observation.MirrorState;
import java.util.Arrays;
import java.util.Optional;
import java.util.concurrent.ThreadLocalRandom;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * A comparison's request that a mirror go no further than some position, so that the target can be read at it.
 *
 * <p>Nothing is stored, so a request ends with its session. That session holds the job's advisory lock in the target, and its
 * {@code application_name} is the request. The applier answers with a lock whose key comes from that name, once it has
 * committed all up to the limit.
 *
 * @param token tells one comparison's requests from another's
 * @param limit an LSN, or a file's number and a place in a binary log; empty for wherever the mirror is now
 */
public record MirrorHold(String token, Optional<String> limit) {
    private static final String PREFIX = "longshore hold ";
    private static final Pattern LSN = Pattern.compile("[0-9A-F]{1,8}/[0-9A-F]{1,8}");
    private static final Pattern BINLOG = Pattern.compile("\\d{1,10}:\\d{1,13}");
    private static final Pattern NAME = Pattern.compile(PREFIX + "([0-9a-f]+)(?: (" + LSN + '|' + BINLOG + "))?");

    private static final String HOLDERS = """
        SELECT pid FROM pg_catalog.pg_locks
        WHERE locktype = 'advisory' AND objsubid = 1 AND granted AND (classid::bigint << 32 | objid::bigint) = %s
          AND database = (SELECT oid FROM pg_catalog.pg_database WHERE datname = current_database())""";

    /** A new comparison's first request. */
    public static MirrorHold whereItIs() {
        return new MirrorHold(Long.toHexString(ThreadLocalRandom.current().nextLong()), Optional.empty());
    }

    public MirrorHold at(String position) {
        return new MirrorHold(token, Optional.of(MirrorState.shown(position)));
    }

    /** Gives a row if the session has got the job's lock, which one comparison has at a time. */
    public static String takeTurn(String job) {
        return "SELECT WHERE pg_try_advisory_lock(%s)".formatted(key(PREFIX + "of " + job));
    }

    /** Gives what {@link #parse} takes, if some session has the job's lock. */
    public static String find(String job) {
        return "SELECT application_name FROM pg_catalog.pg_stat_activity WHERE pid IN (%s)"
                .formatted(HOLDERS.formatted(key(PREFIX + "of " + job)));
    }

    public static Optional<MirrorHold> parse(String applicationName) {
        Matcher name = NAME.matcher(applicationName);
        return name.matches()
                ? Optional.of(new MirrorHold(name.group(1), Optional.ofNullable(name.group(2))))
                : Optional.empty();
    }

    public String ask() {
        return "SET application_name = " + Sql.literal(name());
    }

    public String answer() {
        return "SELECT pg_advisory_lock_shared(%s)::text".formatted(key(name()));
    }

    public String withdrawAnswer() {
        return "SELECT pg_advisory_unlock_shared(%s)::text".formatted(key(name()));
    }

    /** Gives a row once the applier has answered. */
    public String answered() {
        return HOLDERS.formatted(key(name()));
    }

    /** Whether the mirror may go no further than this very position. */
    public boolean stopsAt(String position) {
        return limit.map(MirrorState.shown(position)::equals).orElse(true);
    }

    /** Whether a position lies beyond the limit. Only one of the same kind can. */
    public boolean isPassedBy(String position) {
        String shown = MirrorState.shown(position);
        return limit.filter(last -> Stream.of(LSN, BINLOG)
                        .anyMatch(kind -> kind.matcher(shown).matches()
                                && kind.matcher(last).matches()))
                .filter(last -> Arrays.compare(halves(shown), halves(last)) > 0)
                .isPresent();
    }

    private static long[] halves(String position) {
        int radix = position.contains("/") ? 16 : 10;
        return Arrays.stream(position.split("[/:]", 2))
                .mapToLong(half -> Long.parseLong(half, radix))
                .toArray();
    }

    private String name() {
        return PREFIX + token + limit.map(" "::concat).orElse("");
    }

    private static String key(String name) {
        return "hashtextextended(%s, 0)".formatted(Sql.literal(name));
    }
}
