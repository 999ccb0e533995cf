package io.longshore.sources.neutral;

import io.longshore.common.changes.TableScope;
import io.longshore.common.names.Glob;
import io.longshore.common.names.TableName;
import io.longshore.sources.catalog.Identifiers;
import java.util.List;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Which tables a mirror takes from a source that is not PostgreSQL. Its plan and its feed must agree on that. */
public final class MirrorScope {
    /** How gh-ost, pt-online-schema-change, Spirit and LHM name their copies of a table. The group is the table's own name. */
    private static final List<Pattern> SCRATCH = Stream.of(
                    "_+(.+)_(?:gho|ghc|ghk|del|new|old|chkpnt)",
                    "_(.+)_\\d{14}_del",
                    "lhmn_(.+)",
                    "lhma_[\\d_]{23}_(.+)")
            .map(Pattern::compile)
            .toList();

    private MirrorScope() {}

    /** Its names are matched in any case, and as the target spells them too. */
    public static boolean takes(TableScope scope, TableName table) {
        TableName inTarget = new TableName(scope.targetSchema().orElse("public"), Identifiers.shortened(table.name()));
        Predicate<List<String>> matches = globs -> globs.stream()
                .map(Glob::of)
                .anyMatch(glob -> glob.matchesInAnyCase(table) || glob.matchesInAnyCase(inTarget));
        return (scope.include().isEmpty() || matches.test(scope.include())) && !matches.test(scope.exclude());
    }

    /**
     * Whether it is a copy that an online schema change fills, or has put aside, and that no glob spells out. No job could
     * exclude it beforehand, and its rows are read anyway once it has taken the table's place.
     */
    public static boolean isScratch(String table, Predicate<String> exists, List<String> include) {
        return SCRATCH.stream()
                        .map(pattern -> pattern.matcher(table))
                        .anyMatch(name -> name.matches() && exists.test(name.group(1)))
                && include.stream().map(Glob::of).noneMatch(glob -> glob.parts().contains(table));
    }
}
