package io.longshore.common.plan;

import io.longshore.common.read.KeySet;
import java.time.Duration;
import java.util.List;
import java.util.Optional;

/**
 * Two queries that must give the same rows, in any order, for a translation to be trusted.
 *
 * @param source in the source's own SQL
 * @param subsets those whose placeholders the source's query has
 * @param unordered for each column, whether it holds a list whose order is open
 * @param limit how long each side may take
 * @param caveat how the job makes the target's rows other than the source's, if it does
 */
public record RowTrial(
        String source,
        List<KeySet> subsets,
        String target,
        List<Boolean> unordered,
        Duration limit,
        Optional<String> caveat) {}
