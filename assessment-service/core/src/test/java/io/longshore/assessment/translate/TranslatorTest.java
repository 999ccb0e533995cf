package io.longshore.assessment.translate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.longshore.sources.catalog.BuiltInTypes;
import io.longshore.sources.catalog.SourceSql.Language;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;

/** What no server's trial can show: Oracle's rules, text that must stay text, and what must be refused. */
class TranslatorTest {
    private static final Relation TABLE = new Relation(
            "t",
            List.of(
                    new Relation.Field("N", Value.column("n", BuiltInTypes.INTEGER, List.of(), Set.of())),
                    new Relation.Field(
                            "S", Value.column("a \"b", BuiltInTypes.TEXT, List.of(), Set.of(Value.Trait.HEEDS_CASE)))));

    private static String condition(Language language, String sql) {
        return new Translator(language).condition(sql, TABLE);
    }

    @Test
    void eachSourceDividesInItsOwnWay() {
        assertThat(condition(Language.SQLITE, "n / 2 = 1")).isEqualTo("((n / 2) = 1)");
        assertThat(condition(Language.MYSQL, "`n` / 2 = 1")).isEqualTo("(round((n::numeric / 2), 4) = 1)");
        assertThat(condition(Language.ORACLE, "n / 2 = 1")).isEqualTo("((n::numeric / 2) = 1)");
    }

    @Test
    void oraclesEmptyStringIsNull() {
        assertThat(condition(Language.ORACLE, "s <> ''")).isEqualTo("(\"a \"\"b\" <> NULL::text)");
    }

    @Test
    void whatOracleTrimsAwayIsNull() {
        assertThat(condition(Language.ORACLE, "trim(s) IS NOT NULL")).startsWith("(nullif(");
    }

    /** Its translation raises an error, which only a check that would refuse the row anyway can bear. */
    @Test
    void badJsonRaisesNoErrorWhereTheSourceTakesIt() {
        Translator translator = new Translator(Language.SQLITE);

        assertThat(translator.check("s IS NULL OR json_valid(s) = 1", TABLE)).contains("::jsonb");
        assertThatThrownBy(() -> translator.check("json_valid(s) OR s = ''", TABLE))
                .isInstanceOf(Untranslatable.class);
        assertThatThrownBy(() -> translator.stored("json_valid(s)", TABLE, Kind.INTEGER))
                .isInstanceOf(Untranslatable.class);
    }

    @Test
    void aStringStaysAString() {
        assertThat(condition(Language.MYSQL, "`s` = _utf8mb4'\\'); -- %s $1 \\\\'"))
                .isEqualTo("(\"a \"\"b\" = E'''); -- %s $1 \\\\')");
    }

    @Test
    void whatIsNotUnderstoodIsNeverPassedOn() {
        for (String sql : List.of(
                "pg_sleep(1)",
                "`n` | 1 + 2",
                "@v = 1",
                "`n` = 1; drop table t",
                "`s` = _latin1'é'",
                "(select 1 from `u`)",
                "`gone` = 1")) {
            assertThatThrownBy(() -> condition(Language.MYSQL, sql), sql).isInstanceOf(Untranslatable.class);
        }
    }
}
