package io.longshore.assessment.translate;

import static java.util.stream.Collectors.joining;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.sf.jsqlparser.expression.AnyComparisonExpression;
import net.sf.jsqlparser.expression.BinaryExpression;
import net.sf.jsqlparser.expression.Expression;
import net.sf.jsqlparser.expression.Function;
import net.sf.jsqlparser.expression.LongValue;
import net.sf.jsqlparser.expression.NotExpression;
import net.sf.jsqlparser.expression.operators.conditional.AndExpression;
import net.sf.jsqlparser.expression.operators.conditional.OrExpression;
import net.sf.jsqlparser.expression.operators.conditional.XorExpression;
import net.sf.jsqlparser.expression.operators.relational.Between;
import net.sf.jsqlparser.expression.operators.relational.ExistsExpression;
import net.sf.jsqlparser.expression.operators.relational.ExpressionList;
import net.sf.jsqlparser.expression.operators.relational.InExpression;
import net.sf.jsqlparser.expression.operators.relational.IsBooleanExpression;
import net.sf.jsqlparser.expression.operators.relational.IsDistinctExpression;
import net.sf.jsqlparser.expression.operators.relational.IsNullExpression;
import net.sf.jsqlparser.expression.operators.relational.LikeExpression;
import net.sf.jsqlparser.expression.operators.relational.ParenthesedExpressionList;
import net.sf.jsqlparser.statement.select.Select;
import org.jspecify.annotations.Nullable;

/** Translates the nodes that are true or false. */
record Conditions(Expressions operands) {
    Optional<Value> of(Expression expression) {
        return Optional.ofNullable(expression instanceof BinaryExpression binary ? binary(binary) : other(expression));
    }

    /** Whether it is false wherever its {@code json_valid} is, unless for a NULL. */
    static boolean requiresJson(Expression node) {
        if (node instanceof ParenthesedExpressionList<?> list && list.size() == 1) {
            return requiresJson(list.get(0));
        } else if (node instanceof BinaryExpression binary) {
            Expression left = binary.getLeftExpression();
            Expression right = binary.getRightExpression();
            return node instanceof AndExpression
                    ? requiresJson(right) || requiresJson(left)
                    : (node instanceof OrExpression ? requiresJson(right) : isTest(binary)) && requiresJson(left);
        }
        return node instanceof IsNullExpression test
                ? !test.isNot() && !test.isUseNotNull()
                : node instanceof Function call && call.getName().equalsIgnoreCase("json_valid");
    }

    /** Whether it only asks if its left side is true. */
    private static boolean isTest(BinaryExpression node) {
        return node.getRightExpression() instanceof LongValue number
                && node.getStringExpression().equals(number.getValue() == 0 ? "<>" : "=");
    }

    private @Nullable Value binary(BinaryExpression node) {
        Expression left = node.getLeftExpression();
        Expression right = node.getRightExpression();
        if (node instanceof AndExpression || node instanceof OrExpression) {
            return chain(node);
        } else if (node instanceof XorExpression) {
            return Comparisons.condition("%s <> %s", operands.condition(left), operands.condition(right));
        } else if (node instanceof LikeExpression like) {
            return negated(like.isNot(), like(like));
        } else if (node instanceof IsDistinctExpression distinct) {
            return compare(left, distinct.isNot() ? "IS NOT DISTINCT FROM" : "IS DISTINCT FROM", right);
        }
        return switch (node.getStringExpression()) {
            case "=", "<>", "!=", "<", "<=", ">", ">=" -> compare(left, node.getStringExpression(), right);
            case "<=>" -> compare(left, "IS NOT DISTINCT FROM", right);
            default -> null;
        };
    }

    /** Without recursion, since a generated condition may have thousands of terms. */
    private Value chain(BinaryExpression node) {
        Deque<String> terms = new ArrayDeque<>();
        Expression rest = node;
        while (rest.getClass() == node.getClass() && rest instanceof BinaryExpression link) {
            terms.push(operands.condition(link.getRightExpression()));
            rest = link.getLeftExpression();
        }
        terms.push(operands.condition(rest));
        return Comparisons.condition("%s", String.join(node instanceof AndExpression ? " AND " : " OR ", terms));
    }

    private @Nullable Value other(Expression node) {
        if (node instanceof NotExpression not) {
            if (not.isExclamationMark() && not.getExpression() instanceof BinaryExpression) {
                throw Untranslatable.of(not); // The parser lets it bind as loosely as NOT.
            }
            return Comparisons.condition("NOT %s", operands.condition(not.getExpression()));
        } else if (node instanceof IsNullExpression test) {
            String not = test.isNot() || test.isUseNotNull() ? "NOT " : "";
            return Comparisons.condition(
                    "%s IS %sNULL", operands.value(test.getLeftExpression()).sql(), not);
        } else if (node instanceof IsBooleanExpression test) {
            return Comparisons.condition(
                    "%s IS %s%s",
                    operands.condition(test.getLeftExpression()), test.isNot() ? "NOT " : "", test.isTrue());
        } else if (node instanceof Between range) {
            List<Value> three = operands.values(List.of(
                    range.getLeftExpression(), range.getBetweenExpressionStart(), range.getBetweenExpressionEnd()));
            return negated(
                    range.isNot(),
                    Comparisons.condition(
                            "%s BETWEEN %s AND %s",
                            comparisons().comparable(three, true).toArray()));
        } else if (node instanceof InExpression in) {
            return negated(in.isNot(), in(in));
        } else if (node instanceof ExistsExpression exists && exists.getRightExpression() instanceof Select select) {
            return negated(
                    exists.isNot(),
                    Comparisons.condition("EXISTS (%s)", subquery(select).sql()));
        }
        return null;
    }

    private Value compare(Expression left, String operator, Expression right) {
        if (right instanceof AnyComparisonExpression any) {
            return quantified(left, operator, any.getAnyType().name(), any.getSelect());
        }
        List<Value> lefts = row(left);
        List<Value> rights = row(right);
        if (lefts.size() == 1) {
            return comparisons().compare(lefts.get(0), operator, rights.get(0));
        }
        List<List<String>> pairs = pairs(lefts, operator, rights);
        return Comparisons.condition("(%s) %s (%s)", side(pairs, 0), operator, side(pairs, 1));
    }

    private Value in(InExpression in) {
        if (in.getRightExpression() instanceof Select select) {
            return quantified(in.getLeftExpression(), "=", "ANY", select);
        } else if (!(in.getRightExpression() instanceof ExpressionList<?>)) {
            throw Untranslatable.of(in);
        }
        ExpressionList<?> list = (ExpressionList<?>) in.getRightExpression();
        List<Value> left = row(in.getLeftExpression());
        if (list.isEmpty()) {
            return Value.of("false", Kind.BOOLEAN);
        } else if (left.size() > 1) {
            return Comparisons.condition(
                    "%s",
                    list.stream()
                            .map(each ->
                                    compare(in.getLeftExpression(), "=", each).sql())
                            .collect(joining(" OR ")));
        }
        List<String> all = comparisons()
                .comparable(
                        Stream.concat(left.stream(), operands.values(list).stream())
                                .toList(),
                        false);
        return Comparisons.condition("%s IN (%s)", all.get(0), String.join(", ", all.subList(1, all.size())));
    }

    /** The subquery's columns may need converting, which only a query around it can do without changing its rows. */
    private Value quantified(Expression left, String operator, String quantifier, Select select) {
        Queries.Query query = subquery(select);
        List<Value> columns = IntStream.range(0, query.values().size())
                .mapToObj(i -> query.values().get(i).as("c" + i))
                .toList();
        List<List<String>> pairs = pairs(row(left), operator, columns);
        String names = Functions.list(columns);
        String rows = side(pairs, 1).equals(names)
                ? query.sql()
                : "SELECT %s FROM (%s) compared (%s)".formatted(side(pairs, 1), query.sql(), names);
        return Comparisons.condition("(%s) %s %s (%s)", side(pairs, 0), operator, quantifier, rows);
    }

    private Value like(LikeExpression like) {
        Value text = operands.value(like.getLeftExpression());
        Value pattern = operands.value(like.getRightExpression());
        return switch (like.getLikeKeyWord()) {
            case LIKE ->
                comparisons()
                        .like(
                                text,
                                pattern,
                                Optional.ofNullable(like.getEscape()).map(operands::value));
            case ILIKE -> comparisons().glob(text, pattern); // As Syntax has respelt it.
            case REGEXP, RLIKE ->
                comparisons()
                        .matches(
                                text,
                                pattern,
                                operands.context().isMySql() && comparisons().ignoresCase(List.of(text, pattern)));
            default -> throw Untranslatable.of(like);
        };
    }

    private List<List<String>> pairs(List<Value> lefts, String operator, List<Value> rights) {
        if (lefts.size() != rights.size()) {
            throw new Untranslatable("it compares a row with a subquery");
        }
        return IntStream.range(0, lefts.size())
                .mapToObj(i ->
                        comparisons().comparable(List.of(lefts.get(i), rights.get(i)), Comparisons.orders(operator)))
                .toList();
    }

    private static String side(List<List<String>> pairs, int side) {
        return pairs.stream().map(pair -> pair.get(side)).collect(joining(", "));
    }

    private List<Value> row(Expression expression) {
        return operands.values(expression instanceof ExpressionList<?> list ? list : List.of(expression));
    }

    private Queries.Query subquery(Select select) {
        return new Queries(operands.context()).query(select, Optional.of(operands.scope()));
    }

    private Comparisons comparisons() {
        return operands.context().comparisons;
    }

    private static Value negated(boolean not, Value condition) {
        return not ? Comparisons.condition("NOT %s", condition.sql()) : condition;
    }
}
