package io.longshore.assessment.translate;

import io.longshore.common.names.Sql;
import io.longshore.sources.catalog.Identifiers;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import net.sf.jsqlparser.schema.Table;
import net.sf.jsqlparser.statement.select.FromItem;
import net.sf.jsqlparser.statement.select.Join;
import net.sf.jsqlparser.statement.select.LateralSubSelect;
import net.sf.jsqlparser.statement.select.ParenthesedFromItem;
import net.sf.jsqlparser.statement.select.ParenthesedSelect;
import org.jspecify.annotations.Nullable;

/** Translates what a query reads, and enters it in the query's scope. */
record FromClause(Context context, Scope scope) {
    String translate(FromItem first, @Nullable List<Join> joins) {
        StringBuilder sql = new StringBuilder(item(first));
        Aggregates.orEmpty(joins).forEach(join -> sql.append(join(join)));
        return sql.toString();
    }

    /** A comma becomes a join too, since SQLite binds the two alike. */
    private String join(Join join) {
        List<Scope.Item> earlier = List.copyOf(scope.items);
        String item = item(join.getFromItem());
        List<String> conditions = new ArrayList<>();
        join.getOnExpressions().forEach(on -> conditions.add(new Expressions(context, scope).condition(on)));
        Scope.Item joined = scope.items.get(scope.items.size() - 1);
        List<String> shared = join.isNatural()
                ? joined.relation().fields().stream()
                        .map(Relation.Field::name)
                        .filter(name -> field(earlier, name).isPresent())
                        .toList()
                : join.getUsingColumns().stream()
                        .map(column -> context.syntax.name(column.getColumnName()))
                        .toList();
        if (conditions.size() > 1 || (!shared.isEmpty() && (join.isRight() || join.isFull()))) {
            throw Untranslatable.of(join);
        }
        for (String name : shared) {
            Value left = field(earlier, name).orElseThrow(() -> Untranslatable.of(join));
            Value right = field(List.of(joined), name).orElseThrow(() -> Untranslatable.of(join));
            conditions.add(context.comparisons.compare(left, "=", right).sql());
            joined.merged().add(name.toLowerCase(Locale.ROOT));
        }
        String side = join.isLeft() ? "LEFT " : join.isRight() ? "RIGHT " : join.isFull() ? "FULL " : "";
        return "\n    %sJOIN %s ON %s"
                .formatted(side, item, conditions.isEmpty() ? "true" : String.join(" AND ", conditions));
    }

    private static Optional<Value> field(List<Scope.Item> items, String name) {
        return items.stream()
                .flatMap(item -> item.relation().field(name).stream())
                .map(Relation.Field::value)
                .findFirst();
    }

    private String item(FromItem item) {
        Optional<String> alias =
                Optional.ofNullable(item.getAlias()).map(given -> context.syntax.name(given.getName()));
        if (item instanceof Table table) {
            String name = context.syntax.name(table.getName());
            Optional<String> schema = Optional.ofNullable(table.getSchemaName()).map(context.syntax::name);
            Relation found = scope.commonTable(name)
                    .filter(unused -> schema.isEmpty())
                    .orElseGet(() -> context.relations.find(schema, name));
            return enter(alias.orElse(name), found, "");
        } else if (item instanceof ParenthesedFromItem nested && alias.isEmpty()) {
            String sql = translate(nested.getFromItem(), nested.getJoins());
            return Aggregates.orEmpty(nested.getJoins()).isEmpty() ? sql : '(' + sql + ')';
        } else if (item instanceof ParenthesedSelect select) {
            boolean lateral = item instanceof LateralSubSelect;
            Queries.Query query =
                    new Queries(context).query(select, Optional.of(lateral ? scope : scope.withoutItems()));
            List<String> names = item.getAlias() == null
                    ? List.of()
                    : Aggregates.orEmpty(item.getAlias().getAliasColumns()).stream()
                            .map(column -> context.syntax.name(column.name))
                            .toList();
            Relation relation = query.asRelation((lateral ? "LATERAL (" : "(") + query.sql() + ')', names);
            return enter(alias.orElse("subquery " + scope.items.size()), relation, Queries.columnList(relation));
        }
        throw Untranslatable.of(item);
    }

    private String enter(String alias, Relation relation, String columnList) {
        String quoted = Sql.identifier(Identifiers.shortened(alias));
        List<Relation.Field> fields = relation.fields().stream()
                .map(field -> new Relation.Field(
                        field.name(),
                        field.value().as(quoted + '.' + field.value().sql())))
                .toList();
        scope.items.add(new Scope.Item(alias, new Relation(relation.sql(), fields), new HashSet<>()));
        return relation.sql() + ' ' + quoted + columnList;
    }
}
