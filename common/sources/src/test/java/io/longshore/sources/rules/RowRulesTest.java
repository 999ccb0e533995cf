package io.longshore.sources.rules;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.re2j.Pattern;
import io.longshore.common.job.IsoTime;
import io.longshore.common.job.RowRule;
import io.longshore.common.postgres.copy.TextRow;
import io.longshore.common.quarantine.RowFilter;
import java.math.BigDecimal;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class RowRulesTest {
    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            INTEGER   | -12;+0;123456789012345678901234567890 | 1.0;-;1e3;١;
            FLOAT     | 1;-.5;1e-300;NaN;-Infinity            | 1,5;0x1;1f;e
            BOOLEAN   | t;FALSE;0;on                          | 2;maybe
            DATE      | 2024-02-29                            | 2023-02-29;2024-13-01;24-01-01;2024-01-01 10:00;0000-01-01
            TIMESTAMP | 2024-01-01 10:00:00.5+05:30;2024-01-01T23:59Z;2024-01-01 | 2024-01-01 25:00;2024-02-30 10:00;10:00
            JSON      | {"a": [1]};3;null                     | {a: 1};1 2;[1,];"\\x"
            UUID      | A0EEBC99-9c0b-4ef8-bb6d-6bb9bd380a11  | a0eebc99;g0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11""")
    void fieldTypes(RowRule.FieldType.Expected type, String good, String bad) {
        RowRule.Test test = new RowRule.FieldType(type);

        assertThat(good.split(";", -1)).allMatch(value -> passes(test, value));
        assertThat(bad.split(";", -1)).noneMatch(value -> passes(test, value));
    }

    @Test
    void aRangeIsInclusiveAndExact() {
        RowRule.Test range =
                new RowRule.Range(Optional.of(BigDecimal.ZERO), Optional.of(new BigDecimal("9007199254740992")));

        assertThat(List.of("0", "-0.0", "9007199254740992")).allMatch(value -> passes(range, value));
        assertThat(List.of(
                        "-1e-40",
                        "-0.5",
                        "9007199254740992.1",
                        "5x",
                        "1.2.3",
                        "9007199254740993",
                        "NaN",
                        "Infinity",
                        "five",
                        ""))
                .noneMatch(value -> passes(range, value));
    }

    @Test
    void aRangeOfDatesTakesInTheWholeOfItsLastDay() {
        RowRule.Test range = new RowRule.TimeRange(IsoTime.start("2024-01-01"), IsoTime.end("2024-12-31"));

        assertThat(List.of("2024-01-01", "2024-12-31 23:59:59.999999+00", "2025-01-01T05:29+05:30"))
                .allMatch(value -> passes(range, value));
        assertThat(List.of("2025-01-01", "2024-01-01 00:30+01", "2024-02-30", "2024-06-01 BC", "infinity", "2024", ""))
                .noneMatch(value -> passes(range, value));
    }

    @Test
    void lengthCountsCharacters() {
        assertThat(passes(new RowRule.MaxLength(2), "é😀")).isTrue();
        assertThat(passes(new RowRule.MaxLength(2), "ab ")).isFalse();
    }

    @Test
    void onlyNotNullMindsANull() {
        assertThat(passes(new RowRule.NotNull(), null)).isFalse();
        assertThat(passes(new RowRule.NotNull(), "")).isTrue();
        assertThat(passes(new RowRule.Regex("x"), null)).isTrue();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "^.+@.+$",
                "^[c-m]+\\d$",
                "(?i)^[D-g]k",
                "\\x{66}|\\101",
                "^[[:xdigit:]]+$",
                "[^3-7]\\b.",
                "^\\p{Lu}\\w",
                "(?i)\u212a",
                "[!-/:-@Z-a]$",
                "^[[:lower:]][[:^digit:]]",
                "\\Q5\\E|e",
                "[]a-f][^]\\-z]",
                "(?m)^\\S$",
                "\\PL\\pN{1,2}\\B",
                "a(?i:[^k])\\]",
                "\\A.\\z"
            })
    void rememberingShapesChangesNoAnswer(String pattern) {
        RegexSearch search = new RegexSearch(pattern);
        Pattern plain = Pattern.compile(pattern);
        Random random = new Random(pattern.hashCode());
        for (int i = 0; i < 10_000; i++) {
            String value = randomText(random);
            byte[] bytes = value.getBytes(StandardCharsets.UTF_8);
            assertThat(search.passes(bytes, 0, bytes.length))
                    .as(value)
                    .isEqualTo(plain.matcher(value).find());
        }
    }

    private static String randomText(Random random) {
        int[] characters = random.ints(random.nextInt(4), '\t', 130).toArray();
        return new String(characters, 0, characters.length);
    }

    private static boolean passes(RowRule.Test test, @Nullable String value) {
        return new RowRules(List.of(new RowFilter.Rule(0, false, new RowRule("v", test, RowRule.OnFail.SKIP))))
                .judge(TextRow.of(List.of(Optional.ofNullable(value))))
                .isEmpty();
    }
}
