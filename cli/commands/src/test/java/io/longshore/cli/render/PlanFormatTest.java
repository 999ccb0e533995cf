package io.longshore.cli.render;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.longshore.common.job.Strategy;
import io.longshore.common.json.Json;
import io.longshore.common.names.TableName;
import io.longshore.common.plan.CycleBreak;
import io.longshore.common.plan.Finding;
import io.longshore.common.plan.Link;
import io.longshore.common.plan.Plan;
import io.longshore.common.plan.PlannedTable;
import io.longshore.common.plan.Recovery;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class PlanFormatTest {
    private static final TableName ACCOUNT = new TableName("public", "account");
    private static final TableName PROFILE = new TableName("public", "profile");
    private static final CycleBreak BACKFILL = new CycleBreak(
            List.of(ACCOUNT, PROFILE),
            Strategy.BACKFILL,
            List.of("public.account.profile_id"),
            Optional.of("UPDATE account SET profile_id = 1"));

    private static final Plan PLAN = new Plan(
            List.of(table(ACCOUNT, 1, 500, List.of()), table(PROFILE, 2, 12_000, List.of(ACCOUNT))),
            List.of(
                    new Link(PROFILE, ACCOUNT, "owner", Optional.empty()),
                    new Link(ACCOUNT, PROFILE, "main", Optional.of(Strategy.BACKFILL))),
            List.of(BACKFILL),
            List.of(ACCOUNT, PROFILE),
            List.of(Finding.info("FK_CYCLE", List.of(ACCOUNT), "A cycle.")),
            List.of(),
            Recovery.LEDGER,
            false);

    @Test
    void jsonHasThePublicShape() {
        assertThat(Json.read(PlanFormat.JSON.render(PLAN), JsonNode.class)).isEqualTo(Json.read("""
                {"status": "planned",
                 "tables": [{"name": "public.account", "wave": 1, "estimatedRows": 500, "estimatedBytes": 50000,
                             "treatment": "keep", "dependsOn": []},
                            {"name": "public.profile", "wave": 2, "estimatedRows": 12000, "estimatedBytes": 1200000,
                             "treatment": "keep", "dependsOn": ["public.account"]}],
                 "links": [{"child": "public.profile", "parent": "public.account", "label": "owner", "broken": null},
                           {"child": "public.account", "parent": "public.profile", "label": "main",
                            "broken": "backfill"}],
                 "fullLoad": {
                   "waves": [{"wave": 1, "tables": ["public.account"]}, {"wave": 2, "tables": ["public.profile"]}],
                   "cycleResolution": [{"cycle": ["public.account", "public.profile"], "strategy": "backfill",
                                        "deferredFk": ["public.account.profile_id"],
                                        "backfillQuery": "UPDATE account SET profile_id = 1"}]},
                 "criticalPath": ["public.account", "public.profile"],
                 "findings": [{"code": "FK_CYCLE", "severity": "info", "tables": ["public.account"],
                               "message": "A cycle.", "fix": null}],
                 "tasks": {}, "resumable": true, "removals": []}""", JsonNode.class));
    }

    @Test
    void textStartsWithASummary() {
        assertThat(PlanFormat.TEXT.render(PLAN)).isEqualTo("""
                Plan: 2 tables in 2 waves, about 12,500 rows (1.3 MB).
                  keep: 2 tables, with keys and indexes in force throughout

                Waves
                   1  public.account          500 rows    50 kB  keep
                   2  public.profile       12,000 rows   1.2 MB  keep

                Cycles
                  public.account, public.profile
                    backfill at public.account.profile_id: NULL at first, then set from the source

                Critical path
                  public.account -> public.profile

                Findings
                  info FK_CYCLE
                    A cycle.
                """);
    }

    @Test
    void threeHundredTablesFitOnAPageWithTheLargestNamed() {
        List<PlannedTable> tables = IntStream.range(0, 300)
                .mapToObj(n -> table(new TableName("s", "t" + n), 1 + n / 10, n, List.of()))
                .toList();
        List<Finding> warnings = tables.stream()
                .map(table -> Finding.warning("TRIGGER", List.of(), table.name() + " has a trigger."))
                .toList();

        assertThat(PlanFormat.TEXT.render(plan(tables, List.of(), warnings)).lines())
                .hasSizeLessThan(40)
                .contains(
                        "   1  10 tables, 45 rows (4.5 kB): s.t9, s.t8, s.t7 and 7 more",
                        "  ... and 10 more waves: 100 tables, 24,950 rows (2.5 MB): s.t299, s.t298, s.t297 and 97 more",
                        "  warning TRIGGER (300)");
    }

    @Test
    void everyErrorIsShownFirstWithSqlThatCanBePasted() {
        List<Finding> findings = new ArrayList<>(List.of(Finding.info("NOTE", List.of(), "A note.")));
        IntStream.range(0, 50)
                .forEach(n -> findings.add(Finding.error("GRANT", List.of(), "No grant on t" + n + ".")
                        .withFix("GRANT INSERT ON t" + n + " TO loader")));

        assertThat(PlanFormat.TEXT.render(Plan.refusal(findings)))
                .startsWith("Refused: 50 errors")
                .containsSubsequence(
                        "No grant on t49.",
                        "GRANT INSERT ON t0 TO loader;\n      GRANT INSERT ON t1 TO loader;",
                        "GRANT INSERT ON t49 TO loader;",
                        "A note.");
    }

    @Test
    void yamlKeepsRebuiltCyclesApartFromThoseThatAJobCanPin() {
        TableName odd = new TableName("public", "Yes: no");
        CycleBreak rebuilt = new CycleBreak(List.of(odd), Strategy.REBUILD, List.of(odd + ".up"), Optional.empty());

        assertThat(PlanFormat.YAML.render(plan(List.of(), List.of(rebuilt, BACKFILL), List.of())))
                .contains("""
                        fullLoad:
                          waves: []
                          cycleResolution:
                            - cycle: [public.account, public.profile]
                              strategy: backfill
                              deferredFk: [public.account.profile_id]
                              backfillQuery: "UPDATE account SET profile_id = 1"
                          rebuiltCycles:
                            - cycle: ["public.\\"Yes: no\\""]
                              strategy: rebuild
                              deferredFk: ["public.\\"Yes: no\\".up"]
                        criticalPath: []
                        """);
    }

    @Test
    void diagramsPointFromParentToChildAndMarkTheBrokenKey() {
        assertThat(PlanFormat.DOT.render(PLAN).lines())
                .contains(
                        "    t1 [label=\"public.account\\n500 rows\", style=bold];",
                        "  t1 -> t2;",
                        "  t2 -> t1 [label=\"main: backfill\", style=dashed, constraint=false];");
        assertThat(PlanFormat.MERMAID.render(PLAN).lines())
                .contains(
                        "    t1[\"public.account<br>500 rows\"]:::critical",
                        "  t1 --> t2",
                        "  t2 -.->|\"main#58; backfill\"| t1");
    }

    @Test
    void anyNameStaysTextInADiagram() {
        Plan plan = plan(List.of(table(new TableName("s", "<b>]\\&é"), 1, 1, List.of())), List.of(), List.of());

        assertThat(PlanFormat.DOT.render(plan)).contains("t1 [label=\"s.\\\"<b>]\\\\&amp;é\\\"\\n1 row\"];");
        assertThat(PlanFormat.MERMAID.render(plan)).contains("t1[\"s.#34;#60;b#62;#93;#92;#38;é#34;<br>1 row\"]");
    }

    @Test
    void noFormatForATerminalLetsAControlCharacterThrough() {
        TableName name = new TableName("s", "a\033[2J\u009b\r" + (char) 0x202e);
        Plan plan = plan(
                List.of(table(name, 1, 1, List.of())),
                List.of(),
                List.of(Finding.warning("ODD", List.of(name), name + " is odd.").withFix("DROP TABLE " + name)));

        for (PlanFormat format : EnumSet.complementOf(EnumSet.of(PlanFormat.HTML))) {
            assertThat(format.render(plan)).as(format.name()).matches("[ -~\n]+");
        }
        JsonNode document = Json.read(PlanFormat.JSON.render(plan), JsonNode.class);
        assertThat(document.at("/tables/0/name").asText()).isEqualTo(name.toString());
    }

    private static Plan plan(List<PlannedTable> tables, List<CycleBreak> cycles, List<Finding> findings) {
        return new Plan(tables, List.of(), cycles, List.of(), findings, List.of(), Recovery.LEDGER, false);
    }

    private static PlannedTable table(TableName name, int wave, long rows, List<TableName> parents) {
        return new PlannedTable(
                name,
                wave,
                rows,
                rows * 100,
                0,
                PlannedTable.Treatment.KEEP,
                parents,
                OptionalLong.empty(),
                Optional.empty(),
                Optional.empty());
    }
}
