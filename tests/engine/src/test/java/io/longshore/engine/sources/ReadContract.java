package io.longshore.engine.sources;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import io.longshore.common.errors.Failure;
import io.longshore.common.errors.LongshoreException;
import io.longshore.common.read.Read;
import io.longshore.common.read.Slice;
import io.longshore.engine.sources.SourceSuite.Origin;
import io.longshore.sources.catalog.Table;
import io.longshore.sources.spi.RowReader;
import io.longshore.sources.spi.Source.Readers;
import io.longshore.testkit.TestPostgres;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** What {@code Source}, {@code Snapshot} and {@code RowReader} promise of chunks, of their moment, and of their ends. */
interface ReadContract extends Subject {
    int DOUBLINGS = 12;
    String PAD = "x".repeat(600);

    /** Large enough for every source to cut it. Its keys lie on both sides of zero, with gaps. */
    String LOG = """
            CREATE TABLE log (id NUMERIC(9) NOT NULL, pad VARCHAR(600), CONSTRAINT log_pk PRIMARY KEY (id));
            INSERT INTO log VALUES (-3000, '%s');
            """.formatted(PAD)
            + IntStream.range(0, DOUBLINGS)
                    .mapToObj(n -> "INSERT INTO log SELECT id + %d, pad FROM log;\n".formatted(3 << n))
                    .collect(joining());

    List<String> EVERY_ROW = IntStream.range(0, 1 << DOUBLINGS)
            .mapToObj(n -> (3 * n - 3000) + "|" + PAD)
            .toList();

    @Test
    default void chunksGiveEveryRowOnceAndAtOneMomentOrSayThatItIsGone() {
        Origin origin = origin(LOG);
        analyze(origin, "log");
        try (Moment here = Moment.of(origin.address(), Readers.THIS_PROCESS);
                Moment elsewhere = Moment.of(origin.address(), Readers.OTHER_PROCESSES)) {
            Table log = here.table("log");
            List<Slice> slices = here.snapshot().split(log, 4);
            assertThat(slices).hasSizeBetween(2, 4);
            assertThat(slices.get(0).from()).isEmpty();
            assertThat(slices.get(slices.size() - 1).to()).isEmpty();
            assertThat(here.snapshot().split(log, 1)).hasSize(1);

            List<Moment.Rows> chunks =
                    slices.stream().map(slice -> aside(() -> here.rows(Moment.read(log, slice)))).toList().stream()
                            .map(CompletableFuture::join)
                            .toList();
            requireEveryRow(
                    chunks.stream().flatMap(chunk -> chunk.lines().stream()).toList());
            assertThat(chunks)
                    .allMatch(chunk -> chunk.digest().rows() == chunk.lines().size());
            List<Moment.Rows> again = elsewhere.reading(
                    log,
                    reader -> slices.stream()
                            .map(slice -> Moment.Rows.of(reader, Moment.read(elsewhere.table("log"), slice)))
                            .toList());
            assertThat(again.stream().map(Moment.Rows::digest))
                    .as("a resume compares the digests of another snapshot")
                    .containsExactlyElementsOf(
                            chunks.stream().map(Moment.Rows::digest).toList());

            origin.change().accept("""
                    UPDATE log SET pad = 'y' WHERE id = 0;
                    DELETE FROM log WHERE id = 3;
                    INSERT INTO log VALUES (1, 'z')""");
            requireItsRowsOrItsLoss(here);
            requireItsRowsOrItsLoss(elsewhere);
        }
    }

    @Test
    default void aTableThatIsDroppedBeforeItIsReadIsNeverReadAsEmpty() {
        Origin origin = origin(LOG);
        try (Moment here = Moment.of(origin.address(), Readers.THIS_PROCESS);
                Moment elsewhere = Moment.of(origin.address(), Readers.OTHER_PROCESSES)) {
            origin.change().accept("DROP TABLE log");

            requireItsRowsOrItsLoss(here);
            requireItsRowsOrItsLoss(elsewhere);
        }
    }

    @Test
    default void aReaderStopsWhenItIsToldToAndLeavesNothingBehind() {
        Origin origin = origin(LOG);
        for (Readers readers : List.of(Readers.THIS_PROCESS, Readers.OTHER_PROCESSES)) {
            Moment moment = Moment.of(origin.address(), readers);
            Table log = moment.table("log");
            Read all = Moment.read(log, Slice.WHOLE);
            try (moment) {
                LongshoreException refusal = LongshoreException.permanent("23505", "refused by the target");
                assertThatThrownBy(() -> moment.reading(
                                log,
                                reader -> reader.read(all, (bytes, offset, length, rows) -> {
                                    throw refusal;
                                })))
                        .hasMessage(refusal.getMessage());
                requireEveryRow(moment.rows(all).lines());

                Moment.Text first = new Moment.Text();
                moment.reading(log, reader -> {
                            reader.readFirst(all, 10, first);
                            return reader.hang(Duration.ZERO);
                        })
                        .ifPresent(hang -> {
                            throw new AssertionError("A reader that waits for nothing hangs: " + hang);
                        });
                assertThat(first.lines()).hasSize(10).isSubsetOf(EVERY_ROW);

                for (Consumer<RowReader> stop :
                        List.<Consumer<RowReader>>of(RowReader::requestCancel, RowReader::abort)) {
                    requireStop(moment, all, stop);
                }
                requireItsRowsOrItsLoss(moment);
            }
            moment.close();
            requireItsRowsOrItsLoss(moment);
        }
        for (int tries = 0; tries < 1000 && heldOpen(origin) > 0; tries++) {
            LockSupport.parkNanos(10_000_000); // A server notices a closed connection in its own time.
        }
        assertThat(heldOpen(origin)).isZero();
    }

    @Test
    default void aSourceThatIsNotThereIsNamedWithoutItsPassword() throws IOException {
        String address = origin("CREATE TABLE t (n NUMERIC(9))").address();
        try (ServerSocket door = new ServerSocket(0, 50, InetAddress.getLoopbackAddress())) {
            CompletableFuture<Boolean> unused = aside(() -> slam(door));
            String gone = address.replaceFirst("@[^/]+/", "@127.0.0.1:" + door.getLocalPort() + '/')
                    .replaceFirst("(?=\\?|$)", "_gone");

            LongshoreException error = catchThrowableOfType(
                    LongshoreException.class,
                    () -> Moment.of(gone, Readers.NONE).close());

            assertThat(error).hasMessageContaining(gone.contains("@") ? "127.0.0.1" : "_gone");
            StringWriter trace = new StringWriter();
            error.printStackTrace(new PrintWriter(trace));
            assertThat(trace.toString()).doesNotContain(TestPostgres.PASSWORD);
        }
    }

    /** A request that comes between two reads must not be lost, and one within a read never passes for its end. */
    private static void requireStop(Moment moment, Read read, Consumer<RowReader> stop) {
        try (RowReader idle = moment.source().reader("contract")) {
            idle.begin(moment.snapshot().id(), List.of(read.table()));
            stop.accept(idle);
            assertThatThrownBy(() -> Moment.Rows.of(idle, read)).isInstanceOf(LongshoreException.class);
        }
        try (RowReader busy = moment.source().reader("contract")) {
            busy.begin(moment.snapshot().id(), List.of(read.table()));
            Moment.Text text = new Moment.Text();
            boolean[] told = {false};
            LongshoreException ended = catchThrowableOfType(
                    LongshoreException.class,
                    () -> busy.read(read, (bytes, offset, length, rows) -> {
                        if (!told[0]) {
                            told[0] = aside(() -> {
                                        stop.accept(busy);
                                        return true;
                                    })
                                    .join();
                        }
                        text.accept(bytes, offset, length, rows);
                    }));
            if (ended == null) {
                requireEveryRow(text.lines());
            }
        }
    }

    private static void requireItsRowsOrItsLoss(Moment moment) {
        try {
            requireEveryRow(
                    moment.rows(Moment.read(moment.table("log"), Slice.WHOLE)).lines());
        } catch (LongshoreException e) {
            assertThat(e.failure().kind()).as(e.getMessage()).isEqualTo(Failure.Kind.OUTDATED);
            assertThat(moment.snapshot().intact()).as(e.getMessage()).isFalse();
        }
    }

    private static void requireEveryRow(List<String> rows) {
        assertThat(rows.stream().sorted().map(row -> row.replace(PAD, "")).toList())
                .isEqualTo(EVERY_ROW.stream()
                        .sorted()
                        .map(row -> row.replace(PAD, ""))
                        .toList());
    }

    /** Shuts the door on every caller, until it is closed. */
    private static boolean slam(ServerSocket door) {
        try {
            while (true) {
                door.accept().close();
            }
        } catch (IOException closed) {
            return true;
        }
    }

    private static <T> CompletableFuture<T> aside(Supplier<T> work) {
        return CompletableFuture.supplyAsync(work, task -> new Thread(task).start());
    }
}
