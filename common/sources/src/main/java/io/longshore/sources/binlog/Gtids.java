package io.longshore.sources.binlog;

import com.github.shyiko.mysql.binlog.GtidSet;
import com.github.shyiko.mysql.binlog.event.deserialization.GtidEventDataDeserializer;
import com.github.shyiko.mysql.binlog.event.deserialization.GtidTaggedEventDataDeserializer;
import com.github.shyiko.mysql.binlog.network.protocol.command.Command;
import com.github.shyiko.mysql.binlog.network.protocol.command.DumpBinaryLogCommand;
import com.github.shyiko.mysql.binlog.network.protocol.command.DumpBinaryLogGtidCommand;
import io.longshore.common.errors.LongshoreException;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.StringJoiner;
import java.util.TreeMap;
import java.util.regex.Pattern;

/** The transactions that a mirror has had, by the ids that they keep on every server. Its text is the server's own. */
sealed interface Gtids {

    /** Notes the transaction that the event begins. False if it has no id of this kind, so that the set no longer says all. */
    boolean add(Event begin);

    boolean isWithin(Gtids other);

    /** What must be set before the {@link #request}. */
    List<String> settings();

    /** Asks for all the other transactions. */
    Command request(long replicaId);

    String text();

    /** MySQL's are ranges of numbers for each server that has written. */
    record OfMySql(GtidSet set) implements Gtids {
        static Gtids parse(String text) {
            return new OfMySql(new GtidSet(text.replaceAll("\\s", "")));
        }

        @Override
        public boolean add(Event begin) {
            var body = new com.github.shyiko.mysql.binlog.io.ByteArrayInputStream(begin.bytes());
            try {
                switch (begin.type()) {
                    case Event.GTID ->
                        set.addGtid(new GtidEventDataDeserializer()
                                .deserialize(body)
                                .getMySqlGtid());
                    case Event.TAGGED_GTID ->
                        set.addGtid(new GtidTaggedEventDataDeserializer()
                                .deserialize(body)
                                .getMySqlGtid());
                    default -> {
                        return false;
                    }
                }
                return true;
            } catch (IOException e) {
                throw new LongshoreException(
                        Cursor.unreadable("a GTID has an unknown form").failure(), e);
            }
        }

        @Override
        public boolean isWithin(Gtids other) {
            return other instanceof OfMySql larger && set.isContainedWithin(larger.set);
        }

        @Override
        public List<String> settings() {
            return List.of();
        }

        @Override
        public Command request(long replicaId) {
            return new DumpBinaryLogGtidCommand(replicaId, "", BinlogPosition.FIRST_OFFSET, set);
        }

        @Override
        public String text() {
            return set.toString();
        }
    }

    /** MariaDB's are the last transaction of each domain. */
    record OfMariaDb(Map<Long, Last> domains) implements Gtids {
        record Last(long serverId, long sequence) {}

        static Gtids parse(String text) {
            Map<Long, Last> domains = new TreeMap<>();
            Pattern.compile("(\\d+)-(\\d+)-(\\d+)")
                    .matcher(text)
                    .results()
                    .forEach(gtid -> domains.put(
                            Long.valueOf(gtid.group(1)),
                            new Last(Long.parseLong(gtid.group(2)), Long.parseUnsignedLong(gtid.group(3)))));
            return new OfMariaDb(domains);
        }

        @Override
        public boolean add(Event begin) {
            if (begin.type() != Event.MARIADB_GTID) {
                return false;
            }
            Cursor body = begin.body();
            Last last = new Last(begin.serverId(), body.unsigned(8));
            domains.put(body.unsigned(4), last);
            return true;
        }

        /** Only the server can tell whether a transaction with a lower number is really one of its own. */
        @Override
        public boolean isWithin(Gtids other) {
            return other instanceof OfMariaDb larger
                    && domains.entrySet().stream()
                            .allMatch(own -> Optional.ofNullable(larger.domains.get(own.getKey()))
                                    .filter(last -> last.equals(own.getValue())
                                            || Long.compareUnsigned(
                                                            own.getValue().sequence(), last.sequence())
                                                    < 0)
                                    .isPresent());
        }

        @Override
        public List<String> settings() {
            return List.of("SET @slave_connect_state = '%s', @slave_gtid_strict_mode = 1".formatted(text()));
        }

        @Override
        public Command request(long replicaId) {
            return new DumpBinaryLogCommand(replicaId, "", BinlogPosition.FIRST_OFFSET);
        }

        @Override
        public String text() {
            StringJoiner text = new StringJoiner(",");
            domains.forEach((domain, last) ->
                    text.add(domain + "-" + last.serverId() + '-' + Long.toUnsignedString(last.sequence())));
            return text.toString();
        }
    }
}
