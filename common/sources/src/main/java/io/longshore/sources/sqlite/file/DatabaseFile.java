package io.longshore.sources.sqlite.file;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.locks.LockSupport;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.apache.commons.io.IOUtils;

/**
 * The bytes of a database and of the files beside it.
 *
 * <p>When a process closes any descriptor of a file, POSIX takes away all its locks on that file, SQLite's too. So
 * whoever connects to a database or reads its bytes holds this, and no descriptor is closed until the last has let go.
 */
public final class DatabaseFile implements AutoCloseable {
    static final String LOG = "-wal";
    static final String LOG_INDEX = "-shm";

    private static final byte[] MAGIC = "SQLite format 3\0".getBytes(US_ASCII);
    private static final int HEADER_BYTES = 100;
    private static final int READ_VERSION = 19;
    private static final int LOG_INDEX_HEADER_BYTES = 48;
    private static final Pattern USUAL_NAME = Pattern.compile("(?is).*\\.(db3?|s3db|sqlite3?)");
    private static final Duration FINE_TICK = Duration.ofMillis(20);
    private static final Duration COARSE_TICK = Duration.ofSeconds(2);
    private static final Map<Path, DatabaseFile> OPEN = new HashMap<>();

    private final Path path;
    private final Map<Object, RandomAccessFile> descriptors = new HashMap<>();
    private int holders;

    private DatabaseFile(Path path) {
        this.path = path;
    }

    /** Each call needs a {@link #close} of its own. */
    static DatabaseFile hold(Path given) throws IOException {
        Path real = given.toRealPath(); // SQLite looks for the log beside a link's destination.
        synchronized (OPEN) {
            DatabaseFile file = OPEN.computeIfAbsent(real, DatabaseFile::new);
            file.holders++;
            return file;
        }
    }

    /** By its header. One that is missing, empty or encrypted goes by its name, so that its error is the right one. */
    public static boolean isOne(Path path) {
        boolean named = USUAL_NAME.matcher(path.toString()).matches();
        if (!Files.isRegularFile(path)) {
            return named && Files.notExists(path);
        }
        try (DatabaseFile file = hold(path)) {
            byte[] start = file.start("", HEADER_BYTES);
            boolean binary = IntStream.range(0, start.length).anyMatch(at -> start[at] >= 0 && start[at] < '\t');
            return hasMagic(start) || (named && (binary || start.length == 0));
        } catch (IOException e) {
            return named;
        }
    }

    Path path() {
        return path;
    }

    Path beside(String suffix) {
        return Path.of(path + suffix);
    }

    void requireDatabase() throws IOException {
        if (!Files.isRegularFile(path)) {
            throw SqliteErrors.unreadable(path + " is not a file. Name the database's own file.");
        } else if (!Files.isReadable(path)) {
            throw SqliteErrors.unreadable("This user may not read " + path + ".");
        } else if (size("") == 0) {
            throw SqliteErrors.unreadable(path + " is empty, so it has no tables. Check the path.");
        } else if (!hasMagic(start("", HEADER_BYTES))) {
            throw SqliteErrors.unreadable(SqliteErrors.notADatabase(path));
        }
    }

    private static boolean hasMagic(byte[] start) {
        return Arrays.equals(Arrays.copyOf(start, MAGIC.length), MAGIC);
    }

    /** Whether it is in WAL mode. */
    boolean isLogged() throws IOException {
        return Arrays.copyOf(start("", HEADER_BYTES), HEADER_BYTES)[READ_VERSION] == 2;
    }

    /** Whether a reader can join its log without creating a file. */
    boolean hasOpenLog() {
        return Files.exists(beside(LOG)) && Files.exists(beside(LOG_INDEX));
    }

    /** Zero for a file that is not there. */
    long size(String suffix) {
        return beside(suffix).toFile().length();
    }

    Duration quietFor() throws IOException {
        return Duration.between(Files.getLastModifiedTime(path).toInstant(), Instant.now());
    }

    /** Changes whenever the file is written to, unless that happens before it has {@linkplain #settle settled}. */
    String version(String suffix) throws IOException {
        try {
            BasicFileAttributes file = Files.readAttributes(beside(suffix), BasicFileAttributes.class);
            return file.size() + " " + file.lastModifiedTime();
        } catch (NoSuchFileException e) {
            return "none";
        }
    }

    /** Changes with each commit in WAL mode. A commit is in the log before it shows, which its index's header tells. */
    String versionWithLog() throws IOException {
        return String.join(
                " ",
                version(""),
                version(LOG),
                hasOpenLog() ? HexFormat.of().formatHex(start(LOG_INDEX, LOG_INDEX_HEADER_BYTES)) : "");
    }

    /** Waits until the file system's clock has moved on from the last write, so that the next one gets another time. */
    void settle() throws IOException {
        Instant written = Files.getLastModifiedTime(path).toInstant();
        Duration tick = written.equals(written.truncatedTo(ChronoUnit.SECONDS)) ? COARSE_TICK : FINE_TICK;
        long left = Math.min(tick.toNanos(), tick.minus(quietFor().abs()).toMillis() * 1_000_000);
        for (long end = System.nanoTime() + left; end - System.nanoTime() > 0; ) {
            LockSupport.parkNanos(end - System.nanoTime());
        }
    }

    private byte[] start(String suffix, int length) throws IOException {
        byte[] bytes = new byte[length];
        return Arrays.copyOf(bytes, read(suffix, 0, bytes));
    }

    /** Fills the array unless the file ends first, and gives how many bytes that took. */
    synchronized int read(String suffix, long position, byte[] into) throws IOException {
        Path name = beside(suffix);
        BasicFileAttributes attributes = Files.readAttributes(name, BasicFileAttributes.class);
        Object key = Objects.requireNonNullElse(attributes.fileKey(), name);
        RandomAccessFile file = descriptors.get(key);
        if (file == null) {
            file = new RandomAccessFile(name.toFile(), "r"); // An interrupt would close a channel.
            descriptors.put(key, file);
        }
        file.seek(position);
        int filled = 0;
        for (int got = 0; got >= 0 && filled < into.length; filled += Math.max(got, 0)) {
            got = file.read(into, filled, into.length - filled);
        }
        return filled;
    }

    @Override
    public void close() {
        synchronized (OPEN) {
            if (--holders == 0) {
                OPEN.remove(path);
                closeDescriptors();
            }
        }
    }

    private synchronized void closeDescriptors() {
        descriptors.values().forEach(IOUtils::closeQuietly);
    }
}
