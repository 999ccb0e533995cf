package io.longshore.assessment;

import io.longshore.assessment.situation.Background;
import io.longshore.common.postgres.QuerySession;
import io.longshore.sources.catalog.Catalog;
import io.longshore.sources.postgres.catalog.CatalogReader;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;

/**
 * The target's catalog. A run must have it as it is once the run holds its tables, and only the source's catalog tells
 * which those are. So it is read beside the source's, and again only if the server has ended a transaction since.
 */
final class TargetCatalogReader {
    /** The server's snapshot names the transactions whose work the catalog shows. */
    private record Reading(Catalog catalog, String snapshot) {}

    private final QuerySession target;
    private CompletableFuture<Optional<Reading>> reading = CompletableFuture.completedFuture(Optional.empty());

    TargetCatalogReader(QuerySession target) {
        this.target = target;
    }

    static Catalog read(QuerySession target) {
        return new TargetCatalogReader(target).readNow();
    }

    /** Does the other work meanwhile. However that ends, the target's connection is free afterwards. */
    <T> T readBeside(Supplier<T> work) {
        reading = Background.supply(() -> isBlocked() ? Optional.empty() : Optional.of(take()));
        try {
            return work.get();
        } finally {
            reading.exceptionally(toldWhenAskedFor -> Optional.empty()).join();
        }
    }

    /** As it was when it was first read. */
    Catalog early() {
        return Background.await(reading).map(Reading::catalog).orElseGet(this::readNow);
    }

    /** At least its outline, which can be had while a table is locked. */
    Catalog outline() {
        return Background.await(reading)
                .map(Reading::catalog)
                .orElseGet(() -> target.withoutTrace(
                        "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY",
                        () -> CatalogReader.read(target, CatalogReader.Detail.OUTLINE)));
    }

    /** The early reading held no lock, so it may have failed on DDL that has been stopped since. */
    Catalog current() {
        return reading.exceptionally(readAgain -> Optional.empty())
                .join()
                .filter(early -> early.snapshot().equals(snapshot()))
                .map(Reading::catalog)
                .orElseGet(this::readNow);
    }

    /** The holder may be a rival, to be refused at once, or a task of an earlier epoch, which is yet to be ended. */
    private boolean isBlocked() {
        return target.givesRows("""
                SELECT FROM pg_catalog.pg_locks l JOIN pg_catalog.pg_database d ON d.oid = l.database
                WHERE datname = current_database() AND mode = 'AccessExclusiveLock' LIMIT 1""");
    }

    private Catalog readNow() {
        Reading now = take();
        reading = CompletableFuture.completedFuture(Optional.of(now));
        return now.catalog();
    }

    private Reading take() {
        return target.withoutTrace(
                "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY",
                () -> new Reading(CatalogReader.read(target, CatalogReader.Detail.DEFINITIONS), snapshot()));
    }

    private String snapshot() {
        return target.one("SELECT pg_current_snapshot()::text AS snapshot", row -> row.text("snapshot"));
    }
}
