package io.longshore.loader.mirror.apply;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.longshore.sources.changes.Change;
import io.longshore.sources.changes.RowImage;
import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.StandardOpenOption;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Changes in a temporary file. It has no name from the moment it is open, so a process that is killed leaves none behind. */
final class ChangeFile implements AutoCloseable {
    private static final int NULL = -1;
    private static final int BUFFER_BYTES = 32 * 1024;
    private static final Change.Kind[] KINDS = Change.Kind.values();

    private final FileChannel channel;
    private final byte[] out = new byte[BUFFER_BYTES];
    private int filled;

    ChangeFile() throws IOException {
        channel = FileChannel.open(
                Files.createTempFile("longshore-", ".changes"),
                StandardOpenOption.READ,
                StandardOpenOption.WRITE,
                StandardOpenOption.DELETE_ON_CLOSE);
    }

    void add(Change change) throws IOException {
        write(change.table());
        write(Arrays.binarySearch(KINDS, change.kind()));
        write(change.before());
        write(change.after());
    }

    /** Reads from the start. More may be added afterwards. */
    Reader reader() throws IOException {
        flush();
        return new Reader();
    }

    private void write(RowImage values) throws IOException {
        write(values.width());
        for (int place = 0; place < values.width(); place++) {
            String text = values.get(place);
            if (text == null) {
                write(NULL);
                continue;
            }
            byte[] encoded = text.getBytes(UTF_8);
            write(encoded.length);
            for (int done = 0; done < encoded.length; ) {
                if (filled == out.length) {
                    flush();
                }
                int length = Math.min(encoded.length - done, out.length - filled);
                System.arraycopy(encoded, done, out, filled, length);
                filled += length;
                done += length;
            }
        }
    }

    private void write(int number) throws IOException {
        if (filled + Integer.BYTES > out.length) {
            flush();
        }
        out[filled] = (byte) (number >> 24);
        out[filled + 1] = (byte) (number >> 16);
        out[filled + 2] = (byte) (number >> 8);
        out[filled + 3] = (byte) number;
        filled += Integer.BYTES;
    }

    private void flush() throws IOException {
        for (ByteBuffer bytes = ByteBuffer.wrap(out, 0, filled); bytes.hasRemaining(); ) {
            channel.write(bytes);
        }
        filled = 0;
    }

    @Override
    public void close() throws IOException {
        channel.close();
    }

    /** Its user knows how many changes there are. */
    final class Reader {
        private final byte[] in = new byte[BUFFER_BYTES];
        private long position;
        private int at;
        private int end;

        Change next() throws IOException {
            return new Change(number(), KINDS[number()], values(), values());
        }

        private RowImage values() throws IOException {
            @Nullable String[] texts = new String[number()];
            for (int place = 0; place < texts.length; place++) {
                int length = number();
                texts[place] = length == NULL ? null : text(length);
            }
            return new RowImage(texts);
        }

        private String text(int length) throws IOException {
            if (length <= end - at) {
                at += length;
                return new String(in, at - length, length, UTF_8);
            }
            byte[] encoded = new byte[length];
            for (int done = 0; done < length; ) {
                require(1);
                int taken = Math.min(length - done, end - at);
                System.arraycopy(in, at, encoded, done, taken);
                at += taken;
                done += taken;
            }
            return new String(encoded, UTF_8);
        }

        private int number() throws IOException {
            require(Integer.BYTES);
            at += Integer.BYTES;
            return in[at - 4] << 24 | (in[at - 3] & 0xff) << 16 | (in[at - 2] & 0xff) << 8 | (in[at - 1] & 0xff);
        }

        private void require(int bytes) throws IOException {
            while (end - at < bytes) {
                System.arraycopy(in, at, in, 0, end - at);
                end -= at;
                at = 0;
                int read = channel.read(ByteBuffer.wrap(in, end, in.length - end), position);
                if (read < 0) {
                    throw new EOFException("its file has been cut short");
                }
                position += read;
                end += read;
            }
        }
    }
}
