package io.longshore.sources.sqlite.values;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.sql.ResultSet;
import java.sql.SQLException;
import org.jspecify.annotations.Nullable;
import org.sqlite.core.Codes;
import org.sqlite.core.CoreStatement;
import org.sqlite.core.DB;

/**
 * One value after another of a query's rows, each as SQLite stores it. JDBC's own getters would convert it, replace bytes
 * that are no text, and take three times as long.
 */
public final class Cell {
    public enum Storage {
        NULL,
        INTEGER,
        REAL,
        TEXT,
        BLOB
    }

    @FunctionalInterface
    public interface Visitor {
        void visit(int column, Cell value) throws SQLException;
    }

    private static final byte[] EMPTY = {};

    private final Charset encoding;
    private final boolean utf8;
    private @Nullable DB database;
    private long statement;
    private int column;
    private Storage storage = Storage.NULL;
    private long integer;
    private double real;
    private byte @Nullable [] bytes;
    private boolean decoded;
    private boolean judged;
    private boolean text;
    private boolean ascii;

    /** For a database whose text is in this encoding. */
    public Cell(Charset encoding) {
        this.encoding = encoding;
        this.utf8 = encoding.equals(UTF_8);
    }

    /** Moves over the first so many values of the present row. */
    public void visit(ResultSet row, int columns, Visitor visitor) throws SQLException {
        ((CoreStatement) row.getStatement()).pointer.safeRunConsume((db, pointer) -> {
            database = db;
            statement = pointer;
            for (column = 0; column < columns; column++) {
                load(db);
                visitor.visit(column, this);
            }
        });
    }

    private void load(DB db) throws SQLException {
        bytes = null;
        judged = false;
        switch (db.column_type(statement, column)) {
            case Codes.SQLITE_INTEGER -> {
                storage = Storage.INTEGER;
                integer = db.column_long(statement, column);
            }
            case Codes.SQLITE_FLOAT -> {
                storage = Storage.REAL;
                real = db.column_double(statement, column);
            }
            case Codes.SQLITE_TEXT -> storage = Storage.TEXT;
            case Codes.SQLITE_BLOB -> storage = Storage.BLOB;
            default -> storage = Storage.NULL;
        }
    }

    public Storage storage() {
        return storage;
    }

    boolean isNumber() {
        return storage == Storage.INTEGER || storage == Storage.REAL;
    }

    long integer() {
        return integer;
    }

    /** Of an integer too. */
    double real() {
        return storage == Storage.INTEGER ? (double) integer : real;
    }

    /** A blob's bytes, or a text's: in UTF-8, unless they mean nothing in the database's encoding. */
    byte[] bytes() throws SQLException {
        byte[] known = bytes;
        if (known == null) {
            known = requireNonNullElse(requireNonNull(database).column_blob(statement, column), EMPTY);
            decoded = true;
            if (storage == Storage.TEXT && !utf8) {
                String letters = decode(known, encoding);
                decoded = letters != null;
                known = letters == null ? known : letters.getBytes(UTF_8);
            }
            bytes = known;
        }
        return known;
    }

    /** Whether its bytes are UTF-8 without a NUL, as PostgreSQL's text must be. */
    boolean isText() throws SQLException {
        if (!judged) {
            judged = true;
            text = judge(bytes());
        }
        return text;
    }

    private boolean judge(byte[] all) {
        int signs = 0;
        for (byte each : all) {
            signs |= each | (each - 1); // Negative for a NUL too.
        }
        ascii = signs >= 0;
        if (ascii || !decoded) {
            return decoded;
        }
        String letters = decode(all, UTF_8);
        return letters != null && letters.indexOf('\0') < 0;
    }

    boolean isAscii() throws SQLException {
        return isText() && ascii;
    }

    private static @Nullable String decode(byte[] bytes, Charset encoding) {
        String text = new String(bytes, encoding);
        try {
            return text.indexOf('\uFFFD') < 0
                    ? text
                    : encoding.newDecoder().decode(ByteBuffer.wrap(bytes)).toString();
        } catch (CharacterCodingException e) {
            return null;
        }
    }
}
