package io.longshore.common.postgres.session;

import java.io.IOException;
import java.lang.reflect.Field;
import java.net.Socket;
import org.postgresql.core.PGStream;
import org.postgresql.core.QueryExecutor;
import org.postgresql.core.QueryExecutorBase;

/**
 * The one place that reaches under pgjdbc's API, to the stream of protocol messages.
 *
 * <p>The API hands out each row of a COPY in an array of its own, which costs an allocation for each row and holds the
 * largest row in memory whole; and while it sends rows it does not listen for an error. This class takes CopyData
 * messages and notices off the stream, and leaves all others, and so the state of the connection, to pgjdbc.
 */
final class Wire {
    private static final int COPY_DATA = 'd';
    private static final int NOTICE = 'N';
    private static final int ERROR = 'E';

    /** What the server has said in the middle of a COPY FROM. */
    enum Interruption {
        NONE,
        NOTICES,
        ERROR
    }

    private final PGStream stream;

    Wire(QueryExecutor executor) {
        try {
            Field field = QueryExecutorBase.class.getDeclaredField("pgStream");
            field.setAccessible(true);
            stream = (PGStream) field.get(executor);
        } catch (ReflectiveOperationException e) {
            throw new LinkageError("This version of pgjdbc keeps its stream elsewhere", e);
        }
    }

    /** Starts on the next message and returns its length if it is CopyData. Otherwise leaves it, and returns -1. */
    int nextCopyData() throws IOException {
        return stream.peekChar() == COPY_DATA ? openMessage() : -1;
    }

    /** Reads on in the message that was started. */
    void read(byte[] into, int offset, int length) throws IOException {
        stream.receive(into, offset, length);
    }

    /** Discards the notices that have arrived, and looks for an error behind them. May take a millisecond. */
    Interruption interruption() throws IOException {
        Interruption found = Interruption.NONE;
        while (stream.hasMessagePending()) {
            int type = stream.peekChar();
            if (type != NOTICE) {
                return type == ERROR ? Interruption.ERROR : found;
            }
            stream.skip(openMessage());
            found = Interruption.NOTICES;
        }
        return found;
    }

    /** Without lingering: a TLS socket would otherwise wait for the thread that is blocked in a write. */
    void abort() {
        try (Socket socket = stream.getSocket()) {
            socket.setSoLinger(true, 0);
        } catch (IOException e) {
            // It is closed already.
        }
    }

    private int openMessage() throws IOException {
        stream.receiveChar();
        return stream.receiveInteger4() - Integer.BYTES;
    }
}
