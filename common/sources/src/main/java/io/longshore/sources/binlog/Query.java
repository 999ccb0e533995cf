package io.longshore.sources.binlog;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A statement that the log has as text, without its comments and strings.
 *
 * @param database the session's; empty if it had none
 * @param legible false if its text, or its session, is not in UTF-8, so that other characters than ASCII may be misread
 * @param usesTemporaryTable a hint that a name in it may be that of a session's own table
 */
record Query(String database, List<Word> words, boolean legible, boolean usesTemporaryTable) {
    private static final int THREAD_SPECIFIC = 4;
    private static final int LOAD_HEADER_BYTES = 13;
    private static final long ANSI_QUOTES = 1 << 2;
    private static final long NO_BACKSLASH_ESCAPES = 1 << 20;

    /** The server runs what a comment of this kind holds. */
    private static final Pattern EXECUTABLE = Pattern.compile("/\\*M?!\\d*|\\*/");

    private static final Pattern COMMENT =
            Pattern.compile("(?s)/\\*.*?(?:\\*/|\\z)|(?:#|--(?=[\\x00-\\x20]|\\z))[^\\n]*");
    private static final Pattern BARE = Pattern.compile("[\\w$[^\\x00-\\x7F]]+");

    /** A keyword, a name or a symbol. */
    record Word(String text, boolean quoted) {
        boolean is(String... keywords) {
            return !quoted && Arrays.stream(keywords).anyMatch(text::equalsIgnoreCase);
        }
    }

    private record Text(String database, Settings settings, Cursor sql) {
        byte[] bytes() {
            return sql.ahead(0).take(sql.remaining());
        }

        static Text of(Event event) {
            Cursor body = event.body().skip(8);
            int databaseLength = body.octet();
            int variablesLength = (int) body.skip(2).unsigned(2);
            body.skip(event.type() == Event.EXECUTE_LOAD_QUERY ? LOAD_HEADER_BYTES : 0);
            Settings settings = Settings.of(Cursor.of(body.take(variablesLength)));
            String database = body.text(databaseLength);
            body.skip(1);
            return new Text(
                    database, settings, event.type() == Event.COMPRESSED_QUERY ? Cursor.of(body.inflated()) : body);
        }
    }

    /** The session's {@code sql_mode}, and a collation of the character set in which it has written. */
    private record Settings(long mode, long collation) {
        private static final int UTF8 = 33;

        /** Each variable has its number before it, and those that matter come early. */
        static Settings of(Cursor variables) {
            long mode = 0;
            while (variables.remaining() > 0) {
                switch (variables.octet()) {
                    case 0, 3 -> variables.skip(4);
                    case 1 -> mode = variables.unsigned(8);
                    case 6 -> variables.skip(variables.octet());
                    case 4 -> {
                        return new Settings(mode, variables.unsigned(2));
                    }
                    default -> variables.skip(variables.remaining());
                }
            }
            return new Settings(mode, UTF8);
        }

        boolean isUtf8() {
            return Set.of(33L, 45L, 46L, 76L, 83L).contains(collation)
                    || (collation >= 192 && collation <= 247)
                    || (collation >= 255 && collation <= 323)
                    || (collation >= 2048 && collation < 2560);
        }
    }

    static boolean isIn(Event event) {
        return event.type() == Event.QUERY
                || event.type() == Event.COMPRESSED_QUERY
                || event.type() == Event.EXECUTE_LOAD_QUERY;
    }

    static Query of(Event event) {
        Text text = Text.of(event);
        byte[] bytes = text.bytes();
        String sql = new String(bytes, UTF_8);
        List<Word> words = split(sql, text.settings().mode());
        // Bytes that happen to be UTF-8 spell another name in a session of latin1.
        boolean spelt = text.settings().isUtf8()
                || words.stream().flatMapToInt(word -> word.text().chars()).allMatch(character -> character < 0x80);
        return new Query(
                text.database(),
                words,
                spelt && Arrays.equals(sql.getBytes(UTF_8), bytes),
                (event.flags() & THREAD_SPECIFIC) != 0);
    }

    /** The id in a statement such as {@code XA COMMIT X'61',X'',1}, which the server spells in one way. */
    static String xid(Event event) {
        String sql = new String(Text.of(event).bytes(), ISO_8859_1);
        return sql.substring(sql.indexOf("X'"))
                .toLowerCase(Locale.ROOT)
                .replace("x'", "")
                .replace("'", "");
    }

    static List<Word> split(String sql, long mode) {
        List<Word> words = new ArrayList<>();
        Matcher matcher = BARE.matcher(sql);
        for (int at = 0; at < sql.length(); ) {
            char next = sql.charAt(at);
            if (next <= ' ') {
                at++;
            } else if (next == '`' || next == '\'' || next == '"') {
                boolean name = next == '`' || (next == '"' && (mode & ANSI_QUOTES) != 0);
                int end = closingQuote(sql, at, !name && (mode & NO_BACKSLASH_ESCAPES) == 0);
                if (name) {
                    words.add(new Word(sql.substring(at + 1, end).replace("" + next + next, "" + next), true));
                }
                at = end + 1;
            } else if (finds(matcher, BARE, at, sql)) {
                words.add(new Word(matcher.group(), false));
                at = matcher.end();
            } else if (finds(matcher, EXECUTABLE, at, sql) || finds(matcher, COMMENT, at, sql)) {
                at = matcher.end();
            } else {
                words.add(new Word(String.valueOf(next), false));
                at++;
            }
        }
        return words;
    }

    /** Whether it has one of the keywords at that place. */
    boolean has(int place, String... keywords) {
        return place >= 0 && place < words.size() && words.get(place).is(keywords);
    }

    private static boolean finds(Matcher matcher, Pattern pattern, int at, String sql) {
        return matcher.usePattern(pattern).region(at, sql.length()).lookingAt();
    }

    private static int closingQuote(String sql, int open, boolean escapes) {
        char quote = sql.charAt(open);
        int at = open + 1;
        while (at < sql.length()) {
            char next = sql.charAt(at);
            if (next == quote && (at + 1 == sql.length() || sql.charAt(at + 1) != quote)) {
                return at;
            }
            at += next == quote || (next == '\\' && escapes) ? 2 : 1;
        }
        return sql.length();
    }
}
