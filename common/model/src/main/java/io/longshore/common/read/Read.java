package io.longshore.common.read;

import com.fasterxml.jackson.annotation.JsonInclude;
import io.longshore.common.names.TableName;
import java.util.List;
import java.util.Optional;

/**
 * Some rows of one source table, without those of its partitions or child tables. SQL in it is in the source's dialect.
 *
 * @param expressions what is selected; may be empty
 * @param where the job's filter; the planner has made sure that it is one expression
 * @param key the source's columns that name a row in a message; may be empty
 * @param guards what must hold for each row, or a value would change on its way
 * @param since a further filter, which each source puts in its own dialect
 * @param decoding if the loader handles values; a source that is not PostgreSQL goes by this alone
 * @param subset with one, it gives only that set's rows, and {@code where} is one of its batches or {@link KeySet#NO_BATCH}
 */
public record Read(
        TableName table,
        List<String> expressions,
        Optional<String> where,
        Slice slice,
        Format format,
        List<String> key,
        List<Guard> guards,
        Optional<Since> since,
        Optional<Decoding> decoding,
        @JsonInclude(JsonInclude.Include.NON_ABSENT) Optional<KeySet> subset) {
    /** Of no subset. */
    public Read(
            TableName table,
            List<String> expressions,
            Optional<String> where,
            Slice slice,
            Format format,
            List<String> key,
            List<Guard> guards,
            Optional<Since> since,
            Optional<Decoding> decoding) {
        this(table, expressions, where, slice, format, key, guards, since, decoding, Optional.empty());
    }

    /** From PostgreSQL, and without a watermark. */
    public Read(
            TableName table,
            List<String> expressions,
            Optional<String> where,
            Slice slice,
            Format format,
            List<String> key,
            List<Guard> guards) {
        this(table, expressions, where, slice, format, key, guards, Optional.empty(), Optional.empty());
    }

    /** With nothing but what the loader goes by. */
    public static Read decoded(TableName table, Slice slice, List<String> key, Decoding decoding) {
        return new Read(
                table,
                List.of(),
                Optional.empty(),
                slice,
                Format.TEXT,
                key,
                List.of(),
                Optional.empty(),
                Optional.of(decoding));
    }

    /** Only those rows of a subset that meet one batch's condition. */
    public Read of(KeySet set, String batch) {
        return new Read(
                table, expressions, Optional.of(batch), slice, format, key, guards, since, decoding, Optional.of(set));
    }

    public Read within(Slice other) {
        return new Read(table, expressions, where, other, format, key, guards, since, decoding, subset);
    }

    public Read with(Decoding other) {
        return new Read(table, expressions, where, slice, format, key, guards, since, Optional.of(other), subset);
    }

    /** The two formats of PostgreSQL's COPY. */
    public enum Format {
        BINARY,
        TEXT
    }

    /**
     * A row for which {@code intact} is false is refused. It may raise an error on a value that the target would
     * refuse anyway, so guards are asked after the target has taken the rows and before it commits.
     *
     * @param column the source's column
     * @param targetType the narrower type, for the message
     */
    public record Guard(String column, String targetType, String intact) {}
}
