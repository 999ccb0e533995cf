package io.longshore.sources.mysql;

import static io.longshore.sources.jdbc.Quoting.BACKTICKS;
import static java.util.stream.Collectors.joining;

import io.longshore.common.names.TableName;
import io.longshore.sources.catalog.Deferral;
import io.longshore.sources.catalog.ModelForeignKey;
import io.longshore.sources.catalog.SourceSql;
import io.longshore.sources.jdbc.Token;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * The parts of SHOW CREATE TABLE that {@code information_schema} lacks. It hides foreign keys and checks from a user who
 * may only SELECT, and each version spells defaults there in its own way.
 */
final class CreateTable {
    /** The tokens of a CHECK, and whether the server holds the rows to it. */
    record Check(String name, List<Token> condition, boolean enforced) {}

    private final TableName table;
    private final Map<String, List<Token>> defaults = new HashMap<>();
    private final List<ModelForeignKey> foreignKeys = new ArrayList<>();
    private final Map<String, String> generated = new HashMap<>();
    private final List<SourceSql.Index> indexes = new ArrayList<>();
    private final List<Check> checks = new ArrayList<>();
    private boolean partitioned;
    private Optional<String> rowEnd = Optional.empty();
    private boolean forbidsOverlaps;

    private CreateTable(TableName table) {
        this.table = table;
    }

    static CreateTable parse(TableName table, String sql) {
        CreateTable parsed = new CreateTable(table);
        List<Token> tokens = Token.split(sql, BACKTICKS);
        int open = find(tokens, "(");
        int end = Token.afterBracket(tokens, open) - 1;
        split(tokens.subList(open + 1, end)).forEach(parsed::read);
        parsed.partitioned = tokens.stream().skip(end).anyMatch(token -> token.is("PARTITION"));
        return parsed;
    }

    Optional<List<Token>> defaultOf(String column) {
        return Optional.ofNullable(defaults.get(column));
    }

    List<ModelForeignKey> foreignKeys() {
        return foreignKeys;
    }

    List<Check> checks() {
        return checks;
    }

    Optional<String> expressionOf(String column) {
        return Optional.ofNullable(generated.get(column));
    }

    /** Those with an expression among their keys. */
    List<SourceSql.Index> expressionIndexes() {
        return indexes;
    }

    boolean isPartitioned() {
        return partitioned;
    }

    boolean endsSystemTime(String column) {
        return rowEnd.filter(column::equals).isPresent();
    }

    boolean forbidsOverlaps() {
        return forbidsOverlaps;
    }

    private void read(List<Token> item) {
        forbidsOverlaps |= item.stream().anyMatch(token -> token.is("OVERLAPS"));
        int check = find(item, "CHECK");
        if (item.get(0).kind() == Token.Kind.NAME) {
            String column = item.get(0).text();
            if (find(item, "END") < item.size() && find(item, "END") == find(item, "ROW") + 1) {
                rowEnd = Optional.of(column);
            }
            int expression = find(item, "AS") + 1;
            if (expression < item.size() && item.get(expression).is("(")) {
                generated.put(column, Token.written(bracketed(item, expression)));
            }
            int value = find(item, "DEFAULT") + 1;
            if (value < item.size() && !item.get(value).is("NULL")) {
                defaults.put(column, item.subList(value, endOfValue(item, value)));
            }
            if (check < item.size()) {
                checks.add(new Check(table.name() + '_' + column + "_check", bracketed(item, check + 1), true));
            }
        } else if (item.get(0).is("CONSTRAINT") && check < item.size()) {
            checks.add(
                    new Check(item.get(1).text(), bracketed(item, check + 1), find(item, "ENFORCED") == item.size()));
        } else if (item.get(0).is("CONSTRAINT") && find(item, "REFERENCES") < item.size()) {
            foreignKeys.add(foreignKey(item));
        } else if (item.get(0).is("KEY") || item.get(0).is("UNIQUE")) {
            readIndex(item);
        }
    }

    private void readIndex(List<Token> item) {
        int open = find(item, "(");
        List<List<Token>> keys = split(bracketed(item, open));
        if (keys.stream().anyMatch(key -> key.get(0).is("("))) {
            indexes.add(new SourceSql.Index(
                    table,
                    item.get(open - 1).text(),
                    item.get(0).is("UNIQUE"),
                    keys.stream().map(CreateTable::key).toList(),
                    Optional.empty()));
        }
    }

    /** An expression in brackets, or a column with or without the length of its prefix. */
    private static SourceSql.Index.Key key(List<Token> key) {
        String column = key.get(0).written().strip();
        String expression = key.get(0).is("(")
                ? Token.written(bracketed(key, 0))
                : key.size() > 1 && key.get(1).is("(")
                        ? "left(%s, %s)".formatted(column, key.get(2).text())
                        : column;
        return new SourceSql.Index.Key(expression, key.get(key.size() - 1).is("DESC"));
    }

    /** At the commas outside brackets. */
    private static List<List<Token>> split(List<Token> list) {
        List<List<Token>> items = new ArrayList<>();
        for (List<Token> rest = list; !rest.isEmpty(); ) {
            int comma = find(rest, ",");
            items.add(rest.subList(0, comma));
            rest = rest.subList(Math.min(rest.size(), comma + 1), rest.size());
        }
        return items;
    }

    private ModelForeignKey foreignKey(List<Token> item) {
        List<Token> parent = item.subList(find(item, "REFERENCES") + 1, item.size());
        return new ModelForeignKey(
                item.get(1).text(),
                names(item),
                parent.get(1).is(".")
                        ? new TableName(parent.get(0).text(), parent.get(2).text())
                        : new TableName(table.schema(), parent.get(0).text()),
                names(parent),
                action(parent, "DELETE"),
                action(parent, "UPDATE"),
                Deferral.NONE,
                true);
    }

    private static ModelForeignKey.Action action(List<Token> tokens, String event) {
        int at = find(tokens, event) + 1;
        return at > tokens.size()
                ? ModelForeignKey.Action.NO_ACTION
                : ModelForeignKey.Action.of(tokens.stream()
                        .skip(at)
                        .takeWhile(token -> !token.is("ON"))
                        .map(Token::text)
                        .collect(joining(" ")));
    }

    /** Those in the first brackets. */
    private static List<String> names(List<Token> tokens) {
        return bracketed(tokens, find(tokens, "(")).stream()
                .filter(token -> token.kind() == Token.Kind.NAME)
                .map(Token::text)
                .toList();
    }

    /** A value is a token, perhaps after a sign or a prefix such as {@code b}, or with brackets after it. */
    private static int endOfValue(List<Token> tokens, int start) {
        Token first = tokens.get(start);
        boolean more = start + 1 < tokens.size();
        if (first.is("(") || (more && tokens.get(start + 1).is("("))) {
            return Token.afterBracket(tokens, first.is("(") ? start : start + 1);
        }
        boolean prefixed = first.is("-")
                || (more
                        && first.kind() == Token.Kind.BARE
                        && tokens.get(start + 1).kind() == Token.Kind.STRING);
        return start + (prefixed ? 2 : 1);
    }

    private static List<Token> bracketed(List<Token> tokens, int open) {
        return tokens.subList(open + 1, Token.afterBracket(tokens, open) - 1);
    }

    /** The first place outside brackets; the size if there is none. */
    private static int find(List<Token> tokens, String wanted) {
        int at = 0;
        while (at < tokens.size() && !tokens.get(at).is(wanted)) {
            at = tokens.get(at).is("(") ? Token.afterBracket(tokens, at) : at + 1;
        }
        return Math.min(at, tokens.size());
    }
}
