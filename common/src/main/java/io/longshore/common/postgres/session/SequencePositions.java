package io.longshore.common.postgres.session;

import static java.util.stream.Collectors.joining;

import io.longshore.common.names.TableName;
import io.longshore.common.source.SequencePosition;
import java.util.List;
import java.util.stream.IntStream;

/** Reads where sequences stand, on either server. */
public final class SequencePositions {
    private SequencePositions() {}

    /** In one round trip, and in the order given. Needs SELECT on each. */
    public static List<SequencePosition> read(Session session, List<TableName> sequences) {
        if (sequences.isEmpty()) {
            return List.of();
        }
        String query = IntStream.range(0, sequences.size())
                .mapToObj(i -> "SELECT last_value::text, is_called::text, " + i + " FROM " + sequences.get(i))
                .collect(joining(" UNION ALL ", "", " ORDER BY 3"));
        return session.run(query).stream()
                .map(row -> new SequencePosition(Long.parseLong(row.get(0)), Boolean.parseBoolean(row.get(1))))
                .toList();
    }
}
