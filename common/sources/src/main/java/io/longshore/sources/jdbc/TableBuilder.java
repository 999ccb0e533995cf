package io.longshore.sources.jdbc;

import io.longshore.common.json.Json;
import io.longshore.common.names.TableName;
import io.longshore.common.plan.Finding;
import io.longshore.sources.catalog.ModelColumn;
import io.longshore.sources.catalog.ModelForeignKey;
import io.longshore.sources.catalog.ModelIndex;
import io.longshore.sources.catalog.ModelTable;
import io.longshore.sources.catalog.SourceSql;
import io.longshore.sources.catalog.Table;
import io.longshore.sources.neutral.ModelCatalog;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** Gathers the model of one table, with a sentence for each part of it that is not converted. */
public final class TableBuilder {
    private final TableName name;
    private final List<ModelColumn> columns = new ArrayList<>();
    private final ModelTable.Rules rules =
            new ModelTable.Rules(new ArrayList<>(), new ArrayList<>(), new ArrayList<>());
    private final List<SourceSql.Item> sql = new ArrayList<>();
    private final List<String> omissions = new ArrayList<>();

    public TableBuilder(TableName name) {
        this.name = name;
    }

    public TableName name() {
        return name;
    }

    public List<ModelColumn> columns() {
        return columns;
    }

    /** The columns that name a row; may be empty. */
    public List<String> key() {
        return ModelCatalog.table(build(Table.Size.EMPTY, Optional.empty(), "")).key();
    }

    public void add(ModelColumn column) {
        columns.add(column);
    }

    public void add(ModelIndex index) {
        rules.indexes().add(index);
    }

    public void add(ModelForeignKey key) {
        rules.foreignKeys().add(key);
    }

    public void add(SourceSql.Item item) {
        sql.add(item);
    }

    /** What the model's {@link SourceSql} must have of this table. */
    public List<SourceSql.Item> sql() {
        return sql;
    }

    /** Its source gives its text as a {@link SourceSql.Leftover}. */
    public void addTrigger(String trigger) {
        rules.triggers().add(trigger);
    }

    public void omitTrigger(String trigger) {
        rules.triggers().add(trigger);
        omit("The trigger %s is not converted.".formatted(trigger));
    }

    public void omitDefault(String column) {
        omit("The default of the column %s is not converted.".formatted(column));
    }

    public void omitPartitioning() {
        omit("Its partitioning is not converted, so it becomes one table.");
    }

    public void omit(String sentence) {
        omissions.add(sentence);
    }

    public Finding unreadableType(String column, String type) {
        return Finding.error(
                "TYPE_MISMATCH",
                List.of(name),
                "The column %s of %s is of the type %s, which cannot be read. Exclude the table, and load a copy that has such values as text."
                        .formatted(column, name, type));
    }

    /** The handle is written as JSON, for the table's readers */
    public ModelTable build(Table.Size size, Optional<String> comment, Object handle) {
        return new ModelTable(name, Optional.empty(), size, columns, rules, comment, omissions, Json.write(handle));
    }
}
