package io.longshore.assessment.convert;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import io.longshore.assessment.situation.Definition;
import io.longshore.assessment.translate.Relation;
import io.longshore.assessment.translate.Translator;
import io.longshore.assessment.translate.Untranslatable;
import io.longshore.assessment.translate.Value;
import io.longshore.common.names.Sql;
import io.longshore.common.names.TableName;
import io.longshore.common.plan.RowTrial;
import io.longshore.common.read.KeySet;
import io.longshore.sources.catalog.ModelTable;
import io.longshore.sources.catalog.SourceSql;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.StringJoiner;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** Translates views, each after those that it reads. */
final class Views {
    static final String KIND = "view";

    /** For each side of a view's trial. */
    static final Duration PATIENCE = Duration.ofSeconds(30);

    /**
     * A translated view.
     *
     * @param reads the source's tables and views that it reads, through views too, each after those that it reads itself
     */
    record Translated(SourceSql.View source, TableName name, Relation relation, String sql, Set<TableName> reads) {}

    private final TargetTables tables;
    private final Map<TableName, SourceSql.View> views = new LinkedHashMap<>();
    private final Map<TableName, Translated> translated = new HashMap<>();
    private final Map<TableName, Untranslatable> refused = new HashMap<>();
    private final Set<TableName> targetNames = new HashSet<>();

    Views(TargetTables tables) {
        this.tables = tables;
        tables.model.sql().all(SourceSql.View.class).forEach(view -> views.put(view.owner(), view));
        tables.selection.chosen().forEach(table -> targetNames.add(tables.selection.targetName(table.name())));
    }

    static String id(TableName target) {
        return KIND + ' ' + target;
    }

    /** Throws {@link Untranslatable}. */
    Translated of(SourceSql.View view) {
        TableName name = view.owner();
        if (!translated.containsKey(name) && !refused.containsKey(name)) {
            refused.put(name, new Untranslatable("it reads itself"));
            try {
                translated.put(name, translate(view));
            } catch (Untranslatable e) {
                refused.put(name, e);
            }
        }
        return Optional.ofNullable(translated.get(name)).orElseThrow(() -> requireNonNull(refused.get(name)));
    }

    Definition definition(Translated view) {
        List<String> needs = view.reads().stream()
                .filter(views::containsKey)
                .map(read -> id(tables.selection.targetName(read)))
                .toList();
        // Its schema is new if the job has sent all the tables to others.
        String schema =
                tables.given.sides().target().schemas().containsKey(view.name().schema())
                                || view.reads().stream()
                                        .filter(read -> !views.containsKey(read))
                                        .anyMatch(read -> tables.selection
                                                .targetName(read)
                                                .schema()
                                                .equals(view.name().schema()))
                        ? ""
                        : "CREATE SCHEMA IF NOT EXISTS %s;\n"
                                .formatted(Sql.identifier(view.name().schema()));
        return new Definition(
                id(view.name()),
                Definition.Kind.ADDITION,
                Definition.Origin.CREATED,
                view.name().name(),
                Optional.empty(),
                List.of(),
                needs,
                schema + view.sql());
    }

    RowTrial trial(Translated view, Map<TableName, KeySet> subsets) {
        return new RowTrial(
                filters(view, subsets)
                        + select(
                                view,
                                field -> tables.quoted(field.name()),
                                tables.quoted(view.source().owner().name())),
                view.reads().stream()
                        .flatMap(read -> Stream.ofNullable(subsets.get(read)))
                        .toList(),
                select(view, field -> field.value().sql(), view.name().toString()),
                view.relation().fields().stream()
                        .map(field -> field.value().is(Value.Trait.UNORDERED))
                        .toList(),
                PATIENCE,
                tables.caveat());
    }

    /** A masked column that is only passed on cannot be the same on both sides, and has no translation that could be wrong. */
    private static String select(Translated view, Function<Relation.Field, String> name, String from) {
        List<Relation.Field> fields = view.relation().fields();
        Predicate<Relation.Field> isMasked = field -> field.value().is(Value.Trait.MASKED);
        String list = fields.stream()
                .map(field -> isMasked.test(field) ? "0" : name.apply(field))
                .collect(joining(", "));
        return "SELECT %s FROM %s".formatted(fields.stream().anyMatch(isMasked) ? list : "*", from);
    }

    /** Common tables take the names of the filtered tables and of the views, so that the source sees the rows that were loaded. */
    private String filters(Translated view, Map<TableName, KeySet> subsets) {
        if (view.reads().stream()
                .noneMatch(read ->
                        !views.containsKey(read) && tables.filter(read, subsets).isPresent())) {
            return "";
        }
        StringJoiner with = new StringJoiner(",\n", "WITH ", "\n");
        Stream.concat(view.reads().stream(), Stream.of(view.source().owner())).forEach(read -> {
            String name = tables.quoted(read.name());
            SourceSql.View inner = views.get(read);
            if (inner != null) {
                with.add("%s (%s) AS (%s\n)"
                        .formatted(
                                name,
                                inner.columns().stream().map(tables::quoted).collect(joining(", ")),
                                inner.query()));
            } else {
                tables.filter(read, subsets)
                        .ifPresent(where -> with.add(
                                "%s AS (SELECT * FROM %s WHERE %s\n)".formatted(name, tables.qualified(read), where)));
            }
        });
        return with.toString();
    }

    private Translated translate(SourceSql.View view) {
        Set<TableName> reads = new LinkedHashSet<>();
        Translator.View query = tables.translator.view(
                view.query(), view.columns(), (schema, name) -> find(view.owner(), schema, name, reads));
        TableName name = tables.selection.targetName(view.owner());
        if (!targetNames.add(name)) {
            throw new Untranslatable("something else gets the name " + name);
        }
        Set<String> taken = new HashSet<>();
        List<Relation.Field> fields = new ArrayList<>();
        for (Relation.Field field : query.fields()) {
            String own = tables.selection.spelt(field.name());
            fields.add(new Relation.Field(
                    field.name(),
                    field.value().as(Sql.identifier(taken.add(own) ? own : Sql.suffixed(own, "_" + fields.size())))));
        }
        String columns = fields.stream().map(field -> field.value().sql()).collect(joining(", "));
        return new Translated(
                view,
                name,
                new Relation(name.toString(), fields),
                "CREATE VIEW %s (%s) AS\n%s".formatted(name, columns, query.query()),
                reads);
    }

    private Relation find(TableName reader, Optional<String> schema, String name, Set<TableName> reads) {
        boolean isOwn = tables.model.sql().language() == SourceSql.Language.SQLITE
                || schema.orElse(reader.schema()).equals(reader.schema());
        TableName exact = new TableName(reader.schema(), name);
        TableName meant = Optional.of(exact)
                .filter(own -> views.containsKey(own) || tables.table(own).isPresent())
                .or(() -> Stream.concat(
                                views.keySet().stream(),
                                tables.model.tables().stream().map(ModelTable::name))
                        .filter(own -> own.name().equalsIgnoreCase(name))
                        .findFirst())
                .filter(own -> isOwn
                        && (views.containsKey(own) ? tables.selection.covers(own) : tables.selection.isChosen(own)))
                .orElseThrow(() -> new Untranslatable("it reads %s, which the target does not get"
                        .formatted(schema.map(own -> own + '.').orElse("") + name)));
        SourceSql.View view = views.get(meant);
        Relation relation = view == null ? tables.relation(meant) : read(view, reads);
        reads.add(meant);
        return relation;
    }

    private Relation read(SourceSql.View view, Set<TableName> reads) {
        try {
            Translated inner = of(view);
            reads.addAll(inner.reads());
            return inner.relation();
        } catch (Untranslatable e) {
            throw new Untranslatable("it reads the view %s, which is not converted"
                    .formatted(view.owner().name()));
        }
    }
}
