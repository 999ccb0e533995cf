package io.longshore.sources.debezium;

import io.longshore.common.errors.LongshoreException;
import io.longshore.common.json.Json;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * A mirror's position in Debezium's topics, as the target stores it: a word for people, a space, and this as JSON.
 *
 * @param loaded a snapshot has brought every change below this point
 * @param point the highest that any event has had which is dealt with
 * @param transactions those that are dealt with and have an event at that point; in Oracle several can
 * @param truncated for each table that ever was, the point of its last truncation
 * @param offsets for each topic and partition, that of the first record which is not dealt with
 */
record TopicPosition(
        int version,
        String topicPrefix,
        long loaded,
        long point,
        List<String> transactions,
        Map<String, Long> truncated,
        Map<String, Map<Integer, Long>> offsets) {
    static final int VERSION = 1;

    private record Head(int version, Optional<String> topicPrefix) {}

    static TopicPosition parse(String position) {
        String json = position.substring(position.indexOf(' ') + 1);
        if (!json.startsWith("{") || !isOwn(Json.read(json, Head.class))) {
            throw LongshoreException.permanent(
                    "LEDGER_VERSION",
                    "The target's position for this job is from another kind of source, or from a newer Longshore. Use a newer release, or give the job another name.");
        }
        return Json.read(json, TopicPosition.class);
    }

    private static boolean isOwn(Head head) {
        return head.version() <= VERSION && head.topicPrefix().isPresent();
    }

    /** Where the source's log may have something new. */
    long front() {
        return Math.max(loaded, point);
    }

    String text(SourceLog log) {
        return log.show(front()) + ' ' + Json.write(this);
    }
}
