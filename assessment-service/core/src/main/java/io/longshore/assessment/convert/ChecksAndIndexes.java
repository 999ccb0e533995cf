package io.longshore.assessment.convert;

import static java.util.stream.Collectors.joining;

import io.longshore.assessment.situation.Definition;
import io.longshore.assessment.translate.Translator;
import io.longshore.common.names.Sql;
import io.longshore.common.names.TableName;
import io.longshore.common.plan.RowTrial;
import io.longshore.common.read.KeySet;
import io.longshore.sources.catalog.Identifiers;
import io.longshore.sources.catalog.SourceSql;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/** Translates checks, and indexes that have expressions or a condition. Its methods throw {@link Untranslatable}. */
record ChecksAndIndexes(TargetTables tables) {
    static final String CHECK = "check";
    static final String INDEX = "translated index";

    /** So that an index's trial ends however large its table is. */
    private static final long SLOWEST_ROWS_PER_SECOND = 20_000;

    String id(SourceSql.Check check) {
        return id(CHECK, check.name(), check);
    }

    /** It does not depend on the name that the index finds free. */
    String id(SourceSql.Index index) {
        return id(INDEX, index.name(), index);
    }

    /** Adding it tries it on every row. */
    Definition definition(SourceSql.Check check) {
        TableName table = tables.selection.targetName(check.owner());
        String name = tables.selection.spelt(check.name());
        String sql = "ALTER TABLE %s ADD CONSTRAINT %s CHECK (%s)%s"
                .formatted(
                        table,
                        Sql.identifier(name),
                        tables.translator.check(check.condition(), tables.row(check.owner())),
                        check.valid() ? "" : " NOT VALID");
        return addition(id(check), name, table, sql);
    }

    /** The name that it gets joins those that are taken. */
    Definition definition(SourceSql.Index index, Set<TableName> taken) {
        TableName table = tables.selection.targetName(index.owner());
        String name = tables.selection.spelt(index.name());
        for (int n = 1; !taken.add(new TableName(table.schema(), name)); n++) {
            name = Identifiers.shortened(
                    table.name() + '_' + tables.selection.spelt(index.name()) + (n == 1 ? "" : "_" + n));
        }
        return addition(id(index), name, table, sql(index, name));
    }

    String sql(SourceSql.Index index, String name) {
        String keys = index.keys().stream()
                .map(key -> '(' + translated(index, key).indexed() + ')' + (key.descending() ? " DESC" : ""))
                .collect(joining(", "));
        return "CREATE %sINDEX %s ON %s (%s)%s"
                .formatted(
                        index.unique() ? "UNIQUE " : "",
                        Sql.identifier(name),
                        tables.selection.targetName(index.owner()),
                        keys,
                        where(index));
    }

    RowTrial trial(SourceSql.Index index, Map<TableName, KeySet> subsets) {
        TableName table = index.owner();
        String source = "SELECT %s FROM %s WHERE (%s\n) AND (%s\n)"
                .formatted(
                        index.keys().stream()
                                .map(key -> key.expression() + '\n')
                                .collect(joining(", ")),
                        tables.qualified(table),
                        index.where().orElse("1 = 1"),
                        tables.filter(table, subsets).orElse("1 = 1"));
        String target = "SELECT %s FROM %s%s"
                .formatted(
                        index.keys().stream()
                                .map(key -> translated(index, key).value())
                                .collect(joining(", ")),
                        tables.selection.targetName(table),
                        where(index));
        long rows = tables.table(table).orElseThrow().size().rows();
        return new RowTrial(
                source,
                Stream.ofNullable(subsets.get(table)).toList(),
                target,
                Collections.nCopies(index.keys().size(), false),
                Views.PATIENCE.plusSeconds(rows / SLOWEST_ROWS_PER_SECOND),
                tables.caveat());
    }

    private Translator.Key translated(SourceSql.Index index, SourceSql.Index.Key key) {
        return tables.translator.key(key.expression(), tables.row(index.owner()));
    }

    private String where(SourceSql.Index index) {
        return index.where().map(sql -> " WHERE " + condition(index, sql)).orElse("");
    }

    private String condition(SourceSql.Item item, String sql) {
        return tables.translator.condition(sql, tables.row(item.owner()));
    }

    private String id(String kind, String name, SourceSql.Item item) {
        return "%s %s on %s"
                .formatted(
                        kind, Sql.identifier(tables.selection.spelt(name)), tables.selection.targetName(item.owner()));
    }

    private static Definition addition(String id, String name, TableName table, String sql) {
        return new Definition(
                id,
                Definition.Kind.ADDITION,
                Definition.Origin.CREATED,
                name,
                Optional.of(table),
                List.of(),
                List.of(),
                sql);
    }
}
