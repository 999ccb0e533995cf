package io.longshore.sources.csv;

import io.longshore.common.errors.LongshoreException;
import io.longshore.common.job.CsvSettings;
import io.longshore.common.job.CsvSettings.TotalsRow;
import io.longshore.common.names.TableName;
import io.longshore.common.plan.Finding;
import io.longshore.common.postgres.session.UnfitRow;
import io.longshore.sources.csv.text.CsvRow;
import io.longshore.sources.csv.text.FileLayout;
import io.longshore.sources.csv.text.FileText;
import io.longshore.sources.csv.text.LayoutFinder;
import io.longshore.sources.csv.values.FileProfile;
import io.longshore.sources.csv.values.Kind;
import io.longshore.sources.csv.values.Nulls;
import io.longshore.sources.csv.values.Sample;
import io.longshore.sources.csv.values.Totals;
import java.io.IOException;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.nio.charset.CodingErrorAction;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/** Looks at one file before the run: its encoding, its layout, and as many of its rows as it takes to read them all rightly. */
final class FileInspection {
    /** Of a file whose values need no convention, the plan reads only so many rows. */
    static final int SAMPLE_ROWS = 5000;

    /** How much gzip usually shrinks CSV. It only feeds an estimate. */
    private static final int USUAL_COMPRESSION = 4;

    private final Folder folder;
    private final String name;
    private final TableName table;
    private final CsvSettings settings;
    private final Headings headings;
    private final List<Finding> findings = new ArrayList<>();
    private Optional<UnfitRow> fault = Optional.empty();
    private long rowsSeen;
    private long charactersSeen;

    FileInspection(Folder folder, String name, TableName table, CsvSettings settings, Headings headings) {
        this.folder = folder;
        this.name = name;
        this.table = table;
        this.settings = settings;
        this.headings = headings;
    }

    /**
     * What was found.
     *
     * @param kinds one for each field
     * @param fault the first broken row among those that were read
     */
    record Result(
            CsvHandle.Part part,
            List<Kind> kinds,
            long rows,
            long bytes,
            Optional<UnfitRow> fault,
            List<Finding> findings) {}

    Result inspect() {
        try {
            FileVersion version = FileVersion.of(folder, name);
            FileLayout layout = layout(folder.path(name));
            List<String> columns = headings.assign(name, layout);
            FileProfile profile = new FileProfile(
                    columns.stream().map(this::kind).toList(),
                    settings,
                    layout.dialect().delimiter());
            boolean whole = read(layout, profile, columns.size());
            List<FileProfile.Verdict> verdicts = IntStream.range(0, columns.size())
                    .mapToObj(profile::verdict)
                    .toList();
            for (int i = 0; i < columns.size(); i++) {
                String column = columns.get(i);
                verdicts.get(i).remark().ifPresent(remark -> report(remark, column));
                noteIfRepeated(layout, i, column);
            }
            long bytes = version.size() * (FileText.isCompressed(folder.path(name)) ? USUAL_COMPRESSION : 1);
            return new Result(
                    new CsvHandle.Part(
                            version,
                            layout,
                            columns,
                            verdicts.stream()
                                    .map(FileProfile.Verdict::convention)
                                    .toList()),
                    verdicts.stream().map(FileProfile.Verdict::kind).toList(),
                    whole ? rowsSeen : Math.max(rowsSeen, (long) ((double) bytes * rowsSeen / charactersSeen)),
                    bytes,
                    fault,
                    findings);
        } catch (IOException e) {
            throw FileErrors.of(name, e);
        } catch (LayoutFinder.Unclear e) {
            throw FileErrors.of(name + e.getMessage());
        }
    }

    private FileLayout layout(Path path) throws IOException, LayoutFinder.Unclear {
        if (FileText.isBinary(path)) {
            throw FileErrors.of(name + " is not text, but a workbook or an archive. Save it as CSV, or unpack it");
        }
        Charset encoding = FileText.encoding(path, settings.encoding());
        String tail = decodeToTheEnd(path, encoding);
        LayoutFinder.Found found = new LayoutFinder(settings, headings::expects).find(path, encoding);
        FileLayout layout = found.layout();
        if (!found.titles().isEmpty()) {
            warn(
                    "CSV_TITLE",
                    "%s: line %d is taken for the header. What stands above it, from %s on, is not loaded. If that is wrong, set csv.headerLine."
                            .formatted(
                                    name,
                                    layout.headerLine(),
                                    Sample.quoted(found.titles().get(0))));
        }
        for (String heading : layout.headings()) {
            if (!FileText.legible(heading).equals(heading) || heading.indexOf('\0') >= 0) {
                throw FileErrors.of("%s, line %d: the heading %s is not text in %s. Set csv.encoding"
                        .formatted(name, layout.headerLine(), Sample.quoted(heading), layout.encoding()));
            }
        }
        return withoutTotals(layout, tail);
    }

    /** Bytes that do not fit most likely mean another encoding. Once the job has named it, they only make bad rows. */
    private String decodeToTheEnd(Path path, Charset encoding) throws IOException {
        try {
            return FileText.tail(
                    path,
                    encoding,
                    settings.encoding().isPresent() ? CodingErrorAction.REPLACE : CodingErrorAction.REPORT);
        } catch (CharacterCodingException e) {
            throw FileErrors.of(
                    "%s, line %d: it has bytes that are not %s. Set csv.encoding to the file's, such as windows-1252 (Western Europe), windows-1250 (Central Europe) or Shift_JIS"
                            .formatted(name, FileText.firstIllegibleLine(path, encoding), encoding));
        }
    }

    private FileLayout withoutTotals(FileLayout layout, String tail) throws IOException {
        TotalsRow said = settings.totals().orElse(TotalsRow.AUTO);
        Optional<LastRow> last =
                said == TotalsRow.LOAD ? Optional.empty() : LastRow.ifTotals(folder, name, layout, settings, tail);
        if (last.isEmpty()) {
            return layout;
        }
        String row = "%s, line %d: the last row, %s,"
                .formatted(
                        name,
                        last.get().line(),
                        Sample.quoted(String.join(
                                        layout.dialect().delimiter(), last.get().cells())
                                .replace('\t', ' ')));
        if (said == TotalsRow.AUTO && last.get().verdict() == Totals.Verdict.DOUBTFUL) {
            throw LongshoreException.permanent(
                    "CSV_TOTALS", row + " may be data or the totals of the others. Set csv.totals to load or skip.");
        }
        warn("CSV_TOTALS", row + " is the totals of the others, and is not loaded. To load it, set csv.totals: load.");
        return layout.endingAbove(last.get().cells());
    }

    private Kind kind(String column) {
        if (column.isEmpty()) {
            return Kind.TEXT;
        }
        Headings.MappedColumn mapped = headings.column(column);
        return mapped.existing()
                .map(existing -> Kind.of(existing.type()))
                .or(() -> mapped.settings().type().map(Kind::ofTypeName))
                .orElse(Kind.NONE);
    }

    /** Returns whether it has read to the end. */
    private boolean read(FileLayout layout, FileProfile profile, int width) throws IOException {
        Nulls nulls = new Nulls(settings);
        try (FileRows rows = FileRows.whole(folder, name, layout, settings)) {
            while (rows.next()) {
                CsvRow row = rows.row();
                Optional<UnfitRow> found = rows.fault();
                fault = fault.isPresent() ? fault : found;
                for (int i = 0; found.isEmpty() && i < Math.min(width, row.size()); i++) {
                    profile.column(i).add(row, i, nulls, rows.line());
                }
                charactersSeen += row.start(row.size()) + row.size() + 1;
                if (++rowsSeen % SAMPLE_ROWS == 0 && !profile.needsEveryRow()) {
                    return false;
                }
            }
            return true;
        }
    }

    private void noteIfRepeated(FileLayout layout, int field, String column) {
        String heading = layout.headings().get(field);
        if (layout.headerLine() > 0 && column.equals(heading + "_2")) {
            warn(
                    "RENAMED",
                    "%s, line %d: the heading %s is repeated, so its second column is called %s."
                            .formatted(name, layout.headerLine(), heading, column));
        }
    }

    private void report(FileProfile.Remark remark, String column) {
        findings.add(new Finding(
                remark.code(),
                remark.severity(),
                List.of(table),
                "%s, line %d, column %s: %s %s."
                        .formatted(
                                name,
                                remark.value().line(),
                                column,
                                remark.value().quoted(),
                                remark.text()),
                Optional.empty(),
                Optional.empty()));
    }

    private void warn(String code, String message) {
        findings.add(Finding.warning(code, List.of(table), message));
    }
}
