package io.longshore.loader.mirror;

import static java.util.stream.Collectors.toCollection;

import io.longshore.common.changes.FollowedTable;
import io.longshore.common.changes.Shape;
import io.longshore.common.errors.Failure;
import io.longshore.common.errors.LongshoreException;
import io.longshore.common.names.TableName;
import io.longshore.common.plan.Step;
import io.longshore.common.text.Words;
import io.longshore.loader.mirror.apply.Transaction;
import io.longshore.sources.changes.ChangeEvent;
import io.longshore.sources.changes.ChangeStream;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Predicate;

/**
 * Looks for the changes of the source's schema that no stream announces: a new table, a column with a default, a rewrite.
 * Each ends the plan, and the next one decides whether the mirror can go on.
 */
final class SchemaWatch {

    private static final long LEAST_INTERVAL_NANOS = Duration.ofSeconds(2).toNanos();

    /** The catalog of a large source is read less often, so that this takes at most one part in so many of the time. */
    private static final int THRIFT = 50;

    private final ChangeStream stream;
    private final Checkpoint checkpoint;
    private List<FollowedTable> tables;
    private boolean reloading;
    private long due = System.nanoTime() + LEAST_INTERVAL_NANOS;

    private final Optional<Step.Follow.Evolving> evolving;

    /** Says whether a position lies past the moment at which this watch began. */
    private final Predicate<String> isRecent;

    SchemaWatch(
            ChangeStream stream,
            Checkpoint checkpoint,
            List<FollowedTable> tables,
            Optional<Step.Follow.Evolving> evolving) {
        this.evolving = evolving;
        this.isRecent = evolving.isPresent() ? stream.present() : position -> true;
        this.stream = stream;
        this.checkpoint = checkpoint;
        this.tables = tables;
        this.reloading = tables.stream().anyMatch(FollowedTable::reload);
    }

    boolean isReloading() {
        return reloading;
    }

    /** Inside each of the target's transactions. The first one holds the reloaded tables' rows. */
    void recordReload() {
        if (reloading) {
            checkpoint.record(tables);
        }
    }

    /** After each commit. */
    void reloaded() {
        reloading = false;
    }

    /** Harmless differences are recorded, or a TRUNCATE today and a GRANT next week would add up to a rewrite. */
    void lookIfDue() {
        long start = System.nanoTime();
        if (start - due < 0 || reloading) {
            return;
        }
        Map<TableName, Shape> present = requireUnchanged();
        due = start + Math.max(LEAST_INTERVAL_NANOS, THRIFT * (System.nanoTime() - start));
        if (!present.equals(FollowedTable.shapes(tables))) {
            tables = tables.stream().map(table -> table.withShapes(present)).toList();
            checkpoint.commit(checkpoint.offset(), () -> checkpoint.record(tables));
        }
    }

    Map<TableName, Shape> requireUnchanged() {
        Map<TableName, Shape> present = stream.shapes();
        Shape.requireUnchanged(FollowedTable.shapes(tables), present);
        Optional<String> planned = evolving.flatMap(Step.Follow.Evolving::revision);
        if (planned.isPresent() && !planned.equals(stream.schemaRevision())) {
            throw new LongshoreException(
                    new Failure(Failure.Kind.OUTDATED, Shape.CHANGED, "The source's definitions have changed."));
        }
        return present;
    }

    /** If the source is as planned, the changes date from a shape that it had in between, and only a reload gets past them. */
    LongshoreException altered(ChangeEvent.Altered altered) {
        requireUnchanged();
        List<TableName> names = altered.tables().stream()
                .map(table -> tables.get(table).name())
                .sorted()
                .toList();
        checkpoint.requestReload(names);
        return new LongshoreException(new Failure(
                Failure.Kind.OUTDATED,
                Shape.CHANGED,
                "%s, so these tables are read anew: %s.".formatted(altered.cause(), Words.some(names))));
    }

    boolean keepsDroppedColumns() {
        return evolving.isPresent();
    }

    /**
     * For a transaction that the target's constraints or types refuse, and that began before this plan. A migration may have
     * lifted one of those for a while, and then only the rows as they are now fit the target.
     */
    void reloadIfBetweenMigrations(Failure refusal, Transaction changes) {
        if (refusal.code().matches("2[23]...")
                && !isRecent.test(checkpoint.offset().position())) {
            reloadUnlessTried(changes.tables().stream()
                    .map(table -> tables.get(table).name())
                    .collect(toCollection(TreeSet::new)));
        }
    }

    /** For changes that have no valid order. Ends the plan, unless it is the reload of all these tables that has failed. */
    void reloadUnlessTried(Set<TableName> wanted) {
        boolean untried =
                tables.stream().anyMatch(table -> wanted.contains(table.name()) && !(reloading && table.reload()));
        if (untried) {
            checkpoint.requestReload(wanted);
            throw new LongshoreException(new Failure(
                    Failure.Kind.OUTDATED,
                    Shape.CHANGED,
                    "The target cannot take a transaction of the source change by change, so these tables are read anew: %s."
                            .formatted(Words.some(wanted))));
        }
    }
}
