package io.longshore.sources.csv;

import static java.util.Objects.requireNonNull;

import io.longshore.common.job.CsvSettings;
import io.longshore.common.names.TableName;
import io.longshore.common.plan.Finding;
import io.longshore.common.read.Slice;
import io.longshore.sources.catalog.Model;
import io.longshore.sources.catalog.SourceSql;
import io.longshore.sources.catalog.Table;
import io.longshore.sources.csv.text.CsvRow;
import io.longshore.sources.csv.values.Nulls;
import io.longshore.sources.neutral.NeutralSnapshot;
import io.longshore.sources.spi.CatalogRequest;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** The files as they were when they were first looked at. It holds nothing open, and is intact while none has changed. */
final class CsvSnapshot implements NeutralSnapshot {
    /** Never the same twice, so that a resumed run compares its chunks with the files and does not trust their times. */
    private final String id = UUID.randomUUID().toString();

    private final Folder folder;
    private final Map<TableName, CsvHandle> handles = new HashMap<>();
    private @Nullable Model model;

    CsvSnapshot(Folder folder) {
        this.folder = folder;
    }

    @Override
    public String id() {
        return id;
    }

    @Override
    public Model model(CatalogRequest request) {
        if (model == null) {
            model = describe(request);
        }
        return model;
    }

    private Model describe(CatalogRequest request) {
        FileMatching matching;
        try {
            matching = FileMatching.of(folder, request.job(), request.target());
        } catch (IOException e) {
            throw FileErrors.of(folder.source(), e);
        }
        List<TableInspection.Result> results = matching.tables().parallelStream()
                .map(files -> new TableInspection(folder, request.job(), files))
                .map(table -> request.takes(table.name()) ? table.inspect() : table.passOver())
                .toList();
        List<Finding> findings = new ArrayList<>(matching.findings());
        for (TableInspection.Result result : results) {
            handles.put(result.table().name(), result.handle());
            findings.addAll(result.findings());
        }
        FolderKeys keys = FolderKeys.of(folder, request.job(), results);
        findings.addAll(keys.findings());
        return new Model(
                folder.source().toString(),
                System.getProperty("user.name", ""),
                keys.tables(),
                List.of(),
                SourceSql.NONE,
                findings,
                true);
    }

    @Override
    public boolean intact() {
        return handles.values().stream()
                .flatMap(handle -> handle.parts().stream())
                .allMatch(part -> part.file().holds(folder));
    }

    @Override
    public Optional<String> objectionTo(TableName table, String where) {
        return Optional.of("a CSV file cannot be filtered by SQL. Leave rows out by a rowLevel rule with onFail: skip");
    }

    @Override
    public boolean hasValues(TableName table, List<String> columns, Optional<String> where) {
        CsvHandle handle = requireNonNull(handles.get(table));
        return handle.parts().stream().anyMatch(part -> hasValues(part, handle.settings(), columns));
    }

    private boolean hasValues(CsvHandle.Part part, CsvSettings settings, List<String> columns) {
        Nulls nulls = new Nulls(settings);
        int[] fields = columns.stream().mapToInt(part.columns()::indexOf).toArray();
        try (FileRows rows = FileRows.whole(folder, part.file().name(), part.layout(), settings)) {
            while (rows.next()) {
                CsvRow row = rows.row();
                if (rows.fault().isEmpty() && Arrays.stream(fields).noneMatch(field -> nulls.spell(row, field))) {
                    return true;
                }
            }
            return false;
        } catch (IOException e) {
            throw FileErrors.of(part.file().name(), e);
        }
    }

    @Override
    public List<Slice> split(Table table, int pieces) {
        return Offsets.split(folder, requireNonNull(handles.get(table.name())), pieces);
    }

    @Override
    public void close() {}
}
