package io.longshore.sources.sqlite.model;

import io.longshore.common.read.DataType;
import io.longshore.sources.catalog.Formula;
import io.longshore.sources.jdbc.Token;
import io.longshore.sources.neutral.Literals;
import io.longshore.sources.sqlite.file.Moment;
import io.longshore.sources.sqlite.schema.SqliteTokens;
import io.longshore.sources.sqlite.values.Cell;
import io.longshore.sources.sqlite.values.ColumnProfile;
import io.longshore.sources.sqlite.values.Speller;
import java.nio.charset.Charset;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;

/** Converts the defaults that are constants or the present time. Others are for the translator. */
record Defaults(Moment moment, Charset encoding) {
    private static final String UTC = "(now() AT TIME ZONE 'UTC')";

    /** The present as a number or a finer text, which a column of times holds as the same instant. */
    private static final Pattern INSTANT = Pattern.compile(
            "(cast\\()?(strftime\\((%s|%y-%m-%d[ t]%h:%m:%[sf]z?),now\\)|(unixepoch|julianday)\\((now)?,?(subsec)?\\))(\\*1000)?(asint(eger)?\\))?(\\*1000)?");

    static boolean isNull(String text) {
        List<Token> tokens = tokens(text);
        return tokens.size() == 1 && tokens.get(0).is("null");
    }

    private static List<Token> tokens(String text) {
        return Token.unbracketed(SqliteTokens.split(text));
    }

    Optional<Formula> convert(String text, ColumnProfile column) {
        List<Token> tokens = tokens(text);
        return now(tokens, column.type())
                .map(Formula::of)
                .or(() -> literal(tokens).flatMap(sql -> constant(sql, column)));
    }

    /** SQLite's clock is in UTC, whatever zone a session of the target has. */
    private static Optional<String> now(List<Token> tokens, DataType type) {
        String word = tokens.stream().anyMatch(token -> token.kind() == Token.Kind.BARE) ? Token.joined(tokens) : "";
        String pattern = switch (word) {
            case "current_timestamp", "datetime(now)", "datetime()" -> "YYYY-MM-DD HH24:MI:SS";
            case "current_date", "date(now)", "date()" -> "YYYY-MM-DD";
            case "current_time", "time(now)", "time()" -> "HH24:MI:SS";
            default -> type.category() == 'D' && INSTANT.matcher(word).matches() ? "YYYY-MM-DD HH24:MI:SS" : "";
        };
        boolean day = pattern.startsWith("Y");
        boolean clock = pattern.endsWith("S");
        if (!day && !clock) {
            return Optional.empty();
        }
        return Optional.ofNullable(
                switch (type.builtIn().orElse("")) {
                    case "text", "varchar" -> "to_char(%s, '%s')".formatted(UTC, pattern);
                    case "timestamptz" -> !day ? null : clock ? "now()" : "date_trunc('day', now(), 'UTC')";
                    case "timestamp" -> !day ? null : clock ? UTC : "date_trunc('day', " + UTC + ")";
                    case "date" -> day ? UTC + "::date" : null;
                    case "time" -> clock ? UTC + "::time(0)" : null;
                    default -> null;
                });
    }

    /** As a query must spell it. A lone name is taken for a string there, and nowhere else. */
    private static Optional<String> literal(List<Token> tokens) {
        Token last = tokens.get(tokens.size() - 1);
        boolean number = last.kind() == Token.Kind.NUMBER
                || (last.kind() == Token.Kind.BARE && last.text().matches("\\d\\w*"));
        boolean string = last.kind() == Token.Kind.STRING;
        if (tokens.size() == 2) {
            Token first = tokens.get(0);
            return (number && (first.is("-") || first.is("+"))) || (string && first.is("x"))
                    ? Optional.of(Token.written(tokens))
                    : Optional.empty();
        } else if (tokens.size() > 2 || last.text().matches("(?i)current_(date|time|timestamp)")) {
            return Optional.empty();
        }
        return Optional.of(
                number || string || last.is("true") || last.is("false")
                        ? Token.written(tokens)
                        : "'" + last.text().replace("'", "''") + "'");
    }

    /** It is spelt as a value of the column would be. */
    private Optional<Formula> constant(String literal, ColumnProfile column) {
        Speller speller = new Speller(column.type(), column.unit());
        ColumnProfile alone = new ColumnProfile(column.asFound());
        List<String> spelt = new ArrayList<>();
        moment.with(session -> session.list("SELECT " + literal, row -> {
            new Cell(encoding).visit(row, 1, (unused, value) -> {
                alone.add(value);
                speller.text(value).ifPresent(spelt::add);
            });
            return true;
        }));
        return spelt.stream()
                .findFirst()
                .filter(unused -> alone.type().builtIn().equals(column.type().builtIn()))
                .flatMap(value -> Literals.of(value, column.type()));
    }
}
