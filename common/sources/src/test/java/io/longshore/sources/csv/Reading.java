package io.longshore.sources.csv;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.longshore.common.address.FileAddress;
import io.longshore.common.job.Job;
import io.longshore.common.job.Names;
import io.longshore.common.job.reader.JobReader;
import io.longshore.common.names.TableName;
import io.longshore.common.plan.Finding;
import io.longshore.common.postgres.session.RowSink;
import io.longshore.common.postgres.session.UnfitRow;
import io.longshore.common.read.DataType;
import io.longshore.common.read.Decoding;
import io.longshore.common.read.Read;
import io.longshore.common.read.Slice;
import io.longshore.sources.catalog.BuiltInTypes;
import io.longshore.sources.catalog.Catalog;
import io.longshore.sources.catalog.Column;
import io.longshore.sources.catalog.Model;
import io.longshore.sources.catalog.ModelColumn;
import io.longshore.sources.catalog.ModelTable;
import io.longshore.sources.catalog.SourceSql;
import io.longshore.sources.catalog.Table;
import io.longshore.sources.neutral.ModelCatalog;
import io.longshore.sources.spi.CatalogRequest;
import io.longshore.sources.spi.Placement;
import io.longshore.sources.spi.RowReader;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/**
 * What the source makes of a folder's first table, with no server.
 *
 * @param columns each as {@code name type}
 * @param rows in the text format of COPY, with bars for tabs
 * @param refused each as it is described to the user
 * @param findings each as {@code severity CODE: message}, and the reader's warnings
 */
record Reading(List<String> columns, List<String> rows, List<String> refused, List<String> findings, int slices) {
    /** With it, the plan lets a file with bad rows pass. */
    static final String QUARANTINE = "quarantine: {enabled: true}\n";

    private static final Map<String, DataType> TYPES = Map.of(
            "int", BuiltInTypes.INTEGER,
            "text", BuiltInTypes.TEXT,
            "numeric", BuiltInTypes.NUMERIC,
            "float8", BuiltInTypes.DOUBLE,
            "float4", BuiltInTypes.REAL,
            "bool", BuiltInTypes.BOOLEAN,
            "date", BuiltInTypes.DATE,
            "time", BuiltInTypes.TIME,
            "timestamp", BuiltInTypes.TIMESTAMP,
            "timestamptz", BuiltInTypes.TIMESTAMPTZ);

    /** Saves the content as t.csv. The target's table t has the columns, such as {@code id int, name text}, if there are any. */
    static Reading of(Path folder, Object content, String columns, String keys) {
        try {
            Files.write(
                    folder.resolve("t.csv"),
                    content instanceof byte[] bytes ? bytes : content.toString().getBytes(UTF_8));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return of(folder, columns, keys);
    }

    static Reading of(Path folder, String columns, String keys) {
        Job job = JobReader.forServices(("source: a\ntarget: b\ninferKeys: false\n" + keys).getBytes(UTF_8));
        Catalog target = target(columns);
        CsvSnapshot snapshot = new CsvSnapshot(Folder.of(folder));
        Catalog source = snapshot.catalog(new Everything(job, target));
        Model model = source.model().orElseThrow();
        ModelTable table = model.tables().get(0);
        List<Slice> slices = model.findings().stream().anyMatch(Finding::refuses)
                ? List.of()
                : snapshot.split(source.table(table.name()).orElseThrow(), 3);
        Gatherer gathered = new Gatherer();
        model.findings()
                .forEach(
                        found -> gathered.findings.add(found.severity() + " " + found.code() + ": " + found.message()));
        try (RowReader reader = new CsvSource(new FileAddress(folder)).reader("test")) {
            slices.forEach(slice -> reader.read(read(table, target, slice), gathered));
        }
        return new Reading(
                table.columns().stream()
                        .map(column -> column.target().orElseThrow()
                                + ' '
                                + column.type().builtIn().orElseThrow())
                        .toList(),
                gathered.text.toString(UTF_8).replace('\t', '|').lines().toList(),
                gathered.refused,
                gathered.findings,
                slices.size());
    }

    /** All that the user is told. */
    String said() {
        return String.join("\n", findings) + '\n' + String.join("\n", refused);
    }

    private static Read read(ModelTable table, Catalog target, Slice slice) {
        return Read.decoded(
                table.name(),
                slice,
                List.of(),
                new Decoding(
                        table.handle(),
                        table.columns().stream()
                                .map(column -> new Decoding.Field(
                                        column.name(),
                                        column.type(),
                                        target.table(table.name())
                                                .flatMap(found -> found.column(
                                                        column.target().orElseThrow()))
                                                .map(Column::type)
                                                .orElse(column.type()),
                                        Set.of()))
                                .toList()));
    }

    static Catalog target(String columns) {
        List<ModelTable> tables = columns.isEmpty()
                ? List.of()
                : List.of(ModelTable.plain(
                        new TableName("public", "t"),
                        Optional.empty(),
                        Table.Size.EMPTY,
                        Stream.of(columns.split(", "))
                                .map(column -> column.split(" "))
                                .map(words -> ModelColumn.plain(words[0], Optional.empty(), TYPES.get(words[1])))
                                .toList(),
                        ""));
        return ModelCatalog.of(
                new Model("target", "", tables, List.of(), SourceSql.NONE, List.of(), true), Names.LOWER);
    }

    record Everything(Job job, Catalog target) implements CatalogRequest {
        @Override
        public Placement placement(Model model) {
            throw new AssertionError("No column of a file ignores case");
        }

        @Override
        public boolean takes(TableName table) {
            return true;
        }
    }

    private static final class Gatherer implements RowSink {
        private final ByteArrayOutputStream text = new ByteArrayOutputStream();
        private final List<String> refused = new ArrayList<>();
        private final List<String> findings = new ArrayList<>();

        @Override
        public void accept(byte[] bytes, int offset, int length, int rows) {
            text.write(bytes, offset, length);
        }

        @Override
        public void refuse(UnfitRow row) {
            refused.add(row.describe());
        }

        @Override
        public void warn(String column, String message) {
            findings.add(message);
        }
    }
}
