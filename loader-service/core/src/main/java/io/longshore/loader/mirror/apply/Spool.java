package io.longshore.loader.mirror.apply;

import io.longshore.common.errors.Failure;
import io.longshore.common.errors.LongshoreException;
import io.longshore.sources.changes.Change;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Any number of changes, in bounded memory: what does not fit one window goes to a temporary file. None is added during a read. */
final class Spool implements AutoCloseable {
    private final Window window;
    private final List<Change> held = new ArrayList<>();
    private @Nullable ChangeFile file;
    private long count;
    private long bytes;

    Spool(Window window) {
        this.window = window;
    }

    void add(Change change) {
        held.add(change);
        count++;
        bytes += change.bytes();
        if (file != null || (count > 1 && !window.holds(count, bytes))) {
            spill();
        }
    }

    /** Takes the changes of one that has not spilled, and holds them in memory whatever the window. */
    void addAll(Spool other) {
        held.addAll(other.held);
        count += other.count;
        bytes += other.bytes;
    }

    long count() {
        return count;
    }

    long bytes() {
        return bytes;
    }

    boolean isSpilled() {
        return file != null;
    }

    /** Gives all the changes, in order, in pieces that fit the window. */
    void read(Window size, Consumer<List<Change>> reader) {
        ChangeFile spilled = file;
        if (spilled == null) {
            reader.accept(held);
            return;
        }
        try {
            ChangeFile.Reader in = spilled.reader();
            List<Change> piece = new ArrayList<>();
            long pieceBytes = 0;
            for (long left = count; left > 0; left--) {
                Change change = in.next();
                piece.add(change);
                pieceBytes += change.bytes();
                if (left == 1 || !size.holds(piece.size() + 1L, pieceBytes)) {
                    reader.accept(piece);
                    piece = new ArrayList<>();
                    pieceBytes = 0;
                }
            }
        } catch (IOException e) {
            throw failed(e);
        }
    }

    private void spill() {
        try {
            if (file == null) {
                file = new ChangeFile();
            }
            for (int i = 0; i < held.size(); i++) {
                file.add(held.get(i));
            }
            held.clear();
        } catch (IOException e) {
            throw failed(e);
        }
    }

    private static LongshoreException failed(IOException error) {
        return new LongshoreException(
                new Failure(
                        Failure.Kind.PERMANENT,
                        "SPOOL",
                        "A large transaction could not be kept in %s: %s. Make room there, or name another folder with -Djava.io.tmpdir."
                                .formatted(System.getProperty("java.io.tmpdir"), error.getMessage())),
                error);
    }

    @Override
    public void close() {
        try {
            if (file != null) {
                file.close();
            }
        } catch (IOException e) {
            throw failed(e);
        }
    }
}
