package io.longshore.assessment.select;

import io.longshore.common.job.ColumnSettings;
import io.longshore.common.job.Job;
import io.longshore.common.job.Mode;
import io.longshore.common.job.Rejecting;
import io.longshore.common.job.TableSettings;
import io.longshore.common.names.TableName;
import io.longshore.common.read.DataType;
import io.longshore.sources.catalog.SourceSql.TableColumn;
import io.longshore.sources.spi.Placement;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;

/** Answers from the target's catalog, and where that cannot tell, by trying a statement. */
final class TargetPlacement implements Placement {
    private final Job job;
    private final Sides sides;
    private final Extensions extensions;
    private final Set<TableName> followed;
    private final Predicate<String> targetAccepts;
    private final Map<String, Boolean> tried = new HashMap<>();

    TargetPlacement(Job job, Sides sides, Set<TableName> followed, Predicate<String> targetAccepts) {
        this.job = job;
        this.sides = sides;
        this.followed = followed;
        this.extensions = new Extensions(sides.target(), sides.selection());
        this.targetAccepts = targetAccepts;
    }

    @Override
    public boolean creates(TableName table) {
        return sides.selection().isChosen(table) && sides.targetOf(table).isEmpty();
    }

    @Override
    public boolean creates(TableColumn column) {
        boolean added = job.appliesSchemaChanges()
                && sides.selection().isChosen(column.table())
                && !said(column).exclude();
        return (creates(column.table()) || added) && fixedType(column).isEmpty();
    }

    @Override
    public Optional<String> fixedType(TableColumn column) {
        return sides.targetOf(column.table())
                .flatMap(table -> table.column(sides.selection().targetColumn(column.table(), column.column())))
                .map(own -> own.type().unlimited())
                .or(said(column)::type)
                .map(type -> type.replaceAll("\\(.*\\)|.*\\.", "").strip().toLowerCase(Locale.ROOT));
    }

    @Override
    public boolean mayWiden(TableColumn column) {
        return job.appliesSchemaChanges()
                && sides.selection().isChosen(column.table())
                && !said(column).exclude()
                && said(column).type().isEmpty();
    }

    @Override
    public boolean readsWhole(TableName table) {
        TableSettings settings = sides.selection().settings(table);
        return job.subset().isEmpty()
                && settings.where().isEmpty()
                && !settings.mode().or(job::mode).equals(Optional.of(Mode.INCREMENTAL_WATERMARK))
                && !followed.contains(sides.selection().targetName(table));
    }

    @Override
    public boolean quarantines(TableName table) {
        return job.rejecting()
                .quarantineOf(sides.selection().settings(table).rules())
                .isPresent();
    }

    @Override
    public boolean setsOrphansAside(TableName table) {
        return job.rejecting().orphans() != Rejecting.Orphans.FAIL || quarantines(table);
    }

    @Override
    public boolean offersCitext(TableName table) {
        return extensions.has("citext")
                ? extensions.mayUse(extensions.citextSchema())
                : creates(table) && accepts(extensions.createCitext());
    }

    @Override
    public boolean knowsCaseBeyondAscii() {
        return accepts("SELECT 1 / (lower('É') = 'é')::int");
    }

    @Override
    public Optional<DataType> geometry() {
        return extensions.geometry();
    }

    private boolean accepts(String statement) {
        return tried.computeIfAbsent(statement, targetAccepts::test);
    }

    private ColumnSettings said(TableColumn column) {
        return sides.selection().settings(column.table()).columns().getOrDefault(column.column(), ColumnSettings.NONE);
    }
}
