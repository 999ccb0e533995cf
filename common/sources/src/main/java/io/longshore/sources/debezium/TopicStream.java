package io.longshore.sources.debezium;

import io.longshore.common.changes.Backlog;
import io.longshore.common.changes.FollowedTable;
import io.longshore.common.changes.Shape;
import io.longshore.common.changes.TableScope;
import io.longshore.common.errors.Failure;
import io.longshore.common.errors.LongshoreException;
import io.longshore.common.names.TableName;
import io.longshore.sources.changes.Change;
import io.longshore.sources.changes.ChangeEncoder;
import io.longshore.sources.changes.ChangeEvent;
import io.longshore.sources.changes.ChangeStream;
import io.longshore.sources.neutral.Reload;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** The transactions of a source, from Debezium's topics. */
final class TopicStream implements ChangeStream {
    private static final long IDLE_COMMIT_NANOS = Duration.ofSeconds(1).toNanos();

    /** Each has a buffer, so those of a schema with thousands of tables are not all kept. */
    private static final int MOST_DECODERS = 200;

    /** A reload that is under way: the other tables are brought to the snapshot's point, and then its rows follow. */
    private record Reloading(long point, CatchUp goals, Reload rows) {}

    private final SourceLog log;
    private final Cluster cluster;
    private final Lookahead lookahead;
    private final List<FollowedTable> tables;
    private final TableScope scope;
    private final CapturedTables captured;
    private final Progress progress;
    private final Partitions partitions;
    private final TransactionAssembler assembler;
    private final Map<Integer, RowDecoder> decoders = new HashMap<>();
    private volatile @Nullable Reloading reloading;
    private boolean atSnapshot;
    private @Nullable Change leavingKey;
    private boolean altered;
    private String position;
    private long committed = System.nanoTime();

    private TopicStream(
            SourceLog log, Partitions partitions, String position, List<FollowedTable> tables, TableScope scope) {
        this.log = log;
        this.partitions = partitions;
        this.cluster = partitions.cluster();
        this.captured = partitions.captured();
        this.lookahead = new Lookahead(cluster.another());
        this.position = position;
        this.tables = tables;
        this.scope = scope;
        this.progress = new Progress(TopicPosition.parse(position), captured);
        this.assembler = new TransactionAssembler(partitions, lookahead, progress);
    }

    static TopicStream open(
            SourceLog log, Cluster cluster, String position, List<FollowedTable> tables, TableScope scope) {
        CapturedTables captured =
                new CapturedTables(tables.stream().map(ChangeEncoder::input).toList(), log);
        Partitions partitions =
                Partitions.open(cluster, captured, TopicPosition.parse(position).offsets());
        TopicStream stream = new TopicStream(log, partitions, position, tables, scope);
        Set<Integer> reloaded = Reload.choose(tables);
        if (!reloaded.isEmpty()) {
            stream.assembler.setAside(reloaded);
            stream.reloading = stream.reloading(reloaded);
        }
        return stream;
    }

    private Reloading reloading(Set<Integer> reloaded) {
        Set<TableName> others = new HashSet<>(captured.tables());
        reloaded.forEach(table -> others.remove(captured.tables().get(table)));
        Reload.Pin pin = log.pin();
        try {
            Map<TableName, Long> points =
                    others.isEmpty() ? Map.of() : log.goals(progress.front(), pin.point(), others);
            return new Reloading(
                    pin.point(),
                    new CatchUp(points, captured, progress),
                    Reload.start(log.reader(), pin, tables, reloaded));
        } catch (RuntimeException e) {
            pin.release().run();
            throw e;
        }
    }

    @Override
    public Optional<ChangeEvent> poll() {
        if (altered) {
            return Optional.empty();
        }
        Reloading reload = reloading;
        if (reload != null) {
            return reload(reload);
        }
        Optional<TransactionAssembler.Found> found = assembler.next(Long.MAX_VALUE);
        while (found.isPresent()) {
            Optional<ChangeEvent> event = found.get() instanceof TransactionAssembler.Ended ended
                    ? Optional.of(commit(ended.at()))
                    : translate(found.get());
            if (event.isPresent()) {
                return event;
            }
            found = assembler.next(Long.MAX_VALUE);
        }
        return idle();
    }

    /** Moves the position past the transactions of other tables, or it would expire while the followed ones are idle. */
    private Optional<ChangeEvent> idle() {
        if (!assembler.isBetweenTransactions() || System.nanoTime() - committed < IDLE_COMMIT_NANOS) {
            return Optional.empty();
        }
        String before = position;
        return Optional.of(commit(Optional.empty())).filter(unused -> !position.equals(before));
    }

    private Optional<ChangeEvent> reload(Reloading reload) {
        while (!atSnapshot) {
            if (assembler.isBetweenTransactions() && reload.goals().areReached()) {
                atSnapshot = true;
                break;
            }
            Optional<TransactionAssembler.Found> found = assembler.next(reload.point());
            atSnapshot = found.orElse(null) instanceof TransactionAssembler.AtLimit;
            Optional<ChangeEvent> event = found.flatMap(this::translate);
            if (found.isEmpty() || event.isPresent()) {
                return event;
            }
        }
        if (!reload.rows().isDone()) {
            return reload.rows().next().map(ChangeEvent.class::cast);
        }
        reload.rows().close();
        reloading = null;
        progress.noteSnapshot(reload.point());
        assembler.takeAll();
        return Optional.of(commit(Optional.empty()));
    }

    private Optional<ChangeEvent> translate(TransactionAssembler.Found found) {
        if (found instanceof TransactionAssembler.Next next) {
            return change(next.event());
        } else if (found instanceof TransactionAssembler.Disordered disordered) {
            return alter(disordered.table());
        }
        return Optional.empty();
    }

    /** A changed key comes as a delete and an insert. It is an update again here, so that the right cascade acts. */
    private Optional<ChangeEvent> change(Event event) {
        if (decoders.size() > MOST_DECODERS) {
            decoders.clear();
        }
        RowDecoder decoder = decoders.computeIfAbsent(event.table(), table -> new RowDecoder(tables.get(table), log));
        Change leaving = leavingKey;
        leavingKey = null;
        if (leaving != null && (leaving.table() != event.table() || event.operation() != 'c')) {
            return alter(leaving.table());
        } else if (!decoder.fits(event)) {
            return alter(event.table());
        }
        Change change = decode(decoder, event);
        if (event.changesKey()) {
            leavingKey = change;
            return Optional.empty();
        }
        if (leaving != null) {
            return Optional.of(Change.update(change.table(), leaving.before(), change.after()));
        } else if (change.kind() == Change.Kind.INSERT && !change.after().isComplete()) {
            throw LongshoreException.permanent(
                    "CONNECTOR_SETTING",
                    "Debezium sends a new row of %s without its large objects. Give the connector lob.enabled=true, then have the table read anew with `longshore mirror reload`."
                            .formatted(captured.name(event.table())));
        }
        return Optional.of(change);
    }

    private Change decode(RowDecoder decoder, Event event) {
        try {
            return decoder.change(event);
        } catch (LongshoreException e) {
            Shape.requireUnchanged(FollowedTable.shapes(tables), shapes()); // A new type may be why.
            throw e;
        }
    }

    private Optional<ChangeEvent> alter(int table) {
        altered = true;
        return Optional.of(ChangeEvent.Altered.unfit(table));
    }

    private ChangeEvent commit(Optional<Instant> at) {
        if (leavingKey != null) {
            return alter(leavingKey.table()).orElseThrow();
        }
        position = progress.place(partitions.offsets()).text(log);
        committed = System.nanoTime();
        return new ChangeEvent.Commit(position, at, false);
    }

    /** Kafka keeps its records by their age, whoever has read them. */
    @Override
    public void confirm(String confirmed) {}

    @Override
    public Predicate<String> present() {
        Reloading reload = reloading;
        long from = reload == null ? progress.front() : reload.point();
        CatchUp goals = new CatchUp(log.goals(from, log.end(), Set.copyOf(captured.tables())), captured, progress);
        return reached -> reloading == null
                && reached.equals(position)
                && assembler.isBetweenTransactions()
                && goals.areReached();
    }

    @Override
    public Map<TableName, Shape> shapes() {
        return log.shapes(scope);
    }

    @Override
    public void keepAlive() {}

    @Override
    public Backlog backlog(String after) {
        return TopicFeed.nothingRetained();
    }

    @Override
    public void requestCancel() {
        abort();
    }

    @Override
    public void abort() {
        cluster.wake();
        Thread closer = new Thread(this::close, "changes abort");
        closer.setDaemon(true);
        closer.start();
    }

    /** The client's own timeouts end every wait for Kafka. */
    @Override
    public Optional<Failure> hang(Duration quiet) {
        return Optional.empty();
    }

    @Override
    public void close() {
        Optional.ofNullable(reloading).ifPresent(reload -> reload.rows().close());
        cluster.close();
        lookahead.close();
        log.close();
    }
}
