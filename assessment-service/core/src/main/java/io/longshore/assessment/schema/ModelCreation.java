package io.longshore.assessment.schema;

import static java.util.stream.Collectors.joining;

import io.longshore.assessment.select.Extensions;
import io.longshore.assessment.select.Selection;
import io.longshore.assessment.select.Sides;
import io.longshore.assessment.situation.Definition;
import io.longshore.assessment.situation.Findings;
import io.longshore.assessment.situation.Found;
import io.longshore.assessment.sql.Renames;
import io.longshore.common.job.ColumnSettings;
import io.longshore.common.names.Sql;
import io.longshore.common.names.TableName;
import io.longshore.common.plan.Finding;
import io.longshore.common.plan.Leftovers;
import io.longshore.common.read.DataType;
import io.longshore.sources.catalog.Catalog;
import io.longshore.sources.catalog.Model;
import io.longshore.sources.catalog.ModelColumn;
import io.longshore.sources.catalog.ModelSequence;
import io.longshore.sources.catalog.ModelTable;
import io.longshore.sources.catalog.SourceSql;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.StringJoiner;
import java.util.TreeSet;

/** Writes the DDL of a neutral model: the one generator for every source that is not PostgreSQL. */
public final class ModelCreation {
    private final Model model;
    private final Sides sides;
    private final Selection selection;
    private final Creation.Wants wants;
    private final FreeNames free;
    private final List<Finding> notConverted = new ArrayList<>();
    private final Map<Catalog.Sequence.Owner, ModelSequence> identities = new HashMap<>();
    private final Map<TableName, TableName> renames = new HashMap<>();
    private final Set<TableName> sequences = new HashSet<>();
    private final Set<String> schemas = new TreeSet<>();
    private final List<Definition> prerequisites = new ArrayList<>();

    private ModelCreation(Model model, Sides sides, Creation.Wants wants, FreeNames free) {
        this.model = model;
        this.sides = sides;
        this.selection = sides.selection();
        this.wants = wants;
        this.free = free;
    }

    public static Found<Creation> of(Model model, Sides sides, Creation.Wants wants) {
        return new ModelCreation(model, sides, wants, FreeNames.of(sides, wants)).creation();
    }

    /**
     * The keys and indexes of these tables, which exist.
     *
     * @param withKeys the tables that will have all their keys when a foreign key is added
     */
    public static Found<List<Definition>> rulesOf(
            Model model, List<ModelTable> tables, Sides sides, Set<TableName> withKeys) {
        Creation.Wants wants = new Creation.Wants(withKeys, schema -> false, Set.of(), false, Map.of());
        return ModelConstraints.of(model, tables, sides, wants, FreeNames.of(sides, wants));
    }

    private Found<Creation> creation() {
        List<ModelTable> tables = model.tables().stream()
                .filter(table -> wants.missing().contains(table.name()))
                .sorted(Comparator.comparing(ModelTable::name))
                .toList();
        tables.forEach(table -> needSchema(selection.targetName(table.name()).schema()));
        for (ModelSequence sequence : model.sequences()) {
            sequence.identityOf()
                    .ifPresentOrElse(owner -> identities.put(owner, sequence), () -> addSequence(sequence, tables));
        }
        CitextColumns citext = new CitextColumns(sides, tables);
        citext.prerequisites().forEach(this::addPrerequisite);
        tables.forEach(this::needOnUpdate);
        List<String> needs = prerequisites.stream().map(Definition::id).toList();
        List<Definition> definitions = new ArrayList<>(prerequisites);
        tables.forEach(table -> definitions.add(table(table, needs)));
        Findings findings = new Findings();
        findings.addAll(notConverted);
        citext.finding().ifPresent(findings::add);
        definitions.addAll(findings.take(ModelConstraints.of(model, tables, sides, wants, free)));
        findings.addAll(omissions(tables));
        return findings.with(new Creation(wants.missing(), sequences, schemas, definitions, new Renames(renames)));
    }

    private void needSchema(String schema) {
        if (schemas.add(schema) && !sides.target().schemas().containsKey(schema)) {
            addPrerequisite(Definition.schemaId(schema), "CREATE SCHEMA IF NOT EXISTS " + Sql.identifier(schema));
        }
    }

    private void needOnUpdate(ModelTable table) {
        table.columns().stream()
                .filter(column -> column.is(ModelColumn.Trait.STAMPED))
                .map(column -> new OnUpdate(selection.targetName(table.name()), column.name()))
                .filter(stamp -> !stamp.hasFunctionIn(sides.target())
                        && prerequisites.stream()
                                .noneMatch(earlier -> earlier.id().equals(stamp.functionId())))
                .findFirst()
                .ifPresent(stamp -> addPrerequisite(stamp.functionId(), stamp.createFunction()));
    }

    private void addSequence(ModelSequence sequence, List<ModelTable> tables) {
        TableName name = selection.targetName(sequence.name());
        boolean wanted = tables.stream().anyMatch(table -> table.drawsOn(sequence.name()))
                || (selection.covers(sequence.name()) && wants.mayFill().test(name.schema()));
        free.reserve(name);
        if (wanted && !sides.target().has(Catalog.NamedObject.Kind.RELATION, name)) {
            needSchema(name.schema());
            renames.put(sequence.name(), name);
            sequences.add(name);
            addPrerequisite(
                    Definition.objectId("SEQUENCE", name.schema(), name.name()),
                    "CREATE SEQUENCE " + name + options(sequence));
        }
    }

    private void addPrerequisite(String id, String sql) {
        List<String> needs = prerequisites.stream()
                .filter(earlier -> earlier.id().matches("(?s)(schema|extension) .*"))
                .map(Definition::id)
                .toList();
        prerequisites.add(Definition.beforeRows(id, Definition.Kind.PREREQUISITE, Optional.empty(), needs, sql));
    }

    /** A table comes with its types, its identities and its comments, so that none of them can be left behind alone. */
    private Definition table(ModelTable table, List<String> needs) {
        TableName name = selection.targetName(table.name());
        Map<String, ColumnSettings> settings = selection.settings(table.name()).columns();
        List<String> before = new ArrayList<>();
        List<String> after = new ArrayList<>();
        StringJoiner columns = new StringJoiner(",\n    ", "CREATE TABLE " + name + " (\n    ", "\n)");
        table.comment().ifPresent(text -> after.add("COMMENT ON TABLE %s IS %s".formatted(name, Sql.literal(text))));
        for (ModelColumn column : table.columns()) {
            ColumnSettings said = settings.getOrDefault(column.name(), ColumnSettings.NONE);
            String own = said.name().orElse(column.name());
            String quoted = Sql.identifier(own);
            String type = said.type().orElseGet(() -> type(table, column, name.name() + '_' + own, before));
            String clause = wants.clauses().get(new SourceSql.TableColumn(table.name(), column.name()));
            columns.add(
                    quoted + ' ' + type + (column.notNull() ? " NOT NULL" : "") + (clause == null ? "" : ' ' + clause));
            ModelSequence identity = identities.get(new Catalog.Sequence.Owner(table.name(), column.name()));
            if (identity != null) {
                after.add(identity(identity, name, own, type));
            } else if (column.defaultValue().isPresent() && isSpeltOtherwise(column.type(), said)) {
                notConverted.add(notConverted(
                        name, "The default of the column %s is not converted to %s.".formatted(column.name(), type)));
            } else {
                column.defaultValue()
                        .map(value -> value.sql(selection::targetName))
                        .ifPresent(sql ->
                                after.add("ALTER TABLE %s ALTER %s SET DEFAULT %s".formatted(name, quoted, sql)));
            }
            CitextColumns.addLengthCheck(column, own)
                    .filter(unused -> said.type().isEmpty())
                    .ifPresent(check -> after.add("ALTER TABLE " + name + ' ' + check));
            if (column.is(ModelColumn.Trait.STAMPED) && type.matches("(?i)(timestamp|date).*")) {
                after.addAll(new OnUpdate(name, own).createTriggers());
            } else if (column.is(ModelColumn.Trait.STAMPED)) {
                notConverted.add(notConverted(
                        name, "ON UPDATE of the column %s is not converted to %s.".formatted(column.name(), type)));
            }
            column.comment()
                    .ifPresent(text ->
                            after.add("COMMENT ON COLUMN %s.%s IS %s".formatted(name, quoted, Sql.literal(text))));
        }
        before.add(columns.toString());
        before.addAll(after);
        return Definition.table(name, needs, String.join(";\n", before));
    }

    /** Whether the job's type would read a constant as another value: the bits 101 as a hundred and one, or bytes as hex digits. */
    private static boolean isSpeltOtherwise(DataType own, ColumnSettings said) {
        return said.type()
                .filter(type -> !type.equalsIgnoreCase(own.declared()))
                .filter(type -> own.isOneOf("bytea", "bit")
                        || (own.array() && !type.endsWith("]"))
                        || type.equalsIgnoreCase("bytea"))
                .isPresent();
    }

    private String type(ModelTable table, ModelColumn column, String enumName, List<String> statements) {
        if (column.is(ModelColumn.Trait.CITEXT)) {
            return new Extensions(sides.target(), selection).citext().declared();
        } else if (column.labels().isEmpty()) {
            return column.type().declared();
        }
        TableName type = free.take(selection.targetName(table.name()).schema(), enumName);
        renames.put(column.enumType(table.name()), type);
        statements.add(column.labels().stream()
                .map(Sql::literal)
                .collect(joining(", ", "CREATE TYPE " + type + " AS ENUM (", ")")));
        return type.toString();
    }

    /** Only an integer can be an identity. A column of any other type gets a sequence as its default. */
    private String identity(ModelSequence counter, TableName table, String column, String type) {
        TableName name = free.take(table.schema(), table.name() + '_' + column + "_seq");
        renames.put(counter.name(), name);
        sequences.add(name);
        String alter = "ALTER TABLE %s ALTER %s ".formatted(table, Sql.identifier(column));
        return type.matches("(?i)smallint|bigint|int(eger|[248])?")
                ? "%sSET NOT NULL;\n%1$sADD GENERATED BY DEFAULT AS IDENTITY (SEQUENCE NAME %s%s)"
                        .formatted(alter, name, options(counter))
                : "CREATE SEQUENCE %s%s OWNED BY %s.%s;\n%sSET DEFAULT nextval(%s)"
                        .formatted(
                                name,
                                options(counter),
                                table,
                                Sql.identifier(column),
                                alter,
                                Sql.literal(name.toString()));
    }

    private static String options(ModelSequence sequence) {
        StringBuilder options = new StringBuilder(" INCREMENT " + sequence.increment());
        sequence.least().ifPresent(least -> options.append(" MINVALUE ").append(least));
        sequence.most().ifPresent(most -> options.append(" MAXVALUE ").append(most));
        return options + (sequence.cycles() ? " CYCLE" : "");
    }

    private List<Finding> omissions(List<ModelTable> tables) {
        return tables.stream()
                .flatMap(table -> table.omissions().stream()
                        .map(sentence -> notConverted(selection.targetName(table.name()), sentence)))
                .toList();
    }

    private static Finding notConverted(TableName table, String sentence) {
        return Leftovers.finding("NOT_CONVERTED", List.of(table), table + ": " + sentence, "");
    }
}
