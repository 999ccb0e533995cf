package io.longshore.sources.sqlite;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.longshore.common.job.Job;
import io.longshore.common.job.reader.JobReader;
import io.longshore.common.job.reader.Overrides;
import io.longshore.common.names.TableName;
import io.longshore.common.plan.Finding;
import io.longshore.common.read.Decoding;
import io.longshore.common.read.Read;
import io.longshore.common.read.Slice;
import io.longshore.sources.Everything;
import io.longshore.sources.Sources;
import io.longshore.sources.catalog.Catalog;
import io.longshore.sources.catalog.Model;
import io.longshore.sources.catalog.SourceSql;
import io.longshore.sources.catalog.Table;
import io.longshore.sources.neutral.ModelCatalog;
import io.longshore.sources.spi.CatalogRequest;
import io.longshore.sources.spi.Placement;
import io.longshore.sources.spi.RowReader;
import io.longshore.sources.spi.Snapshot;
import io.longshore.sources.spi.Source;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** A snapshot of a file, described for an empty target. */
final class Reading implements AutoCloseable {
    final Source source;
    final Snapshot snapshot;
    final Catalog catalog;

    private record Request(Job job) implements CatalogRequest {
        @Override
        public Catalog target() {
            return ModelCatalog.of(
                    new Model("", "", List.of(), List.of(), SourceSql.NONE, List.of(), true), job.names());
        }

        @Override
        public boolean takes(TableName table) {
            return true;
        }

        @Override
        public Placement placement(Model model) {
            return new Everything(job).placement(model);
        }
    }

    Reading(String address, String job, Source.Readers readers) {
        JobReader.LocalJob local = JobReader.forCommandLine(
                job.getBytes(UTF_8),
                Overrides.NONE.with("source", address).with("target", "postgresql://nobody@127.0.0.1/unused"),
                Map.of("LONGSHORE_MASK_SECRET", "a secret for the tests"));
        source = Sources.of(local.connections().source(local.job().source()));
        snapshot = source.snapshot(new Source.Opening(local.job(), "test", readers, false));
        try {
            catalog = snapshot.catalog(new Request(local.job()));
        } catch (RuntimeException e) {
            snapshot.close();
            throw e;
        }
    }

    static Reading of(String address) {
        return new Reading(address, "", Source.Readers.THIS_PROCESS);
    }

    Table table(String name) {
        return catalog.table(new TableName("main", name)).orElseThrow();
    }

    List<Finding> findings() {
        return catalog.model().orElseThrow().findings();
    }

    /** In the text format of COPY. */
    List<String> rows(String name, Slice slice) {
        Table table = table(name);
        List<Decoding.Field> fields = table.columns().stream()
                .map(column -> new Decoding.Field(column.name(), column.type(), column.type(), Set.of()))
                .toList();
        StringBuilder text = new StringBuilder();
        try (RowReader reader = source.reader("test")) {
            reader.begin(snapshot.id(), List.of(table.name()));
            reader.read(
                    Read.decoded(
                            table.name(),
                            slice,
                            table.key(),
                            new Decoding(table.handle().orElseThrow(), fields)),
                    (bytes, offset, length, rows) -> text.append(new String(bytes, offset, length, UTF_8)));
            reader.end();
        }
        return text.toString().lines().toList();
    }

    @Override
    public void close() {
        snapshot.close();
    }
}
