package io.longshore.engine.binlog;

import static org.assertj.core.api.Assertions.assertThat;

import io.longshore.cli.terminal.Interrupts;
import io.longshore.engine.Call;
import io.longshore.testkit.TestDatabase;
import io.longshore.testkit.TestMariaDb;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

/** A mirror brings views and checks along, also those of a table that it creates before the rows. */
class MirroredTranslationsTest {
    @Test
    void whatCannotBeTriedBeforeTheRowsArrivesAtTheFinish() {
        TestMariaDb.Database source = TestMariaDb.shared().database("""
                CREATE TABLE ship (id int PRIMARY KEY, tons smallint);
                INSERT INTO ship VALUES (1, 5);
                CREATE VIEW heavy AS SELECT id, tons FROM ship WHERE tons > 3;
                CREATE VIEW sounds AS SELECT soundex(id) s FROM ship""");
        Mirrored mirror = Mirrored.of(source, "schemaChanges: apply").loaded();
        TestDatabase target = mirror.target();
        assertThat(target.query("TABLE heavy")).containsExactly("1|5");
        assertThat(leftovers(mirror)).contains("soundex");

        source.sql("""
                CREATE TABLE word (id int PRIMARY KEY, w varchar(9), CONSTRAINT only_e CHECK (w = 'e'), CONSTRAINT small CHECK (id < 9));
                INSERT INTO word VALUES (1, 'e'), (2, 'é');
                CREATE VIEW words AS SELECT id, concat(w, '!') loud FROM word;
                CREATE VIEW counted AS SELECT count(*) n FROM words;
                CREATE VIEW fleeting AS SELECT id FROM word""");
        CompletableFuture<Runnable> cancel = new CompletableFuture<>();
        Interrupts interrupts = action -> {
            cancel.complete(action);
            return () -> {};
        };
        CompletableFuture<Call> stopped = CompletableFuture.supplyAsync(
                () -> Call.of(interrupts, Map.of(), List.of("run", mirror.job())), work -> new Thread(work).start());
        target.await("to_regclass('word') IS NOT NULL");
        target.await("SELECT count(*) = 2 FROM word");
        cancel.join().run();
        stopped.join().exits(1);

        mirror.follow("DROP VIEW fleeting; ALTER TABLE ship MODIFY tons int; UPDATE ship SET tons = 99999");

        assertThat(target.query("SELECT viewname FROM pg_views WHERE schemaname = 'public'"))
                .containsExactlyInAnyOrder("heavy", "words", "counted");
        assertThat(target.query("TABLE heavy")).containsExactly("1|99999");
        assertThat(target.value("TABLE counted")).isEqualTo("2");
        assertThat(target.query(
                        "SELECT conname FROM pg_constraint WHERE conrelid = 'word'::regclass AND contype = 'c'"))
                .containsExactly("small");
        assertThat(leftovers(mirror)).contains("only_e");
    }

    private static String leftovers(Mirrored mirror) {
        return Call.of("status", mirror.job(), "--leftovers").exits(0).out();
    }
}
