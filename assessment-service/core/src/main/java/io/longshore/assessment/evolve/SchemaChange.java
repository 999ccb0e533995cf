package io.longshore.assessment.evolve;

import io.longshore.assessment.emit.TaskDraft;
import io.longshore.assessment.situation.Definition;
import io.longshore.common.names.TableName;
import io.longshore.common.plan.Step;
import io.longshore.common.plan.Task;
import io.longshore.common.text.Words;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/**
 * DDL on the target that commits as one.
 *
 * @param subject what it does, fit to be shown: {@code add the column public.customer.tier}
 * @param table the table that it takes the ownership of
 * @param required whether the run fails without it. Otherwise a failure is a warning.
 * @param then what its transaction does beside the SQL
 */
record SchemaChange(
        String subject, Optional<TableName> table, String sql, boolean required, Effect effect, List<Step> then) {
    /** What the order of the changes depends on. */
    enum Effect {
        BUILDS_INDEX,
        FILLS_VIEW,
        OTHER
    }

    static SchemaChange of(String subject, String sql) {
        return new SchemaChange(subject, Optional.empty(), sql, true, Effect.OTHER, List.of());
    }

    static SchemaChange on(TableName table, String subject, String sql) {
        return new SchemaChange(subject, Optional.of(table), sql, true, Effect.OTHER, List.of());
    }

    static SchemaChange creating(Definition definition) {
        String subject =
                (definition.kind() == Definition.Kind.VALIDATION ? "do the " : "create the ") + definition.id();
        Effect effect = switch (definition.kind()) {
            case INDEX, KEY, ADOPTION -> Effect.BUILDS_INDEX;
            default -> Effect.OTHER;
        };
        return new SchemaChange(
                subject, definition.table(), definition.sql(), !definition.isOptional(), effect, List.of());
    }

    SchemaChange that(Effect other) {
        return new SchemaChange(subject, table, sql, required, other, then);
    }

    SchemaChange optional() {
        return new SchemaChange(subject, table, sql, false, effect, then);
    }

    SchemaChange withSql(String other) {
        return new SchemaChange(subject, table, other, required, effect, then);
    }

    SchemaChange and(Step step) {
        return new SchemaChange(
                subject,
                table,
                sql,
                required,
                effect,
                Stream.concat(then.stream(), Stream.of(step)).toList());
    }

    /** An id for its task that is not among those taken, to which it is added. */
    String id(Set<String> taken) {
        String stem = Words.shortened(subject, 300);
        String id = stem;
        for (int n = 2; !taken.add(id); n++) {
            id = stem + " (" + n + ")";
        }
        return id;
    }

    /** Its transaction holds no other table's lock while it waits for its own. */
    TaskDraft draft(String id) {
        TaskDraft draft = new TaskDraft(id, Task.Kind.SCHEMA)
                .step(
                        required
                                ? new Step.Execute(sql)
                                : new Step.Try("what would " + subject, sql, Step.Try.Tolerate.ANY))
                .changes(subject)
                .alone();
        then.forEach(draft::step);
        return draft;
    }
}
