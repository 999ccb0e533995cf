package io.longshore.assessment.sql;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class LexerTest {
    @Test
    void cutsTextIntoTokensThatJoinToItAgain() {
        assertThat(Lexer.tokens("a$1.\"b\"\"c\"='d''e'--f\n$x$;$x$"))
                .extracting(Token::text)
                .containsExactly("a$1", ".", "\"b\"\"c\"", "=", "'d''e'", "--f", "\n", "$x$;$x$");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "a = ';)'",
                "\";\" > 0",
                "a = E'\\';'",
                "a /* ; /* ) */ ; */",
                "a -- ; )",
                "$$;$$ = a",
                "E'a'\n'\\';'"
            })
    void seesNoCodeInQuotesOrComments(String sql) {
        assertThat(Lexer.whyNotSelfContained(sql)).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(strings = {"a; b", "a) OR (b", "(a", "'a", "a /* /* */", "$x$ $y$", "'\\'; '", "a$$; $$", "a -- \r;"})
    void findsWhatWouldReachOutside(String sql) {
        assertThat(Lexer.whyNotSelfContained(sql)).isPresent();
    }
}
