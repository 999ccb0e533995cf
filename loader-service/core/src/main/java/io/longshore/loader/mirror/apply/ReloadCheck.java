package io.longshore.loader.mirror.apply;

import static java.util.stream.Collectors.joining;

import io.longshore.common.errors.LongshoreException;
import io.longshore.common.names.Sql;
import io.longshore.common.names.TableName;
import io.longshore.loader.mirror.keys.KeyedTable;
import io.longshore.loader.mirror.keys.TargetKeys;
import io.longshore.loader.writers.StatementPipe;
import io.longshore.sources.changes.Change;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Makes sure that reloaded tables end up with the rows that the source has given. Two things could lose some without an
 * error. The target's cascades act on rows whose parent the source has deleted or changed with its foreign keys off. And a
 * comparison takes two rows for one if only the target holds their keys to be equal. So the rows are counted, and the
 * values that a cascade may change are summed by their hashes.
 */
final class ReloadCheck {
    private static final String SUM = "coalesce(sum(pg_catalog.hashtextextended(ROW(%s)::text, 0)), 0)::text";

    private final StatementPipe pipe;
    private final Map<Integer, Tally> tallies = new HashMap<>();
    private @Nullable Tally filling;

    /** A table with rules, a quarantine or triggers may rightly end up with other rows, and is left out. */
    ReloadCheck(StatementPipe pipe, TargetKeys keys, Set<Integer> reloaded, Set<Integer> compared) {
        this.pipe = pipe;
        if (reloaded.isEmpty()) {
            return;
        }
        Set<TableName> reached = keys.tables().stream()
                .flatMap(table -> table.reachedByCascades().stream())
                .collect(Collectors.toSet());
        for (int place : reloaded) {
            KeyedTable table = keys.table(place);
            boolean asGiven = table.followed().filter().isEmpty()
                    && !table.followed().mayLackRows()
                    && !table.followed().firesTriggers();
            if (asGiven
                    && (compared.contains(place) || table.withParts().stream().anyMatch(reached::contains))) {
                tallies.put(place, new Tally(table));
            }
        }
    }

    /** A table that gets more than inserts was truncated by the source itself, and its changes describe it. */
    void add(Change change) {
        Tally tally = tallies.isEmpty() ? null : tallies.get(change.table());
        if (tally == null) {
            return;
        } else if (change.kind() != Change.Kind.INSERT) {
            tallies.remove(change.table());
            return;
        } else if (filling != null && filling != tally) {
            filling.send();
        }
        filling = tally;
        tally.add(change);
    }

    /** Once all is written. */
    void requireAsGiven() {
        if (!tallies.isEmpty()) {
            pipe.send("SET LOCAL enable_seqscan = on", answer -> {});
            tallies.values().forEach(Tally::requireAsGiven);
            pipe.run("SET LOCAL enable_seqscan = off");
        }
    }

    private final class Tally {
        private final KeyedTable table;

        /** The places of the columns of its foreign keys that cascade. */
        private final List<Integer> referring;

        private final List<List<@Nullable String>> held = new ArrayList<>();
        private long heldBytes;
        private long rows;
        private BigInteger sum = BigInteger.ZERO;

        Tally(KeyedTable table) {
            this.table = table;
            this.referring = table.refers().stream()
                    .filter(use -> use.key().acts())
                    .flatMap(use -> use.places().stream())
                    .distinct()
                    .toList();
        }

        void add(Change insert) {
            rows++;
            if (referring.isEmpty()) {
                return;
            }
            List<@Nullable String> values = new ArrayList<>(referring.size());
            for (int place : referring) {
                String value = insert.after().get(place);
                values.add(value);
                heldBytes += value == null ? 0 : value.length();
            }
            held.add(values);
            if (!Window.SMALL.holds(held.size() + 1L, heldBytes)) {
                send();
            }
        }

        /** Only the target knows how it will spell the values. */
        void send() {
            if (held.isEmpty()) {
                return;
            }
            String values = referring.stream()
                    .map(place -> "given.v" + place + "::" + table.column(place).declared())
                    .collect(joining(", "));
            List<String> names = referring.stream().map(place -> "v" + place).toList();
            pipe.send(
                    "SELECT " + SUM.formatted(values) + " FROM " + TargetTables.given(0, names),
                    TargetTables.arrays(held),
                    StatementPipe.Planning.ONCE,
                    answer -> sum = sum.add(
                            new BigInteger(Objects.requireNonNull(answer.rows().get(0)[0]))));
            pipe.endRound(heldBytes);
            held.clear();
            heldBytes = 0;
        }

        void requireAsGiven() {
            send();
            List<String> columns = referring.stream()
                    .map(place -> table.column(place).target())
                    .toList();
            List<String> found = pipe.run("SELECT count(*)::text, %s FROM %s"
                            .formatted(
                                    columns.isEmpty() ? "'0'" : SUM.formatted(Sql.identifiers(columns)), table.from()))
                    .get(0);
            if (Long.parseLong(found.get(0)) != rows || !new BigInteger(found.get(1)).equals(sum)) {
                throw LongshoreException.permanent(
                        "CASCADE_IN_THE_WAY",
                        "%s: the target's cascades would delete or change rows that the source has kept, as it does when their parent goes while foreign keys are not checked. Correct those rows in the source, or drop the foreign key."
                                .formatted(table.name()));
            }
        }
    }
}
