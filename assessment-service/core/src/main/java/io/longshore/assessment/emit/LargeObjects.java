package io.longshore.assessment.emit;

import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toSet;

import io.longshore.assessment.map.ColumnMapping;
import io.longshore.assessment.map.Load;
import io.longshore.assessment.map.Loads;
import io.longshore.assessment.select.Selected;
import io.longshore.assessment.situation.Findings;
import io.longshore.assessment.situation.Found;
import io.longshore.assessment.situation.LedgerState;
import io.longshore.common.job.LargeObjectChoice;
import io.longshore.common.job.Rejecting;
import io.longshore.common.names.Sql;
import io.longshore.common.names.TableName;
import io.longshore.common.plan.Finding;
import io.longshore.common.plan.Step;
import io.longshore.common.read.KeySet;
import io.longshore.common.read.LargeObjectColumns;
import io.longshore.sources.catalog.Catalog;
import io.longshore.sources.catalog.Column;
import io.longshore.sources.catalog.Table;
import io.longshore.sources.spi.Inspector;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.StringJoiner;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/**
 * Decides which large objects a run copies. They belong to no table, and keep their OIDs because rows hold those. So
 * the rows decide: in the source, which objects come along, and in the target, which may be overwritten.
 */
public record LargeObjects(Selected given, Loads loads) {

    /** The OIDs in the text of a value, be it one or an array. */
    private static final String NUMBERS =
            "SELECT m[1]::bigint FROM %s r, regexp_matches(%s::text, '[0-9]{1,10}', 'g') m";

    /** The step for a load. */
    Found<Optional<Step.CopyLargeObjects>> copy() {
        return step(new ForeignLargeObjects(
                given,
                loads,
                given.ledger()
                        .run(given.run())
                        .filter(LedgerState.Run::copiedLargeObjects)
                        .isPresent()));
    }

    /** The step that brings up to date those which the job has copied before. */
    public Found<Optional<Step.CopyLargeObjects>> refresh() {
        return step(new ForeignLargeObjects(given, loads, true));
    }

    private Found<Optional<Step.CopyLargeObjects>> step(ForeignLargeObjects foreign) {
        if (hasNone()) {
            return Found.of(Optional.empty());
        }
        Findings findings = new Findings();
        Optional<List<LargeObjectColumns>> namedBy = namedBy();
        Catalog.LargeObjects taken = count(namedBy);
        if (namedBy.isPresent()
                && given.job().largeObjects().isEmpty()
                && given.job().masks().isEmpty()) {
            checkUnnamed(taken).ifPresent(findings::add);
        }
        checkReadable(taken).ifPresent(findings::add);
        if (taken.count() == 0 || taken.unreadable() > 0) {
            return findings.with(Optional.empty());
        }
        boolean meets = given.sides().target().largeObjects().count() > 0;
        if (meets) {
            foreign.checkOverwriting(source(), namedBy.map(this::oids)).ifPresent(findings::add);
        }
        return findings.with(Optional.of(new Step.CopyLargeObjects(
                meets || foreign.again(), namedBy, namedBy.flatMap(unused -> kept(this::quarantineOf)))));
    }

    /** The step that compares those which a run of the job copies, without those that only rejected rows name. */
    Found<Optional<Step.CompareLargeObjects>> comparison() {
        if (hasNone()) {
            return Found.of(Optional.empty());
        }
        Optional<List<LargeObjectColumns>> namedBy = namedBy();
        Catalog.LargeObjects taken = count(namedBy);
        Step.CompareLargeObjects step =
                new Step.CompareLargeObjects(namedBy, namedBy.flatMap(unused -> kept(load -> Optional.empty())));
        return new Found<>(
                Optional.of(step).filter(unused -> taken.count() > 0 && taken.unreadable() == 0),
                checkReadable(taken).stream().toList());
    }

    /** Within one database, the copied rows can go on naming the same large objects. */
    private boolean hasNone() {
        return given.sides().source().largeObjects().count() == 0
                || given.probe().targetIsSource();
    }

    private Inspector source() {
        return given.probe().sourceInspector().orElseThrow();
    }

    private Catalog.LargeObjects count(Optional<List<LargeObjectColumns>> namedBy) {
        return namedBy.map(this::countNamedBy).orElse(given.sides().source().largeObjects());
    }

    private Catalog.LargeObjects countNamedBy(List<LargeObjectColumns> rows) {
        if (given.job().subset().isEmpty()) {
            return source().countLargeObjects(rows);
        }
        String oids = Arrays.stream(oids(rows))
                .mapToObj(String::valueOf)
                .collect(joining(",", "oid = ANY ('{", "}'::pg_catalog.oid[])"));
        return source().countLargeObjects(List.of(new LargeObjectColumns(
                new TableName("pg_catalog", "pg_largeobject_metadata"), List.of("ARRAY[oid]"), Optional.of(oids))));
    }

    /** In order. */
    private long[] oids(List<LargeObjectColumns> all) {
        if (given.job().subset().isEmpty()) {
            return source().largeObjectsNamedBy(all);
        }
        LongStream.Builder oids = LongStream.builder();
        Consumer<LargeObjectColumns> add = rows ->
                Arrays.stream(source().largeObjectsNamedBy(List.of(rows))).forEach(oids);
        for (LargeObjectColumns rows : all) {
            rows.subset()
                    .ifPresentOrElse(
                            set -> given.probe()
                                    .keySets()
                                    .batches(set)
                                    .forEach(batch -> add.accept(rows.of(set, batch))),
                            () -> add.accept(rows));
        }
        return oids.build().sorted().distinct().toArray();
    }

    /** The OIDs of those that the step copies, in order. */
    public long[] taken() {
        return hasNone()
                ? new long[0]
                : namedBy().map(this::oids).orElseGet(() -> source().largeObjectsNotNamedBy(List.of()));
    }

    /** Those of the job's earlier copies that the source has unlinked, unless another table of the target names them. */
    public long[] unlinked(long[] copied) {
        if (copied.length == 0) {
            return copied;
        }
        long[] present = source().largeObjectsNotNamedBy(List.of());
        long[] gone = Arrays.stream(copied)
                .filter(oid -> Arrays.binarySearch(present, oid) < 0)
                .toArray();
        long[] others = gone.length == 0
                ? gone
                : new ForeignLargeObjects(given, loads, true).oids().sorted().toArray();
        return Arrays.stream(gone)
                .filter(oid -> Arrays.binarySearch(others, oid) < 0)
                .toArray();
    }

    /** Absent if the job takes them all. One that has masks takes only those that a kept column names. */
    private Optional<List<LargeObjectColumns>> namedBy() {
        boolean all = given.job().masks().isEmpty()
                && given.job().largeObjects().map(LargeObjectChoice.ALL::equals).orElseGet(this::takesEveryRow);
        return all ? Optional.empty() : Optional.of(loadedColumns());
    }

    /** Orphans are dropped in the target, so only it knows which rows are left. Those in quarantine may yet be replayed. */
    private Optional<String> kept(Function<Load, Optional<TableName>> quarantine) {
        if (given.job().rejecting().orphans() == Rejecting.Orphans.FAIL) {
            return Optional.empty();
        }
        StringJoiner union = new StringJoiner("\nUNION ALL ");
        for (Load load : loads.all()) {
            for (ColumnMapping mapping : OidColumns.of(load)) {
                String column = mapping.target().name();
                union.add(NUMBERS.formatted(
                        (load.table().is(Table.Trait.PARTITIONED) ? "" : "ONLY ") + load.name(),
                        "r." + Sql.identifier(column)));
                quarantine
                        .apply(load)
                        .ifPresent(table ->
                                union.add(NUMBERS.formatted(table, "(r.\"row\" ->> " + Sql.literal(column) + ")")));
            }
        }
        return Optional.of(union.toString());
    }

    private Optional<TableName> quarantineOf(Load load) {
        return given.job().rejecting().quarantineOf(load.settings().rules());
    }

    private boolean takesEveryRow() {
        Set<TableName> read = loads.all().stream()
                .filter(load -> load.settings().columns().values().stream().noneMatch(said -> said.exclude()))
                .flatMap(load -> load.inputs().stream())
                .filter(input -> !input.isFiltered())
                .map(input -> input.table().name())
                .collect(toSet());
        return given.sides().source().tables().values().stream()
                .filter(table -> !given.sides().selection().isProviders(table.name()))
                .allMatch(table -> table.is(Table.Trait.PARTITIONED) || read.contains(table.name()));
    }

    /** A watermark is left aside: an object can change while the row that names it does not. */
    private List<LargeObjectColumns> loadedColumns() {
        List<LargeObjectColumns> all = new ArrayList<>();
        for (Load load : loads.all()) {
            List<Column> columns =
                    OidColumns.of(load).stream().map(ColumnMapping::source).toList();
            load.inputs().stream().filter(input -> !columns.isEmpty()).forEach(input -> {
                LargeObjectColumns rows = OidColumns.naming(input.table().name(), columns, input.where());
                all.add(input.keys().map(set -> rows.of(set, KeySet.NO_BATCH)).orElse(rows));
            });
        }
        return all;
    }

    /** An application may keep an OID in a column of any type, and nothing tells whose such an object is. */
    private Optional<Finding> checkUnnamed(Catalog.LargeObjects taken) {
        long total = given.sides().source().largeObjects().count();
        if (given.job().subset().isPresent()) {
            return Optional.of(Finding.info(
                    "LARGE_OBJECTS",
                    List.of(),
                    "The subset takes the %d of the source's %d large objects that oid columns of its rows name. largeObjects: all copies every one."
                            .formatted(taken.count(), total)));
        }
        List<Table> naming = OidColumns.naming(given.sides().source().tables().values());
        if (taken.count() == total
                || !naming.stream()
                        .allMatch(table ->
                                OidColumns.isReadable(table, given.sides().source()))) {
            return Optional.empty();
        }
        List<LargeObjectColumns> everywhere = Stream.concat(
                        OidColumns.columnsOf(naming).stream(), loadedColumns().stream())
                .toList();
        long unnamed = total - source().countLargeObjects(everywhere).count();
        return unnamed <= 0
                ? Optional.empty()
                : Optional.of(new Finding(
                        "LARGE_OBJECTS",
                        given.sides().selection().takesEverything() ? Finding.Severity.ERROR : Finding.Severity.INFO,
                        List.of(),
                        ("No oid column names %d of the source's %d large objects, so they may belong to the rows that are loaded or to those that are left out."
                                        + " largeObjects: referenced leaves them behind, and largeObjects: all copies every one.")
                                .formatted(unnamed, total),
                        Optional.empty(),
                        Optional.empty()));
    }

    private Optional<Finding> checkReadable(Catalog.LargeObjects taken) {
        String role = Sql.identifier(given.sides().source().server().role());
        String grant = "GRANT SELECT ON LARGE OBJECT %s TO " + role.replace("%", "%%");
        String loop =
                "DECLARE o oid; BEGIN FOR o IN SELECT oid FROM pg_largeobject_metadata LOOP EXECUTE format(%s, o); END LOOP; END";
        return taken.unreadable() == 0
                ? Optional.empty()
                : Optional.of(Finding.error(
                                "LARGE_OBJECTS",
                                List.of(),
                                "On the source, %s may not read %d of the %d large objects that are to be copied. Run the fix there. If no row needs them, largeObjects: referenced leaves them behind."
                                        .formatted(role, taken.unreadable(), taken.count()))
                        .withFix("DO " + Sql.literal(loop.formatted(Sql.literal(grant))) + ";"));
    }
}
