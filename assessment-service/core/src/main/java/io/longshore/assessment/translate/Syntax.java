package io.longshore.assessment.translate;

import io.longshore.sources.catalog.SourceSql;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import net.sf.jsqlparser.JSQLParserException;
import net.sf.jsqlparser.expression.Expression;
import net.sf.jsqlparser.parser.CCJSqlParser;
import net.sf.jsqlparser.parser.CCJSqlParserUtil;
import net.sf.jsqlparser.parser.ParseException;
import net.sf.jsqlparser.parser.Token;
import net.sf.jsqlparser.parser.TokenMgrException;
import net.sf.jsqlparser.statement.select.PlainSelect;
import net.sf.jsqlparser.statement.select.Select;

/** Parses a source's SQL. The few words that the parser's grammar lacks, or binds too loosely, are first respelt. */
record Syntax(SourceSql.Language language) {
    /** What {@code INTERVAL n DAY} becomes a call of. */
    static final String INTERVAL = "longshore_interval";

    private static final long PATIENCE_MILLIS = 10_000;
    private static final Pattern UNIT =
            Pattern.compile("(?i)(microsecond|second|minute|hour|day|week|month|quarter|year)(_[a-z]+)?");

    Expression expression(String sql) {
        List<String> words = words(sql);
        if (select(words, "SELECT ") instanceof PlainSelect select
                && select.getSelectItems().size() == 1
                && select.getSelectItem(0).getAlias() == null
                && select.getFromItem() == null) {
            return select.getSelectItem(0).getExpression();
        }
        throw Untranslatable.of(sql);
    }

    /** The tokens of the text, in the parser's dialect. */
    List<String> words(String sql) {
        List<String> words = new ArrayList<>();
        try {
            CCJSqlParser lexer = configured(CCJSqlParserUtil.newParser(sql + '\n'));
            for (Token token = lexer.getNextToken(); token.kind != 0; token = lexer.getNextToken()) {
                words.add(token.image.strip());
            }
        } catch (TokenMgrException e) {
            throw unreadable(e);
        }
        return switch (language) {
            case MYSQL -> fromMySql(words);
            case SQLITE -> fromSqlite(words);
            case ORACLE, STANDARD -> words;
        };
    }

    Select select(List<String> words, String before) {
        if (words.contains(";")) {
            throw new Untranslatable("it is more than one statement");
        }
        try {
            if (CCJSqlParserUtil.parse(before + String.join(" ", words), this::configured) instanceof Select select) {
                return select;
            }
            throw new Untranslatable("it is not a query");
        } catch (JSQLParserException e) {
            throw unreadable(e);
        }
    }

    /** Without its quotes. Oracle reads a bare name in upper case. */
    String name(String written) {
        char quote = written.charAt(0);
        if ("`\"'[".indexOf(quote) < 0) {
            return language == SourceSql.Language.ORACLE ? written.toUpperCase(Locale.ROOT) : written;
        }
        String inner = written.substring(1, written.length() - 1);
        return quote == '[' ? inner : inner.replace("" + quote + quote, "" + quote);
    }

    /** What stands between a string's quotes, without its escapes. */
    String string(String written) {
        if (language != SourceSql.Language.MYSQL) {
            return written.replace("''", "'");
        }
        return Pattern.compile("(?s)''|\\\\(.)").matcher(written).replaceAll(escape -> {
            String letter = Objects.requireNonNullElse(escape.group(1), "'");
            int known = "0bnrtZ".indexOf(letter);
            return Matcher.quoteReplacement(
                    known >= 0
                            ? "\0\b\n\r\t\u001a".substring(known, known + 1)
                            : "%_".contains(letter) ? escape.group() : letter);
        });
    }

    private CCJSqlParser configured(CCJSqlParser parser) {
        return parser.withTimeOut(PATIENCE_MILLIS)
                .withBackslashEscapeCharacter(language == SourceSql.Language.MYSQL)
                .withSquareBracketQuotation(language == SourceSql.Language.SQLITE);
    }

    /** The server has printed it, so all its names are quoted and each bare word is a keyword. */
    private static List<String> fromMySql(List<String> given) {
        List<String> words = new ArrayList<>();
        Deque<Integer> intervals = new ArrayDeque<>();
        int depth = 0;
        for (int at = 0; at < given.size(); at++) {
            String word = given.get(at);
            depth += word.equals("(") ? 1 : word.equals(")") ? -1 : 0;
            boolean endsInterval = Objects.equals(intervals.peek(), depth)
                    && UNIT.matcher(word).matches()
                    && !is(given, at + 1, "(");
            if (endsInterval) {
                intervals.pop();
                words.add(", '" + word + "')");
            } else if (word.equalsIgnoreCase("interval")) {
                intervals.push(depth);
                words.add(INTERVAL + '(');
            } else if (word.equalsIgnoreCase("charset") && !is(given, at + 1, "(")) {
                words.add("CHARACTER SET " + (is(given, ++at, "binary") ? "bytes" : "utf8"));
            } else {
                words.add(word.equals("MOD") ? "%" : word);
            }
        }
        return words;
    }

    /** SQLite has neither ILIKE nor {@code ^}, which binds as tightly as its {@code ||} and its arrows do. */
    private static List<String> fromSqlite(List<String> given) {
        List<String> words = new ArrayList<>();
        for (int at = 0; at < given.size(); at++) {
            String word = given.get(at);
            int operand = is(given, at + 1, "not") ? at + 2 : at + 1;
            if (is(given, at, "is") && !is(given, operand, "null", "true", "false", "distinct")) {
                words.add(operand == at + 1 ? "IS NOT DISTINCT FROM" : "IS DISTINCT FROM");
                at = operand - 1;
            } else if (is(given, at, "not") && is(given, at + 1, "null") && !is(given, at - 1, "is")) {
                words.add("IS NOT");
            } else if (is(given, at, "||", "->", "->>")) {
                words.add("^ '" + word + "' ^");
            } else if (is(given, at, "glob") && !is(given, at + 1, "(")) {
                words.add("ILIKE");
            } else if (!is(given, at, ";") && !(is(given, at, "=") && is(given, at + 1, "="))) {
                words.add(word);
            }
        }
        return words;
    }

    static boolean is(List<String> words, int at, String... any) {
        return at >= 0 && at < words.size() && Stream.of(any).anyMatch(words.get(at)::equalsIgnoreCase);
    }

    private static Untranslatable unreadable(Throwable error) {
        Throwable cause = error;
        while (cause.getCause() != null) {
            cause = cause.getCause();
        }
        return new Untranslatable(
                cause instanceof ParseException refusal
                                && refusal.currentToken != null
                                && refusal.currentToken.next != null
                        ? "the parser cannot read it from \"%s\" on".formatted(refusal.currentToken.next.image)
                        : "the parser cannot read it");
    }
}
