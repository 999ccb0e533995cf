package io.longshore.sources.sqlite.model;

import io.longshore.common.job.ColumnSettings;
import io.longshore.common.job.Job;
import io.longshore.common.job.TableSettings;
import io.longshore.common.names.DottedName;
import io.longshore.common.names.Glob;
import io.longshore.common.names.TableName;
import io.longshore.sources.catalog.Catalog;
import io.longshore.sources.catalog.Column;
import io.longshore.sources.catalog.Identifiers;
import io.longshore.sources.catalog.Index;
import io.longshore.sources.catalog.Table;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * Where a table goes: what the job says of it, and the target's table if there is one. SQLite ignores the case of names,
 * so a name that the target already has counts in any case.
 */
record Destination(Job job, Framework framework, TableName source, TableSettings settings, Optional<Table> existing) {
    static Destination of(TableName source, Job job, Catalog target, Framework framework) {
        TableSettings settings = job.tables().entrySet().stream()
                .filter(said -> names(said.getKey(), source, job))
                .map(Map.Entry::getValue)
                .findFirst()
                .orElse(TableSettings.NONE);
        Optional<List<String>> said = settings.target().map(DottedName::parts);
        String schema = said.filter(parts -> parts.size() > 1)
                .map(parts -> parts.get(0))
                .orElse(schema(job));
        Function<String, Optional<Table>> lookup = name -> target.table(new TableName(schema, name));
        Optional<Table> existing = said.isPresent()
                ? lookup.apply(said.get().get(said.get().size() - 1))
                : spellings(source.name(), job, framework)
                        .flatMap(name -> lookup.apply(name).stream())
                        .findFirst();
        return new Destination(job, framework, source, settings, existing);
    }

    private static String schema(Job job) {
        return job.targetSchema().orElse("public");
    }

    private static boolean names(String key, TableName source, Job job) {
        Glob glob = Glob.of(key);
        return glob.matchesInAnyCase(source) || glob.matchesInAnyCase(new TableName(schema(job), source.name()));
    }

    /** The usual one first. */
    private static Stream<String> spellings(String name, Job job, Framework framework) {
        return Stream.of(Identifiers.shortened(job.names().apply(name)), framework.inPostgres(name));
    }

    ColumnSettings settings(String column) {
        return Optional.ofNullable(settings.columns().get(column))
                .or(() -> settings.columns().entrySet().stream()
                        .filter(said -> said.getKey().equalsIgnoreCase(column))
                        .map(Map.Entry::getValue)
                        .findFirst())
                .orElse(ColumnSettings.NONE);
    }

    Optional<Column> existing(String column) {
        Optional<String> said = settings(column).name();
        return existing.flatMap(table -> said.isPresent()
                ? table.column(said.get())
                : Stream.concat(
                                spellings(column, job, framework).flatMap(name -> table.column(name).stream()),
                                table.columns().stream()
                                        .filter(other -> other.name().equalsIgnoreCase(column)))
                        .findFirst());
    }

    /** Whether the job sets rows aside that cannot be loaded. */
    boolean hasQuarantine() {
        return job.rejecting().quarantineOf(settings.rules()).isPresent();
    }

    boolean isBookkeeping() {
        return Framework.BOOKKEEPING.contains(source.name());
    }

    /**
     * Whether the framework's migrations have made the target and recorded that there, which the source's rows would make
     * untrue. A framework's table has its key under PostgreSQL's default name, and one that a run has created does not.
     */
    boolean keepsItsOwnRows() {
        boolean asked = Stream.of(job.include(), job.excludeRows(), job.tables().keySet())
                .flatMap(keys -> keys.stream())
                .anyMatch(key -> !key.contains("*") && names(key, source, job));
        return isBookkeeping()
                && !asked
                && existing.filter(table -> table.size().pages() > 0).stream()
                        .flatMap(table -> table.indexes().stream())
                        .anyMatch(
                                key -> key.is(Index.Trait.PRIMARY) && key.name().equals(source.name() + "_pkey"));
    }
}
