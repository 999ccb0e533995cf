package io.longshore.sources.sqlite.schema;

import static io.longshore.sources.jdbc.Quoting.STANDARD;

import io.longshore.sources.jdbc.Token;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Cuts up the statements that SQLite keeps as they were typed. Written out again, the tokens have no comments, and a
 * name in brackets or backticks is in double quotes.
 */
public final class SqliteTokens {
    private static final String LETTER = "[\\w$[^\\x00-\\x7f]]";
    private static final Pattern TOKEN = Pattern.compile(String.join(
            "|",
            "(?s)(?<blank>\\s++)",
            "(?<comment>--[^\\n]*+|/\\*.*?(?:\\*/|\\z))",
            "(?<string>(?:'[^']*+')++)",
            "(?<name>(?:\"[^\"]*+\")++|(?:`[^`]*+`)++|\\[[^]]*+])",
            "(?<number>(?:\\d++\\.?\\d*+|\\.\\d++)(?:[eE][+-]?\\d++)?(?!" + LETTER + "))",
            "(?<bare>" + LETTER + "++)",
            "."));

    private SqliteTokens() {}

    public static List<Token> split(String sql) {
        List<Token> tokens = new ArrayList<>();
        String before = "";
        for (Matcher next = TOKEN.matcher(sql); next.find(); ) {
            String text = next.group();
            if (next.group("blank") != null || next.group("comment") != null) {
                before += next.group("blank") != null ? text : " ";
                continue;
            } else if (next.group("name") != null) {
                tokens.add(new Token(Token.Kind.NAME, unquoted(text), before + STANDARD.quote(unquoted(text))));
            } else if (next.group("string") != null) {
                tokens.add(new Token(Token.Kind.STRING, unquoted(text), before + text));
            } else {
                Token.Kind kind = next.group("number") != null
                        ? Token.Kind.NUMBER
                        : next.group("bare") != null ? Token.Kind.BARE : Token.Kind.SYMBOL;
                tokens.add(new Token(kind, text, before + text));
            }
            before = "";
        }
        return tokens;
    }

    private static String unquoted(String text) {
        String quote = text.substring(0, 1);
        String inside = text.substring(1, text.length() - 1);
        return quote.equals("[") ? inside : inside.replace(quote + quote, quote);
    }

    /** The place of the first such keyword or symbol outside brackets; the end if there is none. */
    static int find(List<Token> tokens, String wanted) {
        int at = 0;
        while (at < tokens.size() && !tokens.get(at).is(wanted)) {
            at = tokens.get(at).is("(") ? Token.afterBracket(tokens, at) : at + 1;
        }
        return Math.min(at, tokens.size());
    }

    static List<Token> after(List<Token> tokens, String wanted) {
        return tokens.subList(Math.min(find(tokens, wanted) + 1, tokens.size()), tokens.size());
    }

    /** What the first bracket holds. */
    static List<Token> bracketed(List<Token> tokens) {
        int open = find(tokens, "(");
        return open == tokens.size() ? List.of() : tokens.subList(open + 1, Token.afterBracket(tokens, open) - 1);
    }

    /** The same, cut at its commas. */
    static List<List<Token>> listed(List<Token> tokens) {
        List<List<Token>> items = new ArrayList<>();
        for (List<Token> rest = bracketed(tokens); !rest.isEmpty(); rest = after(rest, ",")) {
            items.add(rest.subList(0, find(rest, ",")));
        }
        return items;
    }

    /** SQLite ignores the case of ASCII letters in a name, and of no others. */
    public static String folded(String name) {
        char[] letters = name.toCharArray();
        for (int i = 0; i < letters.length; i++) {
            letters[i] = letters[i] < 0x80 ? Character.toLowerCase(letters[i]) : letters[i];
        }
        return new String(letters);
    }
}
