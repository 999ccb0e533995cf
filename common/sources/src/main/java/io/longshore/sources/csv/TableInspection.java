package io.longshore.sources.csv;

import io.longshore.common.errors.LongshoreException;
import io.longshore.common.job.CsvSettings;
import io.longshore.common.job.Job;
import io.longshore.common.job.TableRules;
import io.longshore.common.names.TableName;
import io.longshore.common.plan.Finding;
import io.longshore.common.read.DataType;
import io.longshore.common.read.Decoding;
import io.longshore.common.read.Read;
import io.longshore.common.read.Slice;
import io.longshore.sources.catalog.BuiltInTypes;
import io.longshore.sources.catalog.Column;
import io.longshore.sources.catalog.ModelColumn;
import io.longshore.sources.catalog.ModelTable;
import io.longshore.sources.catalog.Table;
import io.longshore.sources.csv.values.Kind;
import io.longshore.sources.values.RowEncoder;
import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;

/** Describes one table from its files. */
final class TableInspection {

    private final Folder folder;
    private final Job job;
    private final TableFiles files;
    private final CsvSettings settings;
    private final Headings headings;
    private final List<Finding> findings = new ArrayList<>();

    TableInspection(Folder folder, Job job, TableFiles files) {
        this.folder = folder;
        this.job = job;
        this.files = files;
        this.settings = files.settings().files().csv().over(job.csv());
        this.headings = new Headings(files, job, settings);
    }

    /** @param columns none if its files cannot be read */
    record Result(
            ModelTable table,
            CsvHandle handle,
            TableFiles files,
            List<Headings.MappedColumn> columns,
            List<Finding> findings) {
        /** Whether the run would create it. */
        boolean isNew() {
            return files.existing().isEmpty() && !columns.isEmpty();
        }
    }

    TableName name() {
        return files.name();
    }

    Result inspect() {
        try {
            files.doubt().ifPresent(doubt -> {
                throw FileErrors.of(doubt);
            });
            return described(files.names().stream()
                    .map(file -> new FileInspection(folder, file, files.name(), settings, headings).inspect())
                    .toList());
        } catch (LongshoreException e) {
            return refused(e.failure().code(), e.failure().message());
        }
    }

    /** For a table that the job leaves out, whose findings nobody sees. Should it be chosen after all, this one refuses it. */
    Result passOver() {
        return refused(
                "JOB",
                "include and exclude must call the table of %s by the name %s."
                        .formatted(String.join(", ", files.names()), name()));
    }

    private Result described(List<FileInspection.Result> parts) {
        parts.forEach(part -> findings.addAll(part.findings()));
        List<ModelColumn> columns = headings.columns().stream()
                .map(column -> ModelColumn.plain(column.name(), Optional.of(column.target()), type(column, parts)))
                .toList();
        if (failsOnUnfitRows() && findings.stream().noneMatch(Finding::refuses)) {
            parts.forEach(part -> rehearse(part, columns));
        }
        long rows = parts.stream().mapToLong(FileInspection.Result::rows).sum();
        long bytes = parts.stream().mapToLong(FileInspection.Result::bytes).sum();
        return result(
                rows == 0 ? Table.Size.EMPTY : Table.Size.estimated(rows, bytes),
                columns,
                parts.stream().map(FileInspection.Result::part).toList());
    }

    private static DataType type(Headings.MappedColumn column, List<FileInspection.Result> parts) {
        if (column.existing().isPresent()) {
            // A float that is described as one counts as fitting, and a file may give more digits than it holds.
            DataType type = column.existing().get().type();
            return type.isOneOf("float4", "float8") ? BuiltInTypes.TEXT : type;
        }
        return column.settings().type().isPresent()
                ? BuiltInTypes.TEXT
                : parts.stream()
                        .map(part -> part.kinds().get(part.part().columns().indexOf(column.name())))
                        .reduce(Kind.NONE, Kind::with)
                        .type();
    }

    private boolean failsOnUnfitRows() {
        return job.rejecting().quarantineOf(files.settings().rules()).isEmpty()
                && files.settings().rules().equals(TableRules.NONE)
                && job.excludeRows().isEmpty();
    }

    /** Reads a file's first rows as the run will, so that a wrong setting is refused before anything is written. */
    private void rehearse(FileInspection.Result looked, List<ModelColumn> columns) {
        List<Decoding.Field> fields = columns.stream().map(this::field).toList();
        Read read = Read.decoded(name(), Slice.WHOLE, List.of(), new Decoding("", fields));
        CsvHandle.Part part = looked.part();
        AtomicInteger left = new AtomicInteger(FileInspection.SAMPLE_ROWS);
        try {
            // A value that would not fit may do so once it is masked.
            if (job.masks().isEmpty()) {
                new FileEncoder(read, part, settings, new RowEncoder(read, (bytes, offset, length, count) -> {}))
                        .from(folder, Offsets.Range.WHOLE, () -> left.getAndDecrement() > 0);
            }
            looked.fault().ifPresent(fault -> {
                throw fault.failure();
            });
        } catch (IOException e) {
            throw FileErrors.of(part.file().name(), e);
        } catch (LongshoreException e) {
            findings.add(Finding.error(
                    e.failure().code(), List.of(name()), e.failure().message()));
        }
    }

    private Decoding.Field field(ModelColumn column) {
        Headings.MappedColumn mapped = headings.column(column.name());
        return new Decoding.Field(
                column.name(),
                column.type(),
                mapped.existing().map(Column::type).orElse(column.type()),
                mapped.settings().round() ? Set.of(Decoding.Trait.ROUND) : Set.of());
    }

    /** It gets the columns that the target and the job expect, so that the one finding is not buried in their absence. */
    private Result refused(String code, String message) {
        findings.add(Finding.error(code, List.of(name()), message));
        Map<String, ModelColumn> columns = new LinkedHashMap<>();
        files.existing().stream()
                .flatMap(table -> table.columns().stream())
                .filter(column -> !column.is(Column.Trait.GENERATED))
                .forEach(column -> columns.put(
                        column.name(), ModelColumn.plain(column.name(), Optional.of(column.name()), column.type())));
        files.settings().columns().forEach((key, said) -> {
            String target = said.name().orElse(key);
            ModelColumn known =
                    columns.getOrDefault(target, ModelColumn.plain(key, Optional.empty(), BuiltInTypes.TEXT));
            columns.put(target, ModelColumn.plain(key, Optional.of(target), known.type()));
        });
        return result(Table.Size.EMPTY, List.copyOf(columns.values()), List.of());
    }

    /** Without the values that they quote. A row of totals would travel in the plan, for the readers to know it by. */
    private List<Finding> discreet(List<CsvHandle.Part> parts) {
        List<Finding> discreet = new ArrayList<>();
        findings.forEach(finding -> discreet.add(new Finding(
                finding.code(),
                finding.severity(),
                finding.tables(),
                finding.message().replaceFirst("(?s)\".*\"", "(withheld)"),
                finding.fix(),
                finding.leftover())));
        parts.stream()
                .filter(part -> part.layout().totals().isPresent())
                .forEach(part -> discreet.add(Finding.error(
                        "CSV_TOTALS",
                        List.of(name()),
                        "%s ends in a row of totals, which a job with masks cannot pass over. Remove the row, or set csv.totals: load."
                                .formatted(part.file().name()))));
        return discreet;
    }

    private Result result(Table.Size size, List<ModelColumn> columns, List<CsvHandle.Part> parts) {
        CsvHandle handle = new CsvHandle(parts, settings, job.masks().isPresent());
        return new Result(
                ModelTable.plain(name(), Optional.of(files.target()), size, columns, handle.json()),
                handle,
                files,
                parts.isEmpty() ? List.of() : List.copyOf(headings.columns()),
                job.masks().isPresent() ? discreet(parts) : findings);
    }
}
