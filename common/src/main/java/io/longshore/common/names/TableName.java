package io.longshore.common.names;

import com.fasterxml.jackson.annotation.JsonCreator;
import com.fasterxml.jackson.annotation.JsonValue;
import java.util.List;

/** The name of a table, or of another relation. Its text is valid SQL: {@code schema.table}, quoted where needed. */
public record TableName(String schema, String name) implements Comparable<TableName> {

    /** The inverse of {@link #toString()}. */
    @JsonCreator(mode = JsonCreator.Mode.DELEGATING)
    public static TableName parse(String text) {
        List<String> parts = DottedName.parts(text);
        if (parts.size() != 2) {
            throw new IllegalArgumentException(text + " is not of the form schema.table");
        }
        return new TableName(parts.get(0), parts.get(1));
    }

    @Override
    public int compareTo(TableName other) {
        int bySchema = schema.compareTo(other.schema);
        return bySchema != 0 ? bySchema : name.compareTo(other.name);
    }

    @JsonValue
    @Override
    public String toString() {
        return Sql.identifier(schema) + '.' + Sql.identifier(name);
    }
}
