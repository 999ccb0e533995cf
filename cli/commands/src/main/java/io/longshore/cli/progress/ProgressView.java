package io.longshore.cli.progress;

import io.longshore.cli.terminal.Terminal;
import io.longshore.common.message.RunStatus;
import io.longshore.common.names.TableName;
import io.longshore.common.plan.Finding;
import io.longshore.common.text.Words;
import io.longshore.scheduler.report.RunReport;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Shows a run while it lasts. A screen gets a few lines that are drawn again in place. A pipe gets plain lines, whose
 * number grows with the time taken and not with the number of tables.
 */
public final class ProgressView {
    private static final int BAR_WIDTH = 12;
    private static final int MOST_TASKS = 6;
    private static final int MOST_TABLES_NAMED = 40;
    private static final int MOST_FAILURES_NAMED = 10;
    private static final Duration SHORTEST_SILENCE = Duration.ofSeconds(5);
    private static final Duration LONGEST_SILENCE = Duration.ofMinutes(1);

    private final Terminal terminal;
    private final Activity activity;
    private final Meter meter = new Meter();
    private final Set<Finding> told = new HashSet<>();
    private final Set<TableName> named = new HashSet<>();
    private final Set<String> toldOfThrottle = new HashSet<>();
    private Optional<String> toldOfWait = Optional.empty();
    private boolean announced;
    private Duration nextLineAt = SHORTEST_SILENCE;

    public ProgressView(Terminal terminal, Activity activity) {
        this.terminal = terminal;
        this.activity = activity;
    }

    /** Leaves out findings that the user has just read. */
    public void omit(List<Finding> findings) {
        told.addAll(findings);
    }

    /** How often {@link #update} is worth calling. */
    public Duration pace() {
        return Duration.ofMillis(terminal.screen().isPresent() ? 200 : 1000);
    }

    public void update(RunReport report, Duration elapsed) {
        if (!report.waitingFor().equals(toldOfWait)) {
            toldOfWait = report.waitingFor();
            // A throttle's waits come and go, so each is told once, and the progress shows them from then on.
            toldOfWait
                    .filter(cause -> throttled(report).isEmpty() || toldOfThrottle.add(cause))
                    .ifPresent(cause -> terminal.say(Terminal.Tone.CAUTION, "Waiting: " + cause));
        }
        if (report.tables().isEmpty()) {
            String rate = report.throttle().stream()
                    .flatMapToLong(throttle -> throttle.rate().stream())
                    .mapToObj(bytes -> "; any rows that it needs are read at " + Words.bytes(bytes) + "/s")
                    .findFirst()
                    .orElse("");
            show(List.of("Planning, " + Words.time(elapsed) + rate), elapsed);
            return;
        }
        if (report.mirror().isPresent()) {
            tellFindings(report);
            show(
                    Stream.concat(
                                    MirrorText.running(report.mirror().get()).stream(),
                                    throttled(report).map(why -> "It is " + why + ".").stream())
                            .toList(),
                    elapsed);
            return;
        }
        announce(report);
        nameEndedTables(report);
        Totals totals = Totals.of(report);
        String reading = meter.read(totals, elapsed)
                + throttled(report).map("; "::concat).orElse("");
        if (terminal.screen().isEmpty()) {
            String running = report.running().isEmpty() ? "" : "; running " + Words.some(report.running(), 2);
            show(List.of(Words.time(elapsed) + ": " + reading + running), elapsed);
            return;
        }
        int filled = (int) (totals.share() * BAR_WIDTH);
        List<String> lines = new ArrayList<>();
        lines.add('[' + "#".repeat(filled) + "-".repeat(BAR_WIDTH - filled) + "] " + reading);
        report.running().stream().limit(MOST_TASKS).forEach(task -> lines.add("  " + task));
        if (report.running().size() > MOST_TASKS) {
            lines.add("  and " + Words.count(report.running().size() - MOST_TASKS, "more task"));
        }
        show(lines, elapsed);
    }

    /** Takes the live lines away, and says what has not been said yet. */
    public void finish(RunReport report) {
        terminal.live(List.of());
        if (report.status() != RunStatus.REFUSED
                && !report.tables().isEmpty()
                && report.mirror().isEmpty()) {
            announce(report);
            nameEndedTables(report);
        }
        tellFindings(report);
        Summary.print(terminal, report, activity);
    }

    private static Optional<String> throttled(RunReport report) {
        return report.throttle()
                .flatMap(throttle -> throttle.waiting().map(limit -> switch (limit) {
                    case RATE -> "held to " + Words.bytes(throttle.rate().orElseThrow()) + "/s";
                    case MAX_REPLICA_LAG ->
                        "waiting for a standby"
                                + (throttle.replicaLag().isEmpty()
                                        ? ""
                                        : " that is "
                                                + Words.bytes(
                                                        throttle.replicaLag().getAsLong()) + " behind");
                }));
    }

    private void show(List<String> lines, Duration elapsed) {
        if (terminal.screen().isPresent()) {
            terminal.live(lines);
        } else if (elapsed.compareTo(nextLineAt) >= 0) {
            lines.forEach(terminal::say);
            Duration silence = Collections.min(List.of(elapsed.dividedBy(4), LONGEST_SILENCE));
            nextLineAt = elapsed.plus(Collections.max(List.of(silence, SHORTEST_SILENCE)));
        }
    }

    private void announce(RunReport report) {
        if (!announced) {
            announced = true;
            tellFindings(report);
            long rows = report.tables().stream()
                    .mapToLong(RunReport.Table::estimatedRows)
                    .sum();
            terminal.say(activity.doing() + ' ' + Words.count(report.tables().size(), "table") + ", about "
                    + Words.count(rows, "row") + (activity.loads() ? ", as run " + report.runId() : "") + '.');
        }
    }

    private void tellFindings(RunReport report) {
        List<Finding> news = report.findings().stream()
                .filter(finding -> !told.contains(finding))
                .toList();
        told.addAll(news);
        terminal.findings(news);
    }

    private void nameEndedTables(RunReport report) {
        boolean few = report.tables().size() <= MOST_TABLES_NAMED;
        for (RunReport.Table table : report.tables()) {
            if (table.status() == RunReport.TableStatus.SUCCEEDED && few && named.add(table.name())) {
                terminal.say("  done    " + table.name() + ", " + Words.count(table.rows(), "row"));
            } else if (table.status() == RunReport.TableStatus.FAILED
                    && !report.ended()
                    && (few || named.size() < MOST_FAILURES_NAMED)
                    && named.add(table.name())) {
                String cause = Summary.cause(table).lines().findFirst().orElse("");
                terminal.say(Terminal.Tone.BAD, "  failed  " + table.name() + ": " + cause);
            }
        }
    }
}
