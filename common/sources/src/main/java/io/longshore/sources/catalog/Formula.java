package io.longshore.sources.catalog;

import io.longshore.common.names.Sql;
import io.longshore.common.names.TableName;
import java.util.List;
import java.util.function.UnaryOperator;

/** A default in PostgreSQL's SQL, in which a sequence still has its name in the source. */
public record Formula(List<Part> parts) {
    public sealed interface Part {}

    public record Text(String sql) implements Part {}

    public record NextValue(TableName sequence) implements Part {}

    public static Formula of(String sql) {
        return new Formula(List.of(new Text(sql)));
    }

    public static Formula nextValue(TableName sequence) {
        return new Formula(List.of(new NextValue(sequence)));
    }

    public String sql(UnaryOperator<TableName> sequenceNames) {
        StringBuilder sql = new StringBuilder();
        for (Part part : parts) {
            if (part instanceof Text text) {
                sql.append(text.sql());
            } else if (part instanceof NextValue next) {
                sql.append("nextval(%s)"
                        .formatted(
                                Sql.literal(sequenceNames.apply(next.sequence()).toString())));
            }
        }
        return sql.toString();
    }
}
