package io.longshore.engine.sources;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.longshore.assessment.select.JobCatalogRequest;
import io.longshore.common.connections.Connections;
import io.longshore.common.job.Job;
import io.longshore.common.job.Names;
import io.longshore.common.job.reader.JobReader;
import io.longshore.common.job.reader.Overrides;
import io.longshore.common.names.Sql;
import io.longshore.common.postgres.session.Digest;
import io.longshore.common.postgres.session.RowSink;
import io.longshore.common.read.Decoding;
import io.longshore.common.read.Read;
import io.longshore.common.read.Since;
import io.longshore.common.read.Slice;
import io.longshore.sources.Sources;
import io.longshore.sources.catalog.Catalog;
import io.longshore.sources.catalog.Column;
import io.longshore.sources.catalog.Model;
import io.longshore.sources.catalog.SourceSql;
import io.longshore.sources.catalog.Table;
import io.longshore.sources.neutral.ModelCatalog;
import io.longshore.sources.spi.ChangeFeed;
import io.longshore.sources.spi.RowReader;
import io.longshore.sources.spi.Snapshot;
import io.longshore.sources.spi.Source;
import java.io.ByteArrayOutputStream;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;

/** A snapshot of any source, asked and read as the engine does it, with no target. */
record Moment(Source source, Snapshot snapshot, Catalog catalog) implements AutoCloseable {

    /** A source, and a job that takes all its tables into an empty target. */
    record Named(Connections connections, Job job) {
        static Named of(String address, String keys) {
            JobReader.LocalJob local = JobReader.forCommandLine(
                    keys.getBytes(UTF_8),
                    Overrides.NONE.with("source", address).with("target", "postgresql://nobody@127.0.0.1/unused"),
                    Map.of());
            return new Named(local.connections(), local.job());
        }

        Source source() {
            return Sources.of(connections.source(job.source()));
        }

        ChangeFeed feed() {
            return Sources.changes(connections, job.source(), Optional.empty(), "contract", "contract");
        }

        Source.Opening opening(Source.Readers readers) {
            return new Source.Opening(job, "contract", readers, false);
        }

        Moment at(Snapshot snapshot) {
            return new Moment(
                    source().holding(snapshot.id()),
                    snapshot,
                    snapshot.catalog(
                            new JobCatalogRequest(job, Named::emptyTarget, Named::emptyTarget, Set::of, sql -> false)));
        }

        private static Catalog emptyTarget() {
            return ModelCatalog.of(
                    new Model("", "", List.of(), List.of(), SourceSql.NONE, List.of(), true), Names.LOWER);
        }
    }

    static Moment of(String address, Source.Readers readers) {
        Named named = Named.of(address, "");
        return named.at(named.source().snapshot(named.opening(readers)));
    }

    /** Some sources put names into capitals. */
    Table table(String name) {
        return catalog.tables().values().stream()
                .filter(table -> table.name().name().equalsIgnoreCase(name))
                .findFirst()
                .orElseThrow(() -> new AssertionError(
                        name + " is not among " + catalog.tables().keySet()));
    }

    static List<String> columns(Table table, String... names) {
        return List.of(names).stream()
                .map(name -> table.columns().stream()
                        .map(Column::name)
                        .filter(name::equalsIgnoreCase)
                        .findFirst()
                        .orElseThrow())
                .toList();
    }

    /** Of every column, in its own type. */
    static Read read(Table table, Slice slice, Optional<String> where, Optional<Since> since) {
        return new Read(
                table.name(),
                table.columns().stream()
                        .map(column -> Sql.identifier(column.name()))
                        .toList(),
                where,
                slice,
                Read.Format.TEXT,
                table.key(),
                List.of(),
                since,
                table.handle().map(unused -> decoding(table)));
    }

    static Read read(Table table, Slice slice) {
        return read(table, slice, Optional.empty(), Optional.empty());
    }

    static Decoding decoding(Table table) {
        return new Decoding(
                table.handle().orElseThrow(),
                table.columns().stream()
                        .map(column -> new Decoding.Field(column.name(), column.type(), column.type(), Set.of()))
                        .toList());
    }

    /** By a reader of its own. */
    <T> T reading(Table table, Function<RowReader, T> work) {
        try (RowReader reader = source.reader("contract")) {
            reader.begin(snapshot.id(), List.of(table.name()));
            T result = work.apply(reader);
            reader.confirm();
            reader.end();
            return result;
        }
    }

    Rows rows(Read read) {
        return reading(catalog.table(read.table()).orElseThrow(), reader -> Rows.of(reader, read));
    }

    List<String> rows(Table table, String where) {
        return rows(read(table, Slice.WHOLE, Optional.of(where), Optional.empty()))
                .lines();
    }

    @Override
    public void close() {
        snapshot.close();
    }

    /** @param lines in the text format of COPY, with bars for tabs */
    record Rows(List<String> lines, Digest digest) {
        static Rows of(RowReader reader, Read read) {
            Text text = new Text();
            Digest digest = reader.read(read, text);
            return new Rows(text.lines(), digest);
        }
    }

    static final class Text implements RowSink {
        private final ByteArrayOutputStream bytes = new ByteArrayOutputStream();

        @Override
        public void accept(byte[] more, int offset, int length, int rows) {
            bytes.write(more, offset, length);
        }

        List<String> lines() {
            return bytes.toString(UTF_8).replace('\t', '|').lines().toList();
        }
    }
}
