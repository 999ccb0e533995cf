package io.longshore.sources.neutral;

import io.longshore.sources.catalog.Model;
import io.longshore.sources.catalog.ModelColumn;
import io.longshore.sources.catalog.ModelForeignKey;
import io.longshore.sources.catalog.ModelIndex;
import io.longshore.sources.catalog.ModelTable;
import io.longshore.sources.catalog.SourceSql.TableColumn;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** Groups the columns that foreign keys join, directly or through others. They must be compared in one way. */
public final class KeyGroups {
    public record Member(ModelTable table, ModelColumn column) {
        public TableColumn name() {
            return new TableColumn(table.name(), column.name());
        }

        /** Those that serve comparisons of the column. */
        public Stream<ModelIndex> indexes() {
            return table.rules().indexes().stream()
                    .filter(index -> index.kind().compares() && index.columns().contains(column.name()));
        }

        public boolean isIndexed() {
            return indexes().findAny().isPresent();
        }
    }

    private KeyGroups() {}

    /** The groups with a wanted member, in the model's order. A column that no key joins is a group by itself. */
    public static List<List<Member>> of(Model model, Predicate<Member> wanted) {
        Map<TableColumn, List<Member>> groups = new LinkedHashMap<>();
        for (ModelTable table : model.tables()) {
            for (ModelColumn column : table.columns()) {
                Member member = new Member(table, column);
                groups.put(member.name(), new ArrayList<>(List.of(member)));
            }
        }
        for (ModelTable table : model.tables()) {
            for (ModelForeignKey key : table.rules().foreignKeys()) {
                for (int i = 0;
                        i < Math.min(key.columns().size(), key.parentColumns().size());
                        i++) {
                    join(
                            groups,
                            new TableColumn(key.parent(), key.parentColumns().get(i)),
                            new TableColumn(table.name(), key.columns().get(i)));
                }
            }
        }
        return groups.entrySet().stream()
                .filter(group -> group.getValue().get(0).name().equals(group.getKey()))
                .map(Map.Entry::getValue)
                .filter(group -> group.stream().anyMatch(wanted))
                .toList();
    }

    private static void join(Map<TableColumn, List<Member>> groups, TableColumn parent, TableColumn child) {
        List<Member> kept = groups.get(parent);
        List<Member> joined = groups.get(child);
        if (kept != null
                && joined != null
                && !kept.get(0).name().equals(joined.get(0).name())) {
            kept.addAll(joined);
            joined.forEach(member -> groups.put(member.name(), kept));
        }
    }
}
