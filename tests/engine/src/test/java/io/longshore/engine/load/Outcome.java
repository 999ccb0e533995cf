package io.longshore.engine.load;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import io.longshore.common.message.RunStatus;
import io.longshore.common.plan.Finding;
import io.longshore.scheduler.report.RunReport;
import io.longshore.testkit.Programs;
import java.util.function.Function;
import java.util.stream.Stream;

/** How a run ended. */
public record Outcome(RunReport report) {
    public Outcome {
        report.findings().forEach(finding -> Programs.requirePgDumpIfMissed(finding.message()));
    }

    public Outcome succeeded() {
        return is(RunStatus.SUCCEEDED);
    }

    public Outcome failed() {
        return is(RunStatus.FAILED);
    }

    /** Was refused, for just these reasons. */
    Outcome refused(String... codes) {
        is(RunStatus.REFUSED);
        assertThat(errors().map(Finding::code).distinct()).as(this::toString).containsExactlyInAnyOrder(codes);
        return this;
    }

    Outcome withoutWarnings() {
        assertThat(report.warnings()).isEmpty();
        return this;
    }

    public Finding finding(String code) {
        return report.findings().stream()
                .filter(finding -> finding.code().equals(code))
                .findFirst()
                .orElseThrow(() -> new AssertionError("No " + code + " in " + this));
    }

    /** The SQL that is offered against the errors. */
    String fixes() {
        return errors().flatMap(finding -> finding.fix().stream()).collect(joining("\n"));
    }

    /** By its name without the schema. */
    RunReport.Table table(String name) {
        return report.tables().stream()
                .filter(table -> table.name().name().equals(name))
                .findFirst()
                .orElseThrow(() -> new AssertionError("No table " + name + " in " + this));
    }

    String errorOf(String table) {
        return table(table).error().orElse("");
    }

    private Stream<Finding> errors() {
        return report.findings().stream().filter(Finding::refuses);
    }

    private Outcome is(RunStatus status) {
        assertThat(report.status()).as(this::toString).isEqualTo(status);
        return this;
    }

    @Override
    public String toString() {
        return Stream.of(
                        report.error().stream(),
                        report.tables().stream()
                                .flatMap(table -> table.error().map(why -> table.name() + ": " + why).stream()),
                        report.findings().stream().map(finding -> finding.code() + ": " + finding.message()))
                .flatMap(Function.identity())
                .collect(joining("\n"));
    }
}
