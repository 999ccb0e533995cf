package io.longshore.common.job.reader;

import io.longshore.common.job.ColumnSettings;
import io.longshore.common.job.Constraints;
import io.longshore.common.job.CyclePin;
import io.longshore.common.job.DeleteLimit;
import io.longshore.common.job.Execution;
import io.longshore.common.job.Job;
import io.longshore.common.job.LargeObjectChoice;
import io.longshore.common.job.MergeSettings;
import io.longshore.common.job.Mode;
import io.longshore.common.job.Names;
import io.longshore.common.job.SchemaChanges;
import io.longshore.common.job.Strategy;
import io.longshore.common.job.TableSettings;
import io.longshore.common.job.Throttle;
import io.longshore.common.job.Triggers;
import io.longshore.common.job.Writer;
import io.longshore.common.names.DottedName;
import java.math.BigDecimal;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;

/**
 * The keys of a job. Asking a {@link Section} for a key is what makes that key known, so a new key is one line here.
 * Where a value is mistaken its default stands in, so that reading goes on to the other mistakes.
 */
final class JobKeys {
    private static final int MOST_JOBS = 1024;
    private static final int LONGEST_NAME = 200;

    private JobKeys() {}

    static Job job(Section top, String defaultName, String source, String target) {
        return top.read(job -> new Job(
                job.get("name", name -> name.text(LONGEST_NAME)).orElse(defaultName),
                source,
                target,
                job.list("include", Value::text),
                job.list("exclude", Value::text),
                job.list("excludeRows", Value::text),
                job.get("targetSchema", Value::text),
                job.get("createTables", Value::yesOrNo),
                job.get("inferKeys", Value::yesOrNo),
                job.word("schemaChanges", SchemaChanges.values()),
                job.word("largeObjects", LargeObjectChoice.values()),
                job.word("names", Names.values()).orElse(Names.LOWER),
                job.word("mode", Mode.values()),
                job.word("constraints", Constraints.values()).orElse(Constraints.AUTO),
                job.word("triggers", Triggers.values()).orElse(Triggers.AUTO),
                job.word("writer", Writer.values()).orElse(Writer.COPY),
                execution(job),
                job.get("throttle", keys -> keys.section(ThrottleKeys::throttle))
                        .flatMap(Throttle::ifAny),
                job.get("verify", Value::yesOrNo).orElse(false),
                ScheduleKeys.schedule(job),
                CsvKeys.csv(job),
                RejectingKeys.rejecting(job),
                DerivedKeys.derivations(job),
                MirrorKeys.mirror(job),
                RightsKeys.rights(job),
                SubsetKeys.subset(job),
                SubsetKeys.references(job),
                MaskKeys.masks(job),
                job.list("cycleResolution", pin -> pin.section(JobKeys::cyclePin)),
                job.named("tables", JobKeys::table)));
    }

    private static Execution execution(Section job) {
        Execution defaults = Execution.DEFAULT;
        return new Execution(
                job.get("jobs", value -> value.number(1, MOST_JOBS))
                        .map(OptionalInt::of)
                        .orElse(defaults.jobs()),
                job.get("failFast", Value::yesOrNo).orElse(defaults.failFast()),
                job.get("continueOnDependencyFailure", Value::yesOrNo).orElse(defaults.continueOnDependencyFailure()),
                job.get("tableTimeout", Value::duration),
                job.get("runTimeout", Value::duration),
                job.get("maxDeletedRows", JobKeys::deleteLimit));
    }

    private static Optional<DeleteLimit> deleteLimit(Value value) {
        return value.matching(
                        "\\d{1,18}|(100|\\d{1,2}(\\.\\d{1,6})?) ?%",
                        "must be a number of rows, or a share of a table's rows from 0% to 100%.")
                .map(text ->
                        new DeleteLimit(new BigDecimal(text.replace("%", "").strip()), text.endsWith("%")));
    }

    private static CyclePin cyclePin(Section pin) {
        return new CyclePin(
                pin.required("deferredFk", JobKeys::columns).orElse(List.of()),
                pin.list("cycle", Value::text),
                pin.get("strategy", JobKeys::strategy),
                pin.get("backfillQuery", Value::sql));
    }

    private static TableSettings table(Section table) {
        return new TableSettings(
                table.get("target", Value::text),
                table.named("columns", JobKeys::column),
                table.word("mode", Mode.values()),
                table.get("where", Value::sql),
                table.get("priority", value -> value.number(-1_000_000, 1_000_000))
                        .orElse(0),
                table.list("dependsOn", Value::text),
                CsvKeys.files(table),
                RejectingKeys.rules(table),
                new MergeSettings(
                        table.list("upsertKey", Value::text),
                        table.get("watermarkColumn", Value::text),
                        table.get("lookback", Value::duration),
                        table.get("maxDeletedRows", JobKeys::deleteLimit)),
                HookKeys.hooksAndChecks(table));
    }

    private static ColumnSettings column(Section column) {
        return new ColumnSettings(
                column.get("name", Value::text),
                column.get("type", Value::text),
                column.get("round", Value::yesOrNo).orElse(false),
                column.get("exclude", Value::yesOrNo).orElse(false));
    }

    private static Optional<List<String>> columns(Value value) {
        return value.items().isEmpty() ? value.reject("must name a column.") : Optional.of(value.list(JobKeys::dotted));
    }

    static Optional<String> dotted(Value column) {
        return column.text().flatMap(name -> switch (DottedName.parts(name).size()) {
            case 2, 3 -> Optional.of(name);
            default -> column.reject("must be table.column or schema.table.column.");
        });
    }

    private static Optional<Strategy> strategy(Value value) {
        if (value.text().filter(Strategy.REBUILD.name()::equalsIgnoreCase).isPresent()) {
            return value.reject("cannot be rebuild. Remove this entry and set constraints: rebuild, or choose"
                    + " deferred, backfill or statement.");
        }
        return value.word(List.of(Strategy.DEFERRED, Strategy.BACKFILL, Strategy.STATEMENT));
    }
}
