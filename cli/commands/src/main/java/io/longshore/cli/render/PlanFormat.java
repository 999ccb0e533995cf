package io.longshore.cli.render;

import io.longshore.common.json.Json;
import io.longshore.common.plan.Leftovers;
import io.longshore.common.plan.Plan;
import io.longshore.common.text.Printable;
import io.longshore.page.PlanFile;
import io.longshore.scheduler.report.PlanDocument;
import java.util.List;

/** The forms in which a plan is shown. The same plan gives the same text, which ends with a line break. */
public enum PlanFormat {
    TEXT,
    JSON,
    YAML,
    DOT,
    MERMAID,
    SQL,
    HTML,
    LEFTOVERS;

    public String render(Plan plan) {
        return switch (this) {
            case TEXT -> text(new TextPlan(plan).lines());
            case JSON -> Printable.json(Json.write(PlanDocument.of(plan))) + '\n';
            case YAML -> YamlPlan.render(plan);
            case DOT -> text(DotPlan.lines(plan));
            case MERMAID -> text(MermaidPlan.lines(plan));
            case SQL -> text(SqlPlan.lines(plan));
            case LEFTOVERS -> Leftovers.file(plan.findings());
            case HTML -> PlanFile.render(plan);
        };
    }

    private static String text(List<String> lines) {
        return String.join("\n", lines) + '\n';
    }
}
