package io.longshore.assessment.shape;

import static java.util.stream.Collectors.joining;

import io.longshore.assessment.situation.Definition;
import io.longshore.common.job.Job;
import io.longshore.common.names.TableName;
import io.longshore.common.plan.Finding;
import io.longshore.common.text.Words;
import io.longshore.sources.catalog.SchemaObject;
import io.longshore.sources.catalog.SchemaObject.Kind;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;

/**
 * One way in which the target's schema is not the source's.
 *
 * @param table the target's table that it belongs to
 * @param subject in the target's names: {@code index one_email on public.customer}
 * @param object the source's, or the target's if only that has it; empty for what the catalogs alone tell
 * @param repair what makes the target like the source, where that is known
 */
public record SchemaDifference(
        Kind kind,
        State state,
        Optional<TableName> table,
        String subject,
        Optional<SchemaObject> object,
        Optional<Definition> repair) {

    /** Of the subject, in the target. */
    public enum State {
        MISSING,
        DIFFERENT,
        EXTRA
    }

    static SchemaDifference of(SchemaObject object, State state, Optional<TableName> table, String subject) {
        return new SchemaDifference(object.kind(), state, table, subject, Optional.of(object), Optional.empty());
    }

    static SchemaDifference of(Kind kind, State state, TableName table, String subject) {
        return of(kind, state, Optional.of(table), subject);
    }

    public static SchemaDifference of(Kind kind, State state, Optional<TableName> table, String subject) {
        return new SchemaDifference(kind, state, table, subject, Optional.empty(), Optional.empty());
    }

    /** @param related the other tables that the SQL locks */
    SchemaDifference repairedBy(String sql, TableName... related) {
        Definition.Kind when = switch (kind) {
            case KEY, UNIQUE_INDEX, INDEX -> Definition.Kind.KEY;
            case FOREIGN_KEY -> Definition.Kind.FOREIGN_KEY;
            case NOT_NULL, CHECK, POLICY -> Definition.Kind.RESTRICTION;
            case VIEW, TRIGGER -> Definition.Kind.ADDITION;
            case ROW_SECURITY -> Definition.Kind.ROW_SECURITY;
            default -> Definition.Kind.PREREQUISITE;
        };
        String name = object.map(SchemaObject::name).orElse(subject);
        Definition definition =
                new Definition(subject, when, Definition.Origin.CREATED, name, table, List.of(related), List.of(), sql);
        return new SchemaDifference(kind, state, table, subject, object, Optional.of(definition));
    }

    public SchemaDifference called(String otherSubject) {
        return new SchemaDifference(kind, state, table, otherSubject, object, repair);
    }

    /** A mirror's baseline stores this sentence for the differences that have no object. */
    public String describe() {
        return subject
                + switch (state) {
                    case MISSING -> " is missing";
                    case DIFFERENT -> " differs";
                    case EXTRA -> " is only in the target";
                };
    }

    /** Whether a table or a column is missing. A run creates it, or is refused, and so has no need to warn of it. */
    public boolean isAboutPlaceForRows() {
        return kind == Kind.TABLE || kind == Kind.COLUMN;
    }

    /** For a proof, which names each. */
    public Finding asFinding() {
        return new Finding(
                Finding.DIFFERENT,
                Finding.Severity.WARNING,
                table.stream().toList(),
                "The " + describe() + '.',
                repair.map(found -> found.sql() + ';'),
                Optional.empty());
    }

    /** One warning for all, which names first those that restrict rows. Its fix has the SQL for each, in order. */
    public static List<Finding> warning(List<SchemaDifference> all, Job job) {
        if (all.isEmpty()) {
            return List.of();
        }
        List<String> described = all.stream()
                .sorted(Comparator.comparing(difference -> !difference.kind.restricts()))
                .map(SchemaDifference::describe)
                .toList();
        String fix = all.stream()
                .map(difference -> difference
                        .repair
                        .map(repair -> repair.sql() + ';')
                        .orElseGet(() -> "-- " + difference.describe().replaceAll("\\R", " ")))
                .collect(joining("\n"));
        return List.of(Finding.warning(
                        "SCHEMA_DIFFERS",
                        all.stream()
                                .flatMap(difference -> difference.table.stream())
                                .distinct()
                                .sorted()
                                .toList(),
                        "The target's schema is not the source's: %s. %s"
                                .formatted(
                                        Words.some(described),
                                        job.appliesSchemaChanges()
                                                ? "That is beyond schemaChanges: apply."
                                                : "A run changes nothing that exists, unless the job has schemaChanges: apply."))
                .withFix(fix));
    }
}
