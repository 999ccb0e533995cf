package io.longshore.assessment.schema;

import static io.longshore.sources.catalog.ModelColumn.Trait.CITEXT;
import static java.util.stream.Collectors.joining;

import io.longshore.assessment.select.Extensions;
import io.longshore.assessment.select.Sides;
import io.longshore.assessment.situation.Definition;
import io.longshore.common.names.Sql;
import io.longshore.common.names.TableName;
import io.longshore.common.plan.Finding;
import io.longshore.common.text.Words;
import io.longshore.sources.catalog.Catalog;
import io.longshore.sources.catalog.Identifiers;
import io.longshore.sources.catalog.ModelColumn;
import io.longshore.sources.catalog.ModelTable;
import io.longshore.sources.masks.Slot;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;

/** What the {@code citext} columns of new tables need: the extension, a limit to their length, and operators for text. */
public record CitextColumns(Sides sides, List<ModelTable> tables) {
    private static final String FUNCTION = "longshore_citext_";
    private static final Map<String, String> COMPARISONS = Map.of("eq", "=", "ne", "<>");

    /**
     * Left to itself, PostgreSQL compares a citext with a text or a varchar as text: with regard to case, and by no index.
     * JDBC and Npgsql bind their parameters so. These functions are inlined, so indexes serve them. An operator for varchar
     * itself must not be added, since it would be chosen for every comparison of a varchar with a literal.
     */
    private static final String OPERATOR = """
            CREATE FUNCTION %1$s(%2$s, %3$s) RETURNS boolean LANGUAGE sql IMMUTABLE PARALLEL SAFE AS %4$s;
            CREATE OPERATOR %5$s.%6$s (FUNCTION = %1$s, LEFTARG = %2$s, RIGHTARG = %3$s)""";

    /** The statements that must come first, by the ids of their definitions. */
    Map<String, String> prerequisites() {
        Map<String, String> statements = new LinkedHashMap<>();
        if (columns().isEmpty()) {
            return statements;
        }
        if (!extensions().has("citext")) {
            statements.put(
                    Definition.objectId("EXTENSION", "", "citext"), extensions().createCitext());
        }
        if (!wouldChangeOthers()) {
            Stream.concat(
                            schemas().stream(),
                            Stream.of(extensions().citextSchema()).filter(this::mayCreateIn))
                    .filter(schema -> operatorSchemas().noneMatch(schema::equals))
                    .forEach(schema ->
                            statements.put("operators for citext in " + Sql.identifier(schema), operators(schema)));
        }
        return statements;
    }

    Optional<Finding> finding() {
        if (columns().isEmpty()) {
            return Optional.empty();
        }
        String schema = extensions().citextSchema();
        String path = schema.equals(Extensions.SYSTEM_SCHEMA) || schemas().equals(Set.of(schema))
                ? ""
                : " Put %s on the application's search_path, or LIKE and some comparisons will regard case."
                        .formatted(Sql.identifier(schema));
        String parameters = wouldChangeOthers()
                ? " A parameter that is bound as text or varchar must be cast to citext; with JDBC, set stringtype=unspecified."
                : "";
        String message =
                "These indexed columns ignore case in the source, so they become citext: %s. Accents and trailing spaces count, in foreign keys too.%s%s"
                        .formatted(Words.some(columns()), path, parameters);
        return Optional.of(
                path.isEmpty() && parameters.isEmpty()
                        ? Finding.info("CASE_BLIND", List.of(), message)
                        : Finding.warning("CASE_BLIND", List.of(), message));
    }

    /** The name of the check that stands for a varchar's length. */
    public static String lengthCheck(String column) {
        return Identifiers.shortened(column + "_max_length");
    }

    /** For ALTER TABLE. Empty unless the column is a citext that has a length. */
    public static Optional<String> addLengthCheck(ModelColumn column, String name) {
        return Optional.of(Slot.widthOf(column.type()))
                .filter(length -> column.is(CITEXT) && length != Slot.UNLIMITED)
                .map(length -> "ADD CONSTRAINT %s CHECK (char_length(%s::text) <= %d)"
                        .formatted(Sql.identifier(lengthCheck(name)), Sql.identifier(name), length));
    }

    private String operators(String schema) {
        String citext = extensions().citext().declared();
        // A session that finds both directions, and not the extension's own operators, cannot choose between them for
        // two citexts.
        List<List<String>> operands =
                List.of(schema, Extensions.SYSTEM_SCHEMA).contains(extensions().citextSchema())
                        ? List.of(List.of(citext, "text"), List.of("text", citext))
                        : List.of(List.of(citext, "text"));
        return COMPARISONS.entrySet().stream()
                .sorted(Map.Entry.comparingByKey())
                .flatMap(comparison -> operands.stream()
                        .map(types -> OPERATOR.formatted(
                                new TableName(schema, FUNCTION + comparison.getKey()),
                                types.get(0),
                                types.get(1),
                                Sql.literal("SELECT $1::%1$s OPERATOR(%2$s.%3$s) $2::%1$s"
                                        .formatted(
                                                citext,
                                                Sql.identifier(extensions().citextSchema()),
                                                comparison.getValue())),
                                Sql.identifier(schema),
                                comparison.getValue())))
                .collect(joining(";\n"));
    }

    private boolean mayCreateIn(String schema) {
        return !schema.equals(Extensions.SYSTEM_SCHEMA)
                && Optional.ofNullable(sides.target().schemas().get(schema))
                        .filter(Catalog.Schema::mayCreate)
                        .isPresent();
    }

    /** Queries of the target's own citext columns may count on how those compare with text. */
    private boolean wouldChangeOthers() {
        return operatorSchemas().findAny().isEmpty()
                && sides.target().tables().values().stream()
                        .flatMap(table -> table.columns().stream())
                        .anyMatch(column -> column.type()
                                .bare()
                                .equals(extensions().citext().bare()));
    }

    private Stream<String> operatorSchemas() {
        return sides.target().objects().stream()
                .filter(object -> object.kind() == Catalog.NamedObject.Kind.FUNCTION
                        && object.name().startsWith(FUNCTION))
                .map(Catalog.NamedObject::schema);
    }

    private Set<String> schemas() {
        return new TreeSet<>(tables.stream()
                .filter(table -> table.columns().stream().anyMatch(column -> column.is(CITEXT)))
                .map(table -> sides.selection().targetName(table.name()).schema())
                .toList());
    }

    private List<String> columns() {
        return tables.stream()
                .flatMap(table -> table.columns().stream()
                        .filter(column -> column.is(CITEXT))
                        .map(column -> sides.selection().targetName(table.name()) + "."
                                + Sql.identifier(sides.selection().targetColumn(table.name(), column.name()))))
                .toList();
    }

    private Extensions extensions() {
        return new Extensions(sides.target(), sides.selection());
    }
}
