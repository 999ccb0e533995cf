package io.longshore.sources.catalog;

import io.longshore.common.names.TableName;
import java.util.List;
import java.util.Optional;
import java.util.function.UnaryOperator;

/**
 * A table of the neutral model.
 *
 * @param target its name in the target unless the job gives one, where the source knows better than the usual rule
 * @param omissions a sentence for each part of it that is not converted
 * @param handle whatever its source's readers need to know; it comes back in each read's {@code Decoding}
 */
public record ModelTable(
        TableName name,
        Optional<TableName> target,
        Table.Size size,
        List<ModelColumn> columns,
        Rules rules,
        Optional<String> comment,
        List<String> omissions,
        String handle) {

    /**
     * The keys and indexes of a table.
     *
     * @param triggers their names: none is converted, but the target may have been given one by hand
     */
    public record Rules(List<ModelIndex> indexes, List<ModelForeignKey> foreignKeys, List<String> triggers) {}

    /** A table that has nothing but columns. */
    public static ModelTable plain(
            TableName name, Optional<TableName> target, Table.Size size, List<ModelColumn> columns, String handle) {
        Rules none = new Rules(List.of(), List.of(), List.of());
        return new ModelTable(name, target, size, columns, none, Optional.empty(), List.of(), handle);
    }

    public ModelTable with(List<ModelColumn> otherColumns, Rules otherRules) {
        return new ModelTable(name, target, size, otherColumns, otherRules, comment, omissions, handle);
    }

    public Optional<ModelColumn> column(String columnName) {
        return columns.stream()
                .filter(column -> column.name().equals(columnName))
                .findFirst();
    }

    public boolean drawsOn(TableName sequence) {
        return columns.stream()
                .flatMap(column -> column.defaultValue().stream())
                .anyMatch(formula -> formula.parts().contains(new Formula.NextValue(sequence)));
    }

    public ModelTable withColumns(UnaryOperator<ModelColumn> change) {
        return new ModelTable(
                name, target, size, columns.stream().map(change).toList(), rules, comment, omissions, handle);
    }

    public ModelTable withForeignKeys(UnaryOperator<ModelForeignKey> change) {
        Rules changed = new Rules(
                rules.indexes(), rules.foreignKeys().stream().map(change).toList(), rules.triggers());
        return new ModelTable(name, target, size, columns, changed, comment, omissions, handle);
    }
}
