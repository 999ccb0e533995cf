package io.longshore.sources.sqlite.file;

import io.longshore.common.errors.Failure;
import io.longshore.common.errors.LongshoreException;
import io.longshore.sources.spi.RowReader;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.Optional;
import java.util.function.Supplier;
import org.sqlite.SQLiteErrorCode;
import org.sqlite.SQLiteException;

/** Says why a database cannot be read. */
public final class SqliteErrors {
    private static final String UNREADABLE = "SQLITE_UNREADABLE";
    /** The file is sound, but the query is not: it names a function, a collation or a table that is missing. */
    private static final String REFUSED = "SQLITE_ERROR";

    private SqliteErrors() {}

    /** The reason, if the failure is that SQLite refused a query. Any other is thrown again. */
    public static String refusal(LongshoreException error) {
        if (!error.failure().code().equals(REFUSED)) {
            throw error;
        }
        return error.getCause() instanceof SQLException cause
                ? ownWords(cause)
                : error.failure().message();
    }

    /** Empty if SQLite refuses the query. */
    public static <T> Optional<T> unlessRefused(Supplier<T> query) {
        try {
            return Optional.of(query.get());
        } catch (LongshoreException e) {
            refusal(e);
            return Optional.empty();
        }
    }

    static LongshoreException unreadable(String message) {
        return LongshoreException.permanent(UNREADABLE, message);
    }

    static String notADatabase(Path path) {
        return path + " is encrypted, or is no SQLite database. If it is encrypted, load a decrypted copy.";
    }

    static LongshoreException of(Path path, IOException error) {
        String message = error instanceof NoSuchFileException
                ? "The source, %s, does not exist. Check the path.".formatted(path)
                : error instanceof AccessDeniedException
                        ? "This user may not read " + path + "."
                        : "%s cannot be read: %s.".formatted(path, error.getMessage());
        return new LongshoreException(new Failure(Failure.Kind.PERMANENT, UNREADABLE, message), error);
    }

    static Failure of(Path path, SQLException error) {
        if (!(error instanceof SQLiteException known)) {
            return permanent("SQLite's library cannot be used: %s. It is unpacked into %s, which must allow programs."
                    .formatted(
                            error.getCause() == null ? error.getMessage() : error.getCause(),
                            System.getProperty("java.io.tmpdir")));
        } else if (known.getResultCode() == SQLiteErrorCode.SQLITE_READONLY_ROLLBACK) {
            return permanent(
                    "a program ended while it was writing to %s. Open the file once with that program or with sqlite3, which undoes the unfinished transaction."
                            .formatted(path));
        }
        return switch (SQLiteErrorCode.getErrorCode(error.getErrorCode() & 0xff)) {
            case SQLITE_INTERRUPT -> RowReader.cancelled().failure();
            case SQLITE_BUSY, SQLITE_LOCKED, SQLITE_PROTOCOL ->
                permanent("another program keeps %s locked. Let it finish or close it, and try again.".formatted(path));
            case SQLITE_NOTADB -> permanent(notADatabase(path));
            case SQLITE_CORRUPT ->
                permanent("%s is damaged (%s). Load a backup, or what sqlite3's command .recover saves of it."
                        .formatted(path, ownWords(error)));
            case SQLITE_CANTOPEN, SQLITE_READONLY, SQLITE_PERM ->
                permanent(
                        "%1$s cannot be opened. In WAL mode, this user must be able to read %1$s-wal and %1$s-shm too, or to create them."
                                .formatted(path));
            case SQLITE_IOERR, SQLITE_FULL, SQLITE_NOMEM ->
                permanent("%s cannot be read: %s.".formatted(path, ownWords(error)));
            default -> new Failure(Failure.Kind.PERMANENT, REFUSED, ownWords(error));
        };
    }

    private static Failure permanent(String message) {
        return new Failure(Failure.Kind.PERMANENT, UNREADABLE, message);
    }

    /** The driver puts them in brackets, after its own. */
    private static String ownWords(SQLException error) {
        return String.valueOf(error.getMessage()).replaceFirst("(?s)^\\[\\w+] [^(]*\\((.*)\\)$", "$1");
    }
}
