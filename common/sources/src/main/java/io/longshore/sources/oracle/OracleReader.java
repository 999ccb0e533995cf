package io.longshore.sources.oracle;

import io.longshore.common.errors.Failure;
import io.longshore.common.errors.LongshoreException;
import io.longshore.common.names.TableName;
import io.longshore.common.postgres.session.SequencePosition;
import io.longshore.common.read.Decoding;
import io.longshore.common.read.Read;
import io.longshore.sources.jdbc.SqlSession;
import io.longshore.sources.neutral.NeutralReader;
import io.longshore.sources.spi.RowReader;
import io.longshore.sources.spi.Snapshot;
import io.longshore.sources.values.RowEncoder;
import java.io.IOException;
import java.math.BigInteger;
import java.sql.SQLException;
import java.time.Duration;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** Reads every table as of the run's SCN, in a read-only transaction. */
final class OracleReader implements NeutralReader {
    private static final int FETCH_ROWS = 500;

    /** Each row of a fetch brings the start of each of its LOBs along. */
    private static final int FETCH_ROWS_WITH_LOBS = 50;

    /** A table or a column that is no longer there. */
    private static final Set<String> VANISHED = Set.of("ORA-00942", "ORA-00904");

    private final OracleServer server;
    private final SqlSession session;
    private BigInteger scn = BigInteger.ZERO;
    private volatile boolean stopped;

    OracleReader(OracleServer server, SqlSession session) {
        this.server = server;
        this.session = session;
    }

    @Override
    public void begin(String snapshot, Collection<TableName> tables) {
        scn = new BigInteger(snapshot);
        renew();
    }

    /** A read-only transaction sees the dictionary as it was at its start. */
    private void renew() {
        session.run("ROLLBACK"); // SET TRANSACTION must be the first statement of one.
        session.run(OracleServer.READ_ONLY);
    }

    @Override
    public void scan(Read read, RowEncoder rows) {
        requireRunning();
        Decoding decoding = read.decoding().orElseThrow();
        OracleHandle handle = OracleHandle.of(decoding.handle());
        // Before, so that no wrong row is blamed on the data; and after, since a query holds back no DDL.
        requireUnaltered(read.table(), handle);
        fetch(read, decoding.fields(), handle, rows);
        renew();
        requireUnaltered(read.table(), handle);
    }

    /** A request that comes while no statement runs reaches no server. */
    private void requireRunning() {
        if (stopped) {
            throw RowReader.cancelled();
        }
    }

    private void requireUnaltered(TableName table, OracleHandle handle) {
        if (!handle.version().stream().allMatch(version -> OracleObjects.isAt(session, table, version))) {
            throw Snapshot.lost(table + " was altered or replaced after the run's SCN");
        }
    }

    private void fetch(Read read, List<Decoding.Field> fields, OracleHandle handle, RowEncoder rows) {
        ValueFormat[] formats =
                fields.stream().map(field -> handle.format(field.column())).toArray(ValueFormat[]::new);
        List<String> expressions = fields.stream()
                .map(field -> handle.format(field.column()).expression(field))
                .toList();
        int fetchRows = Arrays.stream(formats).anyMatch(ValueFormat::isLarge) ? FETCH_ROWS_WITH_LOBS : FETCH_ROWS;
        try {
            session.stream(new OracleDialect(scn).select(expressions, read), fetchRows, row -> {
                requireRunning();
                for (int i = 0; i < formats.length; i++) {
                    formats[i].encode(row, i + 1, fields.get(i), rows);
                }
                rows.endRow();
            });
        } catch (LongshoreException e) {
            throw VANISHED.contains(e.failure().code())
                    ? Snapshot.lost(e.failure().message())
                    : e;
        }
    }

    @Override
    public void end() {
        session.run("ROLLBACK");
    }

    @Override
    public List<SequencePosition> positions(List<TableName> sequences) {
        OracleSequences known = OracleSequences.read(session, server.schema());
        return sequences.stream().map(known::position).toList();
    }

    @Override
    public void requestCancel() {
        stopped = true;
        session.cancel();
    }

    @Override
    public void abort() {
        stopped = true;
        session.abort();
    }

    /** Only a DBA may see what a session is doing, so this notices no more than a server that is out of reach. */
    @Override
    public Optional<Failure> hang(Duration quiet) {
        if (session.isSilentFor(quiet)) {
            try {
                server.connect().close();
            } catch (LongshoreException e) {
                return Optional.of(e.failure())
                        .filter(failure ->
                                e.getCause() instanceof SQLException cause && cause.getCause() instanceof IOException);
            }
        }
        return Optional.empty();
    }

    @Override
    public void close() {
        session.close();
    }
}
