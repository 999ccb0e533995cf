package io.longshore.sources.jdbc;

import static java.util.stream.Collectors.joining;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * A token of another system's SQL.
 *
 * @param text without its quotes and escapes
 * @param written as it stands in the SQL, with the blanks before it
 */
public record Token(Kind kind, String text, String written) {
    public enum Kind {
        BARE,
        NAME,
        STRING,
        NUMBER,
        SYMBOL
    }

    private static final Pattern PLAIN = Pattern.compile(
            "(?s)(?<number>(?:\\d++\\.?\\d*+|\\.\\d++)(?:[eE][+-]?\\d++)?(?![\\w$]))|(?<bare>[\\p{L}\\w][\\p{L}\\w$]*+)"
                    + "|<>|<=|>=|!=|\\|\\||--|/\\*|.");

    /** Whether it is this keyword or symbol. */
    public boolean is(String wanted) {
        return (kind == Kind.BARE || kind == Kind.SYMBOL) && text.equalsIgnoreCase(wanted);
    }

    /** Comments are not understood: their marks come as symbols, and so does a quote that is never closed. */
    public static List<Token> split(String sql, Quoting quoting) {
        List<Token> tokens = new ArrayList<>();
        Matcher plain = PLAIN.matcher(sql);
        int last = 0;
        for (int at = 0; at < sql.length(); ) {
            StringBuilder text = new StringBuilder();
            int afterQuote = quoted(sql, at, quoting, text);
            if (afterQuote > at) {
                Kind kind = quoting.startsName(sql.charAt(at)) ? Kind.NAME : Kind.STRING;
                tokens.add(new Token(kind, text.toString(), sql.substring(last, afterQuote)));
                at = afterQuote;
                last = at;
            } else if (Character.isWhitespace(sql.charAt(at))) {
                at++;
            } else if (plain.region(at, sql.length()).lookingAt()) {
                Kind kind = plain.group("number") != null
                        ? Kind.NUMBER
                        : plain.group("bare") != null ? Kind.BARE : Kind.SYMBOL;
                tokens.add(new Token(kind, plain.group(), sql.substring(last, plain.end())));
                at = plain.end();
                last = at;
            }
        }
        return tokens;
    }

    /** The SQL that they were cut from. */
    public static String written(List<Token> tokens) {
        return tokens.stream().map(Token::written).collect(joining()).strip();
    }

    /** As one text without spaces, in lower case: {@code now(6)}. */
    public static String joined(List<Token> tokens) {
        return tokens.stream().map(Token::text).collect(joining()).toLowerCase(Locale.ROOT);
    }

    /** The place after the bracket that closes the one at {@code open}; past the end if there is none. */
    public static int afterBracket(List<Token> tokens, int open) {
        int depth = 0;
        for (int at = open; at < tokens.size(); at++) {
            depth += tokens.get(at).is("(") ? 1 : tokens.get(at).is(")") ? -1 : 0;
            if (depth == 0) {
                return at + 1;
            }
        }
        return tokens.size() + 1;
    }

    /** Without the brackets that enclose all the rest. */
    public static List<Token> unbracketed(List<Token> tokens) {
        return !tokens.isEmpty() && tokens.get(0).is("(") && afterBracket(tokens, 0) == tokens.size()
                ? unbracketed(tokens.subList(1, tokens.size() - 1))
                : tokens;
    }

    /** Why a job's filter might be more than one expression in this dialect, if it might. */
    static Optional<String> objectionTo(String where, Quoting quoting) {
        List<Token> tokens = split("(" + where + ")", quoting);
        boolean marked = tokens.stream()
                .anyMatch(
                        token -> Stream.of("--", "/*", "#", ";", "'", "\"", "`").anyMatch(token::is));
        // Oracle's q'[...]' may hold a bare quote.
        boolean ownQuotes = IntStream.range(1, tokens.size())
                .anyMatch(i -> tokens.get(i).kind == Kind.STRING
                        && (tokens.get(i - 1).is("q") || tokens.get(i - 1).is("nq")));
        return marked || ownQuotes || afterBracket(tokens, 0) != tokens.size()
                ? Optional.of("it must be one expression, with plain quotes and without comments or semicolons.")
                : Optional.empty();
    }

    private static int quoted(String sql, int start, Quoting quoting, StringBuilder text) {
        char quote = sql.charAt(start);
        boolean name = quoting.startsName(quote);
        if (!name && quote != '\'' && quote != '"') {
            return start;
        }
        for (int at = start + 1; at < sql.length(); at++) {
            char next = sql.charAt(at);
            boolean last = at + 1 == sql.length();
            if (next == quote && (last || sql.charAt(at + 1) != quote)) {
                return at + 1;
            } else if (next == quote) {
                text.append(sql.charAt(++at));
            } else if (next == '\\' && !name && quoting == Quoting.BACKTICKS && !last) {
                int letter = "0bnrtZ".indexOf(sql.charAt(++at));
                text.append(letter < 0 ? sql.charAt(at) : "\0\b\n\r\t\u001a".charAt(letter));
            } else {
                text.append(next);
            }
        }
        return start;
    }
}
