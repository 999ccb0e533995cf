package io.longshore.sources.scratch;

import io.longshore.common.errors.Failure;
import io.longshore.common.errors.LongshoreException;
import io.longshore.sources.subset.LocalKeySets;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.LongBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;

/**
 * A temporary file that only its owner may read. It loses its name at once, so that no kill leaves it behind. It is read
 * without a channel, which one reader's interruption would close for all.
 */
public final class ScratchFile implements AutoCloseable {
    private final RandomAccessFile file;
    private boolean closed;

    public ScratchFile() {
        try {
            Path path = Files.createTempFile("longshore-keys-", "");
            file = new RandomAccessFile(path.toFile(), "rw");
            if (!path.toFile().delete()) {
                path.toFile().deleteOnExit();
            }
        } catch (IOException e) {
            throw failed(e);
        }
    }

    /** Gives the place at which the bytes begin. */
    public synchronized long append(byte[] bytes) {
        try {
            long start = file.length();
            file.seek(start);
            file.write(bytes);
            return start;
        } catch (IOException e) {
            throw failed(e);
        }
    }

    public synchronized byte[] read(long start, int length) {
        if (closed) {
            throw LocalKeySets.gone();
        }
        byte[] bytes = new byte[length];
        try {
            file.seek(start);
            file.readFully(bytes);
            return bytes;
        } catch (IOException e) {
            throw failed(e);
        }
    }

    /** The bytes have been written, so that a full disk has shown by now. */
    LongBuffer map(long start, long length) {
        try {
            return file.getChannel()
                    .map(FileChannel.MapMode.READ_WRITE, start, length)
                    .asLongBuffer();
        } catch (IOException e) {
            throw failed(e);
        }
    }

    /** Nothing that was mapped may be touched afterwards. */
    @Override
    public synchronized void close() {
        closed = true;
        try (file) {
            file.setLength(0); // A mapping would keep the space until it is collected.
        } catch (IOException e) {
            // Then the space comes back with the process's end at the latest.
        }
    }

    private static LongshoreException failed(IOException error) {
        return new LongshoreException(
                new Failure(
                        Failure.Kind.PERMANENT,
                        "TEMPORARY_FILE",
                        "the rows' keys cannot be kept in %s: %s. Make room there, or name another folder with -Djava.io.tmpdir."
                                .formatted(System.getProperty("java.io.tmpdir"), error.getMessage())),
                error);
    }
}
