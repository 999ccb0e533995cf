package io.longshore.assessment.map;

import static io.longshore.assessment.map.JoinedColumns.mentions;
import static java.util.stream.Collectors.joining;

import io.longshore.assessment.select.Sides;
import io.longshore.assessment.situation.Findings;
import io.longshore.common.names.Sql;
import io.longshore.common.plan.Finding;
import io.longshore.common.text.Words;
import io.longshore.sources.catalog.Column;
import io.longshore.sources.catalog.SourceSql;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Finds where the schema would undo a mask, or a mask the schema: partition keys and generated columns. */
final class MaskChecks {
    private MaskChecks() {}

    static List<Finding> of(Sides sides, Loads masked, List<JoinedColumns> groups) {
        Findings findings = new Findings();
        for (Load load : masked.all()) {
            for (ColumnMapping column : load.written()) {
                (column.isMasked() ? checkPartitioning(load, column) : checkComputedInSource(sides, load, column))
                        .ifPresent(findings::add);
            }
        }
        groups.stream()
                .filter(group -> group.members().size() > 1)
                .forEach(group -> checkComputedKey(group, masked).ifPresent(findings::add));
        return findings.list();
    }

    static Optional<Finding> checkPartitioning(Load load, ColumnMapping column) {
        String name = column.target().name();
        return load.relatives()
                .flatMap(table -> table.bound().stream())
                .filter(bound -> mentions(bound.replaceFirst("(?s) FOR VALUES .*", ""), name))
                .findFirst()
                .map(unused -> Finding.error(
                        "MASK_MISFIT",
                        List.of(load.name()),
                        "masks: %s is in the partition key of %s, so a masked row would not belong in its partition. Keep the column, or load into a table that is not partitioned by it."
                                .formatted(
                                        Sql.identifier(name),
                                        load.enclosing()
                                                .get(load.enclosing().size() - 1)
                                                .name())));
    }

    /** The source has computed it from true values, and the target stores it as it comes. */
    private static Optional<Finding> checkComputedInSource(Sides sides, Load load, ColumnMapping column) {
        return Stream.concat(
                        maskedInputs(load, column.source(), ColumnMapping::source),
                        maskedInOtherSystem(sides, load, column))
                .findFirst()
                .map(input -> Finding.error(
                        "MASK_MISSING",
                        List.of(load.name()),
                        "masks: the source computes %s of %s from %s, which is masked, so it would give that away. Mask or exclude it, or have the target generate it."
                                .formatted(
                                        Sql.identifier(column.source().name()), load.name(), Sql.identifier(input))));
    }

    private static Optional<Finding> checkComputedKey(JoinedColumns group, Loads masked) {
        boolean changes = group.uses().stream().anyMatch(use -> {
            Load load = masked.get(use.load().into());
            Column target = use.mapping().target();
            return maskedInputs(load, load.declared(use.mapping()), load::declared)
                            .findAny()
                            .isPresent()
                    || load.written().stream()
                            .anyMatch(column ->
                                    column.isMasked() && column.target().equals(target));
        });
        return group.uses().stream()
                .filter(use -> changes && !use.mapping().isWritten())
                .findFirst()
                .map(use -> Finding.error(
                        "MASK_MISFIT",
                        List.of(use.load().name()),
                        "masks: a key joins %s, and the target generates %s, so their masked values would not match. Keep them, and the columns that it is computed from."
                                .formatted(Words.some(group.members()), use.member())));
    }

    private static Stream<String> maskedInputs(Load load, Column computed, Function<ColumnMapping, Column> side) {
        return computed.is(Column.Trait.GENERATED)
                ? load.written().stream()
                        .filter(ColumnMapping::isMasked)
                        .map(column -> side.apply(column).name())
                        .filter(name -> mentions(computed.clauses().value().orElse(""), name))
                : Stream.empty();
    }

    /** There a generated column is read like any other, and may be computed from another that is generated. */
    private static Stream<String> maskedInOtherSystem(Sides sides, Load load, ColumnMapping computed) {
        Map<String, String> expressions = new HashMap<>();
        sides.source().model().stream()
                .flatMap(model -> model.sql().all(SourceSql.Generated.class).stream())
                .filter(column -> sides.selection().targetName(column.owner()).equals(load.name()))
                .forEach(column -> expressions.put(column.column(), column.expression()));
        String whole = expanded(computed.source().name(), expressions);
        return load.written().stream()
                .filter(ColumnMapping::isMasked)
                .map(column -> column.source().name())
                .filter(name -> reads(whole, name));
    }

    /** A column's expression, and those of the generated columns that it reads. Each is taken out of the map. */
    private static String expanded(String column, Map<String, String> expressions) {
        String own = Objects.requireNonNullElse(expressions.remove(column), "");
        return List.copyOf(expressions.keySet()).stream()
                .filter(other -> reads(own, other))
                .map(other -> expanded(other, expressions))
                .collect(joining(" ", own + ' ', ""));
    }

    /** Errs towards yes, in whichever way the source quotes a name. */
    private static boolean reads(String expression, String column) {
        String quotes = "[`\"']+";
        return Pattern.compile("(?iu)(?<!\\w)%s(?!\\w)".formatted(Pattern.quote(column.replaceAll(quotes, " "))))
                .matcher(expression.replaceAll(quotes, " "))
                .find();
    }
}
