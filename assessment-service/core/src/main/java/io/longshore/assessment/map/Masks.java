package io.longshore.assessment.map;

import static java.util.stream.Collectors.joining;

import io.longshore.assessment.map.JoinedColumns.Use;
import io.longshore.assessment.select.MaskPatterns;
import io.longshore.assessment.select.Selected;
import io.longshore.assessment.situation.Findings;
import io.longshore.assessment.situation.Found;
import io.longshore.common.job.LargeObjectChoice;
import io.longshore.common.job.MaskRule;
import io.longshore.common.masks.MaskSecret;
import io.longshore.common.names.Sql;
import io.longshore.common.names.TableName;
import io.longshore.common.plan.Finding;
import io.longshore.common.text.Words;
import io.longshore.sources.masks.Family;
import io.longshore.sources.masks.Mask;
import io.longshore.sources.masks.MaskRules;
import io.longshore.sources.masks.Slot;
import io.longshore.sources.values.Masking;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;

/** Gives the loads' columns their masks, and refuses a job that would let a value through or could not keep its keys. */
public final class Masks {
    private static final MaskRule ERASE = MaskRule.of(MaskRule.Kind.ERASE);

    private record Place(TableName load, String column) {}

    private final Selected given;
    private final MaskPatterns patterns;
    private final String secret;

    private Masks(Selected given) {
        this.given = given;
        this.patterns = new MaskPatterns(given.job(), given.sides());
        this.secret = given.maskSecret().orElse("");
    }

    /** The loads themselves if the job has no masks. Where a finding refuses the plan, they must not be read. */
    public static Found<Loads> of(Selected given, Loads loads) {
        return given.job().masks().isEmpty() ? Found.of(loads) : new Masks(given).applyTo(loads);
    }

    /** Whether a masked job is refused unless the column has a rule. An OID may stand for the bytes of a large object. */
    public static boolean needsRule(Selected given, ColumnMapping column) {
        return column.isWritten() && mayHoldText(given, column);
    }

    /** Such a column can only be kept. */
    public static boolean isInPartitionKey(Load load, ColumnMapping column) {
        return MaskChecks.checkPartitioning(load, column).isPresent();
    }

    private static boolean mayHoldText(Selected given, ColumnMapping column) {
        return MaskRules.needsRule(column.source().type())
                || MaskRules.needsRule(column.target().type())
                || (given.sides().source().largeObjects().count() > 0
                        && (column.source().type().isOneOf("oid")
                                || column.target().type().isOneOf("oid")));
    }

    private Found<Loads> applyTo(Loads loads) {
        Findings findings = new Findings();
        findings.addAll(checkJob());
        List<JoinedColumns> groups = JoinedColumns.of(given, loads);
        Map<Place, Mask> masks = new HashMap<>();
        Map<TableName, Set<String>> open = new TreeMap<>();
        for (JoinedColumns group : groups) {
            Optional<MaskRule> rule = findings.take(rule(group));
            for (Use use : group.uses()) {
                if (rule.isEmpty() && needsRule(given, use.mapping())) {
                    open.computeIfAbsent(use.member().table(), unused -> new LinkedHashSet<>())
                            .add(use.member().column());
                } else if (rule.isPresent()
                        && !rule.get().keeps()
                        && use.mapping().isWritten()) {
                    masks.put(place(use.load(), use.mapping()), findings.take(mask(rule.get(), group, use)));
                }
            }
            rule.filter(own -> !own.keeps()).ifPresent(own -> findings.addAll(checkJoin(own, group)));
        }
        open.forEach((table, columns) -> findings.add(noRule(table, columns)));
        Loads masked = loads.map(load -> masked(load, masks));
        findings.addAll(MaskChecks.of(given.sides(), masked, groups));
        if (!given.refused() && !findings.refuse()) {
            findings.addAll(MaskTrials.of(given, masked));
        }
        return findings.with(masked);
    }

    private List<Finding> checkJob() {
        Findings findings = new Findings();
        findings.addAll(patterns.unmatched());
        if (given.maskSecret().isEmpty()) {
            findings.add(Finding.error("MASK_SECRET", List.of(), MaskSecret.MISSING));
        }
        if (given.job().largeObjects().equals(Optional.of(LargeObjectChoice.ALL))) {
            findings.mistake(
                    "largeObjects: all would copy every large object unmasked. Remove it, and give the rule keep to the oid columns whose objects are wanted.");
        }
        return findings.list();
    }

    /** The most specific rule of any member. No {@code keep} overrides another member's mask, since that would go unnoticed. */
    private Found<Optional<MaskRule>> rule(JoinedColumns group) {
        List<MaskPatterns.Entry> entries = group.members().stream()
                .flatMap(member -> given.sides().selection().hierarchy().partitions(member.table()).stream()
                        .flatMap(part -> patterns.best(part.name(), member.column()).stream()))
                .distinct()
                .toList();
        Optional<MaskPatterns.Entry> chosen = entries.stream()
                .filter(entry -> !entry.rule().keeps())
                .max(MaskPatterns.BY_SPECIFICITY)
                .or(() -> entries.stream().findFirst());
        List<Finding> conflicts = chosen.stream()
                .flatMap(winner -> entries.stream()
                        .filter(other -> !other.rule().equals(winner.rule())
                                && MaskPatterns.BY_SPECIFICITY.compare(other, winner) >= 0)
                        .map(other -> Finding.error(
                                "MASK_CONFLICT",
                                tables(group),
                                "masks: `%s` and `%s` both apply to %s%s. Remove one, or name the column in full."
                                        .formatted(
                                                winner,
                                                other,
                                                Words.some(group.members()),
                                                group.members().size() > 1
                                                        ? ", which a key joins, and which so share one rule"
                                                        : ""))))
                .toList();
        return new Found<>(chosen.map(MaskPatterns.Entry::rule), conflicts);
    }

    private Found<Mask> mask(MaskRule rule, JoinedColumns group, Use use) {
        Slot slot = group.slot(use);
        boolean padded =
                use.mapping().source().type().isOneOf("bpchar") || slot.type().isOneOf("bpchar");
        List<Finding> misfits = MaskRules.objection(rule, slot).stream()
                .map(objection -> Finding.error(
                        "MASK_MISFIT",
                        List.of(use.load().name()),
                        "masks: %s does not fit %s, which is %s: %s. These do: %s."
                                .formatted(
                                        rule,
                                        use.member(),
                                        slot.type().declared(),
                                        objection,
                                        MaskRules.fitting(slot).stream()
                                                .map(Words::of)
                                                .collect(joining(", ")))))
                .toList();
        return new Found<>(new Mask(rule, slot, padded, secret), misfits);
    }

    /** A number is scrambled otherwise than its digits are, and a date moves otherwise than its midnight. */
    public static boolean keepsJoined(MaskRule rule, JoinedColumns group) {
        boolean byType = List.of(MaskRule.Kind.SCRAMBLE, MaskRule.Kind.PHONE, MaskRule.Kind.SHIFT)
                .contains(rule.kind());
        long families = group.uses().stream()
                .map(use -> Family.of(use.mapping().target().type()))
                .distinct()
                .count();
        return !byType || families == 1;
    }

    private static List<Finding> checkJoin(MaskRule rule, JoinedColumns group) {
        return !keepsJoined(rule, group)
                ? List.of(Finding.error(
                        "MASK_MISFIT",
                        tables(group),
                        "masks: a key joins %s, but their types differ, so %s would part them. Give them one type in the target, or keep them."
                                .formatted(Words.some(group.members()), rule)))
                : List.of();
    }

    /**
     * The source's values of a column that the target generates are never loaded, but a comparison would read them. Where
     * they may hold text, or show what is masked, a mask keeps them out of it.
     */
    private Load masked(Load load, Map<Place, Mask> masks) {
        boolean any = load.columns().stream().anyMatch(column -> masks.containsKey(place(load, column)));
        return load.mapping(load.columns().stream()
                .map(column -> Optional.ofNullable(masks.get(place(load, column)))
                        .or(() -> Optional.of(
                                        new Mask(ERASE, Slot.of(column.target().type(), false, true), false, secret))
                                .filter(unused -> !column.isWritten() && (any || mayHoldText(given, column))))
                        .map(mask -> column.transformedBy(Masking.of(mask)))
                        .orElse(column))
                .toList());
    }

    private static Finding noRule(TableName table, Set<String> columns) {
        return Finding.error(
                "MASK_MISSING",
                List.of(table),
                "masks has no rule for %s of %s, which can hold text or bytes. Give each a rule, if only keep, or exclude it."
                        .formatted(Sql.identifiers(List.copyOf(columns)), table));
    }

    private static Place place(Load load, ColumnMapping column) {
        return new Place(load.into(), column.target().name());
    }

    private static List<TableName> tables(JoinedColumns group) {
        return group.uses().stream().map(use -> use.load().name()).distinct().toList();
    }
}
