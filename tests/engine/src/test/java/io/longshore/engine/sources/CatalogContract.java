package io.longshore.engine.sources;

import static org.assertj.core.api.Assertions.assertThat;

import io.longshore.common.job.Subset;
import io.longshore.common.read.Read;
import io.longshore.common.read.Since;
import io.longshore.common.read.Slice;
import io.longshore.sources.catalog.Column;
import io.longshore.sources.catalog.Table;
import io.longshore.sources.spi.RowFinder;
import io.longshore.sources.spi.Snapshot;
import io.longshore.sources.spi.Source.Readers;
import io.longshore.testkit.TestPostgres;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.OptionalInt;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;

/** What a {@code Snapshot} and its {@code RowFinder} promise of tables, their names and their values. */
interface CatalogContract extends Subject {
    String ODD = "o'd`d%?é";
    String TABLES = """
            CREATE TABLE note (id NUMERIC(9) NOT NULL, body VARCHAR(40), CONSTRAINT note_pk PRIMARY KEY (id));
            CREATE TABLE "o'd`d%?é" ("select" VARCHAR(9) NOT NULL, "A.b`'?\\" NUMERIC(9) NOT NULL, note NUMERIC(9),
                CONSTRAINT odd_pk PRIMARY KEY ("A.b`'?\\", "select"), CONSTRAINT odd_note FOREIGN KEY (note) REFERENCES note (id));
            CREATE TABLE vacant (id NUMERIC(9), body VARCHAR(9));
            INSERT INTO note VALUES (1, NULL);
            INSERT INTO note VALUES (2, '');
            INSERT INTO note VALUES (3, '\\N');
            INSERT INTO note VALUES (4, ' a\tb\r\nc\\. ');
            INSERT INTO note VALUES (5, 'NULL');
            INSERT INTO "o'd`d%?é" VALUES ('it''s\\', 1, 3);
            INSERT INTO "o'd`d%?é" VALUES ('?🙂', 1, 4);
            INSERT INTO "o'd`d%?é" VALUES ('x', 2, NULL);
            """;

    /** One test, since a new source takes longer than all these questions. */
    @Test
    default void aSnapshotAnswersForItsTablesWhateverTheirNamesAndValues() {
        try (Moment moment = Moment.of(origin(TABLES).address(), Readers.THIS_PROCESS)) {
            describesItsTables(moment);
            givesEachValueAsItIs(moment);
            filters(moment);
            assertThat(moment.snapshot().rowFinder().isPresent()).isEqualTo(isDatabase());
            moment.snapshot().rowFinder().ifPresent(finder -> findsRows(moment, finder));
            assertThat(moment.source() + moment.snapshot().id() + moment.catalog())
                    .doesNotContain(TestPostgres.PASSWORD);
        }
    }

    private void describesItsTables(Moment moment) {
        Table note = moment.table("note");
        Table odd = moment.table(ODD);
        assertThat(moment.catalog().tables()).hasSize(3);
        assertThat(odd.columns()).extracting(Column::name).startsWith("select", "A.b`'?\\");
        assertThat(odd.columns()).extracting(column -> column.type().category()).containsExactly('S', 'N', 'N');
        if (isDatabase()) {
            assertThat(odd.key()).containsExactly("A.b`'?\\", "select");
            assertThat(odd.columns())
                    .extracting(column -> column.is(Column.Trait.NOT_NULL))
                    .containsExactly(true, true, false);
            assertThat(odd.foreignKeys()).singleElement().satisfies(key -> {
                assertThat(key.columns()).isEqualTo(Moment.columns(odd, "note"));
                assertThat(key.parent()).isEqualTo(note.name());
                assertThat(key.parentColumns()).isEqualTo(note.key());
            });
        }
        assertThat(moment.table("vacant").key()).isEmpty();
    }

    private void givesEachValueAsItIs(Moment moment) {
        Table odd = moment.table(ODD);
        Table vacant = moment.table("vacant");
        Read notes = Moment.read(moment.table("note"), Slice.WHOLE);
        List<String> rows = moment.rows(notes).lines();
        assertThat(rows)
                .containsExactlyInAnyOrder(
                        "1|\\N", hasEmptyStrings() ? "2|" : "2|\\N", "3|\\\\N", "4| a\\tb\\r\\nc\\\\. ", "5|NULL");
        assertThat(moment.rows(Moment.read(odd, Slice.WHOLE)).lines())
                .containsExactlyInAnyOrder("it's\\\\|1|3", "?🙂|1|4", "x|2|\\N");
        assertThat(moment.snapshot().split(vacant, 4))
                .isNotEmpty()
                .allMatch(
                        slice -> moment.rows(Moment.read(vacant, slice)).lines().isEmpty());
        assertThat(moment.<Optional<String>>reading(
                        moment.table("note"), reader -> reader.nameRow(notes, rows.indexOf("3|\\\\N"))))
                .get()
                .asString()
                .endsWith(isDatabase() ? ")=(3)" : "line 4");
    }

    private void filters(Moment moment) {
        Snapshot snapshot = moment.snapshot();
        Table note = moment.table("note");
        Table odd = moment.table(ODD);
        Table vacant = moment.table("vacant");
        List<String> body = Moment.columns(note, "body");
        Since fromFour = Since.of(Moment.columns(note, "id").get(0), BigDecimal.valueOf(4));
        assertThat(moment.rows(Moment.read(note, Slice.WHOLE, Optional.empty(), Optional.of(fromFour)))
                        .lines())
                .extracting(row -> row.charAt(0))
                .containsExactlyInAnyOrder('4', '5');
        assertThat(snapshot.hasValues(odd.name(), Moment.columns(odd, "select", "note"), Optional.empty()))
                .isTrue();
        assertThat(snapshot.hasValues(vacant.name(), Moment.columns(vacant, "id"), Optional.empty()))
                .isFalse();
        assertThat(List.of("nothing = 1", "id =", "nothing(id) = 1"))
                .allMatch(where -> snapshot.objectionTo(note.name(), where).isPresent());

        String either = "id = 1 OR id = 5";
        assertThat(snapshot.objectionTo(note.name(), either).isEmpty()).isEqualTo(isDatabase());
        if (isDatabase()) {
            assertThat(moment.rows(note, either)).containsExactlyInAnyOrder("1|\\N", "5|NULL");
            assertThat(moment.rows(Moment.read(note, Slice.WHOLE, Optional.of(either), Optional.of(fromFour)))
                            .lines())
                    .containsExactly("5|NULL");
            assertThat(snapshot.hasValues(note.name(), body, Optional.of(either)))
                    .isTrue();
            assertThat(snapshot.hasValues(note.name(), body, Optional.of("id = 1 OR id = 9")))
                    .isFalse();
        }
    }

    private static void findsRows(Moment moment, RowFinder finder) {
        Table note = moment.table("note");
        Table odd = moment.table(ODD);
        RowFinder.Part notes = new RowFinder.Part(note, Optional.of("id <> 4"), note.key());
        RowFinder.Part odds = new RowFinder.Part(odd, Optional.empty(), Moment.columns(odd, "note"));
        RowFinder.End parent = new RowFinder.End(List.of(notes), notes.linked(), Map.of());
        RowFinder.End child = new RowFinder.End(List.of(odds), odds.linked(), Map.of());
        assertThat(finder.objectionTo(odds)).isEmpty();
        assertThat(finder.count(notes)).isEqualTo(4);

        List<String> all = names(
                found -> finder.start(List.of(odds), start(Optional.empty(), OptionalInt.empty()), odd.key(), found));
        assertThat(all.stream().map(name -> moment.rows(odd, finder.condition(odds, List.of(name)))))
                .containsExactlyInAnyOrder(List.of("it's\\\\|1|3"), List.of("?🙂|1|4"), List.of("x|2|\\N"));

        List<String> parents = names(found -> finder.follow(child, Optional.of(all), parent, found));
        assertThat(moment.rows(note, finder.condition(notes, parents))).containsExactly("3|\\\\N");
        List<String> children = names(found -> finder.follow(parent, Optional.empty(), child, found));
        assertThat(moment.rows(odd, finder.condition(odds, children))).containsExactly("it's\\\\|1|3");

        List<String> sample = names(found ->
                finder.start(List.of(notes), start(Optional.of("id > 1"), OptionalInt.of(2)), note.key(), found));
        assertThat(moment.rows(note, finder.condition(notes, sample)))
                .hasSize(2)
                .allMatch(row -> "235".indexOf(row.charAt(0)) >= 0);
        assertThat(finder.someValues(odd, "select", 10)).containsExactlyInAnyOrder("it's\\", "?🙂", "x");
    }

    private static Subset.Start start(Optional<String> where, OptionalInt rows) {
        return new Subset.Start("", where, rows, OptionalDouble.empty());
    }

    private static List<String> names(Consumer<RowFinder.Sink> search) {
        List<String> names = new ArrayList<>();
        search.accept((part, name, rows) -> names.add(name));
        return names;
    }
}
