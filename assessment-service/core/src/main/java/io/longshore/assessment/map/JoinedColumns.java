package io.longshore.assessment.map;

import io.longshore.assessment.select.Hierarchy;
import io.longshore.assessment.select.Selected;
import io.longshore.common.names.Sql;
import io.longshore.common.names.TableName;
import io.longshore.sources.catalog.Column;
import io.longshore.sources.catalog.ForeignKey;
import io.longshore.sources.catalog.Index;
import io.longshore.sources.catalog.Table;
import io.longshore.sources.masks.Slot;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jgrapht.Graph;
import org.jgrapht.Graphs;
import org.jgrapht.alg.connectivity.ConnectivityInspector;
import org.jgrapht.graph.DefaultEdge;
import org.jgrapht.graph.Pseudograph;

/**
 * Columns that must hold the same masked values: one, with all that foreign keys and {@code references} join to it, on
 * either side. The source's tables that the job leaves out count too, so that another job masks them to match.
 *
 * @param members in the order of their names
 * @param uses where they are loaded
 * @param unique whether different values must stay different
 * @param followsSource whether the target gets the source's NOT NULLs once it has the rows
 */
public record JoinedColumns(
        List<Member> members, List<Use> uses, int width, boolean unique, boolean caseless, boolean followsSource) {
    /** A column of the source. A partition's goes by the table at the top. */
    public record Member(TableName table, String column) {
        @Override
        public String toString() {
            return table + "." + Sql.identifier(column);
        }
    }

    /** One column of one load. */
    public record Use(Member member, Load load, ColumnMapping mapping) {}

    /** Every loaded column is in one of them. */
    public static List<JoinedColumns> of(Selected given, Loads loads) {
        Hierarchy source = given.sides().selection().hierarchy();
        Graph<Member, DefaultEdge> joins = new Pseudograph<>(DefaultEdge.class);
        Map<Member, List<Use>> uses = new LinkedHashMap<>();
        for (Load load : loads.all()) {
            for (ColumnMapping mapping : load.columns()) {
                Member member =
                        member(source, load.source().name(), mapping.source().name());
                joins.addVertex(member);
                uses.computeIfAbsent(member, unused -> new ArrayList<>()).add(new Use(member, load, mapping));
            }
        }
        Stream.concat(joinsInSource(given), loads.all().stream().flatMap(load -> joinsInTarget(source, load, loads)))
                .forEach(join -> Graphs.addEdgeWithVertices(joins, join.getKey(), join.getValue()));
        return new ConnectivityInspector<>(joins)
                .connectedSets().stream()
                        .map(set -> set.stream()
                                .sorted(Comparator.comparing(Member::toString))
                                .toList())
                        .filter(members -> members.stream().anyMatch(uses::containsKey))
                        .map(members -> of(members, uses, source, given.job().appliesSchemaChanges()))
                        .toList();
    }

    /** What the column asks of its masked values. */
    public Slot slot(Use use) {
        Column target = use.mapping().target();
        return new Slot(
                target.type(),
                width,
                unique,
                caseless,
                !target.is(Column.Trait.NOT_NULL)
                        && !target.is(Column.Trait.NULL_IS_UNIQUE)
                        && !(followsSource && use.mapping().source().is(Column.Trait.NOT_NULL)));
    }

    /** Whether SQL that a server has printed names the column. */
    public static boolean mentions(String sql, String column) {
        return Pattern.compile("(?<![\\w$\"]|::)(?:%s|%s)(?![\\w$\"(])"
                        .formatted(Pattern.quote(Sql.identifier(column)), Pattern.quote('"' + column + '"')))
                .matcher(sql.replaceAll("'[^']*+'", "''"))
                .find();
    }

    private static JoinedColumns of(
            List<Member> members, Map<Member, List<Use>> allUses, Hierarchy source, boolean followsSource) {
        List<Use> uses = members.stream()
                .flatMap(member -> allUses.getOrDefault(member, List.of()).stream())
                .toList();
        List<Column> columns = new ArrayList<>();
        List<Column> uniqueOnes = new ArrayList<>();
        for (Member member : members) {
            List<Table> parts = source.partitions(member.table());
            List<Column> own = allUses.containsKey(member)
                    ? allUses.get(member).stream()
                            .map(use -> use.mapping().target())
                            .toList()
                    : parts.stream()
                            .limit(1)
                            .flatMap(table -> table.column(member.column()).stream())
                            .toList();
            columns.addAll(own);
            // A citext has no length. One that comes from another system has a check of its source's.
            allUses.getOrDefault(member, List.of()).stream()
                    .map(Use::mapping)
                    .filter(mapping -> isCaseless(mapping.target())
                            && parts.stream().anyMatch(table -> table.handle().isPresent()))
                    .forEach(mapping -> columns.add(mapping.source()));
            if (parts.stream().anyMatch(table -> isUnique(table, member.column()))
                    || allUses.getOrDefault(member, List.of()).stream().anyMatch(JoinedColumns::isUnique)) {
                uniqueOnes.addAll(own);
            }
        }
        return new JoinedColumns(
                members,
                uses,
                columns.stream()
                        .mapToInt(column -> Slot.widthOf(column.type()))
                        .min()
                        .orElseThrow(),
                !uniqueOnes.isEmpty() || members.size() > 1,
                columns.stream().anyMatch(JoinedColumns::isCaseless)
                        && uniqueOnes.stream().allMatch(JoinedColumns::isCaseless),
                followsSource);
    }

    private static boolean isUnique(Use use) {
        String name = use.mapping().target().name();
        List<String> upsertKey = use.load().settings().merge().upsertKey();
        return upsertKey.contains(name)
                || upsertKey.contains(use.member().column())
                || use.load().relatives().anyMatch(table -> isUnique(table, name));
    }

    private static boolean isUnique(Table table, String column) {
        return isInUniqueIndex(table, column)
                || table.columns().stream()
                        .filter(other -> other.is(Column.Trait.GENERATED) && isInUniqueIndex(table, other.name()))
                        .anyMatch(other -> mentions(other.clauses().value().orElse(""), column));
    }

    /** An index does not count if some of its other columns are a key by themselves. */
    private static boolean isInUniqueIndex(Table table, String column) {
        return table.column(column)
                        .filter(own -> own.is(Column.Trait.IN_UNIQUE_EXPRESSION))
                        .isPresent()
                || table.indexes().stream()
                        .filter(index -> index.is(Index.Trait.RESTRICTS)
                                && index.columns().contains(column))
                        .anyMatch(index -> table.indexes().stream()
                                .noneMatch(key -> key.is(Index.Trait.IDENTIFIES_ROWS)
                                        && index.is(Index.Trait.UNIQUE_COLUMNS)
                                        && !key.columns().contains(column)
                                        && index.columns().containsAll(key.columns())));
    }

    private static boolean isCaseless(Column column) {
        return column.looseCollation().isPresent() || column.type().bare().matches("(.*\\.)?citext");
    }

    private static Stream<Map.Entry<Member, Member>> joinsInSource(Selected given) {
        Hierarchy source = given.sides().selection().hierarchy();
        List<Map.Entry<Member, Member>> joins = new ArrayList<>();
        for (Table table : given.sides().source().tables().values()) {
            for (ForeignKey key : table.foreignKeys()) {
                joins.addAll(joins(source, table.name(), key.columns(), key.parent(), key.parentColumns()));
            }
        }
        given.sides()
                .selection()
                .references()
                .forEach(key ->
                        joins.addAll(joins(source, key.child(), key.columns(), key.parent(), key.parentColumns())));
        return joins.stream();
    }

    private static List<Map.Entry<Member, Member>> joins(
            Hierarchy source, TableName child, List<String> columns, TableName parent, List<String> parentColumns) {
        List<Map.Entry<Member, Member>> joins = new ArrayList<>();
        for (int i = 0; i < columns.size(); i++) {
            joins.add(Map.entry(member(source, child, columns.get(i)), member(source, parent, parentColumns.get(i))));
        }
        return joins;
    }

    private static Stream<Map.Entry<Member, Member>> joinsInTarget(Hierarchy source, Load load, Loads loads) {
        List<Map.Entry<Member, Member>> joins = new ArrayList<>();
        for (Load.Key declared : load.foreignKeys()) {
            ForeignKey key = declared.key();
            for (Load parent : loads.filling(key.parent())) {
                for (int i = 0; i < key.columns().size(); i++) {
                    Optional<Member> to =
                            filling(source, parent, key.parentColumns().get(i));
                    filling(source, load, key.columns().get(i))
                            .ifPresent(from -> to.ifPresent(other -> joins.add(Map.entry(from, other))));
                }
            }
        }
        return joins.stream();
    }

    private static Optional<Member> filling(Hierarchy source, Load load, String targetColumn) {
        return load.columns().stream()
                .filter(mapping -> mapping.target().name().equals(targetColumn))
                .findFirst()
                .map(mapping ->
                        member(source, load.source().name(), mapping.source().name()));
    }

    private static Member member(Hierarchy source, TableName table, String column) {
        List<Table> enclosing = source.enclosing(table);
        return new Member(
                enclosing.isEmpty()
                        ? table
                        : enclosing.get(enclosing.size() - 1).name(),
                column);
    }
}
