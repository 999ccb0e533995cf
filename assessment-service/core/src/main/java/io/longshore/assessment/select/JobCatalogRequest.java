package io.longshore.assessment.select;

import io.longshore.common.job.Job;
import io.longshore.common.names.Glob;
import io.longshore.common.names.TableName;
import io.longshore.sources.catalog.Catalog;
import io.longshore.sources.catalog.Model;
import io.longshore.sources.neutral.ModelCatalog;
import io.longshore.sources.spi.CatalogRequest;
import io.longshore.sources.spi.Placement;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import java.util.function.Supplier;

/** Answers a source's questions before there is a {@link Selection}, which needs the source's catalog. */
public final class JobCatalogRequest implements CatalogRequest {
    private final Job job;
    private final Supplier<Catalog> reader;
    private final Supplier<Catalog> outline;
    private final Supplier<Set<TableName>> followed;
    private final Predicate<String> targetAccepts;

    /**
     * @param outline the target's catalog, or as much of it as can be read while an earlier epoch still locks a table
     * @param followed the target's tables that are in step with the job's mirror
     * @param targetAccepts tries a statement on the target, and leaves no trace
     */
    public JobCatalogRequest(
            Job job,
            Supplier<Catalog> reader,
            Supplier<Catalog> outline,
            Supplier<Set<TableName>> followed,
            Predicate<String> targetAccepts) {
        this.outline = outline;
        this.followed = followed;
        this.targetAccepts = targetAccepts;
        this.job = job;
        this.reader = reader;
    }

    @Override
    public Catalog target() {
        return reader.get();
    }

    @Override
    public boolean takes(TableName table) {
        return (job.include().isEmpty() || matches(job.include(), table)) && !matches(job.exclude(), table);
    }

    @Override
    public Placement placement(Model model) {
        Catalog source = ModelCatalog.of(model, job.names());
        return new TargetPlacement(
                job,
                new Sides(source, outline.get(), Selection.of(job, source).value()),
                followed.get(),
                targetAccepts);
    }

    private boolean matches(List<String> globs, TableName table) {
        return globs.stream()
                .map(Glob::of)
                .anyMatch(glob -> glob.matchesInAnyCase(table) || glob.matchesInAnyCase(Naming.byRule(job, table)));
    }

    @Override
    public Job job() {
        return job;
    }
}
