package io.longshore.assessment.convert;

import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toSet;

import io.longshore.assessment.translate.Kind;
import io.longshore.assessment.translate.Relation;
import io.longshore.assessment.translate.Untranslatable;
import io.longshore.common.names.Sql;
import io.longshore.sources.catalog.SourceSql;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/**
 * The translation of a generated column. PostgreSQL cannot make a column generated once it has values, so the trial comes
 * before the table: the source's rows pass through a temporary table that computes the column beside the source's value.
 *
 * @param inputs the columns that it is computed from, none of which is generated
 */
record GeneratedColumn(
        SourceSql.Generated source, TargetTables.Loaded column, List<TargetTables.Loaded> inputs, String clause) {
    /** Throws {@link Untranslatable}. */
    static GeneratedColumn of(SourceSql.Generated source, TargetTables tables) {
        Set<String> inputs = new LinkedHashSet<>();
        String sql = expression(source, tables, inputs, Set.of(source.column()));
        return new GeneratedColumn(
                source,
                tables.column(source.owner(), source.column()),
                inputs.stream().map(name -> tables.column(source.owner(), name)).toList(),
                "GENERATED ALWAYS AS (%s) STORED".formatted(sql));
    }

    /** In PostgreSQL one generated column cannot read another, so that one's expression takes its place. */
    private static String expression(
            SourceSql.Generated source, TargetTables tables, Set<String> inputs, Set<String> open) {
        TargetTables.Loaded column = tables.column(source.owner(), source.column());
        Kind kind = column.value().kind();
        if (kind == Kind.ENUM) {
            throw new Untranslatable("PostgreSQL cannot generate an enum from text");
        }
        Relation row = tables.row(source.owner());
        Map<String, String> inlined = new HashMap<>();
        for (String name :
                tables.translator.stored(source.expression(), row, kind).columns()) {
            Optional<SourceSql.Generated> other = tables.model.sql().all(SourceSql.Generated.class).stream()
                    .filter(each ->
                            each.owner().equals(source.owner()) && each.column().equals(name) && !open.contains(name))
                    .findFirst();
            if (other.isEmpty()) {
                inputs.add(name);
            } else {
                Set<String> deeper =
                        Stream.concat(open.stream(), Stream.of(name)).collect(toSet());
                inlined.put(
                        name,
                        "(%s)::%s"
                                .formatted(
                                        expression(other.get(), tables, inputs, deeper),
                                        tables.column(source.owner(), name).declared()));
            }
        }
        List<Relation.Field> fields = row.fields().stream()
                .map(field -> new Relation.Field(
                        field.name(),
                        field.value()
                                .as(inlined.getOrDefault(
                                        field.name(), field.value().sql()))))
                .toList();
        String sql = tables.translator
                .stored(source.expression(), new Relation(row.sql(), fields), kind)
                .sql();
        return kind == Kind.OTHER ? sql + "::" + column.declared() : sql;
    }

    /** The inputs, and then the column itself. */
    List<TargetTables.Loaded> involved() {
        return Stream.concat(inputs.stream(), Stream.of(column)).toList();
    }

    /** Fails as a check's violation unless it gives each row's value. The rows have the text of {@link #involved}. */
    String trial(List<List<Optional<String>>> rows) {
        String own = Sql.identifier(column.name());
        String names = inputs.stream()
                .map(input -> Sql.identifier(input.name()) + ", ")
                .collect(joining());
        String create =
                "CREATE TEMP TABLE longshore_trial (%s%s %s %s, longshore_value %3$s, CHECK (%2$s::text IS NOT DISTINCT FROM longshore_value::text))"
                        .formatted(
                                inputs.stream()
                                        .map(input -> Sql.identifier(input.name()) + ' ' + input.declared() + ", ")
                                        .collect(joining()),
                                own,
                                column.declared(),
                                clause);
        return rows.isEmpty()
                ? create
                : rows.stream()
                        .map(row -> row.stream()
                                .map(value -> value.map(Sql::literal).orElse("NULL"))
                                .collect(joining(",", "(", ")")))
                        .collect(joining(
                                ",",
                                "%s;\nINSERT INTO longshore_trial (%slongshore_value) VALUES ".formatted(create, names),
                                ""));
    }
}
