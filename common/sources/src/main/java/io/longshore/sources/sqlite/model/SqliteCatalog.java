package io.longshore.sources.sqlite.model;

import io.longshore.common.errors.LongshoreException;
import io.longshore.common.job.Mode;
import io.longshore.common.names.TableName;
import io.longshore.common.plan.Finding;
import io.longshore.common.text.Words;
import io.longshore.sources.catalog.Catalog;
import io.longshore.sources.catalog.Model;
import io.longshore.sources.catalog.ModelSequence;
import io.longshore.sources.catalog.ModelTable;
import io.longshore.sources.catalog.SourceSql;
import io.longshore.sources.neutral.CaseBlindColumns;
import io.longshore.sources.spi.CatalogRequest;
import io.longshore.sources.sqlite.file.Moment;
import io.longshore.sources.sqlite.file.SqliteErrors;
import io.longshore.sources.sqlite.schema.DeclaredSchema;
import io.longshore.sources.sqlite.schema.DeclaredTable;
import io.longshore.sources.sqlite.values.Unit;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.stream.Collectors;

/** Describes a database in the neutral model: its schema, in the types that its values call for. */
public final class SqliteCatalog {
    private final DeclaredSchema schema;
    private final Profiler profiler;
    private final List<Finding> findings = new ArrayList<>();

    /** The unit is that of numbers which stand for times, if the user has named one. */
    public SqliteCatalog(Moment moment, DeclaredSchema schema, Optional<Unit> dates) {
        this.schema = schema;
        this.profiler = new Profiler(moment, schema.encoding(), dates);
    }

    public Model model(String database, CatalogRequest request) {
        List<ProfiledTable> tables = prepare(request);
        findings.addAll(tables.parallelStream()
                .filter(ProfiledTable::taken)
                .flatMap(table -> fill(table).stream())
                .toList());
        Links links = Links.of(tables, profiler);
        Optional<Model> settled = Optional.of(links)
                .filter(Links::haveLooseKeys)
                .map(unused -> assemble(database, tables, links))
                .map(draft -> CaseBlindColumns.settle(draft, request.placement(draft)));
        links.holdAgainstRows(link -> settled.filter(link::staysLooseIn).isPresent());
        return assemble(database, tables, links);
    }

    private Model assemble(String database, List<ProfiledTable> tables, Links links) {
        List<Finding> all = new ArrayList<>(findings);
        Defaults defaults = new Defaults(profiler.moment(), schema.encoding());
        List<ModelTable> converted = new ArrayList<>();
        List<SourceSql.Item> sql = new ArrayList<>();
        for (ProfiledTable table : tables) {
            SqliteTable.Converted result =
                    new SqliteTable(table, profiler.moment(), defaults).convert(links.of(table), triggers(table));
            converted.add(result.table());
            sql.addAll(result.sql());
            all.addAll(TypeChoices.of(table));
            all.addAll(links.of(table).findings());
            reusedWatermark(table).ifPresent(all::add);
        }
        sql.addAll(schema.others());
        return new Model(
                database,
                System.getProperty("user.name", ""),
                converted,
                tables.stream().flatMap(table -> counter(table).stream()).toList(),
                new SourceSql(SourceSql.Language.SQLITE, sql, caseBlind(tables)),
                all,
                true);
    }

    private List<ProfiledTable> prepare(CatalogRequest request) {
        Framework framework = Framework.of(schema);
        Catalog target = request.target();
        List<ProfiledTable> tables = new ArrayList<>();
        List<String> kept = new ArrayList<>();
        for (DeclaredTable table : schema.tables()) {
            Destination destination = Destination.of(table.name(), request.job(), target, framework);
            boolean taken = request.takes(table.name());
            if (taken && destination.keepsItsOwnRows()) {
                kept.add(table.name().name());
            } else {
                tables.add(profiler.prepare(table, destination, taken));
            }
        }
        if (!kept.isEmpty()) {
            findings.add(Finding.info(
                    "MIGRATIONS_KEPT",
                    List.of(),
                    "The target keeps its own rows in %s, which record how it was made. To load the source's, name the table under tables."
                            .formatted(Words.some(kept))));
        }
        return tables;
    }

    /** Gives why the table cannot be read, if it cannot. */
    private Optional<Finding> fill(ProfiledTable table) {
        try {
            profiler.fill(table, table.profiles());
            return Optional.empty();
        } catch (LongshoreException e) {
            return Optional.of(Finding.error(
                    "SQLITE_UNREADABLE",
                    List.of(table.name()),
                    "%s cannot be read without the application's own functions or collations (%s). Exclude it, or copy its rows into a plain table."
                            .formatted(table.name().name(), SqliteErrors.refusal(e))));
        }
    }

    private List<SourceSql.Leftover> triggers(ProfiledTable table) {
        return schema.others().stream()
                .filter(item -> item.owner().equals(table.name()) && item instanceof SourceSql.Leftover)
                .map(SourceSql.Leftover.class::cast)
                .filter(leftover -> leftover.kind().equals("trigger"))
                .toList();
    }

    private static Set<SourceSql.TableColumn> caseBlind(List<ProfiledTable> tables) {
        return tables.stream()
                .flatMap(table -> table.declared().columns().stream()
                        .filter(DeclaredTable.Column::ignoresCase)
                        .map(column -> new SourceSql.TableColumn(table.name(), column.name())))
                .collect(Collectors.toSet());
    }

    /** It goes by its table's name. */
    private static Optional<ModelSequence> counter(ProfiledTable table) {
        TableName name = table.name();
        return table.declared()
                .counter()
                .filter(column -> table.type(column).category() == 'N')
                .map(column -> new ModelSequence(
                        name,
                        Optional.of(new Catalog.Sequence.Owner(name, column)),
                        1,
                        OptionalLong.empty(),
                        OptionalLong.empty(),
                        false));
    }

    private static Optional<Finding> reusedWatermark(ProfiledTable table) {
        Destination destination = table.destination();
        Optional<Mode> mode = destination.settings().mode().or(destination.job()::mode);
        return destination
                .settings()
                .merge()
                .watermarkColumn()
                .flatMap(table.declared()::column)
                .filter(column -> mode.equals(Optional.of(Mode.INCREMENTAL_WATERMARK))
                        && table.declared().reusesValuesOf(column.name()))
                .map(column -> Finding.warning(
                        "WATERMARK_UNUSED",
                        List.of(table.name()),
                        "Every row of %s is read and merged, since without AUTOINCREMENT SQLite gives out the %s of a deleted row again."
                                .formatted(table.name().name(), column.name())));
    }
}
