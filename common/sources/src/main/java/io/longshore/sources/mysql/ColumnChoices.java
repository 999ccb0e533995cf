package io.longshore.sources.mysql;

import static io.longshore.sources.catalog.ModelColumn.Trait.IGNORES_CASE;
import static io.longshore.sources.catalog.ModelColumn.Trait.OUTGROWN;
import static io.longshore.sources.catalog.ModelColumn.Trait.OVERLONG;
import static io.longshore.sources.catalog.ModelColumn.Trait.REPETITIVE;
import static io.longshore.sources.catalog.ModelColumn.Trait.UNSURVEYED;
import static io.longshore.sources.jdbc.Quoting.BACKTICKS;
import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import io.longshore.common.plan.Finding;
import io.longshore.common.read.DataType;
import io.longshore.sources.catalog.BuiltInTypes;
import io.longshore.sources.catalog.Model;
import io.longshore.sources.catalog.ModelColumn;
import io.longshore.sources.catalog.ModelIndex;
import io.longshore.sources.catalog.ModelTable;
import io.longshore.sources.catalog.SourceSql.TableColumn;
import io.longshore.sources.mysql.RowSurvey.Question;
import io.longshore.sources.neutral.KeyGroups;
import io.longshore.sources.neutral.KeyGroups.Member;
import io.longshore.sources.spi.Placement;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;

/** Settles what a column's declaration leaves open: by the target if it has the column, and otherwise by the rows. */
final class ColumnChoices {
    /** These hold no two texts apart that differ only in case. */
    private static final Pattern FOLDS_EVERY_LETTER = Pattern.compile(".*_(0900_ai|uca1400_ai|unicode_520)_ci");

    /** These do not within ASCII. Turkish has two letters I, and Czech tells ch from cH. */
    private static final Pattern FOLDS_ASCII = Pattern.compile(".*_(general|unicode|swedish|mb4_0900_as)_ci");

    /** A hash index takes time by the square of the rows that share a value. */
    private static final int MOST_EQUAL_ROWS = 100_000;

    private static final int SAMPLE_ROWS = 10_000;

    private static final String NO_FLAG = "%1$s < 0 OR %1$s > 1";
    private static final String NO_BIGINT = "%s > " + Long.MAX_VALUE;

    private final Map<String, List<MySqlColumn>> declared;
    private final Placement target;
    private final RowSurvey survey;
    private final List<Consumer<Set<Question>>> decisions = new ArrayList<>();
    private final Map<TableColumn, ModelColumn> changed = new HashMap<>();
    private final List<Finding> findings = new ArrayList<>();

    private ColumnChoices(Map<String, List<MySqlColumn>> declared, Placement target, RowSurvey survey) {
        this.declared = declared;
        this.target = target;
        this.survey = survey;
    }

    static Model settle(Model model, Map<String, List<MySqlColumn>> declared, Placement target, RowSurvey survey) {
        return new ColumnChoices(declared, target, survey).settle(model);
    }

    private Model settle(Model model) {
        KeyGroups.of(model, this::isFlag).forEach(this::chooseFlag);
        KeyGroups.of(model, member -> declared(member).isUnsignedBigint()).forEach(this::chooseBigint);
        for (ModelTable table : model.tables()) {
            table.columns().forEach(column -> chooseGeometry(new Member(table, column)));
            if (target.creates(table.name())) {
                table.rules().indexes().stream()
                        .filter(index -> index.kind().compares())
                        .forEach(index -> examine(table, index));
            }
        }
        Set<Question> met = survey.run();
        decisions.forEach(decision -> decision.accept(met));
        return model.withColumns(changed).withFindings(findings);
    }

    private boolean isFlag(Member member) {
        return declared(member).isFlag() && member.column().type().isOneOf("bool");
    }

    private void chooseFlag(List<Member> group) {
        List<Member> flags = group.stream().filter(this::isFlag).toList();
        if (flags.size() < group.size() || hasFixedType(group, "smallint|int(eger|\\d)?|bigint|numeric")) {
            flags.forEach(member -> change(member, column -> column.withType(BuiltInTypes.SMALLINT)));
            return;
        }
        if (group.size() == 1 && lookForOutgrown(group, "bool(ean)?", NO_FLAG, BuiltInTypes.SMALLINT)) {
            return;
        }
        List<Question> questions = askAboutCreated(flags, NO_FLAG);
        decisions.add(met -> {
            boolean numbers = questions.stream().anyMatch(met::contains);
            boolean setAside = flags.stream()
                    .allMatch(member -> target.quarantines(member.table().name()));
            for (Member member : flags) {
                if (!target.creates(member.name())) {
                    change(member, column -> column.with(UNSURVEYED));
                } else if (numbers && setAside) {
                    findings.add(Finding.warning(
                            "OUT_OF_RANGE",
                            List.of(member.table().name()),
                            "The column %s of %s is a tinyint(1) with other values than 0 and 1. It becomes boolean, and those rows go into quarantine. To load them, give it the type smallint."
                                    .formatted(
                                            member.column().name(),
                                            member.table().name())));
                } else if (numbers) {
                    change(member, column -> column.withType(BuiltInTypes.SMALLINT));
                    note(
                            member,
                            "is a tinyint(1) with other values than 0 and 1, so it becomes smallint, not boolean.");
                }
            }
        });
    }

    /** A comparison of a bigint with a numeric uses no index on the bigint. A counter is a bigint in any case. */
    private void chooseBigint(List<Member> group) {
        List<Member> unsigned = group.stream()
                .filter(member -> declared(member).isUnsignedBigint())
                .toList();
        if (unsigned.size() == group.size()
                && group.stream().noneMatch(member -> declared(member).counts())
                && lookForOutgrown(group, "bigint|int8", NO_BIGINT, BuiltInTypes.numeric(20, 0))) {
            group.forEach(member -> change(member, column -> column.withType(BuiltInTypes.BIGINT)));
            return;
        }
        List<Member> open = new ArrayList<>();
        for (Member member : unsigned) {
            if (declared(member).counts() || hasFixedType(List.of(member), "bigint|int8")) {
                change(member, column -> column.withType(BuiltInTypes.BIGINT).with(UNSURVEYED));
            } else if (target.creates(member.name())) {
                open.add(member);
            }
        }
        if (group.stream().noneMatch(Member::isIndexed) || hasFixedType(group, "numeric|decimal")) {
            return;
        }
        List<Question> questions = askAboutCreated(open, NO_BIGINT);
        decisions.add(met -> {
            boolean fit = questions.stream().noneMatch(met::contains);
            for (Member member : open) {
                if (fit) {
                    change(member, column -> column.withType(BuiltInTypes.BIGINT));
                } else {
                    note(member, "stays numeric(20,0), since it or a column joined to it has a value past bigint.");
                }
            }
        });
    }

    /**
     * Columns that the target has with a narrow type get the wide one together, if a row needs it. Only tables that the run
     * reads anyway are searched, and none whose quarantine takes such rows.
     *
     * @return false if that is out of the question, so that the choice is still to be made
     */
    private boolean lookForOutgrown(List<Member> group, String narrow, String misfit, DataType wide) {
        List<Member> searched = group.stream()
                .filter(member -> target.readsWhole(member.table().name())
                        && !target.quarantines(member.table().name()))
                .toList();
        if (searched.isEmpty()
                || !group.stream()
                        .allMatch(member -> target.mayWiden(member.name()) && hasFixedType(List.of(member), narrow))) {
            return false;
        }
        List<Question> questions = searched.stream()
                .map(member -> survey.ask(member.table().name(), misfit.formatted(quoted(member))))
                .toList();
        decisions.add(met -> {
            if (questions.stream().anyMatch(met::contains)) {
                group.forEach(
                        member -> change(member, column -> column.withType(wide).with(OUTGROWN)));
            }
        });
        return true;
    }

    private void chooseGeometry(Member member) {
        if (declared(member).format() == ValueFormat.GEOMETRY
                && (target.creates(member.name()) || hasFixedType(List.of(member), "geometry"))) {
            target.geometry().ifPresent(type -> change(member, column -> column.withType(type)));
        }
    }

    private void examine(ModelTable table, ModelIndex index) {
        List<Member> members = index.columns().stream()
                .map(name -> new Member(table, table.column(name).orElseThrow()))
                .toList();
        if (index.kind() != ModelIndex.Kind.PLAIN) {
            lookForTwins(table, index, members);
        }
        List<Member> whole = new ArrayList<>();
        for (int i = 0; i < members.size(); i++) {
            if (index.kind() == ModelIndex.Kind.PRIMARY || index.parts().get(i).prefix() == 0) {
                whole.add(members.get(i));
            } else if (index.kind() == ModelIndex.Kind.PLAIN) {
                lookForRepeats(members.get(i));
            }
        }
        lookForLongValues(table, whole);
    }

    /** MySQL indexes 3,072 bytes. Only the columns that take more than their share are kept out of B-trees. */
    private void lookForLongValues(ModelTable table, List<Member> members) {
        if (members.stream().mapToLong(member -> declared(member).mostBytes()).sum() <= ModelIndex.BTREE_BYTES) {
            return;
        }
        String bytes = members.stream()
                .map(member -> "coalesce(%s, 0)"
                        .formatted(
                                declared(member).collation().isPresent()
                                        ? RowSurvey.bytes(quoted(member))
                                        : "length(" + quoted(member) + ")"))
                .collect(joining(" + "));
        Question question = survey.ask(table.name(), bytes + " > " + ModelIndex.BTREE_BYTES);
        decisions.add(met -> members.stream()
                .filter(member -> met.contains(question)
                        && declared(member).mostBytes() > ModelIndex.BTREE_BYTES / members.size())
                .forEach(member -> change(member, column -> column.with(OVERLONG))));
    }

    private void lookForRepeats(Member member) {
        long rows = member.table().size().rows();
        if (rows > MOST_EQUAL_ROWS
                && survey.givesRows(
                        "SELECT 1 FROM (SELECT crc32(%1$s) digest FROM %2$s LIMIT %3$d) sample WHERE digest IS NOT NULL GROUP BY digest HAVING count(*) > %4$d LIMIT 1"
                                .formatted(
                                        quoted(member),
                                        BACKTICKS.quote(member.table().name()),
                                        SAMPLE_ROWS,
                                        Math.max(10, (long) MOST_EQUAL_ROWS * SAMPLE_ROWS / rows)))) {
            change(member, column -> column.with(REPETITIVE));
        }
    }

    /** Two values of a unique key that its collation holds apart, and that are equal in lower case. */
    private void lookForTwins(ModelTable table, ModelIndex index, List<Member> members) {
        List<Member> doubted = members.stream()
                .filter(member -> member.column().is(IGNORES_CASE) && !collates(member, FOLDS_EVERY_LETTER))
                .toList();
        if (doubted.isEmpty()) {
            return;
        }
        Optional<Question> foreign = Optional.of(doubted)
                .filter(all -> all.stream().allMatch(member -> collates(member, FOLDS_ASCII)))
                .map(all -> survey.ask(
                        table.name(),
                        all.stream()
                                .map(member -> "NOT " + RowSurvey.isAscii(quoted(member)))
                                .collect(joining(" OR "))));
        decisions.add(met -> {
            if (foreign.map(met::contains).orElse(true) && survey.givesRows(twins(table, index, members))) {
                doubted.forEach(member -> change(member, column -> column.without(IGNORES_CASE)));
                findings.add(Finding.warning(
                        "CASE_SENSITIVE",
                        List.of(table.name()),
                        "The unique key %s of %s has values that MySQL holds apart, though they differ only in case. To keep every row, the target compares its columns with regard to case. Change one of each pair to have case ignored."
                                .formatted(index.name(), table.name())));
            }
        });
    }

    private static String twins(ModelTable table, ModelIndex index, List<Member> members) {
        List<String> values = new ArrayList<>();
        for (int i = 0; i < members.size(); i++) {
            int prefix = index.parts().get(i).prefix();
            String column = quoted(members.get(i));
            String value = prefix == 0 ? column : "left(%s, %d)".formatted(column, prefix);
            // A sort looks only at the start of a long value.
            values.add(members.get(i).column().is(IGNORES_CASE) ? "sha2(" + RowSurvey.folded(value) + ", 256)" : value);
        }
        return "SELECT 1 FROM %s WHERE %s GROUP BY %s HAVING count(*) > 1 LIMIT 1"
                .formatted(
                        BACKTICKS.quote(table.name()),
                        members.stream()
                                .map(member -> quoted(member) + " IS NOT NULL")
                                .collect(joining(" AND ")),
                        String.join(", ", values));
    }

    private List<Question> askAboutCreated(List<Member> members, String condition) {
        return members.stream()
                .filter(member -> target.creates(member.name()))
                .map(member -> survey.ask(member.table().name(), condition.formatted(quoted(member))))
                .toList();
    }

    private boolean hasFixedType(List<Member> members, String types) {
        return members.stream()
                .flatMap(member -> target.fixedType(member.name()).stream())
                .anyMatch(type -> type.matches(types));
    }

    private boolean collates(Member member, Pattern collations) {
        return declared(member)
                .collation()
                .filter(collations.asMatchPredicate())
                .isPresent();
    }

    private void change(Member member, UnaryOperator<ModelColumn> change) {
        changed.put(member.name(), change.apply(changed.getOrDefault(member.name(), member.column())));
    }

    private void note(Member member, String sentence) {
        findings.add(Finding.info(
                "TYPE_CHOSEN",
                List.of(member.table().name()),
                "The column %s of %s %s"
                        .formatted(member.column().name(), member.table().name(), sentence)));
    }

    private MySqlColumn declared(Member member) {
        return MySqlColumn.named(
                        member.column().name(),
                        requireNonNull(declared.get(member.table().name().name())))
                .orElseThrow();
    }

    private static String quoted(Member member) {
        return BACKTICKS.quote(member.column().name());
    }
}
