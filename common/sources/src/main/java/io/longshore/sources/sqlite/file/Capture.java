package io.longshore.sources.sqlite.file;

import static io.longshore.sources.sqlite.file.DatabaseFile.LOG;

import io.longshore.common.errors.LongshoreException;
import io.longshore.common.json.Json;
import io.longshore.sources.spi.Snapshot;
import io.longshore.sources.spi.Source;
import java.io.IOException;
import java.nio.file.Path;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.UUID;

/**
 * Fixes a database at one {@link Moment}, without writing to it or keeping its writers waiting.
 *
 * <ul>
 *   <li>With an open WAL, readers hinder nobody. So connections begin their transactions together, and keep them.
 *   <li>With a rollback journal, a reader would block every commit, and with a WAL that nobody has open, it would leave
 *       files behind that the application may not be allowed to write. So these are copied.
 *   <li>Other processes cannot share a transaction, so for them it is always copied.
 *   <li>With masks, a copy may only be in memory.
 *   <li>What cannot be copied is read where it is, without a lock, and a change to it ends the moment.
 * </ul>
 */
public final class Capture {
    /** Applications commonly give up on a lock after five seconds. */
    private static final Duration LONGEST_LOCK = Duration.ofSeconds(3);

    private static final Duration NO_LIMIT = Duration.ofDays(365);
    private static final long MOST_BYTES_IN_MEMORY = 512L << 20;
    /** A file so large and so quiet is probably not in use, and is copied only once that has proved wrong. */
    private static final long LARGE_BYTES = 1L << 30;

    private static final Duration QUIET = Duration.ofMinutes(10);
    private static final int TRIES_AT_REST = 5;
    private static final int TRIES_FOR_EACH_COUNT = 20;

    /**
     * @param connections how many may read at once
     * @param lasting false for a glance, which is not worth a copy
     */
    private record Needs(int connections, boolean lasting, boolean otherProcesses, boolean masked, boolean retaken) {}

    private final DatabaseFile file;
    private final Needs needs;
    private final Deque<Runnable> undoing = new ArrayDeque<>();

    private Capture(DatabaseFile file, Needs needs) {
        this.file = file;
        this.needs = needs;
        undoing.push(file::close);
    }

    /** For a snapshot. Readers find it by its id. */
    public static Moment forRun(Path path, Source.Opening opening) {
        PrivateCopy.removeAbandoned();
        Needs needs = new Needs(
                opening.job().execution().jobs().orElse(2 * Runtime.getRuntime().availableProcessors()) + 1,
                true,
                opening.readers() == Source.Readers.OTHER_PROCESSES,
                opening.job().masks().isPresent(),
                opening.retaken());
        return attempt(path, needs, Capture::present).publish();
    }

    /** For a few quick queries, since writers may have to wait until it is closed. */
    public static Moment forGlance(Path path) {
        return attempt(path, new Needs(1, false, false, false, false), Capture::present);
    }

    /** That of a snapshot which another process has taken. */
    public static Moment joining(Path path, String snapshot) {
        MomentId id = Json.read(snapshot, MomentId.class);
        return attempt(path, new Needs(1, true, true, id.masked(), false), capture -> capture.join(id));
    }

    @FunctionalInterface
    private interface Way {
        Moment take(Capture capture) throws IOException, SQLException;
    }

    private static Moment attempt(Path path, Needs needs, Way way) {
        try {
            Capture capture = new Capture(DatabaseFile.hold(path), needs);
            try {
                return way.take(capture);
            } catch (IOException | SQLException | RuntimeException e) {
                capture.undo();
                throw e;
            }
        } catch (IOException e) {
            throw SqliteErrors.of(path, e);
        } catch (SQLException e) {
            throw new LongshoreException(SqliteErrors.of(path, e), e);
        }
    }

    private Moment present() throws IOException, SQLException {
        file.requireDatabase();
        if (!file.isLogged()) {
            return needs.lasting() ? withJournal() : inTransactions();
        }
        for (int tries = 0; tries < TRIES_AT_REST && !file.hasOpenLog(); tries++) {
            Optional<Moment> taken = atRest();
            if (taken.isPresent()) {
                return taken.get();
            }
        }
        return inTransactions();
    }

    /** Most of the copying needs no lock. Under the lock, only what has been written meanwhile is made up for. */
    private Moment withJournal() throws IOException, SQLException {
        Connector.Session source = keep(Connector.sharing(file.path(), needs.masked()));
        String before = file.version("");
        file.settle();
        Optional<PrivateCopy> copy = roomOnDisk();
        if (copy.isPresent()) {
            copy.get().catchUp(file, "", NO_LIMIT);
        }
        source.begin();
        if (file.isLogged()) {
            source.end();
            return inTransactions(); // Its mode has just been changed.
        }
        String version = file.version("");
        file.settle();
        if (copy.isPresent() && !version.equals(before) && !copy.get().catchUp(file, "", LONGEST_LOCK)) {
            throw SqliteErrors.unreadable(
                    "%s is being written to, and is too large to copy while its writers wait. Switch it to WAL mode with PRAGMA journal_mode = wal, or pause the application."
                            .formatted(file.path()));
        }
        if (copy.isEmpty()) {
            return withoutDisk(source, version);
        }
        source.close();
        return of(copy.get(), false, version);
    }

    /** No lock holds such a file, so this gives nothing if it has been written to meanwhile. */
    private Optional<Moment> atRest() throws IOException, SQLException {
        String version = file.version("");
        String withLog = file.versionWithLog();
        boolean logged = file.size(LOG) > 0;
        file.settle();
        if (!withLog.equals(file.versionWithLog())) {
            return Optional.empty();
        }
        int kept = undoing.size();
        Optional<PrivateCopy> copy = logged && !needs.masked() ? newCopy() : roomOnDisk();
        if (copy.isEmpty() && logged) {
            return Optional.empty();
        }
        Moment moment = copy.isPresent()
                ? of(copy.get(), logged, logged ? withLog : version)
                : withoutDisk(keep(Connector.unlocked(file.path(), file.path(), needs.masked())), version);
        if (copy.isPresent()) {
            copy.get().catchUp(file, "", NO_LIMIT);
        }
        if (logged && file.size(LOG) > 0) {
            copy.orElseThrow().catchUp(file, LOG, NO_LIMIT);
        }
        if (logged ? !withLog.equals(file.versionWithLog()) : !version.equals(file.version(""))) {
            undoDownTo(kept);
            return Optional.empty();
        } else if (logged) {
            copy.orElseThrow().absorbLog();
        }
        return Optional.of(moment);
    }

    private Moment inTransactions() throws IOException, SQLException {
        Connector source = Connector.sharing(file.path(), needs.masked());
        Optional<PrivateCopy> copy = needs.otherProcesses() ? roomOnDisk() : Optional.empty();
        List<Connector.Session> sessions = new ArrayList<>();
        while (sessions.size() < (copy.isPresent() ? 1 : needs.connections())) {
            sessions.add(keep(source));
        }
        Connector.Session watcher = keep(source);
        String version = "";
        for (int tries = 1; version.isEmpty(); tries++) {
            List<String> commits = watcher.sql().texts("PRAGMA data_version");
            String before = file.versionWithLog();
            sessions.forEach(Connector.Session::begin);
            if (sessions.size() == 1 || commits.equals(watcher.sql().texts("PRAGMA data_version"))) {
                version = before.equals(file.versionWithLog()) ? before : "passed";
            } else {
                sessions.forEach(Connector.Session::end);
                if (tries % TRIES_FOR_EACH_COUNT == 0) {
                    sessions.remove(0).close(); // Fewer are quicker, and one is always of one moment.
                }
            }
        }
        watcher.close();
        if (copy.isEmpty()) {
            return new Moment(id(Optional.empty(), true, version), sessions, Optional.empty(), () -> {}, this::undo);
        }
        sessions.get(0).copyTo(copy.get().database().toUri().toString());
        sessions.get(0).close();
        return of(copy.get(), true, version);
    }

    private Moment join(MomentId id) throws IOException {
        Optional<Path> copy = id.copy().flatMap(PrivateCopy::named);
        if (copy.isPresent()) {
            Connector connector = Connector.unlocked(file.path(), copy.get(), id.masked());
            return new Moment("", List.of(), Optional.of(connector), () -> requireCopy(id), this::undo);
        } else if (!id.logged()) {
            return inPlace(id.version());
        }
        if (id.version().equals(file.versionWithLog())) {
            Connector.Session session = keep(Connector.sharing(file.path(), id.masked()));
            session.begin();
            if (id.version().equals(file.versionWithLog())) {
                return new Moment("", List.of(session), Optional.empty(), () -> {}, this::undo);
            }
        }
        throw changed();
    }

    private static void requireCopy(MomentId id) {
        if (id.copy().flatMap(PrivateCopy::named).isEmpty()) {
            throw Snapshot.lost("the run's copy of the source is gone");
        }
    }

    private Optional<PrivateCopy> roomOnDisk() throws IOException {
        boolean idle = file.size("") > LARGE_BYTES
                && !file.hasOpenLog()
                && !needs.retaken()
                && file.quietFor().compareTo(QUIET) > 0;
        boolean unreachable = needs.otherProcesses() && !PrivateCopy.mayBeShared();
        return needs.masked() || !needs.lasting() || idle || unreachable ? Optional.empty() : newCopy();
    }

    private Optional<PrivateCopy> newCopy() throws IOException {
        Optional<PrivateCopy> copy = PrivateCopy.withRoomFor(file.size("") + 2 * file.size(LOG));
        copy.ifPresent(made -> undoing.push(made::close));
        return copy;
    }

    private Moment of(PrivateCopy copy, boolean logged, String version) {
        Connector connector = Connector.unlocked(file.path(), copy.database(), needs.masked());
        return new Moment(
                id(Optional.of(copy.name()), logged, version), List.of(), Optional.of(connector), () -> {}, this::undo);
    }

    /** Closes the connection as soon as it can, since writers may be waiting for that. */
    private Moment withoutDisk(Connector.Session source, String version) throws SQLException {
        if (!needs.lasting() || needs.otherProcesses() || file.size("") > MOST_BYTES_IN_MEMORY) {
            source.close();
            return inPlace(version);
        }
        String uri = "file:/" + UUID.randomUUID() + "?vfs=memdb";
        Connector memory = new Connector(file.path(), uri + "&immutable=1", needs.masked());
        keep(memory); // It lasts for as long as a connection has it open.
        source.copyTo(uri);
        source.close();
        return new Moment(id(Optional.empty(), false, version), List.of(), Optional.of(memory), () -> {}, this::undo);
    }

    private Moment inPlace(String version) {
        Connector connector = Connector.unlocked(file.path(), file.path(), needs.masked());
        return new Moment(
                id(Optional.empty(), false, version),
                List.of(),
                Optional.of(connector),
                () -> requireVersion(version),
                this::undo);
    }

    private void requireVersion(String version) {
        try {
            if (!version.equals(file.version(""))) {
                throw changed();
            }
        } catch (IOException e) {
            throw SqliteErrors.of(file.path(), e);
        }
    }

    private LongshoreException changed() {
        String advice = needs.masked()
                ? "With masks no copy of it is kept on disk, so pause the application, or switch the file to WAL mode and load it from the command line"
                : "To load it while it is in use, set %s to a folder with room for a copy%s"
                        .formatted(PrivateCopy.FOLDER, needs.otherProcesses() ? ", which all services share" : "");
        return Snapshot.lost("%s was written to during the run. %s".formatted(file.path(), advice));
    }

    private String id(Optional<String> copy, boolean logged, String version) {
        return Json.write(new MomentId(UUID.randomUUID().toString(), copy, logged, version, needs.masked()));
    }

    private Connector.Session keep(Connector connector) {
        Connector.Session session = connector.session();
        undoing.push(session::close);
        return session;
    }

    private void undo() {
        undoDownTo(0);
    }

    private void undoDownTo(int kept) {
        while (undoing.size() > kept) {
            undoing.pop().run();
        }
    }
}
