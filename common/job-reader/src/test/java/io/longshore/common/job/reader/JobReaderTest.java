package io.longshore.common.job.reader;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import io.longshore.common.job.ColumnSettings;
import io.longshore.common.job.Constraints;
import io.longshore.common.job.CsvSettings;
import io.longshore.common.job.CyclePin;
import io.longshore.common.job.Derivations;
import io.longshore.common.job.Execution;
import io.longshore.common.job.HooksAndChecks;
import io.longshore.common.job.Job;
import io.longshore.common.job.MergeSettings;
import io.longshore.common.job.MirrorSettings;
import io.longshore.common.job.Mode;
import io.longshore.common.job.Names;
import io.longshore.common.job.Rejecting;
import io.longshore.common.job.Strategy;
import io.longshore.common.job.TableFiles;
import io.longshore.common.job.TableRules;
import io.longshore.common.job.TableSettings;
import io.longshore.common.job.Triggers;
import io.longshore.common.job.Writer;
import io.longshore.common.plan.Finding;
import java.nio.charset.Charset;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class JobReaderTest {
    private static final String ENDS = "source: postgresql://r:s3cret@db1/shop\ntarget: postgresql://w@db2/copy\n";
    private static final Map<String, String> ENVIRONMENT = Map.of("HOME", "/nonexistent", "PW", "a: #b@c", "N", "7");

    @Test
    void askingForTheDefaultNumberOfJobsDiffersFromNotAsking() {
        Execution unset = read(ENDS).execution();

        assertThat(unset.jobs()).isEmpty();
        assertThat(unset.mostJobs()).isEqualTo(64);
        assertThat(read(ENDS + "jobs: 4").execution().jobs()).hasValue(4);
    }

    @Test
    void aWholeNumberMayBeWrittenAsAFloatIs() {
        assertThat(read(ENDS + "jobs: 8.0").execution().jobs()).hasValue(8);
        assertThat(mistakes(ENDS + "jobs: 1.000")).singleElement().asString().contains("a whole number");
    }

    @Test
    void readsEveryKey() {
        Job job = read(ENDS + """
                name: nightly
                include: ["public.*", no]
                exclude: "*.audit_*"
                excludeRows: [007]
                targetSchema: staging
                createTables: Yes
                mode: TRUNCATE
                constraints: Keep
                triggers: disable
                writer: reactive
                jobs: "${N}"
                failFast: on
                continueOnDependencyFailure: true
                tableTimeout: 500ms
                runTimeout: 1h30m
                verify: true
                cycleResolution: {deferredFk: a.b_id, cycle: [a, b], strategy: backfill, backfillQuery: UPDATE a}
                tables:
                  a: &shared {mode: append, priority: -1}
                  b:
                    <<: *shared
                    priority: 10
                    target: sales.b
                    columns: {DT: {name: at, type: date, round: yes}}
                    where: note = '$${N}'
                    dependsOn: a
                """);

        assertThat(job)
                .isEqualTo(new Job(
                        "nightly",
                        "postgresql://r@db1:5432/shop",
                        "postgresql://w@db2:5432/copy",
                        List.of("public.*", "no"),
                        List.of("*.audit_*"),
                        List.of("007"),
                        Optional.of("staging"),
                        Optional.of(true),
                        Optional.empty(),
                        Optional.empty(),
                        Optional.empty(),
                        Names.LOWER,
                        Optional.of(Mode.TRUNCATE),
                        Constraints.KEEP,
                        Triggers.DISABLE,
                        Writer.REACTIVE,
                        new Execution(
                                OptionalInt.of(7),
                                true,
                                true,
                                Optional.of(Duration.ofMillis(500)),
                                Optional.of(Duration.ofMinutes(90))),
                        Optional.empty(),
                        true,
                        Optional.empty(),
                        CsvSettings.NONE,
                        Rejecting.NONE,
                        Derivations.NONE,
                        new MirrorSettings(false, true, Optional.empty()),
                        Optional.empty(),
                        Optional.empty(),
                        Optional.empty(),
                        Optional.empty(),
                        List.of(new CyclePin(
                                List.of("a.b_id"),
                                List.of("a", "b"),
                                Optional.of(Strategy.BACKFILL),
                                Optional.of("UPDATE a"))),
                        job.tables()));
        assertThat(job.tables().get("b"))
                .isEqualTo(new TableSettings(
                        Optional.of("sales.b"),
                        Map.of("DT", new ColumnSettings(Optional.of("at"), Optional.of("date"), true, false)),
                        Optional.of(Mode.APPEND),
                        Optional.of("note = '${N}'"),
                        10,
                        List.of("a"),
                        TableFiles.NONE,
                        TableRules.NONE,
                        MergeSettings.NONE,
                        HooksAndChecks.NONE));
    }

    @Test
    void flagsReplaceKeysAndPasswordsStayOutOfTheJob() {
        JobReader.LocalJob local = JobReader.forCommandLine(
                "source: postgresql://r:${PW}@db1/shop\ntarget: ${UNSET}\ninclude: a".getBytes(UTF_8),
                Overrides.NONE.with("target", "postgresql://x:${PW}@db3/copy").withAll("include", List.of("b", "c")),
                ENVIRONMENT);

        assertThat(local.job().include()).containsExactly("b", "c");
        assertThat(local.job().name()).isEqualTo(read(ENDS).name()).startsWith("shop-to-copy-");
        assertThat(local.job().toString()).doesNotContain("#b");
        assertThat(local.connections().named(local.job().source()).server().password())
                .contains("a: #b@c");
        assertThat(local.connections().named(local.job().target()).server().password())
                .contains("${PW}");
    }

    @Test
    void flagsAreCheckedAsKeysAre() {
        assertThatThrownBy(() -> JobReader.forCommandLine(
                        new byte[0],
                        Overrides.NONE.with("source", "postgresql://db/a").with("jobs", "0"),
                        ENVIRONMENT))
                .hasMessage("""
                        target is missing. Add it to the job, or give --target.
                        --jobs must be a whole number from 1 to 1024, not "0".""");
    }

    @Test
    void reportsEveryMistakeInTheOrderOfItsLine() {
        assertThat(mistakes(ENDS + """
                tables:
                  a: {wher: x}
                mode: merge
                FailFast: true
                mode: append
                name: ${UNSET}
                runTimeout: 30
                """))
                .containsExactly(
                        "Line 4: unknown key \"wher\" in tables.a. Did you mean \"where\"?",
                        "Line 5: mode must be one of append, truncate, upsert, sync, blue_green, incremental_watermark, cdc_mirror, not \"merge\".",
                        "Line 6: unknown key \"FailFast\". Did you mean \"failFast\"?",
                        "Line 7: mode is already set on line 5. Remove one of the two.",
                        "Line 8: name uses ${UNSET}, which is not set. Export it, or write $${UNSET} for the text.",
                        "Line 9: runTimeout must be a duration above zero, such as 500ms, 8s, 5m or 1h30m, not \"30\".");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            name: "postgresql://u:s3cret@h             | quote is not closed
            name: postgresql://u:s3cret@h: x           | not valid YAML
            postgresql://u:s3cret@h: x                 | unknown key
            mode: postgresql://u:s3cret@h              | must be one of
            name: "u:\\s3cret"                         | backslash
            exclude: *.audit                           | Put a glob in quotes
            include: [a, b                             | closing bracket
            include:                                   | is empty
            name: “nightly”                            | curly quotes
            name: ${N:-s3cret}                         | not supported
            tables: [a]                                | must hold keys
            tables: {a: &a {<<: *a}}                   | not for what it is a part of
            cycleResolution: {cycle: [a]}              | deferredFk is missing
            cycleResolution: {deferredFk: a}           | table.column
            cycleResolution: {deferredFk: a.b, strategy: rebuild} | constraints: rebuild
            --- {}                                     | second document
            """)
    void namesTheLineAndTheCureButNoPassword(String line, String cure) {
        assertThat(mistakes(ENDS + line))
                .singleElement()
                .asString()
                .startsWith("Line 3")
                .contains(cure)
                .doesNotContain("s3cret");
    }

    @ParameterizedTest
    @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32BE"})
    void readsWhatEditorsSave(String encoding) {
        Charset charset = Charset.forName(encoding);
        String text = "---\n" + ENDS + "name: café € # comment  \n";
        for (String mark : charset.equals(UTF_8) ? List.of("", "\uFEFF") : List.of("\uFEFF")) {
            for (String lineEnd : List.of("\n", "\r\n", "\r")) {
                byte[] file = (mark + text.replace("\n", lineEnd)).getBytes(charset);
                assertThat(JobReader.forCommandLine(file, Overrides.NONE, ENVIRONMENT)
                                .job()
                                .name())
                        .isEqualTo("café €");
            }
        }
    }

    @Test
    void readsJsonWithTabsCommentsAndEscapes() {
        Job job = JobReader.forServices("""
                // exported
                {
                \t"source":\t"shop","target":"copy", "mode": null,"jobs":2,
                \t"include": ["\\ud83d\\ude42 \\/ // ${PW}"], // a comment
                }""".getBytes(UTF_8));

        assertThat(job.name()).isEqualTo("shop-to-copy");
        assertThat(job.mode()).isEmpty();
        assertThat(job.include()).containsExactly("🙂 / // ${PW}");
    }

    @ParameterizedTest
    @ValueSource(strings = {"service=shop", "host=/var/run/postgresql dbname=shop", "shop sslkey=/etc/key", "/tmp"})
    void theServicesTakeNoServiceSocketOrFile(String source) {
        assertThatThrownBy(() -> JobReader.forServices(("source: " + source + "\ntarget: copy").getBytes(UTF_8)))
                .hasMessageContaining("source must be the name of a connection");
    }

    @Test
    void theServicesRefuseUrls() {
        assertThatThrownBy(() -> JobReader.forServices(ENDS.getBytes(UTF_8)))
                .hasMessageContaining("Line 1: source must be the name of a connection")
                .hasMessageNotContaining("s3cret");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            windows-1250 | The job has bytes that are not UTF-8. Save it as UTF-8.
            UTF-16LE     | Line 1: the character U+0000 is not allowed. Remove it, or save the file as UTF-8.
            """)
    void guessesAtNoEncoding(String encoding, String mistake) {
        byte[] file = (ENDS + "tables:\r\nŁAD: {}").getBytes(Charset.forName(encoding));

        assertThatThrownBy(() -> JobReader.forServices(file)).hasMessage(mistake);
    }

    @ParameterizedTest
    @ValueSource(strings = {"name:\u00a0a", "name: \u00a0a", "name\u00a0: a", "\u00a0\u00a0name: a", "  -\u00a0a"})
    void namesTheNoBreakSpacesOfAJobThatWasPastedFromAPage(String line) {
        assertThat(mistakes(ENDS + line).get(0)).startsWith("Line 3: a no-break space");
    }

    @Test
    void refusesWhatIsNotText() {
        assertThat(mistakes(ENDS + "name: a\0").get(0)).startsWith("Line 3: the character U+0000");
        assertThat(mistakes(ENDS + "tables:\n\ta: {}").get(0)).startsWith("Line 4: YAML does not allow a tab");
    }

    private static Job read(String text) {
        return JobReader.forCommandLine(text.getBytes(UTF_8), Overrides.NONE, ENVIRONMENT)
                .job();
    }

    private static List<String> mistakes(String text) {
        return catchThrowableOfType(InvalidJobException.class, () -> read(text)).findings().stream()
                .map(Finding::message)
                .toList();
    }
}
