package io.longshore.assessment.conversion;

import io.longshore.common.catalog.Column;
import io.longshore.common.catalog.DataType;
import io.longshore.common.job.ColumnSettings;
import io.longshore.common.names.Sql;
import java.util.List;
import java.util.Optional;

/**
 * How a source column's values reach a target column.
 *
 * @param expression what is selected from the source
 * @param intact a condition on the source's row that holds if the value arrives unchanged; absent if all do
 * @param binary whether COPY may use its binary format
 */
public record Conversion(String expression, Optional<String> intact, boolean binary) {
    private static final String[] INTEGERS = {"int2", "int4", "int8"};
    private static final char STRING = 'S';

    /** Types among which a value's text keeps its meaning, or else is refused or caught by a guard. */
    private static final List<List<String>> KINDRED = List.of(
            List.of("int2", "int4", "int8", "numeric", "float4", "float8", "money", "oid"),
            List.of("date", "timestamp", "timestamptz"),
            List.of("time", "timetz"),
            List.of("bool", "int2", "int4", "int8"),
            List.of("json", "jsonb"),
            List.of("bit", "varbit"),
            List.of("inet", "cidr"),
            List.of("macaddr", "macaddr8"));

    /** For a column whose type is the same on both sides. */
    public static Conversion none(Column source) {
        return new Conversion(
                Sql.identifier(source.name()), Optional.empty(), source.type().binary());
    }

    /** Empty if the types cannot convert. Text converts to every type, and every type to text. */
    public static Optional<Conversion> between(Column source, DataType to, ColumnSettings settings) {
        DataType from = source.type();
        String column = Sql.identifier(source.name());
        boolean alike = alike(from, to);
        if (!(alike || isText(from) || isText(to) || kindred(from, to))) {
            return Optional.empty();
        }
        String expression = expression(column, from, to, settings);
        boolean binary =
                to.binary() && (alike ? from.binary() : !to.array() && to.isOneOf("text", "varchar", "bpchar"));
        return Optional.of(new Conversion(
                expression, settings.round() ? Optional.empty() : Narrowing.guard(expression, from, to), binary));
    }

    private static boolean isText(DataType type) {
        return type.category() == STRING && !type.array();
    }

    /** The same but for lengths, precisions, domains and the schema. Enums travel as their labels. */
    private static boolean alike(DataType from, DataType to) {
        boolean sameStructure = from.category() == to.category()
                && from.fields().equals(to.fields())
                && ("ECR".indexOf(from.category()) >= 0 || unqualified(from).equals(unqualified(to)));
        return from.array() == to.array() && from.builtIn().equals(to.builtIn()) && sameStructure;
    }

    private static String unqualified(DataType type) {
        return type.bare().substring(type.bare().lastIndexOf('.') + 1);
    }

    private static boolean kindred(DataType from, DataType to) {
        return from.array() == to.array()
                && (from.category() == STRING
                        || to.category() == STRING
                        || KINDRED.stream()
                                .anyMatch(kin -> from.builtIn()
                                                .filter(kin::contains)
                                                .isPresent()
                                        && to.builtIn().filter(kin::contains).isPresent()));
    }

    private static String expression(String column, DataType from, DataType to, ColumnSettings settings) {
        if (isText(to) && !from.base().equals(to.base())) {
            return column + "::text" + (settings.round() && to.builtIn().isPresent() ? "::" + to.scalar() : "");
        } else if (from.array()) {
            return column;
        } else if (to.isOneOf(INTEGERS) && from.isOneOf("bool")) {
            return column + "::integer";
        } else if (to.isOneOf(INTEGERS) && from.isOneOf("numeric", "float4", "float8", "money")) {
            // An integer column takes 2 but not 2.00, and refuses 2.5 by itself.
            String number = column + (from.isOneOf("money") ? "::numeric" : "::text::numeric");
            return (settings.round() ? "round(" : "trim_scale(") + number + ")";
        }
        return from.isOneOf("money") && !to.isOneOf("money") ? column + "::numeric" : column;
    }
}
