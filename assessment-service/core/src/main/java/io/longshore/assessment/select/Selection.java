package io.longshore.assessment.select;

import io.longshore.assessment.situation.Findings;
import io.longshore.assessment.situation.Found;
import io.longshore.assessment.sql.Lexer;
import io.longshore.common.job.ColumnSettings;
import io.longshore.common.job.Job;
import io.longshore.common.job.MergeSettings;
import io.longshore.common.job.Reference;
import io.longshore.common.job.TableRules;
import io.longshore.common.job.TableSettings;
import io.longshore.common.names.DottedName;
import io.longshore.common.names.Glob;
import io.longshore.common.names.TableName;
import io.longshore.common.plan.Finding;
import io.longshore.sources.catalog.Catalog;
import io.longshore.sources.catalog.Hosting;
import io.longshore.sources.catalog.Identifiers;
import io.longshore.sources.catalog.Table;
import io.longshore.sources.neutral.MirrorScope;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/** Which of the source's tables a job takes, what it says about each, and what each is called in the target. */
public final class Selection {
    private final Job job;
    private final Hierarchy hierarchy;
    private final Optional<Naming> naming;
    private final Optional<Hosting> hosting;
    private final List<Glob> include = new ArrayList<>();
    private final List<Glob> exclude = new ArrayList<>();
    private final List<Glob> excludeRows = new ArrayList<>();
    private final Map<TableName, TableSettings> own = new LinkedHashMap<>();
    private final Map<TableName, TableSettings> inherited = new HashMap<>();
    private final Map<TableName, Table> chosen = new LinkedHashMap<>();
    private final List<DeclaredKey> references = new ArrayList<>();

    private Selection(Job job, Hierarchy hierarchy, Optional<Naming> naming, Optional<Hosting> hosting) {
        this.hosting = hosting;
        this.job = job;
        this.hierarchy = hierarchy;
        this.naming = naming;
    }

    /** With the job's mistakes. Nothing changes a selection afterwards. */
    public static Found<Selection> of(Job job, Catalog source) {
        Selection selection = new Selection(
                job,
                new Hierarchy(source.tables()),
                source.model().map(model -> Naming.of(job, model)),
                source.server().hosting());
        selection.choose(source.tables().values().stream()
                .filter(table -> !isScratch(job, source, table.name()))
                .toList());
        SelectionChecks checks = new SelectionChecks(selection, source, selection.naming);
        Findings findings = new Findings();
        findings.addAll(checks.ofGlobs(job));
        if (job.isReversed()) {
            selection.adoptSettings(source);
        } else {
            findings.addAll(selection.readSettings(source));
            selection.own.forEach((table, said) -> findings.addAll(checks.ofSettings(table, said)));
        }
        for (Reference said : job.references().orElse(List.of())) {
            findings.take(DeclaredKey.of(said, selection.names(source))).ifPresent(selection.references::add);
        }
        findings.addAll(checks.ofTargetNames());
        findings.addAll(checks.ofModel());
        return findings.with(selection);
    }

    private static boolean isScratch(Job job, Catalog source, TableName table) {
        return job.isMirror()
                && job.mirror().changes().isEmpty()
                && source.model().isPresent()
                && MirrorScope.isScratch(
                        table.name(),
                        other -> source.tables().containsKey(new TableName(table.schema(), other)),
                        job.include());
    }

    private void choose(Collection<Table> tables) {
        job.include().stream().map(Glob::of).forEach(include::add);
        job.exclude().stream().map(Glob::of).forEach(exclude::add);
        job.excludeRows().stream().map(Glob::of).forEach(excludeRows::add);
        tables.stream()
                .filter(table ->
                        (include.isEmpty() || matches(include, table.name())) && !matches(exclude, table.name()))
                .filter(table ->
                        hierarchy.enclosing(table.name()).stream().anyMatch(level -> !isProviders(level.name())))
                .forEach(table -> chosen.put(table.name(), table));
    }

    /** Those of a way back are not a user's. They name sequences and views too, and tables that may be gone by now. */
    private void adoptSettings(Catalog source) {
        job.tables().forEach((key, said) -> own.put(TableName.parse(key), said));
        source.tables().keySet().forEach(table -> inherited.put(table, inherit(table)));
    }

    private List<Finding> readSettings(Catalog source) {
        Findings findings = new Findings();
        TableLookup lookup = TableLookup.among(
                job.tables().isEmpty() ? List.of() : source.tables().keySet());
        job.tables()
                .forEach((key, said) -> naming.flatMap(names -> names.meant(key))
                        .or(() -> findings.take(lookup.find(key, "tables")))
                        .filter(table -> own.put(table, said) != null)
                        .ifPresent(table -> findings.mistake(
                                "tables: %s is named twice. Merge the two entries.".formatted(table))));
        if (!own.isEmpty() || naming.isPresent()) {
            source.tables().keySet().forEach(table -> inherited.put(table, inherit(table)));
        }
        return findings.sorted();
    }

    /** Whether there are tables, each with a name of its own and a filter that is safe to send. If not, nothing more is asked of a server. */
    public boolean canBePlanned() {
        return !chosen.isEmpty()
                && chosen.keySet().stream().map(this::targetName).distinct().count() == chosen.size()
                && own.values().stream()
                        .allMatch(said ->
                                said.where().flatMap(Lexer::whyNotSelfContained).isEmpty());
    }

    /** Partitioned tables too, in the order of their names. */
    public Collection<Table> chosen() {
        return Collections.unmodifiableCollection(chosen.values());
    }

    public boolean isChosen(TableName source) {
        return chosen.containsKey(source);
    }

    /** The keys that the job declares. */
    public List<DeclaredKey> references() {
        return Collections.unmodifiableList(references);
    }

    public SourceNames names(Catalog source) {
        return new SourceNames(source, naming);
    }

    /** Whether the glob fits the table, or one that it is a partition of. */
    public boolean matches(Glob glob, TableName name) {
        return matches(List.of(glob), name);
    }

    public Hierarchy hierarchy() {
        return hierarchy;
    }

    public boolean takesRowsOf(TableName source) {
        return isChosen(source) && !matches(excludeRows, source);
    }

    /** Whether the globs take in something that is not a table, such as a view or a function. */
    public boolean covers(TableName object) {
        return (include.isEmpty() || include.stream().anyMatch(glob -> fits(glob, object)))
                && exclude.stream().noneMatch(glob -> fits(glob, object))
                && !isProviders(object);
    }

    /** Whether it is left out as one that the source's provider keeps for its own use. */
    public boolean isProviders(TableName object) {
        return hosting.filter(its -> its.keeps(object, job.include())).isPresent();
    }

    /** Whether the job excludes it, or its rows, in so many words. */
    public boolean leavesOut(TableName table) {
        return Stream.concat(exclude.stream(), excludeRows.stream()).anyMatch(glob -> fits(glob, table));
    }

    public boolean takesEverything() {
        return include.isEmpty();
    }

    /** What the job says of the table itself. */
    public TableSettings ownSettings(TableName source) {
        return own.getOrDefault(source, TableSettings.NONE);
    }

    /** What holds for the table: a partition takes over what is said of its parent, and a child table its columns. */
    public TableSettings settings(TableName source) {
        return inherited.getOrDefault(source, TableSettings.NONE);
    }

    private TableSettings inherit(TableName source) {
        List<TableSettings> levels = hierarchy.enclosing(source).stream()
                .map(table -> ownSettings(table.name()))
                .toList();
        Map<String, ColumnSettings> columns = new LinkedHashMap<>();
        hierarchy
                .ancestry(source)
                .forEach(table -> ownSettings(table.name()).columns().forEach(columns::putIfAbsent));
        return new TableSettings(
                ownSettings(source).target(),
                naming.map(names -> names.columns(source, columns)).orElse(columns),
                levels.stream().flatMap(level -> level.mode().stream()).findFirst(),
                levels.stream().flatMap(level -> level.where().stream()).reduce("(%s\n) AND (%s\n)"::formatted),
                levels.stream()
                        .mapToInt(TableSettings::priority)
                        .filter(priority -> priority != 0)
                        .findFirst()
                        .orElse(0),
                levels.stream().flatMap(level -> level.dependsOn().stream()).toList(),
                ownSettings(source).files(),
                TableRules.inherited(levels.stream().map(TableSettings::rules).toList()),
                levels.stream().map(TableSettings::merge).reduce(MergeSettings.NONE, MergeSettings::or),
                ownSettings(source).hooksAndChecks());
    }

    public String targetSchema(String sourceSchema) {
        return job.targetSchema().orElse(naming.isPresent() ? Naming.DEFAULT_SCHEMA : sourceSchema);
    }

    /** What an index or a constraint of a neutral model is called in the target. */
    public String spelt(String name) {
        return Identifiers.shortened(job.names().apply(name));
    }

    public TableName targetName(TableName source) {
        if (naming.isPresent() && ownSettings(source).target().isEmpty()) {
            return naming.get().table(source);
        }
        List<String> parts = ownSettings(source).target().map(DottedName::parts).orElse(List.of(source.name()));
        return new TableName(
                parts.size() > 1 ? parts.get(0) : targetSchema(source.schema()), parts.get(parts.size() - 1));
    }

    public String targetColumn(TableName source, String column) {
        return settings(source)
                .columns()
                .getOrDefault(column, ColumnSettings.NONE)
                .name()
                .orElse(column);
    }

    public List<String> targetColumns(TableName source, List<String> columns) {
        return columns.stream().map(column -> targetColumn(source, column)).toList();
    }

    private boolean matches(List<Glob> globs, TableName name) {
        return !globs.isEmpty()
                && hierarchy.enclosing(name).stream()
                        .anyMatch(table -> globs.stream().anyMatch(glob -> fits(glob, table.name())));
    }

    /** Other systems' names are matched in any case, and by their names in the target too. */
    boolean fits(Glob glob, TableName name) {
        return naming.isPresent() ? naming.get().matches(glob, name) : glob.matches(name);
    }
}
