package io.longshore.loader.mirror.apply;

import io.longshore.common.errors.Failure;
import io.longshore.common.job.RowRule;
import io.longshore.common.quarantine.RowFilter;
import io.longshore.loader.mirror.keys.KeyedTable;
import io.longshore.loader.mirror.keys.TargetKeys;
import io.longshore.loader.mirror.order.RowName;
import io.longshore.loader.quarantine.Cause;
import io.longshore.loader.quarantine.Guards;
import io.longshore.loader.writers.StatementPipe;
import io.longshore.sources.changes.Change;
import io.longshore.sources.changes.RowImage;
import io.longshore.sources.rules.RowRules;
import io.longshore.sources.rules.RowRules.Breach;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.BiConsumer;
import java.util.stream.Stream;

/**
 * Passes the changes of one table through the job's rules. The target then lacks some rows, or has an older version of
 * them, so what passes must still be fitted to it.
 */
final class ChangeFilter {

    /**
     * The latest that is known of a row.
     *
     * @param origin names it as the target has it
     * @param rejection records it, unless a later change comes first
     */
    private record Version(RowImage row, RowImage origin, Optional<Runnable> rejection) {}

    private final StatementPipe pipe;
    private final TargetKeys keys;
    private final KeyedTable table;
    private final RowFilter filter;
    private final ChangeQuarantine quarantine;
    private final RowRules rules;

    ChangeFilter(StatementPipe pipe, TargetKeys keys, KeyedTable table, RowFilter filter) {
        this.pipe = pipe;
        this.keys = keys;
        this.table = table;
        this.filter = filter;
        this.quarantine = new ChangeQuarantine(pipe, table, filter.policy());
        this.rules = new RowRules(filter.rules());
    }

    ChangeQuarantine quarantine() {
        return quarantine;
    }

    /** Why the row is to be quarantined, if that is what the target's refusal calls for. */
    Optional<Cause> cause(Failure refusal) {
        return filter.policy().quarantine().flatMap(unused -> Cause.of(refusal, filter.policy()));
    }

    /** Gives the changes of all tables, with those of this one filtered. */
    List<Change> filter(List<Change> changes) {
        List<Change> own =
                changes.stream().filter(change -> keys.of(change).equals(table)).toList();
        if (own.isEmpty()) {
            return changes;
        }
        Map<List<?>, Version> versions = new LinkedHashMap<>();
        quarantine
                .supersede(own.stream()
                        .flatMap(change -> RowName.around(change, keys).stream())
                        .map(RowName::identity)
                        .distinct()
                        .toList())
                .forEach(row -> versions.put(row.at(table.identity()), new Version(row, row, Optional.empty())));
        Map<List<?>, Cause> narrowed = narrowed(Stream.concat(
                        own.stream().filter(Change::leavesRow).map(Change::after),
                        versions.values().stream().map(Version::row))
                .toList());
        List<Change> filtered = new ArrayList<>();
        for (Change change : changes) {
            if (keys.of(change).equals(table)) {
                filter(change, versions, narrowed, filtered);
            } else {
                filtered.add(change);
            }
        }
        versions.values().forEach(version -> version.rejection().ifPresent(Runnable::run));
        return filtered;
    }

    private void filter(
            Change change, Map<List<?>, Version> versions, Map<List<?>, Cause> narrowed, List<Change> filtered) {
        Version earlier = change.findsRow() ? versions.remove(change.before().at(table.identity())) : null;
        if (!change.leavesRow()) {
            filtered.add(change);
            return;
        }
        RowImage row = earlier == null ? change.after() : change.after().over(earlier.row());
        RowImage origin = earlier == null ? change.before() : earlier.origin();
        Optional<Runnable> rejection = judge(row, origin, narrowed);
        Version twin = versions.put(row.at(table.identity()), new Version(row, origin, rejection));
        if (twin != null) {
            twin.rejection().ifPresent(Runnable::run);
        }
        boolean stays = table.hasKey() && (rejection.isEmpty() || keepsOldVersion(change));
        if (change.findsRow() && !stays) {
            filtered.add(Change.delete(change.table(), change.before()));
        }
        if (rejection.isEmpty()) {
            filtered.add(
                    change.findsRow() && stays
                            ? Change.update(change.table(), change.before(), row)
                            : Change.insert(change.table(), row));
        }
    }

    /** Only where later changes will find it by its key, and a record has the values which they may not repeat. */
    private boolean keepsOldVersion(Change change) {
        return filter.policy().quarantine().isPresent() && table.keepsIdentity(change);
    }

    /** A value that is not known has not changed since it was judged. */
    private Optional<Runnable> judge(RowImage row, RowImage origin, Map<List<?>, Cause> narrowed) {
        for (int place = 0; place < row.width(); place++) {
            if (row.unfit(place).isPresent()) {
                int culprit = place;
                return Optional.of(() -> quarantine.rejectUnfit(row, origin, culprit));
            }
        }
        List<Breach> breaches = filter.rules().isEmpty()
                ? List.of()
                : rules.judge(ChangeQuarantine.encoded(row)).stream()
                        .filter(breach -> row.knows(breach.column()))
                        .toList();
        if (Breach.first(breaches, RowRule.OnFail.SKIP).isPresent()
                && Breach.first(breaches, RowRule.OnFail.ABORT).isEmpty()) {
            return Optional.of(() -> quarantine.admits(row, origin, breaches));
        } else if (!breaches.isEmpty()) {
            quarantine.admits(row, origin, breaches);
        }
        return filter.guards().stream()
                .map(guard -> narrowed.get(Arrays.asList(guard.column(), row.get(guard.column()))))
                .filter(Objects::nonNull)
                .findFirst()
                .map(cause -> () -> quarantine.reject(row, origin, cause));
    }

    /**
     * The values that the target's types would change, by their places and texts.
     *
     * @param rows include those from the quarantine, since a change need not repeat the value that a row waits for
     */
    private Map<List<?>, Cause> narrowed(List<RowImage> rows) {
        Map<List<?>, Cause> narrowed = new HashMap<>();
        for (RowFilter.Guard guard : filter.guards()) {
            int place = guard.column();
            List<String> values = rows.stream()
                    .filter(row -> row.knows(place) && row.unfit(place).isEmpty())
                    .map(row -> row.get(place))
                    .filter(Objects::nonNull)
                    .distinct()
                    .toList();
            BiConsumer<String, Cause> note = (value, cause) -> narrowed.put(List.of(place, value), cause);
            Conversions.askAbout(
                    pipe,
                    filter,
                    values,
                    some -> Guards.changed(pipe, filter, guard, some.stream()).forEach(note),
                    note);
        }
        return narrowed;
    }
}
