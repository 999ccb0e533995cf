package io.longshore.sources.sqlite.model;

import static io.longshore.sources.jdbc.Quoting.STANDARD;
import static io.longshore.sources.sqlite.file.SqliteErrors.unlessRefused;
import static java.util.stream.Collectors.joining;

import io.longshore.sources.catalog.Column;
import io.longshore.sources.catalog.Deferral;
import io.longshore.sources.catalog.Formula;
import io.longshore.sources.catalog.ModelColumn;
import io.longshore.sources.catalog.ModelIndex;
import io.longshore.sources.catalog.ModelTable;
import io.longshore.sources.catalog.SourceSql;
import io.longshore.sources.catalog.Table;
import io.longshore.sources.jdbc.TableBuilder;
import io.longshore.sources.jdbc.Token;
import io.longshore.sources.sqlite.file.Moment;
import io.longshore.sources.sqlite.file.SqlFunctions;
import io.longshore.sources.sqlite.schema.CreateTable;
import io.longshore.sources.sqlite.schema.DeclaredTable;
import io.longshore.sources.sqlite.schema.DeclaredTable.Index;
import io.longshore.sources.sqlite.values.ColumnProfile;
import java.util.EnumSet;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;

/** Converts the columns, keys, indexes and checks of one table. */
final class SqliteTable {
    /** About what an entry of a B-tree can hold. */
    private static final int LONGEST_ENTRY = 2600;

    private final ProfiledTable table;
    private final DeclaredTable declared;
    private final Moment moment;
    private final Defaults defaults;
    private final TableBuilder builder;
    private final ConstraintNames names = new ConstraintNames();

    SqliteTable(ProfiledTable table, Moment moment, Defaults defaults) {
        this.table = table;
        this.declared = table.declared();
        this.moment = moment;
        this.defaults = defaults;
        this.builder = new TableBuilder(table.name());
    }

    record Converted(ModelTable table, List<SourceSql.Item> sql) {}

    Converted convert(Links.Outcome links, List<SourceSql.Leftover> triggers) {
        for (DeclaredTable.Column column : declared.columns()) {
            if (table.profiles().containsKey(column.name())) {
                builder.add(column(column, table.profile(column.name())));
            } else {
                builder.omit("The generated column %s is left out, since only the application can compute it."
                        .formatted(column.name()));
            }
        }
        declared.counter().ifPresent(column -> addPrimaryKey(List.of(ModelIndex.Part.of(column))));
        links.keys().forEach(key -> builder.add(key.named(names.take(key.name()))));
        links.omissions().forEach(builder::omit);
        declared.indexes().forEach(this::addIndex);
        declared.created().checks().forEach(this::addCheck);
        if (declared.created().resolvesConflicts()) {
            builder.omit("ON CONFLICT of its constraints is not converted. In PostgreSQL each INSERT must say it.");
        }
        ModelTable built = builder.build(table.size(), Optional.empty(), table.handle());
        triggers.forEach(trigger -> built.rules().triggers().add(trigger.name()));
        return new Converted(
                new ModelTable(
                        built.name(),
                        table.destination().existing().map(Table::name),
                        built.size(),
                        built.columns(),
                        built.rules(),
                        built.comment(),
                        built.omissions(),
                        built.handle()),
                builder.sql());
    }

    private ModelColumn column(DeclaredTable.Column column, ColumnProfile profile) {
        String name = column.name();
        Optional<String> given = column.defaultValue().filter(text -> !Defaults.isNull(text));
        Optional<Formula> value = given.flatMap(text -> defaults.convert(text, profile));
        if (given.isPresent() && value.isEmpty()) {
            builder.add(new SourceSql.Default(table.name(), name, given.get()));
        }
        column.expression().ifPresent(text -> builder.add(new SourceSql.Generated(table.name(), name, text)));
        boolean notNull = column.notNull() || (declared.primaryKey().contains(name) && hasWholeKeys());
        if (column.notNull() && table.hasNulls(name)) {
            builder.omit("NOT NULL of the column %s is left out, since it holds NULLs.".formatted(name));
        }
        return new ModelColumn(
                name,
                table.destination().existing(name).map(Column::name),
                profile.type(),
                notNull && !table.hasNulls(name),
                value,
                List.of(),
                Optional.empty(),
                traits(column, profile));
    }

    private Set<ModelColumn.Trait> traits(DeclaredTable.Column column, ColumnProfile profile) {
        Set<ModelColumn.Trait> traits = EnumSet.noneOf(ModelColumn.Trait.class);
        List<Index> indexes = declared.indexes().stream()
                .filter(index -> index.columns().contains(column.name()))
                .toList();
        if (indexes.stream().anyMatch(index -> isOverlong(index, profile))) {
            traits.add(ModelColumn.Trait.OVERLONG);
        }
        if (profile.type().category() != 'S' || column.collation().equals("binary")) {
            return traits;
        } else if (!column.ignoresCase()) {
            builder.omit("The collation %s of the column %s is not converted."
                    .formatted(column.collation().toUpperCase(Locale.ROOT), column.name()));
        } else if (indexes.stream().anyMatch(index -> collides(index, column.name(), profile))) {
            builder.omit("NOCASE of the column %s is not converted: a unique key has values that differ only in case."
                    .formatted(column.name()));
        } else {
            traits.add(ModelColumn.Trait.IGNORES_CASE);
        }
        return traits;
    }

    private boolean isOverlong(Index index, ColumnProfile column) {
        long entry = index.columns().stream()
                .filter(table.profiles()::containsKey)
                .mapToLong(name -> table.profile(name).longest())
                .sum();
        return entry > LONGEST_ENTRY
                && column.longest() > LONGEST_ENTRY / index.keys().size();
    }

    /** NOCASE knows only the letters of ASCII, and an index may have another collation than its column. */
    private boolean collides(Index index, String column, ColumnProfile profile) {
        boolean vouched = !profile.isBeyondAscii()
                && index.keys().stream()
                        .filter(key -> key.column().equals(Optional.of(column)))
                        .allMatch(key -> key.collation().equals("nocase"));
        if (!index.unique() || vouched || profile.values() == 0) {
            return false;
        }
        String query = "SELECT 1 FROM %s WHERE (%s) AND %s GROUP BY %s HAVING count(*) > 1 LIMIT 1"
                .formatted(
                        STANDARD.quote(table.name()),
                        index.where().orElse("1"),
                        index.keys().stream()
                                .map(key -> "(" + key.expression() + ") NOT NULL")
                                .collect(joining(" AND ")),
                        index.keys().stream()
                                .map(key -> key.column()
                                                .flatMap(declared::column)
                                                .filter(DeclaredTable.Column::ignoresCase)
                                                .isPresent()
                                        ? SqlFunctions.LOWER + '(' + key.expression() + ')'
                                        : key.expression())
                                .collect(joining(", ")));
        return moment.with(session -> unlessRefused(() -> session.givesRows(query)))
                .orElse(true);
    }

    /** Unless it is the rowid, SQLite lets NULL into a primary key. */
    private boolean hasWholeKeys() {
        return declared.primaryKey().stream().noneMatch(table::hasNulls);
    }

    private void addPrimaryKey(List<ModelIndex.Part> parts) {
        if (hasWholeKeys()) {
            // By this name, a later run knows that no framework has made the table.
            String name = table.destination().isBookkeeping() ? table.name().name() + "_key" : "PRIMARY";
            builder.add(new ModelIndex(name, ModelIndex.Kind.PRIMARY, parts, Deferral.NONE));
        } else {
            builder.add(new ModelIndex(keyName(declared.primaryKey()), ModelIndex.Kind.UNIQUE, parts, Deferral.NONE));
            builder.omit("Its primary key holds NULLs, so it becomes a unique key.");
        }
    }

    private String keyName(List<String> columns) {
        return names.take(table.name().name() + '_' + String.join("_", columns) + "_key");
    }

    /** A key that also has a collation of its own gets two indexes, since a foreign key needs a plain one. */
    private void addIndex(Index index) {
        if (!table.profiles().keySet().containsAll(index.columns())) {
            builder.omit("The index %s is left out with its column.".formatted(index.name()));
            return;
        }
        boolean stated = index.origin() == Index.Origin.STATEMENT;
        boolean plain = index.where().isEmpty()
                && index.columns().size() == index.keys().size();
        boolean collated = index.keys().stream().anyMatch(this::foldsCase);
        List<ModelIndex.Part> parts = index.columns().stream()
                .distinct()
                .map(column -> new ModelIndex.Part(
                        column,
                        0,
                        plain
                                && index.keys()
                                        .get(index.columns().indexOf(column))
                                        .descending()))
                .toList();
        if (index.origin() == Index.Origin.PRIMARY_KEY) {
            addPrimaryKey(parts);
        } else if (plain && !(stated && collated)) {
            ModelIndex.Kind kind = index.unique() ? ModelIndex.Kind.UNIQUE : ModelIndex.Kind.PLAIN;
            builder.add(new ModelIndex(
                    stated ? names.take(index.name()) : keyName(index.columns()), kind, parts, Deferral.NONE));
        }
        if (!plain || collated) {
            List<SourceSql.Index.Key> keys = index.keys().stream()
                    .map(key -> new SourceSql.Index.Key(
                            key.expression() + (foldsCase(key) ? " COLLATE NOCASE" : ""), key.descending()))
                    .toList();
            String name = stated ? index.name() : keyName(index.columns());
            builder.add(new SourceSql.Index(table.name(), name, index.unique(), keys, index.where()));
        }
    }

    /** Whether it ignores the case of a column that does not. */
    private boolean foldsCase(Index.Key key) {
        return key.collation().equals("nocase")
                && key.column()
                        .filter(column -> table.type(column).category() == 'S')
                        .flatMap(declared::column)
                        .filter(column -> !column.ignoresCase())
                        .isPresent();
    }

    private void addCheck(CreateTable.Check check) {
        boolean implied = table.profiles().keySet().stream()
                .anyMatch(column ->
                        check.asksOnlyForJsonIn(column) && table.type(column).isOneOf("jsonb"));
        if (!implied) {
            String name = names.take(check.name().orElse(table.name().name() + "_check"));
            builder.add(new SourceSql.Check(table.name(), name, Token.written(check.condition()), true));
        }
    }
}
