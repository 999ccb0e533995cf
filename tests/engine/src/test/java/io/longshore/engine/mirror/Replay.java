package io.longshore.engine.mirror;

import io.longshore.assessment.AssessmentService;
import io.longshore.common.errors.LongshoreException;
import io.longshore.common.job.reader.JobReader;
import io.longshore.common.job.reader.Overrides;
import io.longshore.common.plan.Step;
import io.longshore.common.postgres.session.Endpoint;
import io.longshore.common.postgres.settings.ConnectionSettings;
import io.longshore.loader.mirror.apply.Applier;
import io.longshore.loader.mirror.apply.Transaction;
import io.longshore.loader.mirror.apply.Window;
import io.longshore.loader.writers.StatementPipe;
import io.longshore.sources.changes.Change;
import io.longshore.sources.changes.ChangeEvent;
import io.longshore.sources.changes.ChangeStream;
import io.longshore.sources.postgres.changes.SlotFeed;
import io.longshore.testkit.TestDatabase;
import java.io.IOException;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;

/** The source's stream and the applier with nothing between them, so that a test can choose the size of the window. */
final class Replay implements AutoCloseable {

    private final Pair pair;
    private final Step.Follow step;
    private final StatementPipe pipe;

    /** For a pair whose first load is complete. */
    Replay(Pair pair) throws IOException {
        this.pair = pair;
        JobReader.LocalJob local = JobReader.forCommandLine(Files.readAllBytes(pair.job()), Overrides.NONE, Map.of());
        try (AssessmentService assessment = new AssessmentService(local.connections(), unasked -> {})) {
            step = assessment.preview(local.job()).tasks().stream()
                    .flatMap(task -> Step.Follow.of(task).stream())
                    .findFirst()
                    .orElseThrow();
        }
        pipe = StatementPipe.open(
                new Endpoint(settings(pair.target()), "test", failure -> failure),
                "SET enable_seqscan = off",
                () -> {});
    }

    Step.Follow step() {
        return step;
    }

    /** The source's transactions since the first load. */
    List<List<Change>> transactions() {
        String position = pair.target().value("SELECT position FROM _longshore.mirror");
        List<List<Change>> transactions = new ArrayList<>();
        try (ChangeStream stream = SlotFeed.open(settings(pair.source()), step.feed(), "test").stream(
                position, step.tables(), step.scope())) {
            Predicate<String> caughtUp = stream.present();
            List<Change> open = new ArrayList<>();
            while (!caughtUp.test(position)) {
                ChangeEvent event = stream.poll().orElse(null);
                if (event instanceof Change change) {
                    open.add(change);
                } else if (event instanceof ChangeEvent.Commit commit) {
                    transactions.add(open);
                    open = new ArrayList<>();
                    position = commit.position();
                }
            }
        }
        return transactions;
    }

    /** Each in a transaction of its own. One that is refused in haste is applied again with care, as a mirror does. */
    void apply(List<List<Change>> transactions, Window window, Applier.Rows rows, Applier.Manner manner) {
        Applier applier = Applier.open(pipe, step.tables(), window, () -> {});
        for (List<Change> changes : transactions) {
            try (Transaction transaction = new Transaction(window)) {
                changes.forEach(transaction::add);
                if (manner == Applier.Manner.CAREFUL || !commits(() -> applier.apply(transaction, rows, manner))) {
                    pipe.run("BEGIN");
                    applier.apply(transaction, rows, Applier.Manner.CAREFUL);
                    pipe.run("COMMIT");
                }
            } catch (LongshoreException e) {
                throw new AssertionError(
                        e.getMessage() + " in " + changes.toString().replaceAll("(\\d)\\1{99,}", "$1..."), e);
            }
        }
    }

    /** Sends the transaction with its COMMIT and heeds no answer but an error, as in a backlog. Gives whether the target has taken it. */
    boolean commitsUnheeded(List<Change> changes) {
        try (Transaction transaction = new Transaction(Window.STANDARD)) {
            changes.forEach(transaction::add);
            return Applier.open(pipe, step.tables(), Window.STANDARD, () -> {})
                    .prepare(transaction)
                    .filter(this::commits)
                    .isPresent();
        }
    }

    /** Gives whether the target has taken it at the first try. */
    boolean commitsInHaste(List<Change> changes, Window window) {
        try (Transaction transaction = new Transaction(window)) {
            changes.forEach(transaction::add);
            Applier applier = Applier.open(pipe, step.tables(), window, () -> {});
            return commits(() -> applier.apply(transaction, Applier.Rows.IN_STEP, Applier.Manner.HASTY));
        }
    }

    private boolean commits(Runnable writes) {
        try {
            pipe.run("BEGIN");
            writes.run();
            pipe.send("COMMIT", answer -> {});
            pipe.drain();
            return true;
        } catch (LongshoreException refused) {
            pipe.discard();
            pipe.run("ROLLBACK");
            return false;
        }
    }

    private static ConnectionSettings settings(TestDatabase database) {
        return ConnectionSettings.parse(database.url(), Map.of());
    }

    @Override
    public void close() {
        pipe.abort();
    }
}
