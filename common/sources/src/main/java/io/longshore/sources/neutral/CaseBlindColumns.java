package io.longshore.sources.neutral;

import static io.longshore.sources.catalog.ModelColumn.Trait.CITEXT;
import static io.longshore.sources.catalog.ModelColumn.Trait.IGNORES_CASE;

import io.longshore.common.plan.Finding;
import io.longshore.common.text.Words;
import io.longshore.sources.catalog.Model;
import io.longshore.sources.catalog.ModelColumn;
import io.longshore.sources.catalog.ModelIndex;
import io.longshore.sources.catalog.SourceSql.TableColumn;
import io.longshore.sources.neutral.KeyGroups.Member;
import io.longshore.sources.spi.Placement;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * Decides which columns are {@code citext}: those that ignore case and are indexed, with all that keys join to them. A
 * collation that ignores case would take no LIKE before PostgreSQL 18, and takes no ILIKE or regular expression there.
 */
public final class CaseBlindColumns {
    private static final Optional<String> TYPE = Optional.of("citext");

    private CaseBlindColumns() {}

    public static boolean occurIn(Model model) {
        return model.tables().stream()
                .flatMap(table -> table.columns().stream())
                .anyMatch(column -> column.is(IGNORES_CASE));
    }

    public static Model settle(Model model, Placement target) {
        Map<TableColumn, ModelColumn> changed = new HashMap<>();
        List<Member> unavailable = new ArrayList<>();
        List<Member> tied = new ArrayList<>();
        for (List<Member> group : KeyGroups.of(model, member -> member.column().is(IGNORES_CASE))) {
            List<Member> created = group.stream()
                    .filter(member -> target.creates(member.name()))
                    .toList();
            List<Member> fixed = group.stream()
                    .filter(member -> target.fixedType(member.name()).isPresent())
                    .toList();
            List<Member> citext = new ArrayList<>(fixed.stream()
                    .filter(member -> target.fixedType(member.name()).equals(TYPE))
                    .toList());
            if (!created.isEmpty() && wantsCitext(group)) {
                if (citext.size() < fixed.size()) {
                    tied.addAll(created);
                } else if (created.stream()
                        .allMatch(member -> target.offersCitext(member.table().name()))) {
                    citext.addAll(created);
                } else {
                    unavailable.addAll(created);
                }
            }
            citext.forEach(member -> changed.put(member.name(), member.column().with(CITEXT)));
        }
        List<Finding> findings = new ArrayList<>();
        warning(
                        unavailable,
                        "the target lacks the extension citext, and this run cannot create it. Have the fix run first")
                .ifPresent(finding -> findings.add(finding.withFix("CREATE EXTENSION citext;")));
        warning(tied, "foreign keys join them to columns that are not citext. Give those that type first")
                .ifPresent(findings::add);
        if (changed.keySet().stream().anyMatch(target::creates) && !target.knowsCaseBeyondAscii()) {
            findings.add(
                    Finding.warning(
                            "CASE_SENSITIVE",
                            List.of(),
                            "Under the target database's locale, citext ignores the case of A to Z alone. For other letters, create the database with a locale such as C.UTF-8."));
        }
        return model.withColumns(changed).withFindings(findings);
    }

    /** A unique key that tells cases apart must go on doing so. */
    private static boolean wantsCitext(List<Member> group) {
        return group.stream().anyMatch(Member::isIndexed)
                && group.stream()
                        .allMatch(member -> member.column().type().isOneOf("text", "varchar")
                                && !member.column().type().array()
                                && member.column().labels().isEmpty()
                                && (member.column().is(IGNORES_CASE)
                                        || member.indexes().allMatch(index -> index.kind() == ModelIndex.Kind.PLAIN)));
    }

    private static Optional<Finding> warning(List<Member> members, String reason) {
        List<String> names = members.stream()
                .map(member -> member.table().name() + "." + member.column().name())
                .toList();
        return members.isEmpty()
                ? Optional.empty()
                : Optional.of(Finding.warning(
                        "CASE_SENSITIVE",
                        members.stream()
                                .map(member -> member.table().name())
                                .distinct()
                                .toList(),
                        "These columns ignore case in the source, but in the target only their unique keys will, not lookups or foreign keys: %s. That is because %s."
                                .formatted(Words.some(names), reason)));
    }
}
