package io.longshore.sources.sqlite.schema;

import static io.longshore.sources.sqlite.schema.SqliteTokens.bracketed;
import static io.longshore.sources.sqlite.schema.SqliteTokens.folded;

import io.longshore.sources.catalog.Deferral;
import io.longshore.sources.jdbc.Token;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/** What only the text of CREATE TABLE tells, and no pragma. */
public final class CreateTable {
    public record Check(Optional<String> name, List<Token> condition) {
        /** Whether it is how a column is declared to be JSON: {@code json_valid(c)}, perhaps {@code OR c IS NULL}. */
        public boolean asksOnlyForJsonIn(String column) {
            String words = Token.joined(Token.unbracketed(condition));
            String name = column.toLowerCase(Locale.ROOT);
            String valid = "json_valid(" + name + ")";
            return List.of(valid, valid + "or" + name + "isnull", name + "isnullor" + valid)
                    .contains(words);
        }
    }

    record Reference(Optional<String> name, Deferral deferral) {}

    private final List<Check> checks = new ArrayList<>();
    private final List<Reference> references = new ArrayList<>();
    private final Map<String, String> collations = new HashMap<>();
    private final Map<String, String> expressions = new HashMap<>();
    private boolean autoincrement;
    private boolean resolvesConflicts;

    private CreateTable() {}

    static CreateTable of(String sql) {
        CreateTable table = new CreateTable();
        SqliteTokens.listed(SqliteTokens.split(sql)).forEach(table::read);
        return table;
    }

    /** One column with its constraints, or constraints of the table. */
    private void read(List<Token> tokens) {
        boolean isColumn =
                Stream.of("constraint", "primary", "unique", "check", "foreign").noneMatch(tokens.get(0)::is);
        String column = isColumn ? folded(tokens.get(0).text()) : "";
        Optional<String> name = Optional.empty();
        autoincrement |= tokens.stream().anyMatch(token -> token.is("autoincrement"));
        for (int at = isColumn ? 1 : 0; at < tokens.size(); ) {
            Token token = tokens.get(at);
            List<Token> rest = tokens.subList(at + 1, tokens.size());
            String next = rest.isEmpty() ? "" : rest.get(0).text();
            String word = token.kind() == Token.Kind.BARE ? folded(token.text()) : "";
            switch (word) {
                case "constraint" -> name = Optional.of(next);
                case "check" -> checks.add(new Check(name, bracketed(rest)));
                case "references" -> references.add(new Reference(name, Deferral.NONE));
                case "deferrable" -> defer(tokens.get(at - 1), rest);
                case "collate" -> collations.put(column, next);
                case "as" -> expressions.put(column, Token.written(bracketed(rest)));
                case "conflict" ->
                    resolvesConflicts |= tokens.get(at - 1).is("on") && next.matches("(?i)ignore|replace");
                default -> {}
            }
            if (word.matches("check|references|primary|unique|null|default|collate|as")) {
                name = Optional.empty();
            }
            at = token.is("(") ? Token.afterBracket(tokens, at) : at + (word.equals("constraint") ? 2 : 1);
        }
    }

    private void defer(Token before, List<Token> rest) {
        if (!before.is("not") && !references.isEmpty()) {
            boolean always = rest.size() > 1 && rest.get(1).is("deferred");
            Reference last = references.remove(references.size() - 1);
            references.add(new Reference(last.name(), always ? Deferral.ALWAYS : Deferral.ON_REQUEST));
        }
    }

    public List<Check> checks() {
        return checks;
    }

    /** Whether a rowid is never given out again. */
    public boolean hasAutoincrement() {
        return autoincrement;
    }

    /** Whether a constraint says ON CONFLICT IGNORE or REPLACE. */
    public boolean resolvesConflicts() {
        return resolvesConflicts;
    }

    /** By the id that the pragma gives it, which counts from the last. */
    Reference reference(int id) {
        return id < references.size()
                ? references.get(references.size() - 1 - id)
                : new Reference(Optional.empty(), Deferral.NONE);
    }

    String collation(String column) {
        return folded(collations.getOrDefault(folded(column), "binary"));
    }

    Optional<String> expression(String column) {
        return Optional.ofNullable(expressions.get(folded(column)));
    }
}
