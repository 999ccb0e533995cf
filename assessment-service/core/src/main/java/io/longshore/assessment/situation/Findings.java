package io.longshore.assessment.situation;

import io.longshore.common.names.TableName;
import io.longshore.common.plan.Finding;
import io.longshore.common.plan.Plan;
import java.util.Collection;
import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/** Gathers what each stage of planning has to say, so that the user hears of everything at once. */
public final class Findings {

    private final Set<Finding> all = new LinkedHashSet<>();

    public void add(Finding finding) {
        all.add(finding);
    }

    public void addAll(Collection<Finding> findings) {
        all.addAll(findings);
    }

    /** Keeps a step's findings, and gives its result. */
    public <T> T take(Found<T> found) {
        addAll(found.findings());
        return found.value();
    }

    public <T> Found<T> with(T value) {
        return new Found<>(value, List.copyOf(all));
    }

    public List<Finding> list() {
        return List.copyOf(all);
    }

    public void error(String code, TableName table, String message) {
        add(Finding.error(code, List.of(table), message));
    }

    /** A mistake in the job that belongs to no table. */
    public void mistake(String message) {
        add(Finding.error("JOB", List.of(), message));
    }

    public boolean refuse() {
        return all.stream().anyMatch(Finding::refuses);
    }

    /** The plan with these findings as well as its own, and without its tasks if one of them refuses it. */
    public Plan addedTo(Plan plan) {
        addAll(plan.findings());
        return new Plan(
                plan.tables(),
                plan.links(),
                plan.cycles(),
                plan.criticalPath(),
                sorted(),
                refuse() ? List.of() : plan.tasks(),
                plan.recovery(),
                plan.restores(),
                plan.observed());
    }

    /** The gravest first. */
    public List<Finding> sorted() {
        return all.stream().sorted(Comparator.comparing(Finding::severity)).toList();
    }
}
