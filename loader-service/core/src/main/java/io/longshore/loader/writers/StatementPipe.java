package io.longshore.loader.writers;

import io.longshore.common.errors.LongshoreException;
import io.longshore.common.postgres.session.Endpoint;
import io.longshore.common.postgres.session.Session;
import io.longshore.common.postgres.session.SupervisedThrough;
import io.vertx.core.Future;
import io.vertx.sqlclient.PreparedStatement;
import io.vertx.sqlclient.Row;
import io.vertx.sqlclient.RowSet;
import io.vertx.sqlclient.Tuple;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Sends statements of any kind to the target on the reactive client, each without waiting for the one before. Their
 * parameters are arrays of text. Answers are handed over in order, on the caller's thread, so the first error is the
 * one that is thrown; the answers behind it are dropped.
 */
public final class StatementPipe extends SupervisedThrough implements Session {

    private static final int MOST_UNDER_WAY = 1024;
    private static final int MOST_PREPARED = 2048;

    /** The least time that the target is taken to spend on a round of statements. */
    private static final long ROUND_NANOS = Duration.ofMillis(4).toNanos();

    private static final int MOST_ROUNDS = 16;
    private static final long MOST_BYTES_UNDER_WAY = 32 * 1024 * 1024;

    /**
     * What a statement has done.
     *
     * @param rows those that it has returned, all of whose columns must be text
     */
    public record Answer(long affected, List<@Nullable String[]> rows) {}

    /** Whether the server may keep a statement's plan, or must make one for each size of its arrays. */
    public enum Planning {
        ONCE,
        EACH_TIME
    }

    private record Sent(Future<RowSet<Row>> answer, Consumer<Answer> taker) {}

    /** @param end how many statements had been sent when it ended */
    private record Round(long end, long bytes) {}

    private final ReactiveTarget target;
    private final Runnable gate;
    private final Map<String, PreparedStatement> prepared = new LinkedHashMap<>(16, 0.75f, true);
    private final Deque<Sent> underWay = new ArrayDeque<>();
    private final Deque<Round> rounds = new ArrayDeque<>();
    private long sent;

    /** The quickest answer so far. */
    private long roundTripNanos = Long.MAX_VALUE;

    /** The gate is passed before each statement that is sent, and may wait. */
    public static StatementPipe open(Endpoint endpoint, String setup, Runnable gate) {
        return new StatementPipe(ReactiveTarget.open(endpoint, setup), gate);
    }

    private StatementPipe(ReactiveTarget target, Runnable gate) {
        super(target);
        this.target = target;
        this.gate = gate;
    }

    public void send(String sql, List<@Nullable String[]> arrays, Planning planning, Consumer<Answer> taker) {
        gate.run();
        prepare(List.of(sql));
        PreparedStatement statement = Objects.requireNonNull(prepared.get(sql));
        Tuple parameters = Tuple.tuple();
        arrays.forEach(parameters::addArrayOfString);
        expect(statement.query().execute(parameters), taker);
        if (planning == Planning.EACH_TIME) {
            prepared.remove(sql);
            statement.close();
        }
        while (prepared.size() > MOST_PREPARED) {
            Objects.requireNonNull(prepared.remove(prepared.keySet().iterator().next()))
                    .close();
        }
    }

    /** Sends a script without parameters. */
    public void send(String script, Consumer<Answer> taker) {
        gate.run();
        expect(target.connection().query(script).execute(), taker);
    }

    /** Readies statements that are about to be sent. Those that are new share one round trip, which takes all the answers that are due. */
    public void prepare(Collection<String> statements) {
        Map<String, Future<PreparedStatement>> fresh = new LinkedHashMap<>();
        for (String sql : statements) {
            if (prepared.get(sql) == null) {
                fresh.computeIfAbsent(sql, target.connection()::prepare);
            }
        }
        if (fresh.isEmpty()) {
            return;
        }
        try {
            drain();
            fresh.forEach((sql, statement) -> prepared.put(sql, target.await(() -> statement)));
        } catch (LongshoreException e) {
            fresh.keySet().removeIf(prepared::containsKey);
            fresh.values().forEach(statement -> statement.onSuccess(PreparedStatement::close));
            throw e;
        }
    }

    /**
     * Ends a round of statements, and waits for the answers to earlier rounds. So many stay under way that the target has work
     * while the next is made and travels there.
     *
     * @param bytes the memory that the round takes until it is answered
     */
    public void endRound(long bytes) {
        rounds.add(new Round(sent, bytes));
        long ahead = 1 + Math.min(MOST_ROUNDS, roundTripNanos / ROUND_NANOS);
        while (rounds.size() > ahead
                || (rounds.size() > 1 && rounds.stream().mapToLong(Round::bytes).sum() > MOST_BYTES_UNDER_WAY)) {
            takeAllBut(sent - rounds.remove().end());
        }
    }

    /** Whether an answer takes longer to come back than a round of statements takes the target. */
    public boolean isDistant() {
        return roundTripNanos > ROUND_NANOS;
    }

    /** Waits for all the answers that are due. */
    public void drain() {
        takeAllBut(0);
        rounds.clear();
    }

    /** Forgets the answers that are due, after a failure that has made them worthless. */
    public void discard() {
        underWay.clear();
        rounds.clear();
    }

    @Override
    public List<List<String>> run(String sql) {
        drain();
        long start = System.nanoTime();
        List<List<String>> rows = target.run(sql);
        roundTripNanos = Math.min(roundTripNanos, System.nanoTime() - start);
        return rows;
    }

    private void expect(Future<RowSet<Row>> answer, Consumer<Answer> taker) {
        underWay.add(new Sent(answer, taker));
        sent++;
        takeAllBut(MOST_UNDER_WAY);
    }

    private void takeAllBut(long latest) {
        try {
            while (underWay.size() > latest) {
                Sent oldest = underWay.remove();
                oldest.taker().accept(answer(target.await(oldest::answer)));
            }
        } catch (RuntimeException e) {
            discard();
            throw e;
        }
    }

    /** Of a script, that of its last statement. */
    private static Answer answer(RowSet<Row> results) {
        RowSet<Row> last = results;
        while (last.next() != null) {
            last = last.next();
        }
        List<@Nullable String[]> rows = new ArrayList<>();
        for (Row row : last) {
            @Nullable String[] texts = new String[row.size()];
            Arrays.setAll(texts, row::getString);
            rows.add(texts);
        }
        return new Answer(last.rowCount(), rows);
    }
}
