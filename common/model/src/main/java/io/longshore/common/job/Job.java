package io.longshore.common.job;

import com.fasterxml.jackson.annotation.JsonIgnore;
import com.fasterxml.jackson.annotation.JsonInclude;
import io.longshore.common.errors.LongshoreException;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.Stream;

/**
 * What the user asked for, checked and with its defaults filled in. Safe to store and to send: it holds no password.
 *
 * @param source the name of a connection; on the command line, its URL without the password. {@link #NO_SOURCE} if the job
 *     only derives tables.
 * @param target the name of a connection, in the same way
 * @param include globs; empty means every table
 * @param createTables empty means: only in a schema that has no tables
 * @param inferKeys whether tables from CSV get keys; empty means that the plan only lists them
 * @param schemaChanges empty means {@code stop}
 * @param largeObjects empty means all if the job takes every row, and else those that are referenced
 * @param mode empty means that the target's tables must be missing or empty
 * @param throttle absent if nothing is limited
 * @param verify compare every table with the source, under the run's own snapshot, before the run ends
 * @param schedule counts only in a job that is saved in the services
 * @param masks rules by the globs of their columns; absent if nothing is masked
 * @param tables by their names as the job spells them, with or without the schema
 */
public record Job(
        String name,
        String source,
        String target,
        List<String> include,
        List<String> exclude,
        List<String> excludeRows,
        Optional<String> targetSchema,
        Optional<Boolean> createTables,
        Optional<Boolean> inferKeys,
        Optional<SchemaChanges> schemaChanges,
        Optional<LargeObjectChoice> largeObjects,
        Names names,
        Optional<Mode> mode,
        Constraints constraints,
        Triggers triggers,
        Writer writer,
        Execution execution,
        @JsonInclude(JsonInclude.Include.NON_ABSENT) Optional<Throttle> throttle,
        boolean verify,
        Optional<Schedule> schedule,
        CsvSettings csv,
        Rejecting rejecting,
        Derivations derived,
        MirrorSettings mirror,
        Optional<RightsSettings> rights,
        Optional<Subset> subset,
        Optional<List<Reference>> references,
        Optional<Map<String, MaskRule>> masks,
        List<CyclePin> cycleResolution,
        Map<String, TableSettings> tables) {
    public static final String NO_SOURCE = "";

    /** Why such a mirror has no way back. */
    public static final String OTHER_SYSTEM =
            "Longshore writes only to PostgreSQL, and this mirror's source is another system. Keep that current with a tool of its own.";

    /** Whether it follows its source. The plan refuses a job in which only some tables do. */
    @JsonIgnore
    public boolean isMirror() {
        return modes().anyMatch(Mode.CDC_MIRROR::equals);
    }

    /** Whether a run goes on until it is asked to finish. It then keeps the schedules of the derived tables itself. */
    public boolean lasts() {
        return modes().anyMatch(one -> one.has(Mode.Trait.LASTS));
    }

    /** Whether a run goes on from where the last one ended, by what the source keeps for the job in between. */
    public boolean continuesLastRun() {
        return modes().anyMatch(one -> one.has(Mode.Trait.CONTINUES));
    }

    /** Why its schedule's second run would be refused, whichever tables the source has. */
    public Optional<String> obstacleToRepeating() {
        boolean everyTableHasMode = mode.isPresent()
                || (!include.isEmpty()
                        && include.stream().allMatch(table -> modeOf(table).isPresent()));
        return everyTableHasMode || !hasSource()
                ? Optional.empty()
                : Optional.of(
                        "A job with a schedule needs a mode: without one it only fills empty tables, so its second run would be"
                                + " refused. Add mode: append, truncate, upsert, sync, blue_green or incremental_watermark.");
    }

    /** Why it cannot finish a run that an earlier version of the job has begun. */
    public Optional<String> obstacleToResuming(Job earlier) {
        if (!source.equals(earlier.source) || !target.equals(earlier.target)) {
            return Optional.of("A run keeps its source and its target. Start a new run of this job.");
        }
        return keepsModesOf(earlier)
                ? Optional.empty()
                : Optional.of(
                        "The job's mode has changed since this run began, and part of its rows were loaded under the old one. Start a new run, or put the mode back and resume.");
    }

    private Stream<Mode> modes() {
        return Stream.concat(mode.stream(), tables.values().stream().flatMap(table -> table.mode().stream()));
    }

    /** Whether each table that had a mode has the same one now. */
    private boolean keepsModesOf(Job earlier) {
        return lasts() == earlier.lasts()
                && (earlier.mode.isEmpty() || earlier.mode.equals(mode))
                && Stream.concat(tables.keySet().stream(), earlier.tables.keySet().stream())
                        .allMatch(table -> earlier.modeOf(table).isEmpty()
                                || earlier.modeOf(table).equals(modeOf(table)));
    }

    private Optional<Mode> modeOf(String table) {
        return tables.getOrDefault(table, TableSettings.NONE).mode().or(this::mode);
    }

    /** For one run: see {@link MirrorSettings#force}. */
    public Job withForce(boolean forced) {
        return changed(copy -> copy.mirror = mirror.withForce(forced));
    }

    /** Whether it is a mirror's way back: its source is the new database, and its target the old one. */
    @JsonIgnore
    public boolean isReversed() {
        return mirror.reversed().orElse(false);
    }

    /** The job as it was written, whichever way it runs. */
    public Job forward() {
        return isReversed() ? turned() : this;
    }

    /** The mirror's way back. Its other keys still speak of the way forward, until assessment has made it {@link #onlyMirroring}. */
    public Job reversed() {
        if (!isMirror()) {
            throw LongshoreException.permanent(
                    "NOT_A_MIRROR", "The job " + name + " has no way back: its mode is not cdc_mirror.");
        } else if (mirror.changes().isPresent()) {
            throw LongshoreException.permanent("NOT_REVERSIBLE", OTHER_SYSTEM);
        } else if (masks.isPresent()) {
            throw LongshoreException.permanent(
                    "NOT_REVERSIBLE",
                    "The job " + name
                            + " has masks, and a way back would write masked values over the true ones. Only a mirror without masks can be reversed.");
        }
        return isReversed() ? this : turned();
    }

    /** The same without {@code untilCaughtUp}. */
    public Job lasting() {
        return changed(copy -> copy.mirror = mirror.lasting());
    }

    /** A mirror of these tables under these names, which leaves their rows as they are and does nothing besides. */
    public Job onlyMirroring(
            List<String> taken, List<String> left, Optional<String> schema, Map<String, TableSettings> renamed) {
        return changed(copy -> {
            copy.dropExtras();
            copy.include = taken;
            copy.exclude = left;
            copy.targetSchema = schema;
            copy.mode = Optional.of(Mode.CDC_MIRROR);
            copy.tables = renamed;
        });
    }

    public Job withMasks(Map<String, MaskRule> rules) {
        return changed(copy -> copy.masks = Optional.of(rules));
    }

    public Job withThrottle(Throttle limits) {
        return changed(copy -> copy.throttle = limits.ifAny());
    }

    private Job turned() {
        return changed(copy -> {
            copy.source = target;
            copy.target = source;
            copy.mirror = mirror.turned();
        });
    }

    private Job changed(Consumer<JobCopy> change) {
        JobCopy copy = new JobCopy(this);
        change.accept(copy);
        return copy.toJob();
    }

    public Throttle throttleOrNone() {
        return throttle.orElse(Throttle.NONE);
    }

    public RightsSettings rightsOrNone() {
        return rights.orElse(RightsSettings.NONE);
    }

    public boolean appliesSchemaChanges() {
        return schemaChanges.equals(Optional.of(SchemaChanges.APPLY));
    }

    public boolean hasSource() {
        return !source.equals(NO_SOURCE);
    }

    /**
     * A job that loads nothing, and refreshes this one's derived tables.
     *
     * @param due the keys of those to refresh, with their cycles and what follows from them; empty for all
     */
    public Job onlyDerived(List<String> due) {
        return changed(copy -> {
            copy.dropExtras();
            copy.source = NO_SOURCE;
            copy.include = List.of();
            copy.exclude = List.of();
            copy.mode = Optional.empty();
            copy.derived =
                    new Derivations(derived.tables(), derived.allowCircular(), derived.maxFixpointIterations(), due);
            copy.mirror = MirrorSettings.NONE;
            copy.masks = Optional.empty();
            copy.tables = Map.of();
        });
    }
}
