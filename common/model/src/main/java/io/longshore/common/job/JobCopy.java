package io.longshore.common.job;

import java.util.List;
import java.util.Map;
import java.util.Optional;

/** A job that is being changed. It has a field for each key that some copy changes, and takes the rest from the original. */
final class JobCopy {
    String source;
    String target;
    List<String> include;
    List<String> exclude;
    Optional<String> targetSchema;
    Optional<Mode> mode;
    Optional<Throttle> throttle;
    Derivations derived;
    MirrorSettings mirror;
    Optional<Map<String, MaskRule>> masks;
    Map<String, TableSettings> tables;
    private List<String> excludeRows;
    private boolean verify;
    private Rejecting rejecting;
    private Optional<RightsSettings> rights;
    private Optional<Subset> subset;
    private Optional<List<Reference>> references;
    private List<CyclePin> cycleResolution;
    private final Job original;

    JobCopy(Job original) {
        this.original = original;
        source = original.source();
        target = original.target();
        include = original.include();
        exclude = original.exclude();
        excludeRows = original.excludeRows();
        targetSchema = original.targetSchema();
        mode = original.mode();
        throttle = original.throttle();
        verify = original.verify();
        rejecting = original.rejecting();
        derived = original.derived();
        mirror = original.mirror();
        rights = original.rights();
        subset = original.subset();
        references = original.references();
        masks = original.masks();
        cycleResolution = original.cycleResolution();
        tables = original.tables();
    }

    /** Leaves out what a load does besides moving whole tables. */
    void dropExtras() {
        excludeRows = List.of();
        verify = false;
        rejecting = Rejecting.NONE;
        derived = Derivations.NONE;
        rights = Optional.empty();
        subset = Optional.empty();
        references = Optional.empty();
        cycleResolution = List.of();
    }

    Job toJob() {
        return new Job(
                original.name(),
                source,
                target,
                include,
                exclude,
                excludeRows,
                targetSchema,
                original.createTables(),
                original.inferKeys(),
                original.schemaChanges(),
                original.largeObjects(),
                original.names(),
                mode,
                original.constraints(),
                original.triggers(),
                original.writer(),
                original.execution(),
                throttle,
                verify,
                original.schedule(),
                original.csv(),
                rejecting,
                derived,
                mirror,
                rights,
                subset,
                references,
                masks,
                cycleResolution,
                tables);
    }
}
