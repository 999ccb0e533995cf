package io.longshore.assessment.select;

import io.longshore.common.names.Sql;
import io.longshore.common.names.TableName;
import io.longshore.common.read.DataType;
import io.longshore.sources.catalog.Catalog;
import io.longshore.sources.catalog.Catalog.NamedObject;
import java.util.Optional;

/** Where the target has, or will get, the extensions whose types a neutral model's columns may have. */
public record Extensions(Catalog target, Selection selection) {
    public static final String SYSTEM_SCHEMA = "pg_catalog";

    public boolean has(String extension) {
        return target.has(NamedObject.Kind.EXTENSION, "", extension);
    }

    /**
     * Without citext's operators on the search_path, its values are compared as text, and nothing says so. An application
     * whose tables are not in public may have any path, and only the system's schema is on them all.
     */
    public String citextSchema() {
        if (has("citext")) {
            return schemaOf("citext", "citext");
        }
        boolean inPublic = target.mayUse(Naming.DEFAULT_SCHEMA)
                && selection.chosen().stream()
                        .allMatch(table ->
                                selection.targetName(table.name()).schema().equals(Naming.DEFAULT_SCHEMA));
        return inPublic ? Naming.DEFAULT_SCHEMA : SYSTEM_SCHEMA;
    }

    public String createCitext() {
        return "CREATE EXTENSION IF NOT EXISTS citext SCHEMA " + Sql.identifier(citextSchema());
    }

    public DataType citext() {
        return type(citextSchema(), "citext", 'S');
    }

    Optional<DataType> geometry() {
        return Optional.of(schemaOf("postgis", "geometry"))
                .filter(schema -> has("postgis") && mayUse(schema))
                .map(schema -> type(schema, "geometry", 'U'));
    }

    boolean mayUse(String schema) {
        return schema.equals(SYSTEM_SCHEMA) || target.mayUse(schema);
    }

    private String schemaOf(String extension, String type) {
        return target.objects().stream()
                .filter(object -> object.kind() == NamedObject.Kind.EXTENSION_MEMBER
                        && object.name().equals(extension + ' ' + type))
                .map(NamedObject::schema)
                .findFirst()
                .orElse(SYSTEM_SCHEMA);
    }

    /** As the target's catalog describes it. */
    private static DataType type(String schema, String name, char category) {
        String spelt = schema.equals(SYSTEM_SCHEMA) ? name : new TableName(schema, name).toString();
        return new DataType(spelt, spelt, spelt, Optional.empty(), category, false, false, "");
    }
}
