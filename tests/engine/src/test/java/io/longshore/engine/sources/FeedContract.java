package io.longshore.engine.sources;

import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;

import io.longshore.common.changes.DebeziumTable;
import io.longshore.common.changes.FollowedTable;
import io.longshore.common.changes.Shape;
import io.longshore.common.changes.TableScope;
import io.longshore.common.errors.Failure;
import io.longshore.common.errors.LongshoreException;
import io.longshore.common.names.TableName;
import io.longshore.common.plan.Finding;
import io.longshore.common.read.Slice;
import io.longshore.engine.sources.SourceSuite.Origin;
import io.longshore.sources.catalog.Table;
import io.longshore.sources.changes.Change;
import io.longshore.sources.changes.ChangeEvent;
import io.longshore.sources.changes.ChangeStream;
import io.longshore.sources.spi.ChangeFeed;
import io.longshore.sources.spi.Source.Readers;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** What {@code ChangeFeed} and {@code ChangeStream} promise, for the sources that keep their own changes. */
interface FeedContract {
    TableScope NOTES = new TableScope(List.of("note"), List.of(), Optional.empty());
    String ALTERED = "altered";

    /** As {@link Subject#origin}, for a user who may mirror it. */
    Origin followed(String script);

    @Test
    @Timeout(120)
    default void aStreamGivesEachLaterTransactionOnceFromAnyOfItsPositions() {
        Origin origin = followed("""
                CREATE TABLE note (id int PRIMARY KEY, body varchar(40)); CREATE TABLE other (id int PRIMARY KEY);
                INSERT INTO note VALUES (1, 'before')""");
        Moment.Named named = Moment.Named.of(origin.address(), "mode: cdc_mirror");
        Supplier<ChangeFeed> feeds = named::feed;
        Table note;
        try (Moment planned = Moment.of(origin.address(), Readers.NONE)) {
            note = planned.table("note");
        }
        try (ChangeFeed feed = feeds.get()) {
            assertThat(feed.check(List.of(note))).noneMatch(Finding::refuses);
            feed.cover(List.of(note.name()));
            ChangeFeed.Start start = feed.start(NOTES, named.opening(Readers.THIS_PROCESS));
            List<FollowedTable> tables;
            try (Moment first = named.at(start.snapshot())) {
                origin.change().accept("""
                        BEGIN; INSERT INTO note VALUES (2, ''); INSERT INTO other VALUES (1); INSERT INTO note VALUES (3, NULL); COMMIT;
                        BEGIN; INSERT INTO note VALUES (4, 'never'); ROLLBACK;
                        BEGIN; UPDATE note SET id = 5, body = 'é🙂\t\\' WHERE id = 1; DELETE FROM note WHERE id = 2; COMMIT""");
                assertThat(first.rows(Moment.read(first.table("note"), Slice.WHOLE))
                                .lines())
                        .containsExactly("1|before");
                tables = List.of(followed(first.table("note"), start.shapes()));
            }
            assertThat(start.shapes()).containsOnlyKeys(note.name());
            assertThat(feed.gapAfter(start.position())).isEmpty();
            assertThat(feed.backlog(start.position())).isPresent();
            assertThat(feed.changedAfter(start.position(), Set.of(note.name()))).containsExactly(note.name());

            Map<String, String> all = transactions(feeds, start.position(), tables);
            List<String> positions = List.copyOf(all.keySet());
            String second = "UPDATE 1 [5, é🙂\t\\]; DELETE 2 []";
            assertThat(all.values()).containsExactly("INSERT [2, ]; INSERT [3, null]", second);
            assertThat(transactions(feeds, positions.get(0), tables).values()).containsExactly(second);
            assertThat(feed.changedAfter(positions.get(1), Set.of(note.name()))).isEmpty();

            origin.change().accept("ALTER TABLE note DROP body; INSERT INTO note VALUES (6)");
            assertThat(requireNonNull(feed.shapes(NOTES).get(note.name()))
                            .since(requireNonNull(start.shapes().get(note.name()))))
                    .isNotEqualTo(Shape.Difference.NONE);
            assertThat(transactions(feeds, positions.get(1), tables).values()).containsExactly(ALTERED);
        } finally {
            try (ChangeFeed feed = feeds.get()) {
                assertThat(feed.drop()).isEmpty();
            }
        }
    }

    /** Up to the present, each by its position, and without those that change nothing. Nothing is confirmed. */
    private static Map<String, String> transactions(
            Supplier<ChangeFeed> feeds, String from, List<FollowedTable> tables) {
        Map<String, String> transactions = new LinkedHashMap<>();
        List<String> changes = new ArrayList<>();
        try (ChangeStream stream = feeds.get().stream(from, tables, NOTES)) {
            Predicate<String> caughtUp = stream.present();
            while (!Thread.currentThread().isInterrupted()) {
                ChangeEvent event = stream.poll().orElse(null);
                if (event == null) {
                    stream.keepAlive();
                } else if (event instanceof Change change) {
                    changes.add(change.kind()
                            + (change.findsRow() ? " " + change.before().get(0) : "")
                            + ' '
                            + change.after());
                } else if (event instanceof ChangeEvent.Commit commit) {
                    if (!changes.isEmpty()) {
                        transactions.put(commit.position(), String.join("; ", changes));
                        changes.clear();
                    }
                    if (caughtUp.test(commit.position())) {
                        break;
                    }
                } else {
                    transactions.put("", ALTERED);
                    break;
                }
            }
        } catch (LongshoreException e) {
            assertThat(e.failure().kind()).as(e.getMessage()).isEqualTo(Failure.Kind.OUTDATED);
            transactions.put("", ALTERED);
        }
        return transactions;
    }

    private static FollowedTable followed(Table table, Map<TableName, Shape> shapes) {
        return new FollowedTable(
                table.name(),
                shapes,
                table.columns().stream()
                        .map(column -> new FollowedTable.Column(
                                column.name(),
                                column.name(),
                                column.type().unlimited(),
                                column.type().declared(),
                                Optional.empty()))
                        .toList(),
                List.of(0),
                false,
                false,
                Optional.empty(),
                table.handle().map(unused -> new DebeziumTable(Moment.decoding(table), DebeziumTable.Cascades.NONE)),
                Optional.empty());
    }
}
