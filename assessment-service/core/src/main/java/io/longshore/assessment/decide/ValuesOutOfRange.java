package io.longshore.assessment.decide;

import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toMap;

import io.longshore.assessment.map.ColumnMapping;
import io.longshore.assessment.map.Load;
import io.longshore.assessment.recover.Recovered;
import io.longshore.assessment.recover.TableProgress;
import io.longshore.assessment.situation.Probe;
import io.longshore.common.names.Sql;
import io.longshore.common.names.TableName;
import io.longshore.common.plan.Finding;
import io.longshore.sources.catalog.Model;
import io.longshore.sources.catalog.ModelColumn;
import io.longshore.sources.catalog.ModelTable;
import io.longshore.sources.jdbc.Quoting;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * Refuses a load whose boolean or bigint column cannot hold a value of its narrowed source. That takes a scan, so it is
 * left to the rows themselves where a quarantine takes them, or a watermark reads only a few.
 */
final class ValuesOutOfRange {
    private ValuesOutOfRange() {}

    static List<Finding> check(Recovered recovered) {
        Optional<Model> model = recovered.mapped().given().sides().source().model();
        if (model.isEmpty() || recovered.refused()) {
            return List.of();
        }
        Map<TableName, ModelTable> tables =
                model.get().tables().stream().collect(toMap(ModelTable::name, table -> table, (first, last) -> last));
        Probe probe = recovered.mapped().given().probe();
        List<Finding> findings = new ArrayList<>();
        for (TableProgress progress : recovered.tables()) {
            Load load = progress.load();
            for (Load.Input input : load.inputs()) {
                ModelTable source = tables.get(input.table().name());
                if (source != null
                        && !progress.isComplete()
                        && input.since().isEmpty()
                        && load.rejection().quarantine().isEmpty()) {
                    List<ColumnMapping> doubted = load.written().stream()
                            .filter(column -> isDoubted(column, source))
                            .toList();
                    findings.addAll(refusals(load, input, doubted, probe));
                }
            }
        }
        return findings;
    }

    private static boolean isDoubted(ColumnMapping column, ModelTable source) {
        return !column.isMasked()
                && column.target()
                        .type()
                        .builtIn()
                        .equals(column.source().type().builtIn())
                && source.column(column.source().name())
                        .filter(own -> own.is(ModelColumn.Trait.UNSURVEYED))
                        .isPresent();
    }

    private static List<Finding> refusals(Load load, Load.Input input, List<ColumnMapping> doubted, Probe probe) {
        return doubted.isEmpty() || !hasValues(input, doubted, probe)
                ? List.of()
                : doubted.stream()
                        .filter(column -> doubted.size() == 1 || hasValues(input, List.of(column), probe))
                        .map(column -> refusal(load, input, column))
                        .toList();
    }

    private static boolean hasValues(Load.Input input, List<ColumnMapping> columns, Probe probe) {
        return input.hasValues(
                probe,
                List.of(),
                Optional.of(columns.stream().map(ValuesOutOfRange::condition).collect(joining(" OR ", "(", ")"))));
    }

    /** In the SQL of MySQL, whose types alone are narrowed. */
    private static String condition(ColumnMapping column) {
        String name = Quoting.BACKTICKS.quote(column.source().name());
        return isFlag(column) ? "%1$s < 0 OR %1$s > 1".formatted(name) : name + " > " + Long.MAX_VALUE;
    }

    private static Finding refusal(Load load, Load.Input input, ColumnMapping column) {
        String name = Sql.identifier(column.target().name());
        return Finding.error(
                "OUT_OF_RANGE",
                List.of(load.name()),
                "The column %s of %s is a %s, and cannot hold the rows of %s where %s. Give it the type %s, correct those rows, or enable quarantine to load the others."
                        .formatted(
                                name,
                                load.name(),
                                column.target().type().base(),
                                input.table().name(),
                                condition(column),
                                isFlag(column) ? "smallint" : "numeric(20,0)"));
    }

    private static boolean isFlag(ColumnMapping column) {
        return column.target().type().isOneOf("bool");
    }
}
