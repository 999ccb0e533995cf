package io.longshore.sources.sqlite.file;

import static java.nio.file.StandardOpenOption.CREATE_NEW;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.sql.SQLException;
import java.time.Duration;
import java.util.Arrays;
import java.util.HashSet;
import java.util.Objects;
import java.util.Optional;
import java.util.Properties;
import java.util.Set;
import org.apache.commons.io.FileUtils;
import org.apache.commons.io.IOUtils;
import org.sqlite.jdbc4.JDBC4Connection;

/**
 * A copy of a database, in a folder that only this user can open. Its owner holds a lock on a file beside it, so a copy
 * that a killed process has left is known, and removed by the next.
 */
final class PrivateCopy implements AutoCloseable {
    static final String FOLDER = "LONGSHORE_SQLITE_COPIES";

    private static final String PREFIX = "longshore-sqlite-";
    private static final String DATABASE = "copy";
    private static final String LOCK = "lock";
    private static final int BLOCK_BYTES = 1 << 16;
    private static final long SPARE_BYTES = 64 << 20;
    /** Trying the lock of one of these would release it. */
    private static final Set<Path> OWN = new HashSet<>();

    private final Path folder;
    private final FileChannel lock;

    private PrivateCopy(Path folder, FileChannel lock) {
        this.folder = folder;
        this.lock = lock;
    }

    static Path parent() {
        return Path.of(Objects.requireNonNullElse(System.getenv(FOLDER), System.getProperty("java.io.tmpdir")));
    }

    /** A pod's own temporary folder is hidden from the others, and a copy that passed its limit would have it evicted. */
    static boolean mayBeShared() {
        return System.getenv(FOLDER) != null || System.getenv("KUBERNETES_SERVICE_HOST") == null;
    }

    /** Empty if there is no room for so many bytes. */
    static Optional<PrivateCopy> withRoomFor(long bytes) throws IOException {
        synchronized (OWN) {
            removeAbandoned();
            if (!Files.isWritable(parent()) || parent().toFile().getUsableSpace() < bytes + SPARE_BYTES) {
                return Optional.empty();
            }
            Path folder = Files.createTempDirectory(parent(), PREFIX);
            OWN.add(folder);
            FileChannel lock = FileChannel.open(folder.resolve(LOCK), CREATE_NEW, WRITE);
            lock.lock();
            lock.write(ByteBuffer.allocate(1)); // From now on, a free lock means that its owner is gone.
            return Optional.of(new PrivateCopy(folder, lock));
        }
    }

    static void removeAbandoned() {
        synchronized (OWN) {
            try (DirectoryStream<Path> folders = Files.newDirectoryStream(parent(), PREFIX + "*")) {
                for (Path folder : folders) {
                    if (!OWN.contains(folder) && isAbandoned(folder)) {
                        FileUtils.deleteQuietly(folder.toFile());
                    }
                }
            } catch (IOException e) {
                // A folder that cannot be listed gets no copies either.
            }
        }
    }

    private static boolean isAbandoned(Path folder) {
        if (!Files.isDirectory(folder, LinkOption.NOFOLLOW_LINKS) || !Files.isRegularFile(folder.resolve(LOCK))) {
            return false;
        }
        try (FileChannel lock = FileChannel.open(folder.resolve(LOCK), WRITE)) {
            return lock.size() > 0 && lock.tryLock() != null;
        } catch (IOException anotherUsers) {
            return false;
        }
    }

    /** The database of another process's copy, if this one can see it. */
    static Optional<Path> named(String name) {
        return Optional.of(name)
                .filter(given -> given.matches(PREFIX + "\\d+"))
                .map(given -> parent().resolve(given).resolve(DATABASE))
                .filter(Files::isReadable);
    }

    String name() {
        return String.valueOf(folder.getFileName());
    }

    Path database() {
        return folder.resolve(DATABASE);
    }

    /** Makes one of its files equal to the source's, by writing only what differs. Gives false if the time runs out. */
    boolean catchUp(DatabaseFile source, String suffix, Duration limit) throws IOException {
        long start = System.nanoTime();
        byte[] wanted = new byte[BLOCK_BYTES];
        byte[] there = new byte[BLOCK_BYTES];
        try (RandomAccessFile copy = new RandomAccessFile(database() + suffix, "rw")) {
            long length = copy.length();
            long position = 0;
            for (int got = source.read(suffix, 0, wanted); got > 0; got = source.read(suffix, position, wanted)) {
                if (position + got > length
                        || copy.read(there, 0, got) < got
                        || !Arrays.equals(wanted, 0, got, there, 0, got)) {
                    copy.seek(position);
                    copy.write(wanted, 0, got);
                }
                position += got;
                if (System.nanoTime() - start > limit.toNanos()) {
                    return false;
                }
            }
            copy.setLength(position);
            return true;
        }
    }

    /** Moves the commits of a log that was copied too into the database. */
    void absorbLog() throws SQLException {
        String uri = database().toUri().toString();
        try (JDBC4Connection connection = new JDBC4Connection("jdbc:sqlite:" + uri, uri, new Properties())) {
            connection.getDatabase()._exec("PRAGMA synchronous = off; PRAGMA journal_mode = delete");
        }
    }

    @Override
    public void close() {
        synchronized (OWN) {
            IOUtils.closeQuietly(lock);
            FileUtils.deleteQuietly(folder.toFile());
            OWN.remove(folder);
        }
    }
}
